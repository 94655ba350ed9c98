delta <- 0.2

# With every arm at the threshold only "good" is wrong; just above, only "bad".
worst_cases <- function(arms, threshold = 0.3, margin = 0) {
  low <- rep(threshold - margin, arms)
  high <- rep(threshold + margin + 1e-9, arms)
  list(
    instance_bernoulli(low), instance_bernoulli(high),
    instance_shifting(low), instance_shifting(high)
  )
}

expect_valid <- function(design, instances, runs = 1000) {
  table <- as.data.frame(gai_simulate(design, instances, runs, seed = 1))
  for (wrong in split(table$wrong, table[c("design", "instance")])) {
    expect_within_bound(wrong, delta)
  }
}

sharp_rules <- list(
  rule_plugin(), rule_plugin(sides = 1), rule_plugin(0.5, 0, sides = 1),
  rule_oracle(sides = 1), rule_hoeffding(), rule_portfolio(),
  rule_portfolio(effect = 0.1)
)

test_that("every rule keeps its error rate with one arm at the threshold", {
  designs <- lapply(sharp_rules, function(rule) {
    gai_design(0.3, delta, rule = rule, max_n = 300)
  })
  expect_valid(designs, worst_cases(1)[1:2])
})

test_that("every rule keeps its error rate at the threshold and the margin", {
  skip_unless_long()
  for (margin in c(0, 0.05)) {
    designs <- lapply(sharp_rules, function(rule) {
      gai_design(0.3, delta, rule = rule, margin = margin, max_n = 2000)
    })
    expect_valid(designs, worst_cases(1, margin = margin))
    expect_valid(designs, worst_cases(4, margin = margin))
  }
})

test_that("the suite fails when the bar is too low", {
  too_low <- portfolio(0.3, 3 * delta, max_n = 2000)
  expect_failure(expect_valid(too_low, worst_cases(1)[1]))
})

test_that("every policy keeps the error rate", {
  skip_unless_long()
  designs <- lapply(built_in_policies(), function(policy) {
    portfolio(0.3, delta, policy = policy, max_n = 500)
  })
  expect_valid(designs, worst_cases(3))
  chasing <- portfolio(0.3, delta, policy = policy_chaser(), max_n = 100)
  expect_valid(chasing, worst_cases(3)[c(1, 3)], runs = 300)
})

test_that("every option keeps the error rate", {
  skip_unless_long()
  options <- list(
    list(restart = TRUE), list(batch = 25), list(delay = 40), list(n_good = 1),
    list(min_prob = 0.2), list(direction = "lower"), list(range = c(-1, 2)),
    list(restart = TRUE, batch = 10, delay = 10), list(error = "fdr")
  )
  for (rule in list(rule_plugin(sides = 1), rule_portfolio())) {
    designs <- lapply(options, function(option) {
      common <- list(
        0.3, delta, rule = rule, policy = policy_apgai(), max_n = 400
      )
      do.call(gai_design, c(common, option))
    })
    expect_valid(designs, worst_cases(3), runs = 400)
  }
})

test_that("restarts keep the error rate when other arms set them off", {
  skip_unless_long()
  design <- portfolio(
    0.3, delta, restart = TRUE, policy = policy_uniform(), max_n = 1500
  )
  expect_valid(design, instance_bernoulli(c(0.3, 0.3, 0.5, 0.6, 0.7, 0.9)))
})

test_that("the false discovery rate is kept, and buys earlier labels", {
  skip_unless_long()
  means <- rep(c(0.3, 0.6), c(8, 4))
  for (instance in list(instance_bernoulli(means), instance_shifting(means))) {
    for (rule in list(rule_plugin(sides = 1), rule_portfolio())) {
      design <- gai_design(0.3, delta, rule = rule, error = "fdr", max_n = 2000)
      labels <- gai_labels(gai_simulate(design, instance, 300, seed = 1))
      good <- tapply(labels$label == "good", labels$run, sum)
      wrong <- tapply(labels$wrong, labels$run, sum)
      expect_within_bound(wrong / pmax(good, 1), delta)
    }
  }
  designs <- list(fwer = portfolio(), fdr = portfolio(error = "fdr"))
  sims <- gai_simulate(
    designs, instance_bernoulli(rep(c(0.3, 0.7), 10)), seed = 1
  )
  ratios <- gai_compare(sims)
  expect_lt(ratios$upper[ratios$metric == "stop"], 0.9)
})

test_that("late successes do not bias the labels", {
  skip_unless_long()
  withr::local_seed(1)
  for (error in c("fwer", "fdr")) {
    design <- portfolio(0.5, delta, error = error)
    labels <- replicate(120, {
      outcome <- rbinom(100, 1, 0.5)
      arrival <- seq_along(outcome) + 50 * outcome
      trial <- gai_trial(design, "only")
      for (now in seq(10, 100, by = 10)) {
        if (glance(trial)$finished) break
        arrived <- which(arrival <= now)
        trial <- gai_record(gai_assign(trial, 10), arrived, outcome[arrived])
      }
      naive <- data.frame(arm = "only", outcome = outcome[order(arrival)])
      naive <- gai_analyze(design, naive, accept = "order")
      c(gai_labels(trial)$label, gai_labels(naive)$label)
    })
    expect_within_bound(labels[1, ] == "bad", delta)
    # Betting in order of arrival is what goes wrong.
    expect_failure(expect_within_bound(labels[2, ] == "bad", delta))
  }
})

test_that("outcomes lost for their value do not bias the labels", {
  skip_unless_long()
  withr::local_seed(1)
  for (rule in list(rule_plugin(sides = 1), rule_portfolio())) {
    design <- gai_design(0.5, delta, rule = rule)
    for (hidden in 0:1) {
      labels <- replicate(100, {
        outcome <- rbinom(200, 1, 0.5)
        outcome[outcome == hidden & runif(200) < 0.5] <- NA
        data <- data.frame(arm = "only", outcome)
        vapply(c("worst_case", "drop"), function(missing) {
          trial <- gai_analyze(
            design, data,
            missing = missing, accept = c("lost", "missing")
          )
          gai_labels(trial)$label != "undecided"
        }, NA)
      })
      expect_within_bound(labels["worst_case", ], delta)
      expect_failure(expect_within_bound(labels["drop", ], delta))
    }
  }
})

test_that("count tables keep the error rate over many looks", {
  skip_unless_long()
  withr::local_seed(1)
  wrong <- replicate(300, {
    data <- data.frame(arm = "only", wins = rbinom(200, 5, 0.3), size = 5)
    trial <- gai_analyze(
      portfolio(0.3, delta), data, successes = "wins", n = "size"
    )
    gai_labels(trial)$label == "good"
  })
  expect_within_bound(wrong, delta)
})

test_that("intervals cover all means at once, and p-values are valid", {
  skip_unless_long()
  design <- portfolio(0.3, 1e-9, policy = policy_apgai(), max_n = 400)
  for (instance in worst_cases(2)[c(1, 3)]) {
    errors <- vapply(1:200, function(run) {
      trial <- gai_run(design, instance, seed = 1, run = run)
      ends <- suppressWarnings(confint(trial, level = 1 - delta))
      c(
        any(ends$lower > 0.3 | ends$upper < 0.3),
        any(gai_labels(trial)$p_good <= delta)
      )
    }, logical(2))
    expect_within_bound(errors[1, ], delta)
    expect_within_bound(errors[2, ], delta)
  }
})
