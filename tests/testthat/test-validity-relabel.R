# The optimal rule against a control, by simulation. test-rule-relabel.R has its
# type I error by enumeration.

skip_unless_long()

# The chance of good, and the mean size of an arm.
performance <- function(design, instance, runs) {
  results <- gai_simulate(design, instance, runs, seed = 1)$cells[[1]]$results
  own <- !is_control(design, names(instance$means))
  c(good = mean(results$label[own] == 1), n = mean(results$n[own]))
}

test_that("it has the power, with few more outcomes than a z test", {
  # The z test's size at alpha = 0.0125 and 80% power; then, as multiples of it,
  # the cap and the most allowed for the mean with no effect and at the target.
  normal <- function(n, sizes, looks, ..., ratio = 1, correlation = 0,
                     lost = 0) {
    gap <- sum(stats::qnorm(c(0.9875, 0.8))) *
      sqrt((1 + ratio) * (1 - correlation^2) / (n * (1 - lost)))
    design <- relabel_design(
      round(n * sizes[[1]]), looks, ...,
      target = gap, delta = 0.0125, correlation = correlation, lost = "drop",
      dropout = lost, policy = policy_blocks(2, ratio = c(a = ratio))
    )
    world <- function(a) instance_normal(c(c = 0, a = a), 1)
    list(design, world(0), world(gap), n * sizes[-1])
  }
  binary <- function(n, sizes, control, gap) {
    design <- rate_design(
      round(n * sizes[[1]]), 10,
      target = gap, delta = 0.0125, baseline = control
    )
    world <- function(a) instance_bernoulli(c(c = control, a = control + a))
    list(design, world(0), world(gap), n * sizes[-1])
  }
  cases <- list(
    normal(100, c(1.10, 0.61, 0.90), 3, binding = FALSE),
    normal(100, c(1.08, 0.56, 0.86), 5),
    normal(100, c(1.10, 0.50, 0.81), 10),
    normal(400, c(1.08, 0.48, 0.78), 25),
    normal(150, c(1.08, 0.56, 0.86), 5, ratio = 2),
    normal(100, c(1.12, 0.52, 0.84), 5, covariates = "x", correlation = 0.6),
    normal(111, c(1.13, 0.55, 0.87), 5, lost = 0.1),
    binary(113, c(1.15, 0.50, 0.79), 0.3, 0.2),
    binary(170, c(1.15, 0.54, 0.79), 0.05, 0.1),
    # O'Brien-Fleming spending with five looks and a known SD has these.
    normal(400, c(1.08, 0.52, 0.81), 5)
  )
  runs <- 40000
  for (case in cases) {
    null <- performance(case[[1]], case[[2]], runs)
    target <- performance(case[[1]], case[[3]], runs)
    expect_lte(null[["good"]], highest_rate(0.0125, runs))
    expect_lte(1 - target[["good"]], highest_rate(0.2, runs))
    expect_lte(null[["n"]], case[[4]][[1]])
    expect_lte(target[["n"]], case[[4]][[2]])
  }
})

test_that("three doses need at most 392 in all, or 260 with a covariate", {
  doses <- function(cap, ...) {
    relabel_design(
      cap, 4, ...,
      sd = 10, target = 5, binding = FALSE, policy = policy_blocks()
    )
  }
  world <- instance_normal(c(c = 0, a = 5, b = 5, d = 5), 10)
  designs <- list(doses(98), doses(65, covariates = "x", correlation = 0.6))
  for (design in designs) {
    missed <- 1 - performance(design, world, 10000)[["good"]]
    expect_lte(missed, highest_rate(0.2, 10000))
  }
})

test_that("skew, a poor guess, delay and a late arm keep the type I error", {
  skewed <- instance_custom(
    function(arm, n) stats::rlnorm(n, sdlog = 1.5), c(c = 3, a = 3, b = 3)
  )
  design <- relabel_design(
    30, 4,
    delta = 0.2, delay = 25, spare_arms = 1, lost = "drop", dropout = 0.2,
    covariates = "x", correlation = 0.5,
    policy = policy_blocks(ratio = c(c = 3))
  )
  sims <- gai_simulate(design, skewed, 10000, seed = 1, joins = c(b = 50))
  good <- matrix(gai_labels(sims)$label == "good", nrow = 3)[-1, ]
  expect_each_within_bound(good, 0.1)
  expect_gt(min(rowMeans(good)), 0.07)
})

test_that("looks that are cut and rounded at random keep it too", {
  for (policy in list(policy_blocks(2), policy_blocks(100, ratio = c(c = 2)))) {
    design <- relabel_design(
      2000, 2, target = 0.05, delta = 0.2, policy = policy
    )
    world <- instance_normal(c(c = 0, a = 0), 1)
    good <- simulated_labels(design, world, "good", runs = 1500)["a", ]
    expect_within_bound(good, 0.2)
    expect_gt(mean(good), 0.16)
  }
})

test_that("each bound misses at most alpha of the time", {
  design <- relabel_design(24, 3, target = 0.7, delta = 0.15)
  world <- instance_normal(c(c = 0, a = 0.5), 1)
  bounds <- vapply(1:600, function(run) {
    trial <- suppressWarnings(gai_run(design, world, seed = 1, run = run))
    unlist(bound_table(trial)[2, ])
  }, numeric(2))
  expect_each_within_bound(rbind(bounds[1, ] > 0.5, bounds[2, ] < 0.5), 0.15)
})
