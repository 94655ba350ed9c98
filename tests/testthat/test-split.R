counted <- function(successes = c(90, 104, 71, 10), ...) {
  counts <- data.frame(
    arm = c("now", "a", "b", "c"), successes = successes, n = 3000
  )
  gai_analyze(portfolio(0, control = "now", ...), counts)
}

test_that("every open arm and the control keep a share, and the rest none", {
  for (policy in built_in_policies()[c("moss", "apgai", "thompson")]) {
    split <- gai_split(counted(policy = policy), 5000)
    expect_identical(sum(split$n), 5000)
    expect_identical(split$share, split$n / 5000)
    expect_identical(split$n[[4]], 0)
    expect_gt(split$n[[2]], split$n[[3]])
    expect_gte(split$n[[3]], 5000 / 20)
    expect_lte(abs(split$n[[1]] - split$n[[2]]), 1)
  }
  expect_identical(gai_split(counted(), 3)$n, c(1, 1, 1, 0))
  expect_identical(
    gai_split(counted(policy = policy_uniform()), 3e10)$n,
    c(1e10, 1e10, 1e10, 0)
  )
})

test_that("a split keeps to caps, pauses and the design's end", {
  expect_identical(
    gai_split(counted(max_per_arm = 3100), 5000)$n, c(100, 100, 100, 0)
  )
  expect_identical(sum(gai_split(counted(max_n = 12500), 5000)$n), 500)
  expect_identical(gai_split(busy_trial(), 10)$n[[2]], 0)
  expect_refused(gai_split(counted(), 2), "argument", "share")
  expect_refused(gai_split(counted(c(90, 300, 9, 10)), 100), "finished")
})

test_that("a split is exactly the ratio where it can be", {
  policy <- policy_blocks(ratio = c(c = 9))
  design <- portfolio(0, control = "c", policy = policy)
  trial <- gai_trial(design, c("c", "a"), seed = 1)
  expect_identical(gai_split(trial, 20000)$n, c(18000, 2000))
  expect_identical(gai_split(trial, 3)$n, c(2, 1))
})
