#' Anytime-valid intervals for the arms' means
#'
#' With probability at least `level`, every arm's interval holds its mean at
#' every point in the trial. So you may look as often as you like, and an
#' interval never widens as outcomes come in.
#'
#' An arm's interval uses its outcomes in order of assignment, up to the first
#' that is pending, and counts a lost one as the worst case at each end.
#'
#' The intervals are a separate statement from the labels. They guard against
#' every wrong mean, not one threshold, so a labelled arm's interval may still
#' cover the threshold. An interval whose ends have crossed is empty: the arm's
#' mean was not constant, or this is one of the rare errors.
#'
#' @param object A [trial][gai_trial].
#' @param parm Optionally, a character vector: the arms to show.
#' @param level A number between 0 and 1: the confidence level.
#' @param ... Must be empty.
#' @return A data frame with `arm`, `lower` and `upper`. There is a warning if
#'   an interval is empty.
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
  check_log_values(trial)
  shown <- if (missing(parm)) seq_along(trial$arms) else find_arms(trial, parm)
  table <- interval_table(trial, check_fraction(level), shown)
  empty <- table$arm[table$lower > table$upper]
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
  design <- trial$design
  log <- whole_log(trial)
  arms <- length(trial$arms)
  ends <- vapply(rows_by(log$arm, arms)[shown], function(rows) {
    rows <- rows[cumsum(is.na(log$recorded_at[rows])) == 0]
    size <- log[["n"]][rows]
    value <- if (is.null(size)) {
      to_unit(log$outcome[rows], design)
    } else if (design$direction == "higher") {
      log$successes[rows]
    } else {
      size - log$successes[rows]
    }
    data <- list(
      value = value, size = size, multiplier = 2 * arms, miss = 1 - level
    )
    from_unit(.Call(C_interval, data), design)
  }, double(2))
  if (design$direction == "lower") {
    ends <- ends[2:1, , drop = FALSE]
  }
  new_table(arm = trial$arms[shown], lower = ends[1, ], upper = ends[2, ])
}
