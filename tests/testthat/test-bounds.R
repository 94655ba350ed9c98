test_that("a bound is where the design's own bets just reach the bar", {
  outcomes <- c(0.9, 0.6, 0.8, 1, 0.7)
  data <- data.frame(arm = "a", outcome = outcomes)
  bounds <- summary(gai_analyze(portfolio(0.4), data))
  bets <- reference_bets(0.4)
  wealth <- function(mean) {
    factors <- 1 + outer(outcomes / mean - 1, 0.4 * bets$stake)
    max(apply(factors, 2, cumprod) %*% bets$weight)
  }
  expect_equal(wealth(bounds$at_least), 20, tolerance = 1e-6)

  bounds <- summary(
    gai_analyze(gai_design(0.4, rule = rule_hoeffding()), rbind(data, data))
  )
  expect_equal(
    bounds$at_least, 0.8 - sqrt(log(400 / 0.05) / 20), tolerance = 1e-6
  )
})

test_that("bounds are mirrored when lower is better", {
  outcomes <- withr::with_seed(1, rbinom(30, 1, 0.4))
  for (rule in list(rule_optimal(), rule_deadline(), rule_portfolio())) {
    higher <- gai_analyze(
      phase_two(rule = rule), data.frame(arm = "a", outcome = outcomes)
    )
    lower <- gai_analyze(
      gai_design(
        8, target = 6, max_per_arm = 49, rule = rule, range = c(0, 10),
        direction = "lower"
      ),
      data.frame(arm = "a", outcome = 10 - 10 * outcomes)
    )
    expect_equal(
      unname(unlist(bound_table(lower))),
      10 - 10 * rev(unname(unlist(bound_table(higher))))
    )
  }
})

test_that("there are no bounds where no one test is behind a label", {
  for (design in list(portfolio(error = "fdr"), portfolio(restart = TRUE))) {
    bounds <- summary(gai_run(design, easy_arms(), seed = 1))
    expect_true(all(is.na(c(bounds$at_least, bounds$at_most))))
  }
})
