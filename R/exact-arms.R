# Each arm's exact chances, by a forward recursion between its boundaries.

exact_tolerance <- 1e-10

# The most outcomes that each arm is followed for.
exact_ends <- function(problem, horizon) {
  caps <- arm_caps(problem$design, names(problem$instance$means))
  pmin(caps, horizon, problem$design$max_n)
}

# The outcomes after which an arm is nearly sure to have its label.
exact_reach <- function(problem, horizon) {
  pulls <- pulls_per_arm(problem$design, problem$instance)
  ceiling(pmin(12 * pulls + 20, exact_ends(problem, horizon)))
}

# Why the exact method does not apply, or NULL.
exact_obstacle <- function(problem, goal, horizon) {
  design <- problem$design
  arms <- length(problem$instance$means)
  reach <- exact_reach(problem, horizon)
  distinct <- unique(first_alike(problem))
  obstacles <- c(
    "arms are compared with a control" = has_control(design),
    "the outcomes have no bounds" = !is_bounded(design),
    "the outcomes are not binary, at the two ends of the range" =
      !is_binary(problem$instance, design),
    "the rule depends on the order of outcomes" = !design$rule$ignores_order,
    "the time to this goal depends on the policy" =
      goal != "all_labels" && arms > 1,
    "with batches or delay, an arm's sample size depends on the policy" =
      design$batch > 1 || design$delay > 0,
    "with restarts or FDR control, one arm's label acts on the others" =
      design$restart || design$error == "fdr",
    "n_good can end the trial before every arm is labelled" =
      design$n_good < arms,
    "the samples are too large for the recursion" =
      sum(reach[distinct]^1.5) > 1e10 || sum(reach) > 6e7 ||
        has_arm_caps(design) && sum(reach) > 1e7
  )
  if (any(obstacles)) names(which(obstacles))[[1]]
}

choose_method <- function(method, problem, goal, horizon, call) {
  obstacle <- exact_obstacle(problem, goal, horizon)
  if (method == "exact" && !is.null(obstacle)) {
    fail("method", c(
      "There is no exact answer for {problem_title(problem)}.",
      x = "It needs simulation, because {obstacle}."
    ), call = call)
  }
  if (method == "simulate" || !is.null(obstacle)) "simulate" else "exact"
}

# For each arm, the first with the same setting and mean.
first_alike <- function(problem) {
  means <- problem$instance$means
  numbers <- setting_numbers(problem$design, names(means))
  keys <- numbers * length(means) + match(means, means)
  match(keys, keys)
}

# For each arm, the chances of `good` and `bad` at exactly n = 1, 2, ..., up to
# its cap or the horizon, or until next to nothing is left. `cut_off` is the
# chance of no label by then, and `unknown` the part of that which a longer
# recursion might still have labelled.
arm_chances <- function(problem, horizon = Inf, call = caller_env()) {
  design <- problem$design
  means <- problem$instance$means
  first <- first_alike(problem)
  reach <- exact_reach(problem, horizon)
  ends <- exact_ends(problem, horizon)
  numbers <- setting_numbers(design, names(means))
  find_limits <- limit_finder(specify(design, names(means), call), call)
  chances <- vector("list", length(means))
  for (alike in split(unique(first), numbers[unique(first)])) {
    shared <- if (!design$rule$needs_truth) {
      find_limits(alike[[1]], seq_len(max(reach[alike])), NULL)
    }
    chances[alike] <- lapply(alike, function(arm) {
      table_for <- function(rows) find_limits(arm, seq_len(rows), means[[arm]])
      follow_arm(
        shared %||% table_for(reach[[arm]]), table_for,
        unit_means(means[[arm]], design), ends[[arm]]
      )
    })
  }
  stats::setNames(chances[first], names(means))
}

# Runs the recursion, on longer tables if the first leaves too much undecided.
follow_arm <- function(table, table_for, truth, end) {
  job <- list(truth = truth, tolerance = exact_tolerance)
  chance <- .Call(C_distribution, table, job)
  rows <- length(chance$good)
  while (chance$cut_off > 2 * exact_tolerance && rows < end) {
    rows <- min(2 * rows, end)
    chance <- .Call(C_distribution, table_for(rows), job)
  }
  chance$unknown <- if (length(chance$good) < end) chance$cut_off else 0
  chance
}
