# Numbers as people write them. readr::parse_number() is too forgiving for
# outcomes: it finds a number in "<5" and in "2024-01-31".

# With the words that Excel saves in German, French, Spanish and Italian.
sheet_truth_words <- c(
  true = 1, t = 1, yes = 1, y = 1, wahr = 1, vrai = 1, verdadero = 1, vero = 1,
  false = 0, f = 0, no = 0, n = 0, falsch = 0, faux = 0, falso = 0
)

# The `value` of each text (NA if it has none), and whether it is `ambiguous`:
# 1,250 has two readings, unless the numbers that have only one all agree on
# the mark.
parse_number_readings <- function(text, decimal_mark, decimal_point) {
  value <- parse_marked_numbers(text, decimal_mark %||% ".")
  ambiguous <- logical(length(text))
  if (is.null(decimal_mark)) {
    by_comma <- parse_marked_numbers(text, ",")
    only_point <- !is.na(value) & is.na(by_comma)
    only_comma <- is.na(value) & !is.na(by_comma)
    both <- (value != by_comma) %in% TRUE
    if (any(only_point) == any(only_comma)) {
      assumed <- decimal_point & !any(only_comma) & !sheet_matches(text, ",")
      ambiguous <- both & !assumed
    }
    take_comma <- only_comma | (both & any(only_comma))
    value[take_comma] <- by_comma[take_comma]
  }
  words <- is.na(value)
  value[words] <- sheet_truth_words[tolower(text[words])]
  list(value = value, ambiguous = ambiguous)
}

# NA where the text is not a number with this decimal mark.
parse_marked_numbers <- function(text, mark) {
  group <- sprintf("[%s ']", setdiff(c(".", ","), mark))
  whole <- sprintf("(?:\\d+|[1-9]\\d{0,2}(?:%s\\d{3})+)", group)
  pattern <- sprintf(
    "^[-+]?(?:%1$s(?:[%2$s]\\d*)?|[%2$s]\\d+)(?:[eE][-+]?\\d+| ?%%)?$",
    whole, mark
  )
  # Full-width forms, and typographic spaces, apostrophes and minus signs.
  foreign <- sheet_matches(text, "[^ -~]")
  text[foreign] <- chartr(
    "\uff01-\uff5e\u00a0\u202f\u2019\u2212", "!-~  '-", text[foreign]
  )
  valid <- sheet_matches(text, pattern)
  plain <- sub(mark, ".", gsub_bytes(group, "", text[valid]), fixed = TRUE)
  # Dividing by 100 would not always give the double that "0.45" gives.
  plain <- sub("%", "e-2", plain, fixed = TRUE)
  replace(rep(NA_real_, length(text)), valid, as.double(plain))
}

is_sheet_value <- function(text) {
  !is.na(parse_number_readings(text, NULL, TRUE)$value)
}
