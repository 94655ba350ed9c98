skip_if_not_installed("jsonlite")

test_that("a file keeps the history of its saves", {
  withr::local_timezone("Pacific/Auckland")
  path <- local_trial_path()
  before <- trunc(Sys.time())
  trial <- gai_save(gai_trial(portfolio(), 2, seed = 1), path)
  trial <- gai_save(gai_assign(trial, 5), path)
  trial <- gai_record(trial, 1:3, c(1, 0, NA), missing = "worst_case")
  expect_identical(gai_save(trial, path), trial)
  expect_identical(gai_load(path), trial)

  history <- gai_history(path)
  expect_identical(history[-1], data.frame(
    login = Sys.info()[["effective_user"]], assignments = c(0, 5, 5),
    records = c(0, 0, 3), version = format(packageVersion("goodarm")),
    replaced = NA_character_
  ))
  expect_false(is.unsorted(as.double(c(before, history$saved_at, Sys.time()))))

  expect_refused(gai_save(gai_trial(portfolio(), 3), path), "conflict")
  expect_identical(gai_history(path), history)
})

test_that("the checksum covers the history", {
  path <- local_trial_path()
  gai_save(gai_save(busy_trial(), path), path)
  lines <- readLines(path)
  first <- grep("Z\", ", lines)[[1]]
  for (edited in list(lines[-first], sub("\\[\"2(.*Z\")", "[\"1\\1", lines))) {
    writeLines(edited, path)
    expect_refused(gai_history(path), "file", "checksum")
    expect_refused(gai_load(path), "file", "checksum")
  }
})

test_that("a count table's history counts participants", {
  path <- local_trial_path()
  counts <- data.frame(arm = c("a", "b"), wins = c(3, 0), size = c(1e10, 7))
  trial <- gai_analyze(portfolio(), counts, successes = "wins", n = "size")
  gai_save(trial, path)
  expect_identical(gai_history(path)$records, 1e10 + 7)
})

test_that("a format 1 file is continued, saved over, and gains a history", {
  path <- local_trial_path()
  file.copy(test_path("fixtures", "format-1.json"), path, copy.mode = FALSE)
  stored <- readRDS(test_path("fixtures", "format-1.rds"))
  expect_identical(dim(gai_history(path)), c(0L, 6L))
  later <- gai_assign(gai_load(path), 20)
  expect_silent(gai_save(later, path))
  expect_identical(jsonlite::read_json(path)$format, format_version)
  expect_identical(gai_load(path), later)
  expect_equal(gai_log(gai_load(path)), stored$log_after_20_more)
  expect_identical(gai_history(path)$assignments, 31)
  expect_refused(gai_save(stored$trial, path), "conflict", "assignments")
  expect_silent(gai_save(gai_assign(stored$trial, 21), path))
})
