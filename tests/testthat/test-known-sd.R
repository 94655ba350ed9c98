known <- function(threshold = 0, ..., sd = 1, rule = rule_portfolio()) {
  outcome <- outcome_continuous(sd, known = TRUE)
  gai_design(threshold, ..., outcome = outcome, rule = rule)
}

test_that("each rule's evidence is its formula for a known SD", {
  x <- c(13, 9, 16, 11.5, 8)
  z <- (x - 10) / 2
  evidence <- function(rule, side = "good") {
    trial <- one_arm(known(10, 1e-6, sd = 2, rule = rule), x)
    gai_labels(trial)[[paste0("log_e_", side)]]
  }
  bet <- pmax(c(0, cumsum(z)[-5]) / 1:5, 0)
  expect_equal(evidence(rule_plugin()), sum(bet * z - bet^2 / 2))
  expect_equal(evidence(rule_hoeffding()), sum(z)^2 / 10 - log(100))
  size <- 4 / sqrt(2)^(0:31)
  weight <- pmin((8 * size)^1.35, (8 * size)^-0.5)
  mixture <- function(total) {
    log(weighted.mean(exp(size * total - size^2 * 5 / 2), weight))
  }
  expect_equal(evidence(rule_portfolio()), mixture(sum(z)))
  expect_equal(evidence(rule_portfolio(), "bad"), mixture(-sum(z)))
})

test_that("the portfolio stops at the first outcome that reaches its bar", {
  for (gap in c(3, 0.5, 0.1, -0.2)) {
    for (delta in c(0.9, 0.05, 1e-12)) {
      trial <- gai_run(known(0, delta), instance_normal(gap, 1), seed = 1)
      looks <- looks_of(trial)
      reached <- pmax(looks$log_e_good, looks$log_e_bad) >= -log(delta)
      expect_equal(which(reached), nrow(looks))
    }
  }
})

test_that("an SD of a half leaves the indices and Hoeffding's rule alone", {
  policies <- built_in_policies()[c("moss", "ucb", "hdoc", "lucb_g", "apgai")]
  arms <- instance_beta(c(0.2, 0.3, 0.75), 0.2)
  sizes <- function(...) {
    designs <- lapply(policies, function(policy) {
      gai_design(0.5, ..., policy = policy, rule = rule_hoeffding(), n_good = 1)
    })
    gai_labels(gai_simulate(designs, arms, 3, seed = 1))$n
  }
  expect_equal(sizes(outcome = outcome_continuous(0.5, known = TRUE)), sizes())
})

test_that("results do not depend on the units or the direction", {
  sizes <- function(origin, sd, way) {
    designs <- all_designs(
      origin,
      direction = if (way > 0) "higher" else "lower",
      outcome = outcome_continuous(sd, known = TRUE), n_good = 1,
      policies = built_in_policies()[c("moss", "thompson", "gittins")]
    )
    arms <- instance_normal(origin + way * sd * c(-0.5, 0.25, 0.5), sd)
    gai_labels(gai_simulate(designs, arms, 2, seed = 1))[c("label", "n")]
  }
  expect_equal(sizes(1000, 8, -1), sizes(0, 1, 1))
})

test_that("quick runs match plain ones with no bounds", {
  arms <- instance_normal(c(-0.6, -0.3, 0.3, 0.5), 1)
  for (is_known in c(TRUE, FALSE)) {
    outcome <- outcome_continuous(1, is_known)
    designs <- list(
      gai_design(0, outcome = outcome, batch = 9, delay = 4),
      portfolio(0, outcome = outcome, error = "fdr"),
      portfolio(0, outcome = outcome, target = 0, policy = policy_gittins())
    )
    expect_paths_agree(designs, arms, runs = 3)
  }
})

test_that("a known SD estimates the mean, and survives a save", {
  x <- rep(c(0.1, 0.2, 0.1, 2), 5)
  trial <- one_arm(known(), x)
  result <- result_of(trial)
  expect_equal(result$estimate, mean(x), tolerance = 1e-6)
  expect_equal(
    mean(c(result$ci_lower, result$ci_upper)), mean(x),
    tolerance = 1e-6
  )
  skip_if_not_installed("jsonlite")
  path <- withr::local_tempfile(fileext = ".json")
  gai_save(trial, path)
  expect_equal(gai_labels(gai_load(path)), gai_labels(trial))
})

test_that("a lost outcome counts as ten SDs on the wrong side", {
  lost <- gai_labels(one_arm(known(), c(1, NA, 2), missing = "worst_case"))
  strict <- known(delta = 1e-100)
  as_if <- function(x) gai_labels(one_arm(strict, c(1, x, 2)))
  expect_equal(lost$log_e_good, as_if(-10)$log_e_good)
  expect_equal(lost$log_e_bad, as_if(10)$log_e_bad)
})

test_that("outcomes that vary more than the known SD bring a warning", {
  withr::local_seed(1)
  design <- known(delta = 1e-9)
  data <- data.frame(arm = rep(1:20, 40), outcome = rnorm(800))
  expect_no_warning(gai_analyze(design, data))
  wide <- transform(data, outcome = 1.3 * outcome)
  expect_warning(
    gai_analyze(design, wide), "outcomes' SD is 1.3",
    class = "goodarm_warning_spread"
  )
  one <- transform(data, outcome = outcome * (1 + (arm == 7)))
  expect_warning(gai_analyze(design, one), "arm \"7\"")
  live <- gai_assign(gai_trial(design, 2, seed = 1), 10)
  expect_warning(
    gai_record(live, 1:10, rnorm(10, sd = 5)),
    class = "goodarm_warning_spread"
  )
})

test_that("a known SD is refused where it has no use, and survives misuse", {
  expect_refused(outcome_continuous(1, known = NA), "argument")
  expect_refused(
    known(
      target = 0.5, max_per_arm = 50, control = "a", rule = rule_optimal()
    ),
    "guarantee", "no form for a known SD"
  )
  designs <- all_designs(
    0,
    outcome = outcome_continuous(1e-100, known = TRUE), max_n = 300,
    policies = built_in_policies()[c("moss", "thompson", "gittins")]
  )
  wild <- instance_normal(c(-1e100, 0, 1e100), 1e100)
  runs <- as.data.frame(gai_simulate(designs, wild, 2, seed = 1))
  expect_true(all(runs$n >= 3))
})

test_that("a known SD keeps both errors, and a wrong one does not", {
  skip_unless_long()
  # Signs are the most variable outcomes that are sub-Gaussian at their SD.
  worlds <- function(mean) {
    signs <- instance_categorical(mean + c(-1, 1), c(1, 1))
    list(instance_normal(mean, 1), signs)
  }
  for (rule in contrast_rules) {
    design <- known(
      0, 0.2,
      target = 0.3, beta = 0.1, max_per_arm = 300, rule = rule
    )
    for (i in 1:2) {
      good <- ever_labelled(design, worlds(0)[[i]], "good")
      expect_within_bound(good, 0.2)
      expect_within_bound(ever_labelled(design, worlds(0.3)[[i]], "bad"), 0.1)
    }
    wide <- instance_normal(0, 3)
    expect_beyond_bound(ever_labelled(design, wide, "good"), 0.2)
    design <- controlled(
      outcome = design$outcome, rule = rule,
      max_per_arm = 300, policy = policy_blocks(ratio = c(control = 2))
    )
    alike <- instance_normal(c(control = 5, new = 5), 1)
    expect_within_bound(ever_labelled(design, alike, "good", 1000), 0.2)
  }
})

test_that("intervals for a known SD keep their coverage", {
  skip_unless_long()
  for (rule in contrast_rules[c("plugin", "portfolio")]) {
    design <- known(0, 0.1, rule = rule, max_n = 150)
    missed <- vapply(1:200, function(run) {
      trial <- gai_run(design, instance_normal(0.2, 1), seed = 1, run = run)
      result <- result_of(trial)
      c(result$ci_lower > 0.2, result$ci_upper < 0.2, result$ci_lower > -0.1)
    }, logical(3))
    expect_each_within_bound(missed[1:2, ], 0.1)
    expect_beyond_bound(missed[3, ], 0.1)
  }
})
