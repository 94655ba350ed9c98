# Designs that use only what the first release had. fixtures/released-seeds.rds
# holds that release's results for them, and must never be made again.

released_results <- function() {
  options <- list(
    list(), list(batch = 10), list(batch = 5, delay = 8), list(batch = 400),
    list(error = "fdr"), list(min_prob = 0.05), list(restart = TRUE),
    list(margin = 0.1, n_good = 1), list(direction = "lower", delay = 3)
  )
  policies <- list(
    policy_moss(), policy_hdoc(), policy_uniform(), policy_thompson()
  )
  rules <- list(rule_plugin(), rule_portfolio())
  grid <- expand.grid(
    option = seq_along(options), policy = seq_along(policies),
    rule = seq_along(rules)
  )
  designs <- Map(function(option, policy, rule) {
    do.call(gai_design, c(
      list(
        0.5, policy = policies[[policy]], rule = rules[[rule]], max_n = 3000
      ),
      options[[option]]
    ))
  }, grid$option, grid$policy, grid$rule)
  arms <- instance_mixture(c(0.3, 0.4, 0.4, 0.5, 0.62, 0.7))
  labels <- gai_labels(gai_simulate(designs, arms, runs = 2, seed = 1))
  labels[c("design", "label", "time", "n", "mean")]
}

# The same for what format 2 added, in fixtures/format-2-seeds.rds. Stored
# trials replay by the same bets, blocks and cuts.
format_2_results <- function() {
  binary <- instance_bernoulli(c(a = 0.2, b = 0.45, c = 0.2))
  normal <- instance_normal(c(a = 0, b = 6, c = 0), 10)
  design <- function(threshold, target, ..., rule = rule_deadline()) {
    gai_design(threshold, ..., target = target, max_per_arm = 90, rule = rule)
  }
  unbounded <- function(...) design(0, 6, range = c(-Inf, Inf), sd = 12, ...)
  periods <- withr::with_seed(1, data.frame(
    day = 1:2, arm = sample(c("a", "c"), 2000, TRUE), outcome = rnorm(2000)
  ))
  trials <- list(
    gai_run(design(0.2, 0.4, policy = policy_blocks()), binary, seed = 1),
    gai_run(design(0.2, 0.4, rule = rule_portfolio()), binary, seed = 1),
    gai_run(design(0, 0.2, control = "c"), binary, seed = 1),
    gai_run(unbounded(), normal, seed = 1),
    gai_run(
      unbounded(control = "c", policy = policy_blocks()), normal, seed = 1
    ),
    gai_run(
      unbounded(control = "c", rule = rule_portfolio()), normal, seed = 1
    ),
    gai_analyze(unbounded(control = "c"), periods, period = "day")
  )
  lapply(trials, gai_labels)
}

# The same for what format 3 added, in fixtures/format-3-seeds.rds.
format_3_results <- function() {
  binary <- instance_bernoulli(c(a = 0.2, b = 0.45, c = 0.2))
  normal <- instance_normal(c(a = 0, b = 6, c = 0), 10)
  design <- function(threshold, target, ..., rule = rule_deadline(),
                     policy = policy_blocks(ratio = c(c = 2)), cap = 90) {
    gai_design(
      threshold, ..., target = target, max_per_arm = cap, rule = rule,
      policy = policy, lost = "drop", dropout = 0.1
    )
  }
  measured <- function(threshold = 0, ...) {
    design(threshold, 6, control = "c", range = c(-Inf, Inf), sd = 12, ...)
  }
  looks <- rule_optimal(looks = 4, binding = FALSE)
  rows <- withr::with_seed(1, data.frame(
    arm = sample(c("a", "b", "c"), 6000, TRUE), site = c("x", "y"),
    outcome = round(rnorm(6000, sd = 10))
  ))
  results <- list(
    gai_run(design(0.2, 0.4, rule = looks), binary, seed = 1),
    gai_run(design(0, 0.2, control = "c"), binary, seed = 1),
    gai_run(design(0, 0.2, control = "c", rule = looks), binary, seed = 1),
    gai_run(measured(rule = rule_portfolio()), normal, seed = 1),
    gai_run(
      measured(
        rule = looks, covariates = "x", correlation = 0.5, spare_arms = 1,
        delay = 5
      ),
      normal, seed = 1, joins = c(b = 40)
    ),
    gai_analyze(
      measured(
        -0.7, rule = looks, strata = "site", policy = policy_blocks(),
        cap = 2000
      ),
      rows, final = TRUE
    ),
    gai_run(
      gai_design(0.3, policy = policy_gittins(), n_good = 1), binary, seed = 1
    ),
    gai_simulate(
      design(
        0, 0.2, control = "c", rule = looks, totals = TRUE, batch = 100
      ),
      binary, runs = 2, seed = 1
    )
  )
  lapply(results, gai_labels)
}

# The same for what format 4 added, in fixtures/format-4.rds.
format_4_results <- function() {
  normal <- instance_normal(c(a = 0, b = 6, c = 0), 14)
  compared <- function(outcome, ..., threshold = 0, target = 6) {
    gai_design(
      threshold, target = target, control = "c", outcome = outcome, ...,
      max_per_arm = 60, lost = "drop", policy = policy_blocks()
    )
  }
  withr::local_seed(1)
  days <- expand.grid(arm = c("a", "c"), day = 1:3, n = 20, sd = 10)
  days$mean <- rnorm(6, c(4, 0), 2)
  patients <- data.frame(
    arm = c("a", "c"), entry = 1:120 / 10, months = rexp(120, c(0.05, 0.1)),
    event = TRUE
  )
  lots <- data.frame(arm = "a", n = c(19, 23, 18), successes = c(6, 7, 6))
  looks <- rule_optimal(looks = 3)
  results <- list(
    gai_run(
      compared(
        outcome_continuous(10), strata = "site", sites = 12, dropout = 0.1,
        rule = rule_optimal(looks = 3, extend = 2, scale = "observed")
      ),
      normal, seed = 1
    ),
    gai_run(
      gai_design(
        3, target = 3, n_good = 1, outcome = outcome_continuous(14, TRUE),
        rule = rule_portfolio(), policy = policy_gittins()
      ),
      normal, seed = 1
    ),
    gai_analyze(
      gai_design(0.2, target = 0.4, max_per_arm = 60, rule = looks), lots
    ),
    gai_analyze(
      compared(outcome_estimate(10), rule = looks), days, period = "day"
    ),
    gai_analyze(
      compared(
        outcome_survival(7, events = 75), rule = looks, direction = "lower",
        threshold = 1, target = 0.5
      ),
      patients, outcome = c("months", "event"), entry = "entry"
    )
  )
  list(trials = results, labels = lapply(results, gai_labels))
}
