halfway <- function() {
  trial <- gai_trial(phase_two(max_per_arm = 40), c("a", "b"), seed = 1)
  trial <- gai_assign(trial, arm = rep(c("a", "b"), 6))
  gai_record(trial, 1:10, c(1, 0, 0, 0, 1, 1, 0, 0, 0, 1))
}

test_that("under an instance, a forecast is the conditional chance", {
  trial <- halfway()
  forecast <- gai_forecast(
    trial, Inf, instance = instance_bernoulli(c(b = 0.4, a = 0.2)), seed = 1
  )
  labels <- gai_labels(trial)
  # The optimal rule's evidence is that chance over the error.
  chances <- exp(
    c(labels$log_e_good[[1]], labels$log_e_bad[[2]])
  ) * c(0.025, 0.2)
  expect_near(
    c(forecast$good[[1]], forecast$bad[[2]]), chances,
    sqrt(chances * (1 - chances) / 2000)
  )
  expect_identical(forecast$undecided, c(0, 0))
})

test_that("with no instance, the means come from the posterior", {
  trial <- halfway()
  limits <- trial$boundaries[[1]]
  rest <- Map(`-`, lapply(limits, `[`, -(1:5)), 2)
  means <- stats::qbeta(stats::ppoints(400), 2.5, 3.5)
  chance <- mean(boundary_chances(rest, means)$good)
  forecast <- gai_forecast(trial, Inf, seed = 1)
  expect_near(forecast$good, chance, sqrt(chance * (1 - chance) / 2000))
})

test_that("pending outcomes count, and paused arms get nobody", {
  trial <- gai_assign(gai_trial(portfolio(), 2, seed = 1), 40)
  certain <- instance_bernoulli(c(1, 0))
  forecast <- gai_forecast(trial, 0, instance = certain, runs = 5)
  expect_identical(c(forecast$good, forecast$expected_n), c(1, 0, 0, 0))
  forecast <- gai_forecast(busy_trial(), 4, runs = 5)
  expect_identical(
    c(forecast$expected_n[[2]], sum(forecast$expected_n)), c(0, 4)
  )
  stalled <- gai_pause(busy_trial(), c("low", "high"))
  expect_identical(gai_forecast(stalled, 9, runs = 5)$expected_n, c(0, 0, 0))
})

test_that("a forecast serves every kind of trial, and leaves R's seed alone", {
  withr::local_seed(1)
  rows <- data.frame(arm = c("a", "c"), outcome = runif(40, 0, 5) + c(2, 0))
  trials <- list(
    gai_analyze(portfolio(3.5, range = c(0, 10)), rows),
    gai_analyze(portfolio(0, range = c(0, Inf), sd = 2, control = "c"), rows),
    gai_analyze(
      portfolio(0, control = "c"),
      data.frame(arm = c("a", "c"), successes = c(26, 12), n = 50)
    )
  )
  before <- .Random.seed
  for (trial in trials) {
    forecast <- gai_forecast(trial, 600, runs = 100, seed = 1)
    expect_gt(forecast$good[[1]], 0.8)
    expect_identical(
      forecast, gai_forecast(trial, 600, runs = 100, seed = 1, threads = 1)
    )
  }
  expect_identical(.Random.seed, before)
  expect_output(print(forecast), "control")
})

test_that("a forecast that cannot be made is refused", {
  expect_refused(gai_forecast(busy_trial(), Inf), "endless")
  expect_refused(gai_forecast(busy_trial(), 1e15), "limit")
  expect_refused(
    gai_forecast(halfway(), 5, instance = easy_arms()), "argument",
    "trial's arms"
  )
})

test_that("under planned looks a forecast reveals nothing since the latest", {
  withr::local_seed(1)
  for (strata in list(NULL, "site")) {
    design <- relabel_design(
      60, 3,
      lost = "drop", strata = strata, covariates = "x", correlation = 0.5,
      rule = list(stops = "efficacy")
    )
    data <- data.frame(site = factor(sample(3, 70, TRUE)), x = rnorm(70))
    trial <- gai_trial(design, c("c", "a"), seed = 1)
    trial <- gai_assign(trial, data = data[c(strata, "x")])
    on_arm <- gai_log(trial)$arm == "a"
    outcome <- data$x / 2 + rnorm(70, 0.3 * on_arm)
    first <- gai_record(trial, 1:70, outcome)
    looked <- is_looked_at(first, replay(first))
    expect_equal(sum(looked), 2 * look_table(first)$size)
    forecast <- function(outcome, n = Inf, ...) {
      trial <- gai_record(trial, 1:70, outcome)
      gai_forecast(trial, n, runs = 200, seed = 1, threads = 1, ...)
    }
    plain <- forecast(outcome)
    expect_identical(forecast(outcome + 3 * on_arm * !looked), plain)
    expect_gt(forecast(outcome + 0.3 * on_arm)$good[[2]], plain$good[[2]])
    expect_equal(plain$undecided[[2]], 0)
    expect_output(print(plain), "no look")
    # Stopping the forecast short brings on no last look.
    expect_equal(forecast(outcome, n = 2)$undecided[[2]], 1)
  }
})

test_that("a forecast from counts leaves out the days since the latest look", {
  design <- rate_design(
    50000, 4,
    baseline = 0.1, target = 0.006, policy = policy_uniform()
  )
  forecast <- function(last) {
    days <- data.frame(
      day = rep(1:4, each = 2), arm = c("c", "a"), n = 5000,
      successes = c(500, 530, 490, 515, 505, 540, 500, last)
    )
    trial <- gai_analyze(design, days, period = "day")
    gai_forecast(trial, Inf, runs = 200, seed = 1, threads = 1)
  }
  expect_identical(forecast(470), forecast(560))
  expect_gt(forecast(470)$good[[2]], 0.5)
  expect_lt(forecast(470)$expected_n[[2]], 30000)
})

test_that("a forecast from the start has the plan's power, with covariates", {
  design <- relabel_design(
    50, 3,
    lost = "drop", covariates = "x", correlation = 0.6
  )
  instance <- instance_normal(c(c = 0, a = 0.5), 1)
  trial <- gai_trial(design, c("c", "a"), seed = 1)
  forecast <- gai_forecast(trial, Inf, instance = instance, seed = 1)
  plan <- gai_operating(design, instance, runs = 2000, seed = 2)
  expect_lt(abs(forecast$good[[2]] - plan$good[[2]]), 0.04)
})
