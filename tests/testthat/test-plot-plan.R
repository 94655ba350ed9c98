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
  expect_equal(
    drawn(autoplot(sizes), "GeomCol")$x,
    c(sizes$n, sizes$expected_full_n, sizes$expected_n, sizes$fixed_n)
  )

  gaps <- gai_detectable(portfolio(), 1, c(50, 100))
  expect_equal(drawn(autoplot(gaps), "GeomLine")$y, gaps$gap)

  limits <- gai_boundaries(portfolio(), 2, 1:50)
  both <- c(limits$good_at_least, limits$bad_at_most)
  expect_equal(drawn(autoplot(limits), "GeomStep")$y, both[!is.na(both)])

  chances <- gai_exact(portfolio(), easy_arms(), by = "n")
  steps <- drawn(autoplot(chances), "GeomStep")
  totals <- gai_exact(portfolio(), easy_arms())
  expect_equal(
    sort(c(tapply(steps$y, steps$group, max))),
    sort(c(totals$good, totals$bad)),
    tolerance = 0.002, ignore_attr = TRUE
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

test_that("boundaries are drawn in events where lower is better", {
  table <- gai_boundaries(portfolio(0.3, direction = "lower"), 2, 1:40)
  both <- c(table$good_at_most, table$bad_at_least)
  expect_equal(drawn(autoplot(table), "GeomStep")$y, both[!is.na(both)])
})

test_that("plan plots name their panels and rows in words", {
  skip_unless_long()
  panels <- function(plot) ggplot2::ggplot_build(plot)$layout$layout
  expect_equal(
    as.character(panels(autoplot(gai_boundaries(three_baskets(), 3)))$arm),
    c("a and c", "b")
  )
  designs <- list(gai_design(0.5), portfolio())
  sizes <- autoplot(gai_sample_size(designs, easy_arms(), runs = 100, seed = 1))
  expect_equal(nrow(panels(sizes)), 1)
  expect_equal(
    ggplot2::layer_scales(sizes)$y$get_labels(),
    c("MOSS, plug-in rule", "MOSS, portfolio rule")
  )
})

test_that("plan plots draw with many arms, awkward names and gaps", {
  skip_unless_long()
  capped <- portfolio(0.4, target = 0.6, max_per_arm = 40)
  cohorts <- three_baskets(rule = rule_optimal(cohort = 4))
  scenarios <- list(none = instance_bernoulli(0.2), some = easy_arms())
  sizes <- suppressWarnings(gai_sample_size(portfolio(), scenarios, runs = 50))
  plans <- list(
    gai_exact(capped, named_arms(30), by = "n"),
    gai_exact(capped, named_arms(50), by = "n"),
    gai_exact(
      list(capped, portfolio(max_per_arm = 2)), named_arms(3), by = "n"
    ),
    gai_exact(list(capped, portfolio(max_per_arm = 2)), named_arms(3)),
    gai_boundaries(cohorts, 3),
    gai_boundaries(list(cohorts, capped), c("a", "b", "c"), 1:30),
    gai_boundaries(gai_methods(0.5)$opt, named_arms(12), 1:60),
    sizes, sizes[1, ], sizes[1:12]
  )
  for (plan in plans) {
    expect_draws(autoplot(plan))
  }
})
