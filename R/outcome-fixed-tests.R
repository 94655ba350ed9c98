# The tests of a fixed design, from which an outcome takes its own. For binary
# outcomes a success is welcome, and a `setting` holds threshold < target, alpha
# and beta.
#
# A test's power(arms, spec, instance, goal) is a function of the first arm's
# size, where `arms` is from fixed_arms(). size(power_at, power) finds the
# smallest that is enough, and obstacle(instance) says why there is none.

binomial_test <- function() {
  list(
    exact = TRUE, plural = "exact binomial tests",
    obstacle = function(instance) NULL,
    power = function(arms, spec, instance, goal) binomial_power(arms, goal),
    size = function(power_at, power) {
      first_enough(function(n) power_at(n) >= power)
    }
  )
}

# `null_sds` gives standard errors that depend on the null, and a test that
# `estimates_sd` is really a t test.
z_test <- function(credit = NULL, null_sds = NULL, estimates_sd = TRUE) {
  list(
    exact = FALSE, plural = "z-tests", credit = credit,
    estimates_sd = estimates_sd,
    obstacle = function(instance) {
      sds <- outcome_sds(instance)
      if (is.null(sds)) {
        "its z-tests need standard deviations, which this instance does not
        give"
      } else if (estimates_sd && all(sds == 0)) {
        "its z-tests need outcomes that vary"
      }
    },
    power = function(arms, spec, instance, goal) {
      z_test_power(arms, spec, instance, goal, null_sds)
    },
    size = function(power_at, power) {
      first_true(function(n) power_at(n) >= power, most_fixed_n)
    }
  )
}

most_fixed_n <- 4e10

# The chance of the goal, where arms are labelled independently. `chances_of`
# takes a row of `arms`, and gives its chances of `good` and `bad`.
chance_of_goal <- function(arms, goal, chances_of) {
  met <- none_good <- 1
  for (row in seq_len(nrow(arms))) {
    arm <- lapply(arms, `[[`, row)
    chance <- chances_of(arm)
    right_good <- chance$good * !identical(arm$wrong, "good")
    right_bad <- chance$bad * !identical(arm$wrong, "bad")
    undecided <- 1 - chance$good - chance$bad
    met <- met * (right_good + right_bad + arm$may_wait * undecided)^arm$copies
    none_good <- none_good * (right_bad + undecided)^arm$copies
  }
  if (goal == "first_good") met - none_good else met
}

# The power of exact binomial tests, as a function of a vector of sizes.
binomial_power <- function(arms, goal) {
  function(sizes) {
    recall <- new_cache(16)
    chance_of_goal(arms, goal, function(arm) {
      n <- ceiling(sizes * arm$share - 1e-6)
      critical <- function(...) {
        recall(c(arm$share, ...), critical_count(n, ...))
      }
      good_above <- critical(arm$null_good, arm$alpha) - 1
      bad_to <- n - critical(1 - arm$null_bad, arm$beta)
      split <- pmin(pmax(floor(n * arm$divide), good_above), bad_to)
      list(
        good = chance_at_least(pmax(good_above, split) + 1, n, arm$mean),
        bad = stats::pbinom(split, n, arm$mean)
      )
    })
  }
}

# Exact power is saw-toothed in the size. So once a size is enough, those down
# to half of it are tried: evenly spread if they are many, and then one by one.
first_enough <- function(suffices, tries = 20000) {
  first_of <- function(sizes) sizes[match(TRUE, suffices(sizes))]
  n <- first_of(unique(ceiling(1.05^(0:log(most_fixed_n, 1.05)))))
  if (is.na(n)) {
    return(NA_real_)
  }
  n <- first_of(unique(round(seq(n / 2 + 0.5, n, length.out = min(n, tries)))))
  if (n > tries) first_of(n - tries:0) else n
}

# The power of z-tests, as a function of one size. Arms that share a control are
# independent given its error, so the power is averaged over that, on a grid.
z_test_power <- function(arms, spec, instance, goal, null_sds) {
  control <- spec$arms$control
  # What is left of an SD after any covariates, on the engine's scale.
  left <- sqrt(1 - spec$correlation^2) / abs(spec$outcome$contrast$span)
  sds <- left * outcome_sds(instance) / sqrt(arm_shares(spec))
  if (is_ratio(spec)) {
    sds <- sds / unname(instance$means)
  }
  variance <- sds[arms$arm]^2 + sum(sds[control]^2)
  shared <- if (sum(arms$copies) > 1) sum(sds[control]) else 0
  arms$sd <- sqrt(pmax(variance - shared^2, 0))
  arms$sd_good <- arms$sd_bad <- sqrt(variance)
  if (!is.null(null_sds)) {
    arms[c("sd_good", "sd_bad")] <- lapply(
      arms[c("null_good", "null_bad")], function(nulls) {
        left * null_sds(arms, nulls, spec, instance$means)
      }
    )
  }
  errors <- if (shared > 0) seq(-6, 6, by = 0.05) else 0
  weights <- stats::dnorm(errors) / sum(stats::dnorm(errors))
  function(n) {
    se <- function(sd) max(sd / sqrt(n), 1e-300)
    sum(weights * chance_of_goal(arms, goal, function(arm) {
      good_above <- arm$null_good - stats::qnorm(arm$alpha) * se(arm$sd_good)
      bad_to <- arm$null_bad + stats::qnorm(arm$beta) * se(arm$sd_bad)
      split <- min(max(arm$divide, good_above), bad_to)
      centre <- arm$mean - errors * shared / sqrt(n)
      below <- function(x) stats::pnorm(x, centre, arm$sd / sqrt(n))
      list(good = 1 - below(max(good_above, split)), bad = below(split))
    }))
  }
}

# The fewest successes of n that reject the threshold at level alpha.
critical_count <- function(n, threshold, alpha) {
  count <- stats::qbinom(alpha, n, threshold, lower.tail = FALSE) + 1
  count + (chance_at_least(count, n, threshold) > alpha) # qbinom() is fuzzy
}

chance_at_least <- function(count, n, mean) {
  stats::pbinom(count - 1, n, mean, lower.tail = FALSE)
}

# No test on at most n binary outcomes, sequential or not, has more power than
# the randomised Neyman-Pearson test on n.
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
  first_true(function(n) could_have_power(setting, n), most)
}
