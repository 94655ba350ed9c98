# The rules that bet: one result for each arm, and its looks. Both rest on the
# evidence behind the label. vignette("guarantees") has the arguments.

bets_result <- function(trial, spec, state) {
  log_bar <- result_log_bars(spec, state)
  found <- call_on_log(C_result, trial, spec, list(log_bar = log_bar))
  # With restarts, any one of an arm's tests might have been its last.
  tests <- if (spec$restart) spec$compared else 1
  result <- new_result(
    found[, 1:4, drop = FALSE],
    p_value = tests * exp(-state$arms$log_e_good),
    alpha = tests * exp(-log_bar), spec, state
  )
  if (has_control(spec) && has_rates(trial, spec)) {
    lift <- result$estimate / from_unit(found[, 5], spec)
    result$lift <- replace(lift, !is.finite(lift), NA)
    result[c("lift_lower", "lift_upper")] <- NA_real_
  }
  result
}

# Whether the outcomes are events, or else nothing.
has_rates <- function(trial, spec) {
  outcome <- log_column(trial, "outcome")
  known <- outcome[!is.na(outcome)]
  spec$range[[1]] == 0 &&
    (is_count_table(trial) || narrow_outcome(spec, known)$binary)
}

call_on_log <- function(routine, trial, spec, job = list()) {
  design <- engine_design(spec, trial[["truth"]], call = NULL)
  .Call(dontCheck(routine), design, c(engine_log(trial, design), job))
}

# Whether the arms that have each label share its bar, as under FDR control.
shares_bars <- function(spec) {
  spec$error == "fdr" & c(TRUE, !has_target(spec))
}

# Each arm's result is at the bar for good, or the lower one that it shares.
result_log_bars <- function(spec, state) {
  label <- state$arms$label
  sharing <- ifelse(shares_bars(spec), tabulate(label, 2), 1)
  spec$log_bar[["good"]] - log(pmax(sharing[label], 1, na.rm = TRUE))
}

# A look is an update of an arm's evidence. Evidence of E has a z of
# sqrt(2 log E), which is negative for bad, and a look shows the side that is
# nearer its boundary.
bets_looks <- function(trial, spec) {
  state <- replay(trial)
  updates <- call_on_log(C_updates, trial, spec)
  # A period may use up places, and leave nothing to compare.
  moved <- c(TRUE, diff(updates$n) != 0 | diff(updates$arm) != 0)
  updates <- take_rows(updates, moved & updates$n > 0)
  arm <- updates$arm
  counts <- tabulate(arm, length(trial$arms))
  last <- cumsum(counts)[counts > 0]
  label <- replace(rep(3, length(arm)), last, state$arms$label[arm[last]])
  as_z <- function(log_e) sqrt(2 * pmax(log_e, 0))
  efficacy <- as_z(look_log_bars(1, updates, label, spec, state))
  futility <- -as_z(look_log_bars(2, updates, label, spec, state))
  good <- as_z(updates$log_e_good)
  bad <- -as_z(updates$log_e_bad)
  z <- ifelse(good / efficacy >= bad / futility, good, bad)
  # Evidence that is exactly at its bar may have a logarithm just short of it.
  z[label == 1] <- pmax(good, efficacy)[label == 1]
  z[label == 2] <- pmin(bad, futility)[label == 2]
  ended <- last[label[last] == 3 & has_ended(state)[arm[last]]]
  new_table(
    arm = trial$arms[arm], look = sequence(counts), n = updates$n, z = z,
    futility = futility, efficacy = efficacy,
    decision = as_factor(replace(label, ended, 4), look_decisions),
    !!!updates[c("log_e_good", "log_e_bad")]
  )
}

# The bar of the label `side` at each update. One that is shared falls with each
# label given before, and with those given together with the arm's own.
look_log_bars <- function(side, updates, label, spec, state) {
  sharing <- rep(1, length(label))
  if (shares_bars(spec)[[side]]) {
    time <- state$arms$time
    given <- sort(time[which(state$arms$label == side)])
    sharing <- findInterval(updates$row - 1, given) + 1
    own <- label == side
    sharing[own] <- findInterval(time[updates$arm[own]], given)
  }
  spec$log_bar[[side]] - log(sharing)
}
