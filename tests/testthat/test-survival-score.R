as_patients <- function(data, stratum = 1) {
  new_table(
    arm = match(data$arm, unique(data$arm)), entry = data$entry,
    time = data$months, event = data$died == 1, stratum = stratum
  )
}

test_that("the score is the one worked by hand", {
  # The arm has 2 of 4 at risk of its own event, and 1 of 3 at risk of two.
  patients <- list(
    arm = c(2, 2, 1, 1), time = c(1, 2, 2, 2), stratum = rep(1, 4),
    event = c(TRUE, FALSE, TRUE, TRUE)
  )
  expect_equal(
    log_rank(patients, 2)(1),
    list(score = 1 / 2 - 2 / 3, variance = 1 / 4 + 2 * (2 / 9) * (1 / 2))
  )
})

test_that("the score and its variance are survdiff()'s", {
  skip_if_not_installed("survival")
  withr::local_seed(1)
  strata <- survival::strata
  for (digits in c(0, 1, 8)) {
    data <- draw_patients(301)
    data$months <- round(data$months, digits)
    for (site in list(rep(1, 301), factor(data$site), sample(90, 301, TRUE))) {
      peer <- survival::survdiff(
        survival::Surv(months, died) ~ arm + strata(group),
        cbind(data, group = site)
      )
      expect_equal(
        log_rank(as_patients(data, site), 2)(1),
        list(
          score = sum(as.matrix(peer$obs - peer$exp)[1, ]),
          variance = peer$var[[1]]
        ),
        tolerance = 1e-8
      )
    }
  }
})

test_that("at any ratio it is Cox's score, whose root is his estimate", {
  skip_if_not_installed("survival")
  withr::local_seed(1)
  data <- draw_patients(200)
  cox <- function(data, ...) {
    survival::coxph(survival::Surv(months, died) ~ I(arm == "new"), data, ...)
  }
  test <- log_rank(as_patients(data), 2)
  expect_equal(
    log_rank_z(test(1.3))^2, cox(data, init = log(1.3))$score,
    tolerance = 1e-8, ignore_attr = TRUE
  )
  expect_equal(ratio_at_z(0, test), exp(cox(data)$coefficients[[1]]))
})

test_that("times that are grouped do not pull the ratio towards 1", {
  withr::local_seed(1)
  data <- draw_patients(1e5, c(standard = 1, new = 1.5), until = 1000)
  data$months <- 6 * ceiling(data$months / 6)
  # The standard error is 0.007. Breslow's way gives 1.35.
  ratio <- ratio_at_z(0, log_rank(as_patients(data), 2))
  expect_lt(abs(log(ratio / 1.5)), 0.021)
})

test_that("a side with no events has a ratio of 0 or Inf", {
  patients <- list(
    arm = rep(1:2, 10), time = 1:20 + 0, event = rep(c(TRUE, FALSE), 10),
    stratum = rep(1, 20)
  )
  expect_equal(ratio_at_z(0, log_rank(patients, 2)), 0)
  expect_equal(ratio_at_z(0, log_rank(patients, 1)), Inf)
  expect_lt(ratio_at_z(-1.96, log_rank(patients, 2)), 1)
  patients$event[] <- FALSE
  expect_identical(ratio_at_z(0, log_rank(patients, 2)), NA_real_)
})

test_that("a cut keeps the day's events, and censors the rest on that day", {
  patients <- list(
    entry = c(0.1, 0, 0.25, 0.4), time = c(0.2, 0.5, 0.01, 1),
    event = c(TRUE, TRUE, FALSE, TRUE)
  )
  cut <- cut_at_date(patients, 0.3)
  expect_equal(cut$time, c(0.2, 0.3, 0.01), tolerance = 1e-7)
  expect_equal(cut$event, c(TRUE, FALSE, FALSE))
})

test_that("curves and medians are survfit()'s", {
  skip_if_not_installed("survival")
  withr::local_seed(1)
  tied <- transform(draw_patients(150, until = 15), months = round(months))
  resting <- data.frame(arm = "a", entry = 0, months = 1:4 + 0, died = 1)
  for (data in list(tied, resting, draw_patients(50, median = 90))) {
    peer <- survival::survfit(survival::Surv(months, died) ~ 1, data)
    curve <- kaplan_meier(as_patients(data))
    expect_equal(curve$free, peer$surv[peer$n.event > 0])
    expect_equal(median_time(curve), summary(peer)$table[["median"]])
  }
})
