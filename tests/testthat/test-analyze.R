test_that("a run's log replays to its labels", {
  designs <- list(
    gai_design(0.5), portfolio(batch = 7, delay = 4), portfolio(error = "fdr"),
    portfolio(restart = TRUE), portfolio(n_good = 1),
    portfolio(max_n = 50, delay = 9)
  )
  for (design in designs) {
    run <- gai_run(design, easy_arms(), seed = 2)
    replayed <- gai_analyze(design, gai_log(run), arms = run$arms)
    expect_identical(gai_labels(replayed), gai_labels(run))
  }
})

test_that("a label is fixed at the first crossing; later rows are estimates", {
  data <- data.frame(arm = "a", outcome = rep(1:0, c(20, 80)))
  labels <- gai_labels(gai_analyze(portfolio(), data, accept = "order"))
  log_e <- e_process(rep(1, 20), 0.5, rule = rule_portfolio())$log_e_good
  time <- match(TRUE, log_e >= log(20))
  expect_equal(as.character(labels$label), "good")
  expect_equal(
    unlist(labels[c("time", "n", "mean")]), c(time = time, n = 100, mean = 0.2)
  )
  expect_equal(labels$log_e_good, log_e[[time]])
  expect_equal(labels$p_good, exp(-log_e[[time]]))
})

test_that("rows after the design would have stopped earn no label", {
  data <- data.frame(arm = rep(c("a", "b"), each = 30), outcome = 1)
  for (design in list(portfolio(n_good = 1), portfolio(max_n = 30))) {
    labels <- gai_labels(gai_analyze(design, data))
    expect_equal(as.character(labels$label), c("good", "undecided"))
    expect_equal(labels$n, c(30, 30))
  }
})

test_that("logical and integer outcomes, factors and tibbles just work", {
  skip_if_not_installed("tibble")
  plain <- data.frame(arm = c("a", "b"), outcome = rep(c(1, 0), 20))
  labels <- function(data, ...) gai_labels(gai_analyze(portfolio(), data, ...))
  fancy <- tibble::tibble(group = factor(plain$arm), won = plain$outcome == 1)
  expect_identical(labels(fancy, arm = "group", outcome = "won"), labels(plain))
  expect_identical(
    labels(transform(plain, outcome = as.integer(outcome))), labels(plain)
  )
  expect_gt(labels(plain, arms = letters)$time[[1]], labels(plain)$time[[1]])
  expect_equal(labels(plain[0, ], arms = "a")$n, 0)
})

test_that("a column of ids is kept, if it is one", {
  data <- data.frame(id = c("2", "1"), arm = c("a", "b"), outcome = NA)
  ids <- function(data) {
    gai_pending(gai_analyze(portfolio(), data, missing = "pending"))$id
  }
  expect_identical(ids(data), c("2", "1"))
  expect_identical(ids(transform(data, id = "same")), 1:2)
})

test_that("proportions on a scale of percentages get a warning", {
  design <- portfolio(50, range = c(0, 100))
  data <- data.frame(arm = "a", outcome = c(0.9, 0.45))
  expect_warning(gai_analyze(design, data), class = "goodarm_warning_scale")
  expect_silent(gai_analyze(design, transform(data, outcome = 100 * outcome)))
})

test_that("a count table goes from a file to its labels", {
  skip_if_not_installed("readr")
  path <- withr::local_tempfile(lines = c("Arm,Cured,Treated", "a,80,100"))
  counts <- gai_read(path, successes = "cured", n = "treated")
  trial <- gai_analyze(portfolio(), counts)
  expect_equal(gai_labels(trial)$mean, 0.8)
})

test_that("each way with missing outcomes does what it says", {
  data <- data.frame(arm = "a", outcome = c(1, 1, NA, 1, 0))
  analyze <- function(missing) {
    gai_analyze(portfolio(), data, missing = missing, accept = "missing")
  }
  labels <- function(missing) {
    gai_labels(analyze(missing))
  }
  last <- function(x) utils::tail(e_process(x, 0.5, rule = rule_portfolio()), 1)
  expect_equal(labels("pending")$log_e_good, last(c(1, 1))$log_e_good)
  expect_equal(labels("drop")$log_e_good, last(c(1, 1, 1, 0))$log_e_good)
  expect_equal(
    labels("worst_case")$log_e_good, last(c(1, 1, 0, 1, 0))$log_e_good
  )
  expect_equal(labels("worst_case")$log_e_bad, last(c(1, 1, 1, 1, 0))$log_e_bad)
  expect_output(print(analyze("drop")), "Dropped: 1 row")
})

test_that("a count table has the evidence of its rows, at their ends only", {
  counts <- data.frame(
    arm = c("a", "b", "a", "b"), wins = c(9, 0, 3, 6), size = c(12, 0, 12, 9)
  )
  rows <- data.frame(
    arm = rep(c("a", "b"), c(24, 9)),
    outcome = rep(c(1, 0, 1, 0), c(12, 12, 6, 3))
  )
  for (rule in list(rule_portfolio(), rule_hoeffding())) {
    for (direction in c("higher", "lower")) {
      design <- gai_design(0.4, 1e-9, rule = rule, direction = direction)
      trial <- gai_analyze(design, counts, successes = "wins", n = "size")
      by_row <- gai_analyze(design, rows, accept = "order")
      expect_equal(gai_labels(trial)[1:7], gai_labels(by_row)[1:7])
    }
  }
  expect_refused(gai_assign(trial), "argument", "count table")
  huge <- data.frame(arm = "a", wins = 6e9, size = 1e10)
  trial <- gai_analyze(portfolio(), huge, successes = "wins", n = "size")
  expect_equal(gai_labels(trial)$time, 1e10)
})

test_that("FDR control labels the largest set that clears its own bar", {
  counts <- data.frame(arm = letters[1:4], wins = c(64, 64, 64, 50), size = 100)
  labels <- function(error, rows = 1:4) {
    design <- portfolio(0.5, 0.2, error = error)
    trial <- gai_analyze(
      design, counts[rows, ], arms = letters[1:4], successes = "wins",
      n = "size"
    )
    gai_labels(trial)
  }
  e_value <- exp(labels("fwer")$log_e_good[[1]])
  expect_true(e_value > 20 / 2 && e_value < 20)
  expect_equal(sum(labels("fwer")$label == "good"), 0)
  expect_equal(sum(labels("fdr", 1)$label == "good"), 0)
  expect_equal(labels("fdr")$time, c(400, 400, 400, NA))
})

test_that("bad data are refused with the row and the cause", {
  analyze <- function(outcome, arm = "a", ...) {
    gai_analyze(gai_design(0.5), data.frame(arm, outcome), ...)
  }
  counts <- data.frame(arm = "a", wins = 3, size = 2)
  expect_snapshot(error = TRUE, {
    analyze(c(1, 2, 3))
    analyze(c(1, NaN))
    analyze(c(1, NA))
    analyze("yes")
    analyze(factor(1))
    analyze(numeric(), character())
    analyze(1, c("a", NA))
    analyze(1, c("Low", "low"))
    analyze(1, "hihg", arms = c("low", "high"))
    analyze(1, arms = c("a", "a"))
    gai_analyze(gai_design(0.5), counts)
    gai_analyze(gai_methods(0.5)$opt, counts)
    gai_analyze(gai_design(0.5), counts, successes = "wins", n = "size")
    gai_analyze(
      portfolio(restart = TRUE), counts, successes = "wins", n = "size"
    )
    gai_analyze(portfolio(), counts, successes = "wins", n = "size")
  })
})
