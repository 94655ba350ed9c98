# Simulated runs, as a planning goal sees them.
#
# A label is dated by the assignment whose outcome earned it. A trial cut off at
# that size would earn it in follow-up, so one run serves every size up to the
# horizon at which it was cut off.

# The study that is simulated for a goal: it ends once the goal is settled.
design_for_goal <- function(design, goal, n) {
  design$max_n <- min(design$max_n, n)
  if (goal == "first_good" || goal == "the_good_arm" && design$margin == 0) {
    design$n_good <- 1
  }
  design
}

# Runs are condensed after about this many results for single arms.
most_cells <- 2e6

# A row for each of the job's runs, followed up to `horizon` assignments. `time`
# is the sample size that meets the goal with no wrong label (Inf if none up to
# the horizon does), `open` says if a larger one still might, and `used` counts
# the assignments.
simulate_goal <- function(problem, goal, horizon, job, call) {
  problem$design <- design_for_goal(problem$design, goal, horizon)
  parts <- ceiling(job$runs * length(problem$instance$means) / most_cells)
  if (parts > 1) {
    check_workload(list(problem), job$runs, call)
  }
  bind_tables(lapply(split_job(job, parts), function(part) {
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
  caps <- arm_caps(cell$design, names(cell$instance$means))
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
