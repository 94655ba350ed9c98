# What patients' times to an event show. `patients` are the columns `arm`,
# `entry`, `time`, `event` and `stratum`.

# The data as they stood on a date: without those who came later, and with the
# rest censored then. Rounding must not move an event of that day to the next.
cut_at_date <- function(patients, date) {
  date <- date + 1e-9 * (date - min(patients$entry, 0))
  patients <- take_rows(patients, patients$entry <= date)
  goes_on <- patients$entry + patients$time > date
  patients$time[goes_on] <- date - patients$entry[goes_on]
  patients$event[goes_on] <- FALSE
  patients
}

# Gives a function of the hazard ratio of this `arm` to the other patients,
# which gives the stratified log-rank `score` and its `variance`.
log_rank <- function(patients, arm) {
  sorted <- take_rows(patients, order(patients$stratum, patients$time))
  job <- list(
    time = sorted$time, event = sorted$event, on_arm = sorted$arm == arm,
    stratum = as.double(sorted$stratum)
  )
  function(ratio) .Call(C_log_rank, c(job, ratio = ratio))
}

# Positive if the arm has more events than the ratio expects. With no patient of
# each side at risk of the same event, the data say nothing.
log_rank_z <- function(test) {
  if (test$variance > 0) test$score / sqrt(test$variance) else 0
}

# The hazard ratio at which a log_rank() has this `z`. At 0 that is Cox's
# estimate. It is 0 or Inf if no ratio does, as when one side has no event.
ratio_at_z <- function(z, test) {
  excess <- function(log_ratio) log_rank_z(test(exp(log_ratio))) - z
  ends <- c(-12, 12)
  at_ends <- c(excess(ends[[1]]), excess(ends[[2]]))
  if (is.na(z) || all(at_ends == -z)) {
    NA_real_
  } else if (at_ends[[1]] <= 0) {
    0
  } else if (at_ends[[2]] >= 0) {
    Inf
  } else {
    exp(stats::uniroot(
      excess, ends, f.lower = at_ends[[1]], f.upper = at_ends[[2]], tol = 1e-9
    )$root)
  }
}

# The share of one arm's patients who are `free` of the event at each `time`.
kaplan_meier <- function(patients) {
  time <- sort(unique(patients$time[patients$event]))
  events <- tabulate(match(patients$time[patients$event], time), length(time))
  gone <- findInterval(time, sort(patients$time), left.open = TRUE)
  list(time = time, free = cumprod(1 - events / (length(patients$time) - gone)))
}

# NA if it is not reached. Where the curve rests on a half, it is the middle of
# that stretch.
median_time <- function(curve) {
  first_under <- function(level) curve$time[match(TRUE, curve$free < level)]
  reached <- first_under(0.5 + 1e-9)
  mean(c(reached, stats::na.omit(first_under(0.5 - 1e-9))))
}
