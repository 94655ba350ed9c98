delta <- 0.3
beta <- 0.2

# Two arms, one just short of the threshold and one halfway to the target.
bound_problem <- function(rule, paired, bounded) {
  threshold <- if (paired) 0 else 0.3
  means <- c(control = if (paired) 0.3, null = 0.28, between = 0.45)
  design <- gai_design(
    threshold, delta,
    target = threshold + 0.3, beta = beta, max_per_arm = 60, rule = rule,
    policy = policy_apgai(), control = if (paired) "control",
    range = if (bounded) c(0, 1) else c(-Inf, Inf), sd = if (!bounded) 0.3
  )
  instance <- if (bounded) {
    instance_bernoulli(means)
  } else {
    instance_normal(means, sd = 0.5)
  }
  list(design = design, instance = instance, truth = threshold + c(-0.02, 0.15))
}

# A row for each of the two arms in each run.
bounds_of_runs <- function(problem, runs) {
  do.call(rbind, lapply(seq_len(runs), function(run) {
    trial <- gai_run(problem$design, problem$instance, seed = 1, run = run)
    table <- cbind(run, label = labels_of(trial), bound_table(trial))
    cbind(utils::tail(table, 2), truth = problem$truth)
  }))
}

expect_sound_bounds <- function(problem, runs) {
  table <- bounds_of_runs(problem, runs)
  design <- problem$design
  expect_identical(table$at_least >= design$threshold, table$label == "good")
  expect_identical(table$at_most <= design$target, table$label == "bad")
  too_high <- tapply(table$at_least >= table$truth, table$run, any)
  expect_within_bound(too_high, delta)
  expect_each_within_bound(matrix(table$at_most <= table$truth, nrow = 2), beta)
}

test_that("bounds agree with the labels and keep their coverage", {
  skip_unless_long()
  for (rule in list(rule_optimal(), rule_optimal(5), rule_oracle(sides = 1))) {
    expect_sound_bounds(bound_problem(rule, FALSE, TRUE), runs = 100)
  }
  for (rule in contrast_rules) {
    for (paired in c(FALSE, TRUE)) {
      for (bounded in c(FALSE, TRUE)) {
        expect_sound_bounds(bound_problem(rule, paired, bounded), runs = 80)
      }
    }
  }
})

test_that("each arm's bounds keep their own levels", {
  skip_unless_long()
  withr::local_seed(1)
  # Arms are independent here, so one trial of many stands for as many runs.
  arms <- 600
  # A label stops an arm, so `at_most` is tightest just beyond the target.
  data <- data.frame(arm = seq_len(arms), outcome = rbinom(100 * arms, 1, 0.62))
  for (rule in c(contrast_rules, list(rule_optimal()))) {
    bounds <- function(beta) {
      design <- gai_design(
        0.3, 0.9,
        target = 0.6, beta = beta, max_per_arm = 100, rule = rule
      )
      bound_table(analyze_quietly(design, data))
    }
    table <- bounds(beta)
    expect_within_bound(table$at_most <= 0.62, beta)
    expect_within_bound(table$at_least >= 0.62, 0.9 / arms)
    if (rule_answers(rule)$needs_budget) {
      expect_beyond_bound(bounds(2 * beta)$at_most <= 0.62, beta)
    }
  }
})

# The Hoeffding rule's test is the same at every threshold, so the labels alone
# can say where its bound should be.
test_that("a bound is the last threshold at which the label would be earned", {
  skip_unless_long()
  withr::local_seed(1)
  data <- data.frame(arm = c("control", "new"), outcome = rbeta(600, 2:3, 3))
  for (range in list(c(0, 1), c(-Inf, Inf))) {
    analyzed <- function(threshold) {
      design <- controlled(
        threshold,
        rule = rule_hoeffding(), range = range, sd = 0.2
      )
      analyze_quietly(design, data)
    }
    bound <- bound_table(analyzed(0.1))$at_least[[2]]
    expect_true(any_good(analyzed(bound - 1e-6)))
    expect_false(any_good(analyzed(bound + 1e-6)))
  }
})
