test_that("a detectable gap has the power asked for, in either direction", {
  skip_unless_long()
  found <- gai_detectable(
    portfolio(0.3), 3, c(100, 400),
    others = c(0.1, 0.25), seed = 1
  )
  expect_true(all(found$lower <= found$gap & found$gap <= found$upper))
  for (row in 1:2) {
    arms <- instance_bernoulli(c(0.3 + found$gap[[row]], 0.1, 0.25))
    power <- gai_power(portfolio(0.3), arms, found$n[[row]], seed = 2)$power
    expect_near(power, 0.8, sqrt(0.16 / 2000 + 0.16 / 4000))
  }
  scaled <- gai_detectable(
    portfolio(7, range = c(0, 10), direction = "lower"), 1, 100
  )
  expect_equal(scaled$gap, 10 * gai_detectable(portfolio(0.3), 1, 100)$gap)
  expect_equal(scaled$mean, 7 - scaled$gap)
  expect_refused(gai_detectable(portfolio(), 3, 4), "unreachable")
  expect_refused(gai_detectable(portfolio(), 3, 100, others = 0.6), "argument")
})

test_that("with a margin, only the good arm's label counts as detection", {
  skip_unless_long()
  design <- portfolio(margin = 0.1)
  found <- gai_detectable(design, 5, 500, seed = 1)
  arms <- instance_bernoulli(c(found$mean, rep(0.5, 4)))
  capped <- replace(design, "max_n", 500)
  labels <- gai_labels(gai_simulate(capped, arms, 2000, seed = 2))
  found_it <- labels$label[labels$arm == "arm1"] == "good"
  expect_near(mean(found_it), 0.8, sqrt(2 * 0.16 / 2000))
})

test_that("a detectable gap uses the design's sd, with or without bounds", {
  skip_unless_long()
  se <- sqrt(0.16 / 2000 + 0.16 / 4000)
  bounded <- portfolio(0.4, sd = 0.08)
  found <- gai_detectable(bounded, 2, 200, seed = 1)
  arms <- instance_beta(c(found$mean, 0.4), sd = 0.08)
  expect_near(gai_power(bounded, arms, 200, seed = 2)$power, 0.8, se)

  design <- portfolio(
    -1,
    control = "placebo", direction = "lower", range = c(-Inf, Inf), sd = 12
  )
  found <- gai_detectable(design, 2, 300, baseline = 140, seed = 1)
  expect_equal(found$mean, 139 - found$gap)
  arms <- instance_normal(c(placebo = 140, a = found$mean, b = 139), sd = 12)
  expect_near(gai_power(design, arms, 300, seed = 2)$power, 0.8, se)
})

test_that("a detectable gap is measured from the arm's own threshold", {
  arms <- c("b", "a", "c")
  found <- gai_detectable(three_baskets(), arms, 72, runs = 50, seed = 1)
  expect_equal(found$mean, 0.3 + found$gap)

  design <- portfolio(0.05, control = "old")
  found <- gai_detectable(design, 1, 100, baseline = 0.2, runs = 50, seed = 1)
  expect_equal(found$mean, 0.25 + found$gap)
  expect_refused(gai_detectable(design, 1, 100), "argument", "baseline")
  expect_refused(
    gai_detectable(design, 1, 100, baseline = 0.95), "argument", "no room"
  )
  expect_refused(
    gai_detectable(design, 2, 100, baseline = 0.2, others = 0.3), "argument"
  )
  expect_refused(
    gai_detectable(portfolio(), 1, 100, baseline = 0.2),
    "argument", "no control"
  )
})
