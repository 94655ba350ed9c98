test_that("ids that are repeated within an arm are named", {
  once <- data.frame(id = 1:10, arm = "a", outcome = c(1, 1, 1, 0, 1))
  thrice <- rbind(once, once, once)
  expect_suspicion(gai_analyze(portfolio(), thrice), "repeats", "rows 11 to 30")
  expect_identical(
    verdicts(expect_silent(gai_analyze(portfolio(), unique(thrice)))),
    "undecided 10"
  )
  expect_silent(gai_analyze(portfolio(), thrice, accept = "repeats"))
  expect_silent(gai_analyze(portfolio(), rbind(once, transform(once, arm = 2))))
})

test_that("people who come back, or are in two arms, are counted", {
  versus <- portfolio(0, control = "c")
  visits <- data.frame(
    id = sprintf("P%02d", 1:24), arm = c("a", "c"), outcome = c(1, 1, 0, 1),
    visit = rep(1:3, each = 24)
  )
  analyze <- function(data, ...) gai_analyze(versus, data, ...)
  expect_suspicion(
    analyze(visits, period = "visit"), "repeats", "24 ids .* than one period"
  )
  expect_silent(analyze(visits[visits$visit == 3, ], period = "visit"))
  unnamed <- stats::setNames(visits, c("Pasient", names(visits)[-1]))
  expect_suspicion(analyze(unnamed, period = "visit"), "repeats", "Pasient")
  expect_suspicion(analyze(unnamed), "repeats", "Pasient")

  crossed <- visits[1:24, ]
  crossed$id[c(20, 22)] <- c("P01", "P03")
  expect_suspicion(analyze(crossed), "repeats", "2 ids .* than one arm")
  skip_if_not_installed("readr")
  read <- read_text(c("Nr,arm,outcome", "7,a,1", "8,c,0", "7,c,1"), id = "Nr")
  expect_suspicion(analyze(read), "repeats", "1 id in id is")
})

test_that("ids that count afresh each day are no people, if the days differ", {
  days <- function(sizes) {
    data.frame(
      id = sequence(sizes), arm = "a", outcome = 1,
      day = rep(seq_along(sizes), sizes)
    )
  }
  expect_silent(gai_analyze(portfolio(), days(c(4, 6, 3)), period = "day"))
  expect_suspicion(
    gai_analyze(portfolio(), days(c(4, 4, 4)), period = "day"), "repeats"
  )
})

test_that("fractions are noticed even if one is over 100%", {
  design <- portfolio(50, range = c(0, 100))
  data <- data.frame(arm = "a", outcome = c(0.8, 0.95, 1.04, 0.7))
  expect_suspicion(gai_analyze(design, data), "scale", "Multiply")
  expect_silent(gai_analyze(design, data, accept = "scale"))
  expect_silent(gai_analyze(portfolio(1, range = c(0, 100)), data))
})

test_that("a value that its file declares missing is no outcome", {
  design <- portfolio(5, range = c(0, 10))
  data <- data.frame(arm = rep("a", 30))
  codes <- rep(c(2, 9), c(10, 20))
  for (column in list(
    spss_column(codes, na_values = 9), spss_column(codes, na_range = c(8, Inf))
  )) {
    data$outcome <- column
    trial <- expect_suspicion(
      gai_analyze(design, data), "missing", "rows 11 to 30"
    )
    expect_equal(unlist(gai_labels(trial)[c("n", "mean")]), c(n = 10, mean = 2))
    expect_equal(sum(gai_log(trial)$status == "lost"), 20)
  }
  expect_silent(gai_analyze(design, data, missing = "pending"))
  expect_refused(gai_analyze(design, data, missing = "error"), "data", "row 11")
})

test_that("labelled arms show their labels, unless codes are declared", {
  data <- data.frame(outcome = c(1, 0, 1))
  data$arm <- spss_column(1:3, labels = c(Drug = 1, Placebo = 2, Unused = 4))
  arms <- function(...) gai_analyze(portfolio(), data, ...)$arms
  expect_identical(arms(), c("Drug", "Placebo", "3"))
  expect_identical(arms(arms = c("1", "2", "3")), c("1", "2", "3"))
  expect_identical(arms(arms = rev(arms())), c("3", "Placebo", "Drug"))
})

test_that("dropping blanks gets a warning that points to pending", {
  data <- data.frame(arm = "a", outcome = c(1, NA, 0))
  drop <- function(...) gai_analyze(portfolio(), ..., missing = "drop")
  expect_suspicion(drop(data), "missing", "row 2.*pending")
  expect_silent(drop(data, accept = "missing"))
  expect_silent(drop(data[-2, ]))
  expect_refused(drop(data, accept = "all"), "argument")
})

test_that("a late write-off gets a warning if bets depend on the past", {
  start <- function(design) {
    trial <- gai_assign(gai_trial(design, "a", seed = 1), n = 4)
    gai_record(trial, c(1, 3), c(1, 0))
  }
  lose <- function(trial, id, ...) {
    gai_record(trial, id, NA, missing = "worst_case", ...)
  }
  trial <- start(gai_design(0.5))
  lost <- expect_suspicion(lose(trial, 2), "lost", "id \"2\"")
  expect_silent(lose(lost, 2))
  expect_silent(lose(trial, 4))
  expect_silent(lose(trial, 2, accept = "lost"))
  expect_silent(lose(start(portfolio()), 2))
  expect_suspicion(gai_amend(trial, 1, NA, "Withdrew"), "lost")
  expect_silent(gai_amend(trial, 1, NA, "Withdrew", accept = "lost"))
  expect_suspicion(
    gai_analyze(gai_design(0.5), gai_log(trial), missing = "worst_case"),
    "lost", "row 2"
  )
})

test_that("pilot data with no variance get a warning, once", {
  means <- data.frame(arm = c("a", "b"), outcome = c(0.6, 0.4))
  expect_suspicion(instance_empirical(means), "pilot", "instance_bernoulli")
  none <- data.frame(arm = c("a", "b"), outcome = c(0, 1, 0, 0))[rep(1:4, 5), ]
  instance <- expect_suspicion(instance_empirical(none), "pilot", "26%")
  expect_silent(summary(instance))
  expect_silent(instance_empirical(none, accept = "pilot"))
  daily <- data.frame(arm = "a", outcome = c(0.4, 0.5), visitors = 90)
  expect_suspicion(instance_empirical(daily), "counts")
})

test_that("a column per arm is recognised", {
  wide <- data.frame(id = 1:2, drug = c(1, 0), placebo = 0)
  expect_refused(gai_analyze(portfolio(), wide), "data", "stack")
})

test_that("the optimal rule takes only the ends of the range", {
  design <- gai_design(
    0.2,
    target = 0.7, max_per_arm = 12, rule = rule_optimal()
  )
  trial <- gai_record(gai_assign(gai_trial(design, "a"), n = 2), 1, 1)
  data <- data.frame(arm = "a", outcome = 0.5)
  expect_refused(gai_record(trial, 2, 0.5), "data", "rule_deadline")
  expect_refused(gai_amend(trial, 1, 0.5, "Typo"), "data", "rule_deadline")
  expect_refused(gai_analyze(design, data), "data", "rule_deadline")
})

unbounded <- function(...) portfolio(1, range = c(-Inf, Inf), sd = 1, ...)

test_that("outcomes with no bounds must be finite, and not counts", {
  data <- data.frame(arm = "a", outcome = c(1, -Inf))
  expect_refused(gai_analyze(unbounded(), data), "data", "row 2 is infinite")
  counts <- data.frame(arm = "a", successes = 1, n = 2)
  expect_refused(gai_analyze(unbounded(), counts), "argument", "finite")
  trial <- gai_record(gai_assign(gai_trial(unbounded(), "a")), 1, 1e6 / 3)
  expect_identical(gai_record(trial, 1, signif(1e6 / 3, 15)), trial)
  expect_refused(gai_record(trial, 1, 333333), "conflict")
})

test_that("skewed outcomes with no bounds and no control get a warning", {
  withr::local_seed(1)
  data <- data.frame(arm = c("a", "c"), outcome = rlnorm(300))
  expect_suspicion(gai_analyze(unbounded(), data), "skew", "not the mean")
  expect_silent(gai_analyze(unbounded(), data, accept = "skew"))
  expect_silent(gai_analyze(unbounded(control = "c"), data))
  table <- data.frame(arm = "a", outcome = c(0, 20), times = c(950, 50))
  expect_suspicion(gai_analyze(unbounded(), table, weights = "times"), "skew")

  trial <- gai_assign(gai_trial(unbounded(), "a"), n = 300)
  expect_suspicion(gai_record(trial, 1:300, data$outcome), "skew")
  expect_silent(gai_record(trial, 1:300, data$outcome, accept = "skew"))
})
