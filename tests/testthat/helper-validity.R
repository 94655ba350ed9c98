# A rate fails if it is more than three standard errors above its bound. Few
# arms and a large delta make the bound tight, and so the tests sharp.
highest_rate <- function(bound, runs) {
  bound + 3 * sqrt(bound * (1 - bound) / runs)
}

expect_within_bound <- function(errors, bound) {
  testthat::expect_lte(mean(errors), highest_rate(bound, length(errors)))
}

# For a naive method or a broken design: the same check would have caught it.
expect_beyond_bound <- function(errors, bound) {
  testthat::expect_gt(mean(errors), highest_rate(bound, length(errors)))
}

# `errors` has a row per claim and a column per run.
expect_each_within_bound <- function(errors, bound) {
  apply(errors, 1, expect_within_bound, bound)
}

# Named by arm. It skips the rest of gai_labels(), which takes longer.
labels_of <- function(trial) {
  labels <- as.character(as_label(replay(trial)$arms$label))
  stats::setNames(labels, trial$arms)
}

any_good <- function(trial) {
  "good" %in% labels_of(trial)
}

# Whether each arm (a row) got the label in each run (a column).
simulated_labels <- function(design, instance, label, runs = 2000) {
  sims <- gai_simulate(design, instance, runs, seed = 1, threads = 1)
  matrix(
    gai_labels(sims)$label %in% label,
    ncol = runs, dimnames = list(names(instance$means), NULL)
  )
}

ever_labelled <- function(...) {
  colSums(simulated_labels(...)) > 0
}

# The share of each run's good labels that went to the `null` arms.
false_discoveries <- function(good, null) {
  colSums(good[null, , drop = FALSE]) / pmax(colSums(good), 1)
}

# The outcomes that a fixed one-sided z-test needs for 80% power.
z_test_size <- function(gap, variance, alpha) {
  (stats::qnorm(1 - alpha) + stats::qnorm(0.8))^2 * variance / gap^2
}

# These tests make odd data on purpose.
analyze_quietly <- function(...) {
  gai_analyze(..., accept = suspicion_kinds)
}

# Each arm's outcomes are its mean plus `noise(n)`, which has mean 0.
shifted_noise <- function(means, noise) {
  instance_custom(function(arm, n) means[[arm]] + noise(n), means)
}

# With SD 1.
noises <- list(
  normal = stats::rnorm,
  heavy = function(n) stats::rt(n, 3) / sqrt(3),
  right_skewed = function(n) stats::rexp(n) - 1,
  left_skewed = function(n) 1 - stats::rexp(n)
)

# To within three standard errors.
expect_mean_at_most <- function(x, bound) {
  testthat::expect_lte(mean(x), bound + 3 * stats::sd(x) / sqrt(length(x)))
}

# Against a control called "control". The rules that need a budget get one.
controlled <- function(threshold = 0, delta = 0.2, ...,
                       rule = rule_portfolio()) {
  settings <- list(...)
  if (rule_answers(rule)$needs_budget) {
    budget <- list(target = threshold + 0.1, beta = 0.1, max_per_arm = 400)
    settings <- utils::modifyList(budget, settings)
  }
  rlang::inject(
    gai_design(threshold, delta, control = "control", rule = rule, !!!settings)
  )
}

contrast_rules <- list(
  plugin = rule_plugin(sides = 1), hoeffding = rule_hoeffding(),
  portfolio = rule_portfolio(), deadline = rule_deadline()
)
