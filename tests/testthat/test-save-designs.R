skip_if_not_installed("jsonlite")

odd_arms <- c("Inf", "names", "a \"b\"\n\u00e9")

# One design for each kind of value that a file must hold.
stored_designs <- function() {
  by_arm <- function(...) stats::setNames(c(...), rev(odd_arms))
  list(
    basket = portfolio(
      by_arm(0.1, 0.2, 1 / 3),
      target = by_arm(0.5, 0.6, 0.7), max_per_arm = by_arm(20, Inf, 30)
    ),
    optimal = gai_design(
      by_arm(0.2, 0.2, 0.1),
      target = 0.6, max_per_arm = 24, rule = rule_optimal(cohort = 2),
      policy = policy_blocks(repeats = 2:3)
    ),
    unbounded = gai_design(
      0,
      target = -0.5, control = "Inf", direction = "lower",
      range = c(-Inf, Inf), sd = 0.5, max_per_arm = 80, rule = rule_deadline(),
      policy = policy_blocks()
    ),
    control = portfolio(0, control = "names", policy = policy_blocks(1))
  )
}

# Leaves a block unfinished, an outcome pending, and an arm paused.
go_on <- function(trial) {
  trial <- gai_assign(suppressWarnings(gai_resume(trial, odd_arms[[3]])), 7)
  id <- gai_pending(trial)$id[-1]
  trial <- gai_record(trial, id, id %% 2)
  gai_assign(gai_pause(trial, odd_arms[[3]]))
}

test_that("a trial of each design comes back, goes on, and is saved over", {
  for (design in stored_designs()) {
    path <- local_trial_path()
    trial <- gai_save(gai_trial(design, odd_arms, seed = 1), path)
    for (step in 1:2) {
      expect_identical(gai_load(path), trial)
      trial <- go_on(trial)
      gai_save(go_on(gai_load(path)), path)
    }
    expect_identical(gai_load(path), trial)
  }
})

test_that("a simulated run of each design comes back", {
  arms <- instance_bernoulli(stats::setNames(c(0.9, 0.05, 0.8), odd_arms))
  for (design in stored_designs()) {
    design$max_n <- 40
    trial <- gai_run(design, arms, seed = 1)
    expect_identical(reloaded(trial), trial)
  }
})

test_that("periods and weights come back, and are not saved over by others", {
  trial_of <- function(period, ...) {
    log <- new_log(1:4, c(1L, 2L, 1L, 2L), rep(NA_real_, 4), c(1, 0, 0, 1), 1:4)
    new_trial(
      portfolio(), c("a", "b"), 1, c(log, list(period = period, ...)),
      imported = 4, periods = c("Inf", "2")[seq_len(max(period))]
    )
  }
  days <- c(1L, 1L, 2L, 2L)
  trials <- list(
    trial_of(days), trial_of(rep(1L, 4)), trial_of(days, n = c(5, 1, 0, 9)),
    trial_of(days, successes = c(5, 0, 0, 3), n = c(5, 1, 2, 3))
  )
  for (trial in trials) {
    expect_identical(reloaded(trial), trial)
  }
  path <- local_trial_path()
  gai_save(trials[[1]], path)
  expect_refused(gai_save(trials[[2]], path), "conflict", "periods")
  expect_refused(gai_save(trials[[3]], path), "conflict", "records")
})

test_that("a trial's own boundaries are loaded, and not searched for again", {
  path <- local_trial_path()
  searched <- gai_trial(stored_designs()$optimal, odd_arms, seed = 1)
  stored <- searched
  other <- searched$design
  other$rule$args$null_weight <- 0
  stored$boundaries <- gai_trial(other, odd_arms)$boundaries
  stored <- gai_save(stored, path)
  expect_identical(gai_load(path)$boundaries, stored$boundaries)
  expect_refused(gai_save(searched, path), "conflict", "different trial")
})

test_that("a file whose boundaries break its design's errors is refused", {
  path <- local_trial_path()
  trial <- gai_trial(stored_designs()$optimal, odd_arms, seed = 1)
  trial$boundaries[[1]]$bad_at_most[1:23] <- -1
  writeLines(trial_json(trial), path, useBytes = TRUE)
  expect_error(gai_load(path), "boundaries", class = "goodarm_error")
})

test_that("format 2 still opens", {
  path <- test_path("fixtures", "format-2.json")
  trial <- gai_load(path)
  expect_identical(trial$design$threshold, c(low = 0.2, high = 0.1))
  expect_identical(trial$design$policy, policy_blocks(2:3))
  expect_identical(gai_log(trial)$outcome, c(1, 0, 1, NA, NA))
  expect_identical(gai_history(path)$records, c(0, 3))
})

test_that("format 3 still opens, and goes on as it would have", {
  trial <- gai_load(test_path("fixtures", "format-3.json"))
  expect_identical(trial$design$covariates, c("age", "sex"))
  expect_equal(trial$design$policy$args$ratio, c(placebo = 2))
  expect_equal(
    as.character(gai_log(trial, type = "changes")$action), c("overrule", "add")
  )
  expect_identical(which(is_lost(trial)), 7L)
  looks <- look_table(trial)
  expect_identical(looks$arm, c("low", "low", "high"))
  allowance <- c(6.576390e-3, 9.402445e-7, 0.1010281)
  expect_equal(looks$allowance / allowance, rep(1, 3), tolerance = 1e-6)
  trial <- gai_assign(trial, data = gai_log(trial)[1:8, ])
  expect_equal(which(gai_log(trial)$arm[71:78] == "high"), c(1, 2, 7))
})
