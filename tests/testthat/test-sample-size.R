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

test_that("the fixed design is the smallest that has the power", {
  means <- c(0.2, 0.7)
  power_by_hand <- function(size, goal) {
    rejects <- function(side) {
      vapply(
        0:size, function(x) binom.test(x, size, 0.4, side)$p.value <= 0.025, NA
      )
    }
    chance <- function(arm, side) {
      sum(
        dbinom(0:size, size, means[[arm]])[rejects(side)]
      )
    }
    chance(2, "greater") *
      if (goal == "all_labels") chance(1, "less") else 1 - chance(1, "greater")
  }
  for (goal in c("first_good", "all_good", "all_labels")) {
    plan <- gai_sample_size(
      portfolio(0.4), instance_bernoulli(means),
      goal = goal, seed = 1
    )
    powers <- vapply(seq_len(plan$fixed_n / 2), power_by_hand, 0, goal)
    expect_equal(which(powers >= 0.8), plan$fixed_n / 2)
  }
  expect_true(
    is.na(gai_sample_size(portfolio(), instance_mixture(0.7))$fixed_n)
  )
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

test_that("a detectable gap has the power asked for, in either direction", {
  skip_unless_long()
  found <- gai_detectable(
    portfolio(0.3), 3, c(100, 400),
    others = c(0.1, 0.25), seed = 1
  )
  expect_true(all(found$lower <= found$gap & found$gap <= found$upper))
  for (row in 1:2) {
    arms <- instance_bernoulli(c(0.3 + found$gap[[row]], 0.1, 0.25))
    power <- gai_power(portfolio(0.3), arms, found$n[[row]], seed = 2)$power
    expect_near(power, 0.8, sqrt(0.16 / 2000 + 0.16 / 4000))
  }
  scaled <- gai_detectable(
    portfolio(7, range = c(0, 10), direction = "lower"), 1, 100
  )
  expect_equal(scaled$gap, 10 * gai_detectable(portfolio(0.3), 1, 100)$gap)
  expect_equal(scaled$mean, 7 - scaled$gap)
  expect_refused(gai_detectable(portfolio(), 3, 4), "unreachable")
  expect_refused(gai_detectable(portfolio(), 3, 100, others = 0.6), "argument")
})

test_that("with a margin, only the good arm's label counts as detection", {
  skip_unless_long()
  design <- portfolio(margin = 0.1)
  found <- gai_detectable(design, 5, 500, seed = 1)
  arms <- instance_bernoulli(c(found$mean, rep(0.5, 4)))
  capped <- replace(design, "max_n", 500)
  labels <- gai_labels(gai_simulate(capped, arms, 2000, seed = 2))
  found_it <- labels$label[labels$arm == "arm1"] == "good"
  expect_near(mean(found_it), 0.8, sqrt(2 * 0.16 / 2000))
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

test_that("plans print as paragraphs, and as plain tables once changed", {
  plan <- gai_sample_size(portfolio(), instance_bernoulli(0.7))
  expect_snapshot({
    plan
    gai_sample_size(portfolio(batch = 10), easy_arms(), seed = 1)
    gai_power(portfolio(max_n = 60), easy_arms(), c(20, 80), seed = 1)
    gai_detectable(portfolio(), 3, 100, runs = 200, seed = 1)
    gai_boundaries(portfolio(), 3, c(5, 50))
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
