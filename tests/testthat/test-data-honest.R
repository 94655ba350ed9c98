# The warnings about data must be rare enough to be heeded.

# The share of data sets on which `analyze()` gives any warning.
alarm_rate <- function(analyze, sets = 1000) {
  mean(vapply(seq_len(sets), function(set) {
    tryCatch(is.null(analyze(set)), goodarm_warning = function(warning) TRUE)
  }, NA))
}

test_that("honest rows raise at most 1% false alarms", {
  skip_unless_long()
  withr::local_seed(1)
  instances <- list(
    instance_synthetic(), easy_arms(), instance_bernoulli(c(0.02, 0.1, 0.97)),
    instance_beta(c(0.3, 0.5, 0.6), sd = 0.2), instance_shifting(c(0.45, 0.6))
  )
  for (policy in list(policy_moss(), policy_uniform())) {
    rate <- alarm_rate(function(set) {
      design <- portfolio(policy = policy, max_n = sample(c(30, 100, 600), 1))
      log <- gai_log(gai_run(design, sample(instances, 1)[[1]], seed = set))
      log$date <- as.Date("2023-01-01") + sort(sample(200, nrow(log), TRUE))
      gai_analyze(design, log)
    })
    expect_lte(rate, 0.01)
  }
})

test_that("honest daily counts raise at most 1% false alarms", {
  skip_unless_long()
  withr::local_seed(1)
  traffic <- list(
    level = function(days) rep(sample(c(20, 500), 1), days),
    random = function(days) round(rlnorm(days, sample(3:7, 1), 0.6))
  )
  for (visitors in traffic) {
    rate <- alarm_rate(function(set) {
      days <- sample(c(2:7, 14, 30), 1)
      data <- expand.grid(
        arm = letters[seq_len(sample(4, 1))],
        date = as.Date("2023-01-01") + seq_len(days)
      )
      data$n <- rep(visitors(days), each = nlevels(data$arm))
      if (set %% 2 == 0) {
        data$n <- rpois(nrow(data), data$n)
      }
      data$successes <- rbinom(nrow(data), data$n, sample(c(0.03, 0.4), 1))
      gai_analyze(portfolio(), data)
    })
    expect_lte(rate, 0.01)
  }
})

test_that("symmetric outcomes raise at most 1% false alarms", {
  skip_unless_long()
  withr::local_seed(1)
  design <- portfolio(0, range = c(-Inf, Inf), sd = 1)
  for (draw in list(rnorm, function(n) rt(n, df = 3))) {
    rate <- alarm_rate(function(set) {
      arm <- rep(seq_len(sample(4, 1)), sample(c(15, 40, 100, 300), 1))
      outcome <- arm / 4 + draw(length(arm))
      gai_analyze(design, data.frame(arm, outcome))
    })
    expect_lte(rate, 0.01)
  }
})
