# These fail if the compiler may fuse a multiply and an add.

test_that("a label on a knife's edge is the same on every processor", {
  design <- gai_design(0.1, 0.04, rule = rule_plugin(prior_n = 0))
  outcomes <- c(0, 0, 0, 1, 1, 1, 1, 0, 0)
  trial <- gai_analyze(design, data.frame(arm = "a", outcome = outcomes))

  # R rounds after every operation.
  n <- seq_along(outcomes) - 1
  excess <- c(0, cumsum(outcomes))[n + 1] - n * 0.1
  stake <- pmin(pmax(excess / (n * (0.1 * 0.9)), 0, na.rm = TRUE), 0.98 / 0.1)
  wealth <- Reduce(`*`, 1 + stake * (outcomes - 0.1), accumulate = TRUE)
  expect_equal(max(wealth), 2 / 0.04)
  expect_identical(
    gai_labels(trial)$time, as.double(match(TRUE, wealth >= 2 / 0.04))
  )
})

test_that("every step of the evidence is rounded as R rounds it", {
  outcomes <- withr::with_seed(1, runif(60))
  n <- seq_along(outcomes) - 1
  excess <- Reduce(`+`, outcomes, 0, accumulate = TRUE)[n + 1] - n * 0.3
  stake <- pmin(pmax(excess / ((n + 1) * (0.3 * 0.7)), 0), 0.98 / 0.3)
  wealth <- Reduce(`*`, 1 + stake * (outcomes - 0.3), accumulate = TRUE)
  expect_identical(e_process(outcomes, 0.3)$log_e_good, log(wealth))
})
