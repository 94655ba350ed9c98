# A trial under the optimal rule against a control: what the engine needs beside
# the log, and its looks, p-values and bounds.

# For unpack_history() in src/r-log.c.
relabel_log <- function(trial) {
  changes <- trial$changes
  closing <- changes$new[changes$action == "close"]
  list(
    covariates = covariate_rows(trial), exceptions = look_exceptions(trial),
    before_closing = max(closing, -1, na.rm = TRUE)
  )
}

# Each row's numbers in turn. A factor gets a column for each level, in the
# order in which they appear, so that later rows add only columns that were
# zero.
covariate_rows <- function(trial) {
  columns <- lapply(logged_covariates(trial), function(x) {
    if (is.character(x)) outer(x, covariate_levels(x), "==") else x
  })
  if (length(columns) > 0) as.double(t(do.call(cbind, columns)))
}

logged_covariates <- function(trial) {
  names <- rlang::set_names(as.character(trial$design$covariates))
  lapply(names, function(name) log_column(trial, log_name(name)))
}

covariate_levels <- function(x) {
  unique(x[!is.na(x)])
}

# The columns that each covariate takes.
covariate_widths <- function(trial) {
  vapply(logged_covariates(trial), function(x) {
    if (is.character(x)) length(covariate_levels(x)) else 1
  }, 0)
}

# An arm that is stopped inside a block was not randomised over all of it, so
# the block is left out of its test should it go on. Which blocks those are must
# not depend on the order within them.
look_exceptions <- function(trial) {
  changes <- trial$changes
  stops <- which(changes$action %in% c("overrule", "pause"))
  as.double(unlist(lapply(stops, function(i) {
    overrules <- changes$action[[i]] == "overrule"
    time <- changes[[if (overrules) "old" else "time"]][[i]]
    blocks <- blocks_at(trial, time)
    forfeits <- changes$action == "forfeit" & changes$time == time &
      changes$arm %in% changes$arm[[i]]
    rows <- if (overrules) {
      blocks$first
    } else {
      cut <- pmin(changes$row[forfeits], time, na.rm = TRUE)
      period <- log_column(trial, "period")
      blocks$first[blocks$goes_on | period[blocks$first] %in% period[cut]]
    }
    if (length(rows) > 0) {
      rbind(changes$arm[[i]], if (overrules) changes$new[[i]] else 0, rows)
    }
  })))
}

# The `first` row of each stratum's latest block after so many assignments, and
# whether it `goes_on` after them. Imported periods are always whole.
blocks_at <- function(trial, time) {
  period <- log_column(trial, "period")
  rows <- setdiff(seq_len(min(time, length(period))), seq_len(trial$imported))
  stratum <- log_column(trial, "stratum")[rows] %||% rep(1, length(rows))
  latest <- period[rows[!duplicated(stratum, fromLast = TRUE)]]
  list(
    first = match(latest, period), goes_on = latest %in% period[-seq_len(time)]
  )
}

# See goodarm_looks() in src/r-looks.c.
look_inference <- function(trial, bounds = FALSE) {
  replay_by(function(x, y) .Call(C_looks, x, y), trial, list(bounds = bounds))
}

count_looks <- function(trial) {
  max(replay(trial)$looks$round, 0)
}

# A row for each look at each arm. `size` counts the arm's places, and `n` and
# `n_control` the outcomes compared. The estimates are from all looks so far,
# within blocks and after any covariates. `power` is the conditional power at
# the target. That, `z` and the boundaries are by the normal approximation; the
# `label` follows from the `wealth`, which is bad below `futile`.
look_table <- function(trial) {
  spec <- specify_trial(trial)
  looks <- replay(trial)$looks
  threshold <- spec$arms$threshold[looks$arm]
  error <- looks$sd / sqrt(looks$information)
  z <- looks$effect / error
  last <- which(looks$last == 1)
  looks$efficacy[last] <- last_boundary(looks, spec)[last]
  looks$futility[last] <- looks$efficacy[last]
  new_table(
    arm = trial$arms[looks$arm], look = looks$round, time = looks$time,
    size = looks$size, n = looks$n, n_control = looks$n_control,
    difference = as_difference(looks$effect, threshold, spec),
    sd = looks$sd * abs(relabel_unit(spec)), z = replace(z, is.nan(z), NA),
    z_efficacy = looks$efficacy, z_futility = looks$futility,
    efficacy = as_difference(looks$efficacy * error, threshold, spec),
    futility = as_difference(looks$futility * error, threshold, spec),
    wealth = looks$wealth, futile = looks$futile, power = looks$power,
    last = looks$last == 1, label = as_label(looks$label)
  )
}

# The z that each look needs if it is the last: its own outcomes must be
# significant at the level of the wealth before it. After an early close that is
# far from the planned boundary.
last_boundary <- function(looks, spec) {
  before <- function(x, first) {
    lagged <- stats::ave(x, looks$arm, FUN = function(x) c(NA, x[-length(x)]))
    ifelse(is.na(lagged), first, lagged)
  }
  earlier <- before(looks$information, 0)
  wealth <- before(looks$wealth, spec$arms$alpha[looks$arm])
  z <- (before(looks$effect, 0) * earlier / looks$sd -
    stats::qnorm(wealth) * sqrt(looks$information - earlier)) /
    sqrt(looks$information)
  replace(z, looks$information == earlier, NA)
}

# Rounding must not carry a p-value across delta.
relabel_p_values <- function(trial, spec, state) {
  p <- spec$compared * look_inference(trial)$p_value
  delta <- spec$delta
  good <- as_label(state$arms$label) == "good"
  ifelse(good, pmin(p, delta), pmin(pmax(p, delta * (1 + 1e-9)), 1))
}

# For rates the test gives bounds on the odds ratio. They become differences at
# the control's rate, as far as it is known.
relabel_limits <- function(trial, spec, state) {
  arms <- look_inference(trial, bounds = TRUE)
  limits <- cbind(arms$good, arms$bad)
  if (spec$outcome$binary && is.null(spec$covariates)) {
    rates <- stats::plogis(stats::qlogis(arms$rate) + limits)
    limits <- ifelse(is.finite(limits), rates - arms$rate, limits)
  }
  limits <- to_contrast(as_difference(limits, 0, spec), spec)
  if (is_bounded(spec)) {
    limits <- pmin(pmax(limits, 0), 1)
  }
  limits <- from_contrast(limits, spec)
  # Futility is no test, so a bad label says nothing of a bound.
  cbind(agree_with_labels(limits, spec, state)[, 1], limits[, 2])
}

# Checks -----------------------------------------------------------------------

check_relabel_trial <- function(trial, spec, call) {
  if (any(is_lost(trial))) {
    check_can_lose(spec, "An outcome is lost.", call)
  }
  check_covariate_widths(trial, call)
  check_relabel_sizes(trial, spec, call)
}

check_covariate_widths <- function(trial, call) {
  widths <- covariate_widths(trial)
  if (sum(widths) > most_covariate_columns) {
    fail("limit", c(
      "The covariates need {sum(widths)} slopes, and the most is
      {most_covariate_columns}.",
      i = "{.field {names(which.max(widths))}} takes {max(widths)}. Text takes
        one for each value: merge rare ones, or make the column numeric."
    ), call = call)
  }
}

# An arm that goes on must not undo a look that another has had since it
# stopped.
check_looks_stand <- function(before, after, arm, call) {
  others <- function(trial) {
    looks <- replay(trial)$looks
    paste(looks$arm, looks$size, looks$wealth)[looks$arm != arm]
  }
  if (!all(others(before) %in% others(after))) {
    fail("guarantee", c(
      "The futility of {.val {before$arms[[arm]]}} can't be overruled now.",
      x = "That would change a look that other arms have had since.",
      i = "If some of its outcomes are pending, record them and try again."
    ), call = call)
  }
}

# Measurements are relabelled one by one, and rates a period at a time.
check_relabel_sizes <- function(trial, spec, call) {
  sizes <- log_column(trial, "n")
  if (is.null(sizes)) {
    return(invisible())
  }
  if (!spec$outcome$binary && sum(sizes) > 5e6) {
    fail("limit", c(
      "The optimal rule can relabel at most 5,000,000 measurements, not
      {format_count(sum(sizes))}.",
      i = "If the outcomes are binary, leave {.arg sd} out of the design. If
        not, use {.fn rule_deadline}."
    ), call = call)
  }
  periods <- rowsum(sizes, log_column(trial, "period") %||% (0 * sizes))
  if (any(periods > 1e9)) {
    fail("limit", c(
      "The optimal rule can relabel at most a billion outcomes in one period.",
      i = "Give shorter periods, or use {.fn rule_deadline}."
    ), call = call)
  }
}

# After outcomes have come in. `since` is the number of looks before them.
review_looks <- function(trial, accept, call, since = 0) {
  spec <- specify_trial(trial)
  check_relabel_trial(trial, spec, call)
  looks <- list2DF(replay(trial)$looks)
  if (any(looks$gave_up == 1)) {
    fail("limit", c(
      "The outcomes vary too much more than the design expects for a look of
      this size to be relabelled.",
      i = "Check {.arg {if (spec$outcome$binary) 'baseline' else 'sd'}} and the
        outcomes' units."
    ), call = call)
  }
  latest <- !duplicated(looks$arm, fromLast = TRUE)
  looks <- looks[latest & looks$round > since, ]
  suspect_spread(looks, spec, accept)
  if (any(spec$arms$threshold[looks$arm] != 0)) {
    review_ties(trial, accept, call)
  }
  if (!spec$outcome$binary) {
    good <- looks[as_label(looks$label) == "good", ]
    suspect_unequal_spreads(good, trial, spec, accept)
  }
}

# An even sample of the arms' known outcomes. A row of counts logs its mean, but
# stands for the ends of the range.
typical_outcomes <- function(trial, arms = seq_along(trial$arms)) {
  outcome <- log_column(trial, "outcome")
  rows <- which(log_column(trial, "arm") %in% arms & !is.na(outcome))
  n <- log_column(trial, "n")[rows]
  successes <- log_column(trial, "successes")[rows]
  if (is.null(successes)) {
    return(spread_out(outcome[rows], n))
  }
  spread_out(trial$design$range, c(sum(n - successes), sum(successes)))
}

# Relabelling pools the two sides' variances, which understates the error of a
# difference in means if the smaller side varies more. This finds the `good`
# looks that would not have met their boundary with the variances kept apart.
suspect_unequal_spreads <- function(good, trial, spec, accept) {
  variance_of <- function(arm) stats::var(typical_outcomes(trial, arm))
  for (i in seq_len(nrow(good))) {
    look <- good[i, ]
    n <- c(look$n, look$n_control)
    variance <- vapply(c(look$arm, which(spec$arms$control)), variance_of, 0)
    inflation <- sum(variance * rev(n)) / sum(variance * n)
    z <- look$effect * sqrt(look$information / inflation) / look$sd
    if (isTRUE(inflation > 1.5 && z < look$efficacy)) {
      suspect("spread", c(
        "Arm {.val {trial$arms[[look$arm]]}} is good, but its mean may be no
        better than the control's.",
        x = "Its SD is {format_number(sqrt(variance[[1]]), 3)} and the control's
          {format_number(sqrt(variance[[2]]), 3)}, on unequal numbers.",
        i = "The label says that it helps some participants. It may harm
          others."
      ), "that is all that you claim", accept)
    }
  }
}

# The SD must be a fifth above the guess, or so far below it as to suggest the
# wrong units, and by more than chance explains. The freedom is that of pairs,
# which have least.
suspect_spread <- function(looks, spec, accept) {
  guess <- vapply(spec$boundaries, `[[`, 0, "sd")[spec$arms$setting[looks$arm]]
  freedom <- pmax((looks$n + looks$n_control) / 2 - 1, 1)
  chance <- stats::qchisq(0.002, freedom, lower.tail = FALSE) / freedom
  ratio <- looks$sd / guess
  events <- freedom * guess^2
  wide <- ratio > 1.2 & ratio^2 > chance & (!spec$outcome$binary |
    stats::ppois(events * ratio^2, events, lower.tail = FALSE) < 0.002)
  narrow <- ratio < 0.2 & if (spec$outcome$binary) {
    !is.null(spec$baseline) & stats::ppois(events * ratio^2, events) < 0.002
  } else {
    stats::pchisq(freedom * ratio^2, freedom) < 0.002
  }
  doubtful <- which(wide | narrow)
  if (length(doubtful) > 0) {
    worst <- doubtful[[which.max(ratio[doubtful])]]
    sds <- c(looks$sd[[worst]], guess[[worst]]) * abs(relabel_unit(spec))
    suspect("spread", c(
      sprintf(
        "The outcomes' SD%s is %s, where the design guessed %s.",
        if (is.null(spec$covariates)) "" else " after covariates",
        format_number(sds[[1]], 3), format_number(sds[[2]], 3)
      ),
      i = if (ratio[[worst]] > 1) {
        "The type I error holds, but the power is less than planned: an arm at
        the target may well stop for futility."
      } else if (spec$outcome$binary) {
        "The rates are far from {.arg baseline}. Check that the successes are
        counts, and not percentages."
      } else {
        "Check their units. They are rounded to suit the guess, so a real
        difference may be missed."
      }
    ), "you have allowed for that", accept)
  }
}

# If all the outcomes are equal, four in each arm rule out any margin. So few
# on a short scale may look binary by chance, and a refusal halts a trial.
review_ties <- function(trial, accept, call) {
  outcomes <- typical_outcomes(trial)
  if (length(outcomes) >= 20) {
    why <- "The design has an {.arg sd}, but these outcomes are binary."
    check_can_shift(outcomes, specify_trial(trial), why, call)
  }
  tied <- tabulate(match(outcomes, outcomes), 1 + length(outcomes))
  if (max(tied) >= max(length(outcomes) / 2, 4)) {
    suspect("skew", c(
      "{format_percent(max(tied) / length(outcomes))} of the outcomes are
      {format_number(outcomes[[which.max(tied)]], 7)}, so a treatment can't
      simply shift them.",
      x = "The optimal rule tests a threshold other than 0 as a shift. Its
        labels can then be wrong about the means far more often than the design
        allows.",
      i = "Use {.fn rule_deadline} with a finite {.arg range}."
    ), "a shift is what you want to test", accept)
  }
}

# Data with no periods ---------------------------------------------------------

# Each look's rows are one period, which ends where an open arm reaches the size
# that it is heading for. That must be where src/looks.c holds the look: one
# that fell at the end of the data would move as they grew. `labelled` has the
# look at which each arm closed. With `final`, the look at the cap takes all the
# rest. A file that lists its arms one after another is dealt out in the
# design's ratio.
look_periods <- function(arm, spec, final, labelled = NULL) {
  turn <- seq_along(arm)
  if (!anyDuplicated(rle(arm)$values)) {
    turn <- number_within(arm) / spec$arms$weight[arm]
  }
  tested <- which(!spec$arms$control)
  turns <- split(turn, factor(arm, tested))
  tables <- searched_boundaries(spec)[spec$arms$setting[tested]]
  sizes <- lapply(tables, `[[`, "size")
  labelled <- labelled[tested] %||% Inf
  heading <- rep(1, length(tested))
  ends <- double()
  repeat {
    aim <- unlist(Map(`[`, sizes, heading))
    open <- !is.na(aim) & labelled > length(ends)
    # Futility may yet be overruled.
    open <- if (any(open)) open else !is.na(aim)
    end <- min(unlist(Map(`[`, turns, aim))[open], Inf, na.rm = TRUE)
    at_cap <- (heading == lengths(sizes) & aim == aim[open][1])[open]
    if (end == Inf || final && all(at_cap)) {
      return(findInterval(turn, ends, left.open = TRUE) + 1L)
    }
    ends <- c(ends, end)
    heading <- unlist(Map(function(size, heading, turns) {
      places <- findInterval(end, turns)
      stands_in <- heading < length(size) &&
        places > mean(c(0, size)[heading + 0:1])
      max(heading + stands_in, findInterval(places, size) + 1)
    }, sizes, heading, turns))
  }
}

# For each arm, the look that gave its label, or Inf.
labelling_looks <- function(trial) {
  looks <- replay(trial)$looks
  ends <- as_label(looks$label) != "undecided"
  replace(rep(Inf, length(trial$arms)), looks$arm[ends], looks$round[ends])
}
