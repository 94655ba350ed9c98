# rule_hoeffding(), as a user would write it for outcomes over this width.
own_hoeffding <- function(width = 1) {
  rule_custom(function(x, threshold, side) {
    n <- seq_along(x)
    excess <- cumsum(x - threshold) / width * if (side == "good") 1 else -1
    2 * pmax(excess, 0)^2 / n - log(4 * n^2)
  })
}

test_that("a custom rule gives the results of the rule that it copies", {
  binary <- instance_bernoulli(c(0.2, 0.35, 0.8))
  cases <- list(
    list(binary, 1, 0.5), list(binary, 1, 0.5, batch = 7, margin = 0.05),
    list(binary, 1, 0.5, restart = TRUE, n_good = 1),
    list(
      instance_categorical(c(2, 7, 12), rbind(3:1, c(1, 1, 9))), 10, 8,
      range = c(2, 12), direction = "lower"
    ),
    list(
      instance_normal(c(a = 3, b = 12), 3), 6, c(a = 5, b = 9),
      outcome = outcome_continuous(3, known = TRUE), direction = "lower"
    )
  )
  for (case in cases) {
    labels <- function(rule) {
      design <- do.call(gai_design, c(case[-(1:2)], list(rule = rule)))
      gai_labels(gai_simulate(list(one = design), case[[1]], 3, seed = 1))
    }
    expect_equal(labels(own_hoeffding(case[[2]])), labels(rule_hoeffding()))
  }
})

test_that("a custom rule that breaks its contract is a clear error", {
  run <- function(evidence) {
    design <- gai_design(0.5, rule = rule_custom(evidence), max_n = 600)
    gai_simulate(design, instance_bernoulli(0.5), 1, seed = 1)
  }
  expect_refused(run(function(x, ...) 0), "callback", "for each outcome")
  expect_refused(run(function(x, ...) x + NA), "callback", "arm1")
  expect_refused(run(function(x, ...) paste(x)), "callback")
  expect_refused(run(function(x) x), "callback", "failed")
  peeks <- function(x, ...) x - mean(x)
  expect_refused(run(peeks), "callback", "changed some of the values")
  expect_equal(glance(run(function(x, ...) x - Inf))$censored, 1)
})

test_that("a custom rule is only simulated, and promises nothing", {
  design <- gai_design(0.5, rule = own_hoeffding())
  expect_output(print(design), "Guarantee: +none")
  expect_refused(gai_trial(design, 2), "guarantee", "vouch")
  expect_refused(one_arm(design, c(0, 1)), "guarantee")
  expect_refused(gai_run(design, easy_arms()), "guarantee", "gai_simulate")
  expect_refused(controlled(rule = own_hoeffding()), "argument", "control")
  expect_refused(
    gai_design(0, outcome = outcome_continuous(1), rule = own_hoeffding()),
    "argument", "known = TRUE"
  )
})

test_that("a custom policy sees each arm's variance", {
  seen <- NULL
  watch <- policy_custom(function(arms) {
    seen <<- arms
    which.min(arms$assigned)
  })
  design <- gai_design(
    100, 1e-9,
    outcome = outcome_continuous(4), policy = watch, max_n = 21
  )
  log <- gai_log(gai_run(design, instance_normal(c(99, 101), 4), seed = 1))
  variances <- tapply(log$outcome[1:20], log$arm[1:20], var)
  expect_equal(seen$variance, as.vector(variances[seen$arm]))
})

test_that("a custom policy's state lasts for one run", {
  # The first arm gets the first five choices.
  counting <- policy_custom(function(arms, state) {
    state$calls <- sum(state$calls, 1)
    1 + (state$calls > 5)
  })
  design <- gai_design(0.5, 1e-9, policy = counting, max_n = 12)
  arms <- instance_bernoulli(c(0.4, 0.6))
  expect_equal(gai_labels(gai_simulate(design, arms, 3, seed = 1))$n, rep(6, 6))
  expect_equal(gai_labels(gai_run(design, arms, seed = 1))$n, c(6, 6))
  expect_refused(gai_trial(design, 2), "guarantee", "state")
  defaulted <- policy_custom(function(arms, state = 2) state)
  trial <- gai_assign(gai_trial(gai_design(0.5, policy = defaulted), 2), 5)
  expect_equal(sum(gai_log(trial)$arm == "arm2"), 4)
})
