extending <- list(extend = 2, scale = "observed")

test_that("over every assignment, re-estimation keeps the type I error", {
  # The first block is quiet or loud, and how loud depends on its labels.
  outcomes <- list(
    c(0, 2, 1, 5, 3, -4, 9, 0, 1, 7, 2, 8),
    c(0, 0.5, 2, 2.5, 1, 2, 3, 4, 5, 6, 7, 8),
    c(0, 3, 0, 3, 0, 3, 0, 3, 0, 3, 0, 3)
  )
  rules <- list(
    list(extend = 1.5), list(extend = 1.5, scale = "observed"),
    list(extend = 1.5, scale = "observed", stops = "futility"),
    list(extend = 1.5, stops = "efficacy")
  )
  chances <- unlist(lapply(rules, function(rule) {
    design <- relabel_design(4, 2, delta = 0.2, target = 2, rule = rule)
    lapply(outcomes, function(x) enumerate_good(design, no_effect(x)))
  }))
  expect_lte(max(chances), 0.2)
  expect_gt(max(chances), 0.17)

  rates <- rate_design(4, 2, delta = 0.2, baseline = 0.02, rule = rules[[2]])
  chance <- enumerate_good(rates, no_effect(rep(c(0, 1, 1, 0), 3)))
  expect_lte(chance, 0.2)
  expect_gt(chance, 0)
})

test_that("the cap follows the variance, between its limits", {
  design <- relabel_design(40, 4, rule = list(extend = 2, stops = "efficacy"))
  # The variance within arms is sd^2, on 14 degrees of freedom.
  first_look <- function(sd) {
    data <- data.frame(
      arm = c("c", "c", "a", "a"), block = rep(1:5, each = 4),
      outcome = c(-1, 1, -1, 1) * sd * sqrt(14 / 20) + c(0, 0, 0.5, 0.5)
    )
    replay(gai_analyze(design, data, period = "block", accept = "spread"))$looks
  }
  ends <- function(sd) unlist(first_look(sd)[c("aim", "end")], FALSE, FALSE)
  expect_equal(ends(0.5), c(20, 40))
  expect_equal(ends(1.2), c(26, 58))
  expect_equal(ends(3), c(33, 80))
})

test_that("simulated, live, saved and analysed trials extend alike", {
  skip_if_not_installed("jsonlite")
  design <- relabel_design(
    24, 3,
    target = 0.9, lost = "drop", dropout = 0.1, binding = FALSE,
    policy = policy_blocks(1:2), rule = extending
  )
  instance <- instance_normal(c(c = 0, a = 0.5, b = 0.9), 1.3)
  sims <- gai_labels(gai_simulate(design, instance, 8, seed = 3))
  expect_gt(max(sims$n), 24)
  for (run in 1:8) {
    trial <- gai_run(design, instance, seed = 3, run = run)
    expect_equal(gai_labels(trial)$time, sims$time[sims$run == run])
  }
  trial <- gai_run(design, instance, seed = 3)
  log <- gai_log(trial)
  expect_gt(max(look_table(trial)$size), 24)
  live <- gai_trial(design, trial$arms, seed = 3)
  while (!glance(live)$finished) {
    live <- assign_up_to(live, 1)
    live <- record_pending(live, function(rows) log$outcome[rows$id])
    expect_identical(replay(live)$looks, replay(without_shortcut(live))$looks)
  }
  expect_identical(look_table(live), look_table(trial))
  expect_identical(look_table(through_file(live)), look_table(trial))
  analyse <- function(...) {
    look_table(
      gai_analyze(design, log, arms = trial$arms, missing = "drop", ...)
    )
  }
  expect_equal(analyse(period = "period"), look_table(trial))
  # With no periods, each look falls where the one before said that it would.
  data <- data.frame(arm = c("c", "a"), outcome = 1.4 * sin(1:96) + 0:1 * 0.7)
  design <- relabel_design(24, 4, sd = 0.8, target = 0.8, rule = c(
    extending, stops = "efficacy"
  ))
  looks <- replay(gai_analyze(design, data))$looks
  expect_gt(length(looks$size), 2)
  expect_equal(looks$size[-1], utils::head(looks$aim, -1))
  expect_equal(looks$planned, 6 * looks$round)
  expect_gt(max(looks$size), 24)
})

test_that("an arm at its cap waits for the look that may raise it", {
  withr::local_seed(1)
  for (strata in list(NULL, "site")) {
    design <- relabel_design(
      24, 2,
      lost = "drop", strata = strata, rule = c(extending, stops = "efficacy")
    )
    more <- function(trial) {
      site <- factor(sample(4, 200, replace = TRUE))
      assign_up_to(trial, 200, data = if (!is.null(strata)) data.frame(site))
    }
    trial <- more(gai_trial(design, c("c", "a", "b"), seed = 1))
    expect_identical(nrow(gai_log(trial)), 72L)
    expect_false(glance(trial)$finished)
    expect_refused(more(trial), "finished", "may raise the cap")
    while (any(is_pending(trial))) {
      trial <- suppressWarnings(
        record_pending(trial, function(log) stats::rnorm(nrow(log), sd = 3))
      )
      trial <- if (glance(trial)$finished) trial else more(trial)
    }
    expect_identical(nrow(gai_log(trial)), 144L)
    looks <- look_table(trial)
    expect_identical(looks$last, rep(c(FALSE, TRUE), each = 2))
    expect_false(any(is_cut_short(looks)))
    expect_identical(look_table(without_shortcut(trial)), looks)
  }
})

test_that("a look for one purpose never stops an arm for the other", {
  looks_of <- function(stops, effect) {
    design <- relabel_design(40, 4, rule = list(stops = stops))
    trial <- gai_run(design, instance_normal(c(c = 0, a = effect), 1), seed = 1)
    spec <- specify_trial(trial)
    result <- spec$rule$result(trial, spec, replay(trial))
    expect_identical(result$p_value[[2]] <= 0.025, effect > 0)
    spec$rule$looks(trial, spec)
  }
  looks <- looks_of("futility", 20)
  expect_equal(looks$efficacy[1:3], rep(Inf, 3))
  expect_equal(as.character(looks$decision), c(rep("continue", 3), "efficacy"))
  expect_true(all(is.finite(looks$z)))
  looks <- looks_of("efficacy", -20)
  expect_equal(looks$futility[1:3], rep(-Inf, 3))
  expect_equal(as.character(looks$decision), c(rep("continue", 3), "not shown"))
  expect_equal(nrow(looks_of(c("futility", "both", "both"), 20)), 2)
  expect_equal(nrow(looks_of("futility", -20)), 1)
})

test_that("plans and words give the largest size", {
  design <- relabel_design(40, 4, rule = list(extend = 1.5))
  instance <- instance_normal(c(c = 0, a = 0.5, b = 0.5), 5)
  sizes <- gai_operating(design, instance, by = "trial", runs = 20, seed = 1)
  expect_equal(sizes$largest_n, 180)
  design$rule <- rule_optimal(looks = 4, extend = 1.5, stops = "efficacy")
  sims <- gai_labels(gai_simulate(design, instance, 20, seed = 1))
  expect_equal(max(sims$n), 60)
  expect_output(print(design), "up to 60 per arm")
})

test_that("extending restores the power at little cost, and keeps the error", {
  skip_unless_long()
  figures <- function(effect, sd, rule) {
    design <- relabel_design(
      112, 4,
      target = 0.436, delta = 0.0125, binding = FALSE, rule = rule
    )
    instance <- instance_normal(c(c = 0, a = effect), sd)
    gai_operating(design, instance, runs = 20000, seed = 1)[2, ]
  }
  expect_gte(figures(0.436, 1.3, extending)$good, 0.76)
  fixed <- figures(0.436, 1, list(scale = "observed"))$expected_n
  expect_lte(figures(0.436, 1, extending)$expected_n, 1.06 * fixed)
  expect_lte(figures(0, 1.3, extending)$good, highest_rate(0.0125, 20000))
})

test_that("the observed scale keeps the error for arms that do harm", {
  skip_unless_long()
  design <- relabel_design(
    40, 4,
    target = 0.5, delta = 0.1, rule = extending
  )
  # Harm that changes the spread most for the least change in the mean.
  harms <- list(
    function(x) pmin(x, 1.5), function(x) x - 4 * (stats::runif(x) < 0.01)
  )
  for (harm in harms) {
    instance <- instance_custom(function(arm, n) {
      x <- stats::rt(n, 3) / 2
      if (arm == 2) harm(x) else x
    }, c(c = 0, a = -0.04))
    labels <- gai_labels(gai_simulate(design, instance, 4000, seed = 1))
    expect_within_bound(labels$label[labels$arm == "a"] == "good", 0.1)
  }
})

test_that("a design gives its planned size beside the extended one", {
  design <- gai_design(
    threshold = 0, target = 4, control = "placebo", for_arms = 2,
    outcome = outcome_continuous(sd = 8), max_per_arm = 80, accrual = 12,
    rule = rule_optimal(looks = 3, extend = 1.5), policy = policy_blocks()
  )
  words <- squish(paste(printed(design), collapse = " "))
  raised <- "; re-estimation may raise that to "
  expect_match(words, paste0("at most 240 participants", raised, "360"))
  expect_match(words, paste0("up to 20 months", raised, "30 months"))
  size <- gai_protocol(design, runs = 20, seed = 1)[["Sample size"]]
  expect_match(size, paste0("240 participants", raised, "360.*20 months"))
})
