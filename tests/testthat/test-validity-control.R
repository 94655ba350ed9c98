delta <- 0.2

# The control and then arms that differ from it by so much.
beside_control <- function(differences, world = instance_bernoulli) {
  names(differences) <- letters[seq_along(differences)]
  world(0.4 + c(control = 0, differences))
}

test_that("every rule keeps the error rate against a shared control", {
  skip_unless_long()
  options <- list(
    list(policy = policy_apgai()), list(policy = policy_blocks(1:3)),
    list(policy = policy_thompson(), batch = 10, delay = 15, n_good = 1)
  )
  for (rule in contrast_rules) {
    for (option in options) {
      for (threshold in c(-0.1, 0, 0.1)) {
        design <- rlang::inject(
          controlled(threshold, rule = rule, max_n = 400, !!!option)
        )
        arms <- beside_control(c(threshold, threshold))
        expect_within_bound(ever_labelled(design, arms, "good", 500), delta)
      }
    }
    design <- controlled(rule = rule, max_n = 800)
    arms <- beside_control(0, instance_shifting)
    expect_within_bound(ever_labelled(design, arms, "good"), delta)
  }
  loose <- controlled(delta = 2 * delta, rule = rule_deadline())
  expect_beyond_bound(ever_labelled(loose, beside_control(0), "good"), delta)
})

test_that("the luckiest arm gains nothing from being chased", {
  skip_unless_long()
  design <- controlled(
    target = 0.2, max_per_arm = 60, max_n = 120, rule = rule_deadline(),
    policy = policy_chaser()
  )
  wrong <- ever_labelled(design, beside_control(c(0, 0)), "good", runs = 300)
  expect_within_bound(wrong, delta)
})

test_that("margins, targets and FDR control hold with a shared control", {
  skip_unless_long()
  for (rule in contrast_rules[c("plugin", "portfolio")]) {
    design <- controlled(margin = 0.05, rule = rule, max_n = 1500)
    arms <- beside_control(c(-0.05, 0.05))
    good <- simulated_labels(design, arms, "good", runs = 1000)
    bad <- simulated_labels(design, arms, "bad", runs = 1000)
    expect_within_bound(good["a", ] | bad["b", ], delta)
  }
  arms <- beside_control(rep(c(0, 0.2), c(6, 3)))
  for (rule in contrast_rules[c("plugin", "portfolio", "deadline")]) {
    design <- controlled(
      target = 0.2, beta = 0.1, max_per_arm = 150, error = "fdr", rule = rule,
      policy = policy_blocks()
    )
    good <- simulated_labels(design, arms, "good", runs = 1000)
    expect_within_bound(false_discoveries(good, 2:7), delta * 6 / 9)
    bad <- simulated_labels(design, arms, "bad", runs = 1000)
    expect_each_within_bound(bad[8:10, ], 0.1)
  }
  design$delta <- 4 * delta
  good <- simulated_labels(design, arms, "good", runs = 1000)
  expect_beyond_bound(false_discoveries(good, 2:7), delta * 6 / 9)
})

test_that("the control gets as many as the largest arm, give or take a block", {
  skip_unless_long()
  arms <- beside_control(c(-0.2, 0, 0.1, 0.3))
  largest_excess <- function(policy, rule) {
    design <- controlled(policy = policy, rule = rule, max_n = 900, delay = 7)
    sims <- gai_simulate(design, arms, runs = 200, seed = 1)
    n <- matrix(gai_labels(sims)$n, nrow = 5)
    max(abs(n[1, ] - apply(n[-1, ], 2, max)))
  }
  for (rule in contrast_rules[c("portfolio", "deadline")]) {
    expect_lte(largest_excess(policy_uniform(), rule), 1)
    expect_lte(largest_excess(policy_blocks(1:3), rule), 3)
    # A policy with a favourite makes smaller blocks, each with its control.
    expect_gt(largest_excess(policy_apgai(), rule), 3)
  }
})

# Small and bold, so that a live trial shows a bias in a few steps.
short_trial <- function(seed, ...) {
  design <- controlled(
    target = 0.25, beta = 0.01, max_per_arm = 30, rule = rule_deadline(), ...
  )
  gai_trial(design, c("control", "new"), seed = seed)
}

test_that("drift and lateness that depends on the outcome bias no live trial", {
  skip_unless_long()
  withr::local_seed(1)
  wrong <- vapply(1:200, function(seed) {
    trial <- short_trial(seed, policy = policy_blocks(2))
    trial <- gai_assign(trial, 60)
    rows <- gai_pending(trial)
    rows$outcome <- rbinom(60, 1, 0.5 + 0.3 * sin(1:60 / 2))

    # News that flatters the new arm comes first.
    rows <- rows[order(rows$outcome != (rows$arm == "new")), ]
    for (wave in split(rows, rep(1:3, each = 20))) {
      trial <- gai_record(trial, wave$id, wave$outcome)
    }
    c(any_good(trial), any_good(analyze_quietly(trial$design, rows)))
  }, logical(2))
  expect_within_bound(wrong[1, ], delta)
  expect_beyond_bound(wrong[2, ], delta)
})

test_that("pausing an arm on seeing the control's outcome gains it nothing", {
  skip_unless_long()
  withr::local_seed(1)
  wrong <- vapply(1:80, function(seed) {
    trial <- short_trial(seed)
    while (is.na(replay(trial)$finished_at)) {
      trial <- gai_assign(trial)
      row <- gai_pending(trial)
      outcome <- rbinom(1, 1, 0.5)
      trial <- gai_record(trial, row$id, outcome)
      if (row$arm == "control" && outcome == 1) {
        # Near the end the arm may have no place left to resume with.
        trial <- suppressWarnings(
          gai_resume(gai_pause(trial, "new"), "new"),
          classes = "goodarm_warning_resume"
        )
      }
    }
    rows <- gai_log(trial)
    no_forfeits <- analyze_quietly(trial$design, rows, period = "period")
    c(any_good(trial), any_good(no_forfeits))
  }, logical(2))
  expect_within_bound(wrong[1, ], delta)
  expect_beyond_bound(wrong[2, ], delta)
})

test_that("outcomes lost for their value, on either side, bias no label", {
  skip_unless_long()
  withr::local_seed(1)
  data <- data.frame(day = rep(1:20, each = 10), arm = c("control", "new"))
  for (rule in contrast_rules[c("portfolio", "deadline")]) {
    design <- controlled(rule = rule, max_per_arm = 100)
    wrong <- replicate(100, {
      data$outcome <- rbinom(200, 1, 0.5)
      unwelcome <- data$outcome != (data$arm == "new")
      data$outcome[unwelcome & runif(200) < 0.3] <- NA
      vapply(c("worst_case", "drop"), function(missing) {
        any_good(
          analyze_quietly(design, data, period = "day", missing = missing)
        )
      }, NA)
    })
    expect_within_bound(wrong["worst_case", ], delta)
    expect_beyond_bound(wrong["drop", ], delta)
  }
})
