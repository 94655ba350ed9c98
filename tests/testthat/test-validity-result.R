test_that("labels, results and looks agree over random designs and data", {
  skip_unless_long()
  withr::local_seed(1)
  trials <- suppressWarnings(
    replicate(120, random_trial(any_design()), simplify = FALSE)
  )
  expect_equal(unlist(lapply(trials, disagreements)), character())
  expect_setequal(unlist(lapply(trials, labels_of)), c(label_levels, NA))
})

# The optimal rule with no control ---------------------------------------------

test_that("by enumeration, no bound misses more than its share", {
  skip_unless_long()
  cases <- list(
    list(rule_optimal(), rep(1, 20)),
    list(rule_optimal(looks = c(8, 20)), c(8, 12)),
    list(rule_optimal(looks = 3, stops = "futility"), c(7, 7, 6)),
    list(rule_optimal(4, binding = FALSE), rep(4, 5))
  )
  for (case in cases) {
    design <- gai_design(0.2, target = 0.52, max_per_arm = 20, rule = case[[1]])
    reports <- every_report(design, case[[2]])
    # A miss is likeliest at a bound itself.
    worst <- function(bound, misses, among = TRUE) {
      means <- unique(bound[among & bound > 0 & bound < 1])
      max(vapply(means, function(mean) {
        chance_of_ever(among & misses(bound, mean), reports, mean)
      }, 0))
    }
    open <- reports$label == "undecided"
    for (among in list(open, !open)) {
      misses <- c(
        worst(reports$ci_lower, `>=`, among),
        worst(reports$ci_upper, `<=`, among)
      )
      expect_lte(max(misses), 0.05 * (1 + 1e-6))
      p_values <- unique(reports$p_value[among])
      chances <- vapply(p_values, function(p) {
        chance_of_ever(among & reports$p_value <= p, reports, 0.2)
      }, 0)
      expect_lte(max(chances / p_values), 1 + 1e-6)
    }
    expect_equal(misses, c(0.05, 0.05), tolerance = 1e-6)
    expect_lte(worst(reports$at_least, `>=`), 0.05 * (1 + 1e-6))
    expect_lte(worst(reports$at_most, `<=`), 0.2 * (1 + 1e-6))
    rate <- reports$count / reports$n
    expect_true(all(reports$ci_lower <= rate & rate <= reports$ci_upper))
    expect_true(all(reports$at_least <= rate & rate <= reports$at_most))
    expect_identical(reports$p_value <= 0.05, reports$label == "good")
  }
})

# The rules that bet -----------------------------------------------------------

# The share of the arms' intervals that miss on each side, over what is stated.
# Under FDR control that is stated for each interval at its own level.
expect_coverage <- function(design, instance, runs) {
  truth <- arm_contrasts(instance$means, resolve_design(design))
  results <- bind_tables(lapply(seq_len(runs), function(run) {
    result <- result_of(gai_run(design, instance, seed = 1, run = run))
    cbind(result, truth)[!is.na(result$estimate), ]
  }))
  alpha <- (1 - results$ci_level) / 2
  expect_mean_at_most((results$ci_lower > results$truth) / alpha, 1)
  expect_mean_at_most((results$ci_upper < results$truth) / alpha, 1)
}

test_that("each betting rule's intervals keep their level", {
  skip_unless_long()
  means <- c(control = 0.4, far = 0.2, short = 0.38, beyond = 0.6)
  for (rule in c(contrast_rules, list(rule_oracle(sides = 1)))) {
    target <- if (rule$name == "deadline") 0.3
    design <- function(threshold, ...) {
      gai_design(
        threshold, 0.6, ...,
        target = if (!is.null(target)) threshold + target, max_per_arm = 100,
        rule = rule
      )
    }
    expect_coverage(design(0.4), instance_bernoulli(means[-1]), 100)
    if (rule$name != "oracle") {
      expect_coverage(
        design(0, control = "control"), instance_bernoulli(means), 60
      )
      expect_coverage(
        design(0.4, range = c(-Inf, Inf), sd = 0.3),
        instance_normal(means[-1], sd = 0.5), 60
      )
    }
  }
})

test_that("intervals keep their level under FDR, restarts and margins", {
  skip_unless_long()
  instance <- instance_bernoulli(c(0.3, 0.48, 0.52, 0.7))
  cases <- list(list(error = "fdr"), list(restart = TRUE), list(margin = 0.1))
  for (options in cases) {
    for (rule in contrast_rules[c("plugin", "portfolio")]) {
      design <- rlang::inject(
        gai_design(0.5, 0.4, !!!options, max_per_arm = 200, rule = rule)
      )
      expect_coverage(design, instance, 80)
    }
  }
})

test_that("intervals hold the mean of effects that differ by site", {
  skip_unless_long()
  withr::local_seed(1)
  effects <- c(0.15, 0, -0.2, 0.1)
  for (rule in contrast_rules[c("portfolio", "deadline")]) {
    design <- gai_design(
      0, 0.2,
      control = "old", target = 0.15, max_per_arm = 200, rule = rule
    )
    results <- bind_tables(replicate(100, simplify = FALSE, {
      sites <- data.frame(
        arm = c("old", "new"), site = rep(1:4, each = 2), n = 50,
        successes = rbinom(8, 50, 0.3 + rbind(0, effects))
      )
      trial <- analyze_quietly(design, sites, period = "site")
      used <- seq_len(nrow(looks_of(trial)))
      cbind(result_of(trial)[2, ], truth = mean(effects[used]))
    }))
    expect_true(all(results$ci_lower <= results$ci_upper))
    expect_mean_at_most(results$ci_lower > results$truth, 0.2)
    expect_mean_at_most(results$ci_upper < results$truth, 0.2)
  }
})

test_that("the estimate is as often too high as too low, unlike the mean", {
  skip_unless_long()
  withr::local_seed(1)
  # Arms are independent here, so one trial of many stands for as many runs.
  arms <- 2000
  data <- data.frame(arm = seq_len(arms), outcome = runif(100 * arms, 0.2, 1))
  for (rule in contrast_rules[c("plugin", "portfolio")]) {
    design <- gai_design(0.5, 0.025, error = "per_arm", rule = rule)
    trial <- analyze_quietly(design, data)
    plain <- with(replay(trial)$arms, sum_good / weighed) - 0.6
    error <- result_of(trial)$estimate - 0.6
    expect_near(mean(error > 0), 0.5, 0.5 / sqrt(arms))
    expect_lt(abs(mean(error)), mean(plain))
    expect_lt(mean(error^2), mean(plain^2))
  }
})
