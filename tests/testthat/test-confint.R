test_that("intervals are nested, and close in on the mean", {
  x <- withr::with_seed(1, rbeta(3000, 3, 7))
  ends <- do.call(rbind, lapply(c(0:30, 10 * 4:30, 3000), function(n) {
    data <- data.frame(arm = rep("a", n), outcome = x[seq_len(n)])
    confint(gai_analyze(portfolio(), data, arms = "a"))
  }))
  expect_equal(c(ends$lower[[1]], ends$upper[[1]]), c(0, 1))
  expect_true(all(diff(ends$lower) >= 0 & diff(ends$upper) <= 0))
  expect_lt(min(ends$upper - ends$lower), 0.02)
})

test_that("an end is where the bets' highest wealth meets the bar", {
  x <- withr::with_seed(1, rbinom(200, 1, 0.6))
  trial <- gai_analyze(
    portfolio(), data.frame(arm = "a", outcome = x), arms = c("a", "b")
  )
  fraction <- 0.95 * (0.0005 / 0.95)^(0:15 / 15)
  weight <- prop.table(pmin(1, fraction / 0.02))
  peak <- function(x, mean) {
    max(apply(1 + outer(x / mean - 1, fraction), 2, cumprod) %*% weight)
  }
  ends <- confint(trial, "a", level = 0.9)
  expect_equal(peak(x, ends$lower), 4 / 0.1, tolerance = 1e-6)
  expect_equal(peak(1 - x, 1 - ends$upper), 4 / 0.1, tolerance = 1e-6)
})

test_that("intervals wait at a pending outcome, and allow for a lost one", {
  x <- rep(c(1, 0, 1), 20)
  ends <- function(x, ...) {
    data <- data.frame(arm = "a", outcome = x)
    confint(gai_analyze(portfolio(), data, ..., accept = "order"))
  }
  expect_equal(ends(replace(x, 31, NA), missing = "pending"), ends(x[1:30]))
  lost <- ends(replace(x, 31:32, NA), missing = "worst_case")
  expect_equal(lost$lower, ends(replace(x, 31:32, 0))$lower)
  expect_equal(lost$upper, ends(replace(x, 31:32, 1))$upper)
  counts <- data.frame(arm = "a", wins = x, size = 1)
  expect_equal(
    confint(gai_analyze(portfolio(), counts, successes = "wins", n = "size")),
    ends(x)
  )
  expect_warning(ends(rep(0:1, each = 100)), class = "goodarm_warning_empty")
})
