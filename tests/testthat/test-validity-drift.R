delta <- 0.2

# The control's rate swings between 0.1 and 0.7, and the new arm gets four
# fifths of the traffic on the best days and one fifth on the worst.
drifting_counts <- function(difference = 0, days = 30, traffic = 50) {
  season <- sin(seq_len(days))
  n <- round(traffic * (0.5 + 0.3 * c(-season, season)))
  rate <- 0.4 + 0.3 * season + rep(c(0, difference), each = days)
  data.frame(
    day = seq_len(days), arm = rep(c("control", "new"), each = days),
    n = n, successes = rbinom(2 * days, n, rate)
  )
}

as_rows <- function(counts) {
  rows <- counts[rep(seq_len(nrow(counts)), counts$n), ]
  data.frame(
    day = rows$day, arm = rows$arm,
    outcome = as.double(sequence(counts$n) <= rows$successes)
  )
}

test_that("periods keep the error rate under drift, and pooling does not", {
  skip_unless_long()
  withr::local_seed(1)
  designs <- lapply(contrast_rules, function(rule) controlled(rule = rule))
  wrong <- replicate(200, {
    counts <- drifting_counts()
    by_day <- function(design) {
      data <- if (specify(design)$rule$takes_counts) counts else as_rows(counts)
      any_good(analyze_quietly(design, data, period = "day"))
    }
    pooled <- data.frame(
      arm = c("control", "new"), rowsum(counts[c("n", "successes")], counts$arm)
    )
    c(
      vapply(designs, by_day, NA),
      pooled = any_good(analyze_quietly(designs$portfolio, pooled))
    )
  })
  expect_each_within_bound(wrong[names(designs), ], delta)
  expect_beyond_bound(wrong["pooled", ], delta)
})

test_that("non-inferiority, margins, targets and intervals survive drift", {
  skip_unless_long()
  withr::local_seed(1)
  designs <- list(
    inferior = controlled(-0.08), margin = controlled(-0.13, margin = 0.05),
    target = controlled(-0.2, target = -0.08, beta = delta)
  )
  wrong <- replicate(200, {
    counts <- drifting_counts(difference = -0.08)
    trials <- lapply(designs, analyze_quietly, counts, period = "day")
    misses <- function(trial) {
      ends <- interval_table(trial, level = 1 - delta)[2, ]
      ends$lower > -0.08 || ends$upper < -0.08
    }
    counts$week <- (counts$day - 1) %/% 6
    weekly <- analyze_quietly(designs$inferior, counts, period = "week")
    labels <- vapply(trials, function(trial) labels_of(trial)[["new"]], "")
    c(
      labels == c("good", "bad", "bad"),
      interval = misses(trials$inferior), weekly = misses(weekly)
    )
  })
  expect_each_within_bound(wrong[1:4, ], delta)
  # The split must not change within a period.
  expect_beyond_bound(wrong["weekly", ], delta)
})

test_that("a split that chases the luckiest arm keeps the error rate", {
  skip_unless_long()
  withr::local_seed(1)
  design <- controlled()
  arms <- c("control", "a", "b")
  wrong <- replicate(200, {
    n <- successes <- matrix(0, 3, 20)
    for (day in 1:20) {
      rates <- (rowSums(successes) + 1) / (rowSums(n) + 2)
      n[, day] <- replace(c(20, 5, 5), 1 + which.max(rates[-1]), 5 * day)
      successes[, day] <- rbinom(3, n[, day], 0.05 + 0.04 * day)
    }
    counts <- data.frame(
      arm = arms, day = c(col(n)), year = 1, n = c(n), successes = c(successes)
    )
    vapply(c("day", "year"), function(period) {
      any_good(analyze_quietly(design, counts, period = period))
    }, NA)
  })
  expect_within_bound(wrong["day", ], delta)
  expect_beyond_bound(wrong["year", ], delta)
})

test_that("large periods keep the error rate when they are cut", {
  skip_unless_long()
  withr::local_seed(1)
  n <- c(150, 450, 400, 140, 200, 200)
  cells <- expand.grid(arm = c("control", "new"), day = 1:3)
  data <- cells[rep(1:6, n), ]
  design <- function(rule) {
    controlled(rule = rule, range = c(-Inf, Inf), sd = 1, max_per_arm = 500)
  }
  designs <- lapply(contrast_rules[c("portfolio", "deadline")], design)
  wrong <- replicate(200, {
    data$outcome <- rexp(nrow(data)) - data$day

    # Within a period even the most flattering order must not matter.
    sign <- ifelse(data$arm == "new", -1, 1)
    data <- data[order(data$day, sign * data$outcome), ]
    by_day <- lapply(designs, analyze_quietly, data, period = "day")
    c(
      vapply(by_day, any_good, NA),
      by_row = any_good(analyze_quietly(designs$portfolio, data))
    )
  })
  expect_each_within_bound(wrong[1:2, ], delta)
  expect_beyond_bound(wrong["by_row", ], delta)
})

test_that("the portfolio needs few more pairs than a z-test", {
  skip_unless_long()
  withr::local_seed(1)
  fixed_size <- function(rates) {
    z_test_size(diff(rates), sum(rates * (1 - rates)), alpha = 0.05 / 4)
  }
  design <- controlled(delta = 0.05 / 4, policy = policy_uniform())

  rates <- c(control = 0.3, new = 0.45)
  pairs_under <- function(rule) {
    design$rule <- rule
    sims <- gai_simulate(design, instance_bernoulli(rates), 2000, seed = 1)
    with(gai_labels(sims), n[label %in% "good"])
  }
  pairs <- pairs_under(rule_portfolio())
  expect_gt(mean(pairs_under(rule_hoeffding())) / fixed_size(rates), 1.3)
  expect_mean_at_most(pairs / fixed_size(rates), 1.3)

  rates <- c(control = 0.03, new = 0.036)
  counts <- data.frame(day = rep(1:150, each = 2), arm = names(rates), n = 1000)
  pairs <- replicate(300, {
    counts$successes <- rbinom(300, 1000, rates)
    replay(analyze_quietly(design, counts, period = "day"))$arms$weighed[[2]]
  })
  expect_mean_at_most(pairs / fixed_size(rates), 1.3)
})
