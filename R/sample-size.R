#' Sample size for a design
#'
#' The fewest assignments in all, in whole batches, that give a goal the power
#' you ask for. Set the design's `max_n` to it and change nothing else: the
#' result prints that study as a paragraph for a protocol. To find a cap on each
#' arm instead, use [gai_budget()].
#'
#' A goal that cannot be reached is an error that says why. With several designs
#' or instances, those that fail get `NA` and a warning instead.
#'
#' @inheritParams gai_power
#' @param power A number between 0 and 1: the power to reach.
#' @return A data frame with a row per `design` and `instance`:
#'
#'   * `n`, with `lower` and `upper` limits as in [gai_power()].
#'   * `expected_full_n`: the mean number that the design uses with `max_n = n`.
#'     The paragraph quotes this. Its Monte Carlo standard error is
#'     `expected_full_se`.
#'   * `expected_n` and `expected_se`: the same, except that for `"first_good"`
#'     the study also has `n_good = 1`, and so stops at its first good label.
#'   * `asymptotic_n`: the figure from [gai_lower_bound()], if there is one.
#'   * `fixed_n`: the total for a fixed design with the same goal and power; see
#'     below.
#'   * `power`, `goal`, and the `method` used.
#' @section The fixed design:
#' It gives every arm, and any control, equal numbers, whatever `max_per_arm`
#' is. Then it runs one-sided tests, each at `delta` over the number of arms to
#' be labelled. That bounds the chance of any error, so with `error = "fdr"` the
#' size is an upper bound. With a `target` it tests for bad only if the goal is
#' `"all_labels"`, against the target and at `beta`.
#'
#' Against a control, or for outcomes with no bounds, they are z-tests with the
#' instance's true standard deviations. Otherwise they are exact binomial tests,
#' and `fixed_n` is `NA` unless the outcomes are binary.
#' @family planning
#' @examples
#' design <- gai_design(threshold = 0.5, rule = rule_portfolio())
#' gai_sample_size(design, instance_synthetic(), goal = "all_labels")
#' @export
gai_sample_size <- function(design, instance, power = 0.8, ...,
                            goal = c("first_good", "all_good", "all_labels"),
                            method = c("auto", "exact", "simulate"),
                            runs = 4000, seed = NULL,
                            threads = getOption("goodarm.threads", 2)) {
  call <- environment()
  check_no_dots(...)
  problems <- check_problems(design, instance)
  power <- check_fraction(power)
  goal <- check_choice(goal, goals)
  method <- check_choice(method, plan_methods)
  job <- check_job(runs, seed, threads)
  plans <- lapply(problems, plan_sample_size, power, goal, method, job, call)
  report_obstacles(
    lapply(plans, `[[`, "obstacle"), vapply(problems, problem_title, ""), call
  )
  table <- bind_tables(lapply(plans, `[[`, "row"))
  paragraphs <- unlist(Map(describe_sample_size, plans, problems, list(job)))
  new_plan(table, "gai_sample_size", paragraphs)
}

plan_sample_size <- function(problem, power, goal, method, job, call) {
  found <- find_sample_size(problem, power, goal, method, job, call)
  full <- fixed_n <- NULL
  if (is.null(found$obstacle)) {
    full <- full_use(found, problem, goal, method, job, call)
    fixed_n <- fixed_sample_size(problem, goal, power)
  }
  figures <- c("n", "lower", "upper", "expected_n", "expected_se")
  figures <- lapply(rlang::set_names(figures), function(name) {
    found[[name]] %||% NA_real_
  })
  row <- new_table(
    !!!problem$names, !!!figures,
    asymptotic_n = asymptotic_sample_size(problem, goal),
    fixed_n = fixed_n %||% NA_real_, power = power, goal = goal,
    method = found$method %||% NA_character_,
    expected_full_n = full$expected_n %||% NA_real_,
    expected_full_se = full$expected_se %||% NA_real_
  )
  list(row = row, obstacle = found$obstacle)
}

# The figures and the `method` behind them, or else the `obstacle`.
find_sample_size <- function(problem, power, goal, method, job, call) {
  design <- problem$design
  most <- floor(design$max_n / design$batch) * design$batch
  obstacle <- goal_obstacle(problem, goal) %||%
    if (most == 0) "The design's max_n is less than one batch."
  if (!is.null(obstacle)) {
    return(list(obstacle = obstacle))
  }
  method <- choose_method(method, problem, goal, most, call)
  found <- switch(method,
    exact = exact_sample_size(problem, power, goal, most, call),
    simulate = simulated_sample_size(problem, power, goal, most, job, call)
  )
  c(found, if (is.null(found$obstacle)) list(method = method))
}

asymptotic_sample_size <- function(problem, goal) {
  if (!is.null(lower_bound_obstacle(problem))) {
    return(NA_real_)
  }
  arms <- sum(goal_arms(problem, goal))
  name <- switch(goal,
    first_good = "good_1",
    all_good = sprintf("good_%d", arms),
    all_labels = "all_labels"
  )
  unname(lower_bounds(problem$design, problem$instance)[name])
}

exact_sample_size <- function(problem, power, goal, most, call) {
  exact <- exact_goal(problem, goal, most, call)
  met <- utils::head(exact$met, min(most, length(exact$met)))
  size_for <- function(power) as.double(match(TRUE, met >= power))
  n <- size_for(power)
  if (is.na(n)) {
    unfinished <- 1 - exact$ended()[[length(met)]]
    capped <- is.finite(most) && max(met) + unfinished >= power
    return(list(obstacle = describe_ceiling(problem, goal, max(met), capped)))
  }
  upper <- size_for(power + exact$error)
  list(
    n = n, lower = size_for(power - exact$error),
    upper = if (is.na(upper)) Inf else upper,
    expected_n = expected_up_to(exact$ended(), n), expected_se = 0
  )
}

# The runs for "first_good" stop at that label, where the design may go on.
full_use <- function(found, problem, goal, method, job, call) {
  stops_alike <- goal != "first_good" || problem$design$n_good == 1 ||
    sum(goal_arms(problem, "all_labels")) == 1
  if (stops_alike) {
    found
  } else if (method == "simulate" ||
    !is.null(exact_obstacle(problem, "all_labels", found$n))) {
    simulated_full_use(problem, found$n, job, call)
  } else {
    ended <- exact_goal(problem, "all_labels", found$n, call)$ended()
    list(expected_n = expected_up_to(ended, found$n), expected_se = 0)
  }
}

# `capped` says that more assignments might still have reached the power.
describe_ceiling <- function(problem, goal, power, capped, horizon = Inf) {
  design <- problem$design
  if (!capped) {
    sprintf(
      "The power can't pass about %s: the other runs %s. %s",
      format_percent(power, 5),
      "give a wrong label first or stop short of the goal",
      describe_early_stop(design, goal) %||% describe_more_power(design)
    )
  } else if (horizon + design$batch > design$max_n) {
    sprintf(
      "The power is about %s at max_n = %s. Raise max_n.",
      format_percent(power), format_count(design$max_n)
    )
  } else {
    sprintf(
      "The power is only %s after %s, far more than the goal should take. %s",
      format_percent(power), count_of(horizon, "assignment"),
      "The policy lingers on other arms: try policy_moss(), or a margin."
    )
  }
}

describe_more_power <- function(design) {
  remedies <- c(
    "Ask for less",
    if (has_arm_caps(design) && !has_search(design)) "raise max_per_arm",
    if (has_target(design)) "or lower beta." else "or lower delta."
  )
  toString(remedies)
}
