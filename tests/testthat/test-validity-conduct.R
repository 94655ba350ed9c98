# With a near target the deadline rule bets boldly and seldom gives up, which
# makes the sharpest test.
null_design <- function(..., rule = rule_deadline(), max_per_arm = 24) {
  conduct_design(
    ..., delta = 0.2, target = 0.05, rule = rule, max_per_arm = max_per_arm
  )
}

# Whether a useless arm is called good, in each of so many live trials. All are
# assigned first, and `outcome` gives the outcomes of the log's rows.
false_goods <- function(design, outcome, n, sites = NULL, runs = 300) {
  withr::local_seed(1)
  vapply(seq_len(runs), function(seed) {
    data <- if (!is.null(sites)) data.frame(site = sites(n))
    trial <- gai_trial(design, c("c", "a"), seed = seed)
    trial <- record_pending(assign_up_to(trial, n, data = data), outcome)
    is_over <- glance(trial)$finished
    any_good(if (is_over) trial else gai_close(trial, blind = TRUE))
  }, NA)
}

# Means that swing within every block, and rise throughout.
drifting <- function(log) {
  along <- seq_len(nrow(log))
  mean <- 0.1 + 0.4 * along / nrow(log) + 0.4 * (along %% 3 == 0)
  stats::rbinom(nrow(log), 1, mean)
}

# Half of the poor outcomes are lost, in both arms.
losing_poor <- function(outcome) {
  function(log) {
    x <- outcome(log)
    replace(x, x < 0.5 & stats::runif(length(x)) < 0.5, NA)
  }
}

test_that("over all relabellings of a block, the evidence averages 1 at most", {
  # The outcomes are fixed in advance, with a trend, ties and losses.
  mean_evidence <- function(outcomes, size, ...) {
    design <- gai_design(0, control = "c", rule = rule_portfolio(), ...)
    mean(apply(utils::combn(length(outcomes), size), 2, function(own) {
      arm <- ifelse(seq_along(outcomes) %in% own, 2L, 1L)
      rows <- seq_along(arm)
      log <- new_log(rows, arm, NA_real_ * rows, outcomes, rows)
      log$period <- rep(1L, length(rows))
      exp(replay(new_trial(design, c("c", "a"), 1, log))$arms$log_e_good[[2]])
    }))
  }
  ratio <- policy_blocks(ratio = c(c = 2))
  trend <- c(0, 0, 0.1, 0.4, 0.4, 0.9, 1)
  # One piece is a fair bet exactly.
  expect_equal(mean_evidence(trend, 1, policy = ratio), 1)
  expect_equal(mean_evidence(c(NA, trend, NA), 8, lost = "drop"), 1)
  for (size in c(2, 3, 5)) {
    expect_lte(mean_evidence(trend, size, policy = ratio), 1)
  }
  expect_lte(mean_evidence(replace(trend, 2:3, NA), 3, lost = "drop"), 1)
})

test_that("each ratio keeps delta under drift", {
  skip_unless_long()
  for (ratio in list(c(a = 2), c(c = 2, a = 3), c(c = 9))) {
    design <- null_design(ratio = ratio)
    expect_within_bound(false_goods(design, drifting, 240), 0.2)
  }
})

test_that("each ratio keeps both errors, also with skew and a shifted null", {
  skip_unless_long()
  skewed <- function(shift) {
    shifted_noise(c(c = 0, a = shift), function(n) stats::rexp(n) - 1)
  }
  for (ratio in list(c(a = 3), c(c = 2, a = 3), c(c = 9))) {
    design <- function(threshold, target, ...) {
      gai_design(
        threshold, 0.2, ..., target = target, control = "c", max_per_arm = 30,
        rule = rule_deadline(), policy = policy_blocks(ratio = ratio),
        lost = "drop", dropout = 0.2
      )
    }
    rates <- function(a) instance_bernoulli(c(c = 0.85, a = a))
    margin <- design(-0.25, 0)
    expect_within_bound(ever_labelled(margin, rates(0.6), "good", 4000), 0.2)
    expect_within_bound(ever_labelled(margin, rates(0.85), "bad", 4000), 0.2)
    unbounded <- design(1, 1.5, range = c(-Inf, Inf), sd = 1)
    expect_within_bound(ever_labelled(unbounded, skewed(1), "good", 1000), 0.2)
  }
})

test_that("strata with very different means keep delta", {
  skip_unless_long()
  # The sites open in turn, and some blocks are unfinished at the close.
  sites <- function(n) pmin(4, ceiling(8 * stats::runif(n) * seq_len(n) / n))
  outcome <- function(log) {
    mean <- ifelse(as.double(log$site) %% 2 == 0, 0.85, 0.05)
    stats::rbinom(nrow(log), 1, mean + 0.1 * log$id / nrow(log))
  }
  design <- null_design(strata = "site", ratio = c(a = 2), max_per_arm = 212)
  expect_within_bound(false_goods(design, outcome, 300, sites), 0.2)
  design <- null_design(strata = "site", lost = "drop", max_per_arm = 156)
  errors <- false_goods(design, losing_poor(outcome), 300, sites)
  expect_within_bound(errors, 0.2)
})

test_that("losses that depend on the outcome alike in both arms keep delta", {
  skip_unless_long()
  design <- null_design(lost = "drop", dropout = 0.3)
  expect_within_bound(false_goods(design, losing_poor(drifting), 48), 0.2)
  # The assumption is needed: here only the arm loses its failures.
  one_sided <- function(log) {
    x <- drifting(log)
    ifelse(log$arm == "a", losing_poor(function(log) x)(log), x)
  }
  expect_beyond_bound(false_goods(design, one_sided, 48, runs = 100), 0.2)
})

test_that("the optimal rule's errors are exact when it replaces the dropped", {
  skip_unless_long()
  design <- function(...) {
    gai_design(
      0.2, 0.1, target = 0.5, max_per_arm = 15, rule = rule_optimal(), ...
    )
  }
  lossy <- design(lost = "drop", dropout = 0.3, batch = 3, delay = 4)
  for (mean in c(0.2, 0.5)) {
    instance <- instance_bernoulli(c(a = mean))
    good <- mean(simulated_labels(lossy, instance, "good", 20000))
    whole <- mean(simulated_labels(design(), instance, "good", 20000))
    expect_near(good, whole, 3 * sqrt(2 * whole * (1 - whole) / 20000))
    expect_false(any(simulated_labels(lossy, instance, "undecided")))
  }
})

test_that("an arm added because the others look poor keeps delta", {
  skip_unless_long()
  withr::local_seed(1)
  # Early outcomes are poor for all, so earlier controls would flatter it.
  design <- null_design(spare_arms = 1, max_per_arm = 16)
  errors <- vapply(seq_len(300), function(seed) {
    trial <- gai_assign(gai_trial(design, c("c", "a"), seed = seed), 15)
    trial <- record_pending(trial, function(log) stats::rbinom(15, 1, 0.2))
    if (!isTRUE(gai_labels(trial)$difference[[2]] > 0.15)) {
      trial <- gai_add_arm(trial, "b")
    }
    if (!glance(trial)$finished) {
      trial <- record_pending(assign_up_to(trial, 100), function(log) {
        stats::rbinom(nrow(log), 1, 0.6)
      })
    }
    any_good(trial)
  }, NA)
  expect_within_bound(errors, 0.2)
})

test_that("late arms and losses keep the false discovery rate", {
  skip_unless_long()
  design <- gai_design(
    0, 0.2, control = "c", error = "fdr", rule = rule_portfolio(0.3),
    lost = "drop", dropout = 0.2, spare_arms = 2, max_per_arm = 150
  )
  instance <- instance_bernoulli(c(c = 0.4, a = 0.8, b = 0.4, d = 0.4, e = 0.4))
  sims <- gai_simulate(
    design, instance, 2000, seed = 1, threads = 1, joins = c(d = 40, e = 200)
  )
  good <- matrix(gai_labels(sims)$label %in% "good", nrow = 5)
  expect_within_bound(false_discoveries(good, 3:5), 0.2)
})

test_that("the portfolio uses 9:1 as well as 1:1, beside the z-test", {
  skip_unless_long()
  instance <- instance_bernoulli(c(c = 0.1, a = 0.13))
  relative_size <- function(controls) {
    design <- gai_design(
      0, 0.025, control = "c", rule = rule_portfolio(), max_per_arm = 1e5,
      policy = policy_blocks(ratio = if (controls > 1) c(c = controls))
    )
    labels <- gai_labels(gai_simulate(design, instance, 2000, seed = 1))
    variance <- 0.13 * 0.87 + 0.1 * 0.9 / controls
    mean(labels$n[labels$arm == "a"]) / z_test_size(0.03, variance, 0.025)
  }
  expect_lte(relative_size(9) / relative_size(1), 1.1)
})
