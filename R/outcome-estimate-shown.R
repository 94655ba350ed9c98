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
  # Totals to date have no mean of their later rows alone.
  n <- sum_by(row_sizes(trial)[rows], log$arm[rows], length(trial$arms))
  if (!is.null(log[["se"]]) || any(n != arms$n)) {
    counts <- replace(format_count(n), n == 0, "")
    return(if (is_count_table(trial)) list(n = counts))
  }
  if (is.null(log[["sd"]])) {
    return(list(Successes = format_rates(arms$mean, arms$n)))
  }
  # Means are not on the scale of their ratio, so they get three digits.
  if (is_ratio(specify_trial(trial))) {
    size <- max(arms$mean, 1e-9, na.rm = TRUE)
    format <- function(x) format_fixed(x, max(2 - floor(log10(size)), 0))
  }
  format_moments(arms, format)
}
