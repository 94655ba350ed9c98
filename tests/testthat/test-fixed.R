test_that("the fixed design is the smallest that has the power", {
  means <- c(0.2, 0.7)
  power_by_hand <- function(size, goal) {
    rejects <- function(side) {
      vapply(
        0:size, function(x) binom.test(x, size, 0.4, side)$p.value <= 0.025, NA
      )
    }
    chance <- function(arm, side) {
      sum(
        dbinom(0:size, size, means[[arm]])[rejects(side)]
      )
    }
    chance(2, "greater") *
      if (goal == "all_labels") chance(1, "less") else 1 - chance(1, "greater")
  }
  for (goal in c("first_good", "all_good", "all_labels")) {
    plan <- gai_sample_size(
      portfolio(0.4), instance_bernoulli(means),
      goal = goal, seed = 1
    )
    powers <- vapply(seq_len(plan$fixed_n / 2), power_by_hand, 0, goal)
    expect_equal(which(powers >= 0.8), plan$fixed_n / 2)
  }
  expect_true(
    is.na(gai_sample_size(portfolio(), instance_mixture(0.7))$fixed_n)
  )
})

fixed_size <- function(design, instance, goal = "first_good", power = 0.8) {
  fixed_sample_size(check_problems(design, instance)[[1]], goal, power)
}

test_that("with a target, the fixed design is the single-stage one", {
  design <- portfolio(0.2, target = 0.4)
  setting <- list(threshold = 0.2, target = 0.4, alpha = 0.05, beta = 0.2)
  expect_equal(
    fixed_size(design, instance_bernoulli(0.4)),
    single_stage_design(setting)$max_per_arm
  )
})

test_that("each arm of a fixed design is tested against its own threshold", {
  design <- portfolio(c(a = 0.2, b = 0.5))
  power <- function(n) {
    critical <- qbinom(0.975, n, c(0.2, 0.5))
    prod(pbinom(critical, n, 0.7, lower.tail = FALSE))
  }
  expect_equal(
    fixed_size(design, instance_bernoulli(c(a = 0.7, b = 0.7)), "all_good"),
    2 * match(TRUE, vapply(1:200, power, 0) >= 0.8)
  )
})

test_that("with no bounds, or against a control, it is the z-test", {
  z <- (qnorm(0.95) + qnorm(0.8))^2
  unbounded <- function(...) portfolio(..., range = c(-Inf, Inf), sd = 5)
  expect_equal(
    fixed_size(unbounded(1, direction = "lower"), instance_normal(-2, 12)),
    ceiling(z * 144 / 9)
  )
  pair <- instance_normal(c(a = 7, c = 2), sd = c(12, 6))
  expect_equal(
    fixed_size(unbounded(1, control = "c"), pair), 2 * ceiling(z * 180 / 16)
  )
  pair <- instance_bernoulli(c(c = 0.3, a = 0.45))
  expect_equal(
    fixed_size(portfolio(0, control = "c"), pair),
    2 * ceiling(z * (0.21 + 0.2475) / 0.15^2)
  )
  certain <- instance_bernoulli(c(c = 0, a = 1))
  expect_equal(fixed_size(portfolio(0, control = "c"), certain), NA_real_)
  custom <- instance_custom(function(arm, n) rep(1, n), 1)
  expect_equal(fixed_size(unbounded(0), custom), NA_real_)
})

test_that("the z-tests' power allows for the control that they share", {
  design <- portfolio(0, control = "c", range = c(-Inf, Inf), sd = 1)
  means <- c(c = 0, a = 0.2, b = 0.2, d = 0.2)
  n <- fixed_size(design, instance_normal(means, 1)) / 4
  errors <- withr::with_seed(1, matrix(rnorm(8e4, sd = 1 / sqrt(n)), ncol = 4))
  z <- (0.2 + errors[, -1] - errors[, 1]) / sqrt(2 / n)
  bar <- qnorm(1 - 0.05 / 3)
  met <- rowSums(z > bar) > 0 & rowSums(z < -bar) == 0
  expect_near(mean(met), 0.8, sqrt(0.16 / 2e4))
})

test_that("each kind of instance knows its standard deviations", {
  expect_equal(outcome_sds(instance_mixture(0.5)), sqrt(0.25 / 2 + 1 / 24))
  expect_equal(outcome_sds(instance_categorical(c(5, 1), c(1, 3))), sqrt(3))
  pilot <- data.frame(arm = "a", outcome = c(0.1, 0.5, 0.5, 0.1))
  expect_equal(outcome_sds(instance_empirical(pilot)), 0.2)
})
