# A text file as one UTF-8 string with "\n" line ends, and whether its encoding
# was a guess.
read_sheet_text <- function(path, encoding, call) {
  bytes <- read_sheet_bytes(path)
  encoding <- sheet_marked_encoding(bytes) %||% encoding %||%
    sheet_wide_encoding(bytes)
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

sheet_marked_encoding <- function(bytes) {
  marks <- c(
    "UTF-8" = "efbbbf", "UTF-32LE" = "fffe0000", "UTF-32BE" = "0000feff",
    "UTF-16LE" = "fffe", "UTF-16BE" = "feff"
  )
  found <- startsWith(paste(utils::head(bytes, 4), collapse = ""), marks)
  if (any(found)) names(marks)[[which.max(found)]]
}

# In UTF-16, every other byte of digits and separators is zero.
sheet_wide_encoding <- function(bytes) {
  zero <- utils::head(bytes, 1000) == 0
  odd <- seq_along(zero) %% 2 == 1
  if (sum(zero & !odd) > length(zero) / 4) {
    "UTF-16LE"
  } else if (sum(zero & odd) > length(zero) / 4) {
    "UTF-16BE"
  }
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
  if (sheet_matches(valid_part, "[\\x80-\\xff]")) {
    fail_sheet_encoding(bytes, "UTF-8", call)
  }
}

fail_sheet_encoding <- function(bytes, encoding, call) {
  fail("file", c(
    "The file is not valid {encoding} text.",
    x = if (!any(bytes == 0)) {
      "The first fault is in line {first_undecodable_line(bytes, encoding)}."
    },
    i = "Mend the text, or name the file's code page in {.arg encoding}."
  ), call = call)
}

first_undecodable_line <- function(bytes, encoding) {
  text <- gsub_bytes("\r\n?", "\n", rawToChar(bytes))
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  which.max(is.na(iconv(lines, encoding, "UTF-8")))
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
