# The method as slowly and plainly as it can be written, for outcomes in [0, 1].
# Nothing is updated: every figure is worked out afresh from the outcomes.

reference_index <- function(policy, mean, n, t, arms, threshold, truth) {
  switch(policy,
    moss = mean + sqrt(1.05 / 2 * pmax(0, log(t / (arms * n))) / n),
    ucb = mean + sqrt(log(1 + t * log(t)^2) / (2 * n)),
    hdoc = mean + sqrt(log(t) / (2 * n)),
    lucb_g = mean + sqrt(log(4 * arms * n^2 / 0.05) / (2 * n)),
    apt_g = -sqrt(n) * abs(threshold - mean),
    apgai = sqrt(n) * (mean - threshold),
    uniform = -n,
    oracle = truth
  )
}

reference_bets <- function(threshold) {
  all_in <- sqrt((1 - threshold) / threshold)
  along <- 0:15 / 15
  fraction <- 0.99 * (0.0005 / all_in / 0.99)^(0.55 * along + 0.45 * along^2)
  size <- fraction * all_in / 0.125
  weight <- (0.55 + 0.9 * along) * pmin(size^1.35, size^-0.5) /
    (1.01 - fraction)^0.4
  list(stake = fraction / threshold, weight = weight / sum(weight))
}

# The log evidence that the mean of `x` is above `threshold`.
reference_log_e <- function(rule, x, threshold, truth = NA) {
  n <- length(x)
  bet_on <- function(guess) {
    stake <- (guess - threshold) / (threshold * (1 - threshold))
    sum(log(1 + pmin(pmax(stake, 0), 0.98 / threshold) * (x - threshold)))
  }
  switch(rule,
    plugin = bet_on((threshold + cumsum(c(0, x))[seq_len(n)]) / seq_len(n)),
    oracle = bet_on(truth),
    hoeffding = 2 * n * max(mean(x) - threshold, 0)^2 - log(4 * n^2),
    portfolio = {
      bets <- reference_bets(threshold)
      logs <- log(bets$weight) + colSums(
        log1p(outer(x - threshold, bets$stake))
      )
      max(logs) + log(sum(exp(logs - max(logs))))
    }
  )
}

# New labels, given a matrix of log evidence with columns "good" and "bad".
reference_labels <- function(design, log_e, label) {
  arms <- length(label)
  multiplier <- arms * if (design$rule$name %in% c("plugin", "oracle")) 2 else 1
  if (design$restart) {
    multiplier <- max(multiplier, arms * (arms + 1) / 2)
  }
  for (side in c("good", "bad")) {
    open <- label == "undecided"
    for (size in rev(seq_len(sum(open)))) {
      share <- if (design$error == "fdr") size + sum(label == side) else 1
      bar <- multiplier / design$delta / share
      leads <- log_e[, side] == pmax(log_e[, "good"], log_e[, "bad"])
      if (!is.null(design$target)) {
        bar <- c(good = bar, bad = 1 / design$beta)[[side]]
        leads <- TRUE
      }
      clears <- open & leads & log_e[, side] >= log(bar)
      if (sum(clears) >= size) {
        label[clears] <- side
        break
      }
    }
  }
  label
}

reference_pick <- function(design, run, truth, rank) {
  arms <- length(truth)
  current <- seq_along(run$arm) > run$start
  known <- current & seq_along(run$arm) <= run$seen
  n <- tabulate(run$arm[current], arms)
  threshold <- rep_len(design$threshold, arms)
  mean <- vapply(seq_len(arms), function(arm) {
    x <- run$outcome[known & run$arm == arm]
    shift <- threshold[[1]] - threshold[[arm]]
    if (length(x) > 0) sum(x) / length(x) + shift else threshold[[1]]
  }, 0)
  index <- reference_index(
    design$policy$name, mean, pmax(n, 1), sum(n) + 1, arms, threshold[[1]],
    truth
  )
  if (design$policy$name != "oracle") {
    index[n == 0] <- Inf
  }
  order(!reference_open(design, run), -index, n, rank)[[1]]
}

reference_open <- function(design, run) {
  run$label == "undecided" &
    tabulate(run$arm, length(run$label)) < design$max_per_arm
}

# Lets the rule see the outcome of one more assignment.
reference_look <- function(design, run, truth) {
  run$seen <- run$seen + 1
  arm <- run$arm[[run$seen]]
  if (run$seen <= run$start || run$label[[arm]] != "undecided") {
    return(run)
  }
  rows <- (run$start + 1):run$seen
  x <- run$outcome[rows][run$arm[rows] == arm]
  own <- function(setting) rep_len(setting, length(truth))[[arm]]
  edge <- own(design$threshold) + c(-1, 1) * design$margin
  edge[[2]] <- if (is.null(design$target)) edge[[2]] else own(design$target)
  run$log_e[arm, ] <- c(
    reference_log_e(design$rule$name, x, edge[[1]], truth[[arm]]),
    reference_log_e(design$rule$name, 1 - x, 1 - edge[[2]], 1 - truth[[arm]])
  )
  label <- reference_labels(design, run$log_e, run$label)
  run$time[label != run$label] <- length(run$arm)
  if (design$restart && any(label != run$label)) {
    run$start <- length(run$arm)
    run$log_e[label == "undecided", ] <- 0
  }
  run$label <- label
  run
}

# `streams` holds each arm's outcomes, and `rank` the order for ties.
reference_run <- function(design, truth, streams, rank) {
  arms <- length(truth)
  run <- list(
    arm = integer(), outcome = double(), start = 0, seen = 0,
    label = rep("undecided", arms), time = rep(NA_real_, arms),
    log_e = matrix(0, arms, 2, dimnames = list(NULL, c("good", "bad")))
  )
  while (any(reference_open(design, run)) && length(run$arm) < design$max_n &&
    sum(run$label == "good") < design$n_good) {
    arm <- reference_pick(design, run, truth, rank)
    run$arm <- c(run$arm, arm)
    run$outcome <- c(run$outcome, streams[[arm]][[sum(run$arm == arm)]])
    t <- length(run$arm)
    while (t %% design$batch == 0 && run$seen < t - design$delay) {
      run <- reference_look(design, run, truth)
    }
  }
  while (run$seen < length(run$arm)) {
    run <- reference_look(design, run, truth)
  }
  run
}

expect_same_as_reference <- function(design, instance, seed) {
  trial <- gai_run(design, instance, seed = seed)
  arms <- names(instance$means)
  log <- gai_log(trial)
  in_turn <- gai_trial(
    gai_design(0.5, policy = policy_uniform()), arms, seed = seed
  )
  rank <- match(arms, gai_log(gai_assign(in_turn, length(arms)))$arm)
  streams <- split(log$outcome, factor(log$arm, arms))
  expected <- reference_run(design, unname(instance$means), streams, rank)
  labels <- gai_labels(trial)
  testthat::expect_identical(log$arm, arms[expected$arm])
  testthat::expect_identical(as.character(labels$label), expected$label)
  testthat::expect_identical(labels$time, expected$time)
  testthat::expect_equal(
    cbind(good = labels$log_e_good, bad = labels$log_e_bad), expected$log_e
  )
}

# Plain runs, and whichever kind gai_simulate() makes.
expect_paths_agree <- function(designs, instances, runs) {
  job <- check_job(runs, seed = 11, threads = 2)
  problems <- check_problems(designs, instances)
  results <- function(plain) {
    cells <- simulate_problems(problems, replace(job, "plain", plain))
    lapply(cells, `[[`, "results")
  }
  testthat::expect_identical(results(FALSE), results(TRUE))
}
