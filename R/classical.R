# The classical designs that stand beside a plan. For binary outcomes a success
# is welcome, and a `setting` holds threshold < target, alpha and beta.

# The fixed design splits its participants in the design's ratio, and then tests
# each arm on those who stay. Returns whether the tests are `exact` binomial
# ones or z-tests, the fewest outcomes `per_arm` on the first arm that give the
# goal its `power`, the power that they have, and the `total` to enrol. Where
# `per_arm` is NA, `obstacle` says why.
fixed_design <- function(problem, goal, power) {
  binary <- is_binary(problem$instance, problem$design)
  exact <- binary && !has_control(problem$design)
  sds <- outcome_sds(problem$instance)
  obstacle <- if (!binary && is.null(sds)) {
    "its z-tests need standard deviations, which this instance does not give"
  } else if (!binary && all(sds == 0)) {
    "its z-tests need outcomes that vary"
  }
  if (!is.null(obstacle)) {
    return(list(per_arm = NA_real_, total = NA_real_, obstacle = obstacle))
  }
  arms <- fixed_arms(problem, goal)
  if (exact) {
    power_at <- binomial_power(arms, goal)
    n <- first_enough(function(n) power_at(n) >= power)
  } else {
    power_at <- z_test_power(arms, problem, goal)
    n <- first_true(function(n) power_at(n) >= power, most_fixed_n)
  }
  list(
    exact = exact, per_arm = n, power = if (!is.na(n)) power_at(n),
    total = sum(to_enrol(n * arm_shares(problem), problem$design)),
    obstacle = if (is.na(n)) "none reaches this power"
  )
}

most_fixed_n <- 4e10

# Each arm's size, as a multiple of the first that is not a control.
arm_shares <- function(problem) {
  arms <- problem_spec(problem)$arms
  arms$weight / arms$weight[!arms$control][[1]]
}

# The participants of whom `n` are expected to stay.
to_enrol <- function(n, design) {
  ceiling(round(n / (1 - design$dropout), 6))
}

# Each arm's true standard deviation, or NULL if the instance does not say.
outcome_sds <- function(instance) {
  means <- unname(instance$means)
  spread <- function(values, chances) {
    sqrt(sum(chances * (values - sum(chances * values))^2))
  }
  switch(instance$name,
    bernoulli = sqrt(means * (1 - means)),
    mixture = sqrt(means * (1 - means) - 1 / 12),
    beta = ,
    normal = rep_len(instance$args$sd, length(means)),
    categorical = unname(apply(instance$args$weights, 1, function(weights) {
      spread(instance$values, weights / sum(weights))
    })),
    empirical = vapply(instance$shapes, function(x) spread(x, 1 / length(x)), 0)
  )
}

# A row for each distinct arm to be labelled, on the engine's scale, with its
# number of `copies`. A test is one-sided at the arm's alpha, since only one of
# its two can be wrong; against a target it is at beta.
fixed_arms <- function(problem, goal) {
  design <- problem$design
  means <- problem$instance$means
  asked <- problem_spec(problem)$arms
  middle <- (asked$null_good + asked$null_bad) / 2
  # A fixed design gains nothing by calling an arm bad, unless the goal asks it
  # to.
  futility <- !has_target(design) || goal == "all_labels"
  arms <- new_table(
    arm = seq_along(means), share = arm_shares(problem),
    mean = snap(to_contrast(arm_contrasts(means, design), design)),
    !!!asked[c("null_good", "null_bad", "alpha")], beta = futility * asked$beta,
    # If both tests reject, a target lets good win. With a margin, this decides.
    divide = if (has_target(design)) -Inf else middle,
    wrong = wrong_labels(means, design),
    may_wait = goal == "first_good" | !goal_arms(problem, goal)
  )
  keys <- paste(first_alike(problem), outcome_sds(problem$instance), arms$share)
  arms$copies <- tabulate(match(keys, keys), length(keys))
  arms[arms$copies > 0 & !asked$control, ]
}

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
z_test_power <- function(arms, problem, goal) {
  design <- problem$design
  means <- problem$instance$means
  control <- is_control(design, names(means))
  shares <- arm_shares(problem)
  # What is left of an SD after any covariates, on the engine's scale.
  left <- sqrt(1 - design$correlation^2) / abs(contrast_scale(design)$span)
  sds <- left * outcome_sds(problem$instance) / sqrt(shares)
  variance <- sds[arms$arm]^2 + sum(sds[control]^2)
  shared <- if (sum(arms$copies) > 1) sum(sds[control]) else 0
  arms$sd <- sqrt(pmax(variance - shared^2, 0))
  arms$sd_good <- arms$sd_bad <- sqrt(variance)
  if (is_binary(problem$instance, design)) {
    rates <- unit_means(means, design)
    null_sds <- function(nulls) {
      left * diff(design$range) * mapply(function(arm, null) {
        compared <- c(arm, which(control))
        rates_null_sd(rates[compared], shares[compared], null)
      }, arms$arm, nulls)
    }
    arms$sd_good <- null_sds(arms$null_good)
    arms$sd_bad <- null_sds(arms$null_bad)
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

# The standard error of a rate, or of its difference from a control's, with `n`
# outcomes each, at the likeliest rates that fit the engine's `null` (Farrington
# and Manning 1990). For no difference that is the pooled rate.
rates_null_sd <- function(seen, n, null) {
  if (length(seen) == 1) {
    return(sqrt(null * (1 - null) / n))
  }
  gap <- 2 * null - 1
  rates_at <- function(place) pmax(c(gap, -gap), 0) + place * (1 - abs(gap))
  likelihood <- function(place) {
    rates <- rates_at(place)
    sum(n * c(seen, 1 - seen) * log(pmax(c(rates, 1 - rates), 1e-300)))
  }
  best <- stats::optimize(likelihood, c(0, 1), maximum = TRUE, tol = 1e-12)
  sqrt(sum(binary_variance(rates_at(best$maximum), c(0, 1)) / n))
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

# The fixed design for a single_arm_model().
single_stage <- function(model) {
  fixed_design(model_problem(model, TRUE), "first_good", 1 - model$design$beta)
}

# The number that it enrols on the first of a design's arms.
single_stage_size <- function(design, arms, baseline = NULL,
                              call = caller_env()) {
  model <- outcome_model(design, arms, baseline, call)
  to_enrol(single_stage(single_arm_model(model))$per_arm, design)
}
