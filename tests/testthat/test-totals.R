website <- function(..., rule = rule_deadline(), ratio = NULL, batch = 1000,
                    cap = 3000) {
  gai_design(
    0, 0.1, target = 0.03, control = "current", max_per_arm = cap,
    batch = batch, rule = rule, policy = policy_blocks(ratio = ratio),
    totals = TRUE, ...
  )
}

# As a user would run it. `draw(n, day)` gives the arms' successes and losses.
run_by_days <- function(design, arms, draw) {
  trial <- gai_trial(design, arms, seed = 1)
  days <- NULL
  while (!glance(trial)$finished) {
    day <- max(days$day, 0) + 1
    n <- gai_split(trial, design$batch)$n
    drawn <- draw(n, day)
    days <- rbind(days, data.frame(
      day, arm = arms, outcome = rep(c(1, NA, 0), each = length(arms)),
      n = c(drawn$successes, drawn$lost, n - drawn$successes - drawn$lost)
    ))
    trial <- suppressWarnings(gai_analyze(
      design, days[days$n > 0, ], weights = "n", period = "day", arms = arms,
      missing = design$lost
    ))
  }
  enrolled <- rowsum(days$n, days$arm)[arms, ]
  replace(gai_labels(trial), "n", list(unname(enrolled)))
}

# A run that is cut short has had the same days, so its totals give them away.
expect_run_as_analysed <- function(design, means, seed) {
  run_until <- function(max_n) {
    design$max_n <- min(max_n, design$max_n)
    sims <- gai_simulate(design, instance_bernoulli(means), 1, seed = seed)
    gai_labels(sims)
  }
  so_far <- 0
  analysed <- run_by_days(design, names(means), function(n, day) {
    run <- run_until(day * design$batch)
    before <- so_far
    so_far <<- round(run$n * replace(run$mean, run$n == 0, 0))
    list(successes = so_far - before, lost = 0 * n)
  })
  columns <- c("arm", "label", "n", "time")
  expect_equal(run_until(Inf)[columns], analysed[columns], ignore_attr = TRUE)
}

pages <- c(current = 0.1, same = 0.1, better = 0.13, between = 0.115)

test_that("a run is the study that gai_split() and gai_analyze() would make", {
  designs <- list(
    website(batch = 2001), website(batch = 4000, rule = rule_portfolio()),
    website(batch = 4003, ratio = c(current = 3, same = 2), cap = 2000),
    website(batch = 2500, rule = rule_optimal(looks = 4)),
    website(max_n = 2500, n_good = 1),
    gai_design(
      0.115, target = 0.1, direction = "lower", max_per_arm = 2500,
      batch = 3001, totals = TRUE, rule = rule_portfolio(),
      policy = policy_uniform()
    )
  )
  for (i in seq_along(designs)) {
    expect_run_as_analysed(designs[[i]], pages, seed = i)
  }
})

test_that("a study run from daily totals has the planned power and size", {
  skip_unless_long()
  design <- website(
    ratio = c(current = 2), batch = 2400, cap = 1600, lost = "drop",
    dropout = 0.1
  )
  withr::local_seed(1)
  runs <- 150
  for (rate in c(0.1, 0.13)) {
    means <- c(current = 0.1, new = rate)
    plan <- gai_operating(
      design, instance_bernoulli(means), runs = 20000, seed = 1
    )
    plan <- plan[plan$arm == "new", ]
    studies <- do.call(rbind, lapply(seq_len(runs), function(run) {
      run_by_days(design, names(means), function(n, day) {
        lost <- stats::rbinom(2, n, 0.1)
        list(lost = lost, successes = stats::rbinom(2, n - lost, means))
      })[2, ]
    }))
    se <- sqrt(c(plan$good * (1 - plan$good), stats::var(studies$n)) / runs)
    expect_near(
      c(mean(studies$label == "good"), mean(studies$n)),
      c(plan$good, plan$expected_n), se
    )
    expect_equal(plan$good <= design$delta, rate == 0.1)
  }
})

test_that("totals are binomial, whether successes are many or few", {
  for (mean in c(0.001, 0.011, 0.3, 0.97)) {
    design <- portfolio(
      batch = 1000, max_n = 1000, policy = policy_uniform(), totals = TRUE
    )
    sims <- gai_simulate(design, instance_bernoulli(mean), 20000, seed = 1)
    counts <- round(1000 * gai_labels(sims)$mean)
    at <- stats::qbinom(c(0.01, 0.2, 0.5, 0.8, 0.99), 1000, mean)
    below <- stats::pbinom(at, 1000, mean)
    expect_near(stats::ecdf(counts)(at), below, sqrt(below * (1 - below) / 2e4))
  }
})

test_that("a design that can't be run from totals is refused", {
  refused <- function(code, why) expect_refused(code, "argument", why)
  refused(website(batch = 1), "batch")
  refused(website(range = c(0, 5)), "binary")
  refused(website(rule = rule_plugin()), "takes counts")
  refused(website(delay = 10), "delay")
  refused(portfolio(batch = 100, totals = TRUE), "fixed split")
  refused(gai_simulate(website(batch = 3), instance_bernoulli(pages)), "share")
  refused(gai_simulate(website(), instance_beta(pages, 0.1)), "binary")
  refused(gai_run(website(), instance_bernoulli(pages)), "gai_split")
})
