# From a file back to a trial. Nothing in the file is trusted.

most_json_bytes <- 1e9

load_trial <- function(path, call) {
  damaged <- function(cause, parent = NULL) {
    fail("file", c(
      "Can't load {.file {path}}: {cause}.",
      i = "If it was a saved trial, go back to a backup."
    ), call = call, parent = parent)
  }
  or_damaged <- function(code, cause) {
    tryCatch(
      code,
      error = function(error) damaged(cause, error),
      warning = function(warning) damaged(cause, warning)
    )
  }
  bytes <- read_trial_bytes(path, call)
  json <- or_damaged(parse_trial_json(bytes), "it is not whole, valid JSON")
  if (!is.list(json) || !identical(json[["type"]], document_type)) {
    damaged("it is not a goodarm trial")
  }
  check_format(json[["format"]], "file", path, call)
  document <- or_damaged(json_document(json), "it is damaged")
  if (!identical(document_checksum(document), json[["checksum"]])) {
    damaged("it is damaged or was edited, as its checksum does not match")
  }
  or_damaged(document_trial(document, call = NULL), "it is damaged")
}

read_trial_bytes <- function(path, call) {
  if (!utils::file_test("-f", path) || file.access(path, mode = 4) != 0) {
    fail("file", "{.file {path}} is not a file that can be read.", call = call)
  }
  size <- file.size(path)
  if (size > most_json_bytes) {
    fail("limit", "{.file {path}} is over the limit of 1 GB.", call = call)
  }
  if (size == 0) raw() else readBin(normalizePath(path), "raw", size)
}

parse_trial_json <- function(bytes) {
  text <- decode_sheet(bytes, sheet_marked_encoding(bytes) %||% "UTF-8")
  stopifnot("The text is not UTF-8." = !is.na(text))
  text <- sub("^\ufeff", "", text, perl = TRUE)

  # The parser recurses, so a deep enough file would overflow the C stack.
  not_brackets <- "\"(?:[^\"\\\\]++|\\\\.)*+\"|[^\\[\\]{}\"/]++"
  brackets <- charToRaw(
    gsub(not_brackets, "", text, perl = TRUE, useBytes = TRUE)
  )
  step <- c(1L, 1L, -1L, -1L)[match(as.integer(brackets), utf8ToInt("[{]}"))]
  stopifnot("Its brackets are not a trial's." = all(cumsum(step) <= 8))
  jsonlite::parse_json(text)
}

json_document <- function(json) {
  tables <- c("changes", "log")
  document <- lapply(json[!names(json) %in% c("checksum", tables)], json_value)
  types <- c(
    column_types(c(new_changes(), new_log())),
    successes = "double", n = "double"
  )
  types <- types[!names(types) %in% c("id", "arm")]
  c(document, lapply(json[tables], json_columns, types))
}

# Arrays become vectors, and all numbers doubles.
json_value <- function(x) {
  if (is.list(x) && !is.null(names(x))) {
    return(lapply(x, json_value))
  }
  x <- unlist(x)
  if (is.integer(x)) as.double(x) else x
}

json_columns <- function(table, types) {
  names <- unlist(table$columns)
  rows <- table$rows
  stopifnot(
    is.list(rows),
    "A row is incomplete." = all(lengths(rows) == length(names))
  )
  cells <- as.list(unlist(rows, recursive = FALSE))
  cells[lengths(cells) == 0] <- NA
  lapply(stats::setNames(seq_along(names), names), function(j) {
    values <- unlist(
      cells[seq(j, by = length(names), length.out = length(rows))]
    )
    type <- types[names[[j]]]
    if (is.na(type)) values %||% integer() else as.vector(values, type)
  })
}
