overrulable <- function(..., looks = 3, binding = FALSE, cap = 30) {
  gai_design(
    0.2, 0.05, target = 0.45, max_per_arm = cap, policy = policy_uniform(),
    rule = rule_optimal(looks = looks, binding = binding), ...
  )
}

enrol <- function(trial, outcomes, arm = "a") {
  trial <- gai_assign(trial, length(outcomes), arm = arm)
  gai_record(trial, gai_pending(trial)$id, outcomes)
}

futile_trial <- function(...) {
  enrol(gai_trial(overrulable(...), "a", seed = 1), rep(0, 10))
}

label_of <- function(trial) as.character(gai_labels(trial)$label)

test_that("an arm whose futility is overruled goes on, and can be good", {
  trial <- futile_trial()
  expect_equal(label_of(trial), "bad")
  trial <- expect_silent(gai_resume(trial, "a", reason = "Durable responses"))
  expect_equal(label_of(trial), "undecided")
  expect_equal(
    gai_log(trial, type = "changes")[c("action", "new", "reason")],
    data.frame(action = "overrule", new = 10, reason = "Durable responses")
  )
  path <- withr::local_tempfile(fileext = ".json")
  gai_save(trial, path)
  good <- enrol(gai_load(path), rep(1, 10))
  expect_equal(label_of(good), "good")
  bounds <- summary(good)
  expect_gte(bounds$at_least, 0.2)
  expect_equal(label_of(enrol(trial, rep(0, 10))), "bad")
})

test_that("overruling one arm leaves the others' futility in force", {
  trial <- gai_trial(overrulable(cap = 39), c("a", "b"), seed = 1)
  trial <- gai_resume(enrol(trial, rep(0, 13)), "a")
  expect_equal(label_of(enrol(trial, rep(0, 13), "b")), c("undecided", "bad"))
})

test_that("overruling at every look keeps the type I error", {
  design <- overrulable()
  # Every count at every look, by its chance at the threshold.
  good_from <- function(successes) {
    counts <- data.frame(arm = "a", successes = successes, n = 10)
    trial <- gai_analyze(design, counts, accept = "variation")
    while (label_of(trial) == "bad" && gai_labels(trial)$log_e_good > -Inf) {
      trial <- suppressWarnings(gai_resume(trial, "a"))
    }
    label_of(trial) == "good"
  }
  limits <- gai_boundaries(design, arms = 1)$good_at_least[c(10, 20, 30)]
  paths <- as.matrix(expand.grid(0:10, 0:10, 0:10))
  crosses <- apply(paths, 1, function(x) any(cumsum(x) >= limits, na.rm = TRUE))
  chances <- apply(stats::dbinom(paths, 10, 0.2), 1, prod)
  expect_lte(sum(chances[crosses]), 0.05)
  near <- which(paths[, 1] <= 1 & paths[, 2] == 3 & paths[, 3] >= 5)
  expect_equal(apply(paths[near, ], 1, good_from), crosses[near])
  expect_setequal(crosses[near], c(TRUE, FALSE))
})

test_that("outcomes that came meanwhile are weighed, with a warning", {
  trial <- enrol(gai_trial(overrulable(), "a", seed = 1), rep(0:1, each = 10))
  expect_warning(
    trial <- gai_resume(trial, "a"), "now labelled good",
    class = "goodarm_warning_resume"
  )
  expect_equal(label_of(trial), "good")
})

test_that("futility that is binding or final can't be overruled", {
  binding <- futile_trial(binding = TRUE)
  expect_refused(gai_resume(binding, "a"), "guarantee", "binding")
  final <- enrol(gai_trial(overrulable(looks = 1), "a", seed = 1), rep(0, 30))
  expect_refused(gai_resume(final, "a"), "guarantee", "within its cap")
  # Nor does a line slipped into the log.
  forged <- add_changes(binding, "overrule", 1L, new = 10)
  expect_equal(label_of(forged), "bad")
})

test_that("stored boundaries must suit the looks and the futility", {
  trial <- gai_trial(overrulable(looks = 30, binding = TRUE), "a", seed = 1)
  for (rule in list(rule_optimal(looks = 3), rule_optimal(binding = FALSE))) {
    trial$design$rule <- rule
    expect_error(gai_labels(trial), "boundaries", class = "goodarm_error")
  }
})

test_that("looks and binding are checked", {
  expect_refused(rule_optimal(looks = 0), "argument", "looks")
  expect_refused(rule_optimal(looks = c(20, 10)), "argument", "rising")
  expect_refused(rule_optimal(5, looks = 3), "argument", "one of them")
  expect_refused(rule_optimal(binding = NA), "argument", "binding")
  expect_identical(rule_optimal(looks = NULL, binding = TRUE), rule_optimal())
})
