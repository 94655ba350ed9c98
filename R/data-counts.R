# A column of counts.

# Returns doubles, which may be NA. gai_read() leaves other columns as text.
check_count_column <- function(x, name, call) {
  x <- plain_values(x, call)
  if (is.character(x) && is.null(dim(x))) {
    x <- parse_count_text(x, name, call)
  }
  if (!is_plain_numeric(x) && !(is.logical(x) && all(is.na(x)))) {
    fail(
      "data", "{.field {name}} must be numeric, not {describe(x)}.",
      call = call
    )
  }
  whole <- (is.na(x) & !is.nan(x)) | (x == trunc(x) & x >= 0 & x <= 1e11)
  check_rows(x, whole %in% TRUE, name, "not a count", call)
  as.double(x)
}

parse_count_text <- function(text, name, call) {
  distinct <- unique(text)
  tidy <- trimws(valid_spelling(distinct))
  readings <- parse_numbers(tidy, NULL, FALSE, whole = TRUE)
  plain <- !is.na(readings$value) & !readings$ambiguous &
    text_matches(tidy, "\\d[^%]*$")
  blank <- tidy %in% c(NA, "", "NA")
  place <- match(text, distinct)
  check_rows(
    text, (plain | blank)[place], name, "not plainly a count", call,
    hint = "Write it in digits alone, or make the column numeric."
  )
  readings$value[place]
}
