# Options that are each sound alone, in the pairs that could break a guarantee.

estimate_design <- function(...) {
  gai_design(
    0, 0.05, ...,
    target = 0.4, control = "c", max_per_arm = 120,
    outcome = outcome_estimate(sd = 1),
    rule = rule_optimal(looks = 3, binding = FALSE)
  )
}

# At its first look, "a" is short of that boundary but past a last look's.
estimate_rows <- function() {
  n <- c(40, 40, 80)
  data.frame(
    look = c(1, 1, 2), arm = c("a", "b", "b"), n = n, se = sqrt(2 / n),
    estimate = c(2.1, 1, 1) * sqrt(2 / n)
  )
}

test_that("an estimate's look stands when only other arms go past it", {
  rows <- estimate_rows()
  analyse <- function(rows, ..., design = estimate_design()) {
    gai_analyze(design, rows, period = "look", n = "n", ...)
  }
  first <- analyse(rows[1:2, ])
  for (last in list(
    analyse(rows, final = TRUE), analyse(rows, final = TRUE, previous = first),
    analyse(rows, design = estimate_design(max_n = 120))
  )) {
    looks <- gai_looks(last)
    expect_equal(looks$efficacy[[1]], gai_looks(first)$efficacy[[1]])
    expect_equal(as.character(gai_labels(last)$label), c(NA, "bad", "bad"))
  }
})

test_that("a late row for one arm can't make another's look its last", {
  counts <- data.frame(
    look = 1, arm = c("a", "c", "b"), successes = c(17, 9, 13), n = 30
  )
  rates <- gai_design(
    0, 0.05,
    target = 0.3, control = "c", baseline = 0.3, max_per_arm = 90,
    rule = rule_optimal(looks = 3, binding = FALSE)
  )
  studies <- list(
    list(rates, counts), list(estimate_design(), estimate_rows()[1:2, ])
  )
  for (study in studies) {
    analyse <- function(rows, ...) {
      gai_analyze(
        study[[1]], rows, ...,
        period = "look", arms = c("a", "b", "c"), accept = "changed"
      )
    }
    rows <- study[[2]]
    first <- analyse(rows[rows$arm != "b", ])
    expect_refused(
      analyse(rows, previous = first, final = TRUE),
      "guarantee", "second chance"
    )
  }
})

test_that("a late arm's totals to date draw a warning", {
  design <- gai_design(
    0, control = "c", outcome = outcome_estimate(), rule = rule_portfolio()
  )
  totals <- data.frame(
    day = c(1, 1, 2, 2, 2), arm = c("c", "a", "c", "a", "late"),
    successes = c(100, 100, 400, 400, 300), n = c(1, 1, 2, 2, 1) * 1000
  )
  analyse <- function(rows) {
    gai_analyze(design, rows, period = "day", cumulative = TRUE)
  }
  expect_warning(analyse(totals), "late", class = "goodarm_warning_split")
  expect_no_warning(analyse(totals[1:4, ]))
})

test_that("under `per_arm` an arm's result is what it would be alone", {
  rows <- withr::with_seed(1, data.frame(
    block = rep(1:90, each = 4), arm = c("c", "a", "b", "d"),
    outcome = stats::rbinom(360, 1, c(0.3, 0.6, 0.3, 0.45))
  ))
  capped <- list(max_per_arm = 90, target = 0.5, threshold = 0.3)
  versus <- list(max_per_arm = 90, target = 0.25, threshold = 0, control = "c")
  designs <- list(
    list(threshold = 0.3, rule = rule_hoeffding(), margin = 0.05),
    list(threshold = 0.3, target = 0.3, rule = rule_portfolio()),
    list(threshold = 0.5, rule = rule_plugin(), direction = "lower"),
    c(capped, list(rule = rule_optimal(looks = 3))),
    c(versus, list(rule = rule_deadline())),
    c(versus, list(rule = rule_optimal(looks = 3), baseline = 0.3)),
    c(versus, list(
      rule = rule_optimal(looks = 3), baseline = 0.3,
      outcome = outcome_estimate()
    ))
  )
  columns <- c(
    "label", "p_good", "p_bad", "estimate", "ci_lower", "ci_upper", "ci_level",
    "p_value"
  )
  for (settings in designs) {
    result <- function(rows, ...) {
      design <- do.call(gai_design, c(settings, list(...)))
      table <- tidy(gai_analyze(design, rows, period = "block", accept = "few"))
      as.list(table[table$arm == "a", columns])
    }
    expect_equal(
      result(rows, error = "per_arm"),
      result(rows[rows$arm %in% c("a", settings$control), ]),
      tolerance = 1e-6
    )
  }
})

test_that("a search for tiny errors at many looks is refused at once", {
  design <- gai_design(
    0.2, 1e-200,
    target = 0.4, beta = 1e-9, max_per_arm = 49, rule = rule_optimal()
  )
  expect_refused(gai_budget(design, 1), "limit", "5,000")
  expect_refused(gai_trial(design, 1, seed = 1), "limit", "5,000")
})

test_that("simulations of looks that are far apart are refused at once", {
  arms <- instance_normal(c(c = 0, a = 0), sd = 1)
  huge <- function(outcome, cap, ...) {
    gai_design(
      0, target = 0.4, control = "c", outcome = outcome, max_per_arm = cap,
      rule = rule_optimal(looks = 3, ...)
    )
  }
  measured <- outcome_continuous(sd = 1)
  designs <- list(
    huge(outcome_estimate(), 1e9), huge(measured, 1e7, extend = 10)
  )
  for (design in designs) {
    expect_refused(gai_simulate(design, arms, 2), "limit", "await a look")
  }
  expect_refused(gai_simulate(huge(measured, 1e7), arms, 1e7), "limit", "hours")
})

test_that("a custom rule that never labels an arm comes to an end", {
  skip_unless_long()
  design <- gai_design(0.5, rule = rule_custom(function(x, ...) 0 * x))
  expect_refused(
    gai_simulate(design, instance_bernoulli(0.8), 1), "limit", "250,000"
  )
})

test_that("a final analysis keeps the error of an arm that it goes past", {
  # The worst case: end the study for each arm that a last look would pass.
  design <- estimate_design(error = "per_arm")
  se <- sqrt(2 / c(40, 80))
  z <- withr::with_seed(1, stats::rnorm(400))
  rows <- data.frame(
    look = rep(1:2, c(400, 1)), arm = paste0("arm", c(1:400, 1)),
    estimate = c(z * se[[1]], 0), se = rep(se, c(400, 1))
  )
  good <- function(...) {
    gai_labels(gai_analyze(design, rows, period = "look", ...))$label == "good"
  }
  expect_gt(sum(z > stats::qnorm(0.95)), sum(good(), na.rm = TRUE))
  expect_identical(good(final = TRUE), good())
})
