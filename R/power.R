#' Power of a design
#'
#' The chance of reaching a goal within `n` assignments with no wrong label so
#' far. Outcomes that are pending at `n` are followed up.
#'
#' With a `target`, it is a wrong label to call bad an arm that reaches it, so
#' `beta` limits the power. [gai_operating()] gives each arm's own power.
#'
#' One set of runs serves every `n`. `vignette("planning")` has examples.
#'
#' @inheritParams gai_simulate
#' @param n A vector of whole numbers: total assignments, over all arms and any
#'   control.
#' @param goal A string. `"first_good"`: one arm is labelled good; with a
#'   `margin` that may be an arm just short of the threshold.
#'   `"all_good"`: every good arm is; with a `margin`, every arm that is good by
#'   the margin; with a `target`, every arm that reaches it. `"all_labels"`:
#'   every arm but a control has its label.
#' @param method A string. `"exact"` applies to the goal `"all_labels"`, or to a
#'   single arm, under the conditions in [gai_exact()], and is an error
#'   elsewhere. `"simulate"` applies to any design. `"auto"` is exact where it
#'   can be.
#' @param runs A whole number: the runs to simulate. The default gives a power
#'   to about 0.01, and a sample size to about 3%.
#' @return A data frame with a row per `design`, `instance` and `n`: `power`,
#'   its `lower` and `upper` limits, the `goal` and the `method` used. For a
#'   simulation the limits are a 95% Monte Carlo interval; for the exact method
#'   they bound the probability cut off.
#' @family planning
#' @examples
#' design <- gai_design(threshold = 0.5, rule = rule_portfolio())
#' curve <- gai_power(
#'   design, instance_synthetic(),
#'   n = c(250, 500, 750, 1000), runs = 1000, seed = 1
#' )
#' curve
#' autoplot(curve)
#' @export
gai_power <- function(design, instance, n, ...,
                      goal = c("first_good", "all_good", "all_labels"),
                      method = c("auto", "exact", "simulate"), runs = 4000,
                      seed = NULL, threads = getOption("goodarm.threads", 2)) {
  call <- environment()
  check_no_dots(...)
  problems <- check_problems(design, instance)
  check_supplied(n, "n", call)
  check_table_size(length(n) * length(problems), fewer_sizes, call)
  n <- check_counts(n, min = 0)
  goal <- check_choice(goal, goals)
  method <- check_choice(method, plan_methods)
  job <- check_job(runs, seed, threads)
  table <- bind_tables(lapply(problems, function(problem) {
    curve <- power_curve(problem, n, goal, method, job, call)
    new_table(!!!problem$names, n = n, !!!curve, goal = goal)
  }))
  several <- length(problems) > 1
  targeted <- vapply(problems, function(p) has_target(p$design), NA)
  new_plan(table, "gai_power", c(
    paste(collapse = " ", c(
      sprintf("Power is the chance of %s", describe_goal(goal, all(targeted))),
      "within this many assignments in all, with no wrong label so far.",
      if (any(targeted)) target_errors,
      describe_methods(table$method, job)
    )),
    unlist(lapply(problems, describe_power_limits, n, goal, several))
  ))
}

power_curve <- function(problem, n, goal, method, job, call) {
  horizon <- max(n, 1)
  method <- choose_method(method, problem, goal, horizon, call)
  n <- pmin(n, problem$design$max_n)
  curve <- if (lacks_good_arm(problem, goal)) {
    list(power = 0, lower = 0, upper = 0)
  } else if (method == "exact") {
    exact <- exact_goal(problem, goal, horizon, call)
    power <- c(0, exact$met)[pmin(n, length(exact$met)) + 1]
    list(
      power = power, lower = pmax(power - exact$error, 0),
      upper = pmin(power + exact$error, 1)
    )
  } else {
    times <- simulate_goal(problem, goal, horizon, job, call)$time
    met <- findInterval(n, sort(times))
    c(list(power = met / job$runs), binomial_interval(met, job$runs))
  }
  c(curve, method = method)
}

describe_early_stop <- function(design, goal) {
  if (goal != "first_good" && is.finite(design$n_good)) {
    sprintf("n_good = %s may end a study first.", format_count(design$n_good))
  }
}

describe_power_limits <- function(problem, n, goal, several) {
  max_n <- problem$design$max_n
  capacity <- sum(arm_caps(problem$design, names(problem$instance$means)))
  obstacle <- goal_obstacle(problem, goal)
  limits <- c(
    obstacle %||% describe_early_stop(problem$design, goal),
    if (!any(goal_arms(problem, goal)) && !lacks_good_arm(problem, goal)) {
      "The power comes from arms within the margin."
    },
    if (max(n) > capacity && capacity < max_n) {
      sprintf("The arms' caps add up to %s.", format_count(capacity))
    },
    if (max(n) > max_n) {
      sprintf("Power stops rising at max_n = %s.", format_count(max_n))
    }
  )
  if (length(limits) > 0) {
    whose <- if (several) paste0("For ", problem_title(problem), ":")
    paste(c(whose, limits), collapse = " ")
  }
}
