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
  cells <- tidy_sheet_cells(cells)
  list(cells = cells, widths = widths, decimal_point = separator == ",")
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
    locale = readr::locale(), progress = FALSE # The user can set the defaults.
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

# A text file as one UTF-8 string with "\n" line ends, and whether its encoding
# was a guess.
read_sheet_text <- function(path, encoding, call) {
  bytes <- read_bytes(path)
  encoding <- marked_encoding(bytes) %||% encoding %||% wide_encoding(bytes)
  text <- decode_sheet(bytes, encoding %||% "UTF-8")
  guessed <- is.na(text) && is.null(encoding)
  if (guessed) {
    check_one_encoding(bytes, call)
    encoding <- "windows-1252"
    text <- decode_sheet(bytes, encoding)
  }
  if (is.na(text)) {
    fail_sheet_encoding(bytes, encoding, call)
  }
  # Byte-order marks, and the end-of-file mark of DOS.
  text <- gsub_bytes("^(?:\\xef\\xbb\\xbf)+|\\x1a$", "", text)
  list(text = gsub_bytes("\r\n?", "\n", text), guessed = guessed)
}

marked_encoding <- function(bytes) {
  marks <- c(
    "UTF-8" = "efbbbf", "UTF-32LE" = "fffe0000", "UTF-32BE" = "0000feff",
    "UTF-16LE" = "fffe", "UTF-16BE" = "feff"
  )
  found <- startsWith(paste(utils::head(bytes, 4), collapse = ""), marks)
  if (any(found)) names(marks)[[which.max(found)]]
}

# In UTF-16, every other byte of digits and separators is zero.
wide_encoding <- function(bytes) {
  start <- utils::head(bytes, 1000)
  zeros <- tabulate(which(start == 0) %% 2 + 1, 2)
  wide <- zeros > length(start) / 4
  if (any(wide)) c("UTF-16LE", "UTF-16BE")[[which.max(wide)]]
}

# NA if the bytes are not text in that encoding. A NUL makes iconv() fail.
decode_sheet <- function(bytes, encoding) {
  text <- tryCatch(
    iconv(list(bytes), encoding, "UTF-8"),
    error = function(error) NA_character_
  )
  if (validUTF8(text)) text else NA_character_
}

# Before a code page is guessed: the file must be text, and not partly UTF-8.
check_one_encoding <- function(bytes, call) {
  nul <- grepRaw(as.raw(0), bytes, fixed = TRUE)
  if (length(nul) > 0) {
    fail("file", c(
      "The file is neither plain text nor an Excel workbook.",
      x = "Line {sum(bytes[seq_len(nul)] == 10) + 1L} has a NUL byte.",
      i = "Save it as CSV UTF-8 or as .xlsx."
    ), call = call)
  }
  valid_part <- iconv(list(bytes), "UTF-8", "UTF-8", sub = "")
  if (text_matches(valid_part, "[\\x80-\\xff]")) {
    fail_sheet_encoding(bytes, "UTF-8", call)
  }
}

fail_sheet_encoding <- function(bytes, encoding, call) {
  fail("file", c(
    "The file is not valid {encoding} text.",
    x = if (!any(bytes == 0)) {
      text <- gsub_bytes("\r\n?", "\n", rawToChar(bytes))
      lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
      faulty <- is.na(iconv(lines, encoding, "UTF-8"))
      paste0("The first fault is in line ", which.max(faulty), ".")
    },
    i = "Mend the text, or name the file's code page in {.arg encoding}."
  ), call = call)
}

# Almost any bytes are valid Windows-1252, so only the user can tell whether
# the guess was right.
caution_sheet_encoding <- function(cells) {
  foreign <- grep("[\\x80-\\xff]", cells, perl = TRUE, useBytes = TRUE)
  rows <- arrayInd(foreign, dim(cells))[, 1]
  if (length(rows) > 0) {
    caution("encoding", c(
      "The file is not UTF-8, so it was read as Windows-1252.",
      i = "Row {min(rows)} then has
           {quote_cell(cells[[foreign[[which.min(rows)]]]])}.",
      i = "If that is right, {.code encoding = \"windows-1252\"} stops this
           warning. If not, give the file's own {.arg encoding}."
    ))
  }
}

# Statistics programs print columns parted by spaces. Returns such text with
# tabs between its cells, or NULL if no line is such a header.
tabs_for_spaces <- function(text, wanted) {
  Encoding(text) <- "UTF-8"
  top <- first_lines(text)
  names_at <- function(gap, lines = top) {
    vapply(strsplit(lines, gap), count_wanted_names, 0, wanted)
  }
  # A name may hold single spaces if the columns are further apart.
  found <- pmax(names_at(" +"), names_at("  +"))
  if (max(0, found) < 2 || grepl("\t", text, fixed = TRUE, useBytes = TRUE)) {
    return(NULL)
  }
  lines <- strsplit(text, "\n", fixed = TRUE)[[1]]
  lines[text_matches(lines, "^(?:[-=_ ]{3,}| *)$")] <- ""
  table <- which(seq_along(lines) >= which.max(found) & nzchar(lines))
  trimmed <- trimws(lines[table], whitespace = " ")
  gap <- if (names_at("  +", trimmed[1]) >= max(found)) "  +" else " +"
  lines[table] <- split_aligned(lines[table], wanted, max(found)) %||%
    gsub(paste0("\"[^\"]*\"(*SKIP)(*FAIL)|", gap), "\t", trimmed, perl = TRUE)
  paste0(lines, "\n", collapse = "")
}

# Cuts at the gutters that run down every line, which keeps empty cells and
# names with spaces in place. NULL if that does not reveal the header.
split_aligned <- function(lines, wanted, names_found) {
  width <- max(nchar(lines))
  if (width > 1000 || any(grepl("\"", lines, fixed = TRUE))) {
    return(NULL)
  }
  shapes <- unique(gsub("[^ ]", "x", lines, perl = TRUE))
  used <- vapply(seq_len(width), function(position) {
    any(substr(shapes, position, position) == "x")
  }, NA)
  starts <- column_starts(
    lines[[1]], which(diff(c(FALSE, used)) == 1),
    which(diff(c(used, FALSE)) == -1)
  )
  if (is.null(starts)) {
    return(NULL)
  }
  ends <- c(starts[-1] - 1, width)
  header <- substring(lines[[1]], starts, ends)
  if (count_wanted_names(header, wanted) >= names_found) {
    do.call(paste, c(Map(substr, list(lines), starts, ends), sep = "\t"))
  }
}

# A gutter also runs through a column whose cells are all "low dose" or "mid
# dose". The part with no heading belongs to the nearer neighbour, or else to
# the one that the alignment points to. NULL if neither tells.
column_starts <- function(header, starts, ends) {
  headings <- substring(paste0(header, strrep(" ", max(ends))), starts, ends)
  named <- grepl("[^ ]", headings)
  flush_left <- !any(startsWith(headings[named], " "))
  flush_right <- !any(endsWith(headings[named], " "))
  gutters <- c(Inf, starts[-1] - ends[-length(ends)], Inf)
  lean <- sign(-diff(gutters))
  lean[lean == 0] <- flush_right - flush_left
  # R's row numbers come first, and have no heading.
  loose <- setdiff(which(!named), 1)
  if (all(lean[loose] != 0)) {
    starts[!seq_along(starts) %in% (loose + (lean[loose] > 0))]
  }
}

# Reads to the end, since a save may replace the file once its size is known.
read_bytes <- function(path) {
  size <- file.size(path)
  input <- withr::local_connection(file(normalizePath(path), "rb"))
  bytes <- readBin(input, "raw", size)
  repeat {
    more <- readBin(input, "raw", max(2^16, length(bytes) - size))
    if (length(more) == 0) {
      return(bytes)
    }
    bytes <- c(bytes, more)
  }
}
