test_that("UTF-8 text is kept in the C locale", {
  skip_if_not_installed("jsonlite")
  skip_on_os("windows")
  cafe <- "caf\u00e9"
  typed <- rawToChar(charToRaw(cafe))
  build <- function(text) {
    trial <- gai_trial(portfolio(), c(text, "tea"), seed = 1)
    trial <- gai_record(gai_assign(trial, id = c(text, "2")), text, 1)
    gai_pause(trial, text, reason = paste(text, "\"shut\"\n"))
  }
  expected <- build(cafe)
  folder <- dirname(local_trial_path())
  withr::with_locale(c(LC_CTYPE = "C"), {
    trial <- build(typed)
    for (name in c(typed, cafe)) {
      gai_save(trial, paste0(folder, "/", name))
    }
    loaded <- gai_load(paste0(folder, "/", typed))
    saved <- lapply(list.files(folder), charToRaw)
  })
  expect_identical(charToRaw(trial$arms[[1]]), charToRaw(cafe))
  expect_identical(trial, expected)
  expect_identical(loaded, expected)
  expect_identical(saved, list(charToRaw(cafe)))
})

test_that("text that declares its encoding is converted", {
  latin <- iconv("caf\u00e9", "UTF-8", "latin1")
  expect_identical(charToRaw(check_string(latin)), charToRaw("caf\u00e9"))
  expect_identical(as_text(c("a", NA)), c("a", NA))
})

test_that("long numeric ids are never merged in silence", {
  start <- gai_trial(portfolio(), 2, seed = 1)
  ids_of <- function(id) gai_log(gai_assign(start, id = id))$id
  expect_digits <- function(code) {
    expect_warning(code, "as text", class = "goodarm_warning_digits")
  }
  expect_digits(ids <- ids_of(c(12345678901234560, 12345678901234600)))
  expect_identical(ids, c("12345678901234560", "12345678901234600"))
  expect_digits(trial <- gai_assign(start, id = 12345678901234560))
  expect_digits(expect_refused(gai_record(trial, 12345678901234600, 1), "data"))
  for (id in c(2^53, -2^53, 1e300, 1234567890.1234567)) {
    expect_digits(ids_of(id))
  }
  expect_identical(
    expect_silent(ids_of(I(c(2^53 - 1, 2^53 - 2, 1e10, 1.1)))),
    c("9007199254740991", "9007199254740990", "10000000000", "1.1")
  )
})

test_that("64-bit ids keep every digit", {
  skip_if_not_installed("bit64")
  text <- c("9007199254740993", "9007199254740992", "7")
  id <- bit64::as.integer64(text)
  trial <- expect_silent(gai_assign(gai_trial(portfolio(), 2), id = id))
  expect_identical(gai_log(trial)$id, text)
  expect_identical(gai_pending(gai_record(trial, id[1], 1))$id, text[-1])
  expect_identical(gai_pending(gai_record(trial, 7, 1))$id, text[-3])
  expect_refused(gai_assign(trial, id = bit64::NA_integer64_), "data")
})
