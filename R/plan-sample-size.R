#' Sample size for a design
#'
#' The fewest assignments in all, in whole batches, that give a goal the power
#' you ask for. Set the design's `max_n` to it and change nothing else:
#' [summary()][summary.gai_plan] describes that study in a paragraph for a
#' protocol. To find a cap on each arm instead, use [gai_budget()].
#' Prefer that for [rule_optimal()] against a control: its looks are aimed at
#' the cap, and a `max_n` that cuts them short brings on an early last look.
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
#'     The summary quotes this. Its Monte Carlo standard error is
#'     `expected_full_se`.
#'   * `expected_n` and `expected_se`: the same, except that for `"first_good"`
#'     the study also has `n_good = 1`, and so stops at its first good label.
#'   * `asymptotic_n`: the figure from [gai_lower_bound()], if there is one.
#'   * `fixed_n`: the total for a fixed design with the same goal and power; see
#'     below.
#'   * `power`, `goal`, and the `method` used.
#' @section The fixed design:
#' It gives every arm, and any control, equal numbers or those of the design's
#' ratio, whatever `max_per_arm` is, and enrols more to make up for `dropout`.
#' Then it runs one-sided tests, each at an arm's share of `delta`. With
#' `error = "fdr"` that still bounds the chance of any error, so the size is an
#' upper bound. With a `target` it tests for bad only if the goal is
#' `"all_labels"`, against the target and at `beta`.
#'
#' The tests are those of [gai_budget()]: exact for binary outcomes with no
#' control, Farrington and Manning's for two rates, and otherwise z-tests with
#' the instance's true standard deviations. `fixed_n` is `NA` if the instance
#' does not give those.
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
  plans <- lapply_watched(
    problems, plan_sample_size, power, goal, method, job, call
  )
  report_obstacles(
    lapply(plans, `[[`, "obstacle"), vapply(problems, problem_title, ""), call
  )
  table <- bind_tables(lapply(plans, `[[`, "row"))
  targeted <- vapply(problems, function(p) seeks_effect(p$design), NA)
  several <- length(plans) > 1
  brief <- as_paragraphs(c(
    sprintf(
      "Set max_n to %s for %s power for %s, with no wrong label so far.",
      if (several) "the sample size" else as_text(table$n),
      format_percent(power, 7), describe_goal(goal, all(targeted))
    ),
    if (!several) describe_fixed(plans[[1]], problems[[1]]),
    describe_caveats(problems), describe_dropouts(problems),
    describe_methods(table$method, job)
  ))
  details <- Map(describe_sample_size, plans, problems, list(job), several)
  new_plan(table, "gai_sample_size", brief, unlist(details))
}

# The table's `row` and the `fixed` design, and any `obstacle` to the goal.
plan_sample_size <- function(problem, power, goal, method, job, call) {
  spec <- problem_spec(problem)
  most <- floor(spec$max_n / spec$batch) * spec$batch
  obstacle <- if (most == 0) {
    "The design's max_n is less than one batch."
  }
  obstacle <- goal_obstacle(problem, goal) %||% obstacle
  if (is.null(obstacle)) {
    used <- choose_method(method, problem, goal, most, call)
    simulator <- if (spec$rule$looks_at_end) {
      searched_sample_size
    } else {
      simulated_sample_size
    }
    found <- switch(used,
      exact = exact_sample_size(problem, power, goal, most, call),
      simulate = simulator(problem, power, goal, most, job, call)
    )
    obstacle <- found$obstacle
  }
  row <- new_table(
    !!!problem$names,
    n = NA_real_, lower = NA_real_, upper = NA_real_, expected_n = NA_real_,
    expected_se = NA_real_, asymptotic_n = NA_real_,
    fixed_n = NA_real_, power = power, goal = goal, method = NA_character_,
    expected_full_n = NA_real_, expected_full_se = NA_real_
  )
  if (is.null(lower_bound_obstacle(problem))) {
    good <- if (goal == "first_good") 1 else sum(goal_arms(problem, goal))
    name <- if (goal == "all_labels") goal else sprintf("good_%d", good)
    row$asymptotic_n <- unname(lower_bounds(spec, problem$instance)[name])
  }
  if (!is.null(obstacle)) {
    return(list(row = row, obstacle = obstacle))
  }
  full <- full_use(found, problem, goal, method, job, call)
  fixed <- fixed_design(problem, goal, power)
  found <- c(
    found,
    method = used, fixed_n = fixed$total,
    expected_full_n = full$expected_n, expected_full_se = full$expected_se
  )
  list(row = replace(row, names(found), found), fixed = fixed)
}

exact_sample_size <- function(problem, power, goal, most, call) {
  exact <- exact_goal(problem, goal, most, call)
  met <- utils::head(exact$met, min(most, length(exact$met)))
  size_for <- function(power) min(which(met >= power), Inf)
  n <- size_for(power)
  if (is.infinite(n)) {
    unfinished <- 1 - exact$ended()[[length(met)]]
    capped <- is.finite(most) && max(met) + unfinished >= power
    return(list(obstacle = describe_ceiling(problem, goal, max(met), capped)))
  }
  list(
    n = n, lower = size_for(power - exact$error),
    upper = size_for(power + exact$error),
    expected_n = expected_up_to(exact$ended(), n), expected_se = 0
  )
}

# The mean use of the design as it stands, capped at the size `found`. The runs
# for "first_good" stop at that label, where the design may go on.
full_use <- function(found, problem, goal, method, job, call) {
  n <- found$n
  if (goal != "first_good" || problem$design$n_good == 1 ||
    sum(goal_arms(problem, "all_labels")) == 1) {
    return(found)
  }
  if (method == "auto" && is.null(exact_obstacle(problem, "all_labels", n))) {
    ended <- exact_goal(problem, "all_labels", n, call)$ended()
    return(list(expected_n = expected_up_to(ended, n), expected_se = 0))
  }
  # The use varies little, as a rule, so runs are added only until its standard
  # error is half a percent.
  follow <- run_follower(problem, "all_labels", job, call)
  runs <- follow(NULL, n, min(2 * pilot_runs, job$runs))
  needed <- (stats::sd(runs$used) / mean(runs$used) / 0.005)^2
  count <- min(max(ceiling(needed), nrow(runs), na.rm = TRUE), job$runs)
  average_use(follow(runs, n, count)$used)
}

average_use <- function(used) {
  se <- stats::sd(used) / sqrt(length(used))
  list(expected_n = mean(used), expected_se = se)
}

pilot_runs <- 100

simulated_sample_size <- function(problem, power, goal, most, job, call) {
  spec <- problem_spec(problem)
  ranks <- quantile_ranks(job$runs, power)
  wanted <- ranks[["upper"]]
  guess <- in_batches(pulls_for_goal(problem, goal), spec)
  horizons <- unique(pmin(guess * 2^(1:7), most))
  follow <- run_follower(problem, goal, job, call)

  # A few runs go first, so that a goal that stays out of reach is given up
  # quickly.
  runs <- follow(NULL, horizons[[1]], min(pilot_runs, job$runs))
  runs <- follow_until(runs, follow, horizons, nrow(runs) * power)
  met <- sum(is.finite(runs$time))
  if (binomial_interval(met, nrow(runs))$upper >= power || !any(runs$open)) {
    runs <- follow_all(runs, follow, horizons, job$runs, wanted, spec)
  }
  reached <- mean(is.finite(runs$time))
  if (reached < power) {
    capped <- reached + mean(runs$open) >= power
    horizon <- max(runs$horizon)
    list(obstacle = describe_ceiling(problem, goal, reached, capped, horizon))
  } else if (sum(is.finite(runs$time), runs$open) < wanted) {
    list(obstacle = sprintf(
      "%s can't show that any size has this power. Use more runs.",
      count_of(nrow(runs), "run")
    ))
  } else {
    sizes <- in_batches(c(1, sort(runs$time), Inf)[ranks + 1], spec)
    c(
      as.list(stats::setNames(sizes, names(ranks))),
      average_use(pmin(runs$used, sizes[[1]]))
    )
  }
}

# A study that ends with a look must be simulated afresh at each size. Its power
# dips just after a planned look, so sizes are scanned from below, and the first
# step that reaches the power is bisected.
searched_sample_size <- function(problem, power, goal, most, job, call) {
  spec <- problem_spec(problem)
  most <- min(most, in_batches(total_places(spec), spec))
  recall <- new_cache()
  progress <- local_progress(30)
  tried <- 0
  runs_at <- function(n) {
    recall(n, {
      progress(tried <<- tried + 1)
      simulate_goal(problem, goal, n, job, call)
    })
  }
  met_at <- function(n) sum(runs_at(n)$time <= n)
  steps <- unique(in_batches(most * (0:8) / 8, spec))
  smallest <- function(judge) {
    enough <- function(n) judge(met_at(n)) >= power
    step <- Position(enough, steps[-1])
    if (is.na(step)) {
      return(Inf)
    }
    # To within half a percent.
    sizes <- seq(steps[[step]], steps[[step + 1]], length.out = 26)
    sizes <- unique(in_batches(sizes, spec))[-1]
    sizes[[first_true(function(i) enough(sizes[[i]]), length(sizes))]]
  }
  n <- smallest(function(met) met / job$runs)
  if (is.infinite(n)) {
    reached <- met_at(most) / job$runs
    capped <- most < total_places(spec)
    return(list(
      obstacle = describe_ceiling(problem, goal, reached, capped, most)
    ))
  }
  limit <- function(end) {
    smallest(function(met) binomial_interval(met, job$runs)[[end]])
  }
  c(
    list(n = n, lower = min(limit("upper"), n), upper = max(limit("lower"), n)),
    average_use(runs_at(n)$used)
  )
}

# A rough count of the assignments that the goal takes. No arm gets many more
# pulls than the one that decides it.
pulls_for_goal <- function(problem, goal) {
  spec <- problem_spec(problem)
  pulls <- capped_pulls(spec, problem$instance)
  needed <- pulls[goal_arms(problem, goal)]
  deciding <- if (goal == "first_good") min(needed) else max(needed)
  sum(pmin(pulls, deciding) + 1) + spec$batch + spec$delay
}

in_batches <- function(n, spec) {
  ceiling(n / spec$batch) * spec$batch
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
follow_all <- function(runs, follow, horizons, count, wanted, spec) {
  horizons <- horizons[horizons >= max(runs$horizon)]
  # Where one arm's label acts on the others, the follow-up of delayed outcomes
  # can earn labels that a longer run would not. All runs then share a horizon.
  if (spec$delay > 0 && (spec$error == "fdr" || spec$restart)) {
    runs <- follow(runs, horizons[[1]], count)
    return(follow_until(runs, follow, horizons, wanted))
  }
  time_at <- function(rank) in_batches(c(sort(runs$time), Inf)[[rank]], spec)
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

# `capped` says that more assignments might still have reached the power.
describe_ceiling <- function(problem, goal, power, capped, horizon = Inf) {
  spec <- problem_spec(problem)
  if (!capped) {
    remedies <- c(
      "Ask for less",
      if (has_arm_caps(spec) && (!spec$rule$decides || has_control(spec))) {
        "raise max_per_arm"
      },
      if (has_target(spec)) "or lower beta." else "or lower delta."
    )
    sprintf(
      "The power can't pass about %s: the other runs %s. %s",
      format_percent(power, 5),
      "give a wrong label first or stop short of the goal",
      describe_early_stop(spec, goal) %||% toString(remedies)
    )
  } else if (horizon + spec$batch > spec$max_n) {
    sprintf(
      "The power is about %s at max_n = %s. Raise max_n.",
      format_percent(power), format_count(spec$max_n)
    )
  } else {
    sprintf(
      "The power is only %s after %s, far more than the goal should take. %s",
      format_percent(power), count_of(horizon, "assignment"),
      "The policy lingers on other arms: try policy_moss(), or a margin."
    )
  }
}

# For summary(): a paragraph for a protocol, which describes the user's design
# with `max_n` set and nothing else changed, and any notes beside it.
describe_sample_size <- function(plan, problem, job, several) {
  row <- plan$row
  if (!is.null(plan$obstacle)) {
    return(paste0("For ", problem_title(problem), ": ", plan$obstacle))
  }
  design <- replace(problem$design, "max_n", row$n)
  expected <- function(mean, se) {
    error <- if (isTRUE(se > 0)) sprintf(" (SE %s)", format_mean(signif(se, 2)))
    paste0(format_count(mean), error, ".")
  }
  source <- sprintf(
    "95%% Monte Carlo interval for that size %s to %s; %s, seed %s",
    format_count(row$lower), format_count(row$upper),
    count_of(job$runs, "simulated run"), as_text(job$seed)
  )
  spec <- specify(design, names(problem$instance$means))
  fields <- design_fields(spec)
  as_paragraphs(c(
    sprintf("%s: %s.", names(fields), fields),
    describe_instance(problem$instance, spec),
    sprintf(
      "Up to %s in all give %s power for %s with no wrong label so far (%s).",
      count_of(row$n, "assignment"), format_percent(row$power, 7),
      describe_goal(row$goal, seeks_effect(design)),
      if (row$method == "exact") "calculated exactly" else source
    ),
    describe_target_errors(seeks_effect(design)), "The expected sample size is",
    expected(row$expected_full_n, row$expected_full_se)
  ), c(
    if (round(row$expected_n) < round(row$expected_full_n)) {
      c(
        "Setting n_good = 1 would keep the power and lower the expected sample
        size to", expected(row$expected_n, row$expected_se)
      )
    },
    if (several) describe_fixed(plan, problem),
    sprintf("There is no fixed design to compare: %s.", plan$fixed$obstacle)
  ))
}

describe_instance <- function(instance, spec) {
  means <- instance$means
  control <- is_control(spec, names(means))
  listed <- function(x) join_words(format_number(x, 4), most = 12)
  sds <- if (!is.null(instance$args[["sd"]])) outcome_sds(instance)
  binary <- has_binary_outcomes(instance, spec)
  kind <- if (binary) "bernoulli" else instance$name
  kind <- switch(kind,
    bernoulli = "binary",
    beta = "beta-distributed",
    empirical = "resampled pilot",
    kind
  )
  baseline <- listed(means[control])
  c(
    sprintf(
      "The plan assumes %s with %s outcomes and %s %s%s.",
      count_of(sum(!control), "arm"), kind,
      if (sum(!control) == 1) "a mean of" else "means of",
      listed(means[!control]),
      if (any(control)) paste(", and a control at", baseline) else ""
    ),
    if (length(unique(sds)) == 1) {
      sprintf("Their standard deviation is taken to be %s.", listed(sds[[1]]))
    } else if (!is.null(sds)) {
      sprintf(
        "Their standard deviations, in that order, are taken to be %s.",
        listed(sds[order(control)])
      )
    }
  )
}

describe_fixed <- function(plan, problem) {
  row <- plan$row
  if (is.na(row$fixed_n)) {
    return(NULL)
  }
  verdict <- if (row$fixed_n < row$expected_full_n) {
    ": fewer than this design uses on average"
  } else if (row$fixed_n < row$n) {
    ": fewer than this design's maximum, but more than it uses on average"
  } else if (problem$design$error == "fdr") {
    ", but one that controlled only the false discovery rate could need fewer"
  }
  sprintf(
    "A fixed design (%s %s, %s) needs %s.",
    format_count(to_enrol(plan$fixed$per_arm, problem$design)),
    if (all(arm_shares(problem_spec(problem)) == 1)) {
      "per arm"
    } else {
      "on the first arm"
    },
    plan$fixed$test$plural,
    paste0(format_count(row$fixed_n), verdict)
  )
}
