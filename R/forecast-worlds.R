# Worlds that could have given a trial's data, for gai_forecast(). ?gai_forecast
# states each distribution.

# Like an instance, but with `shapes` for many worlds, which the runs take in
# turn.
plausible_worlds <- function(trial, job) {
  design <- trial$design
  seen <- outcome_moments(trial)
  worlds <- min(job$runs, ceiling(5e5 / nrow(seen)))
  seen <- seen[rep(seq_len(nrow(seen)), worlds), ]
  outcomes <- log_column(trial, "outcome")
  binary <- !is.null(trial$pages[[1]][["successes"]]) ||
    all(outcomes[!is.na(outcomes)] %in% design$range)
  local_user_rng()
  set.seed(job$seed %% 2^31, "Mersenne-Twister", "Inversion", "Rejection")
  world <- if (!is_bounded(design)) {
    normal_worlds(seen, design)
  } else if (binary) {
    binary_worlds(seen, design)
  } else {
    bounded_worlds(seen, design)
  }
  means <- seen$mean[seq_along(trial$arms)]
  c(world, list(args = list(), means = stats::setNames(means, trial$arms)))
}

# Each arm's `n`, `mean` and total of `squares` about it. Beside a control, the
# mean is the control's plus the difference within periods, which drift spares.
outcome_moments <- function(trial) {
  design <- trial$design
  labels <- label_table(trial, replay(trial))
  outcome <- log_column(trial, "outcome")
  known <- which(!is.na(outcome))
  arm <- log_column(trial, "arm", known)
  squares <- row_sizes(trial)[known] * (outcome[known] - labels$mean[arm])^2
  control <- is_control(design, trial$arms)
  baseline <- sum(labels$mean[control], na.rm = TRUE)
  mean <- labels$mean
  concurrent <- which(!is.na(labels[["difference"]]))
  mean[concurrent] <- baseline + labels[["difference"]][concurrent]
  guess <- baseline + replace(by_arm(design$threshold, trial$arms), control, 0)
  mean <- ifelse(is.na(mean), guess, mean)
  new_table(
    n = labels$n, mean = pmin(pmax(mean, design$range[[1]]), design$range[[2]]),
    squares = sum_by(squares, arm, length(trial$arms))
  )
}

share_of_range <- function(x, design) {
  (x - design$range[[1]]) / diff(design$range)
}

binary_worlds <- function(seen, design) {
  successes <- seen$n * share_of_range(seen$mean, design)
  chances <- stats::rbeta(nrow(seen), successes + 0.5, seen$n - successes + 0.5)
  list(name = "categorical", shapes = lapply(chances, function(chance) {
    c(design$range, 1 - chance, 1)
  }))
}

bounded_worlds <- function(seen, design) {
  n <- seen$n + 1
  share <- share_of_range(seen$mean, design)
  mean <- (seen$n * share + 0.5) / n
  squares <- seen$squares / diff(design$range)^2 + seen$n * (share - mean)^2 +
    (mean^2 + (1 - mean)^2) / 2
  # The variance, as a part of the most that this mean allows.
  spread <- pmin(squares / n / (mean * (1 - mean)), 0.99)
  size <- (n + 1) / spread - 1
  means <- stats::rbeta(nrow(seen), mean * size, (1 - mean) * size)
  means <- pmin(pmax(means, 1e-6), 1 - 1e-6)
  size <- 1 / spread - 1
  shapes <- Map(c, means * size, (1 - means) * size, list(design$range))
  list(name = "beta", shapes = shapes)
}

normal_worlds <- function(seen, design) {
  freedom <- pmax(seen$n - 1, 0) + 3
  sds <- sqrt(
    (seen$squares + 3 * design$sd^2) / stats::rchisq(nrow(seen), freedom)
  )
  means <- stats::rnorm(nrow(seen), seen$mean, sds / sqrt(pmax(seen$n, 1)))
  list(name = "normal", shapes = Map(c, means, sds))
}
