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

sample_one <- function(x) x[[sample.int(length(x), 1)]]

versus <- function(...) portfolio(0, control = "c", ...)

fixed_split <- function() versus(policy = policy_uniform())

# Simply randomised people, with the columns that an export would have.
people <- function(size, arms = c("c", "a"), days = 30, ...) {
  day <- sort(sample(days, size, TRUE, prob = rlnorm(days)))
  data.frame(
    id = sprintf("u%06d", sample(999999, size)), age = rpois(size, 50),
    born = as.Date("1950-01-01") + sample(15000, size, TRUE),
    site = sample(letters[1:6], size, TRUE), day,
    seen = as.Date("2024-01-01") + day, arm = sample(arms, size, TRUE, ...),
    outcome = rbinom(size, 1, 0.3)
  )
}

# Each day's visitors, simply randomised.
daily_counts <- function(visitors, arms, rate = sample_one(c(0.03, 0.4))) {
  table <- expand.grid(arm = arms, day = seq_along(visitors))
  even <- rep(1, length(arms))
  table$n <- c(vapply(visitors, rmultinom, even, n = 1, prob = even))
  table$successes <- rbinom(nrow(table), table$n, rate)
  table
}

some_arms <- function() c("c", "a", "b", "d", "e")[seq_len(sample(2:5, 1))]

some_people <- function() people(sample_one(c(100, 300, 2000)), some_arms())

controlled_run <- function(policy, seed) {
  design <- versus(policy = policy, max_n = sample_one(c(200, 1500)))
  means <- c(c = 0.3, a = 0.3, b = 0.5, d = 0.8)
  log <- gai_log(gai_run(design, instance_bernoulli(means), seed = seed))
  list(design = design, log = log)
}

honest_shapes <- list(
  rows = function(set) gai_analyze(fixed_split(), some_people()),
  bare_rows = function(set) gai_analyze(versus(), some_people()[7:8]),
  listed_by_arm = function(set) {
    rows <- some_people()
    columns <- sample_one(list(1:8, 7:8))
    gai_analyze(fixed_split(), rows[order(rows$arm), columns])
  },
  periods = function(set) {
    rows <- people(sample_one(c(300, 2000)), some_arms())
    gai_analyze(fixed_split(), rows, period = sample_one(c("seen", "site")))
  },
  uneven_days = function(set) {
    visitors <- round(rlnorm(sample_one(c(2:7, 14, 30)), sample(4:9, 1), 0.6))
    table <- daily_counts(visitors, some_arms())
    gai_analyze(fixed_split(), table, period = "day")
  },
  one_row = function(set) {
    table <- daily_counts(sample_one(c(80, 400, 1e5)), some_arms())
    gai_analyze(sample_one(list(versus(), fixed_split())), table[-2])
  },
  adaptive = function(set) {
    run <- controlled_run(policy_moss(), set)
    gai_analyze(run$design, run$log, period = "period")
  },
  arms_that_stop = function(set) {
    run <- controlled_run(policy_blocks(), set)
    log <- transform(run$log, week = period %/% 20)[c("week", "arm", "outcome")]
    gai_analyze(run$design, log, period = if (set %% 2 == 0) "week")
  },
  adaptive_totals = function(set) {
    n <- round(rlnorm(sample_one(c(4, 8, 30, 200)), 4, 1)) + 1
    successes <- rbinom(length(n), n, runif(length(n), 0.3, 0.5))
    gai_analyze(portfolio(), data.frame(arm = seq_along(n), successes, n))
  }
)

test_that("honest studies of each shape raise at most 1% false alarms", {
  skip_unless_long()
  withr::local_seed(1)
  for (shape in names(honest_shapes)) {
    expect_lte(alarm_rate(honest_shapes[[shape]], 400), 0.01, label = shape)
  }
})

# How many people gave each value, on each day.
value_table <- function(draw, arms) {
  rows <- people(sample_one(c(30, 300, 3000)), arms, sample_one(c(1, 3, 10)))
  rows$outcome <- draw(nrow(rows))
  aggregate(list(times = rows$day), rows[c("outcome", "arm", "day")], length)
}

# Totals to date in which no outcome is late, though the days' rates differ.
running_totals <- function(drift) {
  days <- sample_one(c(2:7, 14, 30))
  visitors <- rlnorm(days, sample(4:9, 1), sample_one(c(0.05, 0.6)))
  rate <- sample_one(c(0.03, 0.3)) * rep(rlnorm(days, 0, drift), each = 2)
  table <- daily_counts(ceiling(visitors), c("c", "a"), rate)
  table[3:4] <- lapply(table[3:4], function(x) ave(x, table$arm, FUN = cumsum))
  table
}

grouped_shapes <- list(
  lots = function(set) {
    sizes <- rlnorm(sample_one(c(2, 5, 40)), sample(2:6, 1), sample(0:1, 1))
    table <- daily_counts(ceiling(sizes), some_arms(), sample_one(c(0.5, 0.99)))
    gai_analyze(portfolio(), table, period = "day")
  },
  rows_by_day = function(set) {
    rows <- some_people()
    draws <- list(rows$outcome, rbeta(nrow(rows), 0.3, 9), rows$age %% 30 == 0)
    rows$outcome <- sample_one(draws)
    gai_analyze(portfolio(policy = policy_uniform()), rows, period = "day")
  },
  weights = function(set) {
    draw <- sample_one(list(
      function(n) 25 * sample(0:4, n, TRUE, prob = runif(5)^3),
      function(n) round(rnorm(n, 60, 4), sample(0:1, 1)),
      function(n) sample(c(0, 9.99, 24.5, 80), n, TRUE, prob = c(90, 5, 3, 2))
    ))
    control <- if (set %% 2 == 0) "c"
    design <- portfolio(1, range = c(0, 100), control = control)
    arms <- if (set %% 4 == 1) "a" else c("c", "a")
    period <- if (set %% 3 > 0) "day"
    table <- value_table(draw, arms)
    gai_analyze(design, table, weights = "times", period = period)
  },
  running_totals = function(set) {
    table <- running_totals(drift = sample_one(c(0, 0.1, 0.15)))
    gai_analyze(fixed_split(), table, period = "day", cumulative = TRUE)
  },
  listed_by_site = function(set) {
    rows <- people(sample_one(c(300, 1000)))[c("site", "arm")]
    rows <- rows[order(rows$site), ]
    rows$outcome <- rbinom(nrow(rows), 1, runif(6)[factor(rows$site)])
    gai_analyze(versus(policy = policy_blocks(), strata = "site"), rows)
  }
)

for (shape in names(grouped_shapes)) {
  test_that(paste("honest data raise under 1% false alarms:", shape), {
    skip_unless_long()
    withr::local_seed(1)
    expect_lt(alarm_rate(grouped_shapes[[shape]]), 0.01)
  })
}

planned_sizes <- function(set) {
  ratios <- list(c(2, 1, 1), c(1, 1, 2), c(3, 1, 1, 1), c(2, 2, 1, 1))
  n <- sample_one(ratios) * sample_one(c(10, 25, 50, 100, 500))
  successes <- rbinom(length(n), n, sample_one(c(0.1, 0.3, 0.5)))
  gai_analyze(portfolio(), data.frame(arm = seq_along(n), successes, n))
}

test_that("sizes that add up by design raise at most 5% false alarms", {
  skip_unless_long()
  withr::local_seed(1)
  expect_lte(alarm_rate(planned_sizes), 0.05)
})

faults <- list(
  late_variant = function(set) {
    rows <- people(1500)
    rows$arm[1:sample(100:700, 1)] <- "c"
    gai_analyze(versus(), rows[sample_one(list(1:8, 7:8))])
  },
  ninety_ten = function(set) {
    rows <- people(sample_one(c(200, 2000)), prob = c(9, 1))
    gai_analyze(versus(), rows[sample_one(list(1:8, 7:8))])
  },
  lost_visitors = function(set) {
    table <- daily_counts(rep(4000, 10), c("c", "a"))
    table$n <- rbinom(20, table$n, c(1, 0.94))
    gai_analyze(fixed_split(), table, period = "day")
  },
  means_with_weights = function(set) {
    design <- versus(range = c(-Inf, Inf), sd = 24)
    gai_analyze(design, daily_means(), weights = "n")
  },
  varied_lots = function(set) gai_analyze(portfolio(0.97), varied_lots()),
  late_conversions = function(set) {
    totals <- late_totals(rep(1000, 14), lag = 7, rate = 0.1)
    gai_analyze(versus(), totals, period = "day", cumulative = TRUE)
  },
  total_arm = function(set) {
    table <- daily_counts(sample_one(c(150, 1000, 1e5)), some_arms(), 0.3)[-2]
    total <- data.frame(arm = "z", lapply(table[-1], sum))
    gai_analyze(portfolio(), rbind(table, total)[sample(nrow(table) + 1), ])
  }
)

test_that("the common faults are noticed at least 19 times in 20", {
  skip_unless_long()
  withr::local_seed(1)
  for (fault in names(faults)) {
    expect_gte(alarm_rate(faults[[fault]], 100), 0.95, label = fault)
  }
})
