rates <- c(c = 0.3, a = 0.35, b = 0.75, d = 0.9)

# An arm's k-th outcome is the same however it is asked for. `calls` counts
# them, and call number `fails_at` does `fail()` instead.
new_source <- function(fails_at = 0, fail = function() stop("No credit")) {
  draws <- withr::with_seed(1, lapply(rates, stats::rbinom, n = 9000, size = 1))
  calls <- 0 * rates
  source <- environment()
  source$measure <- function(arm) {
    if (sum(calls) + 1 == fails_at) {
      fails_at <<- 0
      return(fail())
    }
    calls[[arm]] <<- calls[[arm]] + 1
    draws[[arm]][[calls[[arm]]]]
  }
  source
}

by_hand <- function(trial, max_n, measure = new_source()$measure) {
  while (count_rows(trial) < max_n && !glance(trial)$finished) {
    n <- min(trial$design$batch, max_n - count_rows(trial))
    trial <- suppressWarnings(gai_assign(trial, n))
    pending <- gai_pending(trial)
    outcomes <- vapply(pending$arm, measure, 0, USE.NAMES = FALSE)
    trial <- gai_record(
      trial, pending$id, outcomes,
      missing = trial$design$lost, accept = suspicion_kinds
    )
  }
  trial
}

start <- function(design = portfolio(), seed = 1) {
  gai_trial(design, names(rates), seed = seed)
}

expect_same_trial <- function(x, y) {
  x$checkpoint <- y$checkpoint
  testthat::expect_identical(x, y)
}

drive <- function(...) suppressMessages(gai_drive(...))

test_that("a driven trial is the one made by hand, and wastes no call", {
  designs <- list(
    portfolio(policy = policy_thompson(), n_good = 1),
    gai_design(0.5, delta = 0.3, batch = 7, delay = 3, restart = TRUE),
    portfolio(0, 0.4, control = "c", policy = policy_blocks()),
    rate_design(12, 3, target = 0.5)
  )
  for (design in designs) {
    source <- new_source()
    trial <- gai_drive(start(design), source$measure, max_n = 60)
    expect_same_trial(trial, by_hand(start(design), 60))
    expect_equal(sum(source$calls), count_rows(trial))
  }
})

test_that("that holds for every kind of design, with losses", {
  skip_unless_long()
  designs <- c(
    lapply(built_in_policies(), function(x) portfolio(0.5, 0.3, policy = x)),
    list(
      portfolio(error = "fdr", min_prob = 0.1, lost = "drop", max_per_arm = 20),
      portfolio(0, 0.3, control = "c", batch = 10, max_n = 95),
      gai_design(0.3, target = 0.7, max_per_arm = 20, rule = rule_optimal()),
      rate_design(30, 5, lost = "drop", binding = FALSE),
      rate_design(30, 3, lost = "drop", max_n = 50, delay = 4),
      portfolio(outcome = outcome_continuous(0.5, TRUE), direction = "lower"),
      gai_design(
        0, target = 0.3, control = "c", outcome = outcome_continuous(0.3),
        max_per_arm = 16, lost = "drop",
        rule = rule_optimal(looks = 4, extend = 2, scale = "observed")
      )
    )
  )
  lossy <- function() {
    source <- new_source()
    function(arm) replace(source$measure(arm), sum(source$calls) %% 9 == 0, NA)
  }
  for (design in designs[names(designs) != "oracle"]) {
    trial <- gai_drive(
      start(design), lossy(), max_n = 120, missing = design$lost,
      accept = suspicion_kinds
    )
    expect_same_trial(trial, by_hand(start(design), 120, lossy()))
  }
})

test_that("a long run gives the same trial however it is cut up", {
  design <- portfolio(0.33, 1e-12, batch = 3, policy = policy_uniform())
  whole <- gai_drive(start(design), new_source()$measure, max_n = 8400)
  measure <- new_source()$measure
  parts <- gai_drive(start(design), measure, max_n = 300)
  expect_same_trial(gai_drive(parts, measure, max_n = 8400), whole)
  expect_identical(gai_log(whole)$id, 1:8400)
})

test_that("pending rows come first, pauses hold, and ids stay distinct", {
  trial <- gai_pause(gai_assign(start(), id = c("2", "4")), "d")
  log <- gai_log(gai_drive(trial, new_source()$measure, max_n = 12))
  expect_identical(log$id[1:4], c("2", "4", "3", "5"))
  expect_false("d" %in% log$arm[-(1:2)] || anyNA(log$outcome))
})

test_that("a custom policy leaves `measure` the user's random numbers", {
  design <- portfolio(policy = policy_custom(function(arms) {
    sample(arms$arm[arms$open], 1)
  }))
  withr::local_seed(1)
  trial <- gai_drive(start(design), function(arm) stats::runif(1), max_n = 9)
  expect_identical(gai_log(trial)$outcome, withr::with_seed(1, stats::runif(9)))
})

test_that("a bad return value is named, and no outcome is lost", {
  for (value in list(NULL, NA, NaN, 2, "1", 0:1, list(1), factor(1), sum)) {
    source <- new_source(4, function() value)
    error <- expect_refused(drive(start(), source$measure), "callback", "arm")
    expect_identical(is_pending(error$trial), 1:4 == 4)
  }
  binary <- portfolio(outcome = outcome_binary())
  expect_refused(drive(start(binary), function(arm) 0.5), "callback", "0.5")
  expect_refused(drive(start(), 1), "argument", "measure")
  expect_refused(drive(start(), sum, missing = "drop"), "guarantee")
  stratified <- start(rate_design(10, 1, strata = "site"))
  expect_refused(drive(stratified, sum), "argument", "strata")
})

test_that("with no path, an interrupt leaves the trial in a temporary file", {
  source <- new_source(6, rlang::interrupt)
  note <- expect_message(
    tryCatch(gai_drive(start(), source$measure), interrupt = identity),
    class = "goodarm_message_kept"
  )
  expect_same_trial(
    gai_drive(readRDS(note$path), source$measure),
    gai_drive(start(), new_source()$measure)
  )
})

test_that("progress counts the outcomes and the labels", {
  withr::local_options(goodarm.progress = TRUE, cli.progress_show_after = 0)
  slow <- function(arm) is.null(Sys.sleep(0.11))
  shown <- capture_messages(gai_drive(start(), slow, max_n = 4))
  expect_match(shown, "outcomes?: 0 good, 0 bad, 4 undecided", all = FALSE)
})

skip_if_not_installed("jsonlite")

test_that("the same call resumes after an error or an interrupt", {
  design <- portfolio(batch = 5)
  for (fail in list(function() stop("No credit"), rlang::interrupt)) {
    path <- local_trial_path()
    source <- new_source(13, fail)
    call <- function() {
      gai_drive(start(design, NULL), source$measure, path = path)
    }
    expect_message(
      tryCatch(call(), goodarm_error_callback = identity, interrupt = identity),
      "Repeat", class = "goodarm_message_kept"
    )
    expect_identical(sum(!is_pending(gai_load(path))), 12L)
    expect_message(trial <- call(), "12 outcomes")
    whole <- gai_drive(start(design, trial$seed), new_source()$measure)
    expect_same_trial(trial, whole)
    expect_same_trial(suppressMessages(call()), gai_load(path))
    expect_equal(sum(source$calls), count_rows(trial))
    expect_identical(files_beside(path), "trial.json")
  }
})

test_that("a file of another trial is refused, and a later state goes on", {
  path <- local_trial_path()
  measure <- new_source()$measure
  trial <- gai_drive(start(), measure, path = path, max_n = 5)
  refused <- function(trial, pattern) {
    expect_refused(drive(trial, measure, path = path), "conflict", pattern)
  }
  refused(start(portfolio(0.6)), "threshold")
  refused(gai_trial(portfolio(), rev(names(rates))), "arms")
  refused(gai_assign(start(seed = 2)), "different")
  expect_same_trial(gai_load(path), trial)
  later <- gai_drive(gai_pause(trial, "d"), measure, path = path, max_n = 9)
  expect_identical(is_paused(gai_load(path)), is_paused(later))
  writeLines("notes", path)
  expect_refused(drive(start(), measure, path = path), "file")
})

# The files as a process would leave them, if killed at the 13th call.
local_killed_run <- function(design, env = parent.frame()) {
  path <- local_trial_path(env)
  running <- local_trial_path()
  source <- new_source(13, function() {
    file.copy(c(running, journal_path(running)), dirname(path))
    stop("Killed")
  })
  try(drive(start(design), source$measure, path = running), silent = TRUE)
  list(path = path, journal = journal_path(path), measure = source$measure)
}

test_that("a journal is taken in, though it ends in the middle of a line", {
  for (design in list(portfolio(), portfolio(0, control = "c", batch = 5))) {
    whole <- gai_drive(start(design), new_source()$measure, max_n = 30)
    run <- local_killed_run(design)
    expect_warning(gai_load(run$path), class = "goodarm_warning_journal")
    lines <- readLines(run$journal)
    text <- paste0(paste0(lines, "\r\n", collapse = ""), "13,1,0.")
    writeBin(c(charToRaw(text), raw(9)), run$journal)
    taken <- drive(start(design), stop, path = run$path, max_n = 0)
    expect_identical(sum(!is_pending(taken)), 12L)
    # As if it were killed between the save and the journal's deletion.
    writeLines(lines, run$journal)
    trial <- drive(start(design), run$measure, path = run$path, max_n = 30)
    expect_same_trial(trial, whole)
  }
})

test_that("the first format of journal is read", {
  path <- local_trial_path()
  trial <- gai_assign(start(), arm = c("b", "a"))
  gai_save(trial, path)
  writeLines(con = journal_path(path), c(
    "goodarm journal 1, seed 1", "row,arm,outcome,recorded_at", "2,2,NA,2",
    "1,3,0.10000000000000001,2"
  ))
  log <- gai_log(drive(trial, stop, path = path, max_n = 0))
  expect_identical(log$outcome, c(0.1, NA))
  expect_identical(log$status, c("recorded", "lost"))
})

test_that("a damaged journal is refused by its line, and left as it is", {
  run <- local_killed_run(portfolio())
  lines <- readLines(run$journal)
  refused <- function(damaged, line) {
    writeLines(damaged, run$journal, useBytes = TRUE)
    expect_refused(
      drive(start(), stop, path = run$path), "file", paste0("Line ", line, " ")
    )
    expect_identical(readLines(run$journal), damaged)
  }
  for (line in c(
    "", "\xff", "3,1,1", "3,9,1,3", "3,1,7,3", "3,1,e,3", "0,1,1,3", "3,1,1,2",
    "3,1,1,999999999", lines[[4]]
  )) {
    refused(replace(lines, 5, line), 5)
  }
  refused(lines[-5], 5)
  refused(character(), 1)
  refused(sub("journal 1", "journal 2", lines), 1)
  refused(sub("seed 1", "seed 2", lines), 1)
  unlink(run$path)
  expect_refused(drive(start(), stop, path = run$path), "file", "gone")
})

test_that("a killed process loses no outcome that was returned", {
  skip_unless_long()
  skip_unless_installed_copy()
  path <- local_trial_path()
  receipts <- withr::local_tempfile(lines = character())
  trial <- start(portfolio(0.5, 1e-12, policy = policy_thompson()))
  screen <- function(trial, path, receipts) {
    goodarm::gai_drive(trial, path = path, function(arm) {
      outcome <- stats::runif(1)
      cat(sprintf("%s %.17g\n", arm, outcome), file = receipts, append = TRUE)
      outcome
    })
  }
  for (kill in 1:3) {
    writeLines(character(), receipts)
    before <- count_rows(trial)
    process <- callr::r_bg(screen, list(start(trial$design), path, receipts))
    while (process$is_alive() && file.size(receipts) < 20000) Sys.sleep(0.01)
    expect_true(process$kill())
    paid <- readLines(receipts, warn = FALSE)
    trial <- drive(trial, stop, path = path, max_n = 0)
    log <- gai_log(trial)
    kept <- sprintf("%s %.17g", log$arm, log$outcome)[log$id > before]
    # The last may have been paid for, and not yet returned.
    expect_true((length(paid) - length(kept)) %in% 0:1)
    expect_identical(kept, paid[seq_along(kept)])
  }
})

test_that("a batch runs on a future plan's workers, and outlives a failure", {
  skip_unless_long()
  skip_unless_installed_copy()
  skip_if_not_installed("future")
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  visits <- withr::local_tempdir()
  rlang::local_bindings(
    goodarm_visits = visits, goodarm_fails = "b", .env = globalenv()
  )
  measure <- eval(envir = globalenv(), quote(function(arm) {
    if (arm == goodarm_fails) stop("No credit")
    file.create(tempfile(paste0(Sys.getpid(), "-"), goodarm_visits))
    c(c = 0, a = 0.25, b = 0.75, d = 1)[[arm]]
  }))
  trial <- start(portfolio(batch = 8))
  error <- expect_refused(drive(trial, measure), "callback", "No credit")
  expect_length(dir(visits), sum(!is_pending(error$trial)))
  rlang::local_bindings(goodarm_fails = "none", .env = globalenv())
  driven <- gai_drive(error$trial, measure, max_n = 16)
  expect_length(dir(visits), 16)
  expect_false(Sys.getpid() %in% sub("-.*", "", dir(visits)))
  expect_same_trial(driven, by_hand(trial, 16, measure))
})
