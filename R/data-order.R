# The order of the rows, on which the guarantee rests.

sort_rows <- function(rows, request) {
  name <- request$order_by
  if (!is.null(name)) {
    ranks <- order_ranks(request$data, name, request$accept, request$call)
    rows <- take_rows(rows, order(ranks))
  }
  if (is.null(rows$period)) rows else take_rows(rows, order(rows$period))
}

order_ranks <- function(data, name, accept, call) {
  x <- pull_column(data, name, "order_by", call)
  check_time_type(x, name, call)
  readings <- if (is.ordered(x)) list(as.integer(x)) else time_readings(x, call)
  if (length(readings) == 0 && length(x) > 0) {
    fail("data", c(
      "To give an order, {.field {name}} must hold dates, times or numbers.",
      i = "Convert it first, as with {.fn as.Date}."
    ), call = call)
  }
  check_rows(x, !is.na(unlist(readings[1])), name, "missing", call)
  choose_reading(readings, x, name, accept, call)
}

# Returns the rows, in date order if that mends outcomes that look sorted.
review_order <- function(rows, request) {
  if (!is.null(rows$period) || "order" %in% request$accept) {
    return(rows)
  }
  sorted <- find_sorted_arm(rows)
  dates <- if (is.null(request$order_by)) find_stray_dates(rows, request$data)
  if (is.null(sorted)) {
    suspect_stray_dates(dates)
    return(rows)
  }
  by_date <- if (isTRUE(dates$certain)) take_rows(rows, order(dates$time))
  mended <- !is.null(by_date) && is.null(find_sorted_arm(by_date))
  suspect("order", c(
    "The rows look sorted by outcome, or by something related to it.",
    x = "In arm {.val {request$arms[sorted$arm]}}, {sorted$sign}.",
    i = if (mended) {
      "They were analysed in the order of {.field {dates$name}} instead.
       {.code order_by = {describe(dates$name)}} does that without a warning."
    } else {
      "Labels hold only for rows in order of assignment. Name a column that
       gives it in {.arg order_by}, or one of days or cohorts in {.arg period}.
       Failing that, analyse a table of counts."
    },
    i = if (isTRUE(dates$ambiguous)) {
      paste("{.field {dates$name}} can be read in two ways.", as_date_hint)
    }
  ), "the rows stand in order of assignment", request$accept)
  if (mended) by_date else rows
}

# NULL unless the data have dates and no reading of any of them follows the
# rows. They are `certain` if they give exactly one order.
find_stray_dates <- function(rows, data) {
  columns <- find_date_columns(data)
  # Long data are judged on a sample first, as reading every time is slow.
  sample <- take_rows(rows, evenly_spaced(length(rows$row), 1e4))
  follows <- function(x) {
    any(vapply(date_readings(x[sample$row]), function(time) {
      length(date_falls(time, sample$arm)) == 0
    }, NA))
  }
  if (length(columns) == 0 || any(vapply(columns, follows, NA))) {
    return(NULL)
  }
  readings <- time_readings(columns[[1]][rows$row], call = NULL)
  if (length(readings) == 0) {
    return(NULL)
  }
  time <- readings[[1]]
  list(
    name = names(columns)[[1]], time = time, ambiguous = length(readings) > 1,
    certain = length(columns) == 1 && length(readings) == 1 && !anyNA(time),
    rows = rows$row[date_falls(time, rows$arm)]
  )
}

# At most `most` of the positions up to `size`, evenly spread.
evenly_spaced <- function(size, most) {
  if (size <= most) seq_len(size) else round(seq(1, size, length.out = most))
}

# The positions whose time is before that of the arm's previous row.
date_falls <- function(time, arm) {
  known <- which(!is.na(time))
  known <- known[order(arm[known])]
  known[-1][diff(time[known]) < 0 & diff(arm[known]) == 0]
}

suspect_stray_dates <- function(dates) {
  if (!is.null(dates)) {
    suspect("order", c(
      "The rows are not in the order of {.field {dates$name}}: it goes back in
       {name_rows(dates$rows)}.",
      i = "If that is when they were assigned, set
           {.code order_by = {describe(dates$name)}}.",
      i = if (dates$ambiguous) paste("It has two readings.", as_date_hint)
    ), "the rows stand in order of assignment", accept = NULL)
  }
}
