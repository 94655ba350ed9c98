# Successes and failures took turns, and were then sorted.
sorted <- data.frame(
  date = as.Date("2023-03-01") + c(seq(0, 58, 2), seq(1, 59, 2)),
  arm = "a", outcome = rep(1:0, each = 30)
)

test_that("sorted rows get a warning, and are taken in date order", {
  analyze <- function(data, ...) verdicts(gai_analyze(portfolio(), data, ...))
  expect_identical(
    expect_suspicion(analyze(sorted), "order", "order of date instead"),
    "undecided 60"
  )
  expect_identical(
    expect_silent(analyze(sorted, order_by = "date")), "undecided 60"
  )
  expect_identical(expect_silent(analyze(sorted, accept = "order")), "good 60")
  expect_suspicion(analyze(sorted[-1]), "order", "from row 1 to row 60")

  born <- transform(sorted, date = date - 200 * rev(rank(date)))
  expect_identical(expect_suspicion(analyze(born), "order"), "good 60")
})

test_that("every way of sorting by outcome is noticed", {
  withr::local_seed(1)
  scores <- runif(120)
  orders <- list(
    rep(1:0, c(17, 35)), rep(0:1, c(60, 4)), sort(scores[1:9]),
    c(rep(1:0, c(8, 90)), 1, 0), rep(rep(1:0, c(7, 8)), 5),
    scores[order(scores + rnorm(120, sd = 0.2))]
  )
  for (x in orders) {
    expect_suspicion(e_process(x, 0.5), "order")
    expect_silent(e_process(x, 0.5, accept = "order"))
  }
  small_arms <- data.frame(arm = letters[1:4], outcome = rep(1:0, c(12, 16)))
  expect_suspicion(gai_analyze(portfolio(), small_arms), "order")
  ranked <- data.frame(arm = "a", successes = 58:50, n = 100)
  expect_suspicion(gai_analyze(portfolio(), ranked), "order")
})

test_that("rows out of date order get a warning, and stay as they are", {
  newest_first <- sorted[order(sorted$date, decreasing = TRUE), ]
  trial <- expect_suspicion(
    gai_analyze(portfolio(), newest_first), "order", "rows 2 to 60"
  )
  expect_equal(gai_log(trial)$outcome, newest_first$outcome)
  names(newest_first)[[1]] <- "TRTSDT"
  expect_suspicion(gai_analyze(portfolio(), newest_first), "order", "TRTSDT")

  seen <- transform(sorted[order(sorted$date), ], date = date + c(3, 0, 1))
  expect_silent(gai_analyze(portfolio(), seen))
})

test_that("dates are read as people write them", {
  forms <- list(
    c("2023-12-31", "2024-1-9"), c("31/12/2023", "09/01/2024"),
    c("12/31/2023", "1/9/2024"), c("31.12.2023", "9.1.2024"),
    c("31DEC2023", "09JAN2024"), c("Dec 31, 2023", "January 9th, 2024"),
    c("Sun, 31 Dec 2023", "Tue, 9 Jan 2024"), c("31-Dec-23", "9-Jan-24")
  )
  days <- as.Date(c("2023-12-31", "2024-01-09"))
  for (form in forms) {
    expect_identical(date_readings(form), date_readings(days))
  }
  times <- paste0(
    "2024-01-09", c(" 12:30 AM", " 1:05 pm", "T09:00:30Z", "T09:00+02:00")
  )
  expect_equal(
    date_readings(times)[[1]] %% 86400, c(1800, 47100, 32430, 25200)
  )
  expect_length(date_readings(c("2024-01-09", "2024-02-30")), 0)
})

test_that("a date with two readings is never guessed", {
  days <- as.Date(sprintf("2023-%d-%d", rep(1:6, each = 10), 1:10))
  data <- transform(sorted, date = format(days[rank(date)], "%d/%m/%Y"))
  trial <- expect_suspicion(gai_analyze(portfolio(), data), "order", "two ways")
  expect_equal(gai_log(trial)$outcome, data$outcome)
  expect_refused(
    gai_analyze(portfolio(), data, order_by = "date"), "data", "more than one"
  )
  expect_refused(gai_analyze(portfolio(), data, order_by = "arm"), "data")
})

test_that("rows listed by site are not taken for rows sorted by outcome", {
  withr::local_seed(1)
  rows <- data.frame(site = rep(letters[1:3], each = 200), arm = c("a", "c"))
  rows$outcome <- rbinom(600, 1, rep(c(0.1, 0.5, 0.8), each = 200))
  plain <- portfolio(0, control = "c", policy = policy_blocks())
  by_site <- portfolio(
    0, control = "c", policy = policy_blocks(), strata = "site"
  )
  expect_silent(gai_analyze(by_site, rows))
  expect_silent(gai_analyze(by_site, rows[order(rows$site, rows$arm), ]))
  expect_silent(gai_analyze(plain, rows, period = "site"))
  expect_suspicion(
    gai_analyze(plain, rows), "order", "grouped by site.*period = \"site\""
  )
  expect_suspicion(
    gai_analyze(portfolio(), rows), "order", "grouped by site.*order_by"
  )

  sorted <- "sorted by outcome"
  for (by in list(c("site", "outcome"), "outcome")) {
    data <- rows[do.call(order, rows[by]), ]
    for (design in list(by_site, plain)) {
      expect_suspicion(
        gai_analyze(design, data, accept = "period"), "order", sorted
      )
    }
  }
  data$responded <- c("no", "yes")[data$outcome + 1]
  expect_suspicion(gai_analyze(portfolio(), data), "order", sorted)
})
