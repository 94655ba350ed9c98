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

# The `n` imported outcomes of the arms in each period, and the `control`'s.
period_sizes <- function(trial) {
  rows <- seq_len(min(trial$imported, count_rows(trial)))
  period <- log_column(trial, "period", rows) %||% rep(1L, length(rows))
  sizes <- row_sizes(trial)[rows]
  control <- is_control(trial$design, trial$arms)
  control <- control[log_column(trial, "arm", rows)]
  list(
    n = count_by(sizes * !control, period),
    control = count_by(sizes * control, period)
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
      paste0(
        " beyond the number that the control has",
        if (!is.null(trial$design$strata)) " in their stratum"
      )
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
  surprise <- if (pairs == 0 || all(alone == sizes$n)) {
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
# meets, and returns the clock that shows it, or NULL.
review_pace <- function(rows, clocks, request) {
  arms <- request$spec$arms
  for (clock in clocks) {
    cells <- tally_times(rows, clock$time, rows$period)
    # Totals that the design's split rules out get the warning about that.
    sign <- if (!any(arms$control[cells$arm])) {
      NULL
    } else if (!is.null(rows$period)) {
      find_time_gap(cells, arms)
    } else if (varies(cells$time) || !request$spec$policy$fixes_split) {
      find_lag(cells, arms)
    }
    if (!is.null(sign)) {
      suspect("period", c(
        paste(
          "Arm {.val {request$arms[sign$arm]}} and the control",
          if (varies(cells$time)) "did not run" else "may not have run",
          "together."
        ),
        x = "Going by {clock$name %||% 'the rows'}, {sign$words}.",
        x = "A change over time would pass for a difference between them.",
        i = "{suggest_period(clock$name, request$period)} Each period needs some
             of the control's rows, so round times to days or weeks."
      ), "the means are constant over time", request$accept)
      return(clock)
    }
  }
  NULL
}

# The orders in which the rows may have come: each has a `time` for every row,
# and the `name` of its column if it has one. One that follows the rows is
# trusted alone. Otherwise the last is the rows' own order, if that shows time.
find_clocks <- function(rows, request) {
  names <- names(request$times)
  trusted <- length(names) > 0 && request$times[[1]]$follows
  clocks <- lapply(if (trusted) names[[1]] else names, function(name) {
    list(name = name, time = read_times(name, rows, request))
  })
  clocks <- Filter(function(clock) !is.null(clock$time), clocks)
  if (trusted && length(clocks) > 0) {
    return(clocks)
  }
  size <- length(rows$arm)
  turns <- sum(diff(rows$arm) != 0)
  # Rows may be listed arm by arm in each stratum, and within a period in any
  # order: so there they must be many, the arms mixed, and the outcomes not
  # sorted. A file that has a previous analysis may be in any order.
  ordered <- is.null(rows[["n"]]) && is.null(request$previous)
  in_time <- ordered && if (is.null(rows$period)) {
    !are_grouped(combine_codes(c(rows["arm"], strata_of(rows, request))))
  } else {
    steps <- diff(rows$outcome)[diff(rows$period) == 0]
    periods <- max(0, rows$period)
    size > periods * max(periods, 10 * length(request$arms)) &&
      turns > size * (1 - sum((tabulate(rows$arm) / size)^2)) / 4 &&
      any(steps > 0, na.rm = TRUE) && any(steps < 0, na.rm = TRUE)
  }
  c(clocks, list(list(time = if (in_time) seq_len(size) else rep(1L, size))))
}

# The number `n` of each arm's assignments at each time, by period, arm and then
# time. A few thousand distinct times are enough.
tally_times <- function(rows, time, period = NULL) {
  n <- rows[["n"]] %||% rep(1, length(time))
  time <- as.integer(ceiling(time * min(1, 4096 / max(1, time, na.rm = TRUE))))
  keys <- list(period = period %||% 1L, arm = rows$arm, time = time)
  key <- ((keys$period - 1) * max(0, rows$arm) + rows$arm) * 8192 + time
  sorted <- order(replace(key, n == 0, NA), na.last = NA)
  last <- which(diff(c(key[sorted], Inf)) > 0)
  cells <- take_rows(keys[c(!is.null(period), TRUE, TRUE)], sorted[last])
  c(cells, list(n = diff(c(0, cumsum(n[sorted])[last]))))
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
find_lag <- function(cells, arms) {
  before <- cumsum(cells$n) - cells$n
  before <- before - before[match(cells$arm, cells$arm)]
  after <- before + cells$n
  control <- arms$control[cells$arm]
  control_by <- function(time) {
    c(0, after[control])[findInterval(time, cells$time[control]) + 1]
  }
  total <- count_by(cells$n, cells$arm)[cells$arm]
  n <- cbind(before, after)
  others <- cbind(control_by(cells$time - 1), control_by(cells$time))
  # An arm may stop partway through its last day. And a lag that is small beside
  # the outcomes' noise does no harm.
  stops <- after == total & cells$time < max(cells$time[control])
  judged <- abs(n - others) > 2 * sqrt(pmin(total, max(after[control]))) &
    before < max(after[control]) & !(cbind(FALSE, stops) & n < others)
  surprise <- imbalance(n, others) * judged
  worst <- which.max(surprise)
  if (surprise[[worst]] > surprise_bar + log(nrow(arms) - 1)) {
    list(arm = rep(cells$arm, 2)[[worst]], words = sprintf(
      "it had %s when the control had %s",
      count_of(n[[worst]], "outcome"), format_count(others[[worst]])
    ))
  }
}

# Within a period all of an arm's outcomes meet all of the control's, so their
# times must be alike. This is van Elteren's rank test.
find_time_gap <- function(cells, arms) {
  tie <- dense_ranks(cells$period * 8192 + cells$time)
  tied <- count_by(cells$n, tie)
  sizes <- count_by(cells$n, cells$period)
  rank <- (cumsum(tied) - tied / 2)[tie] - (cumsum(sizes) - sizes)[cells$period]
  cells$outcome <- rank / sizes[cells$period]
  cells <- compare_cells(cells, arms$control)
  weight <- 1 / (1 / cells$n + 1 / cells$control_n)
  total <- function(x) sum_by(weight * x, cells$arm, nrow(arms))
  z <- total(cells$mean - cells$control_mean) / sqrt(total(1 / 12))
  if (any(z^2 / 2 > surprise_bar + log(nrow(arms) - 1), na.rm = TRUE)) {
    arm <- which.max(abs(z))
    list(arm = arm, words = sprintf(
      "it came %s than the control within periods",
      if (z[[arm]] > 0) "later" else "earlier"
    ))
  }
}

# A split that is not the design's ---------------------------------------------

# Each arm is held to its share of the arms that were running with it. With no
# control an arm is judged on its own outcomes, however many the others have.
suspect_split <- function(rows, clocks, trial, request) {
  cells <- if (has_control(request$design) && request$spec$policy$fixes_split) {
    tally_times(rows, rows$period %||% clocks[[length(clocks)]]$time)
  }
  if (!varies(cells$arm)) {
    return()
  }
  arms <- request$spec$arms
  end <- max(cells$time)
  span <- running_spans(cells, arms, trial, lacks_periods(request))
  n <- cells$n *
    (cells$time >= span$from[cells$arm] & cells$time <= span$to[cells$arm])
  sizes <- count_by(n, cells$time)
  n <- count_by(n, cells$arm, nrow(arms))
  weight <- arms$weight * (span$from <= span$to)
  changes <- sum_by(c(weight, -weight), c(span$from, span$to + 1), end + 1)
  running <- cumsum(changes)[seq_len(end)]
  over_span <- function(power) {
    sums <- c(0, cumsum(ifelse(sizes > 0, sizes / running^power, 0)))
    weight^power * (sums[span$to + 1] - sums[span$from])
  }
  # The binomial count that has the same mean and variance.
  due <- over_span(1)
  share <- pmin(over_span(2) / due, 1 - 1e-9)
  surprise <- imbalance(n, pmax(due / share - n, 0), share)
  if (any(surprise > surprise_bar - 1 + log(nrow(arms) - 1), na.rm = TRUE)) {
    excess <- (n - due) / sqrt(due)
    shown <- c(which.max(excess), which.min(excess))
    shown <- sprintf(
      "%s has %s where about %s were due", quote_cell(arms$name[shown]),
      format_count(n[shown]), format_count(round(due[shown]))
    )
    suspect("split", c(
      "The arms are not split as the design has it.",
      x = "{shown[[1]]}, and {shown[[2]]}.",
      i = "Look for rows that were lost or filtered out. If that depends on the
           arm, those that remain are no fair sample."
    ), "the split was meant", request$accept)
  }
}

# The times `from` and `to` which each arm ran throughout. One that joined late
# or stopped early has only a part of its first or last period. At the very end
# that excuses only an arm with a label or at its cap, if another went on, and
# if it is not `paired` with the control's later outcomes.
running_spans <- function(cells, arms, trial, paired) {
  end <- max(cells$time)
  to <- replace(integer(nrow(arms)), cells$arm, cells$time)
  from <- replace(to + 1, rev(cells$arm), rev(cells$time))
  state <- replay(trial)$arms
  closed <- !as_label(state$label) %in% "undecided" | state$room <= 0
  at_end <- count_by(cells$n * (cells$time == end), cells$arm, nrow(arms))
  at_end <- at_end / arms$weight
  stopped <- closed & !arms$control & at_end < max(at_end[!arms$control]) &
    (end > 1 || !paired)
  list(
    from = from + (from > min(cells$time) & to > 0),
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
