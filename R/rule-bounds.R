# Bounds that agree with the labels: each arm's own two tests, inverted.

# Rounding on the way to the user's scale must not carry a limit across its
# null. Nor may the slack that a discrete test leaves below its level.
agree_with_labels <- function(limits, spec, state) {
  nulls <- do.call(cbind, null_values(spec, spec$arms$name))
  span <- spec$outcome$contrast$span
  towards <- sign(span) * c(1, -1)[col(limits)]
  labelled <- state$arms$label == col(limits)
  short <- nulls - towards * 1e-10 * pmax(abs(span), abs(nulls))
  limits[] <- towards * ifelse(
    labelled,
    pmax(towards * limits, towards * nulls),
    pmin(towards * limits, towards * short)
  )
  limits
}

# For binary outcomes and each arm: from 0, its `n` and its welcome outcomes
# after each look, as the tests for `good` and for `bad` count them. They differ
# by the lost ones, if those count. Pending outcomes end a path.
success_paths <- function(trial, spec = specify_trial(trial)) {
  log <- whole_log(trial)
  sizes <- counted_sizes(trial)
  welcome <- round(sizes * to_unit(log$outcome, spec))
  look <- log[["period"]] %||% rep(NA, length(sizes))
  lapply(rows_by(log$arm, length(trial$arms)), function(rows) {
    rows <- rows[sizes[rows] > 0 | !drops_lost(trial$design)]
    ends <- !duplicated(look[rows], incomparables = NA, fromLast = TRUE) &
      cumsum(is.na(log$recorded_at[rows])) == 0
    so_far <- function(x) c(0, cumsum(x)[ends])
    own <- welcome[rows]
    new_table(
      n = so_far(sizes[rows]), good = so_far(replace(own, is.na(own), 0)),
      bad = so_far(ifelse(is.na(own), sizes[rows], own))
    )
  })
}

# A matrix on the user's scale, with a row per arm and the limits from the tests
# for good and for bad. See src/r-bounds.c.
engine_limits <- function(routine, trial, shown, job = list(),
                          call = caller_env()) {
  spec <- specify_trial(trial)
  design <- engine_design(spec, trial[["truth"]], call)
  job$shown <- seq_along(trial$arms) %in% shown & !spec$arms$control
  job <- c(engine_log(trial, design), job)
  limits <- switch(routine,
    intervals = .Call(C_intervals, design, job),
    bounds = .Call(C_bounds, design, job)
  )
  from_contrast(limits, spec)
}

lower_then_upper <- function(limits, spec) {
  if (spec$direction == "lower") limits[, 2:1, drop = FALSE] else limits
}

# Under FDR control or with restarts no one test is behind a label.
has_bounds <- function(spec) {
  spec$error != "fdr" && !spec$restart
}

# A row per arm with `at_least` and `at_most`, on the user's scale.
bound_table <- function(trial, state = replay(trial)) {
  spec <- specify_trial(trial)
  limits <- if (has_bounds(spec)) {
    lower_then_upper(spec$rule$bounds(trial, spec, state), spec)
  } else {
    matrix(NA_real_, length(trial$arms), 2)
  }
  new_table(at_least = limits[, 1], at_most = limits[, 2])
}
