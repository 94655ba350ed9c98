draws <- function(instance, range = c(0, 1), n = 4000, direction = "higher") {
  design <- gai_design(
    mean(range), 1e-300,
    policy = policy_uniform(), rule = rule_plugin(truncation = 1e-6),
    max_n = n * length(instance$means), range = range, direction = direction
  )
  log <- gai_log(gai_run(design, instance, seed = 1))
  split(log$outcome, factor(log$arm, names(instance$means)))
}

test_that("each instance draws with its stated means, in either direction", {
  means <- c(0.25, 0.6, 0.75)
  instances <- list(
    instance_bernoulli(c(0, means, 1)), instance_mixture(means),
    instance_beta(means, c(0.05, 0.2, 0.42)), instance_shifting(c(0, means, 1)),
    instance_categorical(c(1, 0, 0.3), rbind(c(1, 2, 7), c(0, 5, 0))),
    instance_empirical(data.frame(arm = 1:2, outcome = (1:10 / 10)^2)),
    instance_custom(function(arm, n) runif(n, 0, arm / 2), c(0.25, 0.5))
  )
  for (instance in instances) {
    for (direction in c("higher", "lower")) {
      x <- draws(instance, direction = direction)
      expect_near(sapply(x, mean), instance$means, sapply(x, sd) / sqrt(4000))
    }
  }
})

test_that("the continuous instances have the right distributions", {
  for (sd in c(0.1, 0.35)) {
    size <- 0.21 / sd^2 - 1
    x <- draws(instance_beta(0.3, sd))[[1]]
    fit <- suppressWarnings(ks.test(x, "pbeta", 0.3 * size, 0.7 * size))
    expect_gt(fit$p.value, 0.001)
  }
  x <- draws(instance_mixture(0.6))[[1]]
  expect_near(c(mean(x == 0), mean(x == 1)), c(0.15, 0.35), 0.5 / sqrt(4000))
  expect_gt(ks.test(x[x > 0 & x < 1], "punif")$p.value, 0.001)
})

test_that("the past moves a shifting arm's spread, and not its mean", {
  x <- draws(instance_shifting(0.4), n = 30000)[[1]]
  past <- interaction(abs(x - 0.4) > 0.2, (seq_along(x) %/% 25) %% 3)
  groups <- split(x[-1], utils::head(past, -1))
  groups <- groups[lengths(groups) > 500]
  spread <- sapply(groups, sd)
  expect_gt(max(spread), 3 * min(spread))
  expect_near(sapply(groups, mean), 0.4, spread / sqrt(lengths(groups)))
})

test_that("arms take their names from means, rows and data", {
  expect_equal(
    as.data.frame(instance_bernoulli(c(0.1, 0.2)))$arm, c("arm1", "arm2")
  )
  weights <- data.frame(a = c(1, 0), b = c(1, 2), row.names = c("x", "y"))
  expect_equal(instance_categorical(1:2, weights)$means, c(x = 1.5, y = 2))
  pilot <- data.frame(dose = c(1e5, 5, 1e5), score = c(TRUE, FALSE, FALSE))
  expect_equal(
    instance_empirical(pilot, "dose", "score", accept = "pilot")$means,
    c("100000" = 0.5, "5" = 0)
  )
  expect_equal(
    unname(instance_synthetic(10)$means),
    rep(c(0.6, 0.55, 0.45, 0.4), c(1, 1, 4, 4))
  )
})

test_that("instances print, and explain bad input", {
  expect_snapshot(instance_dose_finding())
  expect_snapshot(error = TRUE, {
    instance_bernoulli(numeric())
    instance_bernoulli(c(a = 0.1, a = 0.2))
    instance_bernoulli(c(a = 0.1, 0.2))
    instance_bernoulli(c(0.1, NaN))
    instance_mixture(c(low = 0.1))
    instance_beta(c(wide = 0.9), sd = 0.5)
    instance_categorical(1:3, rbind(empty = c(0, 0, 0)))
    instance_empirical(data.frame(arm = "a", outcome = c(1, NA)))
  })
})

test_that("a custom instance is checked as it draws", {
  simulate <- function(draw) {
    gai_simulate(portfolio(), instance_custom(draw, c(only = 0.7)), runs = 1)
  }
  expect_refused(simulate(function(arm, n) 1), "callback", "only")
  expect_refused(simulate(function(arm, n) rep(2, n)), "callback", "range")
  expect_refused(simulate(function(arm, n) rep(NA, n)), "callback")
  expect_refused(
    simulate(function(arm, n) stop("no data")), "callback", "no data"
  )
})
