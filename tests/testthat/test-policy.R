test_that("identical arms share a batch of 1,000 evenly", {
  policies <- built_in_policies()
  for (name in setdiff(names(policies), "oracle")) {
    design <- portfolio(policy = policies[[name]], batch = 1000)
    shares <- table(
      gai_log(gai_assign(gai_trial(design, 4, seed = 1), 1000))$arm
    )
    expect_near(shares, 250, if (name == "thompson") sqrt(1000 * 3 / 16) else 0)
  }
})

test_that("every open arm meets min_prob, and the log has the probabilities", {
  design <- portfolio(
    0.5, 1e-300,
    min_prob = 0.1, max_n = 3000, policy = policy_oracle()
  )
  log <- gai_log(
    gai_run(design, instance_bernoulli(c(0.45, 0.5, 0.55)), seed = 1)
  )
  expect_near(table(log$arm) / 3000, c(0.1, 0.1, 0.8), sqrt(0.16 / 3000))
  expect_equal(log$probability, ifelse(log$arm == "arm3", 0.8, 0.1))
})

test_that("Thompson sampling draws from the beta posteriors", {
  data <- data.frame(
    arm = rep(c("a", "b"), c(3, 2)), outcome = c(1, 1, 0, 1, 0)
  )
  trial <- gai_analyze(portfolio(policy = policy_thompson()), data, seed = 2)
  log <- gai_log(gai_assign(trial, 10000))[-(1:5), ]
  chance <- integrate(function(x) dbeta(x, 3, 2) * pbeta(x, 2, 2), 0, 1)$value
  expect_near(mean(log$arm == "a"), chance, 0.005)
  expect_true(all(is.na(log$probability)))
})

test_that("a custom policy sees the arms on the user's scale", {
  seen <- NULL
  spy <- policy_custom(function(arms) {
    seen <<- arms
    "b"
  })
  design <- portfolio(3, range = c(1, 5), direction = "lower", policy = spy)
  data <- data.frame(arm = c("a", "a", "b"), outcome = c(2, 5, NA))
  trial <- gai_analyze(design, data, missing = "pending", seed = 2)
  expect_equal(gai_log(gai_assign(trial))$arm[[4]], "b")
  expect_equal(
    seen[c("arm", "open", "assigned", "n", "mean")],
    data.frame(
      arm = c("a", "b"), open = TRUE, assigned = 2:1, n = c(2, 0),
      mean = c(3.5, NA)
    )
  )
  expect_equal(seen$log_e_bad, gai_labels(trial)$log_e_bad)
})

test_that("a custom policy must pick an open arm", {
  for (choice in list(1, "nobody", NULL, 1.5, NA, 1:2, list(1))) {
    design <- portfolio(policy = policy_custom(function(arms) choice))
    expect_refused(
      gai_run(design, easy_arms(), seed = 1), "callback", "open arm"
    )
  }
})

test_that("names on repeats are not taken for a ratio in silence", {
  expect_warning(
    policy <- policy_blocks(c(ctl = 1, drug = 2)), "ratio",
    class = "goodarm_warning_ignored"
  )
  expect_identical(policy, policy_blocks(1:2))
})
