two_rates <- list(threshold = 0.2, target = 0.4, alpha = 0.0125, beta = 0.2)

# The budget's single-stage row for one arm.
single_row <- function(design, baseline = NULL) {
  model <- single_arm_model(outcome_model(design, 1, baseline, NULL))
  classical_designs(model, pending = 0)$rows[[1]]
}

fixed_size <- function(design, instance, goal = "first_good", power = 0.8) {
  fixed_design(check_problems(design, instance)[[1]], goal, power)$total
}

test_that("the single-stage design is the smallest exact binomial test", {
  rare <- list(threshold = 0.002, target = 0.01, alpha = 0.05, beta = 0.1)
  for (setting in list(two_rates, rare)) {
    design <- single_row(portfolio(
      setting$threshold, setting$alpha,
      target = setting$target, beta = setting$beta
    ))
    best_power <- vapply(seq_len(design$max_per_arm), function(n) {
      tail <- \(mean) rev(cumsum(stats::dbinom(n:0, n, mean)))
      max(0, tail(setting$target)[tail(setting$threshold) <= setting$alpha])
    }, 0)
    n <- match(TRUE, best_power >= 1 - setting$beta)
    expect_equal(design$max_per_arm, n)
    expect_equal(design$power, best_power[[n]])
    expect_equal(c(design$expected_n_null, design$expected_n_target), c(n, n))
    p_values <- vapply(0:20, function(x) {
      stats::binom.test(x, n, setting$threshold, "greater")$p.value
    }, 0)
    expect_equal(design$type_1, max(p_values[p_values <= setting$alpha]))
  }
  hopeless <- portfolio(0.2, target = 0.2000001)
  expect_equal(single_stage_size(hopeless, 1), NA_real_)
})

test_that("a large exact test is still the smallest", {
  n <- single_stage_size(portfolio(0.2, target = 0.203), 1)
  sizes <- seq(round(0.9 * n), n)
  critical <- stats::qbinom(0.95, sizes, 0.2)
  power <- stats::pbinom(critical, sizes, 0.203, lower.tail = FALSE)
  expect_gt(n, 1e5)
  expect_equal(sizes[power >= 0.8], n)
})

test_that("two rates need what power.prop.test() says, in every plan", {
  for (rates in list(c(0.05, 0.2), c(0.3, 0.45), c(0.04, 0.042), c(0, 0.9))) {
    pooled <- function(...) {
      stats::power.prop.test(
        p1 = rates[[1]], p2 = rates[[2]], ..., alternative = "one.sided"
      )
    }
    n <- ceiling(pooled(power = 0.8, tol = 1e-9)$n)
    design <- portfolio(0, target = diff(rates), control = "c")
    row <- single_row(design, rates[[1]])
    expect_equal(row$max_per_arm, n)
    expect_equal(row$power, pooled(n = n)$power, tolerance = 1e-6)
    arms <- instance_bernoulli(c(c = rates[[1]], a = rates[[2]]))
    expect_equal(fixed_size(design, arms), 2 * n)
  }
})

test_that("non-inferiority needs Farrington and Manning's size", {
  higher <- portfolio(-0.05, 0.025, target = 0, control = "c")
  expect_equal(single_stage_size(higher, 1, baseline = 0.97), 235)
  lower <- portfolio(
    0.5, 0.025,
    target = 0, control = "c", direction = "lower", range = c(10, 20)
  )
  expect_equal(single_stage_size(lower, 1, baseline = 10.3), 235)
})

test_that("the z-tests have rpact's sizes", {
  skip_unless_long()
  skip_if_not_installed("rpact")
  cases <- expand.grid(
    baseline = c(0.12, 0.5, 0.8), null = c(-0.1, 0, 0.03), gap = c(0.02, 0.15),
    arms = c(1, 3), ratio = c(1, 9, 1 / 2)
  )
  for (case in split(cases, seq_len(nrow(cases)))) {
    target <- case$null + case$gap
    size <- function(...) {
      ratio <- c(c = case$ratio, a = 1, b = 1, d = 1) / min(case$ratio, 1)
      design <- portfolio(
        case$null, 0.025, ...,
        target = target, control = "c",
        policy = policy_blocks(ratio = ratio[0:case$arms + 1])
      )
      single_stage_size(design, case$arms, case$baseline)
    }
    test <- list(
      thetaH0 = case$null, alpha = 0.025 / case$arms, beta = 0.2,
      allocationRatioPlanned = 1 / case$ratio
    )
    rates <- rlang::exec(
      rpact::getSampleSizeRates, !!!test,
      pi1 = case$baseline + target, pi2 = case$baseline
    )
    expect_equal(size(), ceiling(rates$nFixed1))
    means <- rlang::exec(
      rpact::getSampleSizeMeans, !!!test,
      alternative = target, stDev = 0.4, normalApproximation = TRUE
    )
    expect_equal(size(range = c(-Inf, Inf), sd = 0.4), ceiling(means$nFixed1))
  }
})

test_that("the z-test needs at most two fewer than power.t.test() says", {
  for (sd in c(6, 12, 40)) {
    design <- replace(blood_pressure(delta = 0.025), "sd", sd)
    t_test <- stats::power.t.test(delta = 6, sd = sd, power = 0.8)$n
    expect_true((ceiling(t_test) - single_stage_size(design, 1)) %in% 0:2)
  }
})

test_that("Simon's designs are those that clinfun finds", {
  skip_if_not_installed("clinfun")
  found <- simon_designs(two_rates, single = 49)
  expect_null(found$obstacle)
  designs <- stats::setNames(found$designs, c("optimal", "minimax"))
  figures <- function(design) {
    shown <- c(
      "r1", "n1", "r", "max_per_arm", "expected_n_null", "expected_n_target"
    )
    round(unlist(design[shown], use.names = FALSE), 2)
  }
  expect_equal(figures(designs$optimal), c(5, 19, 19, 63, 26.17, 55.83))
  expect_equal(figures(designs$minimax), c(4, 20, 16, 49, 30.74, 47.52))

  joint <- function(mean) {
    chance <- stats::dbinom(0:20, 20, mean) %o% stats::dbinom(0:29, 29, mean)
    sum(chance[outer(0:20, 0:29, \(x, y) x > 4 & x + y > 16)])
  }
  expect_equal(designs$minimax$type_1, joint(0.2))
  expect_equal(designs$minimax$power, joint(0.4))
})

test_that("an optimal design far larger than the single test is not cut off", {
  skip_if_not_installed("clinfun")
  setting <- list(threshold = 0.005, target = 0.26, alpha = 0.0125, beta = 0.3)
  design <- portfolio(0.005, 0.0125, target = 0.26, beta = 0.3)
  single <- single_stage_size(design, 1)
  wide <- clinfun::ph2simon(0.005, 0.26, 0.0125, 0.3, nmax = 100)$out
  optimal <- simon_designs(setting, single)$designs[[1]]
  expect_equal(optimal$expected_n_null, min(wide[, "EN(p0)"]))
  expect_gt(optimal$max_per_arm, 3 * single)
})

test_that("Simon's designs are left out with a reason", {
  skip_if_not_installed("clinfun")
  large <- simon_designs(replace(two_rates, "target", 0.22), single = 3900)
  expect_null(large$designs)
  expect_match(large$obstacle, "beyond 500 per arm")

  absent <- simon_designs(two_rates, 49, installed = FALSE)
  expect_match(absent$obstacle, "need the clinfun package")
})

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
  z_test <- ceiling(z * (0.21 - 1 / 12) / 0.2^2)
  expect_equal(fixed_size(portfolio(), instance_mixture(0.7)), z_test)
  constant <- instance_categorical(0.7, 1)
  expect_equal(fixed_size(portfolio(), constant), NA_real_)
  lossy <- portfolio(dropout = 0.1)
  whole <- fixed_size(portfolio(), instance_bernoulli(0.7))
  expect_equal(fixed_size(lossy, instance_bernoulli(0.7)), ceiling(whole / 0.9))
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

test_that("the fixed design keeps the ratio, and makes up for dropout", {
  arms <- instance_normal(c(c = 0, a = 0.5), 1)
  size <- function(...) {
    fixed_size(relabel_design(50, 1, ..., lost = "drop"), arms)
  }
  # 7.85 (1 + 1 / ratio) / 0.25 on the arm, and ratio times that on the control.
  expect_equal(size(), 2 * 63)
  expect_equal(size(policy = policy_blocks(ratio = c(c = 3))), 4 * 42)
  expect_equal(size(dropout = 0.1), 2 * 70)
  expect_equal(size(covariates = "x", correlation = 0.6), 2 * 41)

  uneven <- portfolio(policy = policy_blocks(ratio = c(b = 2)))
  rates <- instance_bernoulli(c(a = 0.8, b = 0.65))
  n <- fixed_size(uneven, rates, "all_good") / 3
  power <- function(n, rate) {
    1 - stats::pbinom(stats::qbinom(0.975, n, 0.5), n, rate)
  }
  expect_equal(match(TRUE, power(1:99, 0.8) * power(2 * 1:99, 0.65) >= 0.8), n)
})
