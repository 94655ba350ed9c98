test_that("plan plots show the numbers in their tables", {
  skip_unless_long()
  designs <- list(gai_design(0.5), portfolio())
  curve <- gai_power(designs, easy_arms(), 1:4 * 20, runs = 200, seed = 1)
  expect_equal(
    drawn(autoplot(curve), "GeomLine")[c("x", "y")], curve[c("n", "power")],
    ignore_attr = TRUE
  )
  expect_equal(drawn(autoplot(curve), "GeomRibbon")$ymin, curve$lower)
  expect_equal(drawn(autoplot(curve), "GeomRibbon")$ymax, curve$upper)

  sizes <- gai_sample_size(designs, easy_arms(), runs = 200, seed = 1)
  expect_setequal(
    drawn(autoplot(sizes), "GeomPoint")$x,
    c(sizes$n, sizes$expected_n, sizes$fixed_n)
  )

  gaps <- gai_detectable(portfolio(), 1, c(50, 100))
  expect_equal(drawn(autoplot(gaps), "GeomLine")$y, gaps$gap)

  limits <- gai_boundaries(portfolio(), 2, 1:50)
  both <- c(limits$good_at_least, limits$bad_at_most)
  expect_equal(drawn(autoplot(limits), "GeomStep")$y, both[!is.na(both)])

  chances <- gai_exact(portfolio(), easy_arms(), by = "n")
  expect_true(
    all(
      drawn(autoplot(chances), "GeomPoint")$y %in% c(chances$good, chances$bad)
    )
  )

  others <- list(
    curve[1, ], gai_boundaries(portfolio(), 2, 1),
    gai_exact(portfolio(), easy_arms())
  )
  for (plan in c(list(curve, sizes, gaps, limits, chances), others)) {
    expect_draws(autoplot(plan))
  }
  expect_refused(autoplot(curve["n"]), "argument")
})
