test_that("every plot of sims draws, censored or not", {
  skip_unless_long()
  designs <- list(portfolio(max_n = 1), portfolio(max_n = 500))
  for (sims in list(
    gai_simulate(designs, list(named_arms(2), named_arms(50)), 10, seed = 1),
    gai_simulate(designs[[1]], named_arms(2), 1, seed = 1),
    gai_simulate(all_designs(0.5)[1:9], easy_arms(), 5, seed = 1)
  )) {
    for (type in c("stopping", "finished", "allocation", "regret")) {
      expect_draws(autoplot(sims, type))
    }
  }
})

test_that("plots of sims show the numbers in their tables", {
  sims <- gai_simulate(portfolio(), easy_arms(), seed = 1)
  expect_equal(
    drawn(autoplot(sims), "GeomBoxplot")$xmiddle, summary(sims)$median[1:3]
  )
  withr::local_pdf(NULL)
  expect_s3_class(expect_invisible(plot(sims, type = "regret")), "ggplot")
})
