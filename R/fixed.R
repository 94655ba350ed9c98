# The yardstick for a planned sample size: a fixed design that gives every arm
# the same number of outcomes and then tests each. A test is one-sided at
# delta / K, since only one of an arm's two can be wrong; against a target it is
# at beta.

fixed_tests <- function(design) {
  if (has_control(design) || !is_bounded(design)) {
    "z-tests"
  } else {
    "exact binomial tests"
  }
}

# Why there is no such design, or NULL.
fixed_obstacle <- function(problem) {
  if (fixed_tests(problem$design) == "z-tests") {
    sds <- outcome_sds(problem$instance)
    if (is.null(sds)) {
      "its z-tests need standard deviations, which this instance does not give"
    } else if (all(sds == 0)) {
      "its z-tests need outcomes that vary"
    }
  } else if (!is_binary(problem$instance, problem$design)) {
    "its exact binomial tests need binary outcomes"
  }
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

# In all, any control included. NA if there is no such design.
fixed_sample_size <- function(problem, goal, power) {
  if (!is.null(fixed_obstacle(problem))) {
    return(NA_real_)
  }
  arms <- fixed_arms(problem, goal)
  per_arm <- if (fixed_tests(problem$design) == "z-tests") {
    smallest_z_test(arms, problem, goal, power)
  } else {
    smallest_binomial_test(arms, goal, power)
  }
  length(problem$instance$means) * per_arm
}

# A row for each distinct arm to be labelled, on the engine's scale, with its
# number of `copies`.
fixed_arms <- function(problem, goal) {
  design <- problem$design
  means <- problem$instance$means
  compared <- !is_control(design, names(means))
  nulls <- null_contrasts(design, names(means))
  level <- design$delta / sum(compared)
  # A fixed design gains nothing by calling an arm bad, unless the goal asks it
  # to.
  futility <- if (goal == "all_labels") design$beta else 0
  arms <- new_table(
    mean = snap(to_contrast(arm_contrasts(means, design), design)),
    sd = (outcome_sds(problem$instance) %||% NA) /
      abs(contrast_scale(design)$span),
    null_good = nulls$good, null_bad = nulls$bad,
    level_good = level,
    level_bad = if (has_target(design)) futility else level,
    # If both tests reject, a target lets good win. With a margin, this decides.
    divide = if (has_target(design)) -Inf else (nulls$good + nulls$bad) / 2,
    wrong = wrong_labels(means, design),
    may_wait = goal == "first_good" | !goal_arms(problem, goal)
  )[compared, ]
  keys <- paste(first_alike(problem)[compared], arms$sd)
  arms$copies <- tabulate(match(keys, keys), length(keys))
  arms[arms$copies > 0, ]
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

# Power is saw-toothed in the sample size, so once a size is found to be enough
# the ones below it are tried too.
smallest_binomial_test <- function(arms, goal, power) {
  nulls <- paste(arms$null_good, arms$null_bad)
  arms$setting <- match(nulls, nulls)
  suffices <- function(n) {
    limits_for <- remember(function(row) binomial_limits(arms[row, ], n))
    power <= chance_of_goal(arms, goal, function(arm) {
      own <- limits_for(arm$setting)
      list(
        good = stats::pbinom(own$good_above, n, arm$mean, lower.tail = FALSE),
        bad = stats::pbinom(own$bad_to, n, arm$mean)
      )
    })
  }
  sizes <- unique(ceiling(1.05^(0:500)))
  enough <- sizes[match(TRUE, suffices(sizes))]
  if (is.na(enough)) {
    return(NA_real_)
  }
  near <- seq(ceiling(enough / 2), enough, length.out = min(enough, 20000))
  near <- unique(round(near))
  near[match(TRUE, suffices(near))]
}

binomial_limits <- function(arm, n) {
  most_unremarkable <- function(level, null) {
    stats::qbinom(level, n, null, lower.tail = FALSE)
  }
  good_above <- most_unremarkable(arm$level_good, arm$null_good)
  bad_to <- n - 1 - most_unremarkable(arm$level_bad, 1 - arm$null_bad)
  split <- pmin(pmax(floor(n * arm$divide), good_above), bad_to)
  list(good_above = pmax(good_above, split), bad_to = split)
}

# The arms share a control's error, and are independent given it. So the power
# is averaged over that error, on a grid.
smallest_z_test <- function(arms, problem, goal, power) {
  design <- problem$design
  control <- is_control(design, names(problem$instance$means))
  control_sd <- sum(outcome_sds(problem$instance)[control]) /
    abs(contrast_scale(design)$span)
  errors <- if (has_control(design)) seq(-6, 6, by = 0.05) else 0
  weights <- stats::dnorm(errors) / sum(stats::dnorm(errors))
  falls_short <- function(n) {
    given_error <- chance_of_goal(arms, goal, function(arm) {
      z_test_chances(arm, n, control_sd, errors)
    })
    sum(weights * given_error) < power
  }
  most <- 4e10
  too_few <- if (falls_short(1)) last_true(falls_short, most) else 0
  if (too_few < most) too_few + 1 else NA_real_
}

z_test_chances <- function(arm, n, control_sd, errors) {
  se <- max(sqrt((arm$sd^2 + control_sd^2) / n), 1e-300)
  good_above <- arm$null_good - stats::qnorm(arm$level_good) * se
  bad_to <- arm$null_bad + stats::qnorm(arm$level_bad) * se
  split <- min(max(arm$divide, good_above), bad_to)
  centre <- arm$mean - errors * control_sd / sqrt(n)
  chance_below <- function(x) stats::pnorm(x, centre, arm$sd / sqrt(n))
  list(
    good = 1 - chance_below(max(good_above, split)), bad = chance_below(split)
  )
}
