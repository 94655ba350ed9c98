# The one result: an estimate, an interval and a p-value that agree with an
# arm's label and with each other.

# `found` has a row per arm, on the engine's scale: the limits from the test for
# good and from its mirror image, the plain estimate, and the one to report. An
# arm with no estimate has no result. The interval widens to hold both
# estimates, but never across a value that the label has ruled out.
new_result <- function(found, p_value, alpha, spec, state) {
  plain <- found[, 3]
  estimate <- found[, 4]
  limits <- from_contrast(cbind(
    pmin(found[, 1], plain, estimate), pmax(found[, 2], plain, estimate)
  ), spec)
  # Beside a target, a bad label comes from a test at another level.
  tested <- c(TRUE, !has_target(spec))
  limits[, tested] <- agree_with_labels(limits, spec, state)[, tested]
  lower <- pmin(limits[, 1], limits[, 2])
  upper <- pmax(limits[, 1], limits[, 2])
  # Rounding must not carry it across alpha.
  p_value <- ifelse(
    state$arms$label == 1,
    pmin(p_value, alpha * (1 - 1e-12)), pmax(p_value, alpha * (1 + 1e-9))
  )
  columns <- list(
    estimate = pmin(pmax(from_contrast(estimate, spec), lower), upper),
    ci_lower = lower, ci_upper = upper, ci_level = pmax(1 - 2 * alpha, 0),
    p_value = pmin(p_value, 1)
  )
  new_table(!!!lapply(columns, replace, is.na(plain), NA))
}

# Whether each arm's evidence will move no further, whatever its label.
has_ended <- function(state) {
  is.na(state$arms$awaited) & (state$arms$room <= 0 | !is.na(state$finished_at))
}
