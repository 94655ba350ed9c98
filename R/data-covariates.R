# A covariate's cells as numbers or as categories.

# Doubles or text, like the values `held` for earlier participants. A column of
# NA alone is doubles.
read_covariate <- function(x, name, held, call) {
  x <- plain_values(x, call)
  held <- held[!is.na(held)]
  if (is_plain_numeric(x) || is.logical(x) && is.null(dim(x))) {
    x <- as.double(x)
  } else if (is_identifier(x)) {
    x <- read_covariate_text(x, name, held, call)
  } else {
    fail("data", c(
      "{.field {name}} must be numbers, text or a factor, not {describe(x)}.",
      i = "Give a date as a number of days."
    ), call = call)
  }
  check_rows(x, !is.infinite(x), name, "infinite", call)
  if (length(held) > 0 && typeof(x) != typeof(held)) {
    kind <- if (is.double(held)) "a number" else "text"
    check_rows(
      x, is.na(x), name, paste("not", kind), call,
      sprintf("It was %s for the earlier participants.", kind)
    )
  }
  if (all(is.na(x))) as.double(x) else x
}

read_covariate_text <- function(x, name, held, call) {
  text <- as_text(x)
  check_rows(text, validUTF8(text), name, "not valid text", call)
  cells <- for_distinct(text, tidy_spaces)
  check_no_sheet_errors(cells, name, call)
  # Among categories that have been declared or met, "NA" is one like any other.
  blank <- text_matches(cells, "(?i)^(?:NA|N/A|NaN)?$") &
    !text %in% c(held, setdiff(levels(x), ""))
  text[blank] <- cells[blank] <- NA
  amounts <- split_amounts(cells)
  are_numbers <- if (length(held) > 0) {
    is.double(held)
  } else {
    !is.factor(x) && are_measured(amounts)
  }
  if (are_numbers) {
    read_amounts(cells, amounts, attr(x, "decimal_mark"), name, held, call)
  } else {
    unify_categories(text, held, name, keep_apart = is.factor(x))
  }
}

# The `number` in each cell, still as text, and its `unit`: "" if it has none.
# Both are NA for any other cell, such as "2nd", "3b", "18-25" or "65+".
split_amounts <- function(cells) {
  distinct <- unique(cells[!is.na(cells)])
  money <- "(?:[A-Z]{0,2}\\p{Sc}|USD|EUR|GBP|CHF)"
  pattern <- paste0(
    "(*UTF)^([-+\u2212]?)(", money, "?) ?",
    "(.*?\\p{Nd}[.,]?(?:[eE][-+]?\\d+)?)",
    "(?!(?i)(?:st|nd|rd|th|[a-e])$) ?",
    "((?:[\\pL\\p{Sc}%\uff05\u00b0/][^ ]*(?: ?\\pL+)?)?)$"
  )
  fits <- nchar(distinct) <= 60
  fits[fits] <- grepl(pattern, distinct[fits], perl = TRUE)
  number <- unit <- rep(NA_character_, length(distinct))
  number[fits] <- sub(pattern, "\\1\\3", distinct[fits], perl = TRUE)
  unit[fits] <- fold_spelling(
    sub(pattern, "\\2\\4", distinct[fits], perl = TRUE)
  )
  unit <- sub("(?<=\\pL\\pL)s?[.]?$", "", unit, perl = TRUE)
  fits[fits] <- is_sheet_value(number[fits])
  at <- match(cells, replace(distinct, !fits, ""))
  list(number = number[at], unit = unit[at], filled = !is.na(cells))
}

# Categories may have numbers in them, as in "1 mild" and "2 severe", but not
# several with the same unit, nor one that stands alone.
are_measured <- function(amounts) {
  unit <- amounts$unit[amounts$filled]
  distinct <- !duplicated(combine_codes(amounts[c("number", "unit")]))
  "" %in% unit || !anyNA(unit) && !varies(unit) ||
    anyDuplicated(amounts$unit[distinct], incomparables = NA) > 0
}

read_amounts <- function(cells, amounts, decimal_mark, name, held, call) {
  unit <- amounts$unit
  as_categories <- "If the values are categories, give the column as a factor."
  check_rows(
    cells, !amounts$filled | !is.na(unit), name, "not a number, as others are",
    call, paste(
      "Mend the cell, or leave it empty if the value is missing.",
      if (length(held) == 0) as_categories
    )
  )
  usual <- which.max(tabulate(match(unit, unit, incomparables = NA)))
  check_rows(
    cells, is.na(unit) | unit == unit[usual], name,
    sprintf("not in the unit of row %d", usual), call,
    "Write all the values in one unit, and either all with it or all without."
  )
  text <- paste0(amounts$number, ifelse(unit %in% "%", "%", ""))
  distinct <- unique(text[amounts$filled])
  at <- match(text, distinct)
  # Beside whole numbers in the hundreds, 1.250 may well be one more.
  plain <- c(held, as.double(grep("^[0-9]+$", distinct, value = TRUE)))
  decimal_point <- !any(abs(plain) >= 100) || any(plain != trunc(plain))
  readings <- parse_numbers(distinct, decimal_mark, decimal_point)
  values <- readings$value[at]
  check_rows(
    cells, !amounts$filled | !is.na(values) & !readings$ambiguous[at], name,
    "a number whose mark could separate decimals or thousands", call,
    "Set {.arg decimal_mark} in {.fn gai_read}, or write the numbers with no
    mark between their thousands."
  )
  values
}

# Warns of a covariate that can't be what was meant. `x` are the new values, and
# `whole` says that no more will come.
review_covariate <- function(x, name, held = NULL, whole = FALSE) {
  every <- c(held, x)
  # A live trial hears of each once, unless the new rows alone show it.
  shown_by <- function(test) {
    if (test(x, whole)) x else if (test(every) && !test(held)) every
  }
  empty <- shown_by(is_mostly_missing)
  if (!is.null(empty)) {
    caution("covariate", c(
      "The covariate {.field {name}} is missing for {sum(is.na(empty))} of
      {count_of(length(empty), 'participant')}.",
      x = "It can then give little of the power that the design counts on.",
      i = "If you converted the column, give it as it was read instead."
    ))
  }
  scattered <- shown_by(has_too_many_levels)
  if (!is.null(scattered)) {
    caution("covariate", c(
      "The covariate {.field {name}} was taken as
      {length(covariate_levels(scattered))} categories, for
      {count_of(length(scattered), 'participant')}:
      {join_words(quote_cell(covariate_levels(scattered)), most = 4)}.",
      x = "Each gets a slope of its own, which loses power.",
      i = "Give measurements as numbers or as text such as {.val 152 mmHg}, and
        not as a factor. Merge categories that are rare."
    ))
  }
}

# More than half, by two standard errors.
is_mostly_missing <- function(x, whole = FALSE) {
  rows <- length(x)
  rows > 0 && sum(is.na(x)) >= min(rows / 2 + sqrt(rows), if (whole) rows)
}

# The first few participants may well all differ. A factor may also be made of
# measurements, as by read.csv(stringsAsFactors = TRUE).
has_too_many_levels <- function(x, whole = FALSE) {
  if (!is.character(x)) {
    return(FALSE)
  }
  levels <- covariate_levels(x)
  rows <- sum(!is.na(x))
  if (length(levels) > min(0.6 * rows + 6, if (whole) max(rows - 1, 5))) {
    return(TRUE)
  }
  length(levels) > 10 && any(text_matches(levels, "\\D")) && {
    amounts <- split_amounts(tidy_spaces(levels))
    !anyNA(amounts$unit) && are_measured(amounts)
  }
}

covariate_levels <- function(x) {
  unique(x[!is.na(x)])
}
