versus <- function(...) portfolio(0, control = "c", ...)

# The periods' names, for rows that are listed with these values.
period_order <- function(when, ...) {
  data <- data.frame(arm = "a", outcome = 1, when = when)
  gai_analyze(portfolio(), data, period = "when", ...)$periods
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
})

test_that("times with one reading are put in order from any order of rows", {
  forms <- list(
    c("30-Dec", "31-Dec", "1-Jan", "2-Jan"), c("Feb 28", "Feb 29", "Mar 1"),
    c("30.03", "31.03", "01.04", "02.04"), c("31/12", "1/1", "13/1"),
    c("30/03/24", "31/03/24", "01/04/24"), c("24-03-31", "24-04-01"),
    c("Nov", "Dec", "Jan"), c("Nov-23", "Dec-23", "Jan-24"),
    c("Q3 2023", "Q4 2023", "Q1 2024"), c("2023-52", "2024-01", "2024-02"),
    c("2.1", "2.2", "2.10", "2.20"),
    c("1 month", "2 month", "10 month"), c("9:30", "10:15", "11:00"),
    c("31 Mar 23:00", "1 Apr 8:00", "1 Apr 10:00")
  )
  for (when in forms) {
    for (rows in list(when, rev(when), factor(rev(when)))) {
      found <- expect_silent(period_order(rows))
      expect_identical(sub("^when ", "", found), when)
    }
  }
})

test_that("times with two readings are never reordered", {
  forms <- list(
    c("W51", "W52", "W1", "W2"), c(51, 52, 1, 2), c(30.03, 31.03, 1.04),
    c("W51 23", "W52 23", "W01 24", "W02 24"), month.abb[c(4:12, 1:3)],
    c("v40.9", "v40.10", "v41.1"),
    c("2024-W51", "2024-W52", "2024-W01", "2025-W02"),
    c("11/03/24", "12/03/24", "01/04/24", "02/04/24")
  )
  for (when in forms) {
    found <- expect_silent(period_order(when))
    expect_identical(sub("^when ", "", found), as.character(when))
    expect_refused(period_order(rev(when)), "data", "reading")
    expect_length(period_order(ordered(rev(when), when)), length(when))
  }
  for (when in list(c(1, 2, 51, 52), c("1/1", "13/1", "31/12"))) {
    found <- expect_suspicion(period_order(when), "order", "two ways")
    expect_identical(sub("^when ", "", found), as.character(when))
  }
  expect_silent(period_order(c(1, 2, 51, 52), accept = "order"))
  expect_silent(period_order(c(12, 1, 6, 3)))
})

test_that("one odd cell is named, and the rows keep their order", {
  days <- c("2024-03-04", "3 March", "2024-03-02", "2024-03-01")
  expect_identical(expect_suspicion(period_order(days), "order", "row 2"), days)
  expect_suspicion(period_order(rev(days)), "order", "3 March")
  visits <- c("baseline", "week 1", "week 2")
  expect_identical(expect_silent(period_order(visits)), visits)
  expect_suspicion(period_order(rev(visits)), "order", "baseline")
  expect_refused(period_order(c("#FORMULA!", "#FORMULA!")), "data", "error")
})

test_that("periods whose text differs are never merged", {
  days <- c("2024-01-06", "2024-01-05", "2024-1-5")
  found <- expect_suspicion(period_order(days), "order", "row 3")
  expect_identical(found, days[c(2, 3, 1)])
})

test_that("the order of a file's periods decides its label", {
  skip_if_not_installed("readr")
  analyze <- function(days, successes) {
    rows <- paste0(days, ",a,", successes, ",80")
    data <- read_text(c("day,arm,successes,n", rows))
    verdicts(gai_analyze(portfolio(0.3), data, period = "day"))
  }
  successes <- c(40, 23, 24, 22)
  dotted <- c("01.04", "31.03", "30.03", "29.03")
  expect_match(analyze(1:4, successes), "^good")
  for (days in list(paste0(c(1, 31:29), c("-Apr", rep("-Mar", 3))), dotted)) {
    expect_identical(analyze(days, successes), "undecided 320")
  }
  lines <- c("Report", "", "day,arm,outcome", "2024-03-01,a,1", ",b,0")
  expect_refused(
    gai_analyze(portfolio(), read_text(lines), period = "day"), "data",
    "row 5 of the file"
  )
})

test_that("honest calendars draw no warning, and keep their order", {
  skip_unless_long()
  withr::local_seed(1)
  withr::local_locale(c(LC_TIME = "C"))
  layouts <- c(
    "%d/%m/%y", "%m/%d/%y", "%y-%m-%d", "%d/%m/%Y", "%d.%m", "%m/%d", "%d-%b",
    "W%V", "%G-W%V", "%Y-%V", "%b-%y"
  )
  for (layout in layouts) {
    troubled <- replicate(100, {
      days <- as.Date("2020-01-01") + sample(2000, 1) +
        sample(c(1, 7), 1) * seq_len(sample(5:45, 1))
      when <- unique(format(days, layout))
      found <- tryCatch(period_order(when), condition = function(x) NULL)
      !identical(sub("^when ", "", found), when)
    })
    expect_lte(sum(troubled), 1, label = layout)
  }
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
  expect_refused(gai_analyze(versus(error = "fdr"), dated), "guarantee", "date")
  counts <- cbind(dated[-2], successes = 1:6, n = 50)
  expect_refused(gai_analyze(versus(), counts), "data", "rows 1 to 3")
})
