test_that("the plot by arm draws each figure against the arm's mean", {
  figures <- gai_operating(phase_two(), instance_bernoulli(1:4 / 10))
  points <- drawn(autoplot(figures), "GeomPoint")
  expect_equal(points$x, rep(1:4 / 10, 3))
  expect_equal(
    points$y, c(100 * c(figures$good, figures$bad), figures$expected_n)
  )
  expect_refused(autoplot(figures[1:5]), "argument")
})

test_that("a budget's plot adds larger caps only to a budget left as it was", {
  skip_unless_long()
  budget <- gai_budget(phase_two(), 4)
  expect_gt(nrow(drawn(autoplot(budget), "GeomLine")), 10)
  points <- drawn(autoplot(budget[1:2, ]), "GeomPoint")
  expect_equal(points$x, c(48, 49, 48, 49))
  expect_equal(
    points$y, c(budget$expected_n_null[1:2], budget$expected_n_target[1:2])
  )
})

test_that("operating characteristics and budgets of every kind draw", {
  skip_unless_long()
  doses <- instance_normal(c(placebo = 1, a = -1, b = -7), sd = 12)
  compared <- gai_operating(blood_pressure(), doses, runs = 20, seed = 1)
  expect_equal(unique(drawn(autoplot(compared), "GeomPoint")$x), c(-2, -8))

  thresholds <- named_arms(30)$means / 2
  baskets <- portfolio(thresholds, target = thresholds + 0.4)
  designs <- list(portfolio(max_n = 200), portfolio(margin = 0.1))
  results <- list(
    compared, gai_operating(baskets, named_arms(30)),
    gai_operating(six_baskets(), instance_bernoulli(six_baskets()$target)),
    gai_operating(designs, named_arms(30), runs = 1, seed = 1),
    gai_operating(designs, easy_arms(), by = "trial", runs = 1, seed = 1),
    gai_operating(phase_two(), lapply(1:3 / 5, alike_arms), by = "trial"),
    gai_budget(baskets, 30), gai_budget(six_baskets(), 6, max_per_arm = 50),
    gai_budget(blood_pressure(), 3, max_per_arm = 20, runs = 50, seed = 1)
  )
  for (result in results) {
    expect_draws(autoplot(result))
    expect_output(print(result), "Expected| at .*target")
  }
})

test_that("scenarios with the same means get shapes of their own", {
  skip_unless_long()
  means <- c(placebo = 0, a = -7)
  shapes <- function(other) {
    scenarios <- list(quiet = instance_normal(means, 12), other = other)
    figures <- gai_operating(blood_pressure(), scenarios, runs = 20, seed = 1)
    expect_draws(autoplot(figures))
    unique(drawn(autoplot(figures), "GeomPoint")$shape)
  }
  expect_length(shapes(instance_normal(means, 16)), 2)
  expect_length(shapes(instance_normal(2 * means, 12)), 1)
})
