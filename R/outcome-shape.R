# Whether outcomes with no bounds have the shape that a label needs.

# With no bounds, symmetry is what makes a label about the mean: that of the
# outcomes, or of their differences from a control.
suspect_shape <- function(rows, spec, accept) {
  if ("skew" %in% accept) {
    return()
  }
  if (has_control(spec)) {
    return(suspect_floor(rows, spec, accept))
  }
  arms <- spec$arms$name
  known <- which(!is.na(rows$outcome))
  by_arm <- lapply(rows_by(rows$arm[known], length(arms)), function(own) {
    spread_out(rows$outcome[known[own]], rows[["n"]][known[own]])
  })
  arm <- find_skewed_arm(by_arm)
  if (is.null(arm)) {
    return()
  }
  suspect("skew", c(
    "The outcomes are plainly skewed.",
    x = "Arm {.val {arms[arm]}} has a mean of
         {format_number(mean(by_arm[[arm]]))} and a median of
         {format_number(stats::median(by_arm[[arm]]))}.",
    i = "With no bounds and no control, a label then concerns a centre that is
         not the mean, but lies nearer the median.",
    i = "For the mean, give a finite {.arg range}. Or
         transform the outcomes and the threshold, as with {.fn log}."
  ), "that centre is what you want", accept)
}

# Arms that do not differ have symmetric differences whatever their shape, so a
# test against 0 is sound. Any other needs a treatment that only shifts
# outcomes.
suspect_floor <- function(rows, spec, accept) {
  floor <- describe_floor(rows$outcome, rows[["n"]])
  if (!is.null(floor) && any(
    unlist(null_values(spec, named_arms(spec))) != 0
  )) {
    suspect("skew", c(
      "{floor}",
      x = "Labels against a threshold, target or margin other than 0 can then be
        wrong about the means far more often than the design allows.",
      i = "For the means, cap the outcomes at a limit fixed in advance, and give
        a finite {.arg range}."
    ), "a difference that discounts large outcomes is what you want", accept)
  }
}

# A sentence if the outcomes pile up at their lowest value, as revenue does at
# 0.
describe_floor <- function(outcomes, weights = NULL) {
  known <- !is.na(outcomes)
  outcomes <- spread_out(outcomes[known], weights[known])
  at_floor <- outcomes == min(outcomes, Inf)
  if (sum(at_floor) >= 20 && mean(at_floor) > 0.25 && !all(at_floor)) {
    sprintf(
      "%s of the outcomes are %s, so a treatment can't simply shift them.",
      format_percent(mean(at_floor)), format_number(min(outcomes), 7)
    )
  }
}

# Single outcomes with the same distribution, and no more than can show skew.
spread_out <- function(x, weights = NULL) {
  if (is.null(weights)) {
    return(x[evenly_spaced(length(x), 2e4)])
  }
  x[findInterval(evenly_spaced(sum(weights), 2e4) - 1, cumsum(weights)) + 1]
}

# Ranks, since heavy tails alone can make any moment large. The moment is still
# asked to agree, since light tails and rounding can mislead the ranks.
find_skewed_arm <- function(by_arm) {
  tested <- which(lengths(by_arm) >= 8 & vapply(by_arm, varies, NA))
  if (length(tested) == 0) {
    return(NULL)
  }
  parts <- vapply(by_arm[tested], skew_sums, numeric(5))
  # The arms together, and then each alone.
  parts <- as.data.frame(t(cbind(rowSums(parts), parts)))
  z <- parts$lean / sqrt(parts$variance)
  tests <- c(1, rep(length(tested), length(tested)))
  bar <- stats::qnorm(1e-3 / tests, lower.tail = FALSE)
  plain <- abs(z) > bar & abs(parts$lean) > 0.3 * parts$weight &
    sign(z) * parts$cubes > 0.8 * parts$n
  if (any(plain, na.rm = TRUE)) tested[[which.max(abs(z[-1]))]]
}

# The outcomes farthest from the centre weigh most, by their side of it.
# Estimating the centre takes away about 55% of the variance of their sum.
skew_sums <- function(x) {
  x <- x / max(abs(x))
  offset <- x - mean(x, trim = 0.25)
  score <- sign(offset) * (rank(abs(offset)) / length(x))^4
  c(
    lean = sum(score), variance = 0.45 * sum(score^2), n = length(x),
    weight = sum(abs(score)), cubes = sum(((x - mean(x)) / stats::sd(x))^3)
  )
}
