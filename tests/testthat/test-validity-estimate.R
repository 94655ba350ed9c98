# outcome_estimate() holds in large samples only. Where it gives no warning, its
# type I error must be within 1.2 times its level.

null_design <- function(rule, cap = Inf, sd = 1, ratio = 1, ...) {
  gai_design(
    0, 0.025,
    target = if (is.finite(cap)) 2.93 * sd * sqrt((1 + ratio) / cap),
    max_per_arm = cap, control = "old", outcome = outcome_estimate(sd),
    rule = rule, ...
  )
}

# Each arm is a run: Brownian motion with this drift, seen at these sizes.
analyse_motions <- function(design, sizes, runs, drift = 0, ...) {
  steps <- diff(c(0, sizes)) / 2
  scores <- replicate(runs, {
    cumsum(stats::rnorm(steps, drift * steps, sqrt(steps)))
  })
  fits <- data.frame(
    expand.grid(look = seq_along(sizes), arm = paste("run", seq_len(runs))),
    estimate = c(scores) / (sizes / 2), se = sqrt(2 / sizes)
  )
  gai_analyze(design, fits, period = "look", ...)
}

test_that("the optimal rule spends its error wherever the looks fall", {
  withr::local_seed(1)
  design <- null_design(rule_optimal(looks = 3), 300, error = "per_arm")
  trial <- analyse_motions(design, c(40, 130, 150, 220), 4000, final = TRUE)
  good <- labels_of(trial)[-1] == "good"
  expect_within_bound(good, 0.025)
  expect_gt(mean(good), 0.025 - 3 * sqrt(0.025 / 4000))
})

test_that("the many-run helper and the simulator agree with gai_analyze()", {
  withr::local_seed(1)
  design <- null_design(rule_optimal(looks = 3), 1500, sd = 30)
  new <- running_revenue(500, 3, 8)
  old <- running_revenue(500, 3, 8)
  new$mean <- new$mean + 2
  one_by_one <- vapply(1:8, function(run) {
    column <- function(name) c(new[[name]][, run], old[[name]][, run])
    totals <- data.frame(
      day = 1:3, arm = rep(c("new", "old"), each = 3), n = column("n"),
      mean = column("mean"), sd = sqrt(column("variance"))
    )
    trial <- analyze_quietly(design, totals, period = "day", cumulative = TRUE)
    labels_of(trial)[["new"]]
  }, "")
  expect_setequal(one_by_one, c("good", "bad"))
  expect_identical(as.character(labels_of_totals(design, new, old)), one_by_one)

  for (shift in seq(0, 0.6, by = 0.1)) {
    outcomes <- list(old = stats::rnorm(256), new = stats::rnorm(256, shift))
    world <- instance_custom(function(arm, n) {
      outcomes[[arm]][seq_len(n)]
    }, c(old = 0, new = shift))
    design <- null_design(rule_optimal(looks = 3), 120)
    simulated <- gai_labels(gai_simulate(design, world, 1, seed = 1))[2, ]
    totals <- expand.grid(
      n = c(40, 80, 120), arm = names(outcomes), stringsAsFactors = FALSE
    )
    so_far <- Map(utils::head, outcomes[totals$arm], totals$n)
    totals$look <- totals$n
    totals$mean <- vapply(so_far, mean, 0)
    totals$sd <- vapply(so_far, stats::sd, 0)
    trial <- analyze_quietly(design, totals, period = "look", cumulative = TRUE)
    expect_identical(labels_of(trial)[["new"]], as.character(simulated$label))
    expect_identical(max(gai_looks(trial)$n), simulated$n)
  }
})

test_that("skewed revenue keeps the error at any split", {
  skip_unless_long()
  withr::local_seed(1)
  for (visitors in list(c(500, 500), c(900, 100), c(100, 900), c(50, 50))) {
    sides <- lapply(visitors, running_revenue, 14, 5000)
    ratio <- visitors[[1]] / visitors[[2]]
    designs <- list(
      null_design(rule_portfolio(), sd = 30),
      null_design(rule_optimal(looks = 7), 14 * visitors[[1]], 30, ratio)
    )
    for (design in designs) {
      good <- labels_of_totals(design, sides[[1]], sides[[2]]) == "good"
      expect_lte(mean(good), 1.2 * 0.025)
    }
  }
})

test_that("the portfolio keeps the error on totals with late conversions", {
  skip_unless_long()
  withr::local_seed(1)
  for (visitors in list(rep(600, 14), c(6000, rep(5, 29)))) {
    for (lag in c(0, 3, 14)) {
      draw <- function() running_conversions(visitors, 0.3, lag, 4000)
      labels <- labels_of_totals(null_design(rule_portfolio()), draw(), draw())
      expect_lte(mean(labels == "good"), 0.025)
    }
  }
})

test_that("the error holds for the fewest data that draw no warning", {
  skip_unless_long()
  optimal <- rule_optimal(looks = 3, stops = "efficacy")
  cases <- list(
    list(null_design(optimal, 60), instance_normal(c(old = 0, new = 0), 1)),
    list(
      null_design(optimal, 330), instance_bernoulli(c(old = 0.1, new = 0.1))
    ),
    list(
      null_design(optimal, 60, policy = policy_blocks(ratio = c(old = 4))),
      instance_normal(c(old = 0, new = 0), c(1, 4))
    ),
    list(
      null_design(rule_portfolio(), max_n = 4000),
      instance_normal(c(old = 0, new = 0), 1)
    )
  )
  for (case in cases) {
    runs <- if (is.finite(case[[1]]$max_n)) 4000 else 20000
    good <- ever_labelled(case[[1]], case[[2]], "good", runs)
    expect_lte(mean(good), 1.2 * 0.025)
  }
})

test_that("the intervals cover, and the estimate is median-unbiased", {
  skip_unless_long()
  withr::local_seed(1)
  runs <- 600
  rules <- list(rule_optimal(looks = 3, binding = FALSE), rule_portfolio())
  for (rule in rules) {
    design <- null_design(rule, 300, error = "per_arm")
    for (drift in c(0.1, 0.3)) {
      found <- tidy(analyse_motions(design, c(80, 210, 300), runs, drift))[-1, ]
      expect_within_bound(found$ci_lower > drift, 0.025)
      expect_within_bound(found$ci_upper < drift, 0.025)
      if (rule$name == "optimal") {
        expect_within_bound(found$estimate > drift, 0.5)
        expect_within_bound(found$estimate < drift, 0.5)
      }
    }
  }
})
