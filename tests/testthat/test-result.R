two_stages <- function(..., binding = TRUE) {
  gai_design(
    0.2,
    target = 0.4, max_per_arm = 43, ...,
    rule = rule_optimal(looks = c(13, 43), binding = binding)
  )
}

# So many successes, then failures, in each of the groups of these sizes.
in_groups <- function(successes, sizes) {
  as.double(sequence(sizes) <= rep(successes, sizes))
}

interval_of <- function(result) {
  c(result$ci_lower, result$ci_upper)
}

# The optimal rule with no control ---------------------------------------------

test_that("two stages give the result of Emerson and Fleming's ordering", {
  trial <- one_arm(two_stages(), in_groups(c(5, 20), c(13, 30)))
  result <- result_of(trial)
  expect_equal(round(result$p_value, 4), 0.0012)
  expect_equal(round(result$estimate, 2), 0.57)
  expect_equal(round(interval_of(result), 4), c(0.3546, 0.7735))
  expect_equal(result$ci_level, 0.9)

  # The arm stops at 2 or 6 of 13, and 8 of 13 is the first rate above 25 of 43.
  expect_equal(
    result$p_value,
    1 - pbinom(7, 13, 0.2) +
      sum(dbinom(3:5, 13, 0.2) * (1 - pbinom(24 - 3:5, 30, 0.2)))
  )
  expect_gt(bound_table(trial)$at_most, 25 / 43)
})

test_that("with one look, the p-value and interval are binom.test()'s", {
  for (count in c(0, 9, 17, 18, 41, 60)) {
    for (way in c("greater", "less")) {
      higher <- way == "greater"
      design <- gai_design(
        0.3, 0.025,
        target = if (higher) 0.5 else 0.1, max_per_arm = 60,
        direction = if (higher) "higher" else "lower",
        rule = rule_optimal(looks = 1)
      )
      result <- result_of(one_arm(design, in_groups(count, 60)))
      expect_equal(result$p_value, binom.test(count, 60, 0.3, way)$p.value)
      expect_equal(interval_of(result), c(binom.test(count, 60)$conf.int))
    }
  }
})

test_that("outcomes that are lost or to come count against each end", {
  whole <- function(second) {
    result_of(one_arm(two_stages(), in_groups(c(5, second), c(13, 30))))
  }
  outcome <- in_groups(c(5, 20), c(13, 27))
  closed <- one_arm(two_stages(), outcome, final = TRUE)
  lost <- one_arm(two_stages(), c(outcome, NA, NA, NA), missing = "worst_case")
  for (result in list(result_of(closed), result_of(lost))) {
    expect_equal(result$p_value, whole(20)$p_value)
    expect_equal(interval_of(result), c(whole(20)$ci_lower, whole(23)$ci_upper))
    expect_equal(result$estimate, 25 / 40)
  }

  # An open arm has no label yet, however sure that is to come.
  open <- result_of(one_arm(two_stages(), outcome))
  expect_gt(open$p_value, 0.05)
  expect_lt(open$ci_lower, 0.2)
})

test_that("an unfinished arm's limits are where a mixture's evidence is 20", {
  result <- result_of(one_arm(two_stages(), in_groups(5, 13)))
  evidence <- function(rate, to) {
    ratio <- function(x) dbinom(5, 13, x) / dbinom(5, 13, rate)
    integrate(ratio, rate, to)$value / (to - rate)
  }
  expect_equal(evidence(result$ci_lower, 1), 20)
  expect_equal(evidence(result$ci_upper, 0), 20)
  expect_equal(result$p_value, 1 / evidence(0.2, 1))
})

test_that("the optimal rule's looks show counts, limits and power", {
  looks <- looks_of(one_arm(two_stages(), in_groups(c(5, 9), c(13, 30))))
  expect_equal(looks$n, c(13, 43))
  expect_equal(looks$count, c(5, 14))
  expect_equal(looks$futility_count, c(2, 14))
  expect_equal(looks$efficacy_count, c(6, 15))
  expect_equal(looks$z[[1]], (5 - 2.6) / sqrt(13 * 0.16))
  expect_equal(as.character(looks$decision), c("continue", "not shown"))
  expect_equal(looks$power, c(1 - pbinom(9, 30, 0.4), NA))

  mirror <- gai_design(
    0.8,
    target = 0.6, max_per_arm = 43, direction = "lower",
    rule = rule_optimal(looks = c(13, 43))
  )
  events <- looks_of(one_arm(mirror, 1 - in_groups(c(5, 9), c(13, 30))))
  counts <- c("count", "futility_count", "efficacy_count")
  expect_equal(events[counts], looks$n - looks[counts])
  others <- setdiff(names(looks), counts)
  expect_equal(events[others], looks[others])
})

test_that("conditional powers average to the power", {
  for (stops in stop_kinds) {
    for (looks in list(NULL, c(1, 15, 30))) {
      design <- phase_two(rule = rule_optimal(looks = looks, stops = stops))
      first <- function(outcome) looks_of(one_arm(design, outcome))$power
      boundaries <- gai_trial(design, "a")$boundaries[[1]]
      expect_equal(
        0.4 * first(1) + 0.6 * first(0), boundary_chances(boundaries, 0.4)$good
      )
    }
  }
})

test_that("a closing adds the look at which a label became certain", {
  last_look <- function(second) {
    outcome <- in_groups(c(5, second), c(13, 27))
    utils::tail(looks_of(one_arm(two_stages(), outcome, final = TRUE)), 1)
  }
  expect_equal(
    unlist(last_look(10)[c("n", "count", "futility_count", "efficacy_count")]),
    c(n = 40, count = 15, futility_count = 11, efficacy_count = 15)
  )
  decisions <- bind_tables(lapply(c(6, 7, 9, 10), last_look))$decision
  expect_equal(
    as.character(decisions), c("futility", "not shown", "not shown", "efficacy")
  )
  expect_equal(last_look(7)$power, NA_real_)
})

# The rules that bet -----------------------------------------------------------

test_that("an end is where the final evidence is at the bar", {
  outcomes <- c(0.9, 0.6, 0.8, 1, 0.7, 0.1, 0.2)
  result <- result_of(one_arm(portfolio(0.4), outcomes))
  bets <- reference_bets(0.4)
  wealth <- function(mean) {
    factors <- 1 + outer(outcomes / mean - 1, 0.4 * bets$stake)
    sum(apply(factors, 2, prod) * bets$weight)
  }
  expect_equal(wealth(result$ci_lower), 20, tolerance = 1e-6)
  expect_equal(result$p_value, 1 / wealth(0.4))
  expect_equal(result$estimate, mean(outcomes))

  design <- gai_design(0.5, rule = rule_hoeffding())
  expect_equal(
    interval_of(result_of(one_arm(design, rep(c(0.4, 0.7), 20)))),
    0.55 + c(-1, 1) * sqrt(log(4 * 40^2 / 0.05) / 80),
    tolerance = 1e-6
  )
})

test_that("the estimate allows for stopping, if there was a chance to stop", {
  outcomes <- c(1, 0, 1, 0, rep(1, 30))
  trial <- one_arm(portfolio(), outcomes)
  n <- nrow(looks_of(trial))
  rate <- 1 - 2 / n
  z <- (rate - 0.5) / sqrt(rate * (1 - rate) / n)
  expect_equal(
    result_of(trial)$estimate, 0.5 + (rate - 0.5) / (1 + (1 - 1 / n) / z^2)
  )
  counts <- data.frame(arm = "a", successes = 32, n = 34)
  expect_equal(result_of(gai_analyze(portfolio(), counts))$estimate, 32 / 34)
})

test_that("a target and beta play no part in the result", {
  outcomes <- rep(c(1, 0, 1), 6)
  for (rule in list(rule_hoeffding(), rule_portfolio(effect = 0.2))) {
    result <- function(...) {
      result_of(one_arm(gai_design(0.5, ..., rule = rule), outcomes))
    }
    expect_equal(result(target = 0.7, beta = 0.01), result(), tolerance = 1e-6)
  }
})

test_that("a rule that has stopped betting still gives both ends", {
  trial <- gai_run(gai_design(0.5), easy_arms(), seed = 1)
  expect_equal(range(bound_table(trial)), c(0, 1), tolerance = 0.05)
  result <- result_of(trial)
  expect_gt(result$ci_lower[[2]], 0.1)
  expect_lt(result$ci_upper[[3]], 0.9)
})

test_that("outcomes after the label are no part of the result", {
  for (design in list(portfolio(), gai_design(0.5), two_stages())) {
    expect_equal(
      result_of(one_arm(design, rep(1:0, c(20, 20)))),
      result_of(one_arm(design, rep(1, 20)))
    )
  }
})

test_that("the level allows for sides, restarts and shared bars", {
  level <- function(design) {
    result_of(gai_run(design, easy_arms(), seed = 1))$ci_level
  }
  expect_equal(level(portfolio()), rep(1 - 2 * 0.05 / 4, 4))
  expect_equal(level(gai_design(0.5)), rep(1 - 2 * 0.05 / 8, 4))
  expect_equal(level(portfolio(restart = TRUE)), rep(1 - 2 * 0.05 * 4 / 10, 4))
  expect_equal(
    level(portfolio(0.27, error = "fdr")), 1 - 2 * 0.05 * c(1, 3, 3, 3) / 4
  )
})

test_that("after restarts, the result is that of the arm's last test", {
  trial <- gai_run(portfolio(restart = TRUE), easy_arms(), seed = 1)
  times <- gai_labels(trial)$time
  arm <- which.max(times)
  log <- gai_log(trial)[-seq_len(max(times[-arm])), ]
  alone <- gai_design(0.5, 0.05 / 10, rule = rule_portfolio())
  same <- c("estimate", "ci_lower", "ci_upper")
  expect_equal(
    unlist(result_of(trial)[arm, same]),
    unlist(result_of(one_arm(alone, log$outcome))[same])
  )
  expect_equal(sum(looks_of(trial)$arm == trial$arms[[arm]]), nrow(log))
})

test_that("against a control, periods count by their pairs", {
  days <- data.frame(
    arm = c("old", "new"), day = rep(1:2, each = 2),
    successes = c(10, 15, 120, 90), n = c(100, 100, 400, 300)
  )
  result <- function(...) {
    design <- portfolio(0, control = "old", ...)
    result_of(analyze_quietly(design, days, period = "day"))
  }
  expect_true(all(is.na(result()[1, ])))
  expect_equal(result()$estimate[[2]], 0.05 / 4)
  expect_equal(result()$lift[[2]], 0.05 / 4 / 0.25)
  lower <- result(direction = "lower")
  same <- c("estimate", "ci_lower", "ci_upper", "lift")
  expect_equal(lower[same], result()[same])
})

test_that("sites that differ leave an interval around their mean difference", {
  counts <- data.frame(
    arm = c("old", "new"), site = rep(1:2, each = 2),
    successes = c(20, 160, 160, 20), n = 200
  )
  design <- portfolio(0, control = "old", delta = 1e-100)
  result <- result_of(analyze_quietly(design, counts, period = "site"))[2, ]
  expect_equal(result$estimate, 0)
  expect_equal(result$ci_lower, -result$ci_upper, tolerance = 0.1)
})

test_that("with no bounds, one wild outcome hardly moves the estimate", {
  design <- portfolio(5, range = c(-Inf, Inf), sd = 1)
  outcomes <- rep(c(4, 6.4), 20)
  expect_equal(result_of(one_arm(design, outcomes))$estimate, 5.2)
  wild <- result_of(one_arm(design, c(outcomes, 1e6)))
  expect_lt(wild$estimate, 5.3)
  expect_lt(wild$ci_upper, 7)
})

test_that("a betting rule's looks are its evidence, as z values", {
  outcomes <- c(0, 0, 0, rep(1, 30))
  trial <- one_arm(portfolio(), outcomes)
  looks <- looks_of(trial)
  evidence <- e_process(outcomes[looks$n], 0.5, rule = rule_portfolio())
  expect_equal(looks$log_e_good, evidence$log_e_good)
  expect_equal(looks$z[[3]], -sqrt(2 * evidence$log_e_bad[[3]]))
  expect_equal(unique(looks$efficacy), sqrt(2 * log(20)))
  expect_equal(exp(-looks$z[[nrow(looks)]]^2 / 2), result_of(trial)$p_value)

  capped <- looks_of(one_arm(portfolio(max_per_arm = 3), c(1, 0, 1)))
  expect_equal(
    as.character(capped$decision), c("continue", "continue", "not shown")
  )
})

# Both -------------------------------------------------------------------------

test_that("an arm with no data has no result and no looks", {
  for (design in list(portfolio(), two_stages())) {
    trial <- gai_trial(design, 2)
    expect_true(all(is.na(result_of(trial))))
    expect_equal(nrow(looks_of(trial)), 0)
    expect_equal(levels(looks_of(trial)$decision), look_decisions)
  }
})

test_that("labels, results and looks agree in trials of many kinds", {
  trials <- varied_trials()
  expect_equal(unlist(lapply(trials, disagreements)), character())
})
