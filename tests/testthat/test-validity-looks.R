# The result of the optimal rule against a control, and choices made between its
# looks, by simulation.

skip_unless_long()

# Arm "a" at the cap beside "c", in blocks of four, as a function of the seed.
# `draw(treated, block)` gives the outcomes.
blocked_trials <- function(design, draw) {
  rows <- seq_len(2 * design$max_per_arm)
  arm <- rep_len(1:2, length(rows))
  log <- new_log(rows, arm, rep(NA_real_, length(rows)), 0 * rows, rows)
  log$period <- (rows + 3L) %/% 4L
  trial <- new_trial(design, c("c", "a"), 1, log, imported = length(rows))
  trial$checkpoint <- raw()
  function(seed) {
    trial$seed <- as.double(seed)
    trial$pages[[1]]$outcome <- as.double(draw(arm == 2, log$period))
    trial
  }
}

# Whether the lower limit, the estimate and the upper limit are above the truth.
are_above <- function(design, draw, truth, runs = 500) {
  withr::local_seed(1)
  trials <- blocked_trials(design, draw)
  vapply(seq_len(runs), function(seed) {
    result <- result_of(trials(seed))[2, ]
    c(result$ci_lower, result$estimate, result$ci_upper) > truth
  }, logical(3))
}

expect_coverage <- function(above, alpha) {
  expect_each_within_bound(rbind(above[1, ], !above[3, ]), alpha)
}

test_that("intervals for a difference of rates miss no more than they say", {
  # The control's rate, the difference at each of two sites, the cap, the looks.
  for (case in list(
    c(0.02, 0.11, 0.11, 100, 10), c(0.1, 0.4, 0.4, 20, 1),
    c(0.3, -0.1, 0.3, 200, 3)
  )) {
    truth <- mean(case[2:3])
    design <- rate_design(
      case[[4]], case[[5]], target = truth, baseline = case[[1]], delta = 0.1
    )
    draw <- function(treated, block) {
      rate <- case[[1]] + treated * case[2 + block %% 2]
      stats::rbinom(length(block), 1, rate)
    }
    expect_coverage(are_above(design, draw, truth), 0.1)
  }
})

test_that("for measurements they do too, and the estimate is median-unbiased", {
  for (truth in c(0.15, 0.45)) {
    design <- relabel_design(80, 8, delta = 0.1, target = 0.4)
    draw <- function(treated, block) {
      truth * treated + 1.2 * stats::rexp(length(block))
    }
    above <- are_above(design, draw, truth)
    expect_coverage(above, 0.1)
    expect_each_within_bound(rbind(above[2, ], !above[2, ]), 0.5)
  }
})

test_that("no design or data set a label against its p-value, interval or z", {
  withr::local_seed(2)
  for (seed in 1:60) {
    expect_length(disagreements(random_looks_trial(seed)), 0)
  }
})

# Whether a useless arm ends good. After its first look it is paused, and the
# trial closed, once `stops(log)`.
good_after_choice <- function(stops, runs = 300) {
  withr::local_seed(1)
  design <- relabel_design(
    48, c(6, 48), delta = 0.1, target = 0.3, lost = "drop", binding = FALSE,
    policy = policy_blocks(3)
  )
  vapply(seq_len(runs), function(seed) {
    whole <- gai_assign(gai_trial(design, c("c", "a"), seed = seed), 96)
    log <- data.frame(gai_log(whole)["arm"], outcome = stats::rnorm(96))
    n <- Find(function(n) stops(log[seq_len(n), ]), 24:95, nomatch = 96)
    trial <- gai_assign(gai_trial(design, c("c", "a"), seed = seed), n)
    trial <- gai_record(trial, 1:n, log$outcome[1:n], accept = "spread")
    any_good(gai_close(gai_pause(trial, "a", blind = TRUE), blind = TRUE))
  }, NA)
}

test_that("a blind pause and closing keep the error, and others do not", {
  gain <- function(log) {
    sum(log$outcome * ifelse(log$arm == "a", 1, -1)) / sqrt(nrow(log))
  }
  # The first look by arm, and all later outcomes pooled.
  blind <- function(log) {
    sum(log$outcome[-(1:12)]) / sqrt(nrow(log) - 12) + gain(log[1:12, ]) > 0.8
  }
  expect_within_bound(good_after_choice(blind), 0.1)
  expect_beyond_bound(
    good_after_choice(function(log) nrow(log) %% 6 == 0 && gain(log) > 1.4), 0.1
  )
})

test_that("equal means are not the null, as the manual says", {
  skewed <- instance_custom(function(arm, n) {
    log_sd <- c(1, 0.5)[[arm]]
    stats::rlnorm(n, -log_sd^2 / 2, log_sd)
  }, c(c = 1, a = 1))
  design <- relabel_design(40, 1)
  expect_beyond_bound(simulated_labels(design, skewed, "good")["a", ], 0.025)
})

test_that("a margin needs losses that ignore the outcome, and 0 does not", {
  good <- function(threshold, is_lost) {
    withr::local_seed(1)
    design <- relabel_design(
      100, 1, delta = 0.1, threshold = threshold, target = 0.5, lost = "drop"
    )
    trials <- blocked_trials(design, function(treated, block) {
      outcome <- stats::rnorm(length(block), threshold * treated)
      replace(outcome, is_lost(outcome), NA)
    })
    vapply(1:400, function(seed) any_good(trials(seed)), NA)
  }
  expect_within_bound(good(-0.5, function(x) stats::runif(x) < 0.2), 0.1)
  expect_within_bound(good(0, function(x) x < -1), 0.1)
  expect_beyond_bound(good(-0.5, function(x) x < -1), 0.1)
})

test_that("an arm that only shifts the outcome seldom seems to spread it", {
  withr::local_seed(1)
  shapes <- c(noises, stats::rlnorm, function(n) stats::rbinom(n, 4, 0.8))
  for (sizes in list(c(10, 40), c(40, 40))) {
    alarms <- vapply(shapes, function(shape) {
      mean(replicate(1000, spreads_differ(lapply(sizes, shape), 0.002)))
    }, 0)
    expect_lt(max(alarms), 0.01)
  }
})
