test_that("budgets and detectable gaps assume the same outcomes", {
  assumed <- function(sd) {
    design <- portfolio(0.3, target = 0.5, sd = sd)
    plans <- list(
      summary(gai_budget(design, 1, runs = 20, seed = 1)),
      gai_detectable(design, 1, 100, runs = 20, seed = 1)
    )
    sub(".*taken to be ([a-z]+).*", "\\1", vapply(plans, printed, ""))
  }
  expect_equal(assumed(0.445), c("binary", "binary"))
  expect_equal(assumed(0.2), c("beta", "beta"))
})

test_that("outcomes with an sd keep it for as long as the range allows", {
  design <- portfolio(5, range = c(2, 12), sd = 2)
  means <- c(a = 7, b = 3, c = 11.5, d = 2.1, e = 12)
  model <- outcome_model(design, names(means), NULL, NULL)
  instance <- model_problem(model, means = means)$instance
  shapes <- do.call(rbind, instance$shapes)
  size <- shapes[, 1] + shapes[, 2]
  share <- shapes[, 1] / size
  expect_equal(2 + 10 * share, unname(means))
  expect_equal(
    100 * share * (1 - share) / (size + 1),
    unname(pmin((means - 2) * (12 - means), 4)),
    tolerance = 2e-3
  )
})

test_that("a whole trial's figures are the budget's for the same seed", {
  design <- blood_pressure(max_per_arm = 60)
  budget <- gai_budget(design, 2, max_per_arm = 60, runs = 100, seed = 3)
  job <- check_job(100, 3, 1)
  whole <- planned_figures(design, c("placebo", "a", "b"), NULL, job, NULL)
  expect_equal(whole$all$arm$good[2:3], rep(budget$power[[2]], 2))
  expect_equal(whole$none$arm$expected_n[[3]], budget$expected_n_null[[2]])
})

test_that("a protocol's type I errors per arm add up to its family-wise one", {
  arms <- c("placebo", "a", "b", "c")
  for (seed in 1:4) {
    job <- check_job(100, seed, 1)
    none <- planned_figures(
      blood_pressure(max_per_arm = 60), arms, NULL, job, NULL
    )$none
    expect_gte(sum(none$arm$good[-1]) + 1e-12, none$trial$wrong_good)
    expect_lte(max(none$arm$good[-1]), none$trial$wrong_good)
  }
})
