skip_if_not_installed("jsonlite")

test_that("every kind of trial comes back identical", {
  outcomes <- c(
    withr::with_seed(1, runif(50)), 5e-324, 1 - 2^-53, 0.1 + 0.2, NA
  )
  counts <- data.frame(arm = c("a", "b"), wins = c(3, 0), size = c(1e10, 0))
  trials <- list(
    gai_trial(portfolio(), "only", seed = 2^52 - 1),
    gai_trial(portfolio(), "only", seed = -1e15), busy_trial(awkward_names),
    gai_assign(
      gai_trial(portfolio(), c("NA", "null")),
      id = c("a\nb", "1", "NA", "\u00e9")
    ),
    gai_analyze(
      gai_design(1 / 3, 1e-300), data.frame(arm = 1, outcome = outcomes),
      missing = "drop", accept = "missing"
    ),
    gai_analyze(portfolio(), counts, successes = "wins", n = "size"),
    gai_run(gai_methods(0.5, max_n = 30)$opt, instance_mixture(0.3), run = 2),
    gai_trial(
      gai_design(
        -2, rule = rule_portfolio(0.1), range = c(-5, 0), direction = "lower"
      ), 2
    )
  )
  for (trial in trials) {
    expect_identical(reloaded(trial), trial)
  }
})

test_that("a trial goes on in a new process as it would have", {
  skip_unless_long()
  skip_unless_installed_copy()
  go_on <- function(trial, steps) {
    if (is.character(trial)) trial <- goodarm::gai_load(trial)
    for (step in steps) {
      trial <- goodarm::gai_assign(trial, 3)
      trial <- goodarm::gai_record(trial, 2 * step - 0:1, sin(step * 1:2)^2)
    }
    trial
  }
  design <- portfolio(policy = policy_thompson(), batch = 4, min_prob = 0.1)
  start <- gai_trial(design, 3, seed = 1)
  for (last in c(1, 7)) {
    path <- withr::local_tempfile()
    gai_save(go_on(start, 1:last), path)
    expect_identical(
      callr::r(go_on, list(path, (last + 1):20)), go_on(start, 1:20)
    )
  }
})

test_that("a custom policy's function is not saved, and can be given back", {
  trial <- gai_assign(
    gai_trial(portfolio(policy = policy_chaser()), 2, seed = 1), 2
  )
  expect_identical(gai_labels(reloaded(trial)), gai_labels(trial))
  expect_error(gai_assign(reloaded(trial)), "policy = policy_custom")
  expect_identical(
    gai_log(gai_assign(reloaded(trial, policy = policy_chaser()))),
    gai_log(gai_assign(trial))
  )
  expect_refused(reloaded(busy_trial(), policy = policy_chaser()), "argument")
})

test_that("a file with events that the trial lacks is not replaced", {
  base <- busy_trial()
  later <- list(
    gai_assign(base), gai_record(base, "003", 1), gai_record(base, "003", 0),
    gai_amend(base, "001", 1, "Checked"), gai_resume(base, "mid")
  )
  for (i in seq_along(later)) {
    path <- withr::local_tempfile()
    gai_save(base, path)
    gai_save(later[[i]], path)
    for (other in c(list(base, gai_trial(portfolio(), 3)), later[-i])) {
      expect_refused(gai_save(other, path), "conflict")
    }
    expect_identical(gai_load(path), later[[i]])
  }
  writeLines("My thesis", path)
  expect_refused(gai_save(base, path), "conflict")
  expect_refused(gai_save(base, file.path(path, "x", "y.json")), "file")
})

test_that("damaged and newer files are refused, and run no code", {
  skip_unless_long()
  path <- withr::local_tempfile()
  lines <- trial_json(busy_trial())
  load_lines <- function(lines) {
    writeLines(lines, path)
    gai_load(path)
  }
  expect_refused(
    load_lines(sub("\"format\": 4", "\"format\": 5", lines)), "file", "newer"
  )
  expect_refused(load_lines(sub("0.05", "0.5", lines)), "file", "checksum")
  for (text in list("", "[]", "{}", "3", path, strrep("[", 1e6), lines[1:20])) {
    expect_refused(load_lines(text), "file")
  }
  expect_refused(gai_load(dirname(path)), "file")

  # With a matching checksum, a name still reaches only our own constructors.
  for (name in c("system", "callback", "moss(); stop()")) {
    forged <- busy_trial()
    forged$design$policy$name <- name
    expect_refused(load_lines(trial_json(forged)), "file", "policy")
  }
})

test_that("no change to one byte loads as a different trial", {
  skip_unless_long()
  path <- withr::local_tempfile()
  trial <- busy_trial()
  gai_save(trial, path)
  bytes <- readBin(path, "raw", file.size(path))
  withr::local_seed(1)
  for (at in sample(which(bytes != charToRaw(" ")), 150)) {
    writeBin(replace(bytes, at, sample(charToRaw("019a\"[]{},. "), 1)), path)
    loaded <- tryCatch(
      gai_load(path), goodarm_error_file = function(error) trial
    )
    expect_identical(loaded, trial)
  }
})

test_that("format 1 still opens, and goes on as it did", {
  stored <- readRDS(test_path("fixtures", "format-1.rds"))
  for (trial in list(
    gai_load(test_path("fixtures", "format-1.json")), stored$trial
  )) {
    expect_equal(gai_labels(trial), stored$labels)
    expect_equal(gai_log(gai_assign(trial, 20)), stored$log_after_20_more)
  }
  again <- gai_simulate(stored$design, stored$instance, runs = 5, seed = 1)
  expect_equal(as.data.frame(stored$sims), as.data.frame(again))
  expect_output(print(stored$plan), "calculated exactly")
  stored$sims$format <- format_version + 1L
  expect_refused(summary(stored$sims), "object", "newer")
})

test_that("a difference on any page of a long log stops a save", {
  rows <- 2L * page_rows + 5L
  trial <- gai_assign(gai_trial(portfolio(), 2, seed = 1), rows)
  for (row in c(1, page_rows + 1, rows)) {
    one <- gai_record(trial, row, 1)
    amended <- gai_amend(one, row, 0, "Checked")
    zero <- gai_record(trial, row, 0)
    expect_null(what_is_lacking(amended, one))
    expect_null(what_is_lacking(gai_assign(amended), amended))
    expect_match(what_is_lacking(trial, one), "records")
    expect_match(what_is_lacking(amended, zero), "records")
    expect_match(what_is_lacking(one, amended), "amendments")
  }
})
