counts_of <- function(control, arm, day = 1) {
  data.frame(
    day = rep(day, each = 2), arm = c("c", "a"),
    successes = c(rbind(control[, 1], arm[, 1])),
    n = c(rbind(control[, 2], arm[, 2]))
  )
}

p_of <- function(trial) {
  gai_labels(trial)$p_good[trial$arms != "c"]
}

# Blocks of two of each arm, in random order.
blocked_data <- function(blocks, effects = c(c = 0, a = 0), sd = 1) {
  arm <- c(replicate(blocks, sample(rep(names(effects), 2))))
  data.frame(
    block = rep(seq_len(blocks), each = 2 * length(effects)), arm = arm,
    outcome = unname(effects[arm]) + stats::rnorm(length(arm), sd = sd)
  )
}

analyze_blocks <- function(design, data, ...) {
  gai_analyze(design, data, period = "block", ...)
}

# The type I error, exactly ----------------------------------------------------

test_that("over every assignment, the chance of good is at most alpha", {
  y <- c(
    0.3, -1.2, 0.8, 1.9, -0.4, 0.1, -2.1, 0.6, 1.1, -0.7, 0.2, 1.4, -1.6, 0.9,
    -0.1, 0.5, 2.3, -0.9
  )
  for (binding in c(TRUE, FALSE)) {
    design <- function(cap = 8, looks = 4, delta = 0.1, ...) {
      relabel_design(
        cap, looks, ..., target = 2, delta = delta, binding = binding
      )
    }
    rates <- function(...) {
      rate_design(8, 4, ..., target = 0.7, delta = 0.1, binding = binding)
    }
    harmed <- cbind(c = y, a = y - c(0, 0, 0.3))
    hidden <- cbind(c = 1 * (y > 0), a = replace(1 * (y > 0), c(2, 7), NA))
    chances <- c(
      plain = enumerate_good(design(), no_effect(y)),
      trend = enumerate_good(design(), no_effect(seq_along(y)^2 / 20)),
      ties = enumerate_good(design(), no_effect(round(y))),
      outlier = enumerate_good(design(), no_effect(replace(y, 6, 30))),
      wild = enumerate_good(design(), no_effect(replace(y, 6, -1e9))),
      harm = enumerate_good(design(), harmed),
      margin = enumerate_good(design(threshold = -1), cbind(c = y, a = y - 1)),
      dropped = enumerate_good(
        design(lost = "drop"), no_effect(replace(y, c(2, 7, 13), NA))
      ),
      ratio = enumerate_good(
        design(12, 3, policy = policy_blocks(1, ratio = c(a = 2))), no_effect(y)
      ),
      covariate = enumerate_good(
        design(covariates = "x", correlation = 0.6), no_effect(y),
        replace(y + rev(y), 3, NA)
      ),
      shared = enumerate_good(
        design(5, 3, delta = 0.2, policy = policy_blocks(1)),
        no_effect(y, c("c", "a", "b"))
      ),
      beside_a_winner = enumerate_good(
        design(5, 3, delta = 0.2, policy = policy_blocks(1)),
        cbind(c = y, a = y, b = y + 2)
      )[["a"]],
      rates = enumerate_good(rates(), no_effect(1 * (y > 0))),
      worst_case = enumerate_good(rates(), hidden)
    )
    expect_lte(max(chances), 0.1)
    # So little is wasted that a small leak would show.
    expect_gt(stats::median(chances), if (binding) 0.09 else 0.06)
  }
})

# One look ---------------------------------------------------------------------

test_that("one look at one table is Fisher's exact test", {
  tables <- list(c(3, 12, 9, 11), c(0, 5, 5, 5), c(9500, 95000, 590, 5000))
  for (x in c(tables, list(c(40000, 1e6, 40900, 1e6)))) {
    data <- counts_of(cbind(x[[1]], x[[2]]), cbind(x[[3]], x[[4]]))
    design <- rate_design(
      x[[4]], 1,
      target = 0.02, policy = policy_moss(), baseline = x[[1]] / x[[2]]
    )
    trial <- gai_analyze(design, data, period = "day")
    table <- cbind(data$successes, data$n - data$successes)[2:1, ]
    fisher <- stats::fisher.test(
      table, alternative = "greater", conf.int = FALSE
    )
    expect_equal(p_of(trial) / fisher$p.value, 1, tolerance = 1e-7)
    expect_equal(labels_of(trial)[["a"]], "good")
  }
})

test_that("one look at several is the exact Mantel-Haenszel test", {
  control <- cbind(c(2, 30, 11, 0), c(14, 60, 12, 7))
  arm <- cbind(c(6, 21, 25, 2), c(15, 31, 25, 9))
  tables <- array(
    rbind(
      arm[, 1], control[, 1], arm[, 2] - arm[, 1], control[, 2] - control[, 1]
    ),
    c(2, 2, 4)
  )
  for (direction in c("higher", "lower")) {
    higher <- direction == "higher"
    design <- rate_design(
      80, 1,
      direction = direction, target = if (higher) 0.2 else -0.2
    )
    trial <- gai_analyze(
      design, counts_of(control, arm, 1:4),
      period = "day", accept = "split"
    )
    expect_equal(tolerance = 1e-7, p_of(trial), stats::mantelhaen.test(
      tables,
      alternative = if (higher) "greater" else "less", exact = TRUE
    )$p.value)
  }
})

test_that("one look at measurements is the permutation test", {
  x <- c(12, 15, 9, 20, 17, 14, 18)
  y <- c(8, 13, 11, 7, 14)
  data <- data.frame(
    block = 1, arm = rep(c("a", "c"), c(7, 5)), outcome = c(x, y)
  )
  for (shift in c(0, -2)) {
    design <- relabel_design(7, 1, sd = 4, threshold = shift)
    totals <- utils::combn(c(x - shift, y), 7, sum)
    expect_equal(
      p_of(analyze_blocks(design, data)), mean(totals >= sum(x - shift))
    )
  }
})

test_that("DoseFinding's trials give what Bonferroni's fixed tests give", {
  skip_if_not_installed("DoseFinding")
  sets <- new.env()
  utils::data("migraine", "IBScovars", package = "DoseFinding", envir = sets)
  name <- function(dose) ifelse(dose == 0, "c", paste(dose, "mg"))
  migraine <- with(sets$migraine, data.frame(
    arm = name(dose), successes = painfree, n = ntrt
  ))
  trial <- gai_analyze(
    rate_design(70, 1, baseline = 0.1), migraine,
    final = TRUE, accept = c("split", "period")
  )
  fisher <- vapply(2:8, function(i) {
    table <- with(migraine[c(i, 1), ], cbind(successes, n - successes))
    stats::fisher.test(table, alternative = "greater")$p.value
  }, 0)
  expect_equal(p_of(trial), pmin(7 * fisher, 1), tolerance = 1e-7)

  bowel <- with(sets$IBScovars, data.frame(arm = name(dose), outcome = resp))
  trial <- gai_analyze(
    relabel_design(80, 1, sd = 0.8), bowel,
    final = TRUE, accept = suspicion_kinds
  )
  by_arm <- split(bowel$outcome, bowel$arm)
  student <- 4 * vapply(by_arm[setdiff(trial$arms, "c")], function(x) {
    stats::t.test(x, by_arm$c, "greater", var.equal = TRUE)$p.value
  }, 0)
  expect_equal(p_of(trial), unname(student), tolerance = 0.05)
  expect_equal(p_of(trial) <= 0.025, unname(student <= 0.025))
})

test_that("large looks are cut and rounded, and stay near the t test", {
  withr::local_seed(1)
  data <- blocked_data(5000, c(c = 0, a = 0.03))
  design <- relabel_design(1e4, 1, target = 0.04)
  student <- stats::t.test(outcome ~ arm, data, alternative = "greater")
  for (block in list(data$block, 1)) {
    data$block <- block
    trial <- analyze_blocks(design, data)
    expect_lt(abs(stats::qnorm(p_of(trial)) + student$statistic), 0.15)
  }
  shuffled <- analyze_blocks(design, data[sample(nrow(data)), ])
  expect_identical(p_of(shuffled), p_of(trial))
})

# One engine -------------------------------------------------------------------

test_that("simulated, logged, live and saved trials agree", {
  design <- relabel_design(
    30, 3,
    target = 0.8, covariates = c("x", "z"), correlation = 0.6, lost = "drop",
    dropout = 0.1, binding = FALSE, policy = policy_blocks(ratio = c(c = 2))
  )
  instance <- instance_normal(c(c = 0, a = 0.2, b = 0.8), 1)
  sims <- gai_labels(gai_simulate(design, instance, 6, seed = 3))
  for (run in 1:6) {
    trial <- gai_run(design, instance, seed = 3, run = run)
    expect_equal(
      gai_labels(trial)[c("label", "time")],
      sims[sims$run == run, c("label", "time")],
      ignore_attr = TRUE
    )
  }
  trial <- gai_run(design, instance, seed = 3)
  log <- gai_log(trial)
  live <- gai_trial(design, trial$arms, seed = 3)
  for (rows in split(seq_len(nrow(log)), log$period)) {
    live <- gai_assign(live, data = log[rows, c("x", "z")])
    live <- gai_record(live, rows, log$outcome[rows], missing = "drop")
  }
  expect_identical(look_table(live), look_table(trial))
  path <- withr::local_tempfile(fileext = ".json")
  gai_save(live, path)
  expect_identical(look_table(gai_load(path)), look_table(trial))
  analysed <- gai_analyze(
    design, log,
    arms = trial$arms, period = "period", missing = "drop"
  )
  expect_equal(look_table(analysed), look_table(trial))
})

test_that("a seed keeps its allowance, on any machine", {
  table <- list(
    list(drift = 3.25, size = c(4, 8, 12), log_price = c(2.5, 0.75), sd = 1)
  )
  log <- new_log(
    1:16, rep(c(1L, 2L, 2L, 1L), 4), rep(NA_real_, 16), (1:16 * 7) %% 5 / 2,
    1:16
  )
  log$period <- rep(1:4, each = 4)
  trial <- new_trial(
    relabel_design(12, 3, binding = FALSE), c("c", "a"), 1, log,
    boundaries = table
  )
  expect_snapshot(sprintf("%a", look_table(trial)$allowance))
  table[[1]]$size <- c(4, 3, 12)
  trial$boundaries <- table
  expect_error(gai_labels(trial), class = "goodarm_error_object")
})

test_that("mirroring or shifting the outcomes changes nothing", {
  withr::local_seed(2)
  data <- blocked_data(12, c(c = 0, a = 0.6))
  data$outcome <- round(data$outcome * 8) / 8
  plain <- analyze_blocks(relabel_design(24, 3, target = 1), data)
  data$outcome <- 64 - data$outcome + 2 * (data$arm == "a")
  moved <- analyze_blocks(
    relabel_design(24, 3, threshold = 2, target = 1, direction = "lower"), data
  )
  expect_equal(look_table(moved)$allowance, look_table(plain)$allowance)
  expect_near(
    2 - unlist(bound_table(moved)[2, 2:1]), unlist(bound_table(plain)[2, ]),
    0.02
  )
})

# Looks ------------------------------------------------------------------------

test_that("looks fall where periods end, and stay as they were", {
  sizes <- c(910, 1300, 730, 2410, 1020, 850)
  days <- counts_of(
    cbind(round(sizes * 0.1), sizes), cbind(round(sizes * 0.112), sizes), 1:6
  )
  design <- rate_design(1e4, 10, target = 0.013, baseline = 0.1)
  looks <- function(last, ...) {
    look_table(
      gai_analyze(design, days[days$day <= last, ], period = "day", ...)
    )
  }
  expect_equal(looks(6)$size, c(2210, 5350, 6370, 7220))
  expect_identical(looks(4), looks(6)[1:2, ])
  closed <- looks(6, final = TRUE)
  expect_identical(closed[1:3, ], looks(5))
  expect_equal(closed$last, c(FALSE, FALSE, FALSE, TRUE))
  expect_equal(looks(3, final = TRUE)$size, c(2210, 2940))
})

test_that("rows with no periods make one period for each look", {
  withr::local_seed(3)
  data <- blocked_data(20, c(c = 0, a = 0.3))[c("arm", "outcome")]
  design <- relabel_design(40, 4, binding = FALSE)
  all <- look_table(gai_analyze(design, data))
  expect_equal(all$size[1:2], c(10, 20))
  expect_equal(look_table(gai_analyze(design, data[1:45, ])), all[1:2, ])
  stacked <- look_table(gai_analyze(design, data[order(data$arm), ]))
  expect_equal(stacked$n_control, stacked$n)

  # An arm that falls behind, and goes on after the other has stopped.
  arm <- c(rep(c("c", "a", "a", "a", "b"), 7), rep(c("c", "b"), 30))
  data <- data.frame(arm, outcome = sin(seq_along(arm)) + 0.3 * (arm == "b"))
  looks <- function(rows) {
    look_table(gai_analyze(design, data[rows, ], accept = suspicion_kinds))
  }
  early <- looks(1:66)
  expect_equal(max(early$size[early$arm == "b"]), 20)
  expect_equal(looks(1:95)[seq_len(nrow(early)), ], early)
})

test_that("closing makes the next look the last, and not one already made", {
  design <- relabel_design(24, 3, target = 1, lost = "drop", binding = FALSE)
  trial <- gai_assign(gai_trial(design, c("c", "a"), seed = 4), 16)
  outcome <- 0.9 * (gai_log(trial)$arm == "a") + sin(1:16)
  early <- gai_record(gai_close(trial), 1:16, outcome)
  expect_equal(look_table(early)$label, as_label(1))
  seen <- gai_record(trial, 1:16, outcome)
  expect_warning(late <- gai_close(seen), class = "goodarm_warning_closing")
  expect_identical(look_table(late)[1, ], look_table(seen))
  expect_equal(look_table(late)$label, as_label(3:2))
})

test_that("outcomes that come after a label change nothing", {
  design <- relabel_design(24, 3, target = 1, lost = "drop")
  trial <- gai_assign(gai_trial(design, c("c", "a"), seed = 5), 40)
  better <- gai_log(trial)$arm == "a"
  trial <- gai_record(trial, 1:16, 3 * better[1:16] + sin(1:16))
  later <- gai_record(trial, 17:40, -5 * better[17:40])
  expect_equal(labels_of(later)[["a"]], "good")
  expect_identical(look_table(later), look_table(trial))
  expect_equal(gai_labels(later)$n, c(20, 20))
})

test_that("a late arm has its own clock, and shares the others' looks", {
  design <- relabel_design(40, 4, spare_arms = 1, binding = FALSE)
  instance <- instance_normal(c(c = 0, a = 0.4, b = 0.4), 0.9)
  looks <- look_table(gai_run(design, instance, seed = 1, joins = c(b = 28)))
  expect_equal(looks$size[looks$round == 2], c(20, 6))
  expect_equal(looks$n, looks$n_control)
})

test_that("a late arm gets no look before it has data", {
  design <- relabel_design(
    8, 2,
    spare_arms = 1, lost = "drop", rule = list(stops = "efficacy")
  )
  trial <- gai_assign(gai_trial(design, c("c", "a"), seed = 1), 4)
  trial <- gai_assign(gai_add_arm(trial, "b"), 12)
  late <- gai_log(trial)$arm == "b"
  outcome <- replace(sin(1:16), late & 1:16 <= 10, NA)
  looks <- gai_looks(gai_record(trial, 1:16, outcome, missing = "drop"))
  expect_equal(paste(looks$arm, looks$look), c("a 1", "a 2", "b 2"))
})

test_that("arms with different shares of a block are aimed differently", {
  design <- relabel_design(
    150, 2,
    lost = "drop", spare_arms = 1, policy = policy_blocks(ratio = c(a = 2))
  )
  path <- withr::local_tempfile(fileext = ".json")
  trial <- gai_assign(gai_trial(design, c("c", "a"), seed = 1), 3)
  gai_save(trial, path)
  gai_save(gai_add_arm(trial, "b"), path)
  drifts <- vapply(gai_load(path)$boundaries, `[[`, 0, "drift")
  expect_equal(drifts[[2]] / drifts[[1]], sqrt(1.5), tolerance = 0.01)
})

test_that("futility is overruled only where it does not bind", {
  stopped <- function(binding) {
    design <- relabel_design(
      32, 4, target = 0.9, lost = "drop", binding = binding
    )
    trial <- gai_assign(gai_trial(design, c("c", "a"), seed = 6), 22)
    gai_record(trial, 1:16, sin(1:16) - (gai_log(trial)$arm[1:16] == "a"))
  }
  expect_error(
    gai_resume(stopped(TRUE), "a"), class = "goodarm_error_guarantee"
  )
  trial <- gai_resume(stopped(FALSE), "a", reason = "Late responders")
  expect_equal(gai_log(trial, type = "changes")$action, "overrule")
  expect_equal(labels_of(trial)[["a"]], "undecided")
  trial <- gai_assign(trial, 20)
  pending <- gai_pending(trial)
  trial <- suppressWarnings(
    gai_record(trial, pending$id, 4 * (pending$arm == "a") + sin(pending$id)),
    classes = "goodarm_warning_spread"
  )
  looks <- look_table(trial)
  expect_identical(looks[1, ], look_table(stopped(FALSE)))
  # The block that the label cut short is left out, and the one before is not.
  expect_equal(looks$n[[2]], 2 * (max(which(cumsum(
    table(gai_log(trial)[c("period", "arm")])[, "a"]
  ) <= looks$size[[2]])) - 1))
})

test_that("a block that a pause cut short is left out", {
  design <- relabel_design(8, 1, lost = "drop")
  trial <- gai_assign(gai_trial(design, c("c", "a"), seed = 7), 5)
  trial <- gai_resume(gai_pause(trial, "a"), "a")
  trial <- suppressWarnings(gai_assign(trial, 20))
  ids <- gai_pending(trial)$id
  looks <- look_table(gai_record(trial, ids, sin(ids)))
  expect_equal(c(looks$size, looks$n, looks$n_control), c(8, 6, 6))
})

# Covariates and bounds --------------------------------------------------------

test_that("covariates are numbers or factors, and may be missing", {
  withr::local_seed(8)
  data <- blocked_data(30, c(c = 0, a = 0.4), sd = 0.5)
  data$age <- stats::rnorm(120, 50, 10)
  data$stage <- sample(c("I", "II", "III"), 120, replace = TRUE)
  data$outcome <- data$outcome + data$age / 5 + 3 * (data$stage == "II")
  design <- relabel_design(
    60, 1,
    sd = 2.5, covariates = c("age", "stage"), correlation = 0.95
  )
  trial <- analyze_blocks(design, data)
  fit <- stats::lm(outcome ~ factor(block) + age + stage + (arm == "a"), data)
  expect_near(
    look_table(trial)$difference, utils::tail(stats::coef(fit), 1), 0.02
  )
  expect_equal(labels_of(trial)[["a"]], "good")
  expect_gt(p_of(analyze_blocks(relabel_design(60, 1, sd = 2.5), data)), 0.025)

  data$age[[1]] <- mean(data$age[2:4])
  filled <- analyze_blocks(design, data)
  data$age[[1]] <- NA
  expect_equal(look_table(analyze_blocks(design, data)), look_table(filled))
  data$stage <- paste("site", 1:60)
  expect_error(
    suppressWarnings(analyze_blocks(design, data)), "stage",
    class = "goodarm_error_limit"
  )
})

test_that("p-values and bounds are those of the rule's own test", {
  withr::local_seed(9)
  data <- blocked_data(15, c(c = 0, a = 1))
  trial <- analyze_blocks(relabel_design(30, 3, target = 0.8), data)
  label_with <- function(threshold = 0, delta = 0.025) {
    trial$design$threshold <- threshold
    trial$design$delta <- delta
    made <- look_table(trial)
    made$label[made$round == looks]
  }
  looks <- count_looks(trial)
  expect_equal(label_with(delta = p_of(trial) * 1.001), as_label(1))
  expect_false(label_with(delta = p_of(trial) * 0.999) == "good")
  bound <- bound_table(trial)$at_least[[match("a", trial$arms)]]
  expect_equal(label_with(bound - 0.01), as_label(1))
  expect_false(label_with(bound + 0.01) == "good")
})

# Warnings and refusals --------------------------------------------------------

test_that("an SD well above the guess draws a warning", {
  withr::local_seed(10)
  design <- relabel_design(60, 2)
  expect_warning(
    analyze_blocks(design, blocked_data(30, sd = 1.8)), "guessed 1",
    class = "goodarm_warning_spread"
  )
  expect_no_warning(analyze_blocks(design, blocked_data(30, sd = 1.1)))
})

test_that("a label that may rest on unequal spreads draws a warning", {
  noise <- function(n) stats::qnorm(stats::ppoints(n))
  analyse <- function(effect, sd) {
    data <- data.frame(
      block = 1, arm = rep(c("a", "c"), c(20, 80)),
      outcome = c(effect + sd * noise(20), noise(80))
    )
    analyze_blocks(relabel_design(20, 1, sd = 1.3), data, accept = "split")
  }
  expect_warning(analyse(0.8, 2), "harm", class = "goodarm_warning_spread")
  expect_no_warning(analyse(0.8, 1))
  expect_no_warning(analyse(0, 2))
})

test_that("an early last look shows the boundary that it really had", {
  withr::local_seed(11)
  design <- relabel_design(200, 4, target = 0.3, binding = FALSE)
  for (run in 1:10) {
    data <- blocked_data(35, c(c = 0, a = 0.3))
    trial <- suppressWarnings(
      analyze_blocks(design, data, final = TRUE),
      classes = "goodarm_warning_closing"
    )
    looks <- looks_of(trial)
    expect_length(disagreements(trial), 0)
    plain <- with(looks, difference * sqrt(n / 2) / sd)
    expect_lt(max(abs(looks$z - plain)), 0.3)
  }
})

test_that("what has no guarantee is refused", {
  refused <- function(code, text) {
    expect_error(code, text, class = "goodarm_error")
  }
  arms <- c("c", "a", "b")
  refused(rate_design(50, 2, threshold = -0.05), "rule_deadline")
  refused(rate_design(50, 2, error = "fdr"), "false discovery")
  refused(rate_design(50, 2, baseline = 0.9), "baseline")
  refused(rate_design(5000, 201), "200")
  refused(gai_trial(rate_design(50, 2, policy = policy_ucb()), arms), "blocks")
  refused(relabel_design(50, 2, dropout = 0.1), "drop")
  refused(gai_trial(relabel_design(50, 2), arms), "drop")
  refused(gai_trial(rate_design(50, 2, covariates = "x"), arms), "drop")
  refused(relabel_design(50, 2, correlation = 0.5), "covariates")
  refused(gai_design(0.5, covariates = "x"), "rule_optimal")
  scores <- instance_beta(c(c = 0.3, a = 0.4), 0.1)
  refused(gai_simulate(rate_design(50, 2), scores), "sd")
  lost <- data.frame(block = 1, arm = c("c", "a"), outcome = c(1, NA))
  refused(
    analyze_blocks(relabel_design(50, 2), lost, missing = "worst_case"), "drop"
  )
  huge <- counts_of(cbind(1e9, 2e9), cbind(1e9, 2e9))
  refused(gai_analyze(rate_design(1e9, 1), huge), "one period")
})
