# Words and codes that stand for an outcome, or for none.

# One named vector from `na` and `values`, with NA for a missing cell.
check_cell_codes <- function(na, values, call) {
  if (is.null(na) && is.null(values)) {
    return(NULL)
  }
  check_installed("utf8", "match codes", call)
  if (!is.null(na) && !is_identifier(na)) {
    fail_argument(na, "a character or numeric vector", "na", call)
  }
  numbers <- is_plain_numeric(values) || is.logical(values)
  if (!is.null(values) && !(numbers && rlang::is_named(values))) {
    must <- "a named numeric vector, such as `c(cured = 1, failed = 0)`"
    fail_argument(values, must, "values", call)
  }
  check_each(values, !is.infinite(values), "finite numbers", "values", call)
  na <- as_text(na[!is.na(na)])
  codes <- c(as.double(values), rep(NA, length(na)))
  names(codes) <- c(names(values), na)
  keys <- code_keys(names(codes))
  clash <- match(TRUE, duplicated(keys) & !duplicated(paste(keys, codes)))
  if (!is.na(clash)) {
    fail("argument", c(
      "{.arg values} and {.arg na} must give each code one meaning.",
      x = "{.val {names(codes)[[clash]]}} has two."
    ), call = call)
  }
  codes
}

# The code 99 is also 99.0 and 99,00. Three zeros might be a thousand.
code_keys <- function(text) {
  text <- utf8::utf8_normalize(valid_spelling(as.character(text)))
  sub("^(-?\\d+)[.,](?:00?|0{4,})$", "\\1", fold_spelling(text), perl = TRUE)
}

match_cell_codes <- function(text, codes) {
  if (length(codes) == 0) {
    return(rep(NA_integer_, length(text)))
  }
  for_distinct(text, function(text) {
    match(code_keys(text), code_keys(names(codes)))
  })
}

# Among scores, "no", "n" or "F" is a note or a grade, and not a score of 0.
caution_words_among_scores <- function(column, values) {
  if (all(values %in% c(0, 1, NA))) {
    return()
  }
  words <- for_distinct(column$text, function(text) {
    tolower(text) %in% names(sheet_truth_words)
  })
  if (any(words)) {
    caution("words", c(
      "The column {quote_cell(column$name)} has scores, but also
       {join_words(quote_cell(unique(column$text[words])))}, in
       {name_rows(column$rows[words])}.",
      x = "Those were read as yes and no, that is 1 and 0.",
      i = "Name them in {.arg na} if they mean no outcome, or give their scores
           in {.arg values}."
    ))
  }
}
