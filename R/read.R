#' Read outcomes from a CSV, TSV or Excel file
#'
#' Reads a sheet as people save it, ready for [gai_record()] or
#' [gai_analyze()]. The format, the separator and the header row are found from
#' the contents. A title above the header, empty rows, stray spaces and the
#' case of the header make no difference. What is ambiguous gets a message with
#' the row number that a spreadsheet shows.
#'
#' The extra header rows of a Qualtrics or SurveyMonkey export are skipped. A
#' sheet with one column per arm must first be stacked into a column of arms and
#' one of outcomes. For SPSS, Stata and SAS files, use the haven package.
#'
#' Text files need the readr package and workbooks the readxl package.
#'
#' @section Cells:
#' * An outcome is a number, a percentage (`45%` is 0.45), or `TRUE`/`FALSE` or
#'   `yes`/`no` (1 and 0). An empty cell, `NA` or `N/A` means not yet known.
#'   Anything else, such as a date or `#DIV/0!`, is an error, unless `na` or
#'   `values` names it. Words such as `no` or `F` among scores get a warning.
#' * Where only successes are marked, as in a flag that is `Y` or empty, set
#'   `blank = 0`.
#' * A count may be empty, as on a day with no data. It is whole, so `1,296` is
#'   1296.
#' * Every row needs its id and its arm, if the file has those columns. Ids
#'   keep their leading zeros, also those that an `.xlsx` file shows through a
#'   number format such as `0000`.
#' * Without `arms`, names that differ only in case or spacing are an error,
#'   and a rare name that looks like a typo of a common one gets a warning, as
#'   do `5` and `5.0`. Only `arms` catches every misspelling.
#' * Totals rows, rows with too few or too many cells, unclosed quotes and
#'   repeated column names are errors.
#'
#' @section Workbooks:
#' * Sheets that hold only a chart are passed over.
#' * A date, an arm or another label that is merged down several rows belongs
#'   to each of them. A merged outcome or count is an error.
#' * A formula is read by its saved result. If it has none, or the workbook asks
#'   to be recalculated, as those written by programs often do, the cell is
#'   `#FORMULA!`. Open the workbook in a spreadsheet, recalculate and save it.
#' * Of the old `.xls` format only the values are read. Errors and merged cells
#'   can't be told from empty ones, so empty outcomes get a warning.
#'
#' @section Limits:
#' A file may have up to 250 MB (an `.xlsx` file, once unzipped), 10 million
#' rows below the header, 1,000 columns, 50 million cells and 10,000 arms. The
#' header must be in the first 100 rows.
#'
#' @param path A string: the path of a local file. Text may be separated by
#'   commas, semicolons, tabs, `|` or spaces; a workbook may be `.xlsx` or
#'   `.xls`.
#' @param ... Must be empty.
#' @param id,arm,outcome,successes,n Strings: the names of these columns in the
#'   file, ignoring case and spaces. A column left at its default may be absent.
#' @param arms A character vector of the arms' names, or `NULL`. Any other name
#'   in the arm column is an error.
#' @param sheet The name (a string) or position (a number) of a sheet in a
#'   workbook. `NULL` takes the one sheet that has the columns; if several do,
#'   it is an error.
#' @param encoding A string from [iconvlist()], such as `"windows-1251"`: the
#'   encoding of a text file that has no byte-order mark. `NULL` recognises
#'   UTF-8 and UTF-16, and reads anything else as Windows-1252 with a warning
#'   that shows the result.
#' @param decimal_mark `"."` or `","`. With `NULL`, each column's numbers
#'   decide, and a number such as `1,250` is an error if they don't. In a
#'   comma-separated file or a workbook, `1.250` is taken to be a decimal.
#' @param na A character or numeric vector: more codes for a missing outcome or
#'   count, such as `c("-", "99")`.
#' @param values A named numeric vector that turns the outcome column's words or
#'   codes into outcomes, such as `c(cured = 1, failed = 0)`. Here and in `na`,
#'   case and spaces make no difference.
#' @param header_rows A whole number: how many rows the header takes up,
#'   counting from the one with the names. `NULL` decides from the contents.
#' @param blank A number: the outcome that an empty cell stands for. 0 also
#'   fills empty counts of successes. With `NULL` it is not yet known, as a cell
#'   that says `NA` always is.
#' @returns A data frame with a row for each non-empty row below the header.
#'   First come those of these columns that the file has:
#'   * `id` and `arm`: character.
#'   * `outcome`: double, `NA` if not yet known.
#'   * `successes` and `n`: double, for a table of counts; `NA` if empty.
#'
#'   The other columns follow as character, with `NA` for an empty cell. They
#'   keep their names, except that a name already taken gets the suffix `.1`
#'   and a column with no name is called after its position, as in `column_1`.
#'   A column of dates with gaps has the attribute `sheet_rows`, so that a later
#'   message can name the spreadsheet's own row. One with a number such as
#'   `1,250` keeps any `decimal_mark` as an attribute. [gai_analyze()] and
#'   [gai_assign()] take strata and covariates from these columns as they are.
#' @family trials
#' @export
#' @examplesIf rlang::is_installed("readr")
#' path <- system.file("extdata", "outcomes.csv", package = "goodarm")
#' gai_read(path, arms = c("low", "mid", "high"))
#'
#' # A title, other column names, semicolons and decimal commas
#' path <- tempfile(fileext = ".csv")
#' writeLines(c("Week 1", "", "Patient;Score", "007;0,5", "008;45%"), path)
#' gai_read(path, id = "patient", outcome = "score")
#'
#' # Words for outcomes, and a code for a missing one
#' writeLines(c("arm,outcome", "low,Cured", "low,Failed", "high,-"), path)
#' gai_read(path, values = c(cured = 1, failed = 0), na = "-")
#' unlink(path)
gai_read <- function(path, ..., id = "id", arm = "arm", outcome = "outcome",
                     successes = "successes", n = "n",
                     arms = NULL, sheet = NULL, encoding = NULL,
                     decimal_mark = NULL, na = NULL, values = NULL,
                     header_rows = NULL, blank = NULL) {
  check_no_dots(...)
  call <- environment()
  path <- check_path(path)
  wanted <- c(
    id = check_string(id), arm = check_string(arm),
    outcome = check_string(outcome), successes = check_string(successes),
    n = check_string(n)
  )
  wanted <- wanted_columns(wanted, call)
  check_read_options(arms, sheet, encoding, decimal_mark, call)
  options <- list(
    arms = arms, decimal_mark = decimal_mark,
    codes = check_cell_codes(na, values, call),
    blank = if (!is.null(blank)) check_number(blank),
    header_rows = if (!is.null(header_rows)) {
      check_count(header_rows, max = sheet_limits$header)
    }
  )
  path <- check_sheet_file(path, call)

  format <- sheet_format(path, call)
  grid <- if (format != "text") {
    read_excel_grid(path, format, wanted, sheet, call)
  } else if (is.null(sheet)) {
    read_delimited_grid(path, wanted, encoding, call)
  } else {
    fail("argument", "{.arg sheet} is for workbooks, but this is a text file.")
  }
  sheet_data(grid, wanted, options, call)
}

sheet_limits <- list(bytes = 250e6, columns = 1e3, cells = 5e7, header = 100)

# The file's name for each column of the result. A name that the user gave to
# one column is no longer looked for as the default of another.
wanted_columns <- function(wanted, call) {
  given <- wanted != names(wanted)
  folded <- fold_spelling(wanted)
  if (anyDuplicated(folded[given])) {
    fail(
      "argument",
      "{.arg {names(wanted)[given]}} must name different columns.",
      call = call
    )
  }
  wanted[given | !folded %in% folded[given]]
}

check_read_options <- function(arms, sheet, encoding, decimal_mark, call) {
  ok <- is.null(arms) || is.character(arms) && length(arms) > 0 && !anyNA(arms)
  check_that(arms, ok, "a character vector with no NA", call = call)
  if (is.numeric(sheet)) {
    check_count(sheet, max = 1e4, call = call)
  } else if (!is.null(sheet)) {
    check_string(sheet, call = call)
  }
  if (!is.null(encoding)) {
    check_string(encoding, call = call)
    known <- succeeds(iconv("", encoding, "UTF-8"))
    check_that(encoding, known, "a name from iconvlist()", call = call)
  }
  if (!is.null(decimal_mark)) {
    check_string(decimal_mark, call = call)
    check_choice(decimal_mark, c(".", ","), call = call)
  }
}

succeeds <- function(code) {
  !inherits(try(suppressWarnings(code), silent = TRUE), "try-error")
}

# Returns the absolute path, which file() can't take for "stdin" or a URL.
check_sheet_file <- function(path, call) {
  if (grepl("^[[:alpha:]]{2,}://|\n", path)) {
    fail("argument", c(
      "{.arg path} must be a local file, not a URL or the data themselves.",
      i = "Save the data to a file first."
    ), call = call)
  }
  problem <- if (!file.exists(path)) {
    "there is no such file"
  } else if (dir.exists(path)) {
    "it is a folder"
  } else if (file.size(path) == 0) {
    "it is empty"
  } else if (!succeeds(readBin(normalizePath(path), "raw"))) {
    "it is protected, or locked by another program"
  }
  if (!is.null(problem)) {
    fail("file", "Can't read {.val {path}}: {problem}.", call = call)
  }
  check_sheet_limit(file.size(path), sheet_limits$bytes, "bytes", call)
  normalizePath(path)
}

# By the first bytes, since exports often have the wrong extension.
sheet_format <- function(path, call) {
  start <- paste(readBin(path, "raw", 32), collapse = "")
  format <- Find(function(format) grepl(format[[1]], start), foreign_formats)
  if (!is.null(format)) {
    fail("file", c(
      "This is {format[[2]]} data file, not text or an Excel workbook.",
      i = "Read it with {.code haven::read_{format[[3]]}(path)}, and give the
           result to {.fn gai_analyze}."
    ), call = call)
  }
  switch(substr(start, 1, 8),
    "504b0304" = "xlsx",
    "d0cf11e0" = "xls",
    "text"
  )
}

# The first bytes of statistics programs' own files, and haven's name for them.
foreign_formats <- list(
  c("^24464c3[23]", "an SPSS", "sav"),
  c("^3c73746174615f6474613e|^(6[6-9a-f]|7[0-3])0[12]01", "a Stata", "dta"),
  c("^0{24}c2ea8160", "a SAS", "sas"),
  c("^484541444552205245434f52442a", "a SAS", "xpt")
)

check_sheet_limit <- function(size, limit, unit, call) {
  if (size > limit) {
    fail("limit", c(
      "The file has {format_count(size)} {unit}; the limit is
       {format_count(limit)}.",
      i = "Delete the rows and columns that are not needed, or split the file."
    ), call = call)
  }
}

check_sheet_shape <- function(rows, columns, call) {
  check_sheet_limit(rows, limits$log_rows + sheet_limits$header, "rows", call)
  check_sheet_limit(columns, sheet_limits$columns, "columns", call)
  check_sheet_limit(prod(rows, columns), sheet_limits$cells, "cells", call)
}
