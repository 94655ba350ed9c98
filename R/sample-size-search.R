# The sample size that gives a goal its power, found by simulation.

pilot_runs <- 100

simulated_sample_size <- function(problem, power, goal, most, job, call) {
  design <- problem$design
  ranks <- quantile_ranks(job$runs, power)
  wanted <- ranks[["upper"]]
  guess <- in_batches(pulls_for_goal(problem, goal), design)
  horizons <- unique(pmin(guess * 2^(1:7), most))
  follow <- run_follower(problem, goal, job, call)

  # A few runs go first, so that a goal that stays out of reach is given up
  # quickly.
  runs <- follow(NULL, horizons[[1]], min(pilot_runs, job$runs))
  runs <- follow_until(runs, follow, horizons, nrow(runs) * power)
  met <- sum(is.finite(runs$time))
  if (binomial_interval(met, nrow(runs))$upper >= power || !any(runs$open)) {
    runs <- follow_all(runs, follow, horizons, job$runs, wanted, design)
  }
  obstacle <- simulated_obstacle(runs, problem, goal, power, wanted)
  if (!is.null(obstacle)) {
    return(list(obstacle = obstacle))
  }
  sizes <- in_batches(c(1, sort(runs$time), Inf)[ranks + 1], design)
  c(
    as.list(stats::setNames(sizes, names(ranks))),
    average_use(pmin(runs$used, sizes[[1]]))
  )
}

in_batches <- function(n, design) {
  ceiling(n / design$batch) * design$batch
}

average_use <- function(used) {
  list(
    expected_n = mean(used), expected_se = stats::sd(used) / sqrt(length(used))
  )
}

# The order statistics that estimate a quantile and bound it with 95% chance.
quantile_ranks <- function(runs, power) {
  c(
    n = max(1, ceiling(round(runs * power, 6))),
    lower = stats::qbinom(0.025, runs, power),
    upper = stats::qbinom(0.975, runs, power) + 1
  )
}

# Tries the horizons in turn, until `wanted` runs meet the goal or no more can.
follow_until <- function(runs, follow, horizons, wanted) {
  for (horizon in horizons) {
    runs <- follow(runs, horizon)
    if (sum(runs$time <= horizon) >= wanted || !any(runs$open)) {
      break
    }
  }
  runs
}

# Adds to the pilot until there are `count` runs, of which the `wanted` quickest
# have their true times. Nothing beyond the last of those matters, so each stage
# goes only as far as the stages before it show to be needed.
follow_all <- function(runs, follow, horizons, count, wanted, design) {
  horizons <- horizons[horizons >= max(runs$horizon)]
  if (!horizon_is_harmless(design)) {
    runs <- follow(runs, horizons[[1]], count)
    return(follow_until(runs, follow, horizons, wanted))
  }
  time_at <- function(rank) in_batches(c(sort(runs$time), Inf)[[rank]], design)
  farthest <- horizons[[min(2, length(horizons))]]
  for (size in unique(pmin(c(5 * pilot_runs, count), count))) {
    safe_rank <- stats::qbinom(0.995, nrow(runs), min(wanted / count, 1)) + 1
    if (size > nrow(runs)) {
      runs <- follow(runs, min(time_at(safe_rank), farthest), size)
    }
  }
  if (is.infinite(time_at(wanted))) {
    runs <- follow_until(runs, follow, horizons, wanted)
  }
  if (is.finite(time_at(wanted))) follow(runs, time_at(wanted)) else runs
}

# Where one arm's label acts on the others, the follow-up of delayed outcomes
# can earn labels that a longer run would not. Every run then has the same
# horizon.
horizon_is_harmless <- function(design) {
  design$delay == 0 || design$error == "fwer" && !design$restart
}

simulated_obstacle <- function(runs, problem, goal, power, wanted) {
  reached <- mean(is.finite(runs$time))
  if (reached < power) {
    capped <- reached + mean(runs$open) >= power
    describe_ceiling(problem, goal, reached, capped, max(runs$horizon))
  } else if (sum(is.finite(runs$time), runs$open) < wanted) {
    sprintf(
      "%s can't show that any size has this power. Use more runs.",
      count_of(nrow(runs), "run")
    )
  }
}

# The mean use of the design as it stands, capped at `n`. That varies little, as
# a rule, so runs are added only until its standard error is half a percent.
simulated_full_use <- function(problem, n, job, call) {
  follow <- run_follower(problem, "all_labels", job, call)
  runs <- follow(NULL, n, min(2 * pilot_runs, job$runs))
  needed <- (stats::sd(runs$used) / mean(runs$used) / 0.005)^2
  count <- min(max(ceiling(needed), nrow(runs), na.rm = TRUE), job$runs)
  average_use(follow(runs, n, count)$used)
}
