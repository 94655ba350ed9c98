skip_if_not_installed("jsonlite")

test_that("overwriting keeps whatever would be lost, and says so", {
  path <- local_trial_path()
  copy <- function(n) sub(".json$", sprintf("-replaced-%d.json", n), path)
  base <- busy_trial()
  later <- gai_assign(base)
  overwrite <- function(trial, kept) {
    expect_warning(
      gai_save(trial, path, overwrite = TRUE), basename(kept),
      class = "goodarm_warning_replaced"
    )
    expect_identical(gai_load(path), trial)
  }
  gai_save(gai_trial(portfolio(), 2), path)
  expect_silent(gai_save(base, path, overwrite = TRUE))
  expect_silent(gai_save(later, path, overwrite = TRUE))
  expect_identical(files_beside(path), "trial.json")

  overwrite(base, copy(1))
  expect_identical(gai_load(copy(1)), later)
  expect_identical(gai_history(path)$replaced, c(NA, NA, NA, basename(copy(1))))

  local_internal("link_file", function(from, to) FALSE)
  writeLines("My thesis", path)
  overwrite(base, copy(2))
  expect_identical(readLines(copy(2)), "My thesis")
  expect_identical(gai_load(copy(1)), later)
})

test_that("a file keeps its permissions, and a read-only one its contents", {
  skip_on_os("windows")
  path <- local_trial_path()
  trial <- gai_save(busy_trial(), path)
  expect_identical(file.mode(path), as.octmode("666") & !Sys.umask())
  for (mode in c("600", "664")) {
    Sys.chmod(path, mode, use_umask = FALSE)
    gai_save(trial, path)
    expect_identical(format(file.mode(path)), mode)
  }
  Sys.chmod(path, "444")
  expect_refused(
    gai_save(gai_assign(trial), path, overwrite = TRUE), "file", "read-only"
  )
  expect_identical(gai_load(path), trial)
})

test_that("a file keeps its owner and group", {
  skip_on_os("windows")
  skip_if_not(Sys.info()[["effective_user"]] == "root", "only root can chown")
  path <- local_trial_path()
  trial <- gai_save(busy_trial(), path)
  system2("chown", c("4321:8765", shQuote(path)))
  gai_save(gai_assign(trial), path)
  expect_identical(unlist(file.info(path)[c("uid", "gid")]), c(
    uid = 4321L, gid = 8765L
  ))
})

test_that("links are followed, and never replaced", {
  skip_on_os("windows")
  path <- local_trial_path()
  withr::local_dir(dirname(path))
  file.symlink(
    c("trial.json", "near", "absent/trial.json", "circle"),
    c("near", "far", "astray", "circle")
  )
  trial <- gai_save(busy_trial(), "far")
  trial <- gai_save(gai_assign(trial), "near")
  expect_identical(gai_load(path), trial)
  expect_refused(gai_save(trial, "astray"), "file", "folder")
  expect_refused(gai_save(trial, "circle"), "file", "circle")
  expect_true(all(is_link(c("near", "far", "astray", "circle"))))

  close(fifo("pipe", "w+"))
  expect_refused(gai_save(trial, "pipe"), "file", "ordinary file")
  expect_refused(gai_load("pipe"), "file")
})

test_that("a save clears up after one that was killed, and touches no other", {
  skip_on_os("windows")
  folder <- dirname(local_trial_path())
  names <- c("a.json", "*.json", strrep("n", 250))
  other <- hidden_beside(file.path(folder, "b.json"), "draft")
  file.create(other)
  for (path in file.path(folder, names)) {
    file.create(hidden_beside(path, c("lock", "draft")))
    gai_save(busy_trial(), path)
  }
  expect_setequal(files_beside(path), c(names, basename(other)))
})

test_that("a file that could not be loaded is not written", {
  path <- local_trial_path()
  trial <- gai_save(busy_trial(), path)
  local_internal("most_json_bytes", 5000)
  expect_refused(gai_save(gai_assign(trial, 200), path), "limit")
  expect_identical(gai_load(path), trial)
})

test_that("a name that means another format draws a warning", {
  skip_if_not_installed("jsonlite")
  trial <- gai_trial(gai_design(0.5), "a", seed = 1)
  path <- file.path(withr::local_tempdir(), c("t.CSV", "t.csv.json", "r.docx"))
  expect_warning(gai_save(trial, path[[1]]), class = "goodarm_warning_file")
  expect_identical(gai_load(path[[1]])$arms, "a")
  expect_no_warning(gai_save(trial, path[[2]]))
  skip_unless_long()
  skip_if_not_installed("htmltools")
  expect_warning(gai_report(trial, path[[3]]), class = "goodarm_warning_file")
})
