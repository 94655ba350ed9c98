# What the optimal rule against a control refuses in a trial's data, and what it
# doubts.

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
    paste(looks$arm, looks$size, looks$allowance)[looks$arm != arm]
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
    good <- looks$arm[as_label(looks$label) == "good"]
    suspect_unequal_spreads(good, trial, spec, accept)
  }
}

# An even sample of the known outcomes in these `rows`. A row of counts logs its
# mean, but stands for the ends of the range.
typical_outcomes <- function(trial, rows = TRUE) {
  outcome <- log_column(trial, "outcome")
  rows <- which(rows & !is.na(outcome))
  n <- log_column(trial, "n")[rows]
  successes <- log_column(trial, "successes")[rows]
  if (is.null(successes)) {
    return(spread_out(outcome[rows], n))
  }
  spread_out(trial$design$range, c(sum(n - successes), sum(successes)))
}

# A good label is about the means only if the arm shifts every outcome alike.
suspect_unequal_spreads <- function(good, trial, spec, accept) {
  arm <- log_column(trial, "arm")
  period <- log_column(trial, "period") %||% (0 * arm)
  for (own in good) {
    # The control may have drifted while the arm was not running.
    beside <- period %in% period[arm == own]
    sides <- lapply(c(own, which(spec$arms$control)), function(side) {
      typical_outcomes(trial, beside & arm == side)
    })
    if (spreads_differ(sides, 0.002 / spec$compared)) {
      suspect("spread", c(
        "Arm {.val {trial$arms[[own]]}} is good, but it does more than shift the
        outcome.",
        x = "Its SD is {format_number(stats::sd(sides[[1]]), 3)}, and the
          control's is {format_number(stats::sd(sides[[2]]), 3)}.",
        i = "The label says that it helps some participants. It may harm others,
          so the error rate is not guaranteed for a claim about the means."
      ), "you have allowed for that", accept)
    }
  }
}

# Brown and Forsythe's (1974) test at this `level`, of mean distances from the
# median, of which one must be 1.4 times the other. The spread of an outcome
# with two values says only what its mean does.
spreads_differ <- function(sides, level) {
  distances <- lapply(sides, function(x) abs(x - stats::median(x)))
  spread <- vapply(distances, mean, 0)
  freedom <- sum(lengths(sides)) - 2
  squares <- sum(unlist(Map(`-`, distances, spread))^2)
  error <- sqrt(squares / freedom * sum(1 / lengths(sides)))
  max(lengths(lapply(sides, unique))) > 2 && isTRUE(
    max(spread) > 1.4 * min(spread) &&
      abs(diff(spread)) > -stats::qt(level / 2, freedom) * error
  )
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
  excess <- ratio^2 / spec$rule$extend
  wide <- excess > 1.2^2 & excess > chance & (!spec$outcome$binary |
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
      i = "Use {.fn rule_deadline} with a finite {.arg range} or, in large
        samples, {.fn outcome_estimate}."
    ), "a shift is what you want to test", accept)
  }
}
