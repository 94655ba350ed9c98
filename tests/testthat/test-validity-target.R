delta <- 0.2
beta <- 0.1

target_rules <- list(
  plugin = rule_plugin(sides = 1), oracle = rule_oracle(sides = 1),
  hoeffding = rule_hoeffding(), portfolio = rule_portfolio(),
  deadline = rule_deadline(), optimal = rule_optimal(),
  cohorts = rule_optimal(cohort = 5)
)

with_target <- function(rule, ...) {
  settings <- list(
    threshold = 0.3, delta = delta, target = 0.5, beta = beta, max_per_arm = 80,
    rule = rule, policy = policy_apgai()
  )
  do.call(gai_design, utils::modifyList(settings, list(...)))
}

# Each promise is tightest with every arm on the value that it is about.
expect_both_promises <- function(design, arms, world = instance_bernoulli) {
  at <- function(means) world(rep(means, length.out = arms))
  good <- ever_labelled(design, at(design$threshold), "good")
  expect_within_bound(good, delta)
  bad <- simulated_labels(design, at(design$target), "bad")
  expect_each_within_bound(bad, beta)
}

test_that("every rule keeps both promises, with caps, batches and delay", {
  skip_unless_long()
  options <- list(
    list(), list(batch = 7, delay = 11), list(policy = policy_blocks(1:2)),
    list(n_good = 1, max_n = 150, min_prob = 0.1),
    list(direction = "lower", threshold = 0.7)
  )
  for (rule in target_rules) {
    expect_both_promises(with_target(rule), arms = 1)
    for (option in options) {
      design <- rlang::inject(with_target(rule, !!!option))
      expect_both_promises(design, arms = 3)
    }
    if (rule$name != "optimal") {
      expect_both_promises(with_target(rule), arms = 1, instance_shifting)
    }
  }
})

test_that("the checks catch either bar at half its height", {
  skip_unless_long()
  for (rule in target_rules[c("portfolio", "deadline", "optimal")]) {
    loose <- with_target(rule, delta = 2 * delta)
    good <- ever_labelled(loose, instance_bernoulli(0.3), "good")
    expect_beyond_bound(good, delta)
    loose <- with_target(rule, beta = 2 * beta)
    bad <- ever_labelled(loose, instance_bernoulli(0.5), "bad")
    expect_beyond_bound(bad, beta)
  }
})

baskets <- list(
  threshold = c(lung = 0.05, skin = 0.3, bone = 0.6),
  target = c(lung = 0.25, skin = 0.5, bone = 0.85),
  max_per_arm = c(lung = 40, skin = 80, bone = 50)
)

test_that("every rule keeps both promises with settings by arm", {
  skip_unless_long()
  for (rule in target_rules) {
    design <- rlang::inject(with_target(rule, !!!baskets))
    at <- lapply(baskets[1:2], instance_bernoulli)
    expect_within_bound(ever_labelled(design, at$threshold, "good"), delta)
    expect_each_within_bound(simulated_labels(design, at$target, "bad"), beta)
  }
  # One threshold for all is the naive way.
  design <- with_target(rule_optimal())
  expect_beyond_bound(ever_labelled(design, at$threshold, "good"), delta)
})

test_that("enrolling whichever basket looks best keeps the type I error", {
  skip_unless_long()
  withr::local_seed(1)
  design <- rlang::inject(with_target(rule_optimal(), !!!baskets))
  start <- gai_trial(design, names(baskets$threshold), seed = 1)
  wrong <- replicate(150, {
    trial <- start
    n <- excess <- 0 * baskets$threshold
    while (any(open <- labels_of(trial) == "undecided")) {
      arm <- names(which.max(excess[open]))
      outcome <- rbinom(10, 1, baskets$threshold[[arm]])
      trial <- gai_assign(trial, 10, arm = arm)
      trial <- gai_record(trial, sum(n) + 1:10, outcome)
      n[[arm]] <- n[[arm]] + 10
      excess[[arm]] <- excess[[arm]] + sum(outcome - baskets$threshold[[arm]])
    }
    any_good(trial)
  })
  expect_within_bound(wrong, delta)
})

test_that("with a target, FDR control relaxes only the bar for good", {
  skip_unless_long()
  arms <- instance_bernoulli(rep(c(0.3, 0.5), c(8, 4)))
  for (rule in target_rules[c("plugin", "oracle", "portfolio", "deadline")]) {
    design <- with_target(rule, error = "fdr", max_per_arm = 150, delay = 5)
    good <- simulated_labels(design, arms, "good", runs = 1000)
    expect_within_bound(false_discoveries(good, 1:8), delta * 8 / 12)
    expect_both_promises(design, arms = 4)
  }
  # It is no family-wise control.
  expect_beyond_bound(colSums(good[1:8, ]) > 0, delta * 8 / 12)
})

test_that("outcomes lost for their value break neither promise", {
  skip_unless_long()
  withr::local_seed(1)
  # Arms are independent here, so one trial of many stands for as many runs.
  arms <- 400
  wrong_labels_with <- function(design, mean, hidden, label) {
    outcome <- rbinom(80 * arms, 1, mean)
    outcome[outcome == hidden & runif(80 * arms) < 0.4] <- NA
    data <- data.frame(arm = seq_len(arms), outcome)
    lapply(c(kept = "worst_case", dropped = "drop"), function(missing) {
      labels_of(analyze_quietly(design, data, missing = missing)) == label
    })
  }
  for (rule in target_rules[c("plugin", "portfolio", "deadline", "optimal")]) {
    design <- with_target(rule, delta = 0.8, target = 0.6)
    good <- wrong_labels_with(design, 0.3, hidden = 0, "good")
    expect_within_bound(good$kept, 0.8 / arms)
    expect_beyond_bound(good$dropped, 0.8 / arms)
    bad <- wrong_labels_with(design, 0.6, hidden = 1, "bad")
    expect_within_bound(bad$kept, beta)
    expect_beyond_bound(bad$dropped, beta)
  }
})

test_that("under the optimal rule a loss can only take a label away", {
  skip_unless_long()
  withr::local_seed(1)
  arms <- 500
  design <- with_target(rule_optimal(), delta = 0.8, target = 0.6)
  data <- data.frame(arm = seq_len(arms), outcome = rbinom(80 * arms, 1, 0.47))
  complete <- labels_of(analyze_quietly(design, data))

  # The losses look ahead, to the arm's next outcome.
  following <- c(data$outcome[-seq_len(arms)], numeric(arms))
  data$outcome[following == 1 & runif(80 * arms) < 0.1] <- NA
  changed <- function(missing) {
    labels <- labels_of(analyze_quietly(design, data, missing = missing))
    unique(labels[labels != complete])
  }
  expect_equal(changed("worst_case"), "undecided")
  expect_true(all(c("good", "bad") %in% changed("drop")))
})
