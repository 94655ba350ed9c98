# From a file back to a trial. Nothing in the file is trusted.

most_json_bytes <- 1e9

# Of all but the tables' rows.
most_header_bytes <- 1e8

# The `trial` in a file, and the `history` of its saves.
read_saved <- function(path, call) {
  damaged <- function(cause, parent = NULL) {
    fail("file", c(
      "Can't load {.file {path}}: {cause}.",
      i = "If it was a saved trial, go back to a backup."
    ), call = call, parent = parent)
  }
  or_damaged <- function(code, cause) {
    result <- tryCatch(code, error = identity, warning = identity)
    if (inherits(result, "condition")) damaged(cause, result) else result
  }
  check_trial_file(path, call)
  json <- if (opens_as_trial(path)) {
    bytes <- or_damaged(read_bytes(path), "reading it failed")
    or_damaged(parse_trial_json(bytes), "it is not whole, valid JSON")
  }
  if (!identical(json$header[["type"]], document_type)) {
    damaged("it is not a goodarm trial")
  }
  check_format(json$header[["format"]], "file", path, call)
  document <- or_damaged(json_document(json), "it is damaged")
  checksum <- or_damaged(document_checksum(document), "it is damaged")
  if (!identical(checksum, json$header[["checksum"]])) {
    damaged("it is damaged or was edited, as its checksum does not match")
  }
  or_damaged(cause = "it is damaged", {
    document <- migrate_document(document)
    list(trial = document_trial(document, NULL), history = document$history)
  })
}

check_trial_file <- function(path, call) {
  if (!utils::file_test("-f", path) || file.access(path, mode = 4) != 0) {
    fail("file", "{.file {path}} is not a file that can be read.", call = call)
  }
  if (file.size(path) > most_json_bytes) {
    fail("limit", "{.file {path}} is over the limit of 1 GB.", call = call)
  }
}

# A look at the first key, in any Unicode encoding, saves reading other files.
# It need not be `type`: some tools sort the keys.
opens_as_trial <- function(path) {
  size <- min(file.size(path), 4096)
  start <- if (size > 0) readBin(normalizePath(path), "raw", size) else raw()
  keys <- c(
    paste0("type\"\\s*:\\s*\"", document_type), "format", "checksum", "design",
    plain_fields, document_tables
  )
  pattern <- sprintf("^\\s*[{]\\s*\"(%s)\"", paste(keys, collapse = "|"))
  grepl(pattern, rawToChar(start[start > 0 & start < 128]))
}

# Reads to the end, since a save may replace the file once its size is known.
read_bytes <- function(path) {
  size <- file.size(path)
  input <- file(normalizePath(path), "rb")
  on.exit(close(input))
  bytes <- readBin(input, "raw", size)
  repeat {
    more <- readBin(input, "raw", max(2^16, length(bytes) - size))
    if (length(more) == 0) {
      return(bytes)
    }
    bytes <- c(bytes, more)
  }
}

# The `header` as jsonlite reads it, where each table's `rows` is a position in
# `tables`. NULL if the text does not name our type.
parse_trial_json <- function(bytes) {
  encoding <- sheet_marked_encoding(bytes)
  if (!is.null(encoding)) {
    text <- decode_sheet(bytes, encoding)
    stopifnot("The text does not fit its byte-order mark." = !is.na(text))
    bytes <- charToRaw(text)
  }
  if (length(grepRaw(document_type, bytes, fixed = TRUE)) > 0) {
    parts <- .Call(C_split_json, bytes, most_header_bytes)
    text <- sub("^\ufeff", "", check_utf8(parts$rest), perl = TRUE)
    list(header = jsonlite::parse_json(text), tables = parts$tables)
  }
}

check_utf8 <- function(text) {
  stopifnot("The text is not UTF-8." = all(validUTF8(text)))
  text
}

json_document <- function(json) {
  header <- json$header[names(json$header) != "checksum"]
  tables <- names(header) %in% document_tables
  types <- column_types(c(new_history(), new_changes(), new_log()))
  types[c("arm", "period")] <- c("character", "integer")
  c(
    json_value(header[!tables]),
    lapply(header[tables], function(table) {
      json_columns(json$tables[[table$rows]], unlist(table$columns), types)
    })
  )
}

# In these, "Inf" is text like any other.
text_fields <- c("arms", "control", "periods", "names")

# Undoes json_text(). All numbers become doubles.
json_value <- function(x, key = "") {
  if (is.null(x)) {
    NULL
  } else if (setequal(names(x), c("names", "values"))) {
    stats::setNames(json_value(x$values, key), json_value(x$names, "names"))
  } else if (!is.null(names(x))) {
    if (length(x) == 0) list() else Map(json_value, x, names(x))
  } else if (any(vapply(x, is.list, NA))) {
    lapply(x, json_value, key)
  } else {
    json_vector(as.list(x), is_text = key %in% text_fields)
  }
}

json_vector <- function(cells, is_text) {
  cells[lengths(cells) == 0] <- if (is_text) NA_character_ else NA_real_
  if (!is_text) {
    cells[vapply(cells, identical, NA, "Inf")] <- Inf
    cells[vapply(cells, identical, NA, "-Inf")] <- -Inf
  }
  values <- unlist(cells) %||% if (is_text) character() else double()
  if (is.integer(values)) as.double(values) else values
}

# Ids are text or integers. Columns with no entry in `types` are doubles.
json_columns <- function(columns, names, types) {
  if (length(columns) == 0) {
    columns <- vector("list", length(names))
  }
  stopifnot("A row is incomplete." = length(columns) == length(names))
  rows <- max(lengths(columns))
  Map(names, columns, f = function(name, values) {
    if (is.character(values)) {
      return(json_unescape(check_utf8(values)))
    }
    type <- if (name %in% names(types)) types[[name]] else "double"
    as.vector(values %||% rep(NA, rows), type)
  })
}

json_unescape <- function(text) {
  escaped <- grep("\\", text, fixed = TRUE, useBytes = TRUE)
  if (length(escaped) > 0) {
    array <- paste0("[", paste0("\"", text[escaped], "\"", collapse = ","), "]")
    text[escaped] <- unlist(jsonlite::parse_json(array))
  }
  text
}
