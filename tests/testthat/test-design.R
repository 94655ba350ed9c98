test_that("designs, policies and rules print in words", {
  expect_snapshot({
    gai_design(0.5)
    gai_design(
      4, 0.1,
      policy = policy_thompson(), rule = rule_portfolio(effect = 1), n_good = 2,
      max_n = 5000, range = c(0, 10), direction = "lower", margin = 0.5,
      error = "fdr", batch = 20, delay = 5, min_prob = 0.05
    )
    policy_lucb_g()
    rule_hoeffding()
  })
  expect_equal(as.data.frame(portfolio(batch = 3))$batch, 3)
})

test_that("designs with a budget, a control or baskets print in words", {
  expect_snapshot({
    phase_two(rule = rule_optimal(cohort = 5), policy = policy_blocks(2:4))
    blood_pressure(max_n = 200)
    six_baskets(policy = policy_uniform())
  })
})

test_that("a comparison with a control is called by its name", {
  words <- function(...) printed(gai_design(..., control = "placebo"))
  expect_match(words(0), "Comparison: +superiority")
  expect_match(words(-0.1), "non-inferiority, with a margin of 0.1")
  expect_match(words(0.1, direction = "lower"), "non-inferiority")
  expect_match(words(0.1), "minimum worthwhile difference of 0.1")
  expect_match(words(c(a = 0, b = -0.1)), "superiority or non-inferiority")
})

test_that("a design's table has one row, or one for each arm that it names", {
  rows <- rbind(summary(gai_design(0.5)), summary(blood_pressure()))
  expect_named(rows, design_settings)
  expect_equal(rows$policy[[1]], "MOSS-anytime (alpha = 0.05)")
  expect_equal(rows$target, c(NA, -6))
  expect_equal(rows$control, c(NA, "placebo"))

  design <- gai_design(c(a = 0.1, b = 0.2), max_per_arm = c(b = 9, a = Inf))
  expect_equal(
    as.data.frame(design)[c("arm", "threshold", "max_per_arm")],
    data.frame(arm = c("a", "b"), threshold = 1:2 / 10, max_per_arm = c(Inf, 9))
  )
})

test_that("bad budgets, controls and ranges are refused with the cause", {
  skip_unless_long()
  expect_snapshot(error = TRUE, {
    gai_design(0.2, rule = rule_optimal())
    gai_design(0.2, target = 0.4, rule = rule_deadline())
    gai_design(0.2, target = 0.1)
    gai_design(0.2, target = 0.4, direction = "lower")
    gai_design(c(a = 0.2, b = 0.5), target = 0.4)
    gai_design(c(a = 0.2, b = 0.3), target = c(a = 0.4, c = 0.5))
    gai_design(0.2, target = 0.4, margin = 0.05)
    gai_design(0.2, target = 0.4, restart = TRUE)
    phase_two(max_per_arm = 10001)
    phase_two(error = "fdr")
    phase_two(control = "placebo")
    phase_two(min_prob = 0.1)
    gai_design(0, range = c(-Inf, Inf))
    gai_design(1, control = "placebo")
    gai_trial(phase_two(max_per_arm = 40), 4)
    gai_trial(blood_pressure(), c("low", "high"))
    gai_trial(blood_pressure(), "placebo")
  })
})

test_that("bad designs are refused with the cause", {
  expect_snapshot(error = TRUE, {
    gai_design()
    gai_design(1)
    gai_design(0.5, delta = 1)
    gai_design(0.5, margin = 0.5)
    gai_design(0.5, range = c(1, 0))
    gai_design(0.5, maxn = 10)
    gai_design(0.5, batch = 2.5)
    gai_design(0.5, rule = rule_plugin)
    gai_design(0.5, direction = "up")
    gai_design(0.5, rule = rule_hoeffding(), error = "fdr")
    gai_design(0.5, restart = TRUE, error = "fdr")
    gai_trial(gai_design(0.5, min_prob = 0.4), 3)
    gai_trial(gai_design(0.5, policy = policy_oracle()), 3)
  })
})

test_that("gai_methods() passes options to the paper's five designs", {
  methods <- gai_methods(0.4, max_n = 10)
  expect_named(methods, c("minimax", "opt", "hdoc", "lucb_g", "apt_g"))
  expect_identical(methods$minimax, gai_design(0.4, max_n = 10))
  expect_refused(gai_methods(0.4, rule = rule_plugin()), "argument")
})

test_that("the bar follows sides and restarts", {
  skip_unless_long()
  first_label <- function(arms, ...) {
    data <- data.frame(arm = "1", outcome = rep(1, 100))
    trial <- gai_analyze(gai_design(0.5, ...), data, arms = seq_len(arms))
    gai_labels(trial)$time[[1]]
  }
  log_e <- e_process(rep(1, 100), 0.5)$log_e_good
  reaching <- function(bar) match(TRUE, log_e >= log(bar / 0.05))
  expect_equal(first_label(20), reaching(40))
  expect_equal(first_label(20, rule = rule_plugin(sides = 1)), reaching(20))
  expect_equal(first_label(20, restart = TRUE), reaching(210))
  expect_equal(first_label(2, restart = TRUE), reaching(4))
})
