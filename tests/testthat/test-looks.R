# Imported data under a rule with looks: where they fall, and what they read.

analyze_quietly <- function(design, data, ...) {
  gai_analyze(design, data, ..., accept = suspicion_kinds)
}

test_that("a look stays put, though a labelled arm's rows go on", {
  arm <- rep(c("c", "a", "b"), 40)
  rows <- seq_along(arm)
  data <- data.frame(
    arm, site = rows %% 7 < 3, outcome = sin(rows) + c(0, 3, 0.2)
  )
  for (strata in list(NULL, "site")) {
    design <- relabel_design(40, 4, binding = FALSE, strata = strata)
    all <- look_table(analyze_quietly(design, data))
    expect_equal(all$size[all$arm == "a"], 10)
    expect_equal(all$size[all$arm == "b"][1:2], c(9, 20))
    for (size in c(59, 70, 80)) {
      early <- look_table(analyze_quietly(design, data[1:size, ]))
      expect_equal(early, all[seq_len(nrow(early)), ])
    }
  }
})

test_that("`final` leaves the last look of an arm with a smaller cap", {
  data <- data.frame(arm = rep(c("c", "a", "b"), 30), outcome = sin(1:90))
  design <- relabel_design(c(a = 10, b = 40), 1)
  early <- look_table(analyze_quietly(design, data[1:40, ]))
  final <- look_table(analyze_quietly(design, data, final = TRUE))
  expect_equal(final[seq_len(nrow(early)), ], early)
})

test_that("a slow stratum's later pairs come after the earlier ones", {
  withr::local_seed(1)
  data <- data.frame(
    site = rep(c("x", "y", "x", "y"), c(2, 2, 40, 20)), arm = c("c", "a"),
    outcome = stats::rbinom(64, 1, 0.5)
  )
  design <- gai_design(
    0, control = "c", strata = "site", rule = rule_portfolio(),
    policy = policy_blocks()
  )
  order_of <- function(rows) gai_log(analyze_quietly(design, data[rows, ]))$id
  expect_identical(order_of(1:64)[1:44], order_of(1:44))
})

test_that("a shift of whole numbers is not rounded with them", {
  # The arm is worse by exactly the margin, on average or for everyone.
  p_value <- function(control, own, margin, ...) {
    design <- gai_design(
      -margin, ..., target = 0, control = "c", max_per_arm = length(own),
      rule = rule_optimal(looks = 1)
    )
    data <- data.frame(arm = c("c", "a"), outcome = c(rbind(control, own)))
    gai_labels(analyze_quietly(design, data))$p_good[[2]]
  }
  scores <- rep(1:9, 200)
  lowered <- scores - (seq_along(scores) %% 10 < 3)
  expect_gt(p_value(scores, lowered, 0.3, range = c(0, 10), sd = 2.6), 0.3)
  # Scaling leaves 29 and 57 a hair short of halves on a grid of 2.
  scores <- rep(c(29, 57), 900)
  expect_gt(p_value(scores, scores - 4, 4, range = c(0, 100), sd = 14), 0.3)
})

test_that("bounds for whole numbers are the t test's in a large study", {
  withr::local_seed(2)
  data <- data.frame(arm = c("c", "a"), outcome = sample(9, 2e4, TRUE))
  data$outcome <- data$outcome + (data$arm == "a") * stats::rbinom(2e4, 1, 0.1)
  trial <- analyze_quietly(relabel_design(1e4, 1, sd = 2.6, target = 0.1), data)
  interval <- stats::t.test(outcome ~ arm, data)$conf.int
  # The standard error is 0.037.
  bounds <- unlist(bound_table(trial)[trial$arms == "a", ])
  expect_lt(max(abs(bounds - interval)), 0.01)
})

test_that("columns that hide an arm's effect are refused, or draw a warning", {
  data <- data.frame(
    arm = c("c", "a"), dose = c(0, 10), outcome = sin(1:80) + 0:1,
    day = as.Date("2024-01-01") + 1:80
  )
  analyze <- function(...) gai_analyze(relabel_design(40, 2, ...), data)
  expect_error(analyze(covariates = "dose"), "one value for each arm")
  expect_error(analyze(covariates = "day"), "number of days")
  expect_warning(
    analyze(strata = "dose"), "their stratum", class = "goodarm_warning_control"
  )
  expect_warning(analyze(sd = 6), "units", class = "goodarm_warning_spread")
})

test_that("a margin for outcomes that are mostly equal draws a warning", {
  data <- data.frame(arm = c("c", "a"), outcome = rep(c(1, 1, 1, 0.2, 1), 8))
  analyze <- function(threshold) {
    gai_analyze(relabel_design(20, 1, sd = 0.4, threshold = threshold), data)
  }
  expect_warning(analyze(-0.05), "80%", class = "goodarm_warning_skew")
  expect_no_warning(analyze(0))
})

test_that("outcomes whose squares overflow have no bounds, and no hang", {
  data <- data.frame(arm = c("c", "a"), outcome = 5e153 * c(1, 1, -1, -1))
  trial <- analyze_quietly(relabel_design(40, 1), data[rep(1:4, 20), ])
  expect_equal(bound_table(trial)$at_least[trial$arms == "a"], -Inf)
})

test_that("an `sd` does not let rates be tested against a margin", {
  design <- gai_design(
    -0.02, 0.025, target = 0, sd = 0.1, control = "c", max_per_arm = 400,
    policy = policy_blocks(ratio = c(c = 4)), rule = rule_optimal(looks = 4)
  )
  refused <- function(code, why) expect_refused(code, "guarantee", why)
  days <- data.frame(day = rep(1:8, each = 2), arm = c("c", "a"))
  days$n <- c(200, 50) + days$day
  days$successes <- days$n - c(2, 1, 2, 0)
  refused(analyze_quietly(design, days, period = "day"), "these outcomes")

  rates <- instance_bernoulli(c(c = 0.99, a = 0.97))
  refused(gai_simulate(design, rates), "`instance` has binary")
  refused(gai_budget(design, 1, baseline = 0.99), "about that of binary")

  unbounded <- relabel_design(20, 2, sd = 0.4, threshold = -0.1, lost = "drop")
  trial <- gai_assign(gai_trial(unbounded, c("c", "a"), seed = 1), n = 20)
  refused(gai_record(trial, 1:20, rep(0:1, 10)), "these outcomes")

  # Fewer than 20 may be a short scale.
  few <- data.frame(arm = c("c", "a"), outcome = rep(c(1, 1, 0), 6))
  expect_warning(
    gai_analyze(relabel_design(9, 1, sd = 0.4, threshold = -0.1), few),
    "are 1", class = "goodarm_warning_skew"
  )
})

test_that("the spread of counts is their outcomes', and not their days'", {
  design <- gai_design(
    0, 0.025, target = 0.1, sd = 0.5, control = "c", max_per_arm = 400,
    policy = policy_blocks(ratio = c(c = 4)), rule = rule_optimal(looks = 1)
  )
  days <- data.frame(day = rep(1:8, each = 2), arm = c("c", "a"))
  days$n <- c(200, 50)
  days$successes <- c(100, 25, 100, 32)
  expect_no_warning(trial <- gai_analyze(design, days, period = "day"))
  expect_equal(glance(trial)$good, 1)
})

test_that("a covariate's numbers are not taken for categories in silence", {
  design <- relabel_design(20, 1, covariates = "age", lost = "drop")
  data <- data.frame(arm = c("c", "a"), age = 41:80 %/% 3, outcome = sin(1:40))
  text <- transform(data, age = replace(as.character(age), 1, "unknown"))
  expect_refused(gai_analyze(design, text), "data", "row 1 is not a number")
  trial <- gai_trial(design, c("c", "a"), seed = 1)
  expect_identical(gai_log(gai_assign(trial, data = text[2, ]))$age, 14)
  widths <- function(data) covariate_widths(analyze_quietly(design, data))
  expect_equal(widths(data), c(age = 1))
  expect_equal(widths(transform(data, age = factor(age))), c(age = 14))
})

test_that("a participant's covariates can't go with another's id", {
  design <- relabel_design(20, 1, covariates = "age", lost = "drop")
  trial <- gai_trial(design, c("c", "a"), seed = 1)
  people <- data.frame(id = c("p", "q", "r"), age = c(50, 61, 72))
  expect_refused(
    gai_assign(trial, id = c("p", "r", "q"), data = people), "data", "row 2"
  )
  assigned <- gai_assign(trial, id = people$id, data = people)
  expect_equal(gai_log(assigned)$age, people$age)
})

test_that("rates have no bounds before a look, and one difference after it", {
  analyze <- function(n) {
    day <- data.frame(day = 1, arm = c("c", "a"), successes = c(2, n - 1), n)
    gai_analyze(rate_design(200, 4, baseline = 0.3), day, period = "day")
  }
  expect_equal(unlist(bound_table(analyze(40))[2, ]), c(-1, 1),
               ignore_attr = TRUE)
  for (trial in list(analyze(40), analyze(50))) {
    expect_identical(tidy(trial)$difference, summary(trial)$difference)
  }
})

test_that("percentages that are given as counts draw a warning", {
  design <- rate_design(
    2000, 1,
    target = 0.01, baseline = 0.04, policy = policy_blocks(ratio = c(c = 9))
  )
  analyze <- function(successes) {
    day <- data.frame(day = 1, arm = c("c", "a"), successes, n = c(18e3, 2e3))
    gai_analyze(design, day, period = "day")
  }
  expect_warning(analyze(4), "percentages", class = "goodarm_warning_spread")
  expect_no_warning(analyze(c(360, 40)))
})
