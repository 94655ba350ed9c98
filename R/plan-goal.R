# Planning goals: what each asks for, and when a simulated run has met it.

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

describe_target_errors <- function(targeted) {
  if (targeted) "It is wrong to label bad an arm that reaches its target."
}

# The arms that the goal is about. For "first_good" any one of them will do.
goal_arms <- function(problem, goal) {
  means <- problem$instance$means
  good <- is_good_arm(means, problem_spec(problem))
  switch(goal,
    first_good = ,
    the_good_arm = good,
    all_good = good & wrong_labels(means, problem_spec(problem)) %in% "bad",
    all_labels = !is_control(problem$design, names(means))
  )
}

# Why no sample size can be planned for the goal, or NULL if none is evident.
goal_obstacle <- function(problem, goal) {
  spec <- problem_spec(problem)
  needed <- goal_arms(problem, goal)
  stuck <- is.infinite(pulls_per_arm(spec, problem$instance))[needed]
  good <- sum(goal_arms(problem, "all_good"))
  measure <- name_contrast(spec)
  if (!any(needed) && goal == "all_good" && seeks_effect(spec)) {
    sprintf("No arm has a %s that reaches the target.", measure)
  } else if (!any(needed)) {
    sprintf(
      "No arm is good: none has a %s %s the threshold%s.",
      measure, good_side(spec),
      if (goal == "all_good" && spec$margin > 0) " by the margin" else ""
    )
  } else if (if (goal == "first_good") all(stuck) else any(stuck)) {
    paste(
      describe_stuck_arms(spec, problem$instance, needed),
      "Give the design a margin or a target."
    )
  } else if (goal != "first_good" && spec$n_good < good) {
    sprintf(
      "The design stops at %s, and there are %s.",
      count_of(spec$n_good, "good label"), count_of(good, "good arm")
    )
  }
}

describe_early_stop <- function(spec, goal) {
  if (goal != "first_good" && is.finite(spec$n_good)) {
    sprintf("n_good = %s may end a study first.", format_count(spec$n_good))
  }
}

# Whether `max_per_arm` can leave an arm undecided or end it short of the goal.
has_arm_caps <- function(spec) {
  any(is.finite(spec$max_per_arm))
}

# A row for each of the job's runs, followed up to `horizon` assignments. `time`
# is the sample size that meets the goal with no wrong label (Inf if none up to
# the horizon does), `open` says if a larger one still might, and `used` counts
# the assignments.
#
# A label is dated by the assignment whose outcome earned it. A trial cut off at
# that size would earn it in follow-up, so one run serves every size up to the
# horizon.
simulate_goal <- function(problem, goal, horizon, job, call) {
  design <- problem$design
  problem$design$max_n <- min(design$max_n, horizon)
  # A run may end once the goal is settled.
  if (goal == "first_good" || goal == "the_good_arm" && design$margin == 0) {
    problem$design$n_good <- 1
  }
  # Runs are condensed after about two million results for single arms.
  parts <- ceiling(job$runs * length(problem$instance$means) / 2e6)
  if (parts > 1) {
    check_workload(list(problem), job$runs, call)
  }
  bind_tables(lapply_watched(split_job(job, parts), function(part) {
    part$threads <- job$threads
    judge_runs(simulate_problems(list(problem), part, call)[[1]], goal)
  }))
}

judge_runs <- function(cell, goal) {
  time_of <- function(among, rank) {
    time <- ranked_times(cell$results$earned_by, among, rank)[[1]]
    replace(time, is.na(time), Inf)
  }
  good <- cell_has_label(cell, "good")
  needed <- goal_arms(cell, goal)
  met <- switch(goal,
    first_good = time_of(good, 1),
    the_good_arm = ,
    all_good = time_of(good & needed, sum(needed)),
    all_labels = time_of(good | cell_has_label(cell, "bad"), sum(needed))
  )
  spoilt <- time_of(cell_is_wrong(cell), 1)
  runs <- cell_runs(cell)
  horizon <- cell$design$max_n
  caps <- problem_spec(cell)$arms$cap
  has_room <- cell_has_label(cell, "undecided") & cell$results$n < caps
  new_table(
    time = replace(met, spoilt <= met, Inf),
    open = runs$censored & is.infinite(met) & is.infinite(spoilt) &
      colSums(has_room) > 0,
    used = runs$n, horizon = horizon
  )
}

# Returns a function of the `runs` so far, which are the job's first. It follows
# further those that were cut off short of `horizon`, and adds new ones until
# there are `count`. A run that has ended is not made again.
run_follower <- function(problem, goal, job, call) {
  function(runs, horizon, count = nrow(runs)) {
    made <- NROW(runs)
    stretches <- c(
      cut_stretches(runs, if (count == made) horizon else 0),
      if (count > made) list(seq(made + 1, count))
    )
    for (rows in stretches) {
      part <- replace(job, c("run", "runs"), list(rows[[1]], length(rows)))
      found <- simulate_goal(problem, goal, horizon, part, call)
      if (rows[[1]] > made) {
        runs <- bind_tables(list(runs %||% found[0, ], found))
      } else {
        longer <- runs$horizon[rows] < horizon
        runs[rows[longer], ] <- found[longer, ]
      }
    }
    runs
  }
}

# The runs that were cut off short of `horizon`, in consecutive stretches. A
# stretch takes in the ended runs that cost less than starting another would.
cut_stretches <- function(runs, horizon) {
  cut <- which(runs$used >= runs$horizon & runs$horizon < horizon)
  if (length(cut) == 0) {
    return(list())
  }
  start_cost <- if (count_workers() > 0) 1e8 else 2e5
  skipped <- cumsum(replace(runs$used, cut, 0))[cut]
  stretch <- cumsum(c(TRUE, diff(skipped) > start_cost))
  lapply(unname(split(cut, stretch)), function(rows) seq(min(rows), max(rows)))
}
