test_that("plans stored by the last release print whole, and plot", {
  for (plan in readRDS(test_path("fixtures", "released-plans.rds"))) {
    words <- squish(attr(plan, "explanation")$paragraphs)
    for (paragraph in words) {
      expect_match(printed(plan), paragraph, fixed = TRUE)
    }
    expect_no_match(printed(plan), "summary()", fixed = TRUE)
    expect_identical(summary(plan), summary(as.data.frame(plan)))
    expect_s3_class(autoplot(plan), "ggplot")
  }
})

test_that("a summary prints the rest, and is still that of a data frame", {
  budget <- gai_budget(phase_two(), 1)
  full <- summary(budget, digits = 3)
  expect_no_match(printed(budget), "exact binomial test")
  expect_match(printed(full), "The smallest cap.*exact binomial test")
  expect_no_match(printed(full), "See summary")
  plain <- summary(as.data.frame(budget), digits = 3)
  expect_s3_class(full, "table")
  expect_identical(full[, 1:4], plain[, 1:4])
  expect_identical(as.data.frame(full), as.data.frame(plain))
  expect_identical(summary(budget[1, ]), summary(as.data.frame(budget)[1, ]))
})

test_that("a plan prints no more than five lines under its table", {
  design <- portfolio(0.2, target = 0.6, max_per_arm = 40)
  arms <- list(a = alike_arms(0.6, 2), b = instance_bernoulli(c(0.1, 0.7)))
  plans <- list(
    gai_budget(phase_two(), 4),
    gai_budget(blood_pressure(), 1, runs = 20, seed = 1),
    gai_operating(design, arms), gai_exact(design, arms),
    gai_sample_size(design, arms, runs = 100, seed = 1),
    gai_power(design, arms, 100, runs = 20, seed = 1),
    gai_detectable(design, 1, 40)
  )
  for (plan in plans) {
    expect_lte(length(capture.output(plan)) - nrow(plan) - 2, 5)
  }
})

test_that("the bisection serves several searches at once", {
  lasts <- c(0, 1, 37, 100)
  expect_equal(last_true(function(i) i <= lasts, 100), c(NA, 1, 37, 100))
})
