# The engine sees outcomes in [0, 1] with higher better; users never do.

# The worst possible outcome, then the best.
scale_ends <- function(design) {
  if (design$direction == "higher") design$range else rev(design$range)
}

to_unit <- function(x, design) {
  ends <- scale_ends(design)
  (x - ends[[1]]) / diff(ends)
}

from_unit <- function(x, design) {
  ends <- scale_ends(design)
  ends[[1]] + x * diff(ends)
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

# What the tests for good and for bad are run against.
unit_thresholds <- function(design) {
  margin <- design$margin / diff(design$range)
  snap(to_unit(design$threshold, design) + c(-margin, margin))
}

label_levels <- c("good", "bad", "undecided")

as_label <- function(codes) {
  as_factor(codes, label_levels)
}

is_good_arm <- function(means, design) {
  unit_means(means, design) > unit_means(design$threshold, design)
}

# The label that would be an error for each arm; NA within the margin.
wrong_labels <- function(means, design) {
  means <- unit_means(means, design)
  thresholds <- unit_thresholds(design)
  wrong <- rep(NA_character_, length(means))
  wrong[means >= thresholds[[2]]] <- "bad"
  wrong[means <= thresholds[[1]]] <- "good"
  wrong
}

# Whether every outcome is one of the two ends of the design's range.
is_binary <- function(instance, design) {
  !is.null(instance$values) && all(instance$values %in% design$range)
}
