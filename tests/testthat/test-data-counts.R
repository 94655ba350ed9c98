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
  control <- transform(running, arm = "c", successes = c(5, 9, 12, 20, 24))
  both <- rbind(running, control)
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
  expect_silent(gai_analyze(
    portfolio(0, control = "All arms"), arms, accept = "period"
  ))
  days <- data.frame(arm = "a", successes = c(70, 45, 115), n = c(131, 97, 228))
  expect_suspicion(analyze(days), "totals", "row 3")
})

# The table with a row that adds up these `rows`, placed `after` one.
with_total <- function(table, rows, ..., after = max(rows)) {
  total <- table[rows[[1]], ]
  total[c("successes", "n")] <- lapply(table[rows, c("successes", "n")], sum)
  total[names(list(...))] <- list(...)
  rbind(table, total)[append(seq_len(nrow(table)), nrow(table) + 1, after), ]
}

test_that("a total of all arms or of some is found in any place", {
  arms <- data.frame(
    arm = letters[1:5], successes = c(12, 30, 21, 9, 40),
    n = c(58, 61, 66, 52, 73)
  )
  for (rows in list(1:5, 2:5, c(1, 4), c(1, 3, 5))) {
    for (after in c(0, 2, 5)) {
      table <- with_total(arms, rows, arm = "\u5408\u8a08", after = after)
      expect_suspicion(analyze(table), "totals", paste("in row", after + 1))
    }
  }
  small <- data.frame(arm = c("a", "b"), successes = c(2, 5), n = c(6, 8))
  expect_suspicion(analyze(with_total(small, 1:2, arm = "z")), "totals")
})

test_that("subtotals and their grand total are all named", {
  withr::local_seed(1)
  days <- data.frame(day = as.character(1:14), arm = "a", n = rpois(14, 90))
  days$successes <- rbinom(14, days$n, 0.3)
  weeks <- with_total(with_total(days, 8:14, day = "v2"), 1:7, day = "v1")
  expect_suspicion(analyze(weeks), "totals", "in rows 8 and 16")
  expect_suspicion(
    analyze(with_total(weeks, c(8, 16), day = "Summa")), "totals",
    "in rows 8, 16 and 17"
  )
  expect_suspicion(
    analyze(weeks[c(1:7, 9:15, 8, 16), ]), "totals", "in rows 15 and 16"
  )
  expect_suspicion(
    analyze(weeks, arms = "a"), "totals", "in rows 8 and 16"
  )
})

test_that("a total is found as a period, within periods, and among weights", {
  sites <- data.frame(
    site = rep(c("Oslo", "Bergen"), each = 2), arm = c("a", "c"),
    successes = c(14, 9, 22, 13), n = c(41, 44, 57, 53)
  )
  table <- with_total(sites, c(1, 3), site = "Norge", after = 4)
  table <- with_total(table, c(2, 4), site = "Norge", after = 5)
  expect_suspicion(
    gai_analyze(portfolio(0, control = "c"), table, period = "site"), "totals",
    "in rows 5 and 6"
  )
  table <- with_total(with_total(sites, 3:4, arm = "z"), 1:2, arm = "z")
  expect_suspicion(analyze(table, period = "site"), "totals", "in rows 3 and 6")

  votes <- data.frame(
    arm = rep(c("a", "b", "z"), each = 3), outcome = c(0, 0.5, 1),
    people = c(11, 20, 7, 5, 14, 23, 16, 34, 30)
  )
  expect_suspicion(analyze(votes, weights = "people"), "totals", "rows 7 to 9")
})

test_that("a total is found among 10,000 arms", {
  withr::local_seed(1)
  arms <- data.frame(arm = as.character(1:9999), n = rpois(9999, 80))
  arms$successes <- rbinom(9999, arms$n, 0.5)
  table <- with_total(arms, 1:9999, arm = "0", after = 5000)
  expect_suspicion(analyze(table), "totals", "in row 5001")
})

test_that("people who are broken down in two ways are noticed", {
  groups <- data.frame(
    group = c("men", "women", "young", "middle", "old"), arm = "a",
    successes = c(75, 66, 44, 50, 47), n = c(211, 190, 121, 150, 130)
  )
  expect_suspicion(analyze(groups), "repeats", "1 and 2 .* rows 3 to 5")
  expect_silent(analyze(groups[3:5, ]))
})

test_that("rows that are listed again under another arm are noticed", {
  withr::local_seed(1)
  rows <- data.frame(arm = c("a", "b"), outcome = runif(60))
  again <- rbind(rows, transform(rows, arm = "z"))
  expect_suspicion(analyze(again), "totals", "rows 61 to 120")
})

test_that("a count may have a thousands separator", {
  counts <- data.frame(arm = "a", wins = "648", size = "1,296")
  trial <- analyze(counts, successes = "wins", n = "size")
  expect_equal(gai_labels(trial)$n, 1296)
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
  for (bad in list(c(1, -1), c(1, 2.5), c(1, NA), c("1", "1,25"))) {
    table$times <- bad
    expect_refused(analyze(table, weights = "times"), "data", "row 2")
  }
})
