# Count tables that hold running totals.

undo_running_totals <- function(rows, request) {
  before <- previous_totals(rows, request)
  if (has_control(request$design) && !is.null(rows$period)) {
    check_no_gaps(rows, before, request)
  }
  steps <- lapply(rows[c("successes", "n")], function(total) {
    ifelse(rows$n == 0, 0, total - c(0, total)[before + 1])
  })
  fall <- match(TRUE, steps$successes < 0 | steps$successes > steps$n)
  if (!is.na(fall)) {
    fail("data", c(
      "The counts in {name_rows(rows$row[fall])} can't be running totals.",
      x = "It has {describe_counts(rows, fall)}, after
           {describe_counts(rows, before[fall])} in
           {name_rows(rows$row[before[fall]])}.",
      i = "Neither successes nor failures may fall. Mend the counts, or put the
           rows in time order with {.arg period} or {.arg order_by}."
    ), call = request$call)
  }
  rows[names(steps)] <- steps
  rows
}

describe_counts <- function(rows, position) {
  paste(
    format_count(rows$successes[position]), "of", format_count(rows$n[position])
  )
}

# A step over two periods would be compared with the control's step over one.
check_no_gaps <- function(rows, before, request) {
  filled <- which(rows$n > 0)
  site <- site_codes(rows, request)[filled]
  turn <- rep(NA, length(before))
  turn[filled] <- stats::ave(rows$period[filled], site, FUN = function(period) {
    match(period, unique(period))
  })
  gap <- match(TRUE, turn - c(NA, turn)[before + 1] > 1)
  if (!is.na(gap)) {
    fail("data", c(
      "Arm {.val {request$arms[rows$arm[gap]]}} has no total for a period
       between {name_rows(rows$row[c(before[gap], gap)])}.",
      i = "An arm and the control must cover the same time. Give the total, even
           if unchanged, or delete that period for every arm."
    ), call = request$call)
  }
}

# Totals run within an arm, and within a site if the period names one.
total_series <- function(rows, request) {
  combine_codes(list(rows$arm, site_codes(rows, request)))
}

site_codes <- function(rows, request) {
  sites <- as.list(request$data)[request$period[-1]]
  sites <- Filter(Negate(is_time_column), sites)
  combine_codes(c(list(integer(length(rows$row))), take_rows(sites, rows$row)))
}

is_time_column <- function(x) {
  length(date_readings(x)) > 0
}

# The position of the series' last row with any outcomes, or 0 if none.
previous_totals <- function(rows, request) {
  series <- total_series(rows, request)
  filled <- which(rows$n > 0)
  filled <- filled[order(series[filled])]
  before <- c(0L, filled)[seq_along(filled)] * duplicated(series[filled])
  replace(integer(length(series)), filled, before)
}

suspect_running_totals <- function(rows, request) {
  filled <- which(rows$n > 0)
  series <- split(filled, total_series(rows, request)[filled])
  series <- series[lengths(series) > 1]
  words <- "\\b(cum|cumul\\w*|running|to date|so far|ytd)\\b"
  named <- any(grepl(words, name_words(unlist(request$columns[-1]))))
  # An export may have the newest row first.
  series <- Find(
    function(series) are_running_totals(series, rows, named),
    list(series, lapply(series, rev))
  )
  if (!is.null(series)) {
    longest <- series[[which.max(lengths(series))]]
    caution_running_totals(take_rows(rows, longest), request$arms)
  }
}

caution_running_totals <- function(rows, arms) {
  caution("cumulative", c(
    "The counts look like running totals, but were added up as new outcomes.",
    x = "Arm {.val {arms[rows$arm[1]]}} grows from {describe_counts(rows, 1)} to
         {describe_counts(rows, length(rows$n))} in {name_rows(rows$row)}.",
    i = "If they are totals to date, set {.code cumulative = TRUE}.",
    i = "If every row has new outcomes, {.code cumulative = FALSE} stops this
         warning."
  ))
}

# Traffic may rise by chance, and for all arms at once. So the rise must be
# long or even, or the successes must fit the steps better than the rows.
are_running_totals <- function(series, rows, named) {
  fit <- 0
  spread <- numeric()
  for (own in series) {
    totals <- take_rows(rows[c("successes", "n")], own)
    steps <- lapply(totals, function(total) diff(c(0, total)))
    if (any(steps$successes < 0 | steps$successes > steps$n)) {
      return(FALSE)
    }
    fit <- fit + binomial_fit(steps) - binomial_fit(totals)
    spread <- c(spread, max(steps$n) / min(steps$n))
  }
  rises <- vapply(series, function(own) sum(diff(rows$n[own]) > 0), 0)
  rises <- max(0, rises)
  even <- rises > 1 && stats::median(spread) < min(1.25^(rises - 1), 2)
  rises > 0 && (named || even || fit + lfactorial(rises + 1) > log(200))
}

binomial_fit <- function(counts) {
  rate <- sum(counts$successes) / sum(counts$n)
  sum(stats::dbinom(counts$successes, counts$n, rate, log = TRUE))
}
