open_ended <- function(threshold = 0, outcome = outcome_estimate(sd = 1), ...,
                       control = "old") {
  gai_design(
    threshold, 0.025,
    control = control, outcome = outcome, rule = rule_portfolio(), ...
  )
}

budgeted <- function(..., looks = 3, binding = TRUE, stops = "both",
                     threshold = 0, target = 0.35, cap = 150,
                     outcome = outcome_estimate(sd = 1), control = "old") {
  gai_design(
    threshold, 0.025,
    target = target, max_per_arm = cap, control = control, outcome = outcome,
    rule = rule_optimal(looks = looks, binding = binding, stops = stops), ...
  )
}

# One arm's estimates, with these z values and sizes an arm.
fits_at <- function(z, n) {
  se <- sqrt(2 / n)
  data.frame(look = seq_along(z), arm = "new", estimate = z * se, se = se)
}

result_of <- function(trial, arm = "new") {
  results <- tidy(trial)
  as.list(results[results$arm == arm, ])
}

limits_of <- function(trial) {
  unlist(result_of(trial)[c("ci_lower", "ci_upper")], use.names = FALSE)
}

two_arms <- function(...) data.frame(arm = c("new", "old"), ...)

# The tests --------------------------------------------------------------------

test_that("one look at means is the t test with the larger standard error", {
  withr::local_seed(1)
  for (sds in list(c(1, 3), c(3, 1))) {
    x <- stats::rnorm(25, 1.5, sds[[1]])
    y <- stats::rnorm(60, 0, sds[[2]])
    peer <- stats::t.test(x, y, var.equal = sds[[1]] < sds[[2]])
    table <- two_arms(
      n = c(25, 60), mean = c(mean(x), mean(y)),
      sd = c(stats::sd(x), stats::sd(y))
    )
    design <- budgeted(
      looks = 1, cap = 25, target = 2, outcome = outcome_estimate(2)
    )
    trial <- gai_analyze(design, table, accept = "spread")
    expect_equal(limits_of(trial), c(peer$conf.int), tolerance = 1e-3)
    expect_equal(result_of(trial)$p_value, peer$p.value / 2, tolerance = 0.02)
    expect_equal(result_of(trial)$estimate, mean(x) - mean(y), tolerance = 1e-6)
    people <- data.frame(arm = rep(table$arm, table$n), outcome = c(x, y))
    by_person <- gai_analyze(design, people, accept = "spread")
    expect_equal(tidy(by_person), tidy(trial))
  }
})

test_that("one look at rates has Miettinen and Nurminen's interval", {
  at_one_look <- function(threshold, target, log) {
    design <- budgeted(
      looks = 1, cap = 100, threshold = threshold, target = target,
      outcome = outcome_estimate(log = log), baseline = 0.3
    )
    gai_analyze(design, two_arms(successes = c(45, 30), n = 100))
  }
  # The statistics that the exact outcome's intervals use, written in R.
  z_at <- function(fitted, excess, ratio = 1) {
    excess / sqrt(sum(c(1, ratio^2) * fitted * (1 - fitted)) / 100 * 200 / 199)
  }
  rates <- c(0.45, 0.3)
  z <- vapply(limits_of(at_one_look(-0.05, 0.15, FALSE)), function(gap) {
    z_at(rates_at_difference(rates, c(100, 100), gap), 0.15 - gap)
  }, 0)
  expect_equal(z, c(1, -1) * stats::qnorm(0.975), tolerance = 1e-5)
  z <- vapply(limits_of(at_one_look(0.9, 1.6, TRUE)), function(ratio) {
    z_at(rates_at_ratio(rates, c(100, 100), ratio), 0.45 - 0.3 * ratio, ratio)
  }, 0)
  expect_equal(z, c(1, -1) * stats::qnorm(0.975), tolerance = 1e-5)

  alone <- budgeted(
    looks = 1, cap = 100, threshold = 0.3, target = 0.44, control = NULL,
    outcome = outcome_estimate(0.47)
  )
  trial <- gai_analyze(alone, data.frame(arm = "new", successes = 45, n = 100))
  wilson <- stats::prop.test(45, 100, correct = FALSE)$conf.int
  expect_equal(limits_of(trial), c(wilson), tolerance = 1e-5)
})

test_that("periods are weighted as in the Mantel-Haenszel test", {
  days <- data.frame(
    day = rep(1:2, each = 2), arm = c("new", "old"),
    successes = c(100, 1000, 2700, 300), n = c(1000, 9000, 9000, 1000)
  )
  looks <- gai_looks(gai_analyze(open_ended(), days, period = "day"))
  counts <- array(rbind(days$successes, days$n - days$successes), c(2, 2, 2))
  peer <- stats::mantelhaen.test(counts, correct = FALSE)$statistic
  # The same estimate. Its variance is at the mean rate, and not each period's.
  within <- mean(c(0.11 * 0.89, 0.3 * 0.7)) / (0.2028 * 0.7972)
  expect_equal(looks$z[[2]]^2, unname(peer) * within, tolerance = 1e-3)
  by_site <- transform(days, site = day, day = 1)
  trial <- gai_analyze(open_ended(strata = "site"), by_site, period = "day")
  expect_equal(gai_looks(trial)$z, looks$z[[2]])
})

test_that("the portfolio's evidence is the documented sum", {
  size <- 4 / sqrt(2)^(0:31)
  weight <- (size / 0.125)^ifelse(size < 0.125, 1.35, -0.5)
  fits <- fits_at(c(1, 2), c(100, 200))
  trial <- gai_analyze(open_ended(), fits, period = "look")
  wealth <- stats::weighted.mean(exp(size * 2 * 10 - size^2 * 100 / 2), weight)
  expect_equal(result_of(trial)$log_e_good, log(wealth))
})

test_that("looks on schedule have the planned boundaries, and z decides", {
  for (stops in c("both", "futility", "efficacy")) {
    design <- budgeted(stops = stops, binding = stops != "futility")
    planned <- gai_boundaries(design, 1)
    analyse <- function(z) {
      fits <- fits_at(z, planned$n[seq_along(z)])
      gai_looks(gai_analyze(design, fits, period = "look"))
    }
    looks <- analyse(c(1.2, 1.6, 1))
    expect_equal(looks$efficacy, planned$z_efficacy, tolerance = 2e-3)
    expect_equal(looks$futility, planned$z_futility, tolerance = 5e-3)
    last <- function(z) as.character(analyse(c(1.2, 1.6, z))$decision[[3]])
    expect_identical(
      vapply(looks$efficacy[[3]] + c(-1e-6, 1e-6), last, ""),
      c("not shown", "efficacy")
    )
  }
})

test_that("the label, the interval and the p-value agree in either direction", {
  paths <- list(
    c(0.5, 2.2), c(1, 3.6), -3.7, c(1.5, 1.7, 2.1), c(1.5, 1.7, 1.9)
  )
  for (z in paths) {
    for (make in list(open_ended, budgeted)) {
      fits <- fits_at(z, 50 * seq_along(z))
      found <- result_of(gai_analyze(make(), fits, period = "look"))
      good <- found$label == "good"
      expect_identical(found$ci_lower > 0, good)
      expect_identical(found$p_value <= 0.025, good)
      mirror <- make(
        direction = "lower", threshold = 1,
        outcome = outcome_estimate(1, log = TRUE),
        target = if (has_target(make())) exp(-0.35)
      )
      fits$estimate <- exp(-fits$estimate)
      ratios <- result_of(gai_analyze(mirror, fits, period = "look"))
      expect_equal(
        with(ratios, c(-log(c(estimate, ci_upper, ci_lower)), p_value)),
        with(found, c(estimate, ci_lower, ci_upper, p_value)),
        tolerance = 1e-6
      )
    }
  }
})

test_that("totals to date, and the periods' own rows, give the same looks", {
  days <- data.frame(
    day = rep(1:3, each = 2), arm = c("new", "old"), n = 200,
    successes = c(50, 40, 61, 45, 58, 39)
  )
  totals <- transform(
    days,
    n = 200 * day, successes = stats::ave(successes, arm, FUN = cumsum)
  )
  own <- gai_analyze(open_ended(), days, period = "day")
  running <- gai_analyze(
    open_ended(), totals,
    period = "day", cumulative = TRUE
  )
  expect_equal(tidy(running), tidy(own))
  expect_warning(
    gai_analyze(open_ended(), totals, period = "day"),
    class = "goodarm_warning_cumulative"
  )
})

test_that("several arms share the bar, and stop at enough good ones", {
  fits <- rbind(
    transform(fits_at(c(4, 4), c(100, 200)), arm = "a"),
    transform(fits_at(c(3.3, 5), c(100, 200)), arm = "b")
  )
  labels <- function(...) {
    trial <- gai_analyze(open_ended(...), fits, period = "look")
    table <- gai_labels(trial)[-1, ]
    paste(table$label, table$time)
  }
  expect_identical(labels(), c("good 2", "good 4"))
  expect_identical(labels(error = "fdr"), c("good 2", "good 2"))
  expect_identical(labels(n_good = 1), c("good 2", "undecided NA"))
})

# A study's course -------------------------------------------------------------

test_that("a look that has been seen can't become the last", {
  fits <- fits_at(c(1.5, 2.3), c(50, 100))
  analyse <- function(...) gai_analyze(budgeted(), fits, period = "look", ...)
  seen <- analyse()
  expect_identical(labels_of(seen)[["new"]], "undecided")
  expect_identical(labels_of(analyse(final = TRUE))[["new"]], "good")
  closed <- gai_close(seen, blind = TRUE)
  expect_identical(labels_of(closed)[["new"]], "bad")
  again <- analyse(final = TRUE, previous = seen)
  expect_identical(labels_of(again)[["new"]], "bad")
  early <- gai_analyze(budgeted(), two_arms(n = 40, mean = 1:0, sd = 1))
  expect_output(print(early), "first is due at 50")
  expect_warning(gai_close(early), class = "goodarm_warning")
  expect_identical(labels_of(gai_close(early, blind = TRUE))[["new"]], "good")
  fits <- fits_at(c(1.5, 2.3, 3), c(50, 100, 150))
  expect_error(analyse(previous = closed), class = "goodarm_error_finished")
})

test_that("a last look off schedule has the weighted test's p-value", {
  design <- budgeted(looks = 2, binding = FALSE, stops = "futility")
  # The plain z would decide each of these the other way.
  for (z in list(c(2.5, 2.1), c(1, 1.8))) {
    fits <- fits_at(z, c(75, 90))
    trial <- gai_analyze(design, fits, period = "look", final = TRUE)
    step <- diff(z * sqrt(c(75, 90))) / sqrt(15)
    weighted <- (z[[1]] + step) / sqrt(2)
    result <- result_of(trial)
    expect_equal(qnorm(1 - result$p_value), weighted, tolerance = 0.01)
    expect_equal(
      result$ci_lower / fits$se[[2]], weighted - qnorm(0.975), tolerance = 0.02
    )
    expect_identical(result$label == "good", z[[2]] < qnorm(0.975))
  }
})

test_that("a previous analysis's looks must stand", {
  fits <- fits_at(c(1.5, 1.8), c(50, 100))
  analyse <- function(fits, ...) {
    gai_analyze(budgeted(), fits, period = "look", ...)
  }
  first <- analyse(fits[1, ])
  expect_equal(tidy(analyse(fits, previous = first)), tidy(analyse(fits)))
  expect_error(
    analyse(fits[2, ], previous = first),
    class = "goodarm_error_conflict"
  )
  fits$estimate[[1]] <- 0.31
  expect_warning(
    analyse(fits, previous = first),
    class = "goodarm_warning_changed"
  )
})

test_that("futility that does not bind can be overruled", {
  design <- budgeted(binding = FALSE)
  fits <- fits_at(c(-0.5, 1.2, 2.4), c(50, 100, 150))
  stopped <- gai_analyze(design, fits[1, ], period = "look")
  expect_identical(labels_of(stopped)[["new"]], "bad")
  resumed <- gai_resume(stopped, "new", reason = "The committee's advice")
  trial <- gai_analyze(design, fits, period = "look", previous = resumed)
  expect_identical(labels_of(trial)[["new"]], "good")
  expect_identical(as.character(gai_looks(trial)$decision[[1]]), "futility")
})

test_that("each form is saved whole, and every display has the caveat", {
  days <- data.frame(
    day = rep(1:2, each = 2), arm = c("new", "old"), n = c(60, 60, 110, 110),
    mean = c(1.3, 1, 1.2, 1), sd = 1
  )
  trials <- list(
    gai_analyze(budgeted(), days, period = "day", cumulative = TRUE),
    gai_analyze(open_ended(), fits_at(1:2, c(50, 100)), period = "look"),
    gai_analyze(open_ended(), two_arms(successes = c(45, 30), n = 100))
  )
  says_so <- function(x) {
    text <- paste(utils::capture.output(print(x)), collapse = " ")
    expect_match(gsub(" +", " ", text), "in large samples only")
  }
  for (trial in trials) {
    path <- withr::local_tempfile(fileext = ".json")
    gai_save(trial, path)
    expect_identical(gai_load(path), trial)
    for (show in list(identity, summary, gai_table, gai_looks)) {
      says_so(show(trial))
    }
  }
  design <- budgeted()
  world <- instance_normal(c(old = 0, new = 0.3), 1)
  lapply(list(
    design, gai_boundaries(design, 1), gai_simulate(design, world, 5, seed = 1),
    gai_operating(design, world, runs = 5, seed = 1),
    gai_power(design, world, 300, runs = 5, seed = 1),
    gai_protocol(design, 1, runs = 5, seed = 1)
  ), says_so)
})

# Bad input --------------------------------------------------------------------

test_that("bad estimates are refused or skipped, by their row", {
  fits <- fits_at(c(1, 1, 1), c(50, 100, 150))
  analyse <- function(..., design = open_ended()) {
    gai_analyze(design, transform(fits, ...), period = "look")
  }
  ratios <- open_ended(1, outcome_estimate(1, log = TRUE))
  expect_snapshot(error = TRUE, {
    analyse(se = c(0.2, NA, 0.1))
    analyse(se = c(0.2, 0, 0.1))
    analyse(look = c(1, 1, 2))
    analyse(arm = c("new", "old", "new"))
    analyse(arm = "(Intercept)")
    analyse(estimate = -estimate, design = ratios)
    analyse(statistic = estimate / se, design = ratios)
    analyse(estimate = exp(estimate), statistic = estimate / se)
    gai_analyze(open_ended(), fits, estimate = "estimate", sd = "se")
    gai_analyze(gai_design(0.5), fits, estimate = "estimate")
  })
  expect_snapshot(trial <- analyse(se = c(0.2, 0.25, 0.1)))
  expect_identical(gai_looks(trial)$n, c(50, 200))
})

test_that("tables may be text, and are checked", {
  table <- two_arms(n = c("1200", "1300"), mean = c("1.5", "1.25"), sd = "2")
  expect_equal(result_of(gai_analyze(open_ended(), table))$difference, 0.25)
  refused <- function(..., design = open_ended(), kind = "data") {
    class <- paste0("goodarm_error_", kind)
    expect_error(gai_analyze(design, two_arms(...)), class = class)
  }
  refused(n = 50, mean = 1, sd = c(1, -1))
  refused(n = 50.5, mean = 1, sd = 1)
  refused(n = 50, mean = c(1, Inf), sd = 1)
  refused(n = 50, successes = c(51, 2))
  refused(n = 50, average = 1)
  refused(n = 50, successes = 2, design = open_ended(5), kind = "argument")
})

test_that("a damaged log is refused", {
  trial <- gai_analyze(open_ended(), two_arms(n = 50, mean = 1, sd = 1))
  damage <- list(n = c(-5, 50), arm = c(9L, 1L), sd = c(NA, 1), period = NULL)
  for (name in names(damage)) {
    damaged <- trial
    damaged$pages[[1]][[name]] <- damage[[name]]
    expect_error(gai_labels(damaged), class = "goodarm_error_object")
  }
})

test_that("too few data, and data that mislead, draw warnings", {
  warns <- function(kind, data, design = open_ended(), ...) {
    expect_warning(
      gai_analyze(design, data, ...),
      class = paste0("goodarm_warning_", kind)
    )
  }
  warns("few", two_arms(n = c(15, 100), mean = 1, sd = 1))
  warns("few", two_arms(n = 500, successes = c(9, 3)))
  warns("few", data.frame(arm = "new", estimate = 90, se = 40))
  alone <- open_ended(5, control = NULL)
  warns("few", data.frame(arm = "a", n = 5000, mean = 4, sd = 30), alone)
  warns("information", two_arms(n = 50, mean = 1:2, sd = 0))
  warns("spread", two_arms(n = 150, mean = 1, sd = 3), budgeted())
  warns("spread", two_arms(n = 400, mean = 1, sd = 1 / sqrt(400)))
  lots <- data.frame(lot = 1:3, arm = "a", n = 100, mean = 4:6, sd = 1)
  warns("variation", lots, alone, period = "lot")
  days <- data.frame(day = rep(1:2, each = 2), arm = c("new", "old"))
  ramped <- cbind(days, n = c(500, 4500, 5500, 9500))
  ramped$successes <- ramped$n / 10
  warns("split", ramped, period = "day", cumulative = TRUE)
  warns("control", ramped[-4, ], period = "day", cumulative = FALSE)
  late <- cbind(days, n = c(100, 100, 150, 150), mean = c(1, 1, 2, 2), sd = 1)
  warns("late", late, budgeted(), period = "day", cumulative = TRUE)
})

test_that("what has no guarantee is refused", {
  ratio <- outcome_estimate(log = TRUE)
  expect_snapshot(error = TRUE, {
    gai_design(0, outcome = outcome_estimate())
    open_ended(0, ratio)
    open_ended(policy = policy_moss())
    open_ended(covariates = "age")
    budgeted(outcome = outcome_estimate(), baseline = 0.8)
    gai_trial(open_ended(), c("old", "new"))
    gai_simulate(open_ended(), instance_bernoulli(c(old = 0, new = 1)))
  })
  trial <- gai_analyze(open_ended(), fits_at(1, 50))
  expect_error(gai_assign(trial), class = "goodarm_error_method")
  expect_error(gai_forecast(trial, 10), class = "goodarm_error_method")
})

# Planning ---------------------------------------------------------------------

test_that("non-inferiority of rates needs no more than rpact's design", {
  skip_if_not_installed("rpact")
  design <- gai_group_sequential(
    outcome_estimate(), -0.1, 0, control = "old", baseline = 0.8
  )
  peer <- rpact::getSampleSizeRates(
    rpact::getDesignGroupSequential(
      kMax = 3, beta = 0.2, typeOfDesign = "asOF", typeBetaSpending = "bsOF"
    ),
    thetaH0 = -0.1, pi1 = 0.8, pi2 = 0.8
  )
  expect_lte(design$max_per_arm, 1.03 * peer$maxNumberOfSubjects / 2)
  rates <- lapply(c(null = 0.7, target = 0.8), function(new) {
    instance_bernoulli(c(old = 0.8, new = new))
  })
  good <- gai_operating(design, rates, runs = 4000, seed = 1, threads = 1)$good
  expect_lte(good[[2]], highest_rate(0.025, 4000))
  expect_lte(1 - good[[4]], highest_rate(0.2, 4000))
})

test_that("rates in percent are not planned as means with an SD of 1", {
  plan <- function(outcome) {
    gai_group_sequential(outcome, -10, 0, control = "old", baseline = 85)
  }
  expect_error(plan(outcome_estimate()), "Rates are fractions")
  expect_s3_class(plan(outcome_estimate(sd = 36)), "gai_design")
})

test_that("a ratio is planned as its logarithm is", {
  plan <- function(threshold, target, log) {
    design <- budgeted(
      looks = 1, threshold = threshold, target = target, direction = "lower",
      outcome = outcome_estimate(1.5, log)
    )
    as.data.frame(gai_budget(design, 1, runs = 200, seed = 1))[1:6]
  }
  expect_equal(plan(1, 0.5, TRUE), plan(0, log(0.5), FALSE))
})
