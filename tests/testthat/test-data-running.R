compare <- function(data, ...) {
  gai_analyze(portfolio(0, control = "c"), data, period = "day", ...)
}

launch <- c(5000, round(600 * 0.95^(1:13)))

test_that("totals with late conversions are noticed, though each is possible", {
  withr::local_seed(1)
  for (visitors in list(launch, rep(1000, 14), rep(1000, 7))) {
    totals <- late_totals(visitors, lag = 7)
    expect_suspicion(
      compare(totals, cumulative = TRUE), "late", "day of its visit"
    )
    expect_silent(compare(totals, cumulative = TRUE, accept = "late"))
  }
  alone <- totals[totals$arm == "a", -1]
  expect_suspicion(gai_analyze(portfolio(), alone, cumulative = TRUE), "late")
})

test_that("a short lag is noticed in an arm whose traffic is cut", {
  withr::local_seed(1)
  visitors <- rep(c(1000, 200), each = 7)
  totals <- late_totals(visitors, 0.3, 0.1, control = 2000 - visitors)
  expect_suspicion(compare(totals, cumulative = TRUE), "late")
})

test_that("counts that are right are never said to need mending", {
  withr::local_seed(1)
  message_of <- function(...) {
    error <- expect_error(compare(...), class = "goodarm_error_data")
    gsub("\\s+", " ", conditionMessage(error))
  }
  ended <- late_totals(c(900, 800, 0), lag = 2)
  daily <- transform(ended, successes = c(90, 140, 85), n = c(900, 800, 0))
  for (words in c(message_of(ended, cumulative = TRUE), message_of(daily))) {
    expect_match(words, "late conversions.*day of its visit")
    expect_no_match(words, "[Mm]end")
  }
  expect_match(
    message_of(transform(ended, day = 4 - day), cumulative = TRUE), "time order"
  )
})

test_that("totals with late conversions are still known for totals", {
  withr::local_seed(1)
  totals <- late_totals(c(5000, rep(100, 13)), lag = 7)
  expect_suspicion(compare(totals), "cumulative")
  newest_first <- totals[28:15, -1]
  expect_suspicion(gai_analyze(portfolio(), newest_first), "cumulative")
})

test_that("a sale is not taken for late conversions", {
  withr::local_seed(1)
  sale <- late_totals(rep(1000, 14), 0, rate = rep(c(0.08, 0.14), each = 7))
  expect_silent(compare(sale, cumulative = TRUE))
})

test_that("the last totals alone keep the error", {
  skip_unless_long()
  withr::local_seed(1)
  good <- replicate(300, {
    last <- late_totals(launch, lag = 7)[c(14, 28), ]
    "good" %in% gai_labels(compare(last))$label
  })
  expect_lte(mean(good), 0.05)
})
