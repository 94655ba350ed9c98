test_that("work that will take minutes says so once, early, in any session", {
  clock <- 0
  rlang::local_bindings(clock = function() clock, .env = watch)
  notices <- function(seconds) {
    seen <- character()
    work <- function(step) lapply_watched(1:10, \(i) clock <<- clock + seconds)
    began <- clock
    suppressMessages(withCallingHandlers(
      lapply_watched(1:12, work),
      goodarm_message_slow = function(notice) {
        seen <<- c(seen, paste(clock - began, conditionMessage(notice)))
      }
    ))
    seen
  }
  expect_equal(notices(2), "4 This will take about 4 minutes more.")
  expect_length(notices(0.4), 0)
  withr::local_options(goodarm.progress = FALSE)
  expect_length(notices(2), 0)
})

test_that("a slow simulation suggests totals only where they could serve", {
  clock <- 0
  rlang::local_bindings(clock = \() clock <<- clock + 100, .env = watch)
  notice <- function(...) {
    design <- portfolio(..., policy = policy_uniform())
    conditionMessage(rlang::catch_cnd(
      gai_simulate(design, list(a = easy_arms(), b = easy_arms()), 2, seed = 1),
      "goodarm_message_slow"
    ))
  }
  expect_match(notice(batch = 100), "totals = TRUE")
  expect_no_match(notice(batch = 100, delay = 5), "totals")
  expect_null(watch$tasks)
})
