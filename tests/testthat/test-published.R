simulate_published <- function(row, design, runs) {
  instance <- if (row$instance == "synthetic") {
    instance_synthetic(row$arms, row$reward)
  } else {
    instance_dose_finding()
  }
  summary(gai_simulate(design, instance, runs, seed = 1))
}

test_that("every published mean is matched within four standard errors", {
  skip_unless_long()
  rows <- published_results[!duplicated(published_results[2:6]), ]
  expect_equal(nrow(unique(published_results[-1])), nrow(rows))
  for (row in split(rows, seq_len(nrow(rows)))) {
    design <- gai_design(
      0.5,
      policy = built_in_policies()[[row$policy]],
      rule = built_in_rules()[[row$rule]]
    )
    ours <- simulate_published(row, design, runs = 200)
    theirs <- unlist(row[ours$metric])
    se <- sqrt(ours$se^2 + unlist(row[paste0(ours$metric, "_sd")])^2 / 200)
    given <- !is.na(theirs)
    expect_near(ours$mean[given], theirs[given], se[given])
  }
})

test_that("the portfolio beats the paper's rule in all seven settings", {
  skip_unless_long()
  rows <- subset(published_results, table == "main" & rule == "plugin")
  expect_equal(nrow(rows), 7)
  for (row in split(rows, seq_len(nrow(rows)))) {
    expect_lte(
      simulate_published(row, portfolio(), 1000)$mean[[3]], 0.82 * row$stop
    )
    first <- list(portfolio(n_good = 1), gai_design(0.5, n_good = 1))
    times <- simulate_published(row, first, 4000)
    times <- times$mean[times$metric == "first_good"]
    expect_lte(times[[1]], 0.9 * times[[2]])
  }
})

test_that("the portfolio is no slower on problems unlike the paper's", {
  skip_unless_long()
  stop_ratio <- function(threshold, instance, runs) {
    designs <- list(gai_design(threshold), portfolio(threshold))
    ratios <- gai_compare(gai_simulate(designs, instance, runs, seed = 1))
    ratios$upper[ratios$metric == "stop"]
  }
  for (threshold in c(0.005, 0.1, 0.5, 0.95)) {
    for (gap in c(0.01, 0.1, 0.4)) {
      means <- threshold + c(-gap, gap)
      means <- means[means > 0 & means < 1]
      for (arms in c(2, 200)) {
        instance <- instance_bernoulli(rep_len(means, arms))
        runs <- max(10, 10000 * gap / sqrt(arms))
        expect_lte(stop_ratio(threshold, instance, round(runs)), 1)
      }
    }
  }
  narrow <- instance_beta(c(0.6, 0.55, 0.45, 0.4), sd = 0.15)
  expect_lte(stop_ratio(0.5, narrow, 200), 1 / 3)
})
