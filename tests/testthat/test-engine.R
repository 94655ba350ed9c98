test_that("every policy and rule follows the plain R loop, pull for pull", {
  policies <- built_in_policies()
  policies[c("thompson", "blocks", "gittins")] <- NULL
  designs <- all_designs(0.5, 0.2, policies = policies)
  arms <- list(
    instance_bernoulli(c(0.15, 0.85, 0.85)),
    instance_beta(c(0.2, 0.9, 0.8), 0.2)
  )
  for (i in seq_along(designs)) {
    for (instance in arms) {
      expect_same_as_reference(designs[[i]], instance, seed = i)
    }
  }
})

test_that("every option follows the plain R loop, pull for pull", {
  options <- list(
    list(n_good = 1), list(max_n = 37), list(restart = TRUE),
    list(margin = 0.1),
    list(error = "fdr"), list(batch = 7), list(delay = 11),
    list(batch = 5, delay = 3, max_n = 83), list(batch = 16, n_good = 1),
    list(restart = TRUE, batch = 4, delay = 6), list(error = "fdr", batch = 9)
  )
  arms <- instance_shifting(c(0.1, 0.2, 0.7, 0.75, 0.8))
  for (i in seq_along(options)) {
    for (rule in list(rule_plugin(), rule_portfolio())) {
      design <- do.call(gai_design, c(list(0.45, rule = rule), options[[i]]))
      expect_same_as_reference(design, arms, seed = i)
    }
  }
})

test_that("targets, caps and baskets follow the plain R loop, pull for pull", {
  by_arm <- function(...) stats::setNames(c(...), paste0("arm", 1:4))
  options <- list(
    list(0.45, target = 0.7), list(0.45, max_per_arm = 20, delay = 5),
    list(0.45, target = 0.7, max_per_arm = 30, batch = 7, error = "fdr"),
    list(
      by_arm(0.25, 0.5, 0.25, 0.5),
      target = by_arm(0.5, 0.75, 0.625, 0.875),
      max_per_arm = by_arm(15, Inf, 40, 25)
    )
  )
  arms <- instance_shifting(c(0.2, 0.55, 0.7, 0.8))
  for (i in seq_along(options)) {
    expect_same_as_reference(do.call(gai_design, options[[i]]), arms, seed = i)
  }
})

test_that("quick runs match plain ones for every policy and rule", {
  arms <- instance_bernoulli(c(0.3, 0.3, 0.4, 0.62, 0.7))
  expect_paths_agree(all_designs(0.5), arms, runs = 3)
})

test_that("quick runs match plain ones for every policy, rule and arm", {
  skip_unless_long()
  means <- c(0.3, 0.3, 0.4, 0.62, 0.7)
  instances <- list(
    instance_bernoulli(means), instance_mixture(means),
    instance_beta(means, 0.2), instance_shifting(means),
    instance_categorical(0:4 / 4, rbind(5:1, 1:5, c(1, 0, 0, 0, 3))),
    instance_empirical(data.frame(arm = 1:2, outcome = c(0, 1, 0.2, 0.3))),
    instance_custom(function(arm, n) runif(n)^c(0.4, 3)[arm], c(1 / 1.4, 0.25))
  )
  expect_paths_agree(all_designs(0.5), instances, runs = 3)
})

test_that("quick runs match plain ones under each option that it takes", {
  skip_unless_long()
  arms <- instance_bernoulli(c(0.3, 0.5, 0.5, 0.6, 0.7))
  for (max_n in c(1, 4, 5, 6, 128, 129, 700)) {
    expect_paths_agree(all_designs(0.5, max_n = max_n), arms, runs = 3)
  }
  expect_paths_agree(all_designs(0.5, margin = 0.15), arms, runs = 10)
  expect_paths_agree(all_designs(0.5, 0.99, margin = 0.45), arms, runs = 10)
  expect_paths_agree(all_designs(0.4, n_good = 2), arms, runs = 5)
  expect_paths_agree(all_designs(0.5, 1e-300), easy_arms(), runs = 1)
  expect_paths_agree(
    all_designs(0.4, range = c(-1, 3), direction = "lower", max_n = 3000), arms,
    2
  )
})

test_that("quick runs match plain ones with one arm, many, or long runs", {
  skip_unless_long()
  expect_paths_agree(all_designs(0.5), instance_bernoulli(0.7), runs = 3)
  crowd <- instance_bernoulli(rep(c(0, 0.1, 0.5, 0.9, 1), 26))
  expect_paths_agree(all_designs(0.5, max_n = 6000), crowd, runs = 1)
  # Past the end of the tables of terms and clocks.
  policies <- built_in_policies()[c("moss", "hdoc", "apt_g")]
  designs <- all_designs(0.5, max_n = 3e5, policies = policies)
  expect_paths_agree(designs, instance_bernoulli(c(0.5, 0.499)), runs = 1)
})

test_that("large batches are shared out as plain runs would, one by one", {
  policies <- built_in_policies()[c("moss", "ucb", "lucb_g", "uniform")]
  designs <- c(
    all_designs(0.5, batch = 500, max_n = 6000, policies = policies),
    all_designs(
      0.5, batch = 300, delay = 70, max_per_arm = 400, policies = policies
    )
  )
  designs <- unname(designs[endsWith(names(designs), "portfolio")])
  means <- c(0.38, 0.45, 0.5, 0.52, 0.55, 0.62)
  instances <- list(
    instance_bernoulli(means), instance_bernoulli(rep(means, 7))
  )
  expect_paths_agree(designs, instances, runs = 2)
})

test_that("leaps find the counts, and the rows of labels, that plain runs do", {
  designs <- list(
    portfolio(0.03, batch = 5000, max_n = 40000),
    portfolio(0.03, batch = 700, delay = 2500, max_n = 30000, n_good = 1),
    portfolio(0.03, batch = 1500, max_per_arm = 4000, policy = policy_hdoc())
  )
  instances <- list(
    instance_bernoulli(c(0.02, 0.03, 0.03, 0.04, 0.045)),
    instance_bernoulli(c(0, 0, 0.03, 0.03))
  )
  expect_paths_agree(designs, instances, runs = 2)
})

# Here the guess alone would be wrong in about one run in eight.
test_that("a leap whose guess cannot be proved is shortened", {
  design <- portfolio(0.5, batch = 500, max_n = 8000)
  expect_paths_agree(design, instance_bernoulli(rep(0.5, 8)), runs = 60)
})

test_that("leaps match plain runs under any policy, batch and delay", {
  skip_unless_long()
  withr::local_seed(1)
  policies <- c(
    built_in_policies()[c("moss", "ucb", "hdoc", "lucb_g", "apgai")],
    list(policy_moss(0), policy_moss(50))
  )
  for (i in 1:150) {
    rate <- sample(c(0.01, 0.1, 0.5), 1)
    means <- rate * sample(c(0, 0.9, 1, 1, 1.05, 1.2), sample(12, 1), TRUE)
    design <- portfolio(
      rate,
      policy = sample(policies, 1)[[1]], batch = sample(200:6000, 1),
      delay = sample(c(0, 0, 9, 1000, 7000), 1), max_n = 50000,
      max_per_arm = sample(c(Inf, Inf, 6000), 1)
    )
    expect_paths_agree(design, instance_bernoulli(means), runs = 3)
  }
})

test_that("whole blocks against a control match their places one by one", {
  options <- list(
    list(max_n = 3000), list(max_n = 101), list(max_per_arm = 45),
    list(max_n = 2000, error = "fdr", min_prob = 0.1), list(n_good = 1),
    list(max_n = 900, range = c(-Inf, Inf), sd = 0.5),
    list(max_per_arm = 101, policy = policy_blocks(1:3)),
    list(max_n = 500, policy = policy_thompson()),
    list(max_per_arm = 400, policy = policy_lucb_g(), direction = "lower")
  )
  designs <- lapply(options, function(own) {
    do.call(portfolio, c(list(0, control = "b"), own))
  })
  arms <- instance_bernoulli(c(a = 0.8, b = 0.4, c = 0.1, d = 0.6, e = 0.6))
  expect_paths_agree(designs, arms, runs = 5)
})

# Any design that is accepted, for arms named as in `means`.
random_design <- function(means) {
  one <- function(...) list(...)[[sample(...length(), 1)]]
  control <- one(NULL, "b")
  rule <- one(
    rule_plugin(), rule_hoeffding(), rule_portfolio(), rule_deadline(),
    rule_optimal(cohort = one(1, 5))
  )
  can <- rule_answers(rule)
  optimal <- rule$name == "optimal"
  has_looks <- optimal && !is.null(control)
  compared <- setdiff(names(means), control)
  by_arm <- function(...) {
    one(..1, stats::setNames(sample(c(...), length(compared), TRUE), compared))
  }
  # Against a control the optimal rule tests rates only at 0, in a fixed split.
  threshold <- by_arm(0, 0.05 * !has_looks) + 0.4 * is.null(control)
  policies <- list(
    policy_uniform(), policy_blocks(), policy_uniform(), policy_moss(),
    policy_apgai(), policy_thompson()
  )
  policy <- policies[[sample(6 - 3 * has_looks, 1)]]
  target <- if (can$needs_budget || runif(1) < 0.3) threshold + 0.3
  outcome <- one(
    outcome_bounded(sd = 0.4), outcome_bounded(sd = 0.4),
    outcome_continuous(0.5, known = !optimal && one(TRUE, FALSE))
  )
  gai_design(
    threshold, one(0.05, 0.3),
    policy = policy, rule = rule, target = target, control = control,
    max_per_arm = if (can$needs_budget) by_arm(60, 130) else one(Inf, 128),
    outcome = if (optimal && !has_looks) outcome_binary() else outcome,
    lost = if (has_looks) "drop" else "worst_case",
    n_good = one(Inf, Inf, 1), max_n = one(7, 101, 3000),
    error = if (is.null(can$fdr_obstacle)) one("fwer", "fdr") else "fwer",
    batch = one(1, 1, 2, 7, 100), delay = one(0, 0, 1, 8, 150),
    min_prob = if (policy$name == "blocks" || has_looks) 0 else one(0, 0, 0.05)
  )
}

# Simulated quickly, simulated plainly, replayed, and run live.
expect_one_engine <- function(seed) {
  withr::local_seed(seed)
  means <- c(a = 0.7, b = 0.4, c = 0.3, d = 0.6, e = 0.4)[1:sample(3:5, 1)]
  design <- random_design(means)
  arms <- instance_bernoulli(means)
  expect_paths_agree(design, arms, runs = 3)
  trial <- gai_run(design, arms, seed = seed)
  columns <- c("label", "time", "n", "mean")
  testthat::expect_equal(
    gai_labels(trial)[columns],
    gai_labels(gai_simulate(design, arms, 1, seed = seed))[columns]
  )
  log <- utils::head(gai_log(trial), 25)
  live <- gai_trial(design, names(means), seed = seed)
  for (id in log$id) {
    live <- gai_assign(live)
    live <- gai_record(live, id, log$outcome[[id]], accept = "spread")
  }
  testthat::expect_identical(gai_log(live), log)
}

test_that("a design gives the same study however it is run", {
  lapply(1:6, expect_one_engine)
})

test_that("so does any combination of options", {
  skip_unless_long()
  lapply(7:300, expect_one_engine)
})

test_that("ties are broken at random, never by position", {
  sims <- gai_simulate(
    gai_design(0.5, max_n = 1), instance_bernoulli(rep(0.5, 4)),
    runs = 4000, seed = 1
  )
  labels <- gai_labels(sims)
  expect_near(tapply(labels$n, labels$arm, mean), 0.25, sqrt(0.1875 / 4000))
})

test_that("max_n is met exactly around multiples of the batch", {
  arms <- instance_bernoulli(c(0.5, 0.5, 0.5))
  for (batch in c(1, 2, 8, 128)) {
    for (max_n in setdiff(outer(batch * 1:2, -1:1, "+"), 0)) {
      for (delay in c(0, 1, batch, 300)) {
        design <- portfolio(
          0.5, 1e-9, batch = batch, max_n = max_n, delay = delay
        )
        trial <- gai_run(design, arms, seed = 1)
        expect_equal(sum(replay(trial)$arms$weighed), max_n)
      }
    }
  }
})
