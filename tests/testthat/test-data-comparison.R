versus <- function(...) portfolio(0, control = "c", ...)

# The control ran alone for ten days, when few bought, and then beside "a".
late <- data.frame(
  ts = as.POSIXct("2024-05-01", tz = "UTC") + 3600 * 0:719,
  arm = c(rep("c", 240), rep(c("a", "c"), 240)),
  outcome = c(rep(c(1, 0, 0, 0), 60), rep(c(1, 1, 0, 0), 120))
)

test_that("an arm that joined late is noticed, whatever shows the time", {
  analyze <- function(data, ...) {
    gai_analyze(versus(), data, ..., accept = "order")
  }
  by_arm <- late[order(late$arm), ]
  as_text <- transform(by_arm, ts = format(ts, "%d/%m/%Y %H:%M"))
  numbered <- transform(by_arm, ts = as.double(ts) %/% 86400)
  seconds <- transform(by_arm, ts = as.double(ts))
  serial <- transform(numbered, ts = ts + 25569)[720:1, ]
  for (data in list(late, by_arm, as_text, numbered, seconds, serial)) {
    expect_suspicion(analyze(data), "period", "had 240.*period = \"ts\"")
  }
  hours <- transform(by_arm, ts = rank(ts))
  expect_suspicion(analyze(hours, order_by = "ts"), "period", "= \"ts\"")
  expect_suspicion(analyze(late[-1]), "period", "by the rows")
  expect_silent(analyze(late[-(1:240), ]))

  daily <- transform(late, ts = as.Date(ts))
  trial <- expect_silent(analyze(daily, period = "ts"))
  expect_identical(verdicts(trial)[[2]], "undecided 240")
  expect_true(compared_in_time(trial))
})

test_that("a label is not dated before the rows that it rests on", {
  trial <- gai_analyze(versus(), late, accept = c("period", "order"))
  expect_false(compared_in_time(trial))
  pairs <- late[c(rbind(1:240, which(late$arm == "a"))), -1]
  at_once <- gai_labels(gai_analyze(versus(), pairs))[2, ]
  labels <- gai_labels(trial)[2, ]
  expect_identical(as.character(labels$label), "good")
  expect_equal(labels$log_e_good, at_once$log_e_good)
  expect_equal(labels$time, 240 + at_once$time - 1)
})

test_that("arms must be alike in time within a period too", {
  sites <- cbind(late, site = rep(c("x", "y"), each = 4))
  expect_suspicion(
    gai_analyze(versus(), sites, period = "site"), "period",
    "ts, it came later.*\"ts\", \"site\""
  )
  expect_suspicion(gai_analyze(versus(), sites[-1], period = "site"), "period")
  expect_silent(gai_analyze(versus(), sites[-(1:240), ], period = "site"))
  ramp <- data.frame(
    week = 1, day = rep(1:2, each = 2), arm = c("a", "c"),
    successes = c(3, 31, 52, 48), n = c(100, 900, 500, 500)
  )
  expect_suspicion(gai_analyze(versus(), ramp, period = "week"), "period")
  expect_silent(gai_analyze(versus(), ramp, period = "day"))
})

test_that("paired rows far apart are noticed, but not an arm that stops", {
  analyze <- function(arm) gai_analyze(versus(), data.frame(arm, outcome = 1))
  expect_suspicion(analyze(rep(c("a", rep("c", 9)), 30)), "period")
  expect_suspicion(analyze(rep(c("a", "c"), c(30, 270))), "period", "270")
  expect_silent(analyze(c(rep(c("a", "b", "c"), 30), rep(c("b", "c"), 200))))
  expect_silent(analyze(rep(c("a", "c"), c(105, 95))))
})

test_that("one row of totals must be about equal", {
  totals <- function(n) data.frame(arm = c("a", "c"), successes = 40, n = n)
  expect_suspicion(gai_analyze(versus(), totals(c(400, 900))), "period", "900")
  expect_silent(gai_analyze(versus(), totals(c(410, 385))))
  even <- versus(policy = policy_uniform())
  expect_suspicion(gai_analyze(even, totals(c(400, 900))), "split")
})

test_that("a split is held to the design's, where that fixes one", {
  days <- data.frame(
    day = rep(1:4, each = 3), arm = c("a", "b", "c"), successes = 100,
    n = c(1010, 870, 995)
  )
  analyze <- function(data, policy = policy_uniform(), ...) {
    gai_analyze(versus(policy = policy), data, period = "day", ...)
  }
  expect_suspicion(analyze(days), "split", "4,040.*\"b\" has 3,480")
  expect_suspicion(analyze(days, policy_blocks()), "split")
  expect_silent(analyze(days, policy_moss()))
  expect_silent(analyze(days, accept = "split"))
  alone <- portfolio(policy = policy_uniform())
  expect_silent(gai_analyze(alone, days, period = "day"))

  ratio <- policy_blocks(ratio = c(b = 2))
  expect_suspicion(analyze(transform(days, n = 1000), ratio), "split")
  doubled <- transform(days, n = c(1003, 1960, 991), successes = c(99, 201, 98))
  expect_silent(analyze(doubled, ratio))

  # "b" runs from the middle of one day to the middle of another.
  days$n[days$arm == "b"] <- c(0, 400, 1000, 990)
  days$successes[days$arm == "b"] <- c(0, 40, 100, 99)
  expect_silent(analyze(days))
  expect_silent(analyze(transform(days, day = 5 - day)))
})

test_that("only a period that should have had a control gets a warning", {
  rows <- data.frame(day = rep(1:10, each = 4), arm = c("a", "c"), outcome = 1)
  analyze <- function(alone) {
    more <- data.frame(day = rep(11, alone), arm = "a", outcome = 1)
    gai_analyze(versus(), rbind(rows, more), period = "day")
  }
  expect_silent(analyze(3))
  expect_suspicion(analyze(19), "control", "19 outcomes")
})

against_current <- function(threshold, ...) {
  gai_design(threshold, ..., control = "current", rule = rule_portfolio())
}

analyze_day <- function(design, successes, n, ...) {
  day <- data.frame(arm = c("current", "new"), successes = successes, n = n)
  gai_analyze(design, day, ...)
}

test_that("a rate typed as a difference is noticed once the data show it", {
  slip <- against_current(0.03, target = 0.036)
  expect_warning(
    analyze_day(slip, 33, 1100), "mean is 0.03.*by 0.03",
    class = "goodarm_warning_scale"
  )
  expect_no_warning(analyze_day(slip, 33, 1100, accept = "scale"))
  expect_no_warning(analyze_day(slip, 1, 40))
})

test_that("ordinary differences draw no warning", {
  designs <- list(
    against_current(0, target = 0.06), against_current(0.01),
    against_current(-0.03), against_current(0.03, direction = "lower")
  )
  for (design in designs) {
    expect_no_warning(analyze_day(design, 300, 10000))
  }
})

test_that("a plan notices it from the control's mean", {
  slip <- against_current(0.3, target = 0.65, max_per_arm = 20)
  rates <- instance_bernoulli(c(current = 0.3, new = 0.6))
  plans <- list(
    function(...) gai_operating(slip, rates, ...),
    function(...) gai_budget(slip, 1, baseline = 0.3, ...),
    function(...) gai_protocol(slip, 1, baseline = 0.3, ...)
  )
  for (plan in plans) {
    expect_warning(plan(runs = 20, seed = 1), class = "goodarm_warning_scale")
    expect_no_warning(plan(runs = 20, seed = 1, accept = "scale"))
  }
})
