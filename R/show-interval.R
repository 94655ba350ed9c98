# confint() for a trial.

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
#' outcomes, an end is infinite until there are enough data. With `strata` the
#' difference may vary between them. The interval is then for its average so
#' far, and so it can widen.
#'
#' These are not the intervals to report beside a label, which are in
#' [summary()][summary.gai_trial]. They hold for all arms at once, so a labelled
#' arm's may still cover the threshold. An interval whose ends have crossed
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
#' autoplot(trial, type = "intervals", level = 0.95)
#' @importFrom stats confint
#' @export
confint.gai_trial <- function(object, parm, level = 0.95, ...) {
  check_no_dots(...)
  trial <- check_trial(object)
  shown <- if (missing(parm)) seq_along(trial$arms) else find_arms(trial, parm)
  level <- check_fraction(level)
  discounting <- describe_unshifted(trial, specify_trial(trial), discounts)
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
  job <- list(
    multiplier = 2 * specify_trial(trial)$compared, miss = 1 - level,
    at_end = as.double(is_stratified(trial))
  )
  spec <- specify_trial(trial)
  ends <- if (is.null(spec$rule$intervals)) {
    engine_limits("intervals", trial, shown, job)
  } else {
    spec$rule$intervals(trial, spec, job)
  }
  ends <- lower_then_upper(ends[shown, , drop = FALSE], trial$design)
  new_table(arm = trial$arms[shown], lower = ends[, 1], upper = ends[, 2])
}
