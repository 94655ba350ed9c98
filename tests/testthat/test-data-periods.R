versus <- function(...) portfolio(0, control = "c", ...)

# The periods' names, for rows that are listed with these values.
period_order <- function(when) {
  data <- data.frame(arm = "a", outcome = 1, when = when)
  gai_analyze(portfolio(), data, period = "when")$periods
}

test_that("periods are in time order where they plainly have one", {
  expect_identical(period_order(c("10", "9")), c("when 9", "when 10"))
  expect_identical(period_order(c("day 10", "day 9")), c("day 9", "day 10"))
  for (when in list(
    c("2024-W01", "2023-W52"), c("01/02/2024", "31/01/2024"),
    c("Apr 2024", "Mar 2024"), as.Date(c("2024-02-01", "2024-01-31")),
    factor(c("01/02/2024", "31/01/2024")), factor(c("pm", "am"))
  )) {
    expect_identical(period_order(when), rev(as.character(when)))
  }
  expect_identical(period_order(c("pm", "am", "pm")), c("pm", "am"))
  expect_length(period_order(c("2024-01-05", "2024-1-5")), 1)
})

test_that("a period that is blank, ambiguous or misspelt is refused", {
  expect_refused(period_order(c(1, NA)), "data", "row 2")
  expect_refused(period_order(c("Leeds", "leeds ")), "data", "row 2")
  days <- c("01/02/2024", "02/01/2024", "03/01/2024")
  expect_identical(period_order(days), days)
  expect_refused(period_order(days[c(2, 1, 3)]), "data", "reading")
  data <- data.frame(arm = "a", outcome = 1, day = 1)
  expect_refused(
    gai_analyze(portfolio(restart = TRUE), data, period = "day"), "guarantee"
  )
})

test_that("an arm's counts add up within a day and site", {
  counts <- data.frame(
    day = c(2, 1, 1, 1), site = c("x", "x", "y", "x"), arm = "a",
    successes = 1:4, n = 10
  )
  trial <- gai_analyze(portfolio(), counts, period = c("day", "site"))
  expect_identical(trial$periods, c("day 1, x", "day 1, y", "day 2, x"))
  expect_equal(gai_log(trial)$successes, c(6, 3, 1))
  expect_equal(gai_log(trial)$n, c(20, 10, 10))
})

test_that("the order within a period makes no difference", {
  withr::local_seed(1)
  data <- data.frame(day = rep(1:3, each = 300), arm = c("a", "c"))
  data$outcome <- runif(900)
  sorted <- data[order(data$outcome), ]
  designs <- list(
    portfolio(), versus(), gai_design(0.5),
    gai_design(
      0,
      target = 0.1, control = "c", max_per_arm = 450, rule = rule_deadline()
    )
  )
  for (design in designs) {
    labels <- function(data) {
      gai_labels(gai_analyze(design, data, arms = c("a", "c"), period = "day"))
    }
    expect_equal(expect_silent(labels(sorted)), labels(data))
  }
})

test_that("weights have the evidence of the rows that they stand for", {
  skip_if_not_installed("readr")
  table <- read_text(c(
    "arm,outcome,votes", "a,1,5", "a,2,0", "a,3,40", "c,1,30", "c,2,9", "c,3,6"
  ))
  rows <- cbind(table[rep(1:6, table$votes), ], all = 1)
  designs <- list(portfolio(2, range = c(1, 3)), versus(range = c(1, 3)))
  for (design in designs) {
    weighted <- expect_silent(gai_analyze(design, table, weights = "votes"))
    by_row <- gai_analyze(design, rows, period = "all")
    expect_equal(gai_labels(weighted), gai_labels(by_row))
    expect_identical(verdicts(weighted)[[1]], "good 45")
  }
})

test_that("with no period, an arm's i-th row meets the control's i-th", {
  data <- data.frame(
    arm = rep(c("a", "c"), c(4, 3)), outcome = c(1, NA, 1, 0, 0, 1, 0)
  )
  trial <- gai_analyze(versus(), data, missing = "drop", accept = "missing")
  expect_identical(gai_log(trial)$id, c(1L, 5L, 3L, 6L, 4L, 7L))
  expect_identical(log_column(trial, "period"), rep(1:3, each = 2))
  expect_null(trial$periods)

  dated <- cbind(data[-2, ], date = as.Date("2024-01-01") + 1:3)
  expect_suspicion(gai_analyze(versus(), dated), "period", "period = \"date\"")
  expect_silent(gai_analyze(versus(), dated, accept = "period"))
  expect_refused(gai_analyze(versus(error = "fdr"), dated), "guarantee", "date")
  counts <- cbind(dated[-2], successes = 1:6, n = 50)
  expect_refused(gai_analyze(versus(), counts), "data", "rows 1 to 3")
})
