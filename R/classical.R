# Classical designs, as yardsticks. Each gives max_per_arm, type_1, power,
# expected_n_null and expected_n_target. For binary outcomes a success is
# welcome, and threshold < target.

# The fewest successes of n that reject the threshold at level alpha.
critical_count <- function(n, threshold, alpha) {
  count <- stats::qbinom(alpha, n, threshold, lower.tail = FALSE) + 1
  count + (chance_at_least(count, n, threshold) > alpha) # qbinom() is fuzzy
}

chance_at_least <- function(count, n, mean) {
  stats::pbinom(count - 1, n, mean, lower.tail = FALSE)
}

# No test on at most n binary outcomes, sequential or not, has more power than
# the randomised Neyman-Pearson test on n. `setting` holds threshold, target,
# alpha and beta.
could_have_power <- function(setting, n) {
  count <- critical_count(n, setting$threshold, setting$alpha)
  spare <- setting$alpha - chance_at_least(count, n, setting$threshold)
  share <- min(1, spare / stats::dbinom(count - 1, n, setting$threshold))
  missed <- stats::pbinom(count - 2, n, setting$target) +
    (1 - share) * stats::dbinom(count - 1, n, setting$target)
  missed <= setting$beta * (1 + 1e-9)
}

# The smallest such n, or NA if it is above `most`.
fewest_with_power <- function(setting, most) {
  if (!could_have_power(setting, most)) {
    return(NA_real_)
  }
  too_few <- 0
  while (most - too_few > 1) {
    middle <- floor((too_few + most) / 2)
    if (could_have_power(setting, middle)) most <- middle else too_few <- middle
  }
  most
}
