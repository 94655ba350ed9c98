# What outcome_estimate() doubts in a trial's data.

review_estimates <- function(trial, spec, accept) {
  rows <- estimate_statistics(trial, spec)
  looks <- replay(trial)$looks
  # An arm that has had no look is judged on its latest row.
  latest <- rows[rows$row %in% looks$row | !rows$arm %in% looks$arm, ]
  latest <- latest[!duplicated(latest$arm, fromLast = TRUE), ]
  caution_skipped_rows(rows, trial)
  if (is.null(rows[["se"]])) {
    caution_constant_outcomes(latest, trial)
    suspect_unmatched_periods(rows, trial, accept)
    suspect_moving_split(rows, trial, accept)
    suspect_late_totals(trial, spec, accept)
    suspect_varying_periods(trial, spec, accept)
  }
  latest <- latest[latest$arm %in% looks$arm | !spec$rule$decides, ]
  suspect_small_samples(latest, trial, spec, accept)
  suspect_guessed_sd(latest, spec, accept)
  if (spec$rule$decides) {
    suspect_maturing(rows, trial, accept)
  }
}

caution_skipped_rows <- function(rows, trial) {
  most <- stats::ave(rows$information, rows$arm, FUN = cummax)
  most <- most[earlier_rows(rows$arm)]
  skipped <- which(rows$information <= most)
  if (length(skipped) == 0) {
    return(invisible())
  }
  first <- skipped[[1]]
  where <- name_rows(log_column(trial, "source", rows$row[skipped]))
  caution("information", if (is.null(rows[["se"]])) {
    c(
      sprintf("No look is held at %s, where the sizes have not grown.", where),
      i = "Outcomes that changed there count once more participants have come."
    )
  } else {
    c(
      sprintf(
        "No look is held at %s, where the standard error has not fallen.", where
      ),
      x = sprintf(
        "For {.val {trial$arms[rows$arm[first]]}} it goes from %s to %s.",
        format_number(rows$se[first] * sqrt(rows$information / most)[first]),
        format_number(rows$se[first])
      ),
      i = "Each estimate must come from all the data so far. Check the order of
        the periods, too."
    )
  })
}

caution_constant_outcomes <- function(latest, trial) {
  spread <- latest$own.variance + (latest[["control.variance"]] %||% 0)
  flat <- which(spread == 0)
  if (length(flat) > 0) {
    caution("information", c(
      "The outcomes of {.val {trial$arms[latest$arm[flat]]}} have an SD of 0, so
      there is no standard error and no look.",
      i = "For rates, give {.arg successes} and {.arg n}."
    ))
  }
}

suspect_unmatched_periods <- function(rows, trial, accept) {
  log <- whole_log(trial)
  own <- !is_control(trial$design, trial$arms)[log$arm]
  looks <- paste(rows$arm, rows$round)
  alone <- own & !paste(log$arm, log$period) %in% looks
  if (any(alone)) {
    suspect("control", c(
      "The control has no row for the period of
      {name_rows(log$source[alone])}.",
      i = "An arm is compared with the control only in periods that both have."
    ), "none is missing", accept)
  }
}

# Totals to date can't be compared within periods.
suspect_moving_split <- function(rows, trial, accept) {
  if (is.null(rows[["control.n"]]) || is.null(log_column(trial, "n_so_far"))) {
    return(invisible())
  }
  last <- nrow(rows) + 1 - match(rows$arm, rev(rows$arm))
  n <- rows$own.n + rows$control.n
  share <- rows$own.n / n
  gap <- abs(share - share[last])
  moved <- which(gap > 0.02 + 4 * sqrt(share[last] * (1 - share[last]) / n))
  if (length(moved) > 0) {
    at <- moved[[which.max(gap[moved])]]
    suspect("split", c(
      "The split between {.val {trial$arms[rows$arm[at]]}} and the control has
      changed over time.",
      x = sprintf(
        "The arm's share of the two goes from %s to %s. In totals to date, a
        drift or a delay then passes for a difference.",
        format_percent(share[at], 2), format_percent(share[last[at]], 2)
      ),
      i = "Give each period's own rows, or start again from the change."
    ), "the means are constant, and no outcome came late", accept)
  }
}

# An arm that joined late would meet controls from before its time.
suspect_late_totals <- function(trial, spec, accept) {
  log <- whole_log(trial)
  if (!has_control(spec) || is.null(log[["n_so_far"]])) {
    return(invisible())
  }
  began <- log$period[match(seq_along(trial$arms), log$arm)]
  late <- trial$arms[which(began > began[spec$arms$control])]
  if (length(late) > 0) {
    suspect("split", c(
      "The totals of {.val {late}} begin later than the control's.",
      x = "Totals to date then include controls from before the arm joined, so
        a drift passes for a difference.",
      i = "Give each period's own rows."
    ), "all the arms enrolled from the start", accept)
  }
}

# The optimal rule's boundaries count on each look adding only new participants.
suspect_maturing <- function(rows, trial, accept) {
  if (is.null(rows[["own.n"]]) || is.null(log_column(trial, "n_so_far"))) {
    return(invisible())
  }
  first <- rows[match(rows$arm, rows$arm), ]
  variance <- ifelse(
    rows$are_rates, rows$own.mean * (1 - rows$own.mean), rows$own.variance
  )
  rise <- rows$own.mean - 1.1 * first$own.mean
  at <- which(first$own.mean > 0 & rise > 4 * sqrt(variance / first$own.n))
  if (length(at) > 0) {
    at <- max(at)
    suspect("late", c(
      "Earlier participants' outcomes seem to go on growing.",
      x = "The running mean of {.val {trial$arms[rows$arm[at]]}} rises from
        {format_number(first$own.mean[at])} to
        {format_number(rows$own.mean[at])}. The optimal rule's boundaries do not
        allow for that, so neither error is as planned.",
      i = "Use {.fn rule_portfolio}."
    ), "the mean itself rose, and no outcome came late", accept)
  }
}

# With no control, the standard error takes each period to be like the others.
suspect_varying_periods <- function(trial, spec, accept) {
  log <- whole_log(trial)
  if (has_control(spec) || !is.null(log[["n_so_far"]])) {
    return(invisible())
  }
  total <- function(x) sum_by(x, log$arm, length(trial$arms))
  mean <- total(log$n * log$outcome) / total(log$n)
  freedom <- tabulate(log$arm, length(mean)) - 1
  variance <- if (is.null(log[["sd"]])) {
    mean * (1 - mean)
  } else {
    total((log$n - 1) * log$sd^2) / total(log$n - 1)
  }
  times <- total(log$n * (log$outcome - mean[log$arm])^2) / variance / freedom
  tested <- which(freedom > 0 & total(log$n - 1) > 0 & times > 1.25)
  chance <- stats::pf(
    times[tested], freedom[tested], total(log$n - 1)[tested],
    lower.tail = FALSE
  )
  if (any(chance < 5e-4 / length(mean))) {
    worst <- tested[[which.min(chance)]]
    suspect("variation", c(
      paste(
        "The periods of arm {.val {trial$arms[worst]}} vary",
        format_number(signif(times[worst], 2)),
        "times as much as chance allows."
      ),
      x = "Its standard error is then too small.",
      i = "Take each lot or day as one outcome: give a table of just
        {.field arm} and {.field outcome}, which is its rate or mean."
    ), "you know that the mean is constant", accept)
  }
}

least_sample <- 20

suspect_small_samples <- function(latest, trial, spec, accept) {
  small <- latest$sample < least_sample
  skewed <- is_skewed(latest, trial, spec)
  at <- match(TRUE, small | skewed)
  if (is.na(at)) {
    return(invisible())
  }
  look <- latest[at, ]
  side <- if (has_control(spec)) " on the smaller side"
  why <- if (!small[[at]]) {
    "has an SD far above its mean. If its outcomes can't be negative, they are
    too skewed for so few to show that the mean is low"
  } else if (!is.null(look[["se"]]) && is.null(log_column(trial, "n"))) {
    sprintf(
      "has a standard error of %s. With the design's sd of %s, that is as from
      %s", format_number(look$se), format_setting(spec$sd),
      count_of(look$sample, "participant")
    )
  } else if (isTRUE(look[["are_rates"]])) {
    paste0(
      "has too few expected successes or failures", side, ", about ",
      format_count(round(look$sample / 2))
    )
  } else {
    paste0("rests on ", count_of(look$sample, "outcome"), side)
  }
  arm <- describe(trial$arms[[look$arm]])
  suspect_few(squish(sprintf("Arm %s %s.", arm, why)), accept)
}

# Outcomes that can't be negative have a skewness of at least their coefficient
# of variation less its inverse, and revenue has about three times that. A
# sample that lacks the large values then has too low a mean, and too small an
# SD to show it. A control's outcomes guard against that.
is_skewed <- function(latest, trial, spec) {
  if (has_control(spec) || !isFALSE(latest[["are_rates"]][1]) ||
    any(log_column(trial, "outcome") < 0)) {
    return(logical(nrow(latest)))
  }
  variation <- sqrt(latest$own.variance) / latest$own.mean
  highest <- do.call(pmax, null_values(spec, trial$arms))
  low <- latest$own.mean < rep_len(highest, length(trial$arms))[latest$arm]
  (low & (variation - 1 / variation) / sqrt(latest$own.n) > 0.025) %in% TRUE
}

# The optimal rule's boundaries and cap were chosen for the guess. Under either
# rule, an SD that is a small part of it may be a standard error.
suspect_guessed_sd <- function(latest, spec, accept) {
  if (is.null(latest[["own.mean"]])) {
    return(invisible())
  }
  sd <- sqrt(ifelse(
    latest$are_rates, latest$own.mean * (1 - latest$own.mean),
    latest$own.variance
  )) / if (is_ratio(spec)) latest$own.mean else 1
  least <- spec$outcome$args[["sd"]] / 8
  tiny <- match(TRUE, !latest$are_rates & sd > 0 & sd < least)
  if (!is.na(tiny)) {
    return(suspect("spread", c(
      "The outcomes' SD is {format_number(sd[tiny])}, where the design guessed
      {format_number(spec$sd)}.",
      x = "If the data have standard errors in place of SDs, any label may be
        wrong.",
      i = "An SD is the standard error times the root of {.arg n}."
    ), "they are the SDs of single outcomes", accept))
  }
  if (!spec$rule$decides) {
    return(invisible())
  }
  guess <- vapply(spec$boundaries, `[[`, 0, "sd")[spec$arms$setting[latest$arm]]
  # Skewed outcomes make an SD less sure than normal ones do.
  beyond <- abs(log(sd / guess)) - 4 / sqrt(latest$sample)
  at <- match(TRUE, beyond > ifelse(sd > guess, log(1.2), log(1.5)))
  if (!is.na(at)) {
    suspect("spread", c(
      "The outcomes' SD is {format_number(sd[at])}, where the design guessed
      {format_number(guess[at])}.",
      i = "The type I error holds, but the power is not as planned. Check
        {.arg sd} in {.fn outcome_estimate}, or for rates {.arg baseline}."
    ), "you have allowed for that", accept)
  }
}
