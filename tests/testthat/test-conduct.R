test_that("simulation, live trial, replay and file agree for each option", {
  skip_if_not_installed("jsonlite")
  phase_two <- function(...) {
    gai_design(0.2, target = 0.6, max_per_arm = 16, dropout = 0.3, ...)
  }
  cases <- list(
    list(conduct_design(lost = "drop", dropout = 0.2)),
    list(conduct_design(dropout = 0.1, rule = rule_portfolio())),
    list(conduct_design(ratio = c(c = 3, b = 2), max_per_arm = 11)),
    list(conduct_design(strata = "site", lost = "drop", dropout = 0.2)),
    list(conduct_design(spare_arms = 2), c(b = 10)),
    list(conduct_design(spare_arms = 1, batch = 4, delay = 3), c(b = 1000)),
    list(phase_two(lost = "drop", rule = rule_optimal())),
    list(phase_two(lost = "drop", rule = rule_optimal(), delay = 5)),
    list(phase_two(lost = "drop", rule = rule_deadline())),
    list(phase_two(spare_arms = 1, error = "fdr"), c(b = 7))
  )
  instance <- instance_bernoulli(c(c = 0.2, a = 0.35, b = 0.8))
  for (case in cases) {
    joins <- unlist(case[-1])
    sims <- gai_simulate(case[[1]], instance, 1, seed = 3, joins = joins)
    run <- gai_run(case[[1]], instance, seed = 3, joins = joins)
    shared <- c("arm", "label", "time", "mean")
    expect_equal(gai_labels(run)[shared], gai_labels(sims)[shared])
    live <- repeat_live(run, joins)
    expect_identical(gai_log(live)$arm, gai_log(run)$arm)
    expect_true(glance(live)$finished)
    for (copy in list(run, without_shortcut(live), through_file(live))) {
      expect_equal(tidy(copy, conf.int = TRUE), tidy(live, conf.int = TRUE))
    }
  }
})

# Lost outcomes ----------------------------------------------------------------

test_that("with no control, dropping an outcome is never having had it", {
  outcomes <- c(1, NA, 1, 0, NA, 1, 1)
  fill <- function(outcomes, ...) {
    trial <- gai_trial(gai_design(0.4, ...), "a", seed = 1)
    record_pending(gai_assign(trial, length(outcomes)), function(log) outcomes)
  }
  expect_identical(
    tidy(fill(outcomes, lost = "drop"), conf.int = TRUE),
    tidy(fill(outcomes[!is.na(outcomes)]), conf.int = TRUE)
  )
})

test_that("a lost participant counts towards the cap, unless replaced", {
  start <- function(rule) {
    design <- gai_design(
      0.2, 0.1, target = 0.6, max_per_arm = 10, lost = "drop", rule = rule
    )
    gai_assign(gai_trial(design, "a", seed = 1), 10)
  }
  write_off <- function(x) gai_record(x, 1:2, c(NA, NA), missing = "drop")
  expect_error(
    gai_assign(write_off(start(rule_deadline()))), "is finished",
    class = "goodarm_error_finished"
  )
  full <- start(rule_optimal())
  expect_error(gai_assign(full), "its place is given again")
  expect_warning(more <- gai_assign(write_off(full), 3), "Only 2 of 3")
  more <- gai_record(more, 3:12, c(0, 1, 0, 0, 1, 0, 0, 1, 0, 1))
  expect_false(gai_labels(more)$label == "undecided")
})

test_that("simulations lose their share, and leave the other outcomes alone", {
  run <- function(...) {
    design <- gai_design(0.5, 1e-9, max_n = 4000, lost = "drop", ...)
    gai_log(gai_run(design, instance_bernoulli(0.5), seed = 1))$outcome
  }
  some <- run(dropout = 0.25)
  expect_near(mean(is.na(some)), 0.25, 4 * sqrt(0.25 * 0.75 / 4000))
  expect_identical(some[!is.na(some)], run()[!is.na(some)])
})

test_that("what a lost outcome counts as is fixed by the design", {
  start <- function(...) {
    gai_assign(gai_trial(conduct_design(...), c("c", "a"), seed = 1), 4)
  }
  expect_error(
    gai_record(start(), 1, NA, missing = "drop"),
    class = "goodarm_error_guarantee"
  )
  expect_error(
    gai_record(start(lost = "drop"), 1, NA, missing = "worst_case"),
    class = "goodarm_error_guarantee"
  )
  expect_warning(
    once <- gai_record(start(dropout = 0.1), 1, NA, missing = "worst_case"),
    "Losing 10% of the outcomes would cancel about 40%"
  )
  expect_no_warning(gai_record(once, 2, NA, missing = "worst_case"))
  expect_no_warning(gai_record(start(lost = "drop"), 1, NA, missing = "drop"))
})

test_that("a label survives the worst case only if the losses can't undo it", {
  design <- gai_design(0.5, lost = "drop", policy = policy_uniform())
  trial <- gai_assign(
    gai_trial(design, c("whole", "holed", "open"), seed = 1),
    arm = rep(c("whole", "holed", "open"), c(20, 40, 2))
  )
  trial <- record_pending(trial, function(log) {
    ifelse(log$arm == "holed" & log$id %% 2 == 0, NA, 1)
  })
  expect_identical(survives_worst_case(trial), c(TRUE, FALSE, NA))
})

# Ratios -----------------------------------------------------------------------

test_that("blocks and splits keep the ratio, and the caps", {
  design <- conduct_design(ratio = c(c = 3, a = 2), max_per_arm = 21)
  start <- gai_trial(design, c("c", "a", "b"), seed = 1)
  log <- gai_log(assign_up_to(start, 200))
  counts <- table(log$period, log$arm)
  expect_identical(colSums(counts), c(a = 21, b = 21, c = 63))
  expect_true(all(counts[, "c"] == 3 * counts[, "b"]))
  expect_identical(counts[1:4, "a"], 2L * counts[1:4, "b"])
  expect_identical(gai_split(start, 60)$n, c(30, 20, 10))
  expect_identical(gai_split(start, 1000)$n, c(63, 21, 21))
})

test_that("a period's factor is the geometric mean over its pieces", {
  own <- c(0.9, 0.7)
  control <- c(0.1, 0.6, 0.6, 0.3, 0)
  first <- data.frame(arm = c("a", "c"), outcome = c(0.7, 0.5), day = 1)
  second <- data.frame(
    arm = rep(c("a", "c"), c(2, 5)), outcome = c(own, control), day = 2
  )
  design <- gai_design(0, control = "c", policy = policy_blocks(1, c(c = 2)))
  trial <- gai_analyze(
    design, rbind(first, second), period = "day", accept = suspicion_kinds
  )
  # The plug-in's bet after a score of 0.6, raised as the pieces vary less.
  stake <- (0.1 / 2) / 0.25 * (2 * 5 / 7)
  piece <- function(size) {
    scores <- (outer(own, colMeans(utils::combn(control, size)), "-") + 1) / 2
    mean(log(1 + stake * (scores - 0.5)))
  }
  expect_equal(gai_labels(trial)$log_e_good[[1]], piece(2) + piece(3))
})

test_that("rows, weights and counts give the same pieces", {
  design <- gai_design(
    0, control = "c", rule = rule_portfolio(),
    policy = policy_blocks(ratio = c(c = 9))
  )
  analyze <- function(data, ...) {
    data$day <- 1
    trial <- gai_analyze(
      design, data, ..., period = "day", accept = suspicion_kinds
    )
    tidy(trial, conf.int = TRUE)[c("log_e_good", "at_least", "conf.low")]
  }
  expand <- function(table) table[rep(seq_len(nrow(table)), table$people), ]
  binary <- data.frame(
    arm = c("a", "a", "c", "c"), outcome = 1:0, people = c(16, 84, 95, 830)
  )
  counts <- data.frame(arm = c("a", "c"), s = c(16, 95), n = c(100, 925))
  expected <- analyze(counts, successes = "s", n = "n")
  expect_equal(analyze(binary, weights = "people"), expected)
  expect_equal(analyze(expand(binary)), expected)
  # Too many values to list every piece.
  graded <- data.frame(
    arm = rep(c("a", "c"), each = 20), outcome = c(1:20, 0:19) / 20,
    people = rep(c(5, 46), each = 20)
  )
  expect_equal(analyze(graded, weights = "people"), analyze(expand(graded)))
})

test_that("a ratio must name arms", {
  expect_error(policy_blocks(ratio = c(1, 2)), "named by arm")
  expect_error(policy_blocks(ratio = c(a = 1.5)), "whole numbers")
  expect_error(
    gai_trial(conduct_design(ratio = c(C = 2)), c("c", "a")), "must name arms"
  )
})

# Strata -----------------------------------------------------------------------

stratified <- function(sites, ..., arms = c("c", "a")) {
  trial <- gai_trial(conduct_design(strata = "site", ...), arms, seed = 1)
  gai_assign(trial, data = data.frame(site = sites))
}

test_that("each stratum has its own blocks, however the calls are cut", {
  sites <- rep(c("north", "south", "north", "west"), 12)
  trial <- stratified(sites, repeats = 2)
  log <- gai_log(trial)
  expect_identical(log$site, sites)
  expect_true(all(table(log$period, log$arm) == 2))
  expect_true(all(rowSums(table(log$period, log$site) > 0) == 1))
  stepwise <- stratified(factor(sites)[1], repeats = 2)
  for (site in sites[-1]) {
    stepwise <- gai_assign(stepwise, data = data.frame(site = site))
  }
  expect_identical(gai_log(stepwise), log)
})

test_that("blocks are weighed as they finish, and the rest at the close", {
  trial <- stratified(c("slow", rep("fast", 4), "slow", "slow"), repeats = 2)
  trial <- record_pending(trial, function(log) as.double(log$arm == "a"))
  expect_identical(replay(trial)$arms$weighed[[2]], 2)
  closed <- gai_close(trial, reason = "Funding", blind = TRUE)
  expect_identical(replay(closed)$arms$weighed[[2]], 3)
  expect_error(gai_assign(closed, data = data.frame(site = "slow")), "closed")
  expect_warning(gai_close(closed), "already closed")
})

test_that("open blocks hold their places under the caps", {
  trial <- stratified(c("x", "y", rep("x", 3)), repeats = 2, max_per_arm = 4)
  trial <- gai_assign(trial, data = data.frame(site = rep("y", 3)))
  expect_identical(c(table(gai_log(trial)$arm)), c(a = 4L, c = 4L))
  expect_true(glance(trial)$finished)
})

test_that("a missing, misspelt or new stratum assigns nobody", {
  trial <- stratified(c("Leeds", "York"))
  assign <- function(site, ...) {
    gai_assign(trial, data = data.frame(site = c("York", site)), ...)
  }
  expect_error(assign(NA), "row 2 is missing", class = "goodarm_error_data")
  expect_warning(assign("leeds ", new_strata = TRUE), "taken as one")
  expect_error(assign("Leds"), "nearest so far is \"Leeds\"")
  expect_identical(gai_log(assign("Hull", new_strata = TRUE))$site[[4]], "Hull")
  expect_error(gai_assign(trial), "must be a data frame")
  expect_error(gai_assign(trial, data = data.frame(town = 1)), "named site")
  expect_error(gai_assign(trial, 2, data = data.frame(site = "York")), "a row")
  plain <- gai_trial(conduct_design(), c("c", "a"))
  expect_error(gai_assign(plain, data = data.frame(site = 1)), "no use for it")
})

test_that("a stratified trial's past stays put, through files and changes", {
  skip_if_not_installed("jsonlite")
  withr::local_seed(1)
  sites <- c("Inf", "a \"b\"", "\u00e9", "7")
  means <- c(c = 0.3, a = 0.95, b = 0.5, late = 0.6)
  for (rule in list(rule_deadline(), rule_portfolio())) {
    trial <- stratified(
      factor(sites), arms = c("c", "a", "b"), rule = rule, spare_arms = 1,
      lost = "drop", ratio = c(c = 2), max_per_arm = 60
    )
    path <- withr::local_tempfile(fileext = ".json")
    for (step in 1:16) {
      before <- gai_labels(trial)
      trial <- switch(as.character(step),
        "4" = suppressWarnings(gai_pause(trial, "b")),
        "6" = gai_resume(trial, "b"),
        "8" = gai_add_arm(trial, "late"),
        gai_assign(trial, data = data.frame(site = sample(sites, 11, TRUE)))
      )
      trial <- record_pending(trial, function(log) {
        outcome <- stats::rbinom(nrow(log), 1, means[log$arm])
        replace(outcome, log$id %% 9 == 0, NA)
      })
      labelled <- which(!is.na(before$time))
      kept <- c("label", "time", "log_e_good")
      expect_equal(gai_labels(trial)[labelled, kept], before[labelled, kept])
      gai_save(trial, path)
      expect_identical(gai_labels(gai_load(path)), gai_labels(trial))
    }
    expect_identical(gai_load(path)$pages, trial$pages)
    expect_identical(as.character(gai_labels(trial)$label[[2]]), "good")
  }
})

test_that("strata need a control and permuted blocks", {
  expect_error(
    gai_design(0.5, strata = "site", policy = policy_blocks()),
    class = "goodarm_error_guarantee"
  )
  expect_error(gai_design(0, control = "c", strata = "site"), "policy_blocks")
  expect_error(conduct_design(strata = c("site", "site")), "distinct names")
})

# Late arms --------------------------------------------------------------------

test_that("spare places share delta from the start", {
  fill <- function(arms, ...) {
    trial <- gai_trial(gai_design(0.5, ...), arms, seed = 1)
    trial <- gai_assign(trial, 5, arm = "a")
    gai_labels(gai_record(trial, 1:5, rep(1, 5)))[1, ]
  }
  expect_identical(fill("a", spare_arms = 2), fill(c("a", "b", "c")))
})

test_that("a late arm meets only the controls of its own blocks", {
  design <- conduct_design(spare_arms = 1, rule = rule_portfolio(), repeats = 1)
  finish <- function(early_control) {
    trial <- gai_assign(gai_trial(design, c("c", "a"), seed = 1), 10)
    trial <- record_pending(trial, function(log) rep(early_control, 10))
    trial <- gai_assign(gai_add_arm(trial, "b"), 9)
    trial <- record_pending(trial, function(log) as.double(log$arm == "b"))
    tidy(trial, conf.int = TRUE)[3, ]
  }
  expect_identical(finish(0), finish(1))
  expect_identical(finish(0)$difference, 1)
})

test_that("an arm needs a spare place, a new name and a trial that can go on", {
  start <- function(...) gai_trial(conduct_design(...), c("c", "a"), seed = 1)
  expect_error(gai_add_arm(start(), "b"), class = "goodarm_error_guarantee")
  spare <- start(spare_arms = 1)
  expect_error(gai_add_arm(gai_add_arm(spare, "b"), "d"), "no spare places")
  expect_error(gai_add_arm(spare, "A"), "already has")
  expect_error(gai_add_arm(gai_close(spare), "b"), "closed")
  expect_error(
    gai_add_arm(gai_assign(start(spare_arms = 1, max_n = 4), 4), "b"), "limit"
  )
  expect_error(
    conduct_design(spare_arms = 1, max_per_arm = c(a = 9, b = 8)), "by arm"
  )
  three <- instance_bernoulli(c(c = 0.5, a = 0.5, b = 0.5))
  expect_error(gai_run(conduct_design(), three, joins = c(b = 5)), "spare_arms")
  expect_error(gai_run(spare$design, three, joins = c(c = 5)), "nor a control")
})

# Pauses and seeds -------------------------------------------------------------

test_that("a pause gives the control no more places than were planned", {
  design <- conduct_design(max_per_arm = 60, repeats = 1)
  trial <- gai_trial(design, c("c", "a", "b"), seed = 1)
  trial <- gai_assign(gai_pause(gai_assign(trial, 30), "a"), 60)
  expect_warning(
    trial <- gai_resume(trial, "a"), "at most 20 of its 50 free places"
  )
  counts <- table(gai_log(assign_up_to(trial, 200))$arm)
  expect_identical(c(counts), c(a = 30L, b = 60L, c = 60L))
})

test_that("gai_resume() says when it does nothing", {
  design <- gai_design(0.2, 0.1, target = 0.6, max_per_arm = 12)
  trial <- gai_trial(design, c("a", "b"), seed = 1)
  expect_warning(gai_resume(trial, "a"), "not paused")
  trial <- gai_pause(gai_assign(trial, 12, arm = "a"), c("a", "b"))
  expect_warning(gai_resume(trial, "a"), "reached its cap")
  expect_warning(gai_resume(gai_close(trial), "b"), "finished")
  expect_no_warning(gai_resume(trial, "b"))
  design$rule <- rule_optimal()
  trial <- gai_assign(gai_trial(design, "a", seed = 1), 12)
  expect_error(
    gai_resume(gai_record(trial, 1:12, rep(0, 12)), "a"), "binding",
    class = "goodarm_error_guarantee"
  )
})

test_that("a pause warns if an open stratum's outcomes may have prompted it", {
  trial <- stratified(c("x", "y"), repeats = 2)
  paused <- expect_no_warning(gai_pause(trial, "a"))
  forfeited <- sum(gai_log(paused, type = "changes")$new, na.rm = TRUE)
  expect_identical(forfeited + sum(gai_log(trial)$arm == "a"), 4)
  expect_warning(
    gai_pause(gai_record(trial, 1, 1), "a"), class = "goodarm_warning_pause"
  )
})

test_that("a secret seed owes nothing to R's generator, and leaves it alone", {
  draw <- function() {
    withr::local_seed(123)
    seed <- gai_trial(gai_design(0.5), 2, seed = "secret")$seed
    c(seed, stats::runif(1))
  }
  draws <- replicate(20, draw())
  expect_identical(anyDuplicated(draws[1, ]), 0L)
  expect_gte(min(draws[1, ]), least_secret_seed)
  expect_gt(diff(range(draws[1, ])), 2^48)
  expect_identical(unique(draws[2, ]), withr::with_seed(123, stats::runif(1)))
  expect_error(gai_trial(gai_design(0.5), 2, seed = "Secret"), "secret")
})

test_that("imported data's default seed warns at the first assignment", {
  data <- data.frame(arm = c("a", "b"), outcome = 1:0)
  analyze <- function(...) gai_analyze(gai_design(0.5), data, ...)
  expect_warning(trial <- gai_assign(analyze()), class = "goodarm_warning_seed")
  expect_no_warning(gai_assign(trial))
  expect_no_warning(gai_assign(analyze(seed = "secret")))
})

test_that("a likely typo among the first strata draws a warning", {
  design <- gai_design(
    0, control = "c", strata = "site", policy = policy_blocks()
  )
  assign <- function(site) {
    trial <- gai_trial(design, c("c", "a"), seed = 1)
    gai_assign(trial, data = data.frame(site))
  }
  site <- c("Leeds", "York", "Leeds", "Ledes")
  expect_warning(assign(site), "Ledes", class = "goodarm_warning_spelling")
  expect_no_warning(assign(site[1:3]))
  expect_no_warning(assign(factor(site)))
})
