# The classical designs that stand beside a plan. For binary outcomes a success
# is welcome, and a `setting` holds threshold < target, alpha and beta.

# The fixed design gives every arm, and any control, the same number of outcomes
# and then tests each. Returns whether the tests are `exact` binomial ones or
# z-tests, the smallest size `per_arm` that gives the goal its `power`, and the
# power that it has. Where `per_arm` is NA, `obstacle` says why.
fixed_design <- function(problem, goal, power) {
  binary <- is_binary(problem$instance, problem$design)
  exact <- binary && !has_control(problem$design)
  sds <- outcome_sds(problem$instance)
  obstacle <- if (!is_even_and_complete(problem_spec(problem))) {
    "it has equal arms and no dropout"
  } else if (!binary && is.null(sds)) {
    "its z-tests need standard deviations, which this instance does not give"
  } else if (!binary && all(sds == 0)) {
    "its z-tests need outcomes that vary"
  }
  if (!is.null(obstacle)) {
    return(list(per_arm = NA_real_, obstacle = obstacle))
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
    obstacle = if (is.na(n)) "none reaches this power"
  )
}

most_fixed_n <- 4e10

# What the classical designs, and the model of a single arm, take for granted.
is_even_and_complete <- function(spec) {
  all(spec$arms$weight == 1) && spec$design$dropout == 0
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
    arm = seq_along(means),
    mean = snap(to_contrast(arm_contrasts(means, design), design)),
    !!!asked[c("null_good", "null_bad", "alpha")], beta = futility * asked$beta,
    # If both tests reject, a target lets good win. With a margin, this decides.
    divide = if (has_target(design)) -Inf else middle,
    wrong = wrong_labels(means, design),
    may_wait = goal == "first_good" | !goal_arms(problem, goal)
  )
  keys <- paste(first_alike(problem), outcome_sds(problem$instance))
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
  function(n) {
    recall <- new_cache(16)
    critical <- function(...) recall(c(...), critical_count(n, ...))
    chance_of_goal(arms, goal, function(arm) {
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
  sds <- outcome_sds(problem$instance) / abs(contrast_scale(design)$span)
  variance <- sds[arms$arm]^2 + sum(sds[control]^2)
  shared <- if (sum(arms$copies) > 1) sum(sds[control]) else 0
  arms$sd <- sqrt(pmax(variance - shared^2, 0))
  arms$sd_good <- arms$sd_bad <- sqrt(variance)
  if (is_binary(problem$instance, design)) {
    # On the engine's scale, a difference of rates is halved and centred on 1/2.
    rates <- unit_means(means, design)
    null_sds <- function(nulls) {
      mapply(rates_null_sd, rates[arms$arm], rates[control], 2 * nulls - 1) / 2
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

# The SD of one pair's difference, at the likeliest two rates that differ by
# `null` (Farrington and Manning 1990). For a null of 0 that is the pooled rate.
rates_null_sd <- function(rate, control_rate, null) {
  seen <- c(rate, control_rate)
  rates_at <- function(place) pmax(c(null, -null), 0) + place * (1 - abs(null))
  likelihood <- function(place) {
    rates <- rates_at(place)
    sum(c(seen, 1 - seen) * log(pmax(c(rates, 1 - rates), 1e-300)))
  }
  best <- stats::optimize(likelihood, c(0, 1), maximum = TRUE, tol = 1e-12)
  sqrt(sum(binary_variance(rates_at(best$maximum), c(0, 1))))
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

# Its size per arm, for the first of a design's arms.
single_stage_size <- function(design, arms, baseline = NULL,
                              call = caller_env()) {
  model <- outcome_model(design, arms, baseline, call)
  single_stage(single_arm_model(model))$per_arm
}

# A budget's classical `rows` for a single_arm_model(), and `notes` on what each
# design is, or why it is absent. `pending` outcomes are awaited on an arm.
classical_designs <- function(model, pending) {
  design <- model$design
  fixed <- single_stage(model)
  n <- fixed$per_arm
  single <- budget_row("single stage", list(
    max_per_arm = n, type_1 = design$delta, power = fixed$power,
    expected_n_null = n, expected_n_target = n
  ))
  if (!fixed$exact) {
    return(list(rows = list(single), notes = paste0(
      "The single-stage design is a one-sided z-test",
      if (model$kind == "binary") " (Farrington and Manning's)",
      ", whose figures rest on the normal approximation."
    )))
  }
  arm <- spec_arm(specify(design, model$arms), 1)
  setting <- c(
    threshold = arm$null_good, target = arm$null_bad, arm[c("alpha", "beta")]
  )
  critical <- critical_count(n, setting$threshold, setting$alpha)
  single$type_1 <- chance_at_least(critical, n, setting$threshold)
  simon <- simon_designs(setting, n)
  rows <- Map(function(own, name) {
    # A two-stage design overruns only when it stops at its interim analysis.
    overrun <- own$stops * min(pending, own$max_per_arm - own$n1)
    charge_overrun(budget_row(name, own), as.list(overrun))
  }, simon$designs, names(simon$designs))
  stages <- Map(function(own, name) {
    sprintf(
      "%s design stops with %d or fewer of the first %d, and needs %d of %d.",
      name, own$r1, own$n1, own$r + 1, own$max_per_arm
    )
  }, simon$designs, names(simon$designs))
  list(rows = c(list(single), unname(rows)), notes = c(
    sprintf(
      "The single-stage design is an exact binomial test: good with %s or more
      %s.", format_count(critical),
      if (design$direction == "higher") "responses" else "free of the event"
    ),
    unlist(stages, use.names = FALSE), simon$obstacle
  ))
}

# The time of clinfun's search grows faster than the cube of the largest size,
# to some seconds at this one, and it cannot be interrupted.
simon_most_n <- 500

# Simon's (1989) optimal and minimax `designs`, or the `obstacle` to them. The
# search widens from the size of the `single` stage to the largest design that
# could be optimal.
simon_designs <- function(setting, single,
                          installed = rlang::is_installed("clinfun")) {
  if (!installed) {
    return(list(obstacle = "Simon's designs need the clinfun package."))
  }
  most <- ceiling(1.5 * single) + 10
  while (isTRUE(most <= simon_most_n)) {
    found <- clinfun::ph2simon(
      setting$threshold, setting$target, setting$alpha, setting$beta, most
    )$out
    needed <- largest_rival(min(found[, "EN(p0)"]), setting)
    if (needed <= most) {
      least <- c("Simon's optimal" = "EN(p0)", "Simon's minimax" = "n")
      return(list(designs = lapply(least, function(column) {
        two_stage_design(found[which.min(found[, column]), ], setting)
      })))
    }
    most <- max(min(needed, 2 * most, simon_most_n), most + 1)
  }
  list(obstacle = sprintf(
    "Simon's designs would need a search beyond %d per arm.", simon_most_n
  ))
}

# No two-stage design larger than this expects fewer than `expected_n` outcomes
# at the threshold, even if its first stage spends all of beta.
largest_rival <- function(expected_n, setting) {
  n1 <- seq_len(floor(expected_n))
  r1 <- stats::qbinom(setting$beta * (1 + 1e-9), n1, setting$target) - 1
  goes_on <- chance_at_least(r1 + 1, n1, setting$threshold)
  floor(max(n1 + (expected_n - n1) / goes_on, 0, na.rm = TRUE))
}

# It `stops` for futility with `r1` or fewer successes of `n1`, and calls an arm
# good with more than `r` of `n`.
two_stage_design <- function(row, setting) {
  n <- row[["n"]]
  n1 <- row[["n1"]]
  going_on <- seq(row[["r1"]] + 1, n1)
  means <- c(null = setting$threshold, target = setting$target)
  good <- vapply(means, function(mean) {
    second <- chance_at_least(row[["r"]] + 1 - going_on, n - n1, mean)
    sum(stats::dbinom(going_on, n1, mean) * second)
  }, 0)
  stops <- vapply(means, stats::pbinom, 0, q = row[["r1"]], size = n1)
  c(
    as.list(row[c("r1", "n1", "r")]), list(max_per_arm = n, stops = stops),
    stats::setNames(as.list(c(good, n - (n - n1) * stops)), budget_figures)
  )
}
