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

recall_reruns <- new_cache(3)

# See goodarm_looks() in src/r-looks.c. It runs every look again, which no
# checkpoint can shorten.
rerun_looks <- function(trial, job) {
  recall_reruns(
    list(job, trial[names(trial) != "checkpoint"]),
    replay_by(function(x, y) .Call(C_looks, x, y), trial, job)
  )
}

look_inference <- function(trial, bounds = FALSE) {
  rerun_looks(trial, list(bounds = bounds))
}

count_looks <- function(trial) {
  max(replay(trial)$looks$round, 0)
}

# The engine's record of each arm's latest look `among` some; NA if it has none.
latest_looks <- function(state, among = TRUE) {
  rows <- rev(which(rep_len(among, length(state$looks$arm))))
  arms <- seq_along(state$arms$label)
  take_rows(state$looks, rows[match(arms, state$looks$arm[rows])])
}

# Rounding must not carry a p-value across delta.
relabel_p_values <- function(trial, spec, state) {
  p <- spec$sharing * look_inference(trial)$p_value
  delta <- spec$delta
  good <- as_label(state$arms$label) == "good"
  ifelse(good, pmin(p, delta), pmin(pmax(p, delta * (1 + 1e-9)), 1))
}

# The test bounds a shift that is the same for everyone. Rates have none, and
# nor has an arm whose bounds cross: those get the result's interval.
relabel_limits <- function(trial, spec, state) {
  binary <- spec$outcome$binary
  arms <- if (!binary) look_inference(trial, bounds = TRUE)
  widest <- ifelse(spec$arms$control, NA, Inf)
  limits <- cbind(arms$good %||% -widest, arms$bad %||% widest)
  unshifted <- which(binary | limits[, 1] > limits[, 2])
  limits <- to_contrast(as_difference(limits, 0, spec), spec)
  if (is_bounded(spec)) {
    limits <- pmin(pmax(limits, 0), 1)
  }
  limits <- from_contrast(limits, spec)
  # Futility is no test, so a bad label says nothing of a bound.
  limits[, 1] <- agree_with_labels(limits, spec, state)[, 1]
  if (length(unshifted) > 0) {
    result <- looks_result(trial, spec, state)
    ends <- lower_then_upper(cbind(result$ci_lower, result$ci_upper), spec)
    unshifted <- unshifted[!is.na(ends[unshifted, 1])]
    limits[unshifted, ] <- ends[unshifted, ]
  }
  limits
}

# Data with no periods ---------------------------------------------------------

# Each look's rows are one period in each stratum. None is moved past a later
# one, so their `arrival` has nothing to add.
group_by_look <- function(rows, strata, spec, final, course) {
  rows$arrival <- NULL
  turn <- rows[["turn"]] %||% take_turns(rows$arm, spec)
  round <- look_periods(rows$arm, turn, spec, final, course)
  into_periods(rows, round, strata, in_rounds = TRUE)
}

# Each row's look, which ends where the engine will hold it: one that fell at
# the end of the data would move as they grew. Rows with the same `turn` stay
# together, and those of an earlier analysis have turns up to 0. The `course` is
# from look_course(). With `final`, the look at the cap takes all the rest,
# unless that analysis made it.
look_periods <- function(arm, turn, spec, final, course = NULL) {
  look_ends <- function(final) {
    .Call(C_look_ends, engine_design(spec), list(
      arm = as.integer(arm), turn = as.double(turn), final = final,
      labelled = course$labelled %||% rep(Inf, nrow(spec$arms)),
      variance = course$variance %||% double()
    ))
  }
  ends <- look_ends(final = FALSE)
  if (final) {
    ends <- union(ends[ends <= 0], look_ends(final))
  }
  findInterval(turn, ends, left.open = TRUE) + 1L
}

# What the looks so far do to the later ones: the look that `labelled` each arm,
# or Inf, and the `variance` that each look estimated. NULL if they do nothing.
look_course <- function(trial) {
  spec <- specify_trial(trial)
  looks <- replay(trial)$looks
  ends <- as_label(looks$label) != "undecided" & spec$compared > 1
  extends <- !duplicated(looks$round) & spec$rule$extend > 1
  if (any(ends, extends)) {
    list(
      labelled =
        replace(rep(Inf, nrow(spec$arms)), looks$arm[ends], looks$round[ends]),
      variance = looks$variance[extends]
    )
  }
}
