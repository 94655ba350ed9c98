# Trials to show. The first two draw no outcome at random, so that what they
# print can be checked by hand.

# "lung" has an outcome after its label, "skin" one lost, "bone" one pending.
basket_trial <- function() {
  threshold <- c(lung = 0.1, skin = 0.3, bone = 0.1)
  design <- portfolio(threshold, target = threshold + 0.4, max_per_arm = 20)
  data <- data.frame(
    arm = rep(names(threshold), c(6, 14, 6)),
    outcome = c(1, 1, 0, 1, 1, 1, NA, 1, 1, rep(0, 11), 1, 0, 0, 1, 0, 0)
  )
  trial <- gai_trial(design, names(threshold), seed = 1)
  trial <- gai_assign(trial, arm = data$arm)
  trial <- gai_record(trial, 1:26, data$outcome, missing = "worst_case")
  gai_assign(trial, arm = "bone")
}

# Lower is better. It stops partway through a block, with id 2 pending if asked.
controlled_trial <- function(pending = integer()) {
  design <- portfolio(
    0,
    control = "placebo", direction = "lower", range = c(-Inf, Inf), sd = 10
  )
  means <- c(placebo = 0, low = -2, high = -30)
  trial <- gai_assign(gai_trial(design, names(means), seed = 1), 61)
  log <- gai_log(trial)
  place <- stats::ave(log$id, log$arm, FUN = seq_along)
  noise <- 8 * sin(place * nchar(log$arm))
  known <- setdiff(log$id, pending)
  gai_record(trial, known, unname(means[log$arm] + noise)[known])
}

optimal_design <- function(..., cohort = 1) {
  gai_design(0.5, max_per_arm = 30, rule = rule_optimal(cohort), ...)
}

varied_trials <- function() {
  run <- function(design) gai_run(design, easy_arms(), seed = 1)
  days <- data.frame(
    arm = c("old", "new"), day = rep(1:3, each = 2),
    wins = c(30, 61, 35, 58, 28, 66), size = 1000
  )
  ratings <- data.frame(
    arm = rep(c("a", "b"), each = 3), outcome = 1:3,
    times = c(5, 9, 40, 30, 9, 2)
  )
  list(
    new = gai_trial(optimal_design(target = 0.85), 2), busy = busy_trial(),
    basket = basket_trial(), control = controlled_trial(pending = 2),
    paused = gai_pause(controlled_trial(), "low"),
    lower = run(optimal_design(target = 0.15, direction = "lower", delay = 5)),
    cohorts = run(optimal_design(target = 0.9, cohort = 5)),
    deadline = run(
      gai_design(0.5, target = 0.8, max_per_arm = 40, rule = rule_deadline())
    ),
    margin = run(portfolio(margin = 0.1)), fdr = run(portfolio(error = "fdr")),
    restart = run(portfolio(restart = TRUE)),
    oracle = run(gai_methods(0.5)$opt),
    days = gai_analyze(
      portfolio(0, control = "old"), days,
      successes = "wins", n = "size", period = "day"
    ),
    ratings = gai_analyze(
      portfolio(2, range = c(1, 3)), ratings,
      weights = "times"
    )
  )
}
