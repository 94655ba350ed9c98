test_that("on a tiny horizon the recursion equals enumeration", {
  skip_unless_long()
  horizon <- 8
  paths <- as.matrix(expand.grid(rep(list(0:1), horizon)))
  means <- c(a = 0.1, b = 0.8)
  for (design in order_free_designs()) {
    ends <- do.call(rbind, lapply(seq_len(nrow(paths)), function(i) {
      data <- data.frame(arm = "a", outcome = paths[i, ])
      gai_labels(
        gai_analyze(design, data, arms = names(means))
      )[1, c("label", "time")]
    }))
    chance_of <- function(mean, label) {
      chance <- mean^rowSums(paths) * (1 - mean)^rowSums(1 - paths)
      vapply(
        1:horizon,
        function(n) sum(chance[ends$label == label & ends$time %in% n]), 0
      )
    }
    exact <- gai_exact(
      replace(design, "max_per_arm", horizon), instance_bernoulli(means),
      by = "n"
    )
    own <- exact[exact$arm == "b", ]
    expect_equal(own$good, chance_of(0.8, "good")[own$n])
    expect_equal(own$bad, chance_of(0.8, "bad")[own$n])

    right <- ifelse(is_good_arm(means, specify(design)), "good", "bad")
    joint <- outer(chance_of(0.1, right[[1]]), chance_of(0.8, right[[2]]))
    by_hand <- vapply(
      1:horizon, function(n) sum(joint[row(joint) + col(joint) <= n]), 0
    )
    curve <- gai_power(
      design, instance_bernoulli(means), 1:horizon,
      goal = "all_labels",
      method = "exact"
    )
    expect_equal(curve$power, by_hand)
  }
})

test_that("exact and simulated answers agree", {
  designs <- c(order_free_designs(), list(
    oracle = gai_design(0.4, rule = rule_oracle(), policy = policy_thompson()),
    effect = gai_design(0.4, rule = rule_portfolio(0.2), min_prob = 0.1)
  ))
  instances <- list(
    instance_bernoulli(c(0.2, 0.55, 0.55)), instance_bernoulli(0.5)
  )
  both <- lapply(c("exact", "simulate"), function(method) {
    gai_power(
      designs, instances, 25 * 2^(0:5),
      goal = "all_labels", method = method,
      seed = 1
    )
  })
  power <- both[[1]]$power
  expect_near(
    both[[2]]$power, power, sqrt((power * (1 - power) + 1 / 4000) / 4000)
  )
  expect_lt(max(both[[1]]$upper - both[[1]]$lower), 1e-8)

  arms <- gai_exact(designs, instances[[1]])
  expect_equal(arms$good + arms$bad + arms$cut_off, rep(1, nrow(arms)))
  labels <- gai_labels(gai_simulate(designs, instances[[1]], 2000, seed = 1))
  sizes <- split(labels$n, in_order(paste(labels$design, labels$arm)))
  expect_near(
    sapply(sizes, mean), arms$expected_n, sapply(sizes, sd) / sqrt(2000)
  )
})

test_that("the exact method is taken where it applies, and refused elsewhere", {
  method <- function(design, instance = easy_arms(), goal = "all_labels", ...) {
    gai_power(design, instance, 50, goal = goal, runs = 10, ...)$method
  }
  expect_equal(method(portfolio()), "exact")
  expect_equal(
    method(portfolio(), instance_bernoulli(0.7), "first_good"), "exact"
  )
  expect_equal(
    method(portfolio(3, range = c(1, 5)), instance_categorical(c(1, 5), 1:2)),
    "exact"
  )
  expect_equal(method(portfolio(range = c(0, 2))), "simulate")
  expect_snapshot(error = TRUE, {
    method(gai_design(0.5), method = "exact")
    method(portfolio(), instance_mixture(0.6), method = "exact")
    method(portfolio(), goal = "first_good", method = "exact")
    method(portfolio(batch = 2), method = "exact")
    method(portfolio(error = "fdr"), method = "exact")
    method(portfolio(n_good = 1), method = "exact")
    method(portfolio(0, control = "low"), method = "exact")
    method(portfolio(range = c(-Inf, Inf), sd = 1), method = "exact")
  })
})

test_that("with caps and settings by arm, exact and simulated answers agree", {
  arms <- instance_bernoulli(c(a = 0.35, b = 0.35, c = 0.5))
  designs <- list(
    three_baskets(policy = policy_blocks()),
    three_baskets(rule = rule_portfolio())
  )
  runs <- 2000
  exact <- gai_exact(designs, arms)
  labels <- gai_labels(gai_simulate(designs, arms, runs, seed = 1))
  cells <- in_order(paste(labels$design, labels$arm))
  by_arm <- function(x, f) c(tapply(x, cells, f))
  near <- function(label, chance) {
    se <- sqrt(chance * (1 - chance) / runs)
    expect_near(by_arm(labels$label == label, mean), chance, se)
  }
  near("good", exact$good)
  near("bad", exact$bad)
  near("undecided", exact$cut_off)
  expect_near(
    by_arm(labels$n, mean), exact$expected_n, by_arm(labels$n, sd) / sqrt(runs)
  )
  expect_equal(exact$q90_n[4:6], c(25, 22, 25))

  plans <- lapply(c("exact", "simulate"), function(method) {
    gai_sample_size(
      designs, arms, 0.1,
      goal = "all_labels", method = method, runs = runs, seed = 1
    )
  })
  expect_true(all(plans[[1]]$n >= plans[[2]]$lower - 1))
  expect_true(all(plans[[1]]$n <= plans[[2]]$upper + 1))
})

test_that("an arm that ends undecided at its cap adds just that to the total", {
  design <- three_baskets(rule = rule_portfolio())
  arms <- instance_bernoulli(c(a = 0.35, b = 0.45, c = 0.35))
  problem <- check_problems(design, arms)[[1]]
  ended <- exact_goal(problem, "all_labels", Inf, NULL)$ended()
  expect_equal(
    expected_up_to(ended, 1000), sum(gai_exact(design, arms)$expected_n)
  )
})

test_that("many different arms add up in groups to the same total", {
  masses <- lapply(seq(0.1, 0.9, length.out = 70), function(p) c(1 - p, p))
  by_hand <- Reduce(function(total, mass) {
    c(0, mass[[1]] * total, 0) + c(0, 0, mass[[2]] * total)
  }, masses, 1)[-1]
  total <- convolve_all(masses, rep(1, 70), size = 144)
  expect_equal(total[seq_along(by_hand)], by_hand)
})

test_that("gai_exact() warns where max_n per arm differs from the total", {
  exact <- function(..., arms = easy_arms()) gai_exact(portfolio(...), arms)
  expect_warning(capped <- exact(max_n = 300), class = "goodarm_warning_max_n")
  expect_match(printed(capped), "limit on each arm")
  expect_no_warning(exact(max_per_arm = 30, max_n = 120))
  expect_warning(exact(max_per_arm = 30, max_n = 119), "limit on each arm")
  expect_no_warning(exact(max_n = 1e4))
  expect_no_warning(exact(max_n = 30, arms = instance_bernoulli(0.6)))
})

test_that("the lower bound takes targets, baskets and normal outcomes", {
  arms <- instance_bernoulli(c(a = 0.2, b = 0.6, c = 0.3))
  for_good <- log(20) / e_power(c(0.6, 0.3), c(0.3, 0.2))
  for_bad <- log(5) / e_power(c(0.2, 0.3), 0.5)
  expect_equal(
    gai_lower_bound(three_baskets(), arms)$n,
    c(cumsum(for_good), for_good[[1]] + sum(for_bad))
  )
  unbounded <- portfolio(1, range = c(-Inf, Inf), sd = 7, direction = "lower")
  expect_equal(
    gai_lower_bound(unbounded, instance_normal(c(0, 3), sd = 2:3))$n,
    cumsum(log(20) * 2 * (2:3 / 1:2)^2)
  )
  expect_refused(gai_lower_bound(unbounded, easy_arms()), "method", "normal")
  expect_refused(
    gai_lower_bound(portfolio(0, control = "low"), easy_arms()),
    "method", "control"
  )
})
