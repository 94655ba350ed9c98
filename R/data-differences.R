# With a control the threshold is a difference, but a mean is easily typed in
# its place. Every arm then ends bad.

# The sizes of the thresholds that ask for a gain over a control, if the range
# has a natural zero to measure the control's mean from.
required_gains <- function(design) {
  better <- if (design$direction == "higher") 1 else -1
  gains <- better * design$threshold
  gains[gains > 0 & has_control(design) & design$range[[1]] == 0]
}

rivals_mean <- function(gain, mean) {
  isTRUE(mean > 0 && gain >= 0.75 * mean - 1e-12)
}

suspect_difference <- function(design, mean, accept) {
  gain <- max(0, required_gains(design))
  if (gain > 0 && rivals_mean(gain, mean)) {
    suspect("scale", c(
      "{.arg threshold} looks like a mean, not a difference from the control.",
      x = "The control's mean is {format_number(mean, 3)}, and an arm must beat
           it by {format_setting(gain)} to be good.",
      i = "With a control, {.arg threshold} and {.arg target} are the arm's mean
           minus the control's. {.code threshold = 0} tests superiority."
    ), "you mean that difference", accept)
  }
}

suspect_planned_differences <- function(problems, accept) {
  for (problem in problems) {
    means <- problem$instance$means
    control <- is_control(problem$design, names(means))
    suspect_difference(problem$design, unname(means[control]), accept)
  }
}

# Stays silent until the data rule out a control's mean of twice the gain.
suspect_observed_difference <- function(trial, accept) {
  design <- trial$design
  gains <- required_gains(design)
  if (length(gains) == 0) {
    return(invisible())
  }
  control <- gai_labels(trial)[is_control(design, trial$arms), ]
  if (isTRUE(highest_mean(control$mean, control$n, design) < 2 * max(gains))) {
    suspect_difference(design, control$mean, accept)
  }
}

# An upper confidence limit for the mean of outcomes that start at 0.
highest_mean <- function(mean, n, design, level = 0.995) {
  if (!is_bounded(design)) {
    return(mean + stats::qnorm(level) * design$sd / sqrt(n))
  }
  top <- design$range[[2]]
  share <- min(mean / top, 1)
  top * stats::qbeta(level, n * share + 1, n * (1 - share))
}
