test_that("the paired interval covers the true ratio, and is tight", {
  skip_unless_long()
  designs <- list(strict = portfolio(delta = 0.001), loose = portfolio())
  arms <- instance_bernoulli(c(0.3, 0.7))
  exact <- gai_exact(designs, arms)
  truth <- sum(exact$expected_n[3:4]) / sum(exact$expected_n[1:2])
  ratios <- do.call(rbind, lapply(1:200, function(seed) {
    subset(
      gai_compare(gai_simulate(designs, arms, seed = seed)), metric == "stop"
    )
  }))
  covered <- ratios$lower <= truth & truth <= ratios$upper
  expect_near(mean(covered), 0.95, sqrt(0.05 * 0.95 / 200))
})

test_that("a design has a ratio of exactly one to itself", {
  sims <- gai_simulate(
    list(a = portfolio(), b = portfolio()), easy_arms(), seed = 1
  )
  ratios <- gai_compare(sims, reference = "b")
  expect_equal(unique(ratios$design), "a")
  expect_true(all(ratios[c("ratio", "lower", "upper")] == 1))
  expect_refused(gai_compare(sims, "c"), "argument", "reference")
})

test_that("censored pairs are counted and warned of", {
  designs <- list(portfolio(), portfolio(max_n = 150))
  sims <- gai_simulate(designs, easy_arms(), seed = 1)
  expect_warning(
    ratios <- gai_compare(sims), class = "goodarm_warning_censored"
  )
  expect_equal(ratios$pairs[ratios$metric == "n"], 200)
  expect_equal(
    ratios$pairs[ratios$metric == "stop"],
    200 - sum(as.data.frame(sims)$censored)
  )
})

test_that("a comparison is a plain data frame", {
  designs <- list(gai_design(0.5), portfolio())
  ratios <- gai_compare(gai_simulate(designs, easy_arms(), 20, seed = 1))
  expect_identical(class(ratios), "data.frame")
  expect_named(ratios, c(
    "design", "instance", "metric", "reference", "ratio", "lower", "upper",
    "pairs"
  ))
})
