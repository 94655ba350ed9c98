# Periods: which one each row belongs to, their order, and their names.

# Each row's `code`, which rises with time, and the `names` of the codes.
find_periods <- function(data, period, accept, call) {
  if (is.null(period)) {
    return(NULL)
  }
  ok <- is.character(period) && length(period) > 0 && !anyDuplicated(period)
  check_that(period, ok, "the names of one or more columns", call = call)
  columns <- lapply(period, pull_column, data = data, "period", call)
  leads <- seq_along(period) == 1
  ranks <- Map(period_ranks, columns, period, leads, list(accept), list(call))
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

# NULL if the values have no order of their own. Unless it `leads`, a column
# that holds no dates only breaks ties, and its plainest reading will do.
period_ranks <- function(x, name, leads, accept, call) {
  check_period_column(x, name, call)
  dated <- length(date_readings(x)) > 0
  readings <- time_readings(x, call, odd = leads)
  if (!leads && !dated) {
    readings <- utils::head(readings, 1)
  }
  # Levels in the order of the alphabet are no one's choice.
  chosen <- is.ordered(x) || (is.factor(x) && is.unsorted(levels(x)))
  if (chosen && !(dated && length(readings) == 1)) {
    return(as.integer(x))
  }
  if (length(readings) == 0 || anyNA(readings[[1]])) {
    # "Leeds" and "leeds " would part an arm from its control.
    distinct <- if (is.character(x)) unique(x) else character()
    check_rows(
      x, !x %in% distinct[duplicated(fold_spelling(distinct))], name,
      "spelt differently in an earlier row", call, "Mend its case or spacing."
    )
    suspect_odd_period(readings, x, name, accept)
    return(if (is.factor(x)) as.integer(x))
  }
  time <- choose_reading(readings, x, name, accept, call)
  keep_texts_apart(dense_ranks(time), x, name, accept)
}

check_period_column <- function(x, name, call) {
  check_time_type(x, name, call)
  text <- if (is.character(x) || is.factor(x)) as.character(x) else "none"
  blank <- is.na(x) | text == ""
  sheet_rows <- attr(x, "sheet_rows")
  check_rows(x, !blank, name, "missing", call, hint = paste(c(
    if (length(sheet_rows) == length(x)) {
      sprintf("That is row %d of the file.", sheet_rows[[which.max(blank)]])
    },
    "Every row needs its period, also below a cell that was merged."
  ), collapse = " "))
  check_rows(
    x, !for_distinct(text, is_sheet_error), name, "a spreadsheet error", call,
    hint = "Recalculate the workbook or mend the cell, and save it again."
  )
}

# Rows are moved only on a column's one reading. Of several, they may already
# follow one. That is doubted if another has them reversed, or has them much
# closer together or more evenly spaced.
choose_reading <- function(readings, x, name, accept, call) {
  if (length(readings) <= 1) {
    return(as.double(unlist(readings)))
  }
  if ("order" %in% accept) {
    return(match(x, x))
  }
  followed <- match(TRUE, vapply(readings, is_followed, NA))
  if (is.na(followed)) {
    ranks <- lapply(readings, rank)
    check_rows(
      as.character(x), ranks[[1]] == ranks[[2]], name,
      "a time with more than one reading", call, as_date_hint
    )
  }
  uneven <- vapply(readings, unevenness, 0)
  reversed <- vapply(readings, function(time) is_followed(-time), NA)
  span <- vapply(readings, function(time) diff(range(time)), 0)
  closer <- 3 * span < span[[followed]] & uneven <= uneven[[followed]]
  rival <- match(TRUE, reversed | closer | 3 * uneven < uneven[[followed]])
  if (!is.na(rival)) {
    suspect("order", c(
      "{.field {name}} can be read in two ways, so the rows keep their order.",
      x = "That runs {time_span(x, readings[[followed]])}, but it could be
           {time_span(x, readings[[rival]])}.",
      i = as_date_hint
    ), "the rows are in time order", accept)
  }
  readings[[followed]]
}

as_date_hint <- "Give whole dates, as with
  {.code as.Date(x, format = \"%d/%m/%Y\")}, or an {.fn ordered} factor."

time_span <- function(x, time) {
  ends <- quote_cell(as_text(x[c(which.min(time), which.max(time))]))
  paste("from", ends[[1]], "to", ends[[2]])
}

# "baseline" may stand before "week 1", but a date has no such neighbours.
suspect_odd_period <- function(readings, x, name, accept) {
  if (length(readings) == 0) {
    return()
  }
  odd <- is.na(readings[[1]])
  taken <- if (is.factor(x)) order(x) else seq_along(x)
  followed <- vapply(readings, function(time) is_followed(time[taken]), NA)
  if (!any(followed) || length(date_readings(x[!odd])) > 0) {
    suspect("order", c(
      "The periods were not put in time order, as {.field {name}} in row
       {which.max(odd)} is unlike the rest: {quote_cell(as_text(x[odd][1]))}.",
      x = "They were taken {time_span(x[taken], match(x[taken], x[taken]))}.",
      i = "Write all the periods in the same way."
    ), "that is the order of time", accept)
  }
}

keep_texts_apart <- function(ranks, x, name, accept) {
  if (!is.character(x) && !is.factor(x)) {
    return(ranks)
  }
  text <- for_distinct(as.character(x), function(x) trimws(valid_spelling(x)))
  first <- which(!duplicated(text))
  again <- first[duplicated(ranks[first])][1]
  if (!is.na(again)) {
    suspect("order", c(
      "{.field {name}} has both {quote_cell(text[match(ranks[again], ranks)])}
       and, in row {again}, {quote_cell(text[again])}.",
      x = "They were kept as two periods, in the order of their first rows.",
      i = "If they are one, write them in the same way."
    ), "they are two", accept)
  }
  match(text, text[first[order(ranks[first])]])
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

# A bare number says little, so it gets its column's name: "day 3".
readable_periods <- function(x, name) {
  if (inherits(x, c("Date", "POSIXt", "difftime"))) {
    return(format(x))
  }
  text <- as_text(labelled_names(x))
  bare <- all(text_matches(text, "^(?:-?[0-9.]+|TRUE|FALSE)$"))
  if (bare) sprintf("%s %s", name, text) else text
}
