# Looks after 8, 16 and 24 of each arm. The first `recorded` of `n` are known.
running_trial <- function(n, recorded = n, ..., sites = NULL) {
  design <- relabel_design(
    24, 3, ..., target = 1, lost = "drop", binding = FALSE
  )
  data <- if (!is.null(sites)) data.frame(site = sites)
  trial <- gai_assign(gai_trial(design, c("c", "a"), seed = 4), n, data = data)
  id <- seq_len(recorded)
  gai_record(trial, id, 0.7 * (gai_log(trial)$arm[id] == "a") + sin(id))
}

blindness <- function(trial) {
  changes <- gai_log(trial, type = "changes")
  changes$blind[changes$action %in% c("pause", "close")]
}

choices <- list(
  pause = function(trial, ...) gai_pause(trial, "a", ...), close = gai_close
)

test_that("a choice between looks stands, but is marked unless it is blind", {
  trial <- running_trial(27)
  for (choose in choices) {
    expect_warning(
      seen <- choose(trial), "11 recorded outcomes",
      class = "goodarm_warning_blind"
    )
    blind <- expect_no_warning(choose(trial, blind = TRUE))
    expect_identical(gai_labels(seen), gai_labels(blind))
    expect_false(summary(seen)$open[[2]])
    expect_false(blindness(through_file(seen)))
    expect_true(blindness(through_file(blind)))
    expect_true(all(is.na(gai_log(blind, type = "changes")$old)))
    expect_refused(choose(trial, blind = NA), "argument", "blind")
  }
})

test_that("a choice that could see only what the looks used needs no word", {
  for (choose in choices) {
    trial <- expect_no_warning(choose(running_trial(27, 16)))
    expect_identical(blindness(trial), NA)
  }
})

test_that("a site's unfinished block is still unused after a later look", {
  sites <- rep(c("x", "y"), c(1, 16))
  trial <- running_trial(17, strata = "site", sites = sites)
  expect_equal(count_looks(trial), 1)
  expect_warning(gai_pause(trial, "a"), "1 recorded outcome has")
})

test_that("after enrolment, a closing matters only if it passes over a look", {
  trial <- running_trial(48, 20)
  expect_warning(gai_close(trial), class = "goodarm_warning_blind")
  expect_no_warning(gai_pause(trial, "a"))
  trial <- running_trial(48, 40)
  expect_equal(labels_of(trial)[["a"]], "undecided")
  expect_no_warning(gai_close(trial))
})

test_that("rules that bet must not see only the blocks that are cut short", {
  after <- function(n, ...) {
    trial <- gai_trial(conduct_design(repeats = 2, ...), c("c", "a"), seed = 1)
    gai_record(gai_assign(trial, n), seq_len(n), seq_len(n) %% 2)
  }
  expect_no_warning(gai_close(after(8)))
  expect_warning(gai_close(after(9)), class = "goodarm_warning_blind")
  expect_no_warning(gai_pause(after(9), "a"))
  expect_warning(
    gai_pause(after(9, lost = "drop"), "a"), class = "goodarm_warning_blind"
  )
  design <- gai_design(0.5, policy = policy_blocks())
  alone <- gai_assign(gai_trial(design, 3, seed = 1), 4)
  expect_no_warning(gai_close(gai_record(alone, 1:4, c(1, 0, 1, 1))))
})
