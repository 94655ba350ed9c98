# A document as lines of JSON. jsonlite lays out the header; the tables are
# written here, to give each row one line and each number all of its digits.

trial_json <- function(trial) {
  document <- trial_document(trial)
  tables <- c("changes", "log")
  header <- document[setdiff(names(document), tables)]
  header <- append(header, list(checksum = document_checksum(document)), 2)
  arrays <- c("arms", "truth")
  header <- rapply(header, json_verbatim, how = "replace")
  header[arrays] <- lapply(document[arrays], json_verbatim, array = TRUE)
  text <- jsonlite::toJSON(
    header,
    pretty = TRUE, json_verbatim = TRUE, null = "null"
  )
  c(
    sub("\n}\\s*$", ",", text),
    json_table("changes", document$changes, after = ","),
    json_table("log", document$log, after = ""),
    "}"
  )
}

json_verbatim <- function(x, array = length(x) != 1) {
  if (is.null(x)) {
    return(NULL)
  }
  text <- paste(json_values(x), collapse = ", ")
  structure(if (array) paste0("[", text, "]") else text, class = "json")
}

json_table <- function(name, columns, after) {
  cells <- do.call(paste, c(lapply(unname(columns), json_values), sep = ", "))
  commas <- replace(rep(",", length(cells)), length(cells), "")
  c(
    sprintf("  \"%s\": {", name),
    sprintf("    \"columns\": %s,", json_verbatim(names(columns))),
    "    \"rows\": [",
    sprintf("      [%s]%s", cells, commas),
    "    ]",
    paste0("  }", after)
  )
}

json_values <- function(x) {
  distinct <- unique(x[!is.na(x) & !is.infinite(x)])
  text <- switch(typeof(x),
    character = json_strings(distinct),
    double = json_numbers(distinct),
    tolower(distinct)
  )
  c(text, "null")[match(x, distinct, nomatch = length(text) + 1)]
}

# 15 digits where they read back as the same number, and 17 otherwise.
json_numbers <- function(x) {
  short <- sprintf("%.15g", x)
  array <- paste0("[", paste(short, collapse = ","), "]")
  exact <- unlist(jsonlite::parse_json(array)) == x
  replace(short, !exact, sprintf("%.17g", x[!exact]))
}

json_strings <- function(x) {
  x <- enc2utf8(x)
  special <- grepl("[\\x01-\\x1f\"\\\\]", x, perl = TRUE)
  escape <- function(text) jsonlite::toJSON(text, auto_unbox = TRUE)
  replace(sprintf("\"%s\"", x), special, vapply(x[special], escape, ""))
}
