# Planning goals: what each asks for, and when a run has met it.

# There is also "the_good_arm", for gai_detectable(). With a margin it differs
# from "first_good", which an arm just short of the threshold can meet.
goals <- c("first_good", "all_good", "all_labels")

describe_goal <- function(goal) {
  switch(goal,
    first_good = "labelling at least one arm good",
    all_good = "labelling every good arm good",
    all_labels = "labelling every arm"
  )
}

# The arms that the goal is about. For "first_good" any one of them will do.
goal_arms <- function(problem, goal) {
  means <- problem$instance$means
  good <- is_good_arm(means, problem$design)
  switch(goal,
    first_good = ,
    the_good_arm = good,
    all_good = good & wrong_labels(means, problem$design) %in% "bad",
    all_labels = rep(TRUE, length(means))
  )
}

# Whether the goal has no chance at any sample size.
lacks_good_arm <- function(problem, goal) {
  wrong <- wrong_labels(problem$instance$means, problem$design)
  if (goal == "first_good") {
    all(wrong %in% "good")
  } else {
    !any(goal_arms(problem, goal))
  }
}

# Why no sample size can be planned for the goal, or NULL if none is evident.
goal_obstacle <- function(problem, goal) {
  design <- problem$design
  needed <- goal_arms(problem, goal)
  stuck <- is.infinite(pulls_per_arm(design, problem$instance))[needed]
  good <- sum(goal_arms(problem, "all_good"))
  if (!any(needed)) {
    sprintf(
      "No arm is good: none has a mean %s the threshold%s.", good_side(design),
      if (goal == "all_good" && design$margin > 0) " by the margin" else ""
    )
  } else if (if (goal == "first_good") all(stuck) else any(stuck)) {
    paste(
      describe_stuck_arms(design, problem$instance, needed),
      "Give the design a margin."
    )
  } else if (goal != "first_good" && design$n_good < good) {
    sprintf(
      "The design stops at %s, and there are %s.",
      count_of(design$n_good, "good label"), count_of(good, "good arm")
    )
  }
}

# A rough count of the assignments that the goal takes. No arm gets many more
# pulls than the one that decides it.
pulls_for_goal <- function(problem, goal) {
  design <- problem$design
  pulls <- pulls_per_arm(design, problem$instance)
  needed <- pulls[goal_arms(problem, goal)]
  deciding <- if (goal == "first_good") min(needed) else max(needed)
  sum(pmin(pulls, deciding) + 1) + design$batch + design$delay
}

# The study that a plan describes.
design_for_goal <- function(design, goal, n) {
  design$max_n <- min(design$max_n, n)
  if (goal == "first_good" || goal == "the_good_arm" && design$margin == 0) {
    design$n_good <- 1
  }
  design
}

# Simulates up to `horizon` assignments. For each run, `time` is the sample size
# that meets the goal with no wrong label (Inf if none up to the horizon does),
# `open` says if a larger one still might, and `used` counts the assignments.
#
# A label is dated by the assignment whose outcome earned it. A trial cut off at
# that size would earn it in follow-up, so one run serves every size.
simulate_goal <- function(problem, goal, horizon, job, call) {
  problem$design <- design_for_goal(problem$design, goal, horizon)
  cell <- simulate_problems(list(problem), job, call)[[1]]
  time_of <- function(among, rank) {
    time <- ranked_times(cell$results$earned_by, among, rank)[[1]]
    replace(time, is.na(time), Inf)
  }
  good <- cell_has_label(cell, "good")
  needed <- goal_arms(problem, goal)
  met <- switch(goal,
    first_good = time_of(good, 1),
    the_good_arm = ,
    all_good = time_of(good & needed, sum(needed)),
    all_labels = time_of(!cell_has_label(cell, "undecided"), length(needed))
  )
  spoilt <- time_of(cell_is_wrong(cell), 1)
  runs <- cell_runs(cell)
  list(
    time = replace(met, spoilt <= met, Inf),
    open = runs$censored & is.infinite(met) & is.infinite(spoilt),
    used = runs$n
  )
}

# Clopper and Pearson's 95% interval.
binomial_interval <- function(successes, runs) {
  list(
    lower = stats::qbeta(0.025, successes, runs - successes + 1),
    upper = stats::qbeta(0.975, successes + 1, runs - successes)
  )
}
