test_that("a trial fed a run's outcomes makes that run", {
  designs <- list(
    gai_design(0.5), portfolio(policy = policy_thompson(), min_prob = 0.1),
    portfolio(batch = 6, delay = 4), portfolio(restart = TRUE, delay = 2),
    portfolio(error = "fdr", max_n = 61, batch = 5),
    portfolio(policy = policy_chaser())
  )
  arms <- instance_beta(c(0.2, 0.7, 0.8), 0.2)
  for (design in designs) {
    run <- gai_run(design, arms, seed = 8)
    trial <- gai_trial(design, run$arms, seed = 8)
    outcomes <- gai_log(run)$outcome
    for (id in seq_along(outcomes)) {
      trial <- gai_record(gai_assign(trial), id, outcomes[[id]])
    }
    expect_identical(gai_log(trial), gai_log(run))
    expect_identical(gai_labels(trial), gai_labels(run))
    expect_refused(gai_assign(trial), "finished")
  }
})

test_that("evidence waits at the first pending outcome", {
  trial <- gai_assign(gai_trial(portfolio(), "a"), 20)
  trial <- gai_record(trial, 2:20, rep(1, 19))
  expect_equal(gai_labels(trial)$log_e_good, 0)
  expect_output(
    print(trial), "waits for id 1, which holds up 19 recorded outcomes"
  )
  expect_equal(as.character(gai_labels(gai_record(trial, 1, 0))$label), "good")
})

test_that("recorded outcomes wait for the design's review", {
  trial <- gai_assign(gai_trial(portfolio(batch = 30), "a"), 20)
  trial <- gai_record(trial, 1:20, rep(1, 20))
  expect_output(print(trial), "Held for a later review: 20 recorded outcomes")
  expect_equal(gai_labels(gai_assign(trial, 10))$time, 30)
  expect_warning(gai_assign(trial, 11), class = "goodarm_warning_finished")
})

test_that("recording again changes nothing, and a conflict is an error", {
  trial <- gai_assign(gai_trial(portfolio(), 2, seed = 1), 4)
  once <- gai_assign(gai_record(trial, 1:4, c(1 / 3, 0, NA, NA)))
  expect_identical(
    gai_record(once, c("2", "1", "1"), c(0, 1 / 3, 0.333333333333333)), once
  )
  expect_identical(gai_record(once, 1:2, c(NA, NA)), once)
  expect_identical(gai_record(once, integer(), numeric()), once)
  expect_refused(gai_record(once, 3:2, c(1, 1)), "conflict", "gai_amend")
  expect_refused(gai_record(once, c(3, 3), 0:1), "conflict")
  expect_refused(gai_record(once, 1, NA, missing = "worst_case"), "conflict")
  expect_equal(gai_pending(once)$id, 3:5)
})

test_that("ids stay as they were given", {
  trial <- gai_assign(gai_trial(portfolio(), 2), id = c(7, 100000))
  trial <- gai_assign(trial, id = factor("007"))
  trial <- gai_record(gai_assign(trial, id = 1e10), c(1e5, 1e10), 0:1)
  expect_equal(gai_pending(trial)$id, c("7", "007"))
  expect_refused(gai_assign(trial, id = 7), "data", "already assigned")
  expect_refused(
    gai_record(gai_assign(gai_trial(portfolio(), 2)), "01", 1), "data"
  )
})

test_that("a log that spans pages behaves as one", {
  outcome <- withr::with_seed(1, runif(2 * page_rows + 1))
  start <- gai_trial(portfolio(delta = 1e-12), 2, seed = 1)
  trial <- Reduce(gai_assign, c(page_rows - 1, 1, 1, page_rows), start)
  expect_identical(trial, gai_assign(start, length(outcome)))
  edges <- c(2, 1, 1) * page_rows + c(1, 0, 1)
  for (id in c(as.list(edges), list(rev(seq_along(outcome))))) {
    trial <- gai_record(trial, id, outcome[id])
  }
  trial <- gai_amend(gai_assign(trial, id = "x"), "8192", 1, "Checked")
  log <- gai_log(trial)
  expect_identical(log$id, c(as.character(seq_along(outcome)), "x"))
  expect_identical(log$outcome, c(replace(outcome, 8192, 1), NA))
  replayed <- gai_analyze(
    trial$design, log, missing = "pending", arms = trial$arms
  )
  expect_identical(gai_labels(replayed), gai_labels(trial))
})

test_that("an amendment keeps the old value, and warns if a label changes", {
  trial <- gai_analyze(
    portfolio(), data.frame(arm = "{a}", outcome = rep(1, 8))
  )
  expect_true(glance(trial)$finished)
  expect_warning(
    amended <- gai_amend(trial, 2, 0, "Misread"),
    "\"\\{a\\}\" was good and is now undecided"
  )
  expect_equal(
    gai_log(amended, type = "changes"),
    data.frame(
      time = 8, action = "amend", arm = "{a}", id = 2, old = 1, new = 0,
      reason = "Misread", blind = NA
    )
  )
  expect_equal(
    gai_log(assign_up_to(amended, 1))$status[c(1, 2, 9)],
    c("recorded", "amended", "pending")
  )
  expect_identical(gai_amend(amended, 2, 0, "Again"), amended)
})

test_that("a paused arm is never assigned, and keeps its evidence", {
  for (policy in list(policy_moss(), policy_thompson(), policy_chaser())) {
    trial <- gai_trial(
      portfolio(policy = policy, min_prob = 0.2), c("a", "b", "c"), seed = 1
    )
    trial <- gai_record(gai_assign(trial, 9), 1:9, rep(1:0, c(6, 3)))
    paused <- gai_assign(gai_pause(trial, "b"), 100)
    expect_setequal(gai_pending(paused)$arm, c("a", "c"))
    expect_identical(gai_labels(paused), gai_labels(trial))
    expect_true(
      "b" %in% gai_pending(gai_assign(gai_resume(paused, "b"), 100))$arm
    )
  }
})

test_that("a finished trial still takes its pending outcomes", {
  trial <- gai_assign(gai_trial(portfolio(max_n = 12, delay = 50), "a"), 12)
  expect_refused(gai_assign(trial), "finished", "12 assignments")
  expect_equal(gai_labels(gai_record(trial, 1:12, rep(0, 12)))$time, 12)
})

random_call <- function(trial) {
  log <- gai_log(trial)
  some <- function(x, most) x[sample.int(length(x), min(length(x), most))]
  pending <- some(log$id[log$status == "pending"], sample(6, 1))
  known <- some(log$id[log$status != "pending"], 1)
  outcome <- function(id) {
    mean <- c(a = 0.1, b = 0.6, c = 0.9)[log$arm[id]]
    pmin(pmax(rnorm(length(id), mean, 0.3), 0), 1)
  }
  switch(sample(7, 1, prob = c(8, 10, 1, 1, 1, 2, 1)),
    gai_assign(trial, sample(5, 1)),
    gai_record(trial, pending, outcome(pending)),
    gai_record(trial, some(pending, 1), NA, missing = "worst_case"),
    gai_amend(trial, known, outcome(known), "Checked"),
    gai_pause(trial, some(trial$arms, 1)),
    gai_resume(trial, some(trial$arms, 2)),
    gai_record(trial, c(pending, known), outcome(c(pending, known)))
  )
}

# The log evidence for "good" that an arm's rows give, up to its first pending
# one or the first to bring a label.
evidence_by_hand <- function(log, design) {
  log <- log[cumsum(log$status == "pending") == 0, ]
  path <- function(lost) {
    x <- replace(log$outcome, log$status == "lost", lost)
    e_process(x, design$threshold, rule = design$rule)
  }
  good <- c(0, path(0)$log_e_good)
  crossed <- pmax(good, c(0, path(1)$log_e_bad)) >= log(3 / design$delta)
  good[[match(TRUE, crossed, nomatch = length(good))]]
}

# Returns the trial that the calls leave.
expect_random_calls_replay <- function(design, steps) {
  trial <- gai_trial(design, c("a", "b", "c"))
  path <- withr::local_tempfile()
  for (step in seq_len(steps)) {
    trial <- tryCatch(
      suppressWarnings(random_call(trial)),
      goodarm_error = function(error) trial
    )
    testthat::expect_identical(
      replay(trial), replay(replace(trial, "checkpoint", list(raw())))
    )
    if (step %% 15 == 0) {
      gai_save(trial, path)
      testthat::expect_identical(gai_load(path), trial)
    }
  }
  trial
}

test_that("a short random sequence of calls agrees with a replay", {
  skip_if_not_installed("jsonlite")
  withr::local_seed(1)
  expect_random_calls_replay(portfolio(batch = 4, delay = 3), steps = 30)
})

test_that("random sequences of calls agree with a replay of the log", {
  skip_unless_long()
  skip_if_not_installed("jsonlite")
  withr::local_seed(1)
  designs <- list(
    portfolio(),
    gai_design(0.5, rule = rule_plugin(sides = 1), policy = policy_thompson()),
    portfolio(batch = 4, delay = 3, min_prob = 0.1), portfolio(error = "fdr"),
    portfolio(restart = TRUE, n_good = 2), portfolio(max_n = 40, margin = 0.1),
    portfolio(0, control = "a", delay = 2),
    portfolio(0, control = "b", policy = policy_blocks(), max_per_arm = 15),
    portfolio(policy = policy_blocks(), target = 0.9)
  )
  for (i in seq_along(designs)) {
    trial <- expect_random_calls_replay(designs[[i]], steps = 120)
    expect_gt(glance(trial)$assigned, 20)
    if (i <= 2) {
      log <- gai_log(trial)
      by_hand <- sapply(split(log, log$arm), evidence_by_hand, designs[[i]])
      expect_equal(gai_labels(trial)$log_e_good, unname(by_hand))
    }
  }
})

test_that("a checkpoint that does not fit is ignored", {
  trial <- busy_trial()
  labels <- gai_labels(trial)
  for (at in seq(1, length(trial$checkpoint), by = 97)) {
    broken <- trial
    broken$checkpoint[[at]] <- !broken$checkpoint[[at]]
    expect_identical(gai_labels(broken), labels)
  }
  for (edit in list(
    quote(pages[[1]]$outcome[1] <- 1), quote(design$threshold <- 0.2)
  )) {
    edited <- structure(
      eval(bquote(within(unclass(trial), .(edit)))), class = "gai_trial"
    )
    afresh <- replace(edited, "checkpoint", list(raw()))
    expect_identical(gai_labels(edited), gai_labels(afresh))
    expect_false(identical(gai_labels(edited)$log_e_good, labels$log_e_good))
  }
})

test_that("trials show their log, and explain mistakes", {
  trial <- busy_trial()
  expect_snapshot(gai_log(trial))
  expect_snapshot(error = TRUE, {
    gai_record(trial, "3", 1)
    gai_record(trial, "001", 1)
    gai_record(trial, "003", 7)
    gai_record(trial, c("003", "008"), 1)
    gai_record(trial, "003", 1, arm = "placebo")
    gai_amend(trial, "003", 1, "Too soon")
    gai_amend(trial, "001", 1)
    gai_pause(trial, "Mid")
    gai_assign(gai_pause(trial, c("low", "high")))
    gai_assign(trial, n = 2e7)
    gai_trial(portfolio(), paste(1:10001))
  })
})

test_that("under FDR control, a late write-off in any arm draws a warning", {
  write_off <- function(...) {
    trial <- gai_record(gai_assign(gai_trial(portfolio(...), 2), 2), 2, 1)
    gai_record(trial, 1, NA, missing = "worst_case")
  }
  expect_silent(write_off())
  expect_warning(write_off(error = "fdr"), class = "goodarm_warning_lost")
})
