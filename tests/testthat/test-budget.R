own <- function(budget) {
  as.data.frame(budget)[budget$method == "this design", ]
}

test_that("the phase II example stands beside the classical designs", {
  skip_if_not_installed("clinfun")
  budget <- gai_budget(phase_two(max_per_arm = 5), 4, max_per_arm = 49)
  expect_equal(budget$method[-1], c(
    "this design", "single stage", "Simon's optimal", "Simon's minimax"
  ))
  expect_equal(budget$max_per_arm, c(48, 49, 49, 63, 49))
  expect_equal(budget$expected_n_null[4:5], c(26.17, 30.74), tolerance = 1e-3)
  expect_true(all(budget$type_1 <= 0.0125 & budget$power >= 0.8))
  expect_snapshot({
    budget
    summary(budget)
  })
})

test_that("a much better cap is named, but has no row unless asked for", {
  budget <- gai_budget(phase_two(), 4)
  expect_equal(own(budget)$max_per_arm, 48)
  expect_match(printed(budget), "A cap of 49 is much better \\(n of 22.8")
  expect_no_match(
    printed(gai_budget(phase_two(rule = rule_portfolio()), 4)), "much better"
  )
})

test_that("a design that chose its cap is judged there, and urged no other", {
  chosen <- phase_two(max_per_arm = 55, for_arms = 4)
  words <- paste(printed(gai_budget(chosen)), collapse = " ")
  expect_match(words, "48 an arm. This design's cap is 55. There, the single")
  expect_no_match(words, "much better")
})

test_that("exact figures are told apart from rpact's", {
  skip_if_not_installed("rpact")
  budget <- gai_budget(gai_group_sequential(outcome_binary(), 0.15, 0.35))
  expect_match(paste(printed(budget), collapse = " "), "Only rpact's row rests")
})

test_that("the verdict leaves out ties, and differences within the error", {
  row <- function(method, cap, null, target, ...) {
    budget_row(method, list(
      max_per_arm = cap, expected_n_null = null, expected_n_target = target, ...
    ))
  }
  rival <- bind_tables(list(row("single stage", 28, 28, 28)))
  verdict <- function(...) {
    describe_verdict(row("this design", 28, ..., lower = 28, upper = 28), rival)
  }
  expect_equal(verdict(20, 28), "There, this design wins on n at threshold.")
  expect_null(verdict(27, 28, expected_n_null_se = 1))
})

test_that("the optimal rule beats Simon's designs under their own caps", {
  skip_unless_long()
  skip_if_not_installed("clinfun")
  # Each `total` is a plain reference search's two expected sizes added up.
  known <- utils::read.table(header = TRUE, text = "
    threshold target delta arms beta optimal minimax total_optimal total_minimax
    0.20      0.40   0.05  4    0.2  63      49      48.32         55.76
    0.05      0.25   0.05  1    0.2  17      16      20.78         21.39
    0.10      0.30   0.05  1    0.2  29      25      25.78         27.16
    0.20      0.40   0.05  1    0.1  54      45      47.62         53.79
    0.30      0.50   0.05  3    0.2  72      54      52.46         60.65
    0.50      0.70   0.05  1    0.2  43      37      42.89         49.05
    0.20      0.35   0.05  1    0.2  72      53      58.89         73.12
    0.60      0.75   0.05  2    0.1  124     103     106.98        129.54
    0.15      0.45   0.10  5    0.1  NA      NA      NA            NA
    0.70      0.90   0.05  2    0.2  NA      NA      NA            NA
    0.40      0.58   0.10  1    0.3  NA      NA      NA            NA
  ")
  for (case in split(known, seq_len(nrow(known)))) {
    design <- gai_design(
      case$threshold, case$delta,
      target = case$target, beta = case$beta, max_per_arm = 1,
      rule = rule_optimal()
    )
    first <- as.data.frame(gai_budget(design, case$arms))
    simon <- first[startsWith(first$method, "Simon"), ]
    expect_lte(first$max_per_arm[[1]], simon$max_per_arm[[2]])

    ours <- own(gai_budget(design, case$arms, max_per_arm = simon$max_per_arm))
    ours <- ours[match(simon$max_per_arm, ours$max_per_arm), ]
    expect_lte(max(ours$type_1), case$delta / case$arms)
    expect_gte(min(ours$power), 1 - case$beta)
    total <- function(rows) rows$expected_n_null + rows$expected_n_target
    expect_lt(max(total(ours) / total(simon)), 1)
    if (!is.na(case$optimal)) {
      expect_equal(simon$max_per_arm, c(case$optimal, case$minimax))
      reference <- c(case$total_optimal, case$total_minimax)
      expect_lte(max(total(ours) / reference), 1.01)
    }
  }
})

test_that("an exact cap is the smallest, by the whole trial's figures", {
  skip_unless_long()
  for (rule in list(rule_portfolio(), rule_hoeffding())) {
    found <- gai_budget(phase_two(rule = rule), 3)
    cap <- found$max_per_arm[[1]]
    whole <- function(cap) {
      design <- phase_two(rule = rule, max_per_arm = cap)
      gai_operating(design, instance_bernoulli(c(0.2, 0.4, 0.9)))[1:2, ]
    }
    expect_equal(
      unlist(found[1, budget_figures], use.names = FALSE),
      c(whole(cap)$good, whole(cap)$expected_n)
    )
    expect_gte(found$power[[1]], 0.8)
    expect_lt(whole(cap - 1)$good[[2]], 0.8)
  }
})

test_that("the search finds the first cap that is enough, from any start", {
  for (first in c(1, 2, 37, 5000)) {
    for (start in c(1, 40, 9000)) {
      step <- function(cap) if (cap >= first) 1 else 0
      found <- bracket_cap(step, 0.8, start, 1e4, 0, 0.05)
      expect_equal(found, list(too_few = first - 1, enough = first))
    }
  }
  expect_equal(bracket_cap(function(cap) 0.7, 0.8, 9, 1e4, 0, 0.05)$enough, Inf)
})

test_that("one simulated arm stands for the whole trial", {
  skip_unless_long()
  doses <- instance_normal(c(placebo = 5, a = 5, b = -1, c = 2), sd = 12)
  for (policy in list(policy_blocks(2:4), policy_moss())) {
    found <- gai_budget(
      blood_pressure(policy = policy), 3,
      runs = 10000, seed = 1, threads = 1
    )[1, ]
    design <- blood_pressure(policy = policy, max_per_arm = found$max_per_arm)
    whole <- gai_operating(design, doses, runs = 10000, seed = 2, threads = 1)
    errors <- c(whole$good_se[2:3], whole$expected_n_se[2:3])
    expect_near(
      unlist(found[budget_figures]), c(whole$good[2:3], whole$expected_n[2:3]),
      sqrt(errors^2 + unlist(found[paste0(budget_figures, "_se")])^2)
    )
  }
})

test_that("the Monte Carlo limits of a cap cover the true one", {
  skip_unless_long()
  design <- phase_two(rule = rule_plugin())
  search <- function(runs, seed) {
    budget <- gai_budget(design, 1, runs = runs, seed = seed, threads = 1)
    c(cap = budget$max_per_arm[[1]], unlist(budget[1, c("lower", "upper")]))
  }
  truth <- search(2e5, 0)[["cap"]]
  found <- vapply(1:100, search, numeric(3), runs = 500)
  expect_gt(stats::sd(found["cap", ]), 1)
  # At 95%, fewer than 88 of 100 cover it once in 700 tries.
  expect_gte(sum(found["lower", ] <= truth & truth <= found["upper", ]), 88)
  expect_lt(stats::median(found["upper", ] / found["lower", ]), 1.35)
})

test_that("with a control the yardstick is the z-test on the other arms", {
  skip_unless_long()
  budget <- gai_budget(blood_pressure(), 2, runs = 50, seed = 1)
  expect_equal(budget$method, c("this design", "single stage"))
  z <- stats::qnorm(0.975) + stats::qnorm(0.8)
  expect_equal(budget$max_per_arm[[2]], ceiling(2 * (12 * z / 6)^2))
  expect_match(printed(budget), "an arm (95% limits", fixed = TRUE)
  expect_match(printed(summary(budget)), "most for 2 arms and the control")
  arms <- c("a", "placebo", "b")
  named <- gai_budget(blood_pressure(), arms, runs = 50, seed = 1)
  expect_equal(as.data.frame(named), as.data.frame(budget))

  rates <- gai_design(0, target = 0.15, control = "c", rule = rule_portfolio())
  pooled <- stats::power.prop.test(
    p1 = 0.3, p2 = 0.45, power = 0.8, alternative = "one.sided"
  )
  budget <- gai_budget(rates, 1, baseline = 0.3, runs = 20, seed = 1)
  expect_equal(budget$max_per_arm[[2]], ceiling(pooled$n))
})

test_that("the outcome's scale and direction change no figure", {
  skip_unless_long()
  figures <- function(...) {
    design <- gai_design(..., max_per_arm = 9)
    as.data.frame(gai_budget(design, 1, runs = 50, seed = 1))[2:6]
  }
  expect_equal(
    figures(
      18,
      target = 15, range = c(10, 20), direction = "lower", rule = rule_optimal()
    ),
    figures(0.2, target = 0.5, rule = rule_optimal())
  )
  spread <- figures(0.25, target = 0.5, sd = 0.25, rule = rule_portfolio(0.125))
  expect_equal(
    figures(4, target = 6, range = c(2, 10), sd = 2, rule = rule_portfolio(1)),
    spread
  )
  expect_equal(spread$max_per_arm[[2]], 7)
})

test_that("baskets get rows for each threshold and target", {
  skip_unless_long()
  budget <- own(gai_budget(six_baskets(), 6))
  expect_equal(budget$arms, c("lung, colon", "skin, breast", "liver, bone"))
  alone <- gai_design(
    0.3,
    target = 0.55, max_per_arm = 1, rule = rule_optimal()
  )
  expect_equal(unlist(budget[3, 3:7]), unlist(own(gai_budget(alone, 6))[2:6]))
})

test_that("the overrun is charged to every sequential design", {
  skip_unless_long()
  skip_if_not_installed("clinfun")
  prompt <- gai_budget(phase_two(), 4)
  slow <- gai_budget(phase_two(delay = 20), 4, runs = 800, seed = 1)
  expect_equal(slow$power, prompt$power)
  expect_equal(slow$expected_n_null - slow$overrun_null, prompt$expected_n_null)
  # Five per arm are awaited when Simon's stops, at 5 or fewer of 19.
  expect_equal(slow$overrun_null[2:3], c(0, 5 * stats::pbinom(5, 19, 0.2)))
  expect_match(printed(summary(slow)), "if accrual pauses")

  design <- phase_two(delay = 20, max_per_arm = 48)
  whole <- gai_operating(design, alike_arms(0.2), by = "trial", seed = 2)
  error <- sqrt(slow$expected_n_null_se[[1]]^2 + (whole$expected_n_se / 4)^2)
  expect_near(slow$expected_n_null[[1]], whole$expected_n / 4, error)
})

test_that("without Simon's designs the budget says why, and carries on", {
  budget <- gai_budget(portfolio(0.2, target = 0.25), 1)
  expect_equal(budget$method, c("this design", "single stage"))
  expect_match(printed(summary(budget)), "Simon's designs (would )?need")
})

test_that("spare places share delta, and the design's baseline is used", {
  figures <- function(design, ...) {
    as.data.frame(gai_budget(design, ..., runs = 20, seed = 1))
  }
  expect_equal(figures(phase_two(spare_arms = 3), 1), figures(phase_two(), 4))
  rates <- function(...) portfolio(0, target = 0.5, control = "c", ...)
  expect_equal(
    figures(rates(baseline = 0.2), 1), figures(rates(), 1, baseline = 0.2)
  )
})

test_that("bad budgets are refused with the cause", {
  refused <- function(words, ...) {
    expect_refused(gai_budget(...), "argument", words)
  }
  refused("needs a `target`", portfolio(), 4)
  refused("`arms` is missing", phase_two())
  refused("settings for 6", six_baskets(), 5)
  refused("only arm", blood_pressure(), "placebo")
  refused("no control", phase_two(), 4, baseline = 0.2)
  refused("10,000", phase_two(), 4, max_per_arm = 2e4)
  refused("at least 17", blood_pressure(), 1, runs = 16)
  rates <- gai_design(0, target = 0.15, control = "c")
  refused("`baseline` is needed", rates, 1)
  refused("no room", rates, 1, baseline = 0.9)
  near <- function(...) {
    gai_design(0.2, target = 0.201, max_per_arm = 50, rule = rule_optimal(...))
  }
  expect_refused(gai_budget(near(), 1), "unreachable", "up to 10,000")
  expect_refused(gai_budget(near(looks = 5), 1), "unreachable", "up to 50,000")

  expect_warning(
    small <- gai_budget(phase_two(), 4, max_per_arm = 30),
    class = "goodarm_warning_unreachable"
  )
  expect_equal(own(small)$has_power, c(TRUE, FALSE))
})
