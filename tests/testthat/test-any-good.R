any_good_design <- function(error, ..., policy = policy_gittins()) {
  portfolio(
    0, error / 2,
    target = 0, beta = error / 2, n_good = 1, policy = policy,
    outcome = outcome_continuous(1, known = TRUE), ...
  )
}

test_that("a target at the threshold lowers only the bar for bad", {
  arms <- instance_bernoulli(c(0.2, 0.3, 0.7, 0.8))
  sizes <- function(...) {
    labels <- gai_labels(gai_simulate(portfolio(...), arms, 5, seed = 1))
    split(labels$n, labels$label)
  }
  asked <- sizes(0.5, 1e-4, target = 0.5, beta = 1e-3)
  expect_equal(asked$good, sizes(0.5, 1e-4)$good)
  expect_equal(asked$bad, sizes(0.5, 4e-3)$bad)
})

test_that("such a design has no power to plan for, and says so", {
  design <- portfolio(target = 0.5, beta = 0.01)
  expect_output(print(design), "each good arm's chance of being labelled bad")
  protocol <- paste(unlist(gai_protocol(design, 3)), collapse = " ")
  expect_no_match(protocol, "efficacy|futility|power")
  expect_refused(gai_budget(design, 3), "argument", "beyond its threshold")
  expect_refused(
    gai_design(0.5, target = 0.5, max_per_arm = 50, rule = rule_deadline()),
    "argument", "beyond the threshold"
  )
  expect_refused(portfolio(target = c(a = 0.5, b = 0.6)), "argument")
})

test_that("a search among arms at the threshold ends if nothing is left", {
  arms <- instance_normal(c(0, 0, 0.3), 1)
  sims <- gai_simulate(any_good_design(0.8), arms, 300, seed = 1)
  runs <- as.data.frame(sims)
  labels <- gai_labels(sims)
  missed <- labels[labels$arm == "arm3" & labels$label == "bad", ]
  expect_gt(sum(runs$censored), 0)
  expect_true(all(runs$wrong[runs$censored]))
  expect_equal(runs$n[missed$run], missed$time)
  expect_paths_agree(any_good_design(0.8, batch = 7), arms, runs = 50)
})

test_that("a policy that stays with an arm at the threshold is cut short", {
  design <- any_good_design(0.01, policy = policy_apt_g())
  sims <- gai_simulate(design, instance_normal(c(0, 1), 1), 5, seed = 1)
  runs <- as.data.frame(sims)
  expect_true(any(runs$censored & !runs$wrong))
  expect_lt(max(runs$n), 1e5)
})

test_that("wrong answers stay within the error at the worst cases", {
  skip_unless_long()
  design <- any_good_design(0.05, max_n = 2e4)
  wrong_answers <- function(means) {
    arms <- instance_normal(means, 1)
    labels <- gai_labels(gai_simulate(design, arms, 3000, seed = 1))
    has <- function(label) matrix(labels$label == label, length(means))
    colSums(has("good") & means <= 0) > 0 |
      any(means > 0) & colSums(!has("bad")) == 0
  }
  # Nothing is good, but only just.
  expect_within_bound(wrong_answers(numeric(5)), 0.025)
  # One arm is barely good, and the others are soon ruled out.
  expect_within_bound(wrong_answers(c(1e-9, -1, -1)), 0.025)
  # Both errors at once: the others may be called good, or else end up bad.
  expect_within_bound(wrong_answers(c(1e-9, -0.04, -0.04)), 0.05)
})

test_that("the benchmark's targets are met, and its baselines are matched", {
  skip_unless_long()
  script <- system.file("scripts", "one-good-arm.R", package = "goodarm")
  source(script, local = TRUE)
  instances <- benchmark_instances(settings)
  # The hardest rows are also the noisiest, so they get more runs.
  runs <- ifelse(settings$instance == "one_good", 1000, 100)
  shares <- unlist(Map(function(instance, runs) {
    mean_samples(gai_simulate(any_good_arm(), instance, runs, seed = 1))
  }, instances, runs)) / settings$best
  expect_lte(max(shares), 0.65)
  expect_lte(exp(mean(log(shares))), 0.3)

  few <- settings$arms <= 20
  policies <- list(hdoc = policy_hdoc(), lucb_g = policy_lucb_g(0.001))
  sims <- gai_simulate(lapply(policies, baseline), instances[few], seed = 1)
  theirs <- as.matrix(settings[few, names(policies)])
  errors <- as.matrix(settings[few, paste0(names(policies), "_se")])
  # They made five times as many runs.
  expect_near(mean_samples(sims), theirs, sqrt(1 + 5) * errors)
})
