# The paper's algorithm as one would first write it in R. Returns its pulls.
plain_r_run <- function(means, threshold = 0.5, delta = 0.05) {
  arms <- length(means)
  n <- total <- good <- bad <- numeric(arms)
  open <- rep(TRUE, arms)
  t <- 0
  while (any(open)) {
    t <- t + 1
    arm <- if (t <= arms) {
      t
    } else {
      index <- total / n + sqrt(0.525 * pmax(0, log(t / (arms * n))) / n)
      which.max(replace(index, !open, -Inf))
    }
    outcome <- stats::runif(1) < means[arm]
    guess <- (threshold + total[arm]) / (1 + n[arm])
    stake <- (guess - threshold) / (threshold * (1 - threshold))
    stake <- min(max(stake, -0.98 / (1 - threshold)), 0.98 / threshold)
    gain <- log(1 + stake * (outcome - threshold))
    good[arm] <- good[arm] + gain * (stake > 0)
    bad[arm] <- bad[arm] + gain * (stake < 0)
    n[arm] <- n[arm] + 1
    total[arm] <- total[arm] + outcome
    open[arm] <- max(good[arm], bad[arm]) < log(2 * arms / delta)
  }
  t
}
