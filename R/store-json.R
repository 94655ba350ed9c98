# A document as JSON, with a line for each row and every digit of each number,
# and back.

most_json_bytes <- 1e9

# Of all but the tables' rows.
most_header_bytes <- 1e8

# The lines of a trial's file, without a history.
trial_json <- function(trial, call = caller_env()) {
  text <- rawToChar(unlist(document_json(trial_document(trial), call)))
  Encoding(text) <- "UTF-8"
  strsplit(text, "\n", fixed = TRUE)[[1]]
}

# A list of raw vectors. It stops rather than make a file that would not load.
document_json <- function(document, call) {
  header <- document[setdiff(names(document), document_tables)]
  header <- append(header, list(checksum = document_checksum(document)), 2)
  text <- json_text(header)
  read_back <- value_hash(json_value(jsonlite::parse_json(text)))
  check_parts(header = read_back == value_hash(header), .call = call)
  ends <- ifelse(document_tables == "log", "\n}", ",")
  tables <- Map(json_table, document_tables, document[document_tables], ends)
  pieces <- c(
    list(line_bytes(sub("\n}$", ",", text, perl = TRUE))),
    unlist(tables, recursive = FALSE, use.names = FALSE)
  )
  if (sum(as.double(lengths(pieces))) > most_json_bytes ||
    length(pieces[[1]]) > most_header_bytes / 2) {
    fail("limit", c(
      "The trial is too large for a file that {.fn gai_load} would read.",
      i = "Use {.fn saveRDS}."
    ), call = call)
  }
  pieces
}

# These are arrays even when they have one element.
array_fields <- c(
  "arms", "truth", "periods", "block", "strata", "names", "values"
)

json_text <- function(x, array = FALSE, indent = "") {
  if (is.null(x)) {
    "null"
  } else if (is.list(x)) {
    json_list(x, indent)
  } else if (!is.null(names(x))) {
    json_list(list(names = names(x), values = unname(x)), indent)
  } else if (array || length(x) != 1 || is.na(x)) {
    paste0("[", paste(json_scalars(x), collapse = ", "), "]")
  } else {
    json_scalars(x)
  }
}

# An object if it has names, and otherwise an array of arrays or objects.
json_list <- function(x, indent) {
  if (length(x) == 0) {
    return("{}")
  }
  inner <- paste0(indent, "  ")
  named <- !is.null(names(x))
  arrays <- if (named) names(x) %in% array_fields else TRUE
  items <- unlist(Map(json_text, x, arrays, inner), use.names = FALSE)
  keys <- if (named) paste0(json_scalars(names(x)), ": ")
  paste0(
    if (named) "{" else "[", "\n", paste0(inner, keys, items, collapse = ",\n"),
    "\n", indent, if (named) "}" else "]"
  )
}

json_scalars <- function(x) {
  text <- if (is.character(x)) {
    sprintf("\"%s\"", json_escape(x))
  } else if (is.logical(x)) {
    tolower(x)
  } else {
    .Call(C_json_numbers, as.double(x))
  }
  replace(text, is.na(x), "null")
}

json_table <- function(name, columns, end) {
  text <- vapply(columns, is.character, NA)
  last <- length(columns[[1]])
  pages <- lapply(page_spans(last), function(rows) {
    page <- lapply(columns, `[`, rows)
    page[text] <- lapply(page[text], json_escape)
    .Call(C_json_rows, page, max(rows) == last)
  })
  opening <- c(
    sprintf("  \"%s\": {", name),
    sprintf("    \"columns\": %s,", json_text(names(columns))),
    "    \"rows\": ["
  )
  closing <- c("    ]", paste0("  }", end))
  c(list(line_bytes(opening)), pages, list(line_bytes(closing)))
}

json_escape <- function(x) {
  x <- enc2utf8(x)
  check_parts(text = all(validUTF8(x)), .call = NULL)
  special <- grepl("[\\x01-\\x1f\"\\\\]", x, perl = TRUE, useBytes = TRUE)
  if (any(special)) {
    text <- gsub("([\"\\\\])", "\\\\\\1", x[special], perl = TRUE)
    for (code in 1:31) {
      escape <- if (code == 10) "\\n" else sprintf("\\u%04x", code)
      text <- gsub(intToUtf8(code), escape, text, fixed = TRUE)
    }
    x[special] <- text
  }
  x
}

# The `header` as jsonlite reads it, where each table's `rows` is a position in
# `tables`. NULL if the text does not name our type.
parse_trial_json <- function(bytes) {
  encoding <- marked_encoding(bytes)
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
  types[["arm"]] <- "character"
  types[c("period", "stratum", "fills")] <- "integer"
  c(
    json_value(header[!tables]),
    lapply(header[tables], function(table) {
      json_columns(json$tables[[table$rows]], unlist(table$columns), types)
    })
  )
}

# In these, "Inf" is text like any other.
text_fields <- c(
  "arms", "control", "periods", "strata", "covariates", "levels", "names"
)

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
    is_text <- key %in% text_fields
    cells <- as.list(x)
    cells[lengths(cells) == 0] <- if (is_text) NA_character_ else NA_real_
    cells[!is_text & vapply(cells, identical, NA, "Inf")] <- Inf
    cells[!is_text & vapply(cells, identical, NA, "-Inf")] <- -Inf
    values <- unlist(cells) %||% if (is_text) character() else double()
    if (is.integer(values)) as.double(values) else values
  }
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
