# A text file as a grid: see sheet_data().
read_delimited_grid <- function(path, wanted, encoding, call) {
  check_installed(c("readr", "utf8"), "read a text file", call)
  decoded <- read_sheet_text(path, encoding, call)
  # Excel obeys a first line such as "sep=;" and does not show it as a row.
  text <- gsub_bytes("^\"?sep=.\"?\n", "", decoded$text)
  separator <- sheet_separator(text, wanted)
  spaced <- if (!separator$finds_names) tabs_for_spaces(text, wanted)
  text <- spaced %||% text
  separator <- if (is.null(spaced)) separator$mark else "\t"
  widths <- sheet_row_widths(text, separator, call)
  check_sheet_shape(length(widths), max(widths), call)

  cells <- parse_delimited(text, separator, max(widths))
  if (decoded$guessed) {
    caution_sheet_encoding(cells)
  }
  caution_swallowed_rows(cells, separator, widths)
  list(
    cells = tidy_sheet_cells(cells),
    widths = widths,
    decimal_point = separator == ","
  )
}

# Matching bytes keeps the time linear on one very long UTF-8 string.
gsub_bytes <- function(pattern, replacement, text) {
  gsub(pattern, replacement, text, perl = TRUE, useBytes = TRUE)
}

# The separator that reveals the most wanted names, and then the commonest.
# A single column gets the tab, which leaves its decimal commas alone.
sheet_separator <- function(text, wanted) {
  separators <- c("\t", ";", ",", "|")
  lines <- first_lines(text)
  rows <- lapply(separators, strsplit, x = lines, fixed = TRUE)
  names_found <- vapply(rows, function(cells) {
    max(0, vapply(cells, count_wanted_names, 0, wanted))
  }, 0)
  finds_names <- any(names_found > 0)
  cells <- vapply(rows, function(row) sum(lengths(row)), 0)
  best <- which.max(if (finds_names) names_found else cells)
  list(mark = separators[[best]], finds_names = finds_names)
}

# Those that may hold the header, without their quotes.
first_lines <- function(text) {
  start <- rawToChar(utils::head(charToRaw(text), 1e6))
  lines <- strsplit(start, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  lines <- gsub_bytes("\"", "", utils::head(lines, sheet_limits$header))
  iconv(lines, "UTF-8", "UTF-8", sub = "")
}

# Regular expressions for the start of a cell, and for a whole cell in quotes.
sheet_cell_start <- function(separator) {
  sprintf("(?<![^\n%s]) *+", separator)
}

sheet_quoted_cell <- function(separator) {
  paste0(
    sheet_cell_start(separator), "(\"[^\"]*+(?:\"\"[^\"]*+)*+\")",
    sprintf(" *+(?![^\n%s])", separator)
  )
}

# The number of cells in each row. readr would run an unclosed quote on through
# the rows below it, so quotes are checked here.
sheet_row_widths <- function(text, separator, call) {
  outline <- gsub_bytes(sheet_quoted_cell(separator), "_", text)
  bytes <- charToRaw(outline)
  line_ends <- grepRaw("\n", bytes, fixed = TRUE, all = TRUE)
  check_sheet_shape(length(line_ends), 1, call)
  row_of <- function(position) findInterval(position, line_ends) + 1L

  opening <- paste0(sheet_cell_start(separator), "\"")
  unclosed <- regexpr(opening, outline, perl = TRUE, useBytes = TRUE)
  if (unclosed > 0) {
    fail("file", c(
      "Row {row_of(unclosed)} has a quote that opens a cell but does not
       close it.",
      i = "Remove the quote, or end the cell with one."
    ), call = call)
  }
  separators <- grepRaw(separator, bytes, fixed = TRUE, all = TRUE)
  tabulate(row_of(separators), row_of(length(bytes) - 1)) + 1L
}

# A character matrix with a row for each of the file's. readr gets a header as
# wide as the widest row, and a first cell in every row so that it skips none.
# Its first edition is the one that keeps a quote inside a cell (5") as text.
parse_delimited <- function(text, separator, width) {
  quoted <- sheet_quoted_cell(separator)
  header <- paste0("x", 0:width, collapse = separator)
  text <- gsub_bytes(quoted, "\\1", paste0(header, "\n", text, "\n"))
  text <- gsub_bytes(
    paste0(quoted, "(*SKIP)(*FAIL)|\n(?!\n?\\z)"),
    paste0("\n_", separator),
    text
  )
  Encoding(text) <- "UTF-8"
  # The warnings are about short rows, which sheet_data() judges.
  table <- suppressWarnings(readr::with_edition(1, readr::read_delim(
    I(text),
    delim = separator, col_types = strrep("c", width + 1), na = character(),
    progress = FALSE
  )))
  matrix(unlist(table[-1], use.names = FALSE), ncol = width)
}

# Two stray quotes make one valid cell of all the rows between them.
caution_swallowed_rows <- function(cells, separator, widths) {
  broken <- grep("\n", cells, fixed = TRUE, useBytes = TRUE)
  rows <- arrayInd(broken, dim(cells))[, 1]
  inside <- nchar(gsub_bytes(sprintf("[^%s]", separator), "", cells[broken]))
  suspects <- rows[inside >= pmax(widths[rows] - 1, 1)]
  if (length(suspects) > 0) {
    caution("rows", c(
      "Row {min(suspects)} has a quoted cell that seems to hold other rows.",
      i = "If it does, remove the stray quotes around them."
    ))
  }
}
