# The fixed design that stands beside a plan.

# The fixed design splits its participants in the design's ratio, and then tests
# each arm on those who stay. Returns the `test`, the fewest outcomes `per_arm`
# on the first arm that give the goal its `power`, the power that they have, and
# the `total` to enrol. Where `per_arm` is NA, `obstacle` says why.
fixed_design <- function(problem, goal, power) {
  spec <- problem_spec(problem)
  test <- problem_outcome(problem)$fixed_test
  obstacle <- test$obstacle(problem$instance)
  if (!is.null(obstacle)) {
    return(list(per_arm = NA_real_, total = NA_real_, obstacle = obstacle))
  }
  power_at <- test$power(
    fixed_arms(problem, goal), spec, problem$instance, goal
  )
  n <- test$size(power_at, power)
  list(
    test = test, per_arm = n, power = if (!is.na(n)) power_at(n),
    total = sum(to_enrol(n * arm_shares(spec), spec)),
    obstacle = if (is.na(n)) "none reaches this power"
  )
}

# The participants of whom `n` are expected to stay.
to_enrol <- function(n, spec) {
  ceiling(round(n / (1 - spec$dropout), 6))
}

# A row for each distinct arm to be labelled, on the engine's scale, with its
# number of `copies`. A test is one-sided at the arm's alpha, since only one of
# its two can be wrong; against a target it is at beta.
fixed_arms <- function(problem, goal) {
  spec <- problem_spec(problem)
  means <- problem$instance$means
  asked <- spec$arms
  middle <- (asked$null_good + asked$null_bad) / 2
  # A fixed design gains nothing by calling an arm bad, unless the goal asks it
  # to.
  futility <- !has_target(spec) || goal == "all_labels"
  arms <- new_table(
    arm = seq_along(means), share = arm_shares(spec),
    mean = snap(to_contrast(arm_contrasts(means, spec), spec)),
    !!!asked[c("null_good", "null_bad", "alpha")], beta = futility * asked$beta,
    # If both tests reject, a target lets good win. With a margin, this decides.
    divide = if (has_target(spec)) -Inf else middle,
    wrong = wrong_labels(means, spec),
    may_wait = goal == "first_good" | !goal_arms(problem, goal)
  )
  keys <- paste(first_alike(problem), outcome_sds(problem$instance), arms$share)
  arms$copies <- tabulate(match(keys, keys), length(keys))
  arms[arms$copies > 0 & !asked$control, ]
}

# The fixed design for a single_arm_model().
single_stage <- function(model) {
  fixed_design(model_problem(model, TRUE), "first_good", 1 - model$design$beta)
}

# The number that it enrols on the first of a design's arms.
single_stage_size <- function(design, arms, baseline = NULL,
                              call = caller_env()) {
  model <- outcome_model(design, arms, baseline, call)
  to_enrol(single_stage(single_arm_model(model))$per_arm, design)
}
