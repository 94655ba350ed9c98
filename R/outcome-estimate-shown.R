# What outcome_estimate() tells the displays of a trial.

# The rows up to each arm's `latest` look, and the control's up to any arm's.
analysed_periods <- function(trial, spec, latest) {
  round <- replace(latest$round, is.na(latest$round), 0)
  round[spec$arms$control] <- max(round)
  log_column(trial, "period") <= round[log_column(trial, "arm")]
}

# As arm_moments(). Totals to date are their latest row's. So are estimates,
# which have a mean only if there is no control.
estimate_moments <- function(trial, rows) {
  log <- take_rows(whole_log(trial), rows)
  if (is.null(log[["n_so_far"]] %||% log[["se"]])) {
    arms <- arm_moments(trial, rows)
    within <- (log$n - 1) * (log[["sd"]] %||% 0)^2
    arms$squares <- arms$squares + sum_by(within, log$arm, length(trial$arms))
    return(arms)
  }
  spec <- specify_trial(trial)
  n <- log[["n_so_far"]] %||% implied_sizes(log, spec)
  latest <- length(log$arm) + 1 - match(seq_along(trial$arms), rev(log$arm))
  n <- replace(n[latest], is.na(latest), 0)
  compared <- has_control(spec) && !is.null(log[["se"]])
  list(
    n = n, mean = replace(log$outcome[latest], compared, NA),
    squares = (n - 1) * (log[["sd"]][latest] %||% NA)^2
  )
}

estimate_columns <- function(trial, rows, format) {
  log <- whole_log(trial)
  arms <- estimate_moments(trial, rows)
  if (!is.null(log[["se"]])) {
    n <- replace(format_count(arms$n), arms$n == 0, "")
    return(if (is_count_table(trial)) list(n = n))
  }
  if (is.null(log[["sd"]])) {
    return(list(Successes = format_rates(arms$mean, arms$n)))
  }
  # Means are not on the scale of their ratio.
  if (is_ratio(specify_trial(trial))) {
    format <- function(x) blank_missing(format_number(signif(x, 4), 4), x)
  }
  format_moments(arms, format)
}
