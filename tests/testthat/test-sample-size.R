# Whether each run met the goal with no wrong label by then, worked out from the
# public table of labels.
met_goal <- function(design, instance, goal, runs, seed) {
  labels <- gai_labels(gai_simulate(design, instance, runs, seed = seed))
  good <- instance$means > design$threshold
  vapply(split(labels, labels$run), function(run) {
    times <- replace(run$time, is.na(run$time), Inf)
    when <- switch(goal,
      first_good = min(Inf, times[run$label == "good"]),
      all_good = max(times[good]),
      all_labels = max(times)
    )
    is.finite(when) && !any(run$wrong & times <= when)
  }, NA)
}

test_that("a plan is whole batches, and has its power on a fresh seed", {
  skip_unless_long()
  designs <- list(
    gai_design(0.5), portfolio(), portfolio(batch = 4, delay = 15)
  )
  for (design in designs) {
    for (goal in c("first_good", "all_good", "all_labels")) {
      plan <- gai_sample_size(design, easy_arms(), 0.8, goal = goal, seed = 1)
      expect_equal(plan$n %% design$batch, 0)
      expect_true(
        plan$lower <= plan$n && plan$n <= plan$upper && plan$expected_n < plan$n
      )
      power_at <- function(n) {
        mean(
          met_goal(replace(design, "max_n", n), easy_arms(), goal, 1000, 2)
        )
      }
      se <- sqrt(0.16 / 1000 + 0.16 / 4000)
      expect_gt(power_at(plan$n), 0.8 - 4 * se)
      expect_lt(power_at(plan$n - design$batch), 0.8 + 4 * se)
    }
  }
})

test_that("one set of runs gives the power of the design capped at each n", {
  design <- portfolio(delta = 1e-4, batch = 7, delay = 10)
  sizes <- c(100, 203, 300, 451)
  curve <- gai_power(
    design, easy_arms(), sizes,
    goal = "all_good", runs = 200, seed = 1
  )
  capped <- vapply(sizes, function(n) {
    mean(met_goal(replace(design, "max_n", n), easy_arms(), "all_good", 200, 1))
  }, 0)
  expect_equal(curve$power, capped)
  expect_equal(
    c(curve$lower[[2]], curve$upper[[2]]),
    c(binom.test(200 * capped[[2]], 200)$conf.int)
  )
})

test_that("the two methods plan alike, to a few percent", {
  plan <- function(method) {
    gai_sample_size(
      portfolio(), instance_synthetic(),
      goal = "all_labels", method = method,
      seed = 1
    )
  }
  exact <- plan("exact")
  simulated <- plan("simulate")
  expect_near(simulated$n, exact$n, (simulated$upper - simulated$lower) / 4)
  expect_near(simulated$expected_n, exact$expected_n, simulated$expected_se)
  expect_lt(simulated$upper / simulated$lower, 1.08)
  curve <- gai_power(
    portfolio(), instance_synthetic(), exact$n - 1:0,
    goal = "all_labels"
  )
  expect_equal(curve$power >= 0.8, c(FALSE, TRUE))
})

test_that("an unreachable goal gets its reason", {
  skip_unless_long()
  size <- function(design, means, ...) {
    gai_sample_size(
      design, instance_bernoulli(means), ...,
      seed = 1
    )
  }
  expect_snapshot(error = TRUE, {
    size(portfolio(), c(0.3, 0.5))
    size(portfolio(), c(0.5, 0.7), goal = "all_labels")
    size(portfolio(n_good = 1), c(0.7, 0.8), goal = "all_good")
    size(portfolio(max_n = 40), c(0.3, 0.7))
    size(portfolio(max_n = 40), c(0.3, 0.7), goal = "all_labels")
    size(portfolio(delta = 0.9), c(0.4, 0.6), power = 0.99)
    size(portfolio(delta = 0.9), c(0.4, 0.6), power = 0.99, goal = "all_labels")
    size(
      portfolio(policy = policy_apt_g()), c(0.5, 0.5, 0.5, 0.8),
      power = 0.99
    )
  })
  instances <- list(
    none = instance_bernoulli(0.3), one = instance_bernoulli(0.7)
  )
  expect_warning(
    plans <- gai_sample_size(portfolio(), instances),
    class = "goodarm_warning_unreachable"
  )
  expect_equal(is.na(plans$n), c(TRUE, FALSE))
  expect_equal(gai_power(portfolio(), instances$none, 1e12)$power, 0)
})

test_that("a plan claims no more than its runs and its yardstick can show", {
  skip_unless_long()
  expect_refused(
    gai_sample_size(portfolio(delta = 1e-9), easy_arms(), 0.9999, runs = 100),
    "unreachable", "more runs"
  )
  fdr <- portfolio(error = "fdr")
  arms <- instance_bernoulli(rep(0.6, 5))
  plan <- gai_sample_size(fdr, arms, goal = "all_labels", seed = 1)
  expect_match(paste(capture.output(plan), collapse = " "), "could need fewer")
})

test_that("following the help gives the expected size that is quoted", {
  cases <- list(
    list(portfolio(batch = 4), easy_arms()),
    list(three_baskets(), instance_bernoulli(c(a = 0.2, b = 0.3, c = 0.6))),
    list(
      portfolio(0, control = "c", target = 0.4),
      instance_bernoulli(c(a = 0.2, b = 0.8, c = 0.2))
    )
  )
  for (case in cases) {
    plan <- gai_sample_size(case[[1]], case[[2]], runs = 600, seed = 1)
    design <- replace(case[[1]], "max_n", plan$n)
    expect_mean_use <- function(design, mean, se) {
      used <- as.data.frame(gai_simulate(design, case[[2]], 600, seed = 2))$n
      expect_near(mean(used), mean, sqrt(se^2 + var(used) / 600))
    }
    expect_mean_use(design, plan$expected_full_n, plan$expected_full_se)
    expect_mean_use(
      replace(design, "n_good", 1), plan$expected_n, plan$expected_se
    )
    text <- printed_text(summary(plan))
    described <- design_fields(specify(design))[["Stops"]]
    expect_match(text, described, fixed = TRUE)
    expect_match(text, paste("sample size is", round(plan$expected_full_n)))
    expect_no_match(text, "at 1 good label|asymptotic")
  }
})

test_that("staged runs give what one long simulation would", {
  skip_unless_long()
  arms <- instance_bernoulli(c(a = 0.3, b = 0.5, c = 0.7, d = 0.8))
  designs <- list(
    portfolio(), portfolio(batch = 6, delay = 9), portfolio(error = "fdr"),
    portfolio(0.25, control = "a", batch = 7)
  )
  job <- check_job(1200, 1, 1)
  for (design in designs) {
    for (goal in c("first_good", "all_good")) {
      plan <- gai_sample_size(design, arms, goal = goal, runs = 1200, seed = 1)
      problem <- check_problems(design, arms)[[1]]
      runs <- simulate_goal(problem, goal, 2 * plan$upper, job, NULL)
      sizes <- in_batches(sort(runs$time)[quantile_ranks(1200, 0.8)], design)
      expect_equal(c(plan$n, plan$lower, plan$upper), sizes)
      expect_equal(plan$expected_n, mean(pmin(runs$used, plan$n)))
    }
  }
})

test_that("only runs that were cut off are made again", {
  runs <- data.frame(used = c(1e6, 9e5, 1e6, 10, 1e6, 3e6), horizon = 1e6)
  runs$horizon[[6]] <- 3e6
  expect_equal(cut_stretches(runs, 2e6), list(1, 3:5))

  problem <- check_problems(portfolio(), easy_arms())[[1]]
  job <- check_job(50, 1, 1)
  follow <- run_follower(problem, "first_good", job, NULL)
  staged <- follow(follow(follow(NULL, 20, 10), 30, 50), 60)
  whole <- simulate_goal(problem, "first_good", 60, job, NULL)
  expect_equal(staged[1:3], whole[1:3])
})

test_that("against a control, a plan has its power on a fresh seed", {
  skip_unless_long()
  arms <- instance_normal(c(placebo = -3, low = -3, high = -11), sd = 12)
  for (rule in list(rule_deadline(), rule_portfolio())) {
    design <- gai_design(
      0,
      target = -6, control = "placebo", direction = "lower", sd = 12,
      range = c(-Inf, Inf), max_per_arm = 120, rule = rule,
      policy = policy_blocks()
    )
    for (goal in c("all_good", "all_labels")) {
      plan <- gai_sample_size(design, arms, 0.7, goal = goal, seed = 1)
      design$max_n <- plan$n
      labels <- gai_labels(gai_simulate(design, arms, 4000, seed = 2))
      met <- labels$label[labels$arm == "high"] == "good"
      if (goal == "all_labels") {
        met <- met & labels$label[labels$arm == "low"] == "bad"
      }
      expect_near(mean(met), 0.7, sqrt(2 * 0.21 / 4000))
      design$max_n <- Inf
    }
  }
})

test_that("goals leave out the control, and respect targets and caps", {
  arms <- instance_bernoulli(c(a = 0.2, b = 0.3, c = 0.3))
  size <- function(design, ...) gai_sample_size(design, arms, ..., runs = 100)
  expect_refused(size(portfolio(0, control = "c")), "unreachable", "control")
  expect_equal(gai_power(portfolio(0, control = "c"), arms, 1e12)$power, 0)
  expect_refused(
    size(three_baskets(), goal = "all_good"), "unreachable", "reaches"
  )
  expect_refused(
    size(portfolio(0.2, max_per_arm = 20), seed = 1),
    "unreachable", "max_per_arm"
  )
})

test_that("plans print as paragraphs, and as plain tables once changed", {
  plan <- gai_sample_size(portfolio(), instance_bernoulli(0.7))
  expect_snapshot({
    plan
    summary(gai_sample_size(portfolio(batch = 10), easy_arms(), seed = 1))
    gai_power(portfolio(max_n = 60), easy_arms(), c(20, 80), seed = 1)
    gai_detectable(portfolio(), 3, 100, runs = 200, seed = 1)
    gai_exact(portfolio(max_per_arm = 100), easy_arms())
    gai_exact(portfolio(), easy_arms())[c("arm", "expected_n")]
  })
  expect_false(any(grepl("fixed design", capture.output(rbind(plan, plan)))))
})

test_that("the scripts that users copy run", {
  skip_unless_long()
  withr::local_dir(withr::local_tempdir())
  withr::local_pdf(NULL)
  run <- function(name) {
    session <- new.env()
    capture.output(
      source(system.file("scripts", name, package = "goodarm"), session)
    )
    session
  }
  curves <- run("power-curve.R")$curves
  expect_true(
    all(tapply(curves$power, curves$instance, function(x) all(diff(x) >= 0)))
  )
  sizes <- run("sample-size-table.R")$sizes
  expect_true(all(tapply(sizes$n, sizes$arms, function(x) all(diff(x) < 0))))
  expect_setequal(list.files(), c("power-curve.png", "sample-sizes.csv"))
})
