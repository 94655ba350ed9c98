label_times <- function(x) gai_labels(x)[c("label", "time", "n")]

test_that("mirrored and rescaled data give the same labels at the same times", {
  arms <- instance_beta(c(0.15, 0.3, 0.45), 0.2)
  data <- gai_log(gai_run(portfolio(0.3, max_n = 900), arms, seed = 1))
  for (rule in list(rule_plugin(), rule_hoeffding(), rule_portfolio())) {
    analyze <- function(f, ...) {
      design <- gai_design(f(0.3), rule = rule, ...)
      gai_analyze(design, transform(data, outcome = f(outcome)))
    }
    plain <- analyze(identity, margin = 0.02)
    mirrored <- analyze(function(x) 1 - x, margin = 0.02, direction = "lower")
    scaled <- analyze(function(x) 50 * x - 10, margin = 1, range = c(-10, 40))
    expect_equal(label_times(mirrored), label_times(plain))
    expect_equal(label_times(scaled), label_times(plain))
    expect_equal(confint(mirrored)$lower, 1 - confint(plain)$upper)
    expect_equal(confint(scaled)$upper, 50 * confint(plain)$upper - 10)
    expect_equal(gai_labels(scaled)$mean, 50 * gai_labels(plain)$mean - 10)
  }
})

test_that("mirrored and rescaled simulations are the same runs", {
  means <- c(0.1, 0.45, 0.6)
  simulate <- function(instance, ...) {
    gai_simulate(all_designs(...), instance, 5, seed = 1)
  }
  plain <- simulate(instance_bernoulli(means), 0.3)
  mirrored <- simulate(instance_bernoulli(1 - means), 0.7, direction = "lower")
  ratings <- instance_categorical(c(1, 5), cbind(1 - means, means))
  scaled <- simulate(ratings, 2.2, range = c(1, 5))
  expect_equal(label_times(mirrored), label_times(plain))
  expect_equal(label_times(scaled), label_times(plain))
  expect_equal(as.data.frame(scaled)$regret, 4 * as.data.frame(plain)$regret)
})

test_that("with a margin every arm ends, and only its edges make errors", {
  arms <- instance_bernoulli(c(0.4, 0.5, 0.6))
  sims <- gai_simulate(portfolio(0.5, 0.9, margin = 0.1), arms, 500, seed = 1)
  labels <- gai_labels(sims)
  expect_false(any(labels$label == "undecided"))
  expect_true(any(labels$wrong))
  expect_equal(
    labels$wrong,
    paste(labels$arm, labels$label) %in% c("arm1 good", "arm3 bad")
  )
})

test_that("if both sides reach the bar at once, the larger wins", {
  design <- portfolio(margin = 0.3)
  counts <- data.frame(arm = c("a", "b"), wins = c(51, 49), size = 100)
  labels <- gai_labels(
    gai_analyze(design, counts, successes = "wins", n = "size")
  )
  expect_true(all(c(labels$log_e_good, labels$log_e_bad) > log(40)))
  expect_equal(as.character(labels$label), c("good", "bad"))
})
