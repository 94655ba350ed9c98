growing_file <- function(rows = 120, arms = c("c", "a", "b"), effect = 0.2) {
  arm <- c(replicate(rows / length(arms), sample(arms)))
  data.frame(
    id = sprintf("P%03d", sample(999, rows)), arm,
    site = sample(c("north", "south"), rows, TRUE),
    week = (seq_len(rows) - 1) %/% 18,
    outcome = stats::rbinom(rows, 1, 0.4 + effect * (arm == "a"))
  )
}

# The new rows keep their order, and the earlier ones are strewn among them.
strewn <- function(data, earlier) {
  places <- sample(nrow(data))
  new <- -seq_len(earlier)
  places[new] <- sort(places[new])
  data[order(places), ]
}

quietly <- function(...) gai_analyze(..., accept = suspicion_kinds)

test_that("a re-sorted file gives the result of one that only grew", {
  withr::local_seed(1)
  cases <- list(
    list(gai_design(0.4)), list(portfolio(0.4), period = "week"),
    list(portfolio(0, control = "c")), list(rate_design(40, 4)),
    list(rate_design(40, 4, strata = "site")),
    list(rate_design(40, 4), period = "week")
  )
  for (case in cases) {
    for (earlier in c(36, 72)) {
      data <- growing_file()
      analyze <- function(data, ...) do.call(quietly, c(case, list(data, ...)))
      first <- analyze(data[seq_len(earlier), ])
      second <- analyze(strewn(data[1:90, ], earlier), previous = first)
      third <- analyze(strewn(data, 90), previous = second)
      expect_equal(gai_labels(third), gai_labels(analyze(data)))
    }
  }
})

test_that("looks stand when the file is sorted by arm, site or outcome", {
  withr::local_seed(2)
  for (strata in list(NULL, "site")) {
    design <- rate_design(40, 4, strata = strata, binding = FALSE)
    for (by in c("arm", "site", "outcome", "id")) {
      data <- growing_file()
      sorted <- function(rows) data[rows, ][order(data[[by]][rows]), ]
      first <- quietly(design, sorted(1:69))
      seen <- look_table(first)
      again <- look_table(quietly(design, sorted(1:120), previous = first))
      expect_gt(nrow(seen), 0)
      expect_equal(again[seq_len(nrow(seen)), ], seen)
    }
  }
})

test_that("only the new rows are judged on their order", {
  data <- withr::with_seed(3, growing_file(effect = 0))
  design <- portfolio(0, control = "c")
  first <- gai_analyze(design, data[1:117, ])
  sorted <- data[order(data$outcome), ]
  expect_no_warning(gai_analyze(design, sorted, previous = first))
  first <- gai_analyze(design, data[1:9, ])
  expect_suspicion(gai_analyze(design, sorted, previous = first), "order")
})

test_that("rows that changed or went are named, and corrections are logged", {
  data <- data.frame(id = 101:130, arm = "a", outcome = c(rep(1, 29), NA))
  design <- portfolio()
  first <- gai_analyze(design, data, missing = "pending")
  data$outcome[[30]] <- 0
  expect_no_warning(gai_analyze(design, data[30:1, ], previous = first))
  data$outcome[[28]] <- 0
  second <- expect_suspicion(
    gai_analyze(design, data[30:2, ], previous = first), "changed",
    "Changed: row 3\\..*Gone: id \"101\""
  )
  third <- gai_analyze(design, data[2:30, ], previous = second)
  changes <- gai_log(third, type = "changes")
  expect_equal(unlist(changes[c("id", "old", "new")]), c(128, 1, 0),
               ignore_attr = TRUE)

  first <- gai_analyze(design, data[1:12, ])
  data$outcome[1:4] <- 0
  expect_warning(
    quietly(design, data[1:12, ], previous = first), "was good",
    class = "goodarm_warning_label"
  )
  expect_refused(quietly(design, data[13:30, ], previous = first), "conflict")
})

test_that("with no ids, rows are known by their period or their place", {
  data <- withr::with_seed(4, growing_file())[-1]
  design <- portfolio(0, control = "c")
  first <- gai_analyze(design, data[1:60, ])
  by_arm <- gai_analyze(design, data[order(data$arm), ], previous = first)
  expect_equal(gai_labels(by_arm), gai_labels(gai_analyze(design, data)))
  expect_refused(
    gai_analyze(design, data[120:1, ], previous = first), "conflict", "no ids"
  )

  first <- gai_analyze(design, data[1:63, ], period = "week")
  second <- gai_analyze(design, data[66:1, ], period = "week", previous = first)
  third <- gai_analyze(design, data[80:1, ], period = "week", previous = second)
  expect_identical(
    third$periods[4:7],
    c("week 3", "week 3 (part 2)", "week 3 (part 3)", "week 4")
  )
  columns <- c("arm", "outcome", "period")
  expect_identical(gai_log(third)[1:66, columns], gai_log(second)[columns])
})

test_that("counts, totals and weights keep their periods", {
  counts <- data.frame(
    lot = rep(c("red", "blue", "green"), each = 2), arm = c("c", "a"),
    successes = c(20, 41, 25, 30, 22, 27), n = 100
  )
  design <- portfolio(0, control = "c")
  analyze <- function(data, ...) gai_analyze(design, data, period = "lot", ...)
  first <- analyze(counts[1:4, ])
  expect_equal(
    gai_labels(analyze(counts[6:1, ], previous = first)),
    gai_labels(analyze(counts))
  )
  totals <- transform(counts, lot = rep(1:3, each = 2), n = rep(1:3, each = 2))
  totals <- transform(
    totals, successes = ave(successes, arm, FUN = cumsum), n = 100 * n
  )
  running <- analyze(totals[1:4, ], cumulative = TRUE)
  running <- analyze(totals[6:1, ], cumulative = TRUE, previous = running)
  expect_equal(gai_labels(running), gai_labels(analyze(counts)))
  counts$successes[[2]] <- 42
  expect_suspicion(analyze(counts, previous = first), "changed", "row 2")

  design <- portfolio(3, range = c(1, 5))
  stars <- data.frame(
    lot = rep(2:1, each = 5), arm = "a", outcome = 1:5, n = c(0, 2, 5, 9, 4)
  )
  first <- analyze(stars[1:5, ], weights = "n")
  second <- analyze(stars[10:1, ], weights = "n", previous = first)
  expect_identical(second$periods, c("lot 2", "lot 1"))
  stars$n[[1]] <- 1
  expect_suspicion(
    analyze(stars, weights = "n", previous = first), "changed", "row 1"
  )
})

test_that("the seed, overruled futility and a closing carry over", {
  data <- withr::with_seed(5, growing_file(80, c("c", "a")))
  data$outcome[1:20] <- as.double(data$arm[1:20] == "c") * (1:20 < 9)
  design <- rate_design(40, 4, binding = FALSE)
  first <- gai_resume(quietly(design, data[1:20, ], seed = "secret"), "a")
  second <- quietly(design, data[1:50, ], previous = first, final = TRUE)
  expect_identical(second$seed, first$seed)
  expect_identical(second$changes$action, c("overrule", "close"))
  expect_gt(count_looks(second), 1)
  expect_identical(quietly(design, data[50:1, ], previous = second), second)
  expect_refused(quietly(design, data, previous = second), "finished", "51")
})

test_that("`final` does not make a last look of one that was seen", {
  data <- withr::with_seed(6, growing_file(40, c("c", "a"), effect = 0.3))
  design <- rate_design(100, 5)
  first <- quietly(design, data)
  expect_warning(
    last <- quietly(design, data, previous = first, final = TRUE),
    class = "goodarm_warning_closing"
  )
  expect_equal(look_table(last), look_table(suppressWarnings(gai_close(first))))
})

test_that("`previous` must be an analysis of the same study", {
  data <- withr::with_seed(7, growing_file(60))
  first <- gai_analyze(portfolio(), data)
  again <- function(design = portfolio(), rows = data, ...) {
    gai_analyze(design, rows, ..., previous = first)
  }
  expect_refused(again(portfolio(0.4)), "guarantee", "threshold")
  expect_refused(again(seed = 2), "guarantee", "seed")
  expect_refused(again(period = "week"), "argument", "shape")
  more <- rbind(data, transform(data[1:2, ], id = 1:2, arm = "z"))
  expect_refused(again(rows = more), "guarantee", "spare")
  first <- gai_analyze(portfolio(spare_arms = 1), data)
  expect_identical(again(rows = more[62:1, ])$arms, c(first$arms, "z"))
  first <- gai_assign(gai_trial(portfolio(), 3, seed = 1))
  expect_refused(again(), "argument", "live trial")
  first <- data
  expect_refused(again(), "argument", "previous")
})
