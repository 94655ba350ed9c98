order_free_designs <- list(
  portfolio = portfolio(0.4, 0.3), margin = portfolio(0.4, 0.3, margin = 0.25),
  lower = portfolio(0.4, 0.3, direction = "lower"),
  hoeffding = gai_design(0.4, 0.9, rule = rule_hoeffding(), margin = 0.3)
)

test_that("on a tiny horizon the recursion equals enumeration", {
  skip_unless_long()
  horizon <- 8
  paths <- as.matrix(expand.grid(rep(list(0:1), horizon)))
  means <- c(a = 0.1, b = 0.8)
  for (design in order_free_designs) {
    ends <- do.call(rbind, lapply(seq_len(nrow(paths)), function(i) {
      data <- data.frame(arm = "a", outcome = paths[i, ])
      gai_labels(
        gai_analyze(design, data, arms = names(means))
      )[1, c("label", "time")]
    }))
    chance_of <- function(mean, label) {
      chance <- mean^rowSums(paths) * (1 - mean)^rowSums(1 - paths)
      vapply(
        1:horizon,
        function(n) sum(chance[ends$label == label & ends$time %in% n]), 0
      )
    }
    exact <- gai_exact(
      replace(design, "max_n", horizon), instance_bernoulli(means),
      by = "n"
    )
    own <- exact[exact$arm == "b", ]
    expect_equal(own$good, chance_of(0.8, "good")[own$n])
    expect_equal(own$bad, chance_of(0.8, "bad")[own$n])

    right <- ifelse(is_good_arm(means, design), "good", "bad")
    joint <- outer(chance_of(0.1, right[[1]]), chance_of(0.8, right[[2]]))
    by_hand <- vapply(
      1:horizon, function(n) sum(joint[row(joint) + col(joint) <= n]), 0
    )
    curve <- gai_power(
      design, instance_bernoulli(means), 1:horizon,
      goal = "all_labels",
      method = "exact"
    )
    expect_equal(curve$power, by_hand)
  }
})

test_that("the boundaries agree with gai_analyze() on both sides, at every n", {
  skip_unless_long()
  for (design in order_free_designs) {
    table <- gai_boundaries(design, arms = 4, n = c(1:60, 5000, 1e9))
    for (row in split(table, seq_len(nrow(table)))) {
      # With no boundary, the most extreme count must fall short.
      good <- if (is.na(row$good_at_least)) row$n + 1 else row$good_at_least
      bad <- if (is.na(row$bad_at_most)) -1 else row$bad_at_most
      counts <- pmin(pmax(c(good, good - 1, bad, bad + 1), 0), row$n)
      wins <- if (design$direction == "higher") counts else row$n - counts
      data <- data.frame(arm = 1:4, wins, size = row$n)
      labels <- gai_labels(
        gai_analyze(design, data, successes = "wins", n = "size")
      )
      expect_equal(labels$label == "good", counts >= good)
      expect_equal(labels$label == "bad", counts <= bad)
    }
  }
})

test_that("boundaries are given in successes for either direction", {
  table <- gai_boundaries(portfolio(0.3, direction = "lower"), 2, 100)
  mirror <- gai_boundaries(portfolio(0.7), 2, 100)
  expect_equal(table$good_at_most, 100 - mirror$good_at_least)
  expect_equal(table$bad_at_least, 100 - mirror$bad_at_most)
})

test_that("the oracle's boundary is Wald's line", {
  design <- gai_design(0.5, rule = rule_oracle())
  table <- gai_boundaries(design, instance_bernoulli(0.75), n = 20:40)
  expect_equal(
    table$good_at_least, ceiling((log(40) + 20:40 * log(2)) / log(3))
  )
  expect_true(all(is.na(table$bad_at_most)))
})

test_that("exact and simulated answers agree", {
  designs <- c(order_free_designs, list(
    oracle = gai_design(0.4, rule = rule_oracle(), policy = policy_thompson()),
    effect = gai_design(0.4, rule = rule_portfolio(0.2), min_prob = 0.1)
  ))
  instances <- list(
    instance_bernoulli(c(0.2, 0.55, 0.55)), instance_bernoulli(0.5)
  )
  both <- lapply(c("exact", "simulate"), function(method) {
    gai_power(
      designs, instances, 25 * 2^(0:5),
      goal = "all_labels", method = method,
      seed = 1
    )
  })
  power <- both[[1]]$power
  expect_near(
    both[[2]]$power, power, sqrt((power * (1 - power) + 1 / 4000) / 4000)
  )
  expect_lt(max(both[[1]]$upper - both[[1]]$lower), 1e-8)

  arms <- gai_exact(designs, instances[[1]])
  expect_equal(arms$good + arms$bad + arms$cut_off, rep(1, nrow(arms)))
  labels <- gai_labels(gai_simulate(designs, instances[[1]], 2000, seed = 1))
  sizes <- split(labels$n, in_order(paste(labels$design, labels$arm)))
  expect_near(
    sapply(sizes, mean), arms$expected_n, sapply(sizes, sd) / sqrt(2000)
  )
})

test_that("the exact method is taken where it applies, and refused elsewhere", {
  method <- function(design, instance = easy_arms(), goal = "all_labels", ...) {
    gai_power(design, instance, 50, goal = goal, runs = 10, ...)$method
  }
  expect_equal(method(portfolio()), "exact")
  expect_equal(
    method(portfolio(), instance_bernoulli(0.7), "first_good"), "exact"
  )
  expect_equal(
    method(portfolio(3, range = c(1, 5)), instance_categorical(c(1, 5), 1:2)),
    "exact"
  )
  expect_equal(method(portfolio(range = c(0, 2))), "simulate")
  expect_snapshot(error = TRUE, {
    method(gai_design(0.5), method = "exact")
    method(portfolio(), instance_mixture(0.6), method = "exact")
    method(portfolio(), goal = "first_good", method = "exact")
    method(portfolio(batch = 2), method = "exact")
    method(portfolio(error = "fdr"), method = "exact")
    method(portfolio(n_good = 1), method = "exact")
    gai_boundaries(gai_design(0.5), 2, 10)
    gai_boundaries(gai_methods(0.5)$opt, 2, 10)
  })
})
