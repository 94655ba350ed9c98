# Between the user's scale and the engine's, which src/score.h explains. A unit
# is an outcome on the engine's scale. A contrast is what the labels are about:
# an arm's mean, or its difference from the control's.

# An outcome with no bounds is squashed on this many guessed SDs. Saved trials
# replay with it, so it must not change.
squash_sds <- 1.5

# The worst possible outcome, then the best.
scale_ends <- function(design) {
  if (design$direction == "higher") design$range else rev(design$range)
}

# The outcome at 0 on the engine's scale, and how far from it 1 is.
unit_scale <- function(design) {
  ends <- scale_ends(design)
  if (is_bounded(design)) {
    return(list(origin = ends[[1]], span = ends[[2]] - ends[[1]]))
  }
  width <- squash_sds * design$sd * sqrt(1 + has_control(design))
  list(origin = 0, span = sign(diff(ends)) * width)
}

# The same for contrasts. Bounded differences reach a whole span each way.
contrast_scale <- function(design) {
  scale <- unit_scale(design)
  if (has_control(design) && is_bounded(design)) {
    list(origin = -scale$span, span = 2 * scale$span)
  } else {
    scale
  }
}

contrast_range <- function(design) {
  if (has_control(design)) c(-1, 1) * diff(design$range) else design$range
}

to_unit <- function(x, design, scale = unit_scale(design)) {
  (x - scale$origin) / scale$span
}

from_unit <- function(x, design, scale = unit_scale(design)) {
  scale$origin + x * scale$span
}

to_contrast <- function(x, design) {
  to_unit(unname(x), design, contrast_scale(design))
}

from_contrast <- function(x, design) {
  from_unit(x, design, contrast_scale(design))
}

# For thresholds and means. Rounding makes 1 - 0.7 the same number as 0.3, so
# that a mirrored or rescaled problem breaks its ties in the same way, and an
# arm meant to be on the threshold is on it.
snap <- function(x) {
  round(x, 14)
}

unit_means <- function(means, design) {
  snap(to_unit(unname(means), design))
}

# What each arm's tests for `good` and for `bad` are run against, on the user's
# scale and then on the engine's. `arms` is needed only if they differ by arm.
null_values <- function(design, arms = NULL) {
  threshold <- by_arm(design$threshold, arms)
  margin <- design$margin * sign(unit_scale(design)$span)
  list(
    good = threshold - margin,
    bad = by_arm(design$target, arms) %||% (threshold + margin)
  )
}

null_contrasts <- function(design, arms = NULL) {
  threshold <- to_contrast(by_arm(design$threshold, arms), design)
  margin <- design$margin / abs(contrast_scale(design)$span)
  bad <- if (has_target(design)) {
    to_contrast(by_arm(design$target, arms), design)
  }
  list(
    good = snap(threshold - margin), bad = snap(bad %||% (threshold + margin))
  )
}

# `means` are all the arms', named if the design has a control or differs by
# arm. The control's contrast is NA.
arm_contrasts <- function(means, design) {
  if (!has_control(design)) {
    return(unname(means))
  }
  control <- is_control(design, names(means))
  replace(unname(means) - means[[which(control)]], control, NA)
}

# The mean by which a score exceeds a half, or the mean of a power of that, if
# contrasts are normal with the guessed SD and lie `gaps` beyond the null.
squashed_moment <- function(gaps, moment = 1) {
  noise <- stats::qnorm(stats::ppoints(256)) / squash_sds
  vapply(gaps, function(gap) {
    signif(mean((tanh(gap + noise) / 2)^moment), 10)
  }, 0)
}

label_levels <- c("good", "bad", "undecided")

as_label <- function(codes) {
  as_factor(codes, label_levels)
}

is_good_arm <- function(means, design) {
  contrasts <- snap(to_contrast(arm_contrasts(means, design), design))
  threshold <- by_arm(design$threshold, names(means))
  (contrasts > snap(to_contrast(threshold, design))) %in% TRUE
}

# The label that would be an error for each arm. It is NA for a control, within
# the margin, and between the threshold and the target.
wrong_labels <- function(means, design) {
  contrasts <- snap(to_contrast(arm_contrasts(means, design), design))
  nulls <- null_contrasts(design, names(means))
  wrong <- rep(NA_character_, length(means))
  wrong[which(contrasts >= nulls$bad)] <- "bad"
  wrong[which(contrasts <= nulls$good)] <- "good"
  wrong
}

# Whether every outcome is one of the two ends of the design's range.
is_binary <- function(instance, design) {
  is_bounded(design) && !is.null(instance$values) &&
    all(instance$values %in% design$range)
}
