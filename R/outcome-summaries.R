# Each arm's outcomes in some `rows` of the log, as columns of text. See
# `arm_columns` in outcome_defaults().

# Each arm's `n` and `mean`, and its sum of `squares` about that.
arm_moments <- function(trial, rows) {
  arm <- log_column(trial, "arm")[rows]
  size <- row_sizes(trial)[rows]
  outcome <- log_column(trial, "outcome")[rows]
  total <- function(x) sum_by(size * x, arm, length(trial$arms))
  n <- total(1)
  mean <- total(outcome) / n
  # A row of counts logs its mean, but stands for the ends of the range.
  counts <- !is.null(trial$pages[[1]][["successes"]])
  within <- if (counts) binary_variance(outcome, trial$design$range) else 0
  list(n = n, mean = mean, squares = total((outcome - mean[arm])^2 + within))
}

mean_columns <- function(trial, rows, format) {
  format_moments(arm_moments(trial, rows), format)
}

format_moments <- function(arms, format) {
  sd <- sprintf(" (%s)", format(sqrt(arms$squares / pmax(arms$n - 1, 1))))
  list(
    n = format_count(arms$n),
    `Mean (SD)` = paste0(format(arms$mean), ifelse(arms$n > 1, sd, ""))
  )
}

# "25/43 (58.1%)", under this `heading`.
rate_columns <- function(heading) {
  function(trial, rows, format) {
    arms <- arm_moments(trial, rows)
    share <- share_of_range(arms$mean, trial$design)
    headed(heading, format_rates(share, arms$n))
  }
}

format_rates <- function(share, n) {
  text <- sprintf(
    "%s (%.*f%%)", format_out_of(share * n, n), 1L + (max(n) > 1000),
    100 * share
  )
  blank_missing(text, share)
}
