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

classical_design <- function(max_per_arm, type_1, power, ...,
                             expected_n = rep(max_per_arm, 2)) {
  list(
    max_per_arm = max_per_arm, type_1 = type_1, power = power,
    expected_n_null = expected_n[[1]], expected_n_target = expected_n[[2]], ...
  )
}

# The smallest exact binomial test, which calls an arm good with `critical`
# successes or more. NULL if it needs more than about `most` outcomes.
single_stage_design <- function(setting, most = 1e7) {
  first <- fewest_with_power(setting, most)
  # Power is saw-toothed in n, so each size is tried, in ever longer runs.
  run <- 32
  while (isTRUE(first <= most)) {
    n <- first + seq_len(run) - 1
    critical <- critical_count(n, setting$threshold, setting$alpha)
    power <- chance_at_least(critical, n, setting$target)
    at <- match(TRUE, power >= 1 - setting$beta)
    if (!is.na(at)) {
      type_1 <- chance_at_least(critical[[at]], n[[at]], setting$threshold)
      return(classical_design(
        n[[at]], type_1, power[[at]],
        critical = critical[[at]]
      ))
    }
    first <- first + run
    run <- 2 * run
  }
  NULL
}

# The one-sided z-test of a difference `gap`. The SDs are those of one outcome,
# or with a control those of one pair's difference.
z_test_design <- function(gap, sd_null, sd_target, alpha, beta) {
  bar <- stats::qnorm(alpha, lower.tail = FALSE) * sd_null
  needed <- bar + stats::qnorm(beta, lower.tail = FALSE) * sd_target
  n <- max(1, ceiling((max(needed, 0) / gap)^2))
  power <- stats::pnorm(abs(gap) * sqrt(n) - bar, sd = sd_target)
  classical_design(n, alpha, power)
}

# The time of clinfun's search grows faster than the cube of the largest size,
# to some seconds at this one, and it cannot be interrupted.
simon_most_n <- 500

# Simon's (1989) two-stage designs, as list(optimal, minimax, reason). Each
# stops for futility with `r1` or fewer successes of `n1`, and calls an arm good
# with more than `r` in all. Where they are NULL, `reason` says why.
simon_designs <- function(setting, installed = rlang::is_installed("clinfun")) {
  without <- function(reason) {
    list(optimal = NULL, minimax = NULL, reason = reason)
  }
  if (!installed) {
    return(without("Simon's designs need the clinfun package."))
  }
  found <- simon_search(setting)
  if (is.null(found)) {
    return(without(sprintf(
      "Simon's designs would need a search beyond %d per arm.", simon_most_n
    )))
  }
  list(
    optimal = two_stage_design(found[which.min(found[, "EN(p0)"]), ], setting),
    minimax = two_stage_design(found[which.min(found[, "n"]), ], setting),
    reason = NULL
  )
}

# The best design of each size, up to the largest that could be optimal.
simon_search <- function(setting) {
  single <- single_stage_design(setting, simon_most_n)$max_per_arm
  most <- ceiling(1.5 * single) + 10
  while (isTRUE(most <= simon_most_n)) {
    found <- clinfun::ph2simon(
      setting$threshold, setting$target, setting$alpha, setting$beta, most
    )$out
    needed <- largest_rival(min(found[, "EN(p0)"]), setting)
    if (needed <= most) {
      return(found)
    }
    if (most == simon_most_n) {
      break
    }
    most <- min(needed, 2 * most, simon_most_n)
  }
  NULL
}

# No two-stage design larger than this expects fewer than `expected_n` outcomes
# at the threshold, even if its first stage spends all of beta.
largest_rival <- function(expected_n, setting) {
  n1 <- seq_len(floor(expected_n))
  r1 <- stats::qbinom(setting$beta * (1 + 1e-9), n1, setting$target) - 1
  goes_on <- chance_at_least(r1 + 1, n1, setting$threshold)
  floor(max(n1 + (expected_n - n1) / goes_on, 0, na.rm = TRUE))
}

two_stage_design <- function(row, setting) {
  n <- row[["n"]]
  n1 <- row[["n1"]]
  r1 <- row[["r1"]]
  r <- row[["r"]]
  going_on <- seq(r1 + 1, n1)
  chance_good <- function(mean) {
    second <- chance_at_least(r + 1 - going_on, n - n1, mean)
    sum(stats::dbinom(going_on, n1, mean) * second)
  }
  means <- c(setting$threshold, setting$target)
  classical_design(
    n, chance_good(setting$threshold), chance_good(setting$target),
    r1 = r1, n1 = n1, r = r,
    expected_n = n1 + (n - n1) * chance_at_least(r1 + 1, n1, means)
  )
}
