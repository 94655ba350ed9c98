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
