# Outcomes within a finite range, which is rescaled to run from 0 to 1.

#' @rdname outcomes
#' @export
outcome_bounded <- function(range = c(0, 1), sd = NULL) {
  range <- check_range(range)
  if (!all(is.finite(range))) {
    fail("argument", c(
      "{.arg range} must have two finite ends.",
      i = "For an outcome with no limits, use {.fn outcome_continuous}."
    ))
  }
  args <- list(range = range, sd = if (!is.null(sd)) check_sd(sd))
  new_outcome("bounded", "bounded", args, range, args$sd)
}

outcome_bounded_kind <- function(args, spec) {
  answers <- bounded_answers(spec)
  binary <- function() c(answers, binary_answers(spec))
  c(answers, list(
    narrow = function(values) if (all(values %in% spec$range)) binary(),
    planned_as = if (seeks_effect(spec) && is.null(spec$sd)) binary(),
    # An `sd` about as large as a binary outcome's is taken to describe one.
    model = function(means) {
      spreads <- !is.null(spec$sd) &&
        all(spec$sd^2 < 0.9 * binary_variance(means, spec$range))
      if (spreads) beta_model(spec) else binary_model(spec)
    }
  ))
}
