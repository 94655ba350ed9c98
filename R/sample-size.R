#' Sample size for a design
#'
#' The fewest assignments, in whole batches, that give a goal the power you ask
#' for. Set the design's `max_n` to it; most studies then stop well short. The
#' result prints as a paragraph for a protocol.
#'
#' A goal that cannot be reached is an error that says why. With several designs
#' or instances, those that fail get `NA` and a warning instead.
#'
#' @inheritParams gai_power
#' @param power A number between 0 and 1: the power to reach.
#' @return A data frame with a row per `design` and `instance`:
#'
#'   * `n`, with `lower` and `upper` limits as in [gai_power()].
#'   * `expected_n`: the mean number used by a study capped at `n`, with its
#'     Monte Carlo standard error `expected_se`. For `"first_good"` the study is
#'     taken to stop at its first good label.
#'   * `asymptotic_n`: the figure from [gai_lower_bound()].
#'   * `fixed_n`: for binary outcomes, the total for a fixed design with the
#'     same goal and power. It gives all arms equal numbers and runs one-sided
#'     exact binomial tests, each at `delta` over the number of arms. That
#'     bounds the chance of any error, so with `error = "fdr"` it is an upper
#'     bound.
#'   * `power`, `goal`, and the `method` used.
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
  design <- problem$design
  most <- floor(design$max_n / design$batch) * design$batch
  obstacle <- goal_obstacle(problem, goal) %||%
    if (most == 0) "The design's max_n is less than one batch."
  found <- list(obstacle = obstacle)
  if (is.null(obstacle)) {
    method <- choose_method(method, problem, goal, most, call)
    found <- switch(method,
      exact = exact_sample_size(problem, power, goal, most),
      simulate = simulated_sample_size(problem, power, goal, most, job, call)
    )
  }
  planned <- is.null(found$obstacle)
  figures <- c("n", "lower", "upper", "expected_n", "expected_se")
  figures <- lapply(rlang::set_names(figures), function(name) {
    found[[name]] %||% NA_real_
  })
  fixed_n <- if (planned) fixed_sample_size(problem, goal, power) else NA_real_
  row <- new_table(
    !!!problem$names, !!!figures,
    asymptotic_n = asymptotic_sample_size(problem, goal), fixed_n = fixed_n,
    power = power, goal = goal, method = if (planned) method else NA_character_
  )
  list(row = row, obstacle = found$obstacle)
}

asymptotic_sample_size <- function(problem, goal) {
  arms <- sum(goal_arms(problem, goal))
  name <- switch(goal,
    first_good = "good_1",
    all_good = sprintf("good_%d", arms),
    all_labels = "all_labels"
  )
  unname(lower_bounds(problem$design, problem$instance)[name])
}

exact_sample_size <- function(problem, power, goal, most) {
  exact <- exact_goal(problem, goal, most)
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

# A few runs go first to find the horizon, so that a goal that stays out of
# reach is given up quickly.
simulated_sample_size <- function(problem, power, goal, most, job, call) {
  batch <- problem$design$batch
  in_batches <- function(n) ceiling(n / batch) * batch
  guess <- in_batches(pulls_for_goal(problem, goal))
  horizons <- unique(pmin(guess * 2^(1:7), most))
  pilot <- replace(job, "runs", min(100, job$runs))
  found <- simulate_until(
    problem, goal, horizons, pilot, pilot$runs * power, call
  )
  met <- sum(is.finite(found$time))
  ranks <- quantile_ranks(job$runs, power)
  if (binomial_interval(met, pilot$runs)$upper >= power || !any(found$open)) {
    horizons <- horizons[horizons >= found$horizon]
    found <- simulate_until(
      problem, goal, horizons, job, ranks[["upper"]], call
    )
  }
  reached <- mean(is.finite(found$time))
  if (reached < power) {
    capped <- reached + mean(found$open) >= power
    obstacle <- describe_ceiling(problem, goal, reached, capped, found$horizon)
    return(list(obstacle = obstacle))
  }
  if (sum(is.finite(found$time), found$open) < ranks[["upper"]]) {
    return(list(obstacle = sprintf(
      "%s can't show that any size has this power. Use more runs.",
      count_of(job$runs, "run")
    )))
  }
  sizes <- in_batches(c(1, sort(found$time), Inf)[ranks + 1])
  used <- pmin(found$used, sizes[[1]])
  c(as.list(stats::setNames(sizes, names(ranks))), list(
    expected_n = mean(used), expected_se = stats::sd(used) / sqrt(job$runs)
  ))
}

# Tries the horizons in turn, until `wanted` runs meet the goal or no more can.
simulate_until <- function(problem, goal, horizons, job, wanted, call) {
  for (horizon in horizons) {
    found <- simulate_goal(problem, goal, horizon, job, call)
    if (sum(is.finite(found$time)) >= wanted || !any(found$open)) {
      break
    }
  }
  c(found, horizon = horizon)
}

# The order statistics that estimate a quantile and bound it with 95% chance.
quantile_ranks <- function(runs, power) {
  c(
    n = max(1, ceiling(round(runs * power, 6))),
    lower = stats::qbinom(0.025, runs, power),
    upper = stats::qbinom(0.975, runs, power) + 1
  )
}

# `capped` says that more assignments might still have reached the power.
describe_ceiling <- function(problem, goal, power, capped, horizon = Inf) {
  design <- problem$design
  if (!capped) {
    sprintf(
      "The power can't pass about %s: the other runs %s. %s",
      format_percent(power, 5),
      "give a wrong label first or stop short of the goal",
      describe_early_stop(design, goal) %||% "Ask for less, or lower delta."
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
