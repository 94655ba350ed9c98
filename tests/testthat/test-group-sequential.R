dose_study <- function(...) {
  gai_group_sequential(
    outcome_continuous(sd = 10), threshold = 0, target = -5, ...,
    arms = 3, control = "placebo", looks = 4
  )
}

test_that("a trialist's terms make an ordinary design", {
  design <- dose_study(dropout = 0.1, extend = 1.5, ratio = c(placebo = 2))
  expect_identical(design, gai_design(
    0, 0.025,
    target = -5, direction = "lower", control = "placebo", lost = "drop",
    outcome = outcome_continuous(sd = 10), dropout = 0.1, for_arms = 3,
    max_per_arm = design$max_per_arm,
    policy = policy_blocks(2:4, ratio = c(placebo = 2)),
    rule = rule_optimal(
      looks = 4, binding = FALSE, extend = 1.5, scale = "observed"
    )
  ))
  expect_identical(dose_study(sites = 8)$strata, "site")
})

test_that("the cap takes nothing from the random number generator", {
  withr::local_seed(1)
  before <- .Random.seed
  cap <- dose_study()$max_per_arm
  expect_identical(.Random.seed, before)
  expect_identical(withr::with_seed(2, dose_study())$max_per_arm, cap)
})

test_that("the cap is within 2% of rpact's for the same looks", {
  skip_if_not_installed("rpact")
  design <- dose_study()
  rival <- rpact::getSampleSizeMeans(
    rpact::getDesignGroupSequential(
      kMax = 4, alpha = 0.025 / 3, typeOfDesign = "asOF",
      typeBetaSpending = "bsOF", bindingFutility = FALSE
    ),
    alternative = 5, stDev = 10
  )
  expect_lte(design$max_per_arm, 1.02 * rival$maxNumberOfSubjects / 2)
})

test_that("the cap has the power", {
  single <- gai_group_sequential(outcome_binary(), 0.2, 0.4, looks = c(0.4, 1))
  exact <- gai_operating(single, list(
    null = instance_bernoulli(0.2), target = instance_bernoulli(0.4)
  ))
  expect_lte(exact$good[[1]], 0.025)
  expect_gte(exact$good[[2]], 0.8)
  expect_identical(
    single$rule$args$looks, ceiling(c(0.4, 1) * single$max_per_arm)
  )

  skip_unless_long()
  means <- c(placebo = 0, a = -5, b = -5, c = -5)
  simulated <- gai_operating(
    dose_study(dropout = 0.1), instance_normal(means, 10),
    runs = 4000, seed = 1
  )
  expect_near(simulated$good[-1], 0.8, simulated$good_se[-1])
})

test_that("baskets each get their own cap, and may each have the whole alpha", {
  baskets <- function(...) {
    gai_group_sequential(
      outcome_binary(), c(lung = 0.2, skin = 0.1), c(lung = 0.4, skin = 0.3),
      arms = c("lung", "skin"), ...
    )
  }
  alone <- function(threshold, ...) {
    gai_group_sequential(
      outcome_binary(), threshold, threshold + 0.2, ...
    )$max_per_arm
  }
  thresholds <- c(lung = 0.2, skin = 0.1)
  expect_identical(
    baskets(error = "per_arm")$max_per_arm, vapply(thresholds, alone, 0)
  )
  expect_identical(
    baskets()$max_per_arm, vapply(thresholds, alone, 0, alpha = 0.0125)
  )
})

test_that("with `per_arm` an arm at the threshold is wrong at most delta", {
  arms <- instance_bernoulli(rep(0.2, 4))
  for (rule in list(rule_optimal(), rule_portfolio())) {
    design <- function(...) {
      gai_design(0.2, target = 0.4, max_per_arm = 49, rule = rule, ...)
    }
    wrong <- gai_operating(design(error = "per_arm"), arms)$good
    expect_lte(max(wrong), 0.05)
    expect_equal(wrong, gai_operating(design(delta = 0.2), arms)$good)
  }
  expect_refused(
    gai_design(0.5, error = "per_arm", restart = TRUE), "guarantee", "restart"
  )
  expect_identical(gai_design(0.5, error = c("fwer", "fdr"))$error, "fwer")
})

test_that("the design and its protocol keep to a trialist's words", {
  designs <- list(
    dose_study(
      dropout = 0.1, accrual = 12, follow_up = 3, sites = 8, extend = 1.5,
      covariates = "baseline", correlation = 0.5
    ),
    gai_group_sequential(outcome_binary(), 0.2, 0.4, arms = 2, delay = 3),
    gai_group_sequential(
      outcome_binary(), 0, 0.2, control = "usual", baseline = 0.3
    )
  )
  for (design in designs) {
    protocol <- gai_protocol(design, runs = 20, seed = 1)
    text <- c(
      capture.output(print(design), print(attr(protocol, "boundaries"))),
      protocol[names(protocol) != "Technical appendix"]
    )
    expect_no_match(
      paste(text, collapse = " "),
      "(?i)\\b(good|bad|wealth|assignments|Brownian|label\\w*|delta)\\b",
      perl = TRUE
    )
  }
  expect_snapshot(designs[[1]])
})

test_that("a trial takes the design's arms, and warns of more", {
  design <- gai_group_sequential(
    outcome_binary(), 0, 0.2, arms = c("a", "b"), control = "c", baseline = 0.3
  )
  expect_identical(gai_trial(design)$arms, c("c", "a", "b"))
  expect_warning(
    gai_trial(design, letters[1:4]), "sized for 2 arms",
    class = "goodarm_warning_arms"
  )
})

test_that("unusable settings are refused by name, in the user's call", {
  single <- function(...) gai_group_sequential(outcome_binary(), 0.2, ...)
  expect_refused(single(0.2), "argument", "must differ")
  expect_refused(single(0.4, delta = 0.05), "argument", "no place for `delta`")
  expect_refused(single(0.4, 3), "argument", "unnamed")
  expect_refused(single(0.4, power = 0.01), "argument", "power")
  expect_refused(single(0.4, looks = c(20, 40)), "argument", "fractions")
  expect_refused(single(0.4, follow_up = 3), "argument", "accrual")
  error <- expect_refused(single(0.4, dropout = 10), "argument", "dropout")
  expect_identical(error$call[[1]], quote(gai_group_sequential))
})

# Calendar time ----------------------------------------------------------------

test_that("looks fall when their outcomes are known, and more enrol by then", {
  design <- gai_design(
    0, target = 1, control = "c", outcome = outcome_continuous(2),
    max_per_arm = 60, rule = rule_optimal(looks = 3), lost = "drop",
    policy = policy_blocks(ratio = c(c = 2)), accrual = 12, follow_up = 3
  )
  looks <- gai_boundaries(design, 2)
  expect_equal(looks$time, c(80, 160, 240) / 12 + 3)
  expect_equal(looks$enrolled, c(116, 196, 240))
  expect_match(
    gai_protocol(design, 2, runs = 20, seed = 1)[["Sample size"]],
    "At 12 a month, with 3 months of follow-up, that takes 23 months"
  )

  means <- instance_normal(c(c = 0, a = 0, b = 1), 2)
  planned <- function(design) {
    gai_operating(design, means, by = "trial", runs = 200, seed = 1)
  }
  delayed <- replace(design, c("follow_up", "delay"), list(0, 36))
  expect_identical(planned(design)$expected_n, planned(delayed)$expected_n)
  expect_equal(
    planned(design)$expected_duration, planned(design)$expected_n / 12 + 3
  )
})

test_that("a real trial does not wait out a guessed follow-up", {
  design <- portfolio(accrual = 100, follow_up = 1)
  trial <- gai_assign(gai_trial(design, 1), n = 30)
  trial <- gai_record(trial, 1:30, rep(1, 30))
  expect_identical(as.character(gai_labels(trial)$label), "good")
})

test_that("a budget gives whole days, and those analysed", {
  design <- gai_design(
    0, target = 0.1, control = "c", baseline = 0.3, max_per_arm = 9,
    rule = rule_optimal(looks = 2), lost = "drop", dropout = 0.2,
    accrual = 100, time_unit = "day"
  )
  budget <- gai_budget(design, 1, runs = 20, seed = 1)
  expect_equal(budget$duration, budget$total / 100)
  expect_equal(budget$analysed, round(0.8 * budget$max_per_arm))
  days <- ceiling(budget$duration[[1]])
  expect_output(print(budget), sprintf("Days.*this design.* %d ", days))
})

test_that("however long the delay, no expected size is above the cap", {
  design <- gai_design(
    0, target = 1, control = "c", outcome = outcome_continuous(2),
    max_per_arm = 9, rule = rule_optimal(looks = 4), delay = 1000
  )
  for (seed in 1:3) {
    budget <- gai_budget(design, 3, runs = 100, seed = seed)
    sizes <- c(budget$expected_n_null, budget$expected_n_target)
    expect_true(all(sizes <= budget$max_per_arm))
  }
})

test_that("a test that ends in a day has one look, and no cap is much better", {
  settings <- list(
    threshold = 0, target = 0.03, control = "c", baseline = 0.03, batch = 5000,
    totals = TRUE
  )
  design <- rlang::exec(gai_group_sequential, outcome_binary(), !!!settings)
  expect_identical(design$rule$args$looks, 1)
  design <- rlang::exec(
    gai_design, !!!settings, max_per_arm = 700, rule = rule_optimal()
  )
  budget <- gai_budget(design, 1, runs = 100, seed = 1)
  expect_no_match(printed(budget), "much better")
})

test_that("settings that are named by arm give the arms", {
  rates <- c(lung = 0.2, colon = 0.05)
  design <- gai_group_sequential(outcome_binary(), rates, rates + 0.25)
  expect_equal(design$for_arms, names(rates))
})
