two_rates <- list(threshold = 0.2, target = 0.4, alpha = 0.0125, beta = 0.2)

test_that("the single-stage design is the smallest exact binomial test", {
  rare <- list(threshold = 0.002, target = 0.01, alpha = 0.05, beta = 0.1)
  for (setting in list(two_rates, rare)) {
    design <- single_stage_design(setting)
    best_power <- vapply(seq_len(design$max_per_arm), function(n) {
      tail <- \(mean) rev(cumsum(stats::dbinom(n:0, n, mean)))
      max(0, tail(setting$target)[tail(setting$threshold) <= setting$alpha])
    }, 0)
    n <- match(TRUE, best_power >= 1 - setting$beta)
    expect_equal(design$max_per_arm, n)
    expect_equal(design$power, best_power[[n]])
    expect_equal(c(design$expected_n_null, design$expected_n_target), c(n, n))
    test <- stats::binom.test(design$critical, n, setting$threshold, "greater")
    expect_equal(design$type_1, test$p.value)
  }
  expect_null(single_stage_design(replace(two_rates, "target", 0.2000001)))
})

test_that("the z-test has the textbook sample sizes", {
  # Two samples, half an SD apart: 62.8 in each.
  design <- z_test_design(0.5, sqrt(2), sqrt(2), 0.025, 0.2)
  expect_equal(design$max_per_arm, 63)
  expect_equal(design$power, 0.8013, tolerance = 1e-4)
  expect_equal(z_test_design(-0.5, sqrt(2), sqrt(2), 0.025, 0.2), design)

  pairs <- stats::power.prop.test(p1 = 0.3, p2 = 0.45, power = 0.8)$n
  sds <- sqrt(c(2 * 0.375 * 0.625, 0.3 * 0.7 + 0.45 * 0.55))
  design <- z_test_design(0.15, sds[[1]], sds[[2]], 0.025, 0.2)
  expect_equal(design$max_per_arm, ceiling(pairs))
  expect_equal(z_test_design(0.1, 1, 1, 0.6, 0.6)$max_per_arm, 1)
})

test_that("Simon's designs are those that clinfun finds", {
  skip_if_not_installed("clinfun")
  designs <- simon_designs(two_rates)
  expect_null(designs$reason)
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
  wide <- clinfun::ph2simon(0.005, 0.26, 0.0125, 0.3, nmax = 100)$out
  optimal <- simon_designs(setting)$optimal
  expect_equal(optimal$expected_n_null, min(wide[, "EN(p0)"]))
  expect_gt(optimal$max_per_arm, 3 * single_stage_design(setting)$max_per_arm)
})

test_that("Simon's designs are left out with a reason", {
  skip_if_not_installed("clinfun")
  large <- simon_designs(replace(two_rates, "target", 0.22))
  expect_null(large$optimal)
  expect_match(large$reason, "beyond 500 per arm")

  absent <- simon_designs(two_rates, installed = FALSE)
  expect_match(absent$reason, "need the clinfun package")
})
