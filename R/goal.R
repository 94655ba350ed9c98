# Planning goals: what each asks for, and when a run has met it.

# There is also "the_good_arm", for gai_detectable(). With a margin it differs
# from "first_good", which an arm just short of the threshold can meet.
goals <- c("first_good", "all_good", "all_labels")

describe_goal <- function(goal, targeted = FALSE) {
  switch(goal,
    first_good = "labelling at least one arm good",
    all_good = if (targeted) {
      "labelling good every arm that reaches its target"
    } else {
      "labelling every good arm good"
    },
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
    all_labels = !is_control(problem$design, names(means))
  )
}

# Whether the goal has no chance at any sample size.
lacks_good_arm <- function(problem, goal) {
  wrong <- wrong_labels(problem$instance$means, problem$design)
  if (goal == "first_good") {
    all(wrong[goal_arms(problem, "all_labels")] %in% "good")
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
    describe_no_good_arm(design, goal)
  } else if (if (goal == "first_good") all(stuck) else any(stuck)) {
    paste(
      describe_stuck_arms(design, problem$instance, needed),
      "Give the design a margin or a target."
    )
  } else if (goal != "first_good" && design$n_good < good) {
    sprintf(
      "The design stops at %s, and there are %s.",
      count_of(design$n_good, "good label"), count_of(good, "good arm")
    )
  }
}

describe_no_good_arm <- function(design, goal) {
  measure <- if (has_control(design)) "difference from the control" else "mean"
  if (goal == "all_good" && has_target(design)) {
    return(sprintf("No arm has a %s that reaches the target.", measure))
  }
  sprintf(
    "No arm is good: none has a %s %s the threshold%s.",
    measure, good_side(design),
    if (goal == "all_good" && design$margin > 0) " by the margin" else ""
  )
}

# Whether `max_per_arm` can leave an arm undecided or end it short of the goal.
has_arm_caps <- function(design) {
  any(is.finite(design$max_per_arm))
}

# A rough count of the assignments that the goal takes. No arm gets many more
# pulls than the one that decides it.
pulls_for_goal <- function(problem, goal) {
  design <- problem$design
  pulls <- capped_pulls(design, problem$instance)
  needed <- pulls[goal_arms(problem, goal)]
  deciding <- if (goal == "first_good") min(needed) else max(needed)
  sum(pmin(pulls, deciding) + 1) + design$batch + design$delay
}

# Clopper and Pearson's 95% interval.
binomial_interval <- function(successes, runs) {
  list(
    lower = stats::qbeta(0.025, successes, runs - successes + 1),
    upper = stats::qbeta(0.975, successes + 1, runs - successes)
  )
}
