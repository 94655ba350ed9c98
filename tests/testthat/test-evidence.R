test_that("the plug-in rule matches the pencil examples", {
  good <- function(prior_n) {
    rule <- rule_plugin(prior_n = prior_n)
    exp(e_process(c(1, 1, 0, 1), 0.5, rule = rule)$log_e_good)
  }
  expect_equal(good(1), c(1, 1.5, 0.5, 0.625))
  expect_equal(good(0), c(1, 1.98, 0.0396, 0.0528))
  expect_equal(
    exp(e_process(c(0, 0, 1, 0), 0.5)$log_e_bad), c(1, 1.5, 0.5, 0.625)
  )
})

test_that("e_process() takes logical outcomes, a range and no data", {
  expect_equal(e_process(c(TRUE, FALSE), 0.3), e_process(1:0, 0.3))
  scaled <- e_process(c(5, 4, 1), 3, range = c(1, 5))
  expect_equal(scaled$log_e_good, e_process(c(1, 0.75, 0), 0.5)$log_e_good)
  expect_equal(scaled$mean, c(5, 4.5, 10 / 3))
  expect_equal(nrow(e_process(numeric(), 0.5)), 0)
  expect_refused(e_process(1, 0.5, rule = rule_oracle()), "guarantee")
  expect_refused(e_process(c(1, NA), 0.5), "data", "row 2")
})

test_that("wealth survives huge swings, and a bet far behind comes back", {
  skip_unless_long()
  x <- rep(c(0, 1, 0), c(20000, 200000, 500))
  for (threshold in c(1e-6, 0.5, 0.99)) {
    for (rule in list(rule_portfolio(), rule_plugin())) {
      path <- e_process(x, threshold, rule = rule, accept = "order")$log_e_good
      for (n in c(20000, 100000, length(x))) {
        expect_equal(path[[n]], reference_log_e(rule$name, x[1:n], threshold))
      }
    }
  }
})

test_that("the portfolio ignores order, and is fair at the threshold", {
  last <- function(x, rule = rule_portfolio()) {
    utils::tail(e_process(x, 0.3, rule = rule, accept = "order")$log_e_good, 1)
  }
  x <- withr::with_seed(1, runif(300))
  expect_equal(last(x), last(sort(x)))
  for (rule in list(rule_portfolio(), rule_portfolio(0.1), rule_plugin())) {
    paths <- as.matrix(expand.grid(rep(list(0:1), 5)))
    chance <- 0.3^rowSums(paths) * 0.7^rowSums(1 - paths)
    expect_equal(sum(chance * exp(apply(paths, 1, last, rule))), 1)
  }
})

test_that("a right `effect` saves samples, and a wrong one costs few", {
  designs <- list(
    default = portfolio(),
    right = gai_design(0.5, rule = rule_portfolio(effect = 0.05)),
    wrong = gai_design(0.5, rule = rule_portfolio(effect = 0.4)),
    half_delta = portfolio(delta = 0.025)
  )
  n <- gai_exact(designs, instance_bernoulli(0.55))$expected_n
  expect_lt(n[[2]], 0.9 * n[[1]])
  expect_lte(n[[3]], 1.01 * n[[4]])
})

test_that("e_power() is the Bernoulli divergence", {
  expect_equal(e_power(0.6, 0.5), 0.6 * log(1.2) + 0.4 * log(0.8))
  expect_equal(
    e_power(c(a = 0, b = 0.2, c = 1), 0.2), c(a = -log(0.8), b = 0, c = log(5))
  )
  expect_equal(e_power(1, c(0.5, 0.25)), log(c(2, 4)))
})

test_that("Theorems 1 and 2: log evidence grows at the minimax rate", {
  withr::local_seed(1)
  n <- 4e5
  for (mean in c(0.45, 0.2)) {
    last <- e_process(rbinom(n, 1, mean), 0.3)[n, ]
    slope <- qlogis(mean) - qlogis(0.3)
    se <- abs(slope) * sqrt(mean * (1 - mean) / n)
    expect_near(
      max(last$log_e_good, last$log_e_bad) / n, e_power(mean, 0.3), se
    )
  }
  # Bernoulli is the worst case.
  steady <- e_process(runif(n, 0.3, 0.6), 0.3)$log_e_good[[n]]
  expect_gt(steady / n, e_power(0.45, 0.3))
})

test_that("Theorem 4: times near the lower bound as delta falls", {
  arms <- instance_bernoulli(c(0.8, 0.7, 0.3))
  for (restart in c(FALSE, TRUE)) {
    ratios <- vapply(c(1e-2, 1e-10, 1e-50, 1e-300), function(delta) {
      design <- gai_design(0.5, delta, restart = restart)
      times <- summary(gai_simulate(design, arms, runs = 100, seed = 1))
      times$mean[1:3] / gai_lower_bound(design, arms)$n
    }, double(3))
    expect_true(all(diff(t(ratios)) < 0))
    expect_lt(max(abs(ratios[, 4] - 1)), 0.1)
  }
})

test_that("the lower bound adds up the arms, on the user's scale", {
  bound <- gai_lower_bound(gai_design(0.5), instance_synthetic())
  cost <- log(20) / e_power(c(0.6, 0.55, 0.45, 0.4), 0.5)
  expect_equal(bound$goal, c("good_1", "good_2", "all_labels"))
  expect_equal(bound$n, cumsum(cost)[c(1, 2, 4)])
  lower <- gai_design(0.5, direction = "lower")
  expect_equal(gai_lower_bound(lower, instance_synthetic())$n, bound$n)
  at_threshold <- instance_bernoulli(0.5)
  expect_equal(gai_lower_bound(gai_design(0.5), at_threshold)$n, Inf)
  expect_equal(
    gai_lower_bound(gai_design(0.5, margin = 0.1), at_threshold)$n,
    log(20) / e_power(0.5, 0.4)
  )
})
