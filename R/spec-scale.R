# Between the user's scale and the engine's, which src/score.h explains. A unit
# is an outcome on the engine's scale. A contrast is what the labels are about:
# an arm's mean, or its difference from the control's.

# The worst possible outcome, then the best.
scale_ends <- function(spec) {
  if (spec$direction == "higher") spec$range else rev(spec$range)
}

contrast_range <- function(spec) {
  if (has_control(spec)) c(-1, 1) * diff(spec$range) else spec$range
}

to_unit <- function(x, spec, scale = spec$outcome$unit) {
  (x - scale$origin) / scale$span
}

from_unit <- function(x, spec, scale = spec$outcome$unit) {
  scale$origin + x * scale$span
}

to_contrast <- function(x, spec) {
  x <- unname(x)
  if (is_ratio(spec)) {
    # A quotient of means may be off in its last bit.
    x <- log(signif(x + 0, 12))
  }
  to_unit(x, spec, spec$outcome$contrast)
}

from_contrast <- function(x, spec) {
  x <- from_unit(x, spec, spec$outcome$contrast)
  if (is_ratio(spec)) exp(x) else x
}

# Whether a contrast is a ratio. The engine then has its logarithm.
is_ratio <- function(spec) {
  spec$outcome$log_scale
}

# A mean, moved `by` a contrast.
shift_contrast <- function(x, by, ratio) {
  if (ratio) x * by else x + by
}

# How far `x` is from a contrast: on the log scale, for ratios.
contrast_gap <- function(x, from, ratio) {
  if (ratio) log(x / from) else x - from
}

# For thresholds and means. Rounding makes 1 - 0.7 the same number as 0.3, so
# that a mirrored or rescaled problem breaks its ties in the same way, and an
# arm meant to be on the threshold is on it.
snap <- function(x) {
  round(x, 14)
}

unit_means <- function(means, spec) {
  snap(to_unit(unname(means), spec))
}

# What each arm's tests for `good` and for `bad` are run against, on the user's
# scale and then on the engine's. `arms` is needed only if they differ by arm.
null_values <- function(spec, arms = NULL) {
  threshold <- by_arm(spec$threshold, arms)
  margin <- spec$margin * sign(spec$outcome$unit$span)
  list(
    good = threshold - margin,
    bad = by_arm(spec$target, arms) %||% (threshold + margin)
  )
}

null_contrasts <- function(spec, arms = NULL) {
  threshold <- to_contrast(by_arm(spec$threshold, arms), spec)
  margin <- spec$margin / abs(spec$outcome$contrast$span)
  bad <- if (has_target(spec)) {
    to_contrast(by_arm(spec$target, arms), spec)
  }
  list(
    good = snap(threshold - margin), bad = snap(bad %||% (threshold + margin))
  )
}

# `means` are all the arms', named if the design has a control or differs by
# arm. The control's contrast is NA.
arm_contrasts <- function(means, spec) {
  if (!has_control(spec)) {
    return(unname(means))
  }
  control <- is_control(spec, names(means))
  compare <- if (is_ratio(spec)) `/` else `-`
  replace(compare(unname(means), means[[which(control)]]), control, NA)
}

# True means -------------------------------------------------------------------

label_levels <- c("good", "bad", "undecided")

as_label <- function(codes) {
  as_factor(codes, label_levels)
}

is_good_arm <- function(means, spec) {
  contrasts <- snap(to_contrast(arm_contrasts(means, spec), spec))
  threshold <- by_arm(spec$threshold, names(means))
  (contrasts > snap(to_contrast(threshold, spec))) %in% TRUE
}

# The label that would be an error for each arm. It is NA for a control, within
# the margin, and between the threshold and the target.
wrong_labels <- function(means, spec) {
  contrasts <- snap(to_contrast(arm_contrasts(means, spec), spec))
  nulls <- null_contrasts(spec, names(means))
  wrong <- rep(NA_character_, length(means))
  wrong[which(contrasts >= nulls$bad)] <- "bad"
  wrong[which(contrasts <= nulls$good)] <- "good"
  wrong
}

share_of_range <- function(x, spec) {
  pmin(pmax((x - spec$range[[1]]) / diff(spec$range), 0), 1)
}

# No outcome with these means and this range varies more.
binary_variance <- function(means, range) {
  pmax((means - range[[1]]) * (range[[2]] - means), 0)
}

# An outcome's scale, from which the `span` leads to 1 on the engine's.
new_scale <- function(origin, span) {
  list(origin = origin, span = span)
}

divergence <- function(mean, threshold) {
  term <- function(p, q) replace(p * log1p((p - q) / q), p == 0, 0)
  pmax(term(mean, threshold) + term(1 - mean, 1 - threshold), 0)
}
