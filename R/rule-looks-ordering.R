# How surprising an arm's end is, among all the ways in which Brownian motion
# could have ended at the same looks. Ends are ordered by their plain difference
# (Emerson and Fleming 1990).

# `looks` has the `information` and the `futility` and `efficacy` z of every
# look that was or would have been held. The arm ended at look `ended`, `good`
# or not, with the plain statistic `z`. The result is the `p_value`, and the
# `critical` values of the plain statistic that mark the lower limit, the
# estimate and the upper limit. With one look they are the normal quantiles.
order_ends <- function(looks, ended, good, z, alpha) {
  # The test may stop an arm whose plain statistic is short of the boundary, as
  # when the SD is above the guess. The boundary was then no further out.
  if (good) {
    looks$efficacy[[ended]] <- min(looks$efficacy[[ended]], z)
  } else {
    looks$futility[[ended]] <- max(looks$futility[[ended]], z)
  }
  looks$time <- looks$information / looks$information[[ended]]
  # Beyond this the other looks no longer matter, and densities would underflow.
  slope <- min(max(z, -25), 25)
  higher <- chance_of_higher(looks, slope)
  # On the normal scale the chance is nearly a straight line.
  score <- function(gap) -min(max(stats::qnorm(higher(slope - gap)), -40), 40)
  critical <- vapply(c(1, 0, -1) * -stats::qnorm(alpha), function(aim) {
    stats::uniroot(
      function(gap) score(gap) - aim, aim + c(-1, 1),
      extendInt = "upX", tol = 1e-7
    )$root
  }, 0)
  list(p_value = higher(0), critical = critical)
}

# A function of the drift: the chance of ending with a position, over the time,
# of `slope` or more. The paths that go on are followed once, with no drift, and
# the likelihood ratio carries them to any other.
chance_of_higher <- function(looks, slope) {
  # A look that the next follows at once would need too fine a grid.
  looks <- looks[diff(c(looks$time, Inf)) > looks$time / 400, ]
  time <- looks$time
  count <- length(time)
  step <- diff(c(0, time))
  high <- pmin.int(looks$efficacy, 12) * sqrt(time)
  low <- pmin.int(pmax.int(looks$futility, -12) * sqrt(time), high)
  low[count] <- high[count]
  going <- list(list(position = 0, chance = 1))
  for (k in seq_len(count - 1)) {
    grid <- simpson_grid(low[[k]], high[[k]], sqrt(min(step[k + 0:1])) / 3)
    moves <- outer(grid$position, going[[k]]$position, "-")
    density <- stats::dnorm(moves, sd = sqrt(step[[k]])) %*% going[[k]]$chance
    going[[k + 1]] <- list(
      position = grid$position, chance = grid$weight * drop(density)
    )
  }
  k <- rep(seq_len(count), lengths(lapply(going, `[[`, "position")))
  going <- bind_tables(going)
  least <- slope * time
  function(drift) {
    above <- function(level) {
      centre <- going$position + drift * step[k]
      stats::pnorm((centre - level[k]) / sqrt(step[k]))
    }
    ratio <- drift * going$position - drift^2 * (time - step)[k] / 2
    futile <- above(pmin.int(low, least)) - above(low)
    ends <- above(pmax.int(high, least)) + futile
    min(sum(exp(log(going$chance) + ratio) * ends), 1)
  }
}

# Simpson's rule, on points no more than `spacing` apart.
simpson_grid <- function(from, to, spacing) {
  panels <- max(ceiling((to - from) / spacing / 2), 4)
  list(
    position = seq(from, to, length.out = 2 * panels + 1),
    weight = c(1, rep(c(4, 2), panels - 1), 4, 1) * (to - from) / panels / 6
  )
}
