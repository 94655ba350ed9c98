against <- function(threshold = 0, ...) portfolio(threshold, control = "c", ...)

# The portfolio's log evidence for good, from lists of each period's outcomes.
evidence_by_pairs <- function(own, control, threshold = 0,
                              score = function(d) (d + 1) / 2,
                              null = score(threshold)) {
  bets <- reference_bets(null)
  logs <- log(bets$weight) + rowSums(mapply(function(x, y) {
    excess <- score(as.vector(outer(x, y, "-"))) - null
    min(length(x), length(y)) * colMeans(log1p(outer(excess, bets$stake)))
  }, own, control))
  log(sum(exp(logs)))
}

periods_of <- function(own, control) {
  data.frame(
    day = c(
      rep(seq_along(own), lengths(own)), rep(seq_along(own), lengths(control))
    ),
    arm = rep(c("a", "c"), c(sum(lengths(own)), sum(lengths(control)))),
    outcome = unlist(c(own, control))
  )
}

test_that("a period counts as its average pairs", {
  own <- list(0.9, c(0.2, 0.7, 0.7), c(1, 0.4), c(0.8, 0.8))
  control <- list(0.1, c(0.3, 0), c(0.5, 0.5, 0.6, 0.1), c(0, 0.9))
  data <- periods_of(own, control)
  for (threshold in c(0, -0.1)) {
    labels <- gai_labels(gai_analyze(against(threshold), data, period = "day"))
    expect_equal(
      labels$log_e_good, c(evidence_by_pairs(own, control, threshold), NA)
    )
  }
  gaps <- sapply(own, mean) - sapply(control, mean)
  expect_equal(labels$difference, c(weighted.mean(gaps, c(1, 2, 2, 2)), NA))
  expect_identical(labels$label, as_label(c(3, NA)))
})

test_that("outcomes with no bounds are squashed around the threshold", {
  own <- list(c(14, -3), 40)
  control <- list(c(2, 1, -20), 7)
  design <- against(2, range = c(-Inf, Inf), sd = 10)
  trial <- gai_analyze(design, periods_of(own, control), period = "day")
  squash <- function(d) (1 + tanh((d - 2) / (15 * sqrt(2)))) / 2
  expect_equal(
    gai_labels(trial)$log_e_good[[1]],
    evidence_by_pairs(own, control, score = squash, null = 0.5)
  )
  expect_identical(unlist(confint(trial)[1, -1]), c(lower = -Inf, upper = Inf))

  alone <- portfolio(2, range = c(-Inf, Inf), sd = 10, direction = "lower")
  trial <- gai_analyze(alone, data.frame(arm = "a", outcome = c(14, -3, 40)))
  scores <- (1 + tanh((2 - c(14, -3, 40)) / 15)) / 2
  expect_equal(
    gai_labels(trial)$log_e_good, reference_log_e("portfolio", scores, 0.5)
  )
})

test_that("counts give what their rows give, in whatever order", {
  counts <- data.frame(
    day = rep(1:2, each = 2), arm = c("a", "c"), successes = c(9, 4, 30, 11),
    n = c(20, 25, 60, 40)
  )
  rows <- counts[rep(1:4, counts$n), c("day", "arm")]
  rows$outcome <- unlist(
    Map(function(s, n) rep(1:0, c(s, n - s)), counts$successes, counts$n)
  )
  summaries <- lapply(list(
    counts, rows, rows[rev(seq_len(nrow(rows))), ]
  ), function(data) {
    trial <- gai_analyze(
      against(), data, period = "day", arms = c("a", "c"), cumulative = FALSE
    )
    plain_table(summary(trial))
  })
  expect_equal(summaries[[2]], summaries[[1]])
  expect_equal(summaries[[3]], summaries[[1]])
})

test_that("a large period is cut whatever its order, and loses little", {
  withr::local_seed(1)
  own <- list(rbeta(300, 2.2, 2))
  control <- list(rbeta(700, 2, 2))
  data <- periods_of(own, control)
  evidence <- function(data) {
    trial <- gai_analyze(
      against(delta = 1e-9), data, period = "day", arms = c("a", "c")
    )
    gai_labels(trial)$log_e_good[[1]]
  }
  expect_identical(evidence(data), evidence(data[order(data$outcome), ]))
  # The cut weighs the control's outcomes a little unevenly.
  expect_lt(abs(evidence(data) - evidence_by_pairs(own, control)), 0.5)
})

test_that("a lost outcome, on either side, is the worst for each label", {
  labels <- function(own, control) {
    data <- periods_of(list(1, own), list(0, control))
    gai_labels(
      gai_analyze(against(), data, period = "day", missing = "worst_case")
    )[1, ]
  }
  expect_equal(labels(NA, 0.3)$log_e_good, labels(0, 0.3)$log_e_good)
  expect_equal(labels(NA, 0.3)$log_e_bad, labels(1, 0.3)$log_e_bad)
  expect_equal(labels(0.3, NA)$log_e_good, labels(0.3, 1)$log_e_good)
  expect_equal(labels(0.3, NA)$log_e_bad, labels(0.3, 0)$log_e_bad)
})

test_that("a period with no control earns nothing, and is reported", {
  data <- periods_of(list(1, c(1, 1)), list(0, NULL))
  expect_warning(
    trial <- gai_analyze(against(), data, period = "day"),
    "2 outcomes in period",
    class = "goodarm_warning_control"
  )
  expect_equal(gai_labels(trial)$log_e_good[[1]], evidence_by_pairs(1, 0))
  expect_output(print(trial), "No control")
  expect_silent(
    gai_analyze(against(), data, period = "day", accept = "control")
  )
})

test_that("every block has the control as often as its largest arm", {
  arms <- instance_bernoulli(c(a = 0.5, b = 0.2, c = 0.4, d = 0.7))
  for (policy in built_in_policies()[c("moss", "uniform", "blocks")]) {
    design <- against(policy = policy, max_per_arm = 151)
    log <- gai_log(gai_run(design, arms, seed = 1))
    places <- table(log$period, log$arm)
    expect_equal(places[, "c"], apply(places[, -3], 1, max))
    expect_gt(length(unique(log$arm[!duplicated(log$period)])), 3)
    expect_lte(max(colSums(places)[-3]), 151)
  }
})

test_that("a block is weighed when it is whole, and waits for its outcomes", {
  trial <- gai_trial(against(policy = policy_blocks(2)), c("a", "c"), seed = 1)
  trial <- gai_record(gai_assign(trial, 3), 1:3, c(1, 0, 1))
  expect_identical(gai_labels(trial)$log_e_good[[1]], 0)
  trial <- gai_assign(trial, 5)
  trial <- gai_record(trial, 5:8, c(1, 1, 0, 0))
  expect_identical(gai_labels(trial)$log_e_good[[1]], 0)
  trial <- gai_record(trial, 4, 0)
  by_block <- with(gai_log(trial), split(outcome, list(period, arm)))
  expect_equal(
    gai_labels(trial)$log_e_good[[1]],
    evidence_by_pairs(by_block[1:2], by_block[3:4])
  )
})

test_that("pausing inside a block forfeits the arm's places there", {
  trials <- lapply(1:9, function(seed) {
    gai_assign(gai_trial(against(), c("a", "c"), seed = seed))
  })
  trial <- Find(function(trial) gai_log(trial)$arm == "c", trials)
  trial <- gai_pause(gai_record(trial, 1, 0.75), "a")
  expect_identical(
    gai_log(trial, type = "changes")$action, c("pause", "forfeit")
  )
  expect_equal(gai_labels(trial)$log_e_good[[1]], evidence_by_pairs(0, 0.75))
  expect_refused(gai_assign(trial), "finished", "paused")
  expect_identical(
    gai_log(gai_assign(gai_resume(trial, "a"), 2))$period, c(1L, 2L, 2L)
  )
})

test_that("revenue gets a warning unless it is tested against 0", {
  sales <- withr::with_seed(1, rbinom(400, 1, 0.1) * rexp(400))
  data <- data.frame(arm = c("a", "c"), outcome = sales)
  revenue <- function(...) against(..., range = c(0, Inf), sd = 0.4)
  expect_silent(gai_analyze(revenue(), data))
  for (design in list(revenue(-0.1), revenue(target = 0.1))) {
    expect_warning(gai_analyze(design, data), class = "goodarm_warning_skew")
  }
  expect_silent(gai_analyze(against(-0.1, range = c(0, 20)), data))
})

test_that("what a control cannot do is refused, with the cause", {
  trial <- gai_trial(against(), c("a", "c"))
  expect_refused(gai_trial(against(), c("a", "b")), "argument", "not among")
  expect_refused(gai_trial(against(), "c"), "argument", "only arm")
  expect_refused(gai_simulate(against(), easy_arms()), "argument", "not among")
  expect_refused(gai_pause(trial, "c"), "guarantee", "can't be paused")
  expect_refused(gai_assign(trial, arm = "a"), "guarantee", "chance decides")
  ratings <- data.frame(arm = c("a", "c"), outcome = 0:4001 / 4001, times = 2)
  expect_refused(gai_analyze(against(), ratings, weights = "times"), "limit")
})
