# Bounds that agree with the labels: each arm's own two tests, inverted.

# Under FDR control or with restarts no one test is behind a label.
has_bounds <- function(spec) {
  spec$error == "fwer" && !spec$restart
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
success_paths <- function(trial) {
  log <- whole_log(trial)
  sizes <- counted_sizes(trial)
  welcome <- round(sizes * to_unit(log$outcome, specify_trial(trial)))
  look <- log[["period"]] %||% rep(NA, length(sizes))
  lapply(rows_by(log$arm, length(trial$arms)), function(rows) {
    rows <- rows[cumsum(is.na(log$recorded_at[rows])) == 0]
    rows <- rows[sizes[rows] > 0 | !drops_lost(trial$design)]
    ends <- !duplicated(look[rows], incomparables = NA, fromLast = TRUE)
    so_far <- function(x) c(0, cumsum(x)[ends])
    own <- welcome[rows]
    new_table(
      n = so_far(sizes[rows]), good = so_far(replace(own, is.na(own), 0)),
      bad = so_far(ifelse(is.na(own), sizes[rows], own))
    )
  })
}

# Intervals --------------------------------------------------------------------

#' Anytime-valid intervals for the arms' means
#'
#' With probability at least `level`, every arm's interval holds its mean at
#' every point in the trial. So you may look as often as you like, and an
#' interval never widens as outcomes come in.
#'
#' An arm's interval uses its outcomes in order of assignment, up to the first
#' that is pending, and counts a lost one as the worst case at each end.
#'
#' With a control they are for the difference from it, and use the periods or
#' blocks that are complete; the control's own is `NA`. With no bounds on the
#' outcomes, an end is infinite until there are enough data.
#'
#' The intervals are a separate statement from the labels. They guard against
#' every wrong mean, not one threshold, so a labelled arm's interval may still
#' cover the threshold. For bounds that agree with the labels, see `at_least`
#' and `at_most` in [summary()][gai_trial]. An interval whose ends have crossed
#' is empty: the arm's mean was not constant, or this is one of the rare errors.
#'
#' @param object A [trial][gai_trial].
#' @param parm Optionally, a character vector: the arms to show.
#' @param level A number between 0 and 1: the confidence level.
#' @param ... Must be empty.
#' @return A data frame with `arm`, `lower` and `upper`. There is a warning if
#'   an interval is empty, or if outcomes with no bounds pile up at their lowest
#'   value, as revenue does: the intervals are then not for the means.
#' @family trials
#' @examples
#' trial <- gai_run(gai_design(0.5), instance_synthetic(), seed = 1)
#' confint(trial)
#' autoplot(trial, type = "intervals")
#' @importFrom stats confint
#' @export
confint.gai_trial <- function(object, parm, level = 0.95, ...) {
  check_no_dots(...)
  trial <- check_trial(object)
  shown <- if (missing(parm)) seq_along(trial$arms) else find_arms(trial, parm)
  level <- check_fraction(level)
  discounting <- describe_discounting(trial)
  if (!is.null(discounting)) {
    caution("skew", c(
      "{discounting}",
      i = "For the means, cap the outcomes at a limit fixed in advance, and give
        a finite {.arg range}."
    ))
  }
  warn_if_empty(interval_table(trial, level, shown))
}

warn_if_empty <- function(table) {
  empty <- table$arm[which(table$lower > table$upper)]
  if (length(empty) > 0) {
    caution("empty", c(
      "{length(empty)} interval{?s} {?is/are} empty: {.val {empty}}.",
      i = "This suggests a mean that changed over time, which the labels'
        guarantee does not cover."
    ))
  }
  table
}

interval_table <- function(trial, level, shown = seq_along(trial$arms)) {
  job <- list(multiplier = 2 * specify_trial(trial)$compared, miss = 1 - level)
  ends <- engine_limits("intervals", trial, shown, job)
  ends <- lower_then_upper(ends[shown, , drop = FALSE], trial$design)
  new_table(arm = trial$arms[shown], lower = ends[, 1], upper = ends[, 2])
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
