# Running totals, and successes that arrive after their visitors were counted.

undo_running_totals <- function(rows, request) {
  before <- previous_totals(rows, request)
  if (has_control(request$design) && !is.null(rows$period)) {
    check_no_gaps(rows, before, request)
  }
  steps <- total_steps(rows, before)
  falls <- steps$successes < 0 | steps$n < 0
  odd <- c(which(falls), which(steps$successes > steps$n))[1]
  if (!is.na(odd)) {
    fail("data", c(
      if (any(falls)) {
        "The counts in {name_rows(rows$row[odd])} can't be running totals."
      } else {
        "The totals seem to include late conversions: {name_rows(rows$row[odd])}
         adds more successes than visitors."
      },
      x = "It has {describe_counts(rows, odd)}, after
           {describe_counts(rows, before[odd])} in
           {name_rows(rows$row[before[odd]])}.",
      if (any(falls)) {
        c(i = "Totals can't fall. Put the rows in time order with {.arg period}
               or {.arg order_by}. If earlier outcomes were revised, as by
               refunds, give each period's own final counts instead.")
      } else {
        c(x = "The counts may be right, but each period's successes must come
               from its own visitors.", late_advice)
      }
    ), call = request$call)
  }
  steps
}

# The rows, with what each adds to the totals of the row `before` it.
total_steps <- function(rows, before) {
  counts <- c("successes", "n")
  rows[counts] <- lapply(rows[counts], function(total) {
    ifelse(rows$n == 0, 0, total - c(0, total)[before + 1])
  })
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
  sites <- Filter(function(x) length(date_readings(x)) == 0, sites)
  combine_codes(c(list(integer(length(rows$row))), take_rows(sites, rows$row)))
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
  series <- Find(function(series) {
    are_running_totals(series, rows, named) ||
      are_late_totals(series, rows, request)
  }, list(series, lapply(series, rev)))
  if (!is.null(series)) {
    rows <- take_rows(rows, series[[which.max(lengths(series))]])
    caution("cumulative", c(
      "The counts look like running totals, but were added up as new outcomes.",
      x = "Arm {.val {request$arms[rows$arm[1]]}} grows from
           {describe_counts(rows, 1)} to {describe_counts(rows, length(rows$n))}
           in {name_rows(rows$row)}.",
      i = "If they are totals to date, set {.code cumulative = TRUE}.",
      i = "If every row has new outcomes, {.code cumulative = FALSE} stops this
           warning."
    ))
    TRUE
  }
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

# Late successes spoil that fit, so the rise must be long and show their lag.
are_late_totals <- function(series, rows, request) {
  rows <- take_rows(rows, unlist(series))
  rows$period <- NULL
  steps <- total_steps(rows, previous_totals(rows, request))
  max(0, lengths(series)) > 5 && all(steps$successes >= 0 & steps$n >= 0) &&
    !is.null(find_late_rise(steps, request))
}

binomial_fit <- function(counts) {
  rate <- sum(counts$successes) / sum(counts$n)
  sum(stats::dbinom(counts$successes, counts$n, rate, log = TRUE))
}

# Late successes ---------------------------------------------------------------

late_advice <- c(
  i = "Count each conversion on the day of its visit, if it came within a fixed
       window such as 7 days. Add a day only once its window has closed.",
  i = "If you have only totals to date, and the split never changed, give the
       design {.code outcome = outcome_estimate()} and
       {.code rule = rule_portfolio()}, and keep {.code cumulative = TRUE}. That
       needs large samples."
)

# `rows` hold the steps from each total to the next.
suspect_late <- function(rows, request) {
  rates <- find_late_rise(rows, request)
  # An arm whose traffic is cut goes on collecting its earlier visitors' late
  # successes, which the arms together would hide.
  if (is.null(rates) && has_control(request$design) && varies(rows$period)) {
    share <- rows$n / pmax(count_by(rows$n, rows$period), 1)[rows$period]
    change <- tapply(log(share + 0.01), rows$arm, stats::sd)
    own <- rows$arm %in% names(which.max(change))
    rates <- find_late_rise(take_rows(rows, own), request)
  }
  if (!is.null(rates)) {
    suspect("late", c(
      "The totals seem to include late conversions, by visitors who were counted
       in an earlier period.",
      x = "New successes go from {format_percent(rates[[1]], 2)} of new visitors
           at first to as much as {format_percent(max(rates), 2)}. Each was
           taken for a new visitor's outcome, so labels may be wrong.",
      late_advice
    ), "the rate itself rose, and no outcome came late", request$accept)
  }
}

# Each period's rate, if a lag between visit and success explains the `steps`
# far better than a constant rate does, and otherwise NULL. Rates may drift, so
# each period is allowed a tenth of its own on top of chance, and the lag must
# explain much more than it leaves unexplained.
find_late_rise <- function(steps, request) {
  series <- total_series(steps, request)
  time <- if (is.null(steps$period)) {
    number_within(series)
  } else {
    combine_codes(list(request$data[[request$period[[1]]]][steps$row]))
  }
  n <- count_by(steps$n, time)
  successes <- count_by(steps$successes, time)
  begun <- cumsum(n) > 0
  n <- n[begun]
  successes <- successes[begun]
  if (length(n) < 2 || sum(successes) == 0) {
    return(NULL)
  }
  misfit <- function(due) {
    middle <- (successes + due) / 2
    sum((successes - due)^2 / (1 + middle + (middle / 10)^2))
  }
  # Some succeed at once. Of the others, a share is `waiting` after each period.
  lags <- expand.grid(at_once = 0:3 / 4, waiting = 1 - 0.6^(1:8))
  lagged <- min(mapply(function(at_once, waiting) {
    later <- stats::filter(n * (1 - waiting), waiting, "recursive")
    due <- at_once * n + (1 - at_once) * as.double(later)
    misfit(due * sum(successes) / sum(due))
  }, lags$at_once, lags$waiting))
  # A rate that steps once, as in a sale. The last cut leaves it constant.
  stepped <- vapply(evenly_spaced(length(n) - 1, 50) + 1, function(cut) {
    side <- 1 + (seq_along(n) > cut)
    misfit(n * (count_by(successes, side) / pmax(count_by(n, side), 1))[side])
  }, 0)
  gain <- stepped[[length(stepped)]] - lagged
  if (gain > 14 * max(1, 2 * lagged / (length(n) - 1)) &&
    lagged < min(stepped) + 2) {
    (successes / n)[n > 0]
  }
}
