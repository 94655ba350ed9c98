planned <- function(..., accrual = 20) {
  gai_group_sequential(
    outcome_survival(median = 9), threshold = 1, target = 2 / 3,
    control = "standard", accrual = accrual, follow_up = 12, ...
  )
}

test_that("events, patients and months agree with rpact's", {
  skip_unless_long()
  skip_if_not_installed("rpact")
  withr::local_seed(1)
  looks <- rpact::getDesignGroupSequential(
    kMax = 3, typeOfDesign = "asOF", typeBetaSpending = "bsOF",
    tolerance = 1e-5
  )
  peer <- function(...) {
    rpact::getSampleSizeSurvival(
      looks, median2 = 9, hazardRatio = 2 / 3, accrualTime = 0,
      accrualIntensity = 20, ...
    )
  }
  budget <- gai_budget(planned(), runs = 20, seed = 1)
  theirs <- peer(followUpTime = 12)
  ratios <- unlist(budget[2, c("events", "total", "duration")]) / c(
    theirs$maxNumberOfEvents, theirs$maxNumberOfSubjects,
    theirs$maxStudyDuration
  )
  expect_lt(max(abs(ratios - 1)), 0.03)

  # The budget's row for rpact, with the same patients.
  design <- planned(arms = "new", ratio = c(new = 2), dropout = 0.1)
  row <- gai_budget(design, runs = 20, seed = 1)[4, ]
  lost <- 1 - exp(-12 * log(2) / 9 * 0.1 / 0.9)
  theirs <- peer(
    maxNumberOfSubjects = row$total, allocationRatioPlanned = 2,
    dropoutRate1 = lost, dropoutRate2 = lost
  )
  expect_equal(
    c(row$duration, row$expected_duration_target, row$expected_events_null),
    c(theirs$maxStudyDuration, theirs$studyDuration, theirs$expectedEventsH0),
    tolerance = 0.002
  )
})

test_that("simulated events come when they are expected", {
  design <- planned(
    looks = 1, arms = c("a", "b"), ratio = c(standard = 2), dropout = 0.2
  )
  most <- largest_study(specify(design, c("standard", "a", "b")))
  figures <- gai_operating(
    design, instance_survival(c(standard = 9, a = 13.5, b = 13.5)),
    runs = 300, seed = 1
  )
  expect_equal(figures$expected_duration[[2]], most$time, tolerance = 0.01)
  expect_equal(
    figures$expected_n, most$enrolled / c(2, 4, 4), tolerance = 0.002
  )
  expect_identical(figures$role, c("control", "worthwhile", "worthwhile"))
  expect_equal(gai_boundaries(design)$time, most$time)

  # One block fewer would need more follow-up than the design has.
  follow_up <- function(fewer) {
    design$max_per_arm <- design$max_per_arm - fewer
    with(largest_study(specify(design, figures$arm)), time - enrolled / 20)
  }
  expect_lte(follow_up(0), 12)
  expect_gt(follow_up(1), 12)
})

test_that("a budget trades patients for time, if the events ever come", {
  budget <- gai_budget(
    planned(looks = 1), max_per_arm = c(200, 90), runs = 50, seed = 1
  )
  own <- budget[match(c(200, 90), budget$max_per_arm), ]
  expect_lt(own$duration[[1]], budget$duration[[1]])
  expect_identical(own$power[[2]], NA_real_)
  expect_output(print(budget), "never")
  expect_no_warning(ggplot2::ggplot_build(autoplot(budget)))
})

test_that("a design and its protocol speak of events", {
  skip_unless_long()
  design <- planned(arms = "new", dropout = 0.05)
  events <- design$outcome$args$events
  expect_output(print(design), sprintf("Events: +at most %d in an arm", events))
  protocol <- gai_protocol(design, runs = 20, seed = 1)
  expect_match(
    protocol[["Sample size"]],
    sprintf("number %d .* at most %d part", events, 2 * design$max_per_arm)
  )
  expect_match(protocol[["Lost outcomes"]], "censored")
  expect_output(print(protocol), "Look +Events +Month")
  chart <- autoplot(attr(protocol, "boundaries"))
  expect_match(chart$scales$get_scales("x")$name, "Events")
})

test_that("plans that need a calendar, or count assignments, say so", {
  world <- instance_survival(c(standard = 9, new = 12))
  bare <- survival_design()
  expect_error(gai_budget(bare, 1), "accrual")
  expect_error(gai_protocol(bare, 1), "accrual")
  expect_error(gai_operating(bare, world), "accrual")
  expect_equal(gai_boundaries(bare, 1)$n, c(50, 100, 150))
  few <- survival_design(accrual = 20, max_per_arm = 70)
  expect_error(gai_operating(few, world), class = "goodarm_error_unreachable")
  huge <- survival_design(accrual = 1e9, max_per_arm = 1e9)
  expect_error(gai_operating(huge, world), class = "goodarm_error_limit")
  for (refused in c(gai_simulate, gai_run, gai_sample_size, gai_exact)) {
    expect_error(refused(few, world), class = "goodarm_error_method")
  }
  expect_error(gai_detectable(few, 1, 100), class = "goodarm_error_method")
  expect_error(gai_operating(gai_design(0.5), world), "only together")
  expect_error(
    gai_operating(few, instance_normal(world$means, 1)), "only together"
  )
})

test_that("the design needs no more events than its targets allow", {
  skip_unless_long()
  runs <- 40000
  own <- gai_budget(planned(), runs = runs, seed = 1)[2, ]
  schoenfeld <- 4 * (stats::qnorm(0.975) + stats::qnorm(0.8))^2 / log(1.5)^2
  events <- with(own, c(events, expected_events_null, expected_events_target))
  expect_true(all(events / schoenfeld <= c(1.11, 0.63, 0.88)))
  expect_lte(1 - own$power, highest_rate(0.2, runs))
  expect_lte(own$type_1, highest_rate(0.025, runs))
})

test_that("the type I error holds for several arms, at a margin, by site", {
  skip_unless_long()
  runs <- 20000
  design <- survival_design(
    300, looks = 5, threshold = 1.3, target = 0.9, binding = TRUE,
    strata = "site", sites = 20, dropout = 0.1, accrual = 40, follow_up = 6
  )
  world <- instance_survival(9 / c(standard = 1, a = 1.3, b = 1.3))
  figures <- gai_operating(design, world, by = "trial", runs = runs, seed = 1)
  expect_gt(figures$wrong_good, 0.015)
  expect_lte(figures$wrong_good, highest_rate(0.025, runs))
})

test_that("the interval covers the hazard ratio, and the estimate is central", {
  skip_unless_long()
  withr::local_seed(1)
  design <- survival_design()
  design$delta <- 0.1
  results <- replicate(400, {
    data <- draw_patients(260, c(standard = 1, new = 0.75), until = 40)
    trial <- analyse_patients(design, data)
    result <- specify_trial(trial)$rule$result(
      trial, specify_trial(trial), replay(trial)
    )
    unlist(result[2, c("ci_lower", "estimate", "ci_upper")])
  })
  expect_within_bound(results["ci_lower", ] > 0.75, 0.1)
  expect_within_bound(results["ci_upper", ] < 0.75, 0.1)
  expect_within_bound(results["estimate", ] > 0.75, 0.5)
  expect_within_bound(results["estimate", ] < 0.75, 0.5)
})

test_that("an uneven split has the power that it was sized for", {
  skip_unless_long()
  for (ratio in list(c(new = 2), c(standard = 2))) {
    design <- planned(arms = "new", ratio = ratio)
    world <- instance_survival(c(standard = 9, new = 13.5))
    power <- gai_operating(design, world, runs = 10000, seed = 1)$good[[2]]
    # Three standard errors. Schoenfeld's plain formula gives 0.82 and 0.78.
    expect_lt(abs(power - 0.8), 0.012)
  }
})
