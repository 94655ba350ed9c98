read <- function(..., outcome = names(data)[1:2], entry = NULL) {
  data <- list2DF(list(...))
  read_survival(data, outcome, entry, "day", call = NULL)
}

test_that("a status is read in each of its plain forms", {
  event <- c(TRUE, FALSE, NA)
  for (died in list(
    event, c(1, 0, NA), c("1", "0", NA), c("Yes", "no", ""),
    factor(c(1, 0, NA)), c("Dead", "Alive", NA),
    c("1:DECEASED", "0:LIVING", NA)
  )) {
    expect_identical(read(time = 1:3, died = died)$event, event)
  }
})

test_that("ADaM's CNSR is 0 for an event, whatever the reason for censoring", {
  expect_identical(read(AVAL = 1:3, CNSR = 0:2)$event, c(TRUE, FALSE, FALSE))
  expect_identical(read(t = 1:2, pfs_cnsr = c("1", "0"))$event, c(FALSE, TRUE))
})

test_that("a status that could be read in two ways is refused", {
  for (status in list(1:2, c(0, 2), c("dead", "unsure"), c(0.5, 1))) {
    expect_error(
      read(time = 1:2, status = status), "neither 0 nor 1",
      class = "goodarm_error_data"
    )
  }
  for (name in c("cens", "Censored", "is_alive", "EventFree")) {
    columns <- stats::setNames(list(1:2, 1:0), c("time", name))
    read_as <- function(...) {
      do.call(read, c(columns, list(outcome = c("time", ...))))$event
    }
    expect_error(read_as(name), "could mean", class = "goodarm_error_data")
    expect_identical(read_as(event = name), c(TRUE, FALSE))
    expect_identical(read_as(censored = name), c(FALSE, TRUE))
  }
})

test_that("labels say what a code means", {
  skip_if_not_installed("haven")
  status <- haven::labelled(1:2, c(Censored = 1, Dead = 2))
  expect_identical(read(time = 1:2, status = status)$event, c(FALSE, TRUE))
  status <- haven::labelled(1:0, c("Censored at cut-off" = 1, "PD" = 0))
  expect_error(read(time = 1:2, status = status), "could mean")
})

test_that("a Surv is taken if it is right-censored", {
  skip_if_not_installed("survival")
  data <- data.frame(
    right = survival::Surv(3:4, 1:2), late = survival::Surv(1:2, 3:4, 0:1)
  )
  expect_identical(
    read_survival(data, "right", NULL, "day", NULL)[c("time", "event")],
    list(time = c(3, 4), event = c(FALSE, TRUE))
  )
  expect_error(read_survival(data, "late", NULL, "day", NULL), "right-censored")
})

test_that("dates are read in one way for both columns", {
  expected <- list(time = c(30, 11), entry = c(0, 1))
  read_dates <- function(start, end) {
    read(end = end, died = 1:0, start = start, entry = "start")[1:2]
  }
  start <- as.Date(c("2024-02-01", "2024-02-02"))
  end <- start + c(30, 11)
  expect_equal(read_dates(start, end), expected)
  expect_equal(read_dates(start, end - start), expected)
  for (layout in c("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y")) {
    text <- lapply(list(start, end), format, layout)
    expect_equal(do.call(read_dates, text), expected)
  }
  expect_equal(read_dates(c("01FEB2024", "02FEB2024"), end), expected)
  expect_error(
    read_dates(c("01/02/2024", "02/02/2024"), c("03/04/2024", "05/05/2024")),
    "more than one way"
  )
  expect_error(read_dates(start, rev(start)), "row 2 is before the date")
  expect_error(read_dates(start, c("2024-03-01", "soon")), "not a date")
  expect_error(read_dates(c("1 Feb", "2 Feb"), end), "with its year")
  expect_error(read_dates(1:2, end), "holds dates, so")
})

test_that("the unit of a time beside dates is never guessed", {
  start <- as.Date("2024-02-01") + 0:1
  expect_error(
    read(AVAL = 1:2, CNSR = 0:1, STARTDT = start, entry = "STARTDT"),
    "unit of AVAL"
  )
  weeks <- read(pfs_weeks = c("1,5", "2"), died = 0:1, on = start, entry = "on")
  expect_equal(weeks$time, c(10.5, 14))
  expect_error(
    read(months = 1:2, died = 0:1, day_in = 1:2, entry = "day_in"),
    "different\\s+units"
  )
  expect_error(
    read(months = 1:2, died = 0:1, on = 45300:45301, entry = "on"),
    "dates that are kept as numbers"
  )
})

test_that("times that can't be are refused by their row", {
  expect_error(read(time = c(1, -1), died = 0:1), "row 2 is negative")
  expect_error(read(time = c(1, Inf), died = 0:1), "row 2 is infinite")
  expect_error(read(time = c("1", "<5"), died = 0:1), "row 2 is not a plain")
  expect_error(
    read(time = 1:2, died = 0:1, on = c(0, NA), entry = "on"), "2 is missing"
  )
  for (outcome in list(1, character(), letters, c(event = "a", time = "b"))) {
    expect_error(
      read(a = 1, b = 1, outcome = outcome), class = "goodarm_error_argument"
    )
  }
})
