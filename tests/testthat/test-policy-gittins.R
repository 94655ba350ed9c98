gittins <- function(threshold = 0.5, ..., spread = NULL) {
  portfolio(
    threshold, ..., policy = policy_gittins(spread), n_good = 1, max_n = 1e7
  )
}

samples_against_moss <- function(design, instance, runs) {
  moss <- design
  moss$policy <- policy_moss()
  designs <- list(own = design, moss = moss)
  sims <- gai_simulate(designs, instance, runs, seed = 1)
  sum(sims$cells[[1]]$results$n) / sum(sims$cells[[2]]$results$n)
}

# The expected outcomes until one of two arms is good or neither can go on, when
# their means are drawn from a beta prior: at best, and under the policy.
expected_outcomes <- function(design, prior_n) {
  limits <- gai_boundaries(design, arms = 2, n = seq_len(design$max_per_arm))
  good <- pmin(c(Inf, limits$good_at_least), Inf, na.rm = TRUE)
  bad <- pmax(c(-1, limits$bad_at_most), -1, na.rm = TRUE)
  from <- function(n, successes, trial, known) {
    open <- which(successes > bad[n + 1] & n < design$max_per_arm)
    if (any(successes >= good[n + 1]) || length(open) == 0) {
      return(0)
    }
    key <- toString(c(n, successes))
    if (is.null(known[[key]])) {
      if (!is.null(trial)) {
        trial <- gai_assign(trial, id = sum(n) + 1)
        open <- match(gai_pending(trial)$arm, trial$arms)
      }
      known[[key]] <- 1 + min(vapply(open, function(arm) {
        after <- function(outcome) {
          from(
            n + (1:2 == arm), successes + outcome * (1:2 == arm),
            if (!is.null(trial)) gai_record(trial, sum(n) + 1, outcome), known
          )
        }
        chance <- (successes[[arm]] + prior_n * design$threshold) /
          (n[[arm]] + prior_n)
        chance * after(1) + (1 - chance) * after(0)
      }, 0))
    }
    known[[key]]
  }
  c(
    best = from(c(0, 0), c(0, 0), NULL, new.env()),
    own = from(c(0, 0), c(0, 0), gai_trial(design, 2, seed = 1), new.env())
  )
}

test_that("with two arms it matches the optimum over their joint states", {
  skip_unless_long()
  # A spread of s is a prior worth threshold (1 - threshold) / s^2 - 1 outcomes.
  design <- gittins(0.5, 0.5, max_per_arm = 10, spread = 0.25)
  outcomes <- expected_outcomes(design, prior_n = 3)
  expect_equal(outcomes[["own"]], outcomes[["best"]], tolerance = 1e-6)

  with_futility <- gittins(
    0.2, 0.3, target = 0.6, beta = 0.3, max_per_arm = 10, spread = 0.1
  )
  outcomes <- expected_outcomes(with_futility, prior_n = 15)
  expect_equal(outcomes[["own"]], outcomes[["best"]], tolerance = 1e-6)

  design$policy <- policy_moss()
  outcomes <- expected_outcomes(design, prior_n = 3)
  expect_gt(outcomes[["own"]], 1.01 * outcomes[["best"]])
})

test_that("it finds a good arm sooner than MOSS on eight problems", {
  skip_unless_long()
  problems <- c(
    lapply(c(4, 10, 20), instance_synthetic), list(instance_dose_finding()),
    lapply(list(
      rep(c(0.6, 0.4), each = 10), c(60:55, 50, 48) / 100, 1:8 / 10,
      c(0.65, rep(0.45, 49))
    ), instance_bernoulli)
  )
  ratios <- vapply(problems, samples_against_moss, 0, design = gittins(), 4000)
  expect_lte(exp(mean(log(ratios))), 0.86)
  expect_lte(max(ratios), 1.04)
})

test_that("it is no worse than MOSS for other outcomes and designs", {
  skip_unless_long()
  for (arms in c(4, 10, 20)) {
    mixture <- instance_synthetic(arms, "mixture")
    expect_lte(samples_against_moss(gittins(), mixture, 2000), 1)
  }
  rare <- instance_bernoulli(c(0.02, 0.025, 0.028, 0.04, 0.05))
  expect_lte(samples_against_moss(gittins(0.03), rare, 1000), 1)

  ten <- instance_synthetic(10)
  measured <- gittins(0.5, range = c(-Inf, Inf), sd = 0.5)
  normal <- instance_normal(ten$means, 0.5)
  expect_lte(samples_against_moss(measured, normal, 1000), 1)
  paired <- instance_bernoulli(c(usual = 0.5, ten$means))
  controlled <- gittins(0, control = "usual")
  expect_lte(samples_against_moss(controlled, paired, 1000), 1)
})

test_that("it leaves arms untried once it has found a good one", {
  arms <- instance_bernoulli(rep(c(0.3, 0.7), 5000))
  n <- gai_simulate(gittins(), arms, 1, seed = 1)$cells[[1]]$results$n
  expect_lt(sum(n), 2000)
})

test_that("a spread means the same on any scale", {
  arms <- function(...) gai_log(gai_run(..., seed = 1))$arm
  means <- c(0.3, 0.45, 0.6, 0.65)
  plain <- arms(gittins(spread = 0.25), instance_bernoulli(means))
  votes <- instance_categorical(c(2, 10), cbind(means, 1 - means))
  mirrored <- gittins(6, range = c(2, 10), direction = "lower", spread = 2)
  expect_equal(arms(mirrored, votes), plain)
  expect_false(identical(arms(gittins(), instance_bernoulli(means)), plain))
})

# Saved trials go on by the table, so these must never change.
test_that("its choices are the same on every machine", {
  sizes <- function(design, means) {
    sims <- gai_simulate(design, instance_bernoulli(means), 20, seed = 1)
    rowSums(matrix(sims$cells[[1]]$results$n, length(means)))
  }
  expect_snapshot({
    sizes(gittins(), c(0.45, 0.49, 0.52, 0.55))
    sizes(gittins(0.03, spread = 0.01), c(0.02, 0.028, 0.035))
    sizes(gittins(0, control = "a"), c(a = 0.4, b = 0.45, c = 0.5))
  })
})

test_that("extreme settings still end, and a bad spread is refused", {
  arms <- instance_bernoulli(c(0, 0.5, 1))
  designs <- list(
    gittins(1e-9), gittins(0.99), gittins(0.5, 1e-300),
    gittins(spread = 1e-300), gittins(spread = 1), gittins(sd = 1e-6)
  )
  for (design in designs) {
    design$max_n <- 1e5
    labels <- gai_labels(gai_run(design, arms, seed = 1))
    expect_equal(sum(labels$label == "good"), 1)
  }
  expect_refused(policy_gittins(0), "argument", "spread")
  expect_refused(gittins(0.03, spread = 2), "argument", "spread")
})
