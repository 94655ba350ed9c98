# Periods: which one each row belongs to, their order, and their names.

# Each row's `code`, which rises with time, and the `names` of the codes.
find_periods <- function(data, period, call) {
  if (is.null(period)) {
    return(NULL)
  }
  if (!is.character(period) || length(period) == 0 || anyDuplicated(period)) {
    fail_argument(period, "the names of one or more columns", "period", call)
  }
  columns <- lapply(period, pull_column, data = data, "period", call)
  ranks <- Map(period_ranks, columns, period, list(call))
  unordered <- vapply(ranks, is.null, NA)
  ranks[unordered] <- lapply(columns[unordered], function(x) match(x, x))
  code <- combine_codes(ranks)
  first <- which(!duplicated(code))
  if (!unordered[[1]]) {
    first <- first[do.call(order, take_rows(ranks, first))]
  }
  names <- Map(readable_periods, take_rows(columns, first), period)
  list(
    code = match(code, code[first]),
    names = make.unique(do.call(paste, c(unname(names), sep = ", ")), " ")
  )
}

# NULL if the values have no order of their own.
period_ranks <- function(x, name, call) {
  check_time_type(x, name, call)
  blank <- is.na(x) | if (is.character(x) || is.factor(x)) x == "" else FALSE
  check_rows(
    x, !blank, name, "missing", call,
    hint = "Every row needs its period."
  )
  readings <- time_ranks(x, call)
  # Dates with two readings keep the rows' order, if that is one of them.
  followed <- Filter(function(time) !is.unsorted(unique(time)), readings)
  if (length(followed) > 0) {
    return(followed[[1]])
  }
  check_one_reading(readings, x, name, call)
  if (length(readings) > 0) {
    return(readings[[1]])
  }
  if (is.factor(x)) {
    return(as.integer(x))
  }
  if (is.character(x)) {
    check_one_spelling_of_period(x, name, call)
  }
  NULL
}

check_time_type <- function(x, name, call) {
  if (!is_label_column(x) && !inherits(x, "POSIXlt")) {
    fail(
      "data", "{.field {name}} must hold dates, numbers or text, not
      {describe(x)}.",
      call = call
    )
  }
}

# "Leeds" and "leeds " would part an arm from its control.
check_one_spelling_of_period <- function(x, name, call) {
  distinct <- unique(x)
  second <- distinct[duplicated(fold_spelling(distinct))]
  check_rows(
    x, !x %in% second, name, "spelt differently in an earlier row", call,
    hint = "Mend its case or spacing."
  )
}

# A bare number says little, so it gets its column's name: "day 3".
readable_periods <- function(x, name) {
  if (inherits(x, c("Date", "POSIXt", "difftime"))) {
    return(format(x))
  }
  text <- as_text(labelled_names(x))
  bare <- all(sheet_matches(text, "^(?:-?[0-9.]+|TRUE|FALSE)$"))
  if (bare) sprintf("%s %s", name, text) else text
}
