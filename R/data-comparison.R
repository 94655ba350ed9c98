# Whether arms and their control can be compared: what each has in a period,
# whether they ran together, and whether they are split as designed.

lacks_periods <- function(request) {
  has_control(request$design) && is.null(request$period)
}

# Whether arms meet only the control's outcomes of their own period. Imported
# rows with no periods are paired by their number, however far apart they were.
compared_in_time <- function(trial) {
  trial$imported == 0 || !is.null(trial$periods)
}

# Imported periods have names, and later ones their numbers.
name_periods <- function(trial, codes) {
  if (is.null(trial$periods)) {
    return(codes)
  }
  names <- trial$periods[codes]
  ifelse(is.na(names), as.character(codes), names)
}

# A row for each arm but the control in each period where it has known outcomes:
# their number `n` and `mean`, and the `control_n` and `control_mean` there.
period_cells <- function(trial) {
  names <- rlang::set_names(c("arm", "period", "outcome"))
  rows <- lapply(names, log_column, trial = trial)
  rows$n <- row_sizes(trial)
  rows <- take_rows(rows, !is.na(rows$outcome) & rows$n > 0)
  compare_cells(rows, is_control(trial$design, trial$arms))
}

compare_cells <- function(rows, control) {
  arms <- length(control)
  key <- ((rows$period %||% 1) - 1) * arms + rows$arm - 1
  cells <- unique(key)
  cell <- match(key, cells)
  n <- sum_by(rows$n, cell, length(cells))
  mean <- sum_by(rows$n * rows$outcome, cell, length(cells)) / n
  arm <- cells %% arms + 1
  partner <- match(cells - arm + match(TRUE, control), cells)
  new_table(
    period = cells %/% arms + 1, arm = arm, n = n, mean = mean,
    control_n = n[partner], control_mean = mean[partner]
  )[!control[arm], ]
}

# Each period counts as its number of pairs, as it does in the evidence.
period_differences <- function(trial) {
  cells <- period_cells(trial)
  cells <- cells[!is.na(cells$control_n), ]
  pairs <- pmin(cells$n, cells$control_n)
  total <- function(x) sum_by(x, cells$arm, length(trial$arms))
  difference <- total(pairs * (cells$mean - cells$control_mean)) / total(pairs)
  replace(difference, is.nan(difference), NA)
}

# The `n` imported outcomes of the arms in each period, and the `control`'s.
period_sizes <- function(trial) {
  rows <- seq_len(min(trial$imported, count_rows(trial)))
  period <- log_column(trial, "period", rows) %||% rep(1L, length(rows))
  sizes <- row_sizes(trial)[rows]
  control <- is_control(trial$design, trial$arms)
  control <- control[log_column(trial, "arm", rows)]
  list(
    n = sum_by(sizes * !control, period, max(period)),
    control = sum_by(sizes * control, period, max(period))
  )
}

# A sentence on the imported outcomes that have no control beside them, or NULL.
describe_unmatched <- function(trial) {
  sizes <- if (has_control(trial$design) && trial$imported > 0) {
    period_sizes(trial)
  }
  alone <- which(sizes$n > 0 & sizes$control == 0)
  if (length(alone) == 0) {
    return(NULL)
  }
  sprintf(
    "No control to compare with, and so no evidence: %s%s.",
    count_of(sum(sizes$n[alone]), "outcome"),
    if (is.null(trial$periods)) {
      " beyond the number that the control has"
    } else {
      paste(
        if (length(alone) == 1) " in period" else " in periods",
        join_words(describe_each(name_periods(trial, alone)), most = 5)
      )
    }
  )
}

# Simple randomisation leaves a small period without a control now and then,
# and the control a little short of an arm.
suspect_unmatched <- function(trial, accept) {
  if (!has_control(trial$design) || trial$imported == 0) {
    return()
  }
  sizes <- period_sizes(trial)
  alone <- sizes$n * (sizes$control == 0)
  pairs <- sum(sizes$control)
  surprise <- if (pairs == 0) {
    Inf
  } else if (is.null(trial$periods)) {
    beyond <- sum(alone > 0)
    imbalance(pairs + beyond, pairs) - log(length(trial$arms) - 1)
  } else if (sum(alone) > sum(sizes$n) / 2) {
    Inf
  } else {
    odds <- pairs / (sum(sizes$n) - max(alone))
    max(alone) * log1p(odds) - log(length(alone))
  }
  if (any(alone > 0) && surprise > surprise_bar) {
    suspect("control", c(
      "{describe_unmatched(trial)}",
      i = "They count only in the arms' plain means. Check that no rows of
        {.val {trial$design$control}} are missing."
    ), "none are", accept)
  }
}

# The log likelihood ratio against a split in which `n` has this `share`.
imbalance <- function(n, others, share = 0.5) {
  (n + others) * divergence(n / pmax(n + others, 1), share)
}

# Chance passes it in about 1 of 3,000 single tests, or 1 of 400 running ones.
surprise_bar <- 6.5

# Arms that did not run together -----------------------------------------------

# Warns of an arm that ran at other times than the control's outcomes that it
# meets. Returns NULL if there is none, and else each row's place of `arrival`.
review_pace <- function(rows, request) {
  paired <- is.null(rows$period)
  for (clock in find_clocks(rows, request)) {
    timed <- list(
      arm = rows$arm, n = rows[["n"]] %||% rep(1, length(rows$arm)),
      period = rows$period, time = clock$time
    )
    timed <- take_rows(timed, which(!is.na(timed$time) & timed$n > 0))
    if (!any(request$spec$arms$control[timed$arm])) {
      next
    }
    # Totals that the design's split rules out get the warning about that.
    sign <- if (!paired) {
      find_time_gap(timed, clock, request$spec$arms)
    } else if (varies(timed$time) || !request$spec$policy$fixes_split) {
      find_lag(timed, clock, request$spec$arms)
    }
    if (!is.null(sign)) {
      suspect("period", c(
        "Arm {.val {request$arms[sign$arm]}} and the control
         {if (varies(timed$time)) 'did' else 'may'} not
         {if (varies(timed$time)) 'run' else 'have run'} together.",
        x = "{sign$words}",
        x = "A change over time would pass for a difference between them.",
        i = "{suggest_period(c(clock$name, names(request$times)), request$period)}
             Each period needs some of the control's rows, so round times to
             days or weeks."
      ), "the means are constant over time", request$accept)
      return(list(arrival = if (varies(timed$time)) order(order(clock$time))))
    }
  }
  NULL
}

# The orders in which the rows may have come: each has a `time` for every row,
# and the `name` of its column if it has one. One that follows the rows is
# trusted alone. Rows that are listed arm by arm have no order between arms.
find_clocks <- function(rows, request) {
  names <- names(request$times)
  trusted <- length(names) > 0 && request$times[[1]]$follows
  clocks <- lapply(if (trusted) names[[1]] else names, function(name) {
    list(name = name, time = read_times(name, rows, request))
  })
  clocks <- Filter(function(clock) !is.null(clock$time), clocks)
  if (is.null(rows$period) && !(trusted && length(clocks) > 0)) {
    stacked <- !anyDuplicated(rle(rows$arm)$values) || !is.null(rows[["n"]])
    time <- if (stacked) rep(1L, length(rows$arm)) else seq_along(rows$arm)
    clocks <- c(clocks, list(list(time = time)))
  }
  clocks
}

suggest_period <- function(names, period = NULL) {
  if (length(names) == 0) {
    "Name the column that holds each row's day or cohort in `period`."
  } else {
    period <- c(names[[1]], period)
    code <- if (length(period) > 1) "c(%s)" else "%s"
    code <- sprintf(code, toString(describe_each(period)))
    paste0("To compare like with like, set `period = ", code, "`.")
  }
}

# An arm's i-th outcome meets the control's i-th, so the two must keep pace as
# under a fair coin for as long as the arm goes on. Their counts are compared
# just before and just after each of the arm's times.
find_lag <- function(rows, clock, arms) {
  rows <- take_rows(rows, order(rows$arm, rows$time))
  rows$so_far <- cumsum(rows$n)
  rows <- take_rows(rows, c(diff(rows$arm) != 0 | diff(rows$time) != 0, TRUE))
  before <- c(0, rows$so_far)[seq_along(rows$arm)]
  start <- before[match(rows$arm, rows$arm)]
  rows$so_far <- rows$so_far - start
  control <- take_rows(rows, arms$control[rows$arm])
  control_by <- function(time) {
    c(0, control$so_far)[findInterval(time, control$time) + 1]
  }
  total <- replace(numeric(nrow(arms)), rows$arm, rows$so_far)[rows$arm]
  controls <- max(control$so_far)
  n <- c(before - start, rows$so_far)
  others <- c(control_by(rows$time - 1), control_by(rows$time))
  # An arm may stop partway through its last day. And a lag that is small beside
  # the outcomes' noise does no harm.
  stops <- rows$so_far == total & rows$time < max(control$time)
  judged <- which(
    abs(n - others) > 2 * sqrt(pmin(total, controls)) &
      before - start < controls & !(c(logical(length(stops)), stops) & n < others)
  )
  surprise <- imbalance(n[judged], others[judged])
  if (any(surprise > surprise_bar + log(nrow(arms) - 1))) {
    worst <- judged[[which.max(surprise)]]
    list(arm = rep(rows$arm, 2)[[worst]], words = sprintf(
      if (varies(rows$time)) {
        paste("In the order of %3$s, it had %1$s when the control had %2$s.")
      } else {
        "It has %1$s to the control's %2$s, and nothing in %3$s shows when."
      },
      count_of(n[[worst]], "outcome"), format_count(others[[worst]]),
      clock$name %||% "the rows"
    ))
  }
}

# Within a period all of an arm's outcomes meet all of the control's, so their
# times must be alike. This is van Elteren's rank test.
find_time_gap <- function(rows, clock, arms) {
  rows <- take_rows(rows, order(rows$period, rows$time))
  tie <- cumsum(c(TRUE, diff(rows$period) != 0 | diff(rows$time) != 0))
  tied <- sum_by(rows$n, tie, max(tie))
  sizes <- sum_by(rows$n, rows$period, max(rows$period))
  earlier <- (cumsum(tied) - tied / 2)[tie] - (cumsum(sizes) - sizes)[rows$period]
  rows$outcome <- earlier / sizes[rows$period]
  cells <- compare_cells(rows, arms$control)
  cells <- cells[!is.na(cells$control_n), ]
  weight <- 1 / (1 / cells$n + 1 / cells$control_n)
  total <- function(x) sum_by(weight * x, cells$arm, nrow(arms))
  z <- total(cells$mean - cells$control_mean) / sqrt(total(1 / 12))
  if (any(z^2 / 2 > surprise_bar + log(nrow(arms) - 1), na.rm = TRUE)) {
    arm <- which.max(abs(z))
    list(arm = arm, words = sprintf(
      "Within periods, its outcomes are %s in %s than the control's.",
      if (z[[arm]] > 0) "later" else "earlier", clock$name
    ))
  }
}

# A split that is not the design's ---------------------------------------------

# Each arm is held to its share of the arms that were running with it.
suspect_split <- function(rows, trial, request) {
  if (!request$spec$policy$fixes_split || "split" %in% request$accept) {
    return()
  }
  arms <- request$spec$arms
  # The last clock is the one that the rows follow.
  time <- rows$period %||% rev(find_clocks(rows, request))[[1]]$time
  rows <- list(
    arm = rows$arm, n = rows[["n"]] %||% rep(1, length(time)), time = time
  )
  rows <- take_rows(rows, which(rows$n > 0 & !is.na(time)))
  if (!varies(rows$arm)) {
    return()
  }
  rows <- take_rows(rows, order(rows$time))
  span <- running_spans(rows, arms, trial)
  rows <- take_rows(
    rows, rows$time >= span$from[rows$arm] & rows$time <= span$to[rows$arm]
  )
  times <- max(time, na.rm = TRUE)
  weight <- arms$weight * (span$from <= span$to)
  running <- cumsum(sum_by(
    c(weight, -weight), c(span$from, span$to + 1), times + 1
  ))[seq_len(times)]
  sizes <- sum_by(rows$n, rows$time, times)
  over_span <- function(power) {
    sums <- c(0, cumsum(ifelse(sizes > 0, sizes / running^power, 0)))
    weight^power * (sums[span$to + 1] - sums[span$from])
  }
  # The binomial count that has the same mean and variance.
  n <- sum_by(rows$n, rows$arm, nrow(arms))
  expected <- over_span(1)
  share <- over_span(2) / expected
  surprise <- imbalance(n, pmax(expected / share - n, 0), share)
  surprise[which(share > 1 - 1e-9)] <- 0
  if (any(surprise > surprise_bar - 1 + log(sum(n > 0) - 1), na.rm = TRUE)) {
    short <- which.min((n - expected) / sqrt(expected))
    over <- which.max((n - expected) / sqrt(expected))
    shown <- c(over, short)
    even <- !varies(arms$weight)
    suspect("split", c(
      "The arms are not split {if (even) 'evenly' else 'in the ratio'}, as the
       design has it.",
      x = "{.val {arms$name[over]}} has {format_count(n[over])} against
           {format_count(n[short])} for {.val {arms$name[short]}}, where about
           {format_count(round(expected[shown]))} were due.",
      i = "Look for rows that were lost or filtered out. If that depends on the
           arm, those that remain are no fair sample."
    ), "the split was meant", request$accept)
  }
}

# The times `from` and `to` which each arm ran throughout. One that joined late
# or stopped early has only a part of its first or last period. At the very end
# that excuses only an arm with a label or at its cap, if another went on.
running_spans <- function(rows, arms, trial) {
  end <- max(rows$time)
  to <- replace(integer(nrow(arms)), rows$arm, rows$time)
  from <- replace(to + 1, rev(rows$arm), rev(rows$time))
  state <- replay(trial)$arms
  closed <- !as_label(state$label) %in% "undecided" | state$room <= 0
  at_end <- sum_by(rows$n * (rows$time == end), rows$arm, nrow(arms))
  at_end <- at_end / arms$weight
  stopped <- closed & !arms$control & at_end < max(at_end[!arms$control])
  list(
    from = pmin(from + (from > rows$time[[1]] & to > 0), end + 1),
    to = pmax(to - (to < end | stopped), 0)
  )
}

# A mean in place of a difference ----------------------------------------------

# With a control the threshold is a difference, but a mean is easily typed in
# its place. Every arm then ends bad.

# The sizes of the thresholds that ask for a gain over a control, if the range
# has a natural zero to measure the control's mean from.
required_gains <- function(design) {
  better <- if (design$direction == "higher") 1 else -1
  gains <- better * design$threshold
  gains[gains > 0 & has_control(design) & design$range[[1]] == 0]
}

rivals_mean <- function(gain, mean) {
  isTRUE(mean > 0 && gain >= 0.75 * mean - 1e-12)
}

suspect_difference <- function(design, mean, accept) {
  gain <- max(0, required_gains(design))
  if (gain > 0 && rivals_mean(gain, mean)) {
    suspect("scale", c(
      "{.arg threshold} looks like a mean, not a difference from the control.",
      x = "The control's mean is {format_number(mean, 3)}, and an arm must beat
           it by {format_setting(gain)} to be good.",
      i = "With a control, {.arg threshold} and {.arg target} are the arm's mean
           minus the control's. {.code threshold = 0} tests superiority."
    ), "you mean that difference", accept)
  }
}

suspect_planned_differences <- function(problems, accept) {
  for (problem in problems) {
    means <- problem$instance$means
    control <- is_control(problem$design, names(means))
    suspect_difference(problem$design, unname(means[control]), accept)
  }
}

# Stays silent until the data rule out a control's mean of twice the gain.
suspect_observed_difference <- function(trial, accept) {
  design <- trial$design
  gains <- required_gains(design)
  if (length(gains) == 0) {
    return(invisible())
  }
  control <- gai_labels(trial)[is_control(design, trial$arms), ]
  highest <- if (is_bounded(design)) {
    top <- design$range[[2]]
    wins <- control$n * min(control$mean / top, 1)
    top * stats::qbeta(0.995, wins + 1, control$n - wins)
  } else {
    control$mean + stats::qnorm(0.995) * design$sd / sqrt(control$n)
  }
  if (isTRUE(highest < 2 * max(gains))) {
    suspect_difference(design, control$mean, accept)
  }
}
