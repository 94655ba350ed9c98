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
