# The endpoint and the comparison: what an outcome is, and what an arm's mean is
# set against.

# * `controlled`, `bounded`: whether there is a control, and a finite range.
# * `binary`: whether every outcome must be at an end of that range.
# * `mean_word`, `contrast_word`: what to call an arm's mean, and what the
#   labels are about.
# * `assumptions`: what the guarantee rests on, as sentences.
resolve_endpoint <- function(design, rule) {
  controlled <- has_control(design)
  bounded <- is_bounded(design)
  binary <- rule$binary || design$totals
  word <- name_mean(design, binary)
  list(
    controlled = controlled, bounded = bounded, binary = binary,
    mean_word = word,
    contrast_word = if (controlled) "difference from the control" else word,
    assumptions = rule$assumptions %||% if (controlled) {
      c(
        "Each arm's difference from the control stays constant; the means
        themselves may drift.",
        "There is no carry-over: no participant's outcome depends on the arm
        that another was given.",
        if (!bounded) {
          "A treatment shifts the outcomes without changing their shape, or else
          the outcomes are symmetric."
        }
      )
    } else {
      c(
        paste(
          "Each arm's", word, "stays constant, whatever the earlier outcomes."
        ),
        if (!bounded) "Outcomes are symmetric about their mean."
      )
    }
  )
}

name_mean <- function(design, binary) {
  if (!binary || any(design$range != 0:1)) {
    "mean"
  } else if (design$direction == "higher") {
    "response rate"
  } else {
    "event rate"
  }
}

# Scales -----------------------------------------------------------------------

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

# A gap between two contrasts, as one between mean scores.
score_gap <- function(design, gap) {
  if (is_bounded(design)) gap else squashed_moment(gap)
}

# A guess. With no `sd` it is the largest that is likely.
score_variance <- function(design, null) {
  if (!is_bounded(design)) {
    squashed_moment(0, moment = 2)
  } else if (!is.null(design$sd)) {
    spread <- design$sd / contrast_scale(design)$span
    min(max((1 + has_control(design)) * spread^2, 1e-20), 0.25)
  } else if (has_control(design)) {
    1 / 8
  } else {
    null * (1 - null)
  }
}

# True means -------------------------------------------------------------------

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
