# Follows one arm through a boundary table, with no help from the package.
follow_table <- function(table, mean) {
  mass <- 1
  total <- c(good = 0, bad = 0, undecided = 0, expected_n = 0)
  for (n in table$n) {
    total[["expected_n"]] <- total[["expected_n"]] + sum(mass)
    mass <- c(mass * (1 - mean), 0) + c(0, mass * mean)
    good <- which(0:n >= table$good_at_least[[n]])
    bad <- which(0:n <= table$bad_at_most[[n]])
    total[1:2] <- total[1:2] + c(sum(mass[good]), sum(mass[bad]))
    mass[c(good, bad)] <- 0
  }
  replace(total, "undecided", sum(mass))
}

arm_columns <- c("good", "bad", "undecided", "expected_n")
trial_columns <- c("any_good", "wrong_good", "all_right", "expected_n")

expect_simulation_agrees <- function(design, instance, runs) {
  for (by in c("arm", "trial")) {
    figures <- function(method) {
      gai_operating(
        design, instance,
        by = by, method = method, runs = runs, seed = 1, threads = 1
      )
    }
    exact <- figures("exact")
    simulated <- figures("simulate")
    columns <- if (by == "arm") arm_columns else trial_columns
    for (column in setdiff(columns, "expected_n")) {
      chance <- exact[[column]]
      # One stray event may exceed four standard errors of a tiny chance.
      error <- sqrt(chance * (1 - chance) / runs) + 0.25 / runs
      expect_near(simulated[[column]], chance, error)
    }
    expect_near(simulated$expected_n, exact$expected_n, simulated$expected_n_se)
  }
}

boundary_designs <- function() {
  list(
    phase_two(), phase_two(max_per_arm = 58, rule = rule_optimal(cohort = 5)),
    phase_two(max_per_arm = 60, rule = rule_portfolio(), policy = policy_moss())
  )
}

test_that("a plain recursion on the boundary table gives the same figures", {
  skip_unless_long()
  means <- c(0.1, 0.2, 0.3, 0.4)
  for (design in boundary_designs()) {
    table <- gai_boundaries(design, 4)
    plain <- t(vapply(means, follow_table, numeric(4), table = table))
    arms <- gai_operating(design, instance_bernoulli(means))
    expect_equal(do.call(cbind, arms[arm_columns]), plain)
    expect_equal(arms$role, c("null", "null", "between", "worthwhile"))
    expect_equal(unique(arms$method), "exact")

    spared <- 1 - plain[, "good"]
    trial <- gai_operating(design, instance_bernoulli(means), by = "trial")
    expect_equal(unlist(trial[trial_columns]), c(
      any_good = 1 - prod(spared), wrong_good = 1 - prod(spared[1:2]),
      all_right = prod(spared[1:2], 1 - spared[[4]]),
      expected_n = sum(plain[, "expected_n"])
    ))
  }
})

test_that("simulation gives the same figures", {
  skip_unless_long()
  means <- instance_bernoulli(c(0.1, 0.2, 0.3, 0.4))
  for (design in boundary_designs()) {
    expect_simulation_agrees(design, means, runs = 40000)
  }
  expect_simulation_agrees(portfolio(margin = 0.05), easy_arms(), runs = 4000)
  expect_simulation_agrees(
    portfolio(max_n = 40), instance_bernoulli(0.7),
    runs = 20000
  )
})

test_that("the errors hold at every mean beyond the threshold and the target", {
  skip_unless_long()
  means <- 0:200 / 200
  designs <- stats::setNames(boundary_designs(), letters[1:3])
  figures <- gai_operating(designs, lapply(means, alike_arms))
  expect_lte(max(figures$good[figures$mean <= 0.2]), 0.05 / 4)
  expect_lte(max(figures$bad[figures$mean >= 0.4]), 0.2)
  optimal <- figures$design != "c"
  expect_gte(min(figures$good[optimal & figures$mean >= 0.4]), 0.8)
})

test_that("six baskets keep the family-wise type I error", {
  design <- six_baskets()
  null <- instance_bernoulli(rev(design$threshold))
  arms <- gai_operating(design, null)
  table <- as.data.frame(gai_boundaries(design, arms$arm))
  plain <- mapply(function(arm, mean) {
    follow_table(table[table$arm == arm, ], mean)[["good"]]
  }, arms$arm, arms$mean)
  expect_equal(arms$good, unname(plain))
  trial <- gai_operating(design, null, by = "trial")
  expect_equal(trial$wrong_good, 1 - prod(1 - plain))
  expect_lte(trial$wrong_good, 0.05)
  expect_equal(trial$largest_n, 220)

  skip_unless_long()
  expect_simulation_agrees(design, null, runs = 40000)
  slow <- gai_operating(
    six_baskets(delay = 12, batch = 5), null,
    by = "trial", method = "simulate", runs = 40000, seed = 1, threads = 1
  )
  expect_lte(slow$wrong_good, 0.05 + 3 * slow$wrong_good_se)
  expect_near(slow$wrong_good, trial$wrong_good, slow$wrong_good_se)
})

test_that("batches and delay add an overrun, and leave the labels alone", {
  figures <- function(design, ...) {
    gai_operating(design, alike_arms(0.3), runs = 200, seed = 1, ...)
  }
  slow <- phase_two(batch = 4, delay = 20)
  mixed <- figures(slow)
  expect_equal(unique(mixed$method), "mixed")
  expect_equal(mixed$good, figures(phase_two())$good)
  expect_equal(mixed$good_se, rep(0, 4))

  simulated <- figures(slow, method = "simulate")
  prompt <- figures(phase_two(), method = "simulate")
  expect_identical(simulated$good, prompt$good)
  expect_identical(mixed$expected_n, simulated$expected_n)
  expect_true(all(simulated$expected_n > prompt$expected_n + 2))
  expect_refused(figures(slow, method = "exact"), "method", "batches or delay")
})

test_that("only what can't depend on the policy is called exact", {
  method <- function(...) {
    design <- phase_two(...)
    gai_operating(design, alike_arms(0.4), runs = 2, seed = 1)$method[[1]]
  }
  expect_equal(method(max_n = 196, n_good = 4), "exact")
  expect_equal(method(max_n = 195), "simulate")
  expect_equal(method(n_good = 3), "simulate")
  expect_equal(method(dropout = 0.1), "simulate")
  expect_equal(method(rule = rule_portfolio(), error = "fdr"), "simulate")
  expect_equal(method(rule = rule_deadline()), "simulate")
})

test_that("simulated figures are those of the same runs of gai_simulate()", {
  design <- blood_pressure(delta = 0.6, error = "fdr")
  doses <- instance_normal(c(a = -3, placebo = -3, b = -5, c = -10), sd = 12)
  labels <- gai_labels(gai_simulate(design, doses, runs = 100, seed = 1))
  good <- split(labels$label %in% "good", labels$arm)
  arms <- gai_operating(design, doses, runs = 100, seed = 1)
  expect_equal(arms$difference, c(0, NA, -2, -7))
  expect_equal(arms$role, c("null", "control", "between", "worthwhile"))
  expect_equal(arms$good, c(mean(good$a), NA, mean(good$b), mean(good$c)))
  expect_equal(arms$good_se[[3]], stats::sd(good$b) / 10)

  trial <- gai_operating(design, doses, by = "trial", runs = 100, seed = 1)
  found <- good$a + good$b + good$c
  expect_gt(trial$fdr, 0)
  expect_equal(unlist(trial[c(trial_columns, "fdr")]), c(
    any_good = mean(found > 0), wrong_good = mean(good$a),
    all_right = mean(good$c & !good$a), expected_n = sum(labels$n) / 100,
    fdr = mean(good$a / pmax(found, 1))
  ))
})

test_that("no run is larger than largest_n", {
  skip_unless_long()
  doses <- instance_normal(c(placebo = 0, a = -3, b = -3, c = -3), sd = 12)
  sizes <- function(...) {
    design <- blood_pressure(..., max_per_arm = c(a = 5, b = 8, c = 9))
    runs <- as.data.frame(gai_simulate(design, doses, runs = 50, seed = 1))
    trial <- gai_operating(design, doses, by = "trial", runs = 1)
    c(max(runs$n), trial$largest_n)
  }
  expect_equal(sizes(), c(31, 31))
  slow <- sizes(policy = policy_uniform(), batch = 7, delay = 3)
  expect_equal(slow, c(31, 31))
  expect_equal(sizes(max_n = 20), c(20, 20))
  doubled <- sizes(policy = policy_blocks(ratio = c(placebo = 2)))
  expect_equal(doubled, c(40, 40))
  adaptive <- sizes(policy = policy_thompson())
  expect_gt(adaptive[[1]], 31)
  expect_lte(adaptive[[1]], adaptive[[2]])
  expect_equal(adaptive[[2]], 44)
})

test_that("operating characteristics print in a trialist's words", {
  design <- phase_two(max_per_arm = 82, rule = rule_portfolio())
  scenarios <- list(
    null = alike_arms(0.2, 2), mixed = instance_bernoulli(c(0.3, 0.4))
  )
  expect_snapshot({
    gai_operating(design, scenarios)
    gai_operating(design, scenarios, by = "trial")
  })
  expect_equal(
    format_chance(c(0, 1e-9, 0.0125, 0.1, 1 - 1e-9, 1, NA)),
    c("0%", "<0.01%", "1.25%", "10.0%", ">99.9%", "100%", "")
  )
})

test_that("hopeless problems are refused", {
  expect_refused(gai_operating(portfolio(), alike_arms(0.5)), "endless")
  expect_refused(
    gai_operating(phase_two(max_per_arm = 30), alike_arms(0.2)),
    "unreachable", "works is 48"
  )
  expect_refused(gai_operating(phase_two(), easy_arms(), "trial"), "argument")
})

test_that("plans with large batches say that totals need more participants", {
  says_so <- function(batch) {
    design <- blood_pressure(batch = batch)
    doses <- instance_normal(c(placebo = 0, low = -6), sd = 12)
    plans <- list(
      gai_operating(design, doses, runs = 20, seed = 1),
      gai_budget(design, 1, runs = 20, seed = 1)
    )
    vapply(plans, function(plan) {
      any(grepl("daily counts", attr(plan, "explanation")$paragraphs))
    }, NA)
  }
  expect_identical(says_so(100), c(TRUE, TRUE))
  expect_identical(says_so(10), c(FALSE, FALSE))
})

test_that("another dropout is tried without aiming the rule anew", {
  arms <- instance_normal(c(c = 0, a = 0.5), 1)
  power <- function(guess, ...) {
    design <- relabel_design(80, 4, lost = "drop", dropout = guess)
    gai_operating(design, arms, ..., runs = 1000, seed = 1)$good[[2]]
  }
  expect_equal(power(0.1, dropout = 0.1), power(0.1))
  expect_lt(power(0.1, dropout = 0.4), power(0.1) - 0.1)
  expect_false(power(0.1, dropout = 0.4) == power(0.4))
  expect_refused(power(0.1, dropout = 1), "argument", "dropout")
  expect_refused(
    gai_operating(relabel_design(80, 4), arms, dropout = 0.1), "guarantee"
  )
})

test_that("exact sizes count the replacements, as a simulation does", {
  figures <- function(...) {
    gai_operating(
      phase_two(lost = "drop"), instance_bernoulli(c(0.2, 0.4)), ...,
      by = "trial", dropout = 0.3, seed = 1
    )
  }
  exact <- figures(method = "exact")
  simulated <- figures(method = "simulate")
  expect_near(simulated$expected_n, exact$expected_n, simulated$expected_n_se)
  expect_near(simulated$any_good, exact$any_good, simulated$any_good_se)
  expect_equal(exact$largest_n, Inf)
})

test_that("a late arm takes a spare place, and no run passes largest_n", {
  arms <- instance_bernoulli(c(c = 0.3, a = 0.5, late = 0.5))
  for (ratio in list(NULL, c(c = 3), c(a = 2, c = 3))) {
    design <- conduct_design(spare_arms = 1, ratio = ratio, max_per_arm = 31)
    run <- function(f, ...) {
      f(design, arms, ..., joins = c(late = 50), runs = 300, seed = 1)
    }
    plan <- run(gai_operating, by = "trial")
    sizes <- colSums(matrix(run(gai_simulate)$cells[[1]]$results$n, 3))
    expect_equal(plan$expected_n, mean(sizes))
    expect_lte(max(sizes), plan$largest_n)
  }
  expect_refused(gai_operating(design, arms, joins = c(b = 5)), "argument")
})
