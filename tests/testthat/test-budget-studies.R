# Budgets for controlled studies as they are really run.

dose_study <- function(..., rule = rule_optimal(looks = 4, binding = FALSE)) {
  gai_design(
    0, 0.025, ...,
    target = 5, control = "placebo", range = c(-Inf, Inf), sd = 10,
    max_per_arm = 72, rule = rule, policy = policy_blocks()
  )
}

test_that("the dose study needs at most 392, or 260 with a covariate", {
  skip_unless_long()
  plain <- gai_budget(dose_study(), 3, seed = 1)
  adjusted <- gai_budget(
    dose_study(covariates = "baseline", correlation = 0.6), 3, seed = 1
  )
  expect_lte(plain$total[[1]], 392)
  expect_lte(adjusted$total[[1]], 260)
  for (budget in list(plain, adjusted)) {
    expect_equal(budget$total, 4 * budget$max_per_arm)
    expect_near(budget$power[[1]], 0.8, budget$power_se[[1]])
  }
  skip_if_not_installed("rpact")
  expect_equal(c(plain$total[[3]], adjusted$total[[3]]), c(380, 248))
  expect_snapshot(summary(plain))
})

test_that("a 90/10 website needs a cap within 1.12 times the z-test's", {
  skip_unless_long()
  design <- gai_design(
    0, 0.025,
    target = 0.002, baseline = 0.04, control = "current", max_per_arm = 1e5,
    rule = rule_optimal(looks = 28),
    policy = policy_blocks(ratio = c(current = 9))
  )
  budget <- gai_budget(design, 1, seed = 1)
  expect_lte(budget$max_per_arm[[1]], 1.12 * budget$max_per_arm[[2]])
  expect_near(budget$power[[1]], 0.8, budget$power_se[[1]])
  expect_equal(budget$total, 10 * budget$max_per_arm)
})

test_that("a live trial that loses a tenth has the power of its budget", {
  skip_unless_long()
  trials <- 500
  for (rule in list(rule_deadline(), rule_optimal(looks = 4))) {
    withr::local_seed(1)
    design <- dose_study(rule = rule, lost = "drop", dropout = 0.1)
    cap <- gai_budget(design, 1, seed = 1)$max_per_arm[[1]]
    whole <- gai_budget(dose_study(rule = rule), 1, seed = 1)$max_per_arm[[1]]
    expect_lte(cap, 1.2 * whole)
    design$max_per_arm <- cap
    is_good <- function(seed) {
      trial <- gai_trial(design, c("placebo", "drug"), seed = seed)
      while (!glance(trial)$finished) {
        trial <- record_pending(assign_up_to(trial, cap + 4), function(log) {
          outcome <- stats::rnorm(nrow(log), 5 * (log$arm == "drug"), 10)
          replace(outcome, stats::runif(nrow(log)) < 0.1, NA)
        })
      }
      gai_labels(trial)$label[[2]] == "good"
    }
    alarms <- capture_warnings(good <- vapply(seq_len(trials), is_good, NA))
    expect_near(mean(good), 0.8, sqrt(0.8 * 0.2 / trials))
    expect_lt(length(alarms), 0.01 * trials)
  }
})

test_that("arms with another ratio, and spare places, are planned for", {
  design <- relabel_design(
    50, 1,
    spare_arms = 1, policy = policy_blocks(ratio = c(high = 2, c = 2))
  )
  budget <- gai_budget(design, 2, runs = 100, seed = 1)
  fixed <- budget[budget$method == "single stage", ]
  z <- stats::qnorm(1 - 0.025 / 3) + stats::qnorm(0.8)
  caps <- ceiling(z^2 * c(2, 1.5) / 0.25)
  expect_equal(fixed$arms[[1]], "high")
  expect_equal(fixed$max_per_arm, caps)
  expect_match(
    printed(summary(budget)), "2 arms, 1 spare place and the control"
  )
  expect_refused(
    gai_budget(relabel_design(50, 1, policy = policy_blocks(
      ratio = c(a = 2, b = 2)
    )), 1),
    "argument", "arms"
  )
})

test_that("a budget says what losses it assumes, and what they cost", {
  words <- function(...) printed(gai_budget(phase_two(...), 4, seed = 1))
  expect_match(words(), "No dropout is assumed.", fixed = TRUE)
  costly <- words(dropout = 0.15)
  expect_match(costly, "aims at 80% power with a cap of 48, but has only")
  expect_match(costly, "cancels 30% of the effect")
})

test_that("a baseline that is not the design's aims the rule", {
  budget <- function(design, ...) {
    gai_budget(design, 1, ..., runs = 100, seed = 1)
  }
  given <- budget(rate_design(50, 1), baseline = 0.05)
  declared <- budget(rate_design(50, 1, baseline = 0.05))
  expect_equal(plain_table(given), plain_table(declared))
  expect_match(printed(given), "Give the design this baseline too")
  expect_no_match(printed(declared), "Give the design")
})

test_that("a protocol has its budget's power, with losses and a ratio", {
  design <- relabel_design(
    60, 1,
    lost = "drop", dropout = 0.1, policy = policy_blocks(ratio = c(c = 2))
  )
  budget <- gai_budget(design, 2, max_per_arm = 60, runs = 300, seed = 2)
  power <- format_chance(budget$power[budget$max_per_arm == 60][[1]])
  protocol <- gai_protocol(design, 2, runs = 300, seed = 2)
  expect_match(protocol[["Operating characteristics"]], power, fixed = TRUE)
})

test_that("other plans serve the optimal rule against a control, or refuse", {
  arms <- instance_normal(c(placebo = 0, drug = 5), 10)
  power <- function(n, ...) {
    gai_power(dose_study(...), arms, n, runs = 200, seed = 1)$power
  }
  expect_equal(power(c(60, 100)), c(power(60, max_n = 60), power(100)))
  gap <- function(n) gai_detectable(dose_study(), 1, n, runs = 30, seed = 1)$gap
  expect_equal(gap(c(60, 100))[[1]], gap(60))
  size <- gai_sample_size(dose_study(), arms, 0.6, runs = 200, seed = 1)
  expect_gte(power(size$n), 0.6)
  expect_lt(power(round(size$n * 0.8)), 0.6)
  expect_refused(
    gai_sample_size(dose_study(), arms, 0.9999, runs = 200, seed = 1),
    "unreachable", "raise max_per_arm"
  )
  expect_refused(gai_exact(dose_study(), arms), "method", "control")
})

test_that("a protocol has its budget's size, and the bound on its error", {
  design <- relabel_design(60, 3, delta = 0.3)
  budget <- gai_budget(design, 1, max_per_arm = 60, runs = 300, seed = 2)
  size <- format_size(budget$expected_n_null[budget$max_per_arm == 60][[1]])
  protocol <- gai_protocol(design, 1, runs = 300, seed = 2)
  expect_match(protocol[["Error rates"]], "at most 30%")
  expect_match(
    protocol[["Operating characteristics"]],
    paste("within the bound above[^%]* per arm", size)
  )
})

test_that("a plan with strata says that its sizes are for one", {
  design <- relabel_design(40, 1, strata = "site")
  world <- instance_normal(c(c = 0, a = 0), 1)
  plans <- list(
    gai_budget(design, 1, runs = 50, seed = 1),
    gai_operating(design, world, runs = 50, seed = 1),
    gai_protocol(design, 1, runs = 50, seed = 1)
  )
  expect_match(vapply(plans, printed, ""), "for one stratum")
})

test_that("a misspelt control in a ratio is not planned as another arm", {
  design <- relabel_design(40, 1, policy = policy_blocks(ratio = c(C = 2)))
  expect_refused(gai_budget(design, 3), "argument", "Spell them alike")
})
