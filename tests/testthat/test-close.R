# Looks after 8, 16 and 24 of each arm.
closing_trial <- function(n) {
  design <- relabel_design(24, 3, target = 1, lost = "drop", binding = FALSE)
  gai_assign(gai_trial(design, c("c", "a"), seed = 4), n)
}

record_gain <- function(trial, id = gai_pending(trial)$id, gain = 0.9) {
  gai_record(trial, id, gain * (gai_log(trial)$arm[id] == "a") + sin(id))
}

printed <- function(x) {
  squish(paste(utils::capture.output(print(x)), collapse = " "))
}

test_that("after a closing, one last look takes all that is left", {
  for (n in c(17, 18, 20, 35)) {
    closed <- expect_no_warning(gai_close(closing_trial(n)))
    expect_equal(count_looks(record_gain(closed, 1:16)), 0)
    looks <- look_table(record_gain(closed))
    expect_equal(looks$size, sum(gai_log(closed)$arm == "a"))
    expect_equal(looks$label, as_label(1))
  }
  seen <- record_gain(closing_trial(36), 1:16)
  closed <- expect_no_warning(gai_close(seen))
  expect_true(any(nzchar(gai_table(seen)$`Conditional power`)))
  expect_false(any(nzchar(gai_table(closed)$`Conditional power`)))
  looks <- look_table(record_gain(closed))
  expect_identical(looks[1, ], look_table(seen))
  expect_equal(looks$size, c(8, 18))
})

test_that("a closing that passes over a look keeps the type I error", {
  design <- relabel_design(8, 4, target = 2, delta = 0.1, binding = FALSE)
  orders <- block_orders(c(1L, 1L, 2L, 2L))
  good <- apply(expand.grid(1:6, 1:6, 1:6), 1, function(drawn) {
    log <- new_log(1:12, unlist(orders[drawn]), rep(NA_real_, 12), sin(1:12),
      recorded_at = rep(c(4L, 12L), c(4, 8))
    )
    log$period <- rep(1:3, each = 4)
    changes <- replace(closing(12L), "new", 1)
    state <- replay(new_trial(design, c("c", "a"), 1, log, changes = changes))
    expect_lte(max(state$looks$round), 2)
    as_label(state$arms$label[[2]]) == "good"
  })
  expect_lte(mean(good), 0.1)
  expect_gt(mean(good), 0.05)
})

test_that("a last look with next to nothing new is not called futility", {
  seen <- record_gain(closing_trial(17))
  expect_warning(
    closed <- gai_close(seen, blind = TRUE), class = "goodarm_warning_closing"
  )
  expect_match(printed(closed), "next to no new outcomes")
  view <- view_trial(closed)
  expect_match(describe_conclusion(view), "^Efficacy was not shown for \"a\"")
  expect_equal(describe_endings(view), c("", "Enrolment ended"))
})

test_that("final data keep the looks that they passed, and no later ones", {
  trial <- record_gain(closing_trial(36))
  data <- gai_log(trial)[c("arm", "outcome", "period")]
  final <- function(data, ...) {
    gai_analyze(trial$design, data, period = "period", final = TRUE, ...)
  }
  expect_warning(
    thin <- final(data[1:17, ], accept = suspicion_kinds),
    class = "goodarm_warning_closing"
  )
  expect_equal(look_table(thin)$last, c(FALSE, TRUE))
  waiting <- final(
    transform(data, outcome = replace(outcome, 30, NA)), missing = "pending"
  )
  done <- gai_record(waiting, 30, data$outcome[[30]])
  expect_equal(look_table(done)$size, c(8, 18))
})

test_that("a closed count table counts its participants, not its rows", {
  counts <- data.frame(arm = c("c", "a"), successes = c(21, 33), n = c(70, 72))
  trial <- gai_analyze(rate_design(80, 1), counts, final = TRUE)
  expect_match(printed(summary(trial)), "closed after 142 participants")
})

test_that("a trial with no look says what the first awaits", {
  expect_match(printed(closing_trial(5)), "awaits at least 8 participants")
  expect_match(printed(gai_close(closing_trial(5))), "awaits the pending")
})

test_that("with no control, closing gives just the labels that are certain", {
  for (binding in c(TRUE, FALSE)) {
    design <- gai_design(
      0.2, target = 0.6, max_per_arm = 14, lost = "drop",
      rule = rule_optimal(looks = 2, binding = binding)
    )
    run <- function(outcome) {
      trial <- gai_assign(gai_trial(design, "a", seed = 1), length(outcome))
      gai_record(trial, seq_along(outcome), outcome)
    }
    label <- function(trial) as.character(gai_labels(trial)$label)
    found <- character()
    for (n in c(6, 12)) {
      for (successes in 0:6) {
        first <- as.double(rank(c(7:6, 8:12, 5:1)[seq_len(n)]) > n - successes)
        ends <- lapply(0:1, function(y) label(run(c(first, rep(y, 14 - n)))))
        closed <- gai_close(run(first))
        certain <- if (ends[[1]] == ends[[2]]) ends[[1]] else "undecided"
        expect_equal(label(closed), certain)
        expect_equal(summary(closed)$at_least >= 0.2, certain == "good")
        if (label(run(first)) == "undecided") found <- c(found, certain)
      }
    }
    expect_setequal(found, c("good", "bad", "undecided"))
  }
})

test_that("a certain label waits for pending outcomes, and is explained", {
  design <- gai_design(
    0.2, target = 0.4, max_per_arm = 40, rule = rule_optimal(looks = 3)
  )
  outcome <- rep(c(0, 1), c(9, 16))
  trial <- gai_close(gai_assign(gai_trial(design, "a", seed = 1), 25))
  trial <- gai_record(trial, 1:24, outcome[1:24])
  expect_equal(labels_of(trial)[["a"]], "undecided")
  trial <- gai_record(trial, 25, 1)
  expect_equal(labels_of(trial)[["a"]], "good")
  expect_match(printed(trial), "Decided between looks")
  data <- data.frame(arm = "a", outcome = outcome)
  final <- gai_analyze(design, data, final = TRUE, accept = suspicion_kinds)
  expect_equal(labels_of(final)[["a"]], "good")
})
