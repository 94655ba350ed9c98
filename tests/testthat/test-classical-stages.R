sequential_row <- function(design, arms = 1) {
  model <- single_arm_model(outcome_model(design, arms, NULL, NULL))
  rows <- bind_tables(classical_designs(model, pending = 0)$rows)
  rows[rows$method == "group sequential", ]
}

test_that("the group-sequential design has the sizes that rpact gives", {
  skip_unless_long()
  skip_if_not_installed("rpact")
  spending <- function(times, binding) {
    rpact::getDesignGroupSequential(
      informationRates = times, alpha = 0.025, beta = 0.2,
      typeOfDesign = "asOF", typeBetaSpending = "bsOF",
      bindingFutility = binding
    )
  }
  expect_sizes <- function(design, plan, share) {
    row <- sequential_row(design)
    sizes <- share * c(
      plan$maxNumberOfSubjects, plan$expectedNumberOfSubjectsH0,
      plan$expectedNumberOfSubjectsH1
    )
    expect_equal(row$max_per_arm, ceiling(sizes[[1]]))
    expect_equal(
      c(row$expected_n_null, row$expected_n_target), sizes[-1],
      tolerance = 0.002
    )
  }
  expect_sizes(
    relabel_design(
      80, 4,
      binding = FALSE, covariates = "x", correlation = 0.6, lost = "drop",
      dropout = 0.1, policy = policy_blocks(ratio = c(c = 2))
    ),
    rpact::getSampleSizeMeans(
      spending(1:4 / 4, FALSE),
      alternative = 0.5, stDev = 0.8, allocationRatioPlanned = 1 / 2
    ),
    share = 1 / 3 / 0.9
  )
  uneven <- spending(c(0.3, 0.5, 1), TRUE)
  expect_sizes(
    rate_design(
      100, c(30, 50),
      baseline = 0.1, policy = policy_blocks(ratio = c(c = 9))
    ),
    rpact::getSampleSizeRates(
      uneven, pi1 = 0.3, pi2 = 0.1, allocationRatioPlanned = 1 / 9
    ),
    share = 1 / 10
  )
  expect_sizes(
    gai_design(
      0.2, 0.025,
      target = 0.4, max_per_arm = 50, rule = rule_optimal(looks = c(15, 25))
    ),
    rpact::getSampleSizeRates(uneven, groups = 1, thetaH0 = 0.2, pi1 = 0.4),
    share = 1
  )
})

test_that("a budget says why it has no group-sequential design", {
  reason <- function(design, ...) {
    model <- single_arm_model(outcome_model(design, 1, NULL, NULL))
    group_sequential(model, specify(model$design, model$arms), 0, ...)$brief
  }
  expect_null(reason(relabel_design(80, 1)))
  expect_match(reason(relabel_design(80, 4), installed = FALSE), "Install")
  outside <- list(
    list(delta = 9e-7), list(delta = 0.5), list(beta = 9e-5),
    list(delta = 0.3, beta = 0.7)
  )
  for (errors in outside) {
    design <- do.call(relabel_design, c(80, 4, errors))
    expect_match(reason(design, installed = TRUE), "validated only")
  }
  skip_unless_long()
  skip_if_not_installed("rpact")
  hopeless <- relabel_design(80, 3, beta = 0.9, binding = FALSE)
  expect_match(reason(hopeless), "finds no design")
  expect_match(reason(relabel_design(400, 200)), "5 of the 200 looks")
})

test_that("the sizes are right at the ends of rpact's range", {
  skip_unless_long()
  skip_if_not_installed("rpact")
  for (errors in list(c(1e-6, 0.2), c(0.025, 1e-4), c(1e-6, 1e-4))) {
    row <- sequential_row(
      relabel_design(80, 3, delta = errors[[1]], beta = errors[[2]])
    )
    fixed <- stats::power.t.test(
      delta = 0.5, sig.level = errors[[1]], power = 1 - errors[[2]],
      alternative = "one.sided"
    )$n
    # O'Brien-Fleming spending adds a few per cent to the fixed size.
    expect_gte(row$max_per_arm, fixed)
    expect_lt(row$max_per_arm, 1.1 * fixed)
  }
})

test_that("the classical designs replace those who are dropped", {
  skip_if_not_installed("clinfun")
  whole <- gai_budget(phase_two(), 4)
  dropped <- gai_budget(phase_two(lost = "drop", dropout = 0.2), 4)
  same <- c("max_per_arm", "type_1", "power", "power_se")
  expect_equal(plain_table(dropped)[same], plain_table(whole)[same])
  expect_equal(dropped$expected_n_null, whole$expected_n_null / 0.8)
  expect_match(printed(dropped), "n counts those who are replaced")

  # Beside a cap on those enrolled, theirs count the replacements too.
  design <- phase_two(rule = rule_portfolio(), lost = "drop", dropout = 0.2)
  enrolled <- gai_budget(design, 4, runs = 100, seed = 1)
  expect_equal(enrolled$max_per_arm[-1], ceiling(whole$max_per_arm[-1] / 0.8))
})
