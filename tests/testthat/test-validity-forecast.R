# A trial after `n` assignments, the last `pending` of which await an outcome.
halfway <- function(design, instance, draw, seed, n, pending) {
  trial <- gai_trial(design, names(instance$means), seed = seed)
  for (size in c(rep((n - pending) / 2, 2), pending)) {
    rows <- gai_pending(trial)
    outcome <- draw(instance$means[rows$arm])
    trial <- gai_record(trial, rows$id, outcome, accept = "skew")
    if (is.na(replay(trial)$finished_at)) {
      trial <- suppressWarnings(
        gai_assign(trial, size),
        classes = "goodarm_warning_finished"
      )
    }
  }
  trial
}

# How many standard errors the mean forecast lies from the planned chance, at
# most, over the arms and labels. An arm's chances do not depend on when its
# outcomes are recorded.
forecast_gap <- function(design, instance, draw, assumed = instance,
                         trials = 150) {
  forecasts <- vapply(seq_len(trials), function(seed) {
    trial <- halfway(design, instance, draw, seed, n = 36, pending = 12)
    forecast <- gai_forecast(
      trial, Inf,
      instance = assumed, runs = 20, seed = seed, threads = 1
    )
    c(forecast$good, forecast$bad)
  }, numeric(2 * length(instance$means)))
  planned <- gai_operating(design, instance, runs = 10000, seed = 1)
  variance <- apply(forecasts, 1, stats::var) / trials +
    c(planned$good_se, planned$bad_se)^2
  gap <- rowMeans(forecasts) - c(planned$good, planned$bad)
  max(abs(gap) / sqrt(variance), na.rm = TRUE)
}

test_that("forecasts made halfway average to the planned chances", {
  skip_unless_long()
  withr::local_seed(1)
  binary <- function(means) rbinom(length(means), 1, means)
  arms <- instance_bernoulli(c(low = 0.25, high = 0.4))
  design <- function(rule) {
    gai_design(0.2, 0.2, target = 0.45, max_per_arm = 36, rule = rule)
  }
  expect_lt(forecast_gap(design(rule_optimal()), arms, binary), 4)
  expect_lt(forecast_gap(design(rule_portfolio()), arms, binary), 4)

  doses <- controlled(
    target = 0.8, max_per_arm = 24, range = c(-Inf, Inf), sd = 1,
    rule = rule_deadline(), policy = policy_blocks(1:2)
  )
  normal <- function(means) rnorm(length(means), means)
  means <- c(control = 0, low = 0.3, high = 0.6)
  expect_lt(forecast_gap(doses, instance_normal(means, 1), normal), 4)
  looks <- relabel_design(
    24, 4,
    target = 0.7, delta = 0.1, lost = "drop", rule = list(extend = 1.5)
  )
  arms_apart <- instance_normal(c(c = 0, a = 0.3, b = 0.7), 1)
  expect_lt(forecast_gap(looks, arms_apart, normal), 4)

  # Under other means they do not.
  hopeful <- instance_bernoulli(c(low = 0.4, high = 0.55))
  expect_gt(forecast_gap(design(rule_portfolio()), arms, binary, hopeful), 4)
})
