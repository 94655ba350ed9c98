analyze <- function(data, ...) gai_analyze(portfolio(), data, ...)

running <- data.frame(
  month = sprintf("2023-%02d", 1:5), arm = "a",
  successes = c(12, 25, 38, 49, 60), n = 20 * 1:5
)

test_that("running totals get a warning, and `cumulative` settles it", {
  expect_suspicion(analyze(running), "cumulative", "rows 1 to 5")
  expect_suspicion(analyze(running[5:1, -1]), "cumulative")
  expect_identical(
    verdicts(expect_silent(analyze(running, cumulative = FALSE))), "good 300"
  )
  trial <- expect_silent(analyze(running, cumulative = TRUE))
  expect_identical(verdicts(trial), "undecided 100")
  expect_equal(gai_log(trial)$successes, c(12, 13, 13, 11, 11))
  expect_refused(analyze(running[5:1, ], cumulative = TRUE), "data", "row 2")
  expect_refused(
    analyze(data.frame(arm = "a", outcome = 1), cumulative = TRUE), "argument"
  )
})

test_that("totals run within a site, and across a blank day", {
  sites <- rbind(cbind(running, site = "x"), cbind(running, site = "y"))
  sites[3, c("successes", "n")] <- NA
  period <- c("month", "site")
  trial <- analyze(sites[10:1, ], period = period, cumulative = TRUE)
  expect_equal(gai_labels(trial)$n, 200)
  expect_equal(gai_labels(trial)$mean, 0.6)
})

test_that("against a control, a total may not span two of its periods", {
  both <- rbind(running, transform(running, arm = "c"))
  compare <- function(data) {
    design <- portfolio(0, control = "c")
    gai_analyze(design, data, period = "month", cumulative = TRUE)
  }
  expect_refused(compare(both[-3, ]), "data", "Arm \"a\" has no total")
  expect_equal(gai_labels(compare(both[-c(3, 8), ]))$n, c(100, 100))
})

test_that("a count table is taken as it is read, blank days and all", {
  skip_if_not_installed("readr")
  counts <- read_text(c(
    "Day,Arm,Successes,N", "1,a,41,50", "2,a,,", "3,,,", "4,a,39,50"
  ))
  expect_identical(verdicts(expect_silent(analyze(counts))), "good 100")
  expect_refused(read_text(c("day,arm,successes,n", "1;a;4;5")), "file")
  counts$n[[2]] <- 50
  expect_refused(analyze(counts), "data", "row 2")
  expect_refused(analyze(counts, missing = "worst_case"), "data", "row 2")
  trial <- expect_suspicion(analyze(counts, missing = "drop"), "missing")
  expect_identical(verdicts(trial), "good 100")
})

test_that("64-bit integers are numbers", {
  skip_if_not_installed("bit64")
  wide <- bit64::as.integer64
  counts <- data.frame(arm = wide(7), successes = wide(6e9), n = wide(1e10))
  expect_equal(
    gai_labels(analyze(counts))[c("arm", "mean")],
    data.frame(arm = "7", mean = 0.6)
  )
  rows <- data.frame(arm = "a", outcome = wide(c(1, 0, 1, 1)))
  expect_equal(gai_labels(analyze(rows))$mean, 0.75)
})

test_that("a row that adds up the others is named", {
  arms <- data.frame(
    arm = c("a", "b", "All arms"), successes = c(70, 45, 115),
    n = c(100, 100, 200)
  )
  expect_suspicion(analyze(arms), "totals", "row 3")
  expect_silent(analyze(arms, arms = arms$arm))
  expect_silent(analyze(arms, accept = "totals"))
  expect_silent(analyze(transform(arms, arm = c("a", "b", "placebo"))))
  days <- data.frame(arm = "a", successes = c(70, 45, 115), n = c(131, 97, 228))
  expect_suspicion(analyze(days), "totals", "row 3")
})

test_that("counts that were pasted twice are named", {
  daily <- transform(running, n = 100, successes = c(52, 45, 58, 49, 50))
  twice <- rbind(daily, daily[4:5, ])
  expect_suspicion(analyze(twice, period = "month"), "repeats", "rows 6 and 7")
})

test_that("rates with their counts are not taken for participants", {
  rates <- data.frame(arm = c("a", "b"), outcome = c(0.7, 0.3), N = "150")
  expect_suspicion(analyze(rates), "counts", "weights = \"N\"")
  expect_silent(analyze(rates, accept = "counts"))
  expect_silent(analyze(transform(rates, N = 1:2)))
})

test_that("weights and counts are refused where order matters", {
  table <- data.frame(arm = "a", outcome = 0:1, times = c(3, 9))
  for (design in list(gai_design(0.5), portfolio(restart = TRUE))) {
    expect_refused(gai_analyze(design, table, weights = "times"), "guarantee")
  }
  expect_refused(analyze(table, weights = "times", n = "times"), "argument")
  for (bad in list(c(1, -1), c(1, 2.5), c(1, NA), c("1", "1,250"))) {
    table$times <- bad
    expect_refused(analyze(table, weights = "times"), "data", "row 2")
  }
})
