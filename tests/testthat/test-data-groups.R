revenue <- function(sd = 24, ...) {
  portfolio(0, range = c(-Inf, Inf), sd = sd, ...)
}

test_that("daily means with weights are refused, and the advice works", {
  withr::local_seed(1)
  days <- daily_means()
  expect_refused(
    gai_analyze(revenue(control = "c"), days, weights = "n", period = "day"),
    "data", "not means"
  )
  trial <- expect_silent(gai_analyze(
    revenue(0.5, control = "c"), days, period = "day", accept = "counts"
  ))
  expect_identical(verdicts(trial)[[2]], "undecided 14")

  rates <- data.frame(day = 1:3, arm = "a", outcome = c(6, 5, 7) / 10, n = 50)
  expect_refused(
    gai_analyze(portfolio(), rates, weights = "n", period = "day"), "data",
    "successes"
  )
})

test_that("rows that only look like means get a warning", {
  withr::local_seed(1)
  noticed <- function(design, data, ...) {
    analyze <- function(...) gai_analyze(design, data, weights = "n", ...)
    expect_suspicion(analyze(...), "means")
    analyze(..., accept = "means")
  }
  days <- daily_means()
  noticed(revenue(control = "c"), days)
  noticed(revenue(0.1, control = "c"), days)
  noticed(revenue(control = "c"), days[1:2, ], period = "day")
  noticed(portfolio(5, range = c(0, 200)), days[days$arm == "a", ])
  noticed(portfolio(), data.frame(arm = 1:2, outcome = c(0.7, 0.3), n = 150))
  rounded <- data.frame(arm = "a", outcome = c(52, 51, 53, 52) / 100, n = 900)
  noticed(portfolio(), rounded)
  whole <- data.frame(arm = "a", avg_score = c(61, 58, 64), n = 40)
  noticed(portfolio(50, range = c(0, 100)), whole, outcome = "avg_score")
})

test_that("tables of how often each value occurred draw no warning", {
  quiet <- function(range, ..., period = NULL) {
    design <- portfolio(mean(range), range = range)
    expect_silent(
      gai_analyze(design, data.frame(...), weights = "n", period = period)
    )
  }
  quiet(c(1, 5), arm = "a", outcome = 4:5, n = c(120, 310))
  quiet(c(1, 5), arm = "a", outcome = 4, n = 12)
  quiet(c(0, 1), arm = 1:2, outcome = 0:1, n = 500)
  quiet(c(0, 1), arm = "a", outcome = c(0, 0.33, 0.65, 0.76, 1), n = 41:45)
  quiet(c(0, 100), arm = "a", outcome = 140:143 / 2, n = c(9, 31, 28, 7))
  quiet(
    c(0, 200), arm = rep(1:2, each = 2), outcome = c(0, 9.99, 0, 12.99) * 10,
    n = c(950, 50, 961, 39)
  )
  quiet(
    c(1, 5), day = 1:3, arm = "a", outcome = c(5, 4, 5), n = c(6, 1, 9),
    period = "day"
  )
})

lots <- data.frame(
  lot = 1:8, arm = "a", n = 200,
  successes = c(200, 183, 197, 190, 176, 199, 193, 186)
)

test_that("lots that vary too much are noticed in each shape of data", {
  design <- portfolio(0.97)
  pearson <- stats::prop.test(lots$successes, lots$n)$statistic
  words <- paste("vary", signif(pearson / 7, 2), "times .* 0.88 to 1")
  noticed <- function(...) {
    expect_suspicion(gai_analyze(design, ...), "variation", words)
    expect_silent(gai_analyze(design, ..., accept = "variation"))
  }
  expect_identical(verdicts(noticed(lots, period = "lot")), "good 1600")
  noticed(lots)
  table <- with(lots, data.frame(
    lot, arm, outcome = rep(1:0, each = 8), times = c(successes, n - successes)
  ))
  noticed(table, weights = "times", period = "lot")
  noticed(table[rep(1:16, table$times), 1:3], period = "lot")

  rates <- data.frame(arm = "a", outcome = lots$successes / lots$n)
  trial <- expect_silent(gai_analyze(design, rates))
  expect_identical(verdicts(trial), "undecided 8")
})

test_that("the arm that varies is named, whatever its outcomes", {
  withr::local_seed(1)
  rows <- expand.grid(unit = 1:20, day = 1:10, arm = c("even", "flat", "odd"))
  rows$outcome <- ifelse(rows$arm == "flat", 0.1, rnorm(600)) +
    (rows$arm == "odd") * rnorm(10)[rows$day]
  expect_suspicion(
    gai_analyze(revenue(1), rows[-1], period = "day"), "variation", "\"odd\""
  )
})

test_that("against a control the lots may vary", {
  both <- rbind(lots, transform(lots, arm = "c"))
  expect_silent(gai_analyze(portfolio(0, control = "c"), both, period = "lot"))
})

test_that("a mean for each day or lot keeps the error", {
  skip_unless_long()
  withr::local_seed(1)
  good <- function(...) "good" %in% gai_labels(gai_analyze(...))$label
  by_day <- replicate(300, good(
    revenue(0.5, control = "c"), daily_means(), period = "day",
    accept = suspicion_kinds
  ))
  expect_lte(mean(by_day), 0.05)
  by_lot <- replicate(300, good(
    portfolio(0.97), transform(varied_lots(200), outcome = successes / n),
    accept = suspicion_kinds
  ))
  expect_lte(mean(by_lot), 0.05)
})
