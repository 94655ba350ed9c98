# One sheet of a workbook as a grid: see sheet_data().
read_excel_grid <- function(path, format, wanted, sheet, call) {
  check_installed(c("readxl", "utf8"), "read an Excel file", call)
  if (format == "xlsx") {
    unzipped <- try_workbook(utils::unzip(path, list = TRUE)$Length, call)
    check_sheet_limit(sum(unzipped), sheet_limits$bytes, "bytes unzipped", call)
  }
  # readxl trusts the extension over the contents.
  if (!identical(readxl::excel_format(path), format)) {
    copy <- withr::local_tempfile(fileext = paste0(".", format))
    path <- copy_workbook(path, copy, format, call)
  }
  position <- choose_excel_sheet(path, sheet, wanted, call)
  if (format == "xls") {
    return(read_excel_cells(path, position, NA, call))
  }
  xml <- try_workbook(read_xlsx_markup(path, position), call)
  extent <- xlsx_extent(xml$sheet)
  check_sheet_shape(extent[["rows"]], extent[["columns"]], call)
  read_excel_cells(path, position, NA, call) |>
    restore_xlsx_zeros(xml) |>
    restore_xlsx_errors(xml)
}

# On a full disk, file.copy() can report success for part of a file.
copy_workbook <- function(path, copy, format, call) {
  try(suppressWarnings(file.copy(path, copy, copy.mode = FALSE)), silent = TRUE)
  if (!identical(file.size(copy), file.size(path))) {
    fail("file", c(
      "Can't copy the workbook to the temporary folder, which may be full.",
      i = "It needs no copy if you change its name to end in .{format}."
    ), call = call)
  }
  copy
}

try_workbook <- function(code, call) {
  tryCatch(code, error = function(error) {
    fail("file", c(
      "Can't read the file as an Excel workbook.",
      i = "It may be damaged, have a password or be in another format. Save it
           again as .xlsx or CSV."
    ), parent = error, call = call)
  })
}

# The position of the sheet to read.
choose_excel_sheet <- function(path, sheet, wanted, call) {
  sheets <- try_workbook(readxl::excel_sheets(path), call)
  if (!is.null(sheet)) {
    choices <- if (is.numeric(sheet)) seq_along(sheets) else sheets
    position <- match(sheet, choices)
    if (is.na(position)) {
      fail("argument", c(
        "The workbook has no sheet {describe(sheet)}.",
        i = "It has {join_words(quote_cell(sheets))}."
      ), call = call)
    }
    return(position)
  }
  if (length(sheets) == 1) 1L else find_data_sheet(path, sheets, wanted, call)
}

find_data_sheet <- function(path, sheets, wanted, call) {
  names_found <- vapply(seq_along(sheets), function(position) {
    top <- read_excel_cells(path, position, sheet_limits$header, call)
    max(0, sheet_header_scores(top$cells, wanted))
  }, 0)
  # One name alone may be a word in a sheet of notes.
  likely <- names_found >= max(1, min(2, max(names_found)))
  if (sum(likely) > 1) {
    fail("file", c(
      "The sheets {join_words(quote_cell(sheets[likely]))} each have data.",
      i = "Choose one with {.arg sheet}."
    ), call = call)
  }
  which.max(likely)
}

# The range starts at A1 so that row numbers are those of the spreadsheet.
read_excel_cells <- function(path, position, last_row, call) {
  table <- try_workbook(readxl::read_excel(
    path, position,
    range = readxl::cell_limits(c(1, 1), c(last_row, NA)),
    col_names = FALSE, col_types = "list", progress = FALSE,
    .name_repair = "minimal"
  ), call)
  values <- as.list(unlist(table, recursive = FALSE, use.names = FALSE))
  is_date <- vapply(values, is.object, NA)
  is_number <- vapply(values, is.double, NA) & !is_date
  is_other <- !is_date & !is_number

  numbers <- matrix(NA_real_, nrow(table), ncol(table))
  numbers[is_number] <- as.double(values[is_number])
  cells <- matrix("", nrow(table), ncol(table))
  cells[is_number] <- sprintf("%.15g", numbers[is_number])
  cells[is_date] <- format_excel_dates(as.double(values[is_date]))
  cells[is_other] <- vapply(values[is_other], as.character, "")
  list(cells = tidy_sheet_cells(cells), numbers = numbers, decimal_point = TRUE)
}

format_excel_dates <- function(seconds) {
  text <- format(.POSIXct(round(seconds), "UTC"), "%Y-%m-%d %H:%M:%S")
  sub(" 00:00:00", "", text, fixed = TRUE)
}

caution_xls_blanks <- function(data) {
  if (anyNA(data[["outcome"]])) {
    caution("xls", c(
      "{sum(is.na(data$outcome))} outcome{?s} {?was/were} read as not yet
       known, but in an .xls file an error such as #DIV/0! looks the same.",
      i = "Save the workbook as .xlsx to have such cells reported."
    ))
  }
}
