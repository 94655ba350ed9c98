test_that("the deadline rule keeps its errors, whatever the shape and `sd`", {
  skip_unless_long()
  two_points <- function(values) {
    function(mean) {
      high <- (mean - values[[1]]) / diff(values)
      instance_categorical(values, c(1 - high, high))
    }
  }
  worlds <- list(
    skewed = function(mean) instance_beta(mean, sd = 0.2),
    binary = instance_bernoulli, rare_gain = two_points(c(0.08, 1)),
    rare_loss = two_points(c(0, 0.16)), shifting = instance_shifting
  )
  design <- function(sd, delta = 0.2) {
    gai_design(
      0.1, delta,
      target = 0.15, beta = 0.1, max_per_arm = 150, sd = sd,
      rule = rule_deadline()
    )
  }
  for (world in worlds) {
    sd <- stats::sd(gai_log(gai_run(design(0.1), world(0.1), seed = 1))$outcome)
    for (guess in max(sd, 0.03) * c(1 / 3, 1, 3)) {
      good <- ever_labelled(design(guess), world(0.1), "good", runs = 4000)
      expect_within_bound(good, 0.2)
      bad <- ever_labelled(design(guess), world(0.15), "bad", runs = 4000)
      expect_within_bound(bad, 0.1)
    }
  }
  loose <- design(0.2, delta = 0.3)
  good <- ever_labelled(loose, worlds$skewed(0.1), "good", runs = 4000)
  expect_beyond_bound(good, 0.2)
})

test_that("a row of totals is one constant bet, however far it grows", {
  skip_unless_long()
  design <- gai_design(
    0.3,
    target = 0.45, max_per_arm = 100, rule = rule_deadline()
  )
  per_outcome <- vapply(c(10, 100, 2000), function(n) {
    totals <- data.frame(arm = "a", successes = 0.4 * n, n = n)
    gai_labels(gai_analyze(design, totals))$log_e_good / n
  }, 0)
  expect_gt(per_outcome[[1]], 0)
  expect_equal(per_outcome, rep(per_outcome[[1]], 3))
})

# Regression figures, not targets: they record what the rule does, so that a
# change for the worse is noticed. It has 80% power at a `cap` of so many times
# the fixed z-test's `n`, and uses on average at most `null` times that `n` at
# the threshold and `target` times it at the target. The aim is 1.25, 0.50 and
# 0.86. The three rows with larger figures, all at an `n` of 100, miss it.
sizes <- utils::read.table(header = TRUE, text = "
  outcome  paired mean  sd    n    cap   null  target
  beta     FALSE  0.5   0.2   100  1.25  0.50  0.86
  beta     FALSE  0.5   0.2   400  1.25  0.50  0.86
  beta     FALSE  0.2   0.15  400  1.25  0.50  0.86
  beta     TRUE   0.4   0.2   100  1.35  0.56  0.93
  beta     TRUE   0.4   0.2   400  1.25  0.50  0.86
  binary   TRUE   0.3   0.478 193  1.25  0.50  0.86
  normal   FALSE  0     1     100  1.31  0.525 0.903
  normal   FALSE  0     1     400  1.25  0.50  0.86
  normal   TRUE   0     1     100  1.31  0.525 0.903
  normal   TRUE   0     1     400  1.25  0.50  0.86
")

# The last arm's power, and its sample sizes over the z-test's.
size_figures <- function(setting, rule, runs = 4000) {
  variance <- (1 + setting$paired) * setting$sd^2
  gap <- sqrt(z_test_size(1, variance, alpha = 0.0125) / setting$n)
  threshold <- if (setting$paired) 0 else setting$mean
  design <- gai_design(
    threshold, 0.0125,
    target = threshold + gap, max_per_arm = floor(setting$cap * setting$n),
    sd = setting$sd, control = if (setting$paired) "control", rule = rule,
    range = if (setting$outcome == "normal") c(-Inf, Inf) else c(0, 1),
    policy = policy_uniform()
  )
  arm <- lapply(c(null = 0, target = gap), function(gain) {
    means <- setting$mean + c(control = if (setting$paired) 0, new = gain)
    instance <- switch(setting$outcome,
      beta = instance_beta(means, setting$sd),
      normal = instance_normal(means, setting$sd),
      binary = instance_bernoulli(means)
    )
    sims <- gai_simulate(design, instance, runs, seed = 1, threads = 1)
    labels <- gai_labels(sims)
    labels[labels$arm == "new", ]
  })
  list(
    missed = arm$target$label != "good",
    null = arm$null$n / setting$n, target = arm$target$n / setting$n
  )
}

test_that("the deadline rule's sample sizes are no worse than recorded", {
  skip_unless_long()
  for (setting in split(sizes, seq_len(nrow(sizes)))) {
    figures <- size_figures(setting, rule_deadline())
    expect_within_bound(figures$missed, 0.2)
    expect_mean_at_most(figures$null, setting$null)
    expect_mean_at_most(figures$target, setting$target)
  }
  # Bets that ignore the cap fall short.
  expect_beyond_bound(size_figures(sizes[2, ], rule_portfolio())$missed, 0.2)
})
