# The cells of one column as ids, arms or numbers. A column is a list of its
# `role` in the result, its `name` in the file, and for each cell its `text`,
# its place in `rows`, whether it `follows_header` and, in a workbook, its value
# in `numbers`. It also carries the user's `call`, for errors.

# Stops at the first cell that is `bad`, and counts the others.
check_sheet_cells <- function(column, bad, problem, remedy) {
  if (any(bad)) {
    text <- column$text[bad][[1]]
    text <- if (nzchar(text)) quote_cell(text) else "nothing"
    fail("data", c(
      "Row {column$rows[bad][[1]]} has {text} in the column
       {quote_cell(column$name)}.",
      x = problem,
      i = remedy,
      i = if (sum(bad) > 1) "{count_of(sum(bad), 'row')} have this problem."
    ), call = column$call)
  }
}

is_sheet_error <- function(text) {
  text_matches(text, "^#(?:N/A|NV|[A-Z][A-Z/0_]+[!?]|#+)$")
}

check_sheet_errors <- function(column) {
  check_sheet_cells(
    column, column$text == "#FORMULA!",
    "That is a formula that is waiting to be calculated.",
    "Open the workbook in a spreadsheet, recalculate it and save it."
  )
  check_sheet_cells(
    column, is_sheet_error(column$text), "That is a spreadsheet error.",
    "Mend or clear the cell in the spreadsheet, and save it again."
  )
}

# A `declared` name is taken as it is, even if it is "Total" or "NA".
parse_sheet_labels <- function(column, declared = NULL) {
  check_sheet_errors(column)
  refuse <- function(pattern, ..., bad = text_matches(column$text, pattern)) {
    check_sheet_cells(column, bad & !column$text %in% declared, ...)
  }
  or_declare <- if (column$role == "arm") ", or declare the arm in {.arg arms}"
  delete <- paste0("Delete the row", or_declare, ".")
  refuse(
    "(?i)^(?:(?:grand |sub-?)?totals?|sum|mean|average|overall) ?:?$",
    "That looks like a row of totals.", delete
  )
  refuse(
    "^(?:NA|N/A|n/a)?$",
    "Every row needs its {column$role}.",
    "Fill in the cell, or delete a row that holds totals, units or a note."
  )
  refuse(
    "[\\x01-\\x1f]",
    "An {column$role} can't hold a line break, a tab or a control character.",
    "Retype the cell, and look for a stray quote."
  )
  refuse(
    "^\\d[.,]\\d+[eE]\\+(?:1[1-9]|[2-9]\\d)$",
    "A spreadsheet has rounded a long number, and digits are lost.",
    "Format the column as text and enter it again."
  )
  is_header <- column$text == column$name
  refuse(NULL, "That looks like the header again.", delete, bad = is_header)
  # Exports write ="007" to keep Excel from dropping the zeros.
  sub("^=\"(.*)\"$", "\\1", column$text, perl = TRUE)
}

parse_sheet_numbers <- function(column, options, decimal_point) {
  codes <- options$codes
  if (column$role != "outcome") {
    codes <- codes[is.na(codes)]
  }
  code <- rep(NA_integer_, length(column$text))
  if (length(codes) > 0) {
    keys <- for_distinct(column$text, code_keys)
    code <- match(keys, code_keys(names(codes)))
  }
  values <- as.double(codes[code])
  empty <- column$text == "" & is.na(code)
  cells <- c("rows", "text", "numbers", "follows_header")
  column[cells] <- take_rows(column[cells], is.na(code))
  mark <- options$decimal_mark
  values[is.na(code)] <- parse_uncoded_cells(column, mark, decimal_point)
  if (column$role == "outcome") {
    values[empty] <- options$blank %||% NA
    caution_words_among_scores(column, values)
  }
  values
}

parse_uncoded_cells <- function(column, decimal_mark, decimal_point) {
  check_sheet_errors(column)
  is_count <- column$role != "outcome"
  values <- column$numbers %||% rep(NA_real_, length(column$text))
  typed <- is.na(values)
  distinct <- unique(column$text[typed])
  place <- replace(match(column$text, distinct), !typed, NA)
  readings <- parse_numbers(distinct, decimal_mark, decimal_point, is_count)
  check_sheet_cells(
    column, typed & readings$ambiguous[place],
    "Its mark could separate decimals or thousands.",
    "Set {.arg decimal_mark} to {.val .} or {.val ,}."
  )
  values[typed] <- readings$value[place[typed]]
  filled <- !text_matches(column$text, "(?i)^(?:NA|N/A)?$")
  percent <- endsWith(column$text, "%")
  unread <- filled & !is.finite(values)
  if (is_count) {
    check_sheet_cells(
      column, unread | percent | filled & values != abs(trunc(values)),
      "A count must be a whole number, 0 or more.",
      "Mend the cell, or name it in {.arg na} if it means a missing count."
    )
  } else {
    check_outcomes_read(column, unread, decimal_mark)
    check_sheet_cells(
      column, any(percent) & !percent & filled & abs(values) > 1,
      "Other outcomes are percentages, so this one may have lost its % sign.",
      "Write all the outcomes in the same way."
    )
  }
  values
}

check_outcomes_read <- function(column, unread, decimal_mark) {
  like_header <- identical(unread, column$follows_header) &&
    !any(text_matches(column$text[unread], "^\\W*\\d"))
  check_sheet_cells(column, unread, paste0(
    "An outcome must be a number",
    sprintf(" with the decimal mark \"%s\"", decimal_mark),
    ", a percentage, TRUE/FALSE or yes/no."
  ), paste(
    "Mend the cell, or say what it means in {.arg values} or {.arg na}.",
    if (like_header) "If the row is part of the header, set {.arg header_rows}."
  ))
}

# The words and codes in `na` and `values` as one named vector of outcomes.
check_cell_codes <- function(na, values, call) {
  if (is.null(na) && is.null(values)) {
    return(NULL)
  }
  check_installed("utf8", "match codes", call)
  check_length(na, "na", call)
  must <- "a character or numeric vector"
  check_that(na, is.null(na) || is_identifier(na), must, call = call)
  ok <- (is_plain_numeric(values) || is.logical(values)) &&
    rlang::is_named(values)
  must <- "a named numeric vector, such as `c(cured = 1, failed = 0)`"
  check_that(values, is.null(values) || ok, must, call = call)
  check_each(values, !is.infinite(values), "finite numbers", call = call)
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

# Among scores, "no", "n" or "F" is a note or a grade, and not a score of 0.
caution_words_among_scores <- function(column, values) {
  if (all(values %in% c(0, 1, NA))) {
    return()
  }
  words <- for_distinct(column$text, tolower) %in% names(sheet_truth_words)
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

# With the words that Excel saves in German, French, Spanish and Italian.
sheet_truth_words <- c(
  true = 1, t = 1, yes = 1, y = 1, wahr = 1, vrai = 1, verdadero = 1, vero = 1,
  false = 0, f = 0, no = 0, n = 0, falsch = 0, faux = 0, falso = 0
)

# The `value` of each text (NA if it has none), and whether it is `ambiguous`:
# 1,250 has two readings, unless the numbers that have only one all agree on
# the mark, or they must be `whole`.
parse_numbers <- function(text, decimal_mark, decimal_point, whole = FALSE) {
  value <- parse_marked_numbers(text, decimal_mark %||% ".")
  ambiguous <- logical(length(text))
  if (is.null(decimal_mark)) {
    by_comma <- parse_marked_numbers(text, ",")
    only_point <- !is.na(value) & is.na(by_comma)
    only_comma <- is.na(value) & !is.na(by_comma)
    both <- (value != by_comma) %in% TRUE
    point <- any(only_point)
    comma <- any(only_comma)
    if (whole && !point && !comma) {
      # A mark that would leave a fraction separates thousands.
      point <- decimal_point || any(by_comma[both] %% 1 != 0)
      comma <- !point && any(value[both] %% 1 != 0)
    }
    if (point == comma) {
      assumed <- decimal_point & !comma & !text_matches(text, ",")
      ambiguous <- both & !assumed
    }
    take_comma <- only_comma | (both & comma)
    value[take_comma] <- by_comma[take_comma]
  }
  words <- is.na(value)
  value[words] <- sheet_truth_words[tolower(text[words])]
  list(value = value, ambiguous = ambiguous)
}

# NA where the text is not a number with this decimal mark. readr is too
# forgiving for outcomes: it finds a number in "<5" and in "2024-01-31".
parse_marked_numbers <- function(text, mark) {
  group <- sprintf("[%s ']", setdiff(c(".", ","), mark))
  whole <- sprintf("(?:\\d+|[1-9]\\d{0,2}(?:%s\\d{3})+)", group)
  pattern <- sprintf(
    "^[-+]?(?:%1$s(?:[%2$s]\\d*)?|[%2$s]\\d+)(?:[eE][-+]?\\d+| ?%%)?$",
    whole, mark
  )
  # Full-width forms, and typographic spaces, apostrophes and minus signs.
  foreign <- text_matches(text, "[^ -~]")
  text[foreign] <- chartr(
    "\uff01-\uff5e\u00a0\u202f\u2019\u2212", "!-~  '-", text[foreign]
  )
  valid <- text_matches(text, pattern)
  plain <- sub(mark, ".", gsub_bytes(group, "", text[valid]), fixed = TRUE)
  # Dividing by 100 would not always give the double that "0.45" gives.
  plain <- sub("%", "e-2", plain, fixed = TRUE)
  replace(rep(NA_real_, length(text)), valid, as.double(plain))
}

is_sheet_value <- function(text) {
  !is.na(parse_numbers(text, NULL, TRUE)$value)
}
