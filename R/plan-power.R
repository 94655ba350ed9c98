#' Power of a design
#'
#' The chance of reaching a goal within `n` assignments with no wrong label so
#' far. Outcomes that are pending at `n` are followed up.
#'
#' With a `target`, it is a wrong label to call bad an arm that reaches it, so
#' `beta` limits the power. [gai_operating()] gives each arm's own power.
#'
#' One set of runs serves every `n`, except with `totals` or with
#' [rule_optimal()] against a control. Those make a last look at `n`, so each
#' size is simulated on its own. `vignette("planning")` has examples.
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
  table <- bind_tables(lapply_watched(problems, function(problem) {
    curve <- power_curve(problem, n, goal, method, job, call)
    new_table(!!!problem$names, n = n, !!!curve, goal = goal)
  }))
  targeted <- vapply(problems, function(p) seeks_effect(p$design), NA)
  limits <- lapply(problems, describe_power_limits, n, goal)
  common <- Reduce(intersect, limits)
  own <- Map(function(problem, limits) {
    own <- as_paragraphs(setdiff(limits, common))
    sprintf("For %s: %s", problem_title(problem), own)
  }, problems, limits)
  new_plan(
    table, "gai_power",
    as_paragraphs(c(
      sprintf("Power is the chance of %s", describe_goal(goal, all(targeted))),
      "within this many assignments in all, with no wrong label so far.",
      common, describe_caveats(problems), describe_dropouts(problems),
      describe_methods(table$method, job)
    )),
    c(describe_target_errors(any(targeted)), unlist(own))
  )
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
    sizes <- if (looks_at_end(problem)) as.list(n) else list(n)
    met <- unlist(lapply_watched(sizes, function(n) {
      times <- simulate_goal(problem, goal, max(n, 1), job, call)$time
      findInterval(n, sort(times))
    }))
    c(list(power = met / job$runs), binomial_interval(met, job$runs))
  }
  c(curve, method = method)
}

# Whether a study that is cut short makes a look that a longer one would not.
looks_at_end <- function(problem) {
  problem$design$totals || problem_spec(problem)$rule$looks_at_end
}

# Whether the goal has no chance at any sample size.
lacks_good_arm <- function(problem, goal) {
  wrong <- wrong_labels(problem$instance$means, problem_spec(problem))
  if (goal == "first_good") {
    all(wrong[goal_arms(problem, "all_labels")] %in% "good")
  } else {
    !any(goal_arms(problem, goal))
  }
}

describe_power_limits <- function(problem, n, goal) {
  max_n <- problem$design$max_n
  capacity <- sum(problem_spec(problem)$arms$cap)
  c(
    goal_obstacle(problem, goal) %||% describe_early_stop(problem$design, goal),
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
}

#' The smallest gap that a sample size can detect
#'
#' How far beyond the threshold one good arm must be for the design to label it,
#' within `n` assignments, with the power you ask for.
#'
#' Outcomes are taken to be binary, beta or normal, as in [gai_budget()]. An arm
#' too near the end of the range to have the design's `sd` is all but binary.
#'
#' By default the other arms sit at the threshold, where they draw the most
#' assignments away from the good one. Where settings differ by arm, the good
#' arm is the first of `arms`.
#'
#' @inheritParams gai_sample_size
#' @param arms The number of arms, counting the good one but not a control, or
#'   their names.
#' @param n A vector of up to 10,000 whole numbers: total assignments, over all
#'   arms and any control.
#' @param others The means of the other arms: one number for all, or one each.
#'   None may be good. `NULL` puts them at the threshold.
#' @inheritParams gai_budget
#' @param runs A whole number: the runs to simulate at each gap tried.
#' @return A data frame with a row per `design` and `n`: the `gap` on the
#'   outcome's scale, to half a percent; its `lower` and `upper` limits as in
#'   [gai_power()]; the good arm's `mean`, which is the gap beyond the threshold
#'   plus any `baseline`; the `power`; and the `method` used.
#'   Where no gap is enough the row is `NA` with a warning, or an error if every
#'   row is.
#' @family planning
#' @examples
#' design <- gai_design(threshold = 0.3, rule = rule_portfolio())
#' gai_detectable(design, arms = 3, n = 200, others = 0.2, runs = 500, seed = 1)
#'
#' pressure <- gai_design(
#'   threshold = 0, control = "placebo", direction = "lower",
#'   range = c(-Inf, Inf), sd = 12, rule = rule_portfolio()
#' )
#' gai_detectable(pressure, arms = 2, n = 300, runs = 200, seed = 1)
#' @export
gai_detectable <- function(design, arms, n, power = 0.8, ..., others = NULL,
                           method = c("auto", "exact", "simulate"),
                           runs = 2000, seed = NULL,
                           threads = getOption("goodarm.threads", 2),
                           baseline = NULL) {
  call <- environment()
  check_no_dots(...)
  designs <- check_designs(design)
  check_counts_assignments(designs)
  arms <- arms_or_own(arms, design, call)
  check_supplied(n, "n", call)
  if (length(n) > 1e4) { # Each size has a search of its own.
    fail("limit", c(
      "{.arg n} has {format_count(length(n))} values.",
      i = "The limit is 10,000, and a few dozen make a smooth curve."
    ))
  }
  n <- check_counts(n)
  power <- check_fraction(power)
  method <- check_choice(method, plan_methods)
  job <- check_job(runs, seed, threads)
  # In a list, the baseline is for those designs that have a control.
  controlled <- vapply(designs, has_control, NA)
  models <- Map(function(design, takes_baseline) {
    gap_model(design, arms, others, if (takes_baseline) baseline, call)
  }, designs, controlled | !any(controlled))
  table <- bind_tables(lapply_watched(seq_along(models), function(i) {
    name <- names(designs)[[i]]
    gaps <- search_gaps(models[[i]], name, n, power, method, job, call)
    new_table(design = name, n = n, !!!gaps)
  }))

  too_few <- rep(each = length(n), paste0(
    "No gap, however large, has that power. Raise n, and the design's ",
    ifelse(vapply(designs, has_arm_caps, NA), "max_per_arm or ", ""),
    "max_n if it has one."
  ))
  report_obstacles(
    Map(function(gap, reason) if (is.na(gap)) reason, table$gap, too_few),
    sprintf(
      "design %s at n = %s", describe_each(table$design), format_count(table$n)
    ),
    call
  )
  assumed <- vapply(models, describe_gap_model, "", others)
  alike <- length(unique(assumed)) == 1
  new_plan(
    table, "gai_detectable",
    as_paragraphs(c(
      sprintf(
        "At this gap from the threshold, an arm is labelled good in time with
        chance %s, and no wrong label first.", format_percent(power, 7)
      ),
      if (alike) assumed[[1]],
      describe_caveats(models),
      describe_dropouts(Map(gap_problem, models, names(models))),
      describe_methods(table$method, job)
    )),
    if (!alike) sprintf("Design %s: %s", describe_each(names(models)), assumed)
  )
}

# An outcome_model() with one `good` arm, whose gap is sought. Its `means` have
# that arm on its threshold, and `room` is how far the range lets it go.
gap_model <- function(design, arms, others, baseline, call) {
  model <- outcome_model(design, arms, baseline, call)
  means <- model_means(model, FALSE)
  compared <- which(!is_control(design, model$arms))
  rest <- compared[-1]
  room <- scale_ends(design)[[2]] - means[[compared[[1]]]]
  if (!is.null(model$baseline) && snap(room) == 0) {
    fail("argument", c(
      "A {.arg baseline} of {model$baseline} leaves no room for a good arm.",
      i = "With the threshold added, it is at the end of the range."
    ), call = call)
  }
  room <- sign(room) * min(abs(room), model$outcomes$farthest)
  if (!is.null(others)) {
    others <- check_numbers(others, "others", call)
    paired <- length(others) %in% c(1, length(rest))
    check_that(others, paired, "one mean, or one per other arm", call = call)
    means[rest] <- others <- rep_len(others, length(rest))
    inside <- others >= design$range[[1]] & others <= design$range[[2]]
    check_each(
      others, inside & !is_good_arm(means, model_spec(model))[rest],
      "means within the range that are not good", "others", call
    )
  }
  c(model, list(means = means, good = compared[[1]], rest = rest, room = room))
}

gap_problem <- function(model, name, gap = 0) {
  means <- replace(model$means, model$good, model$means[[model$good]] + gap)
  problem <- model_problem(model, means = means)
  problem$names$design <- name
  problem
}

# Bisects a grid that falls from the largest possible gap in steps of 0.5%.
# Every step uses the same seed, and serves every n and both limits.
search_gaps <- function(model, name, n, power, method, job, call) {
  if (length(n) > 1 && looks_at_end(gap_problem(model, name))) {
    return(bind_tables(lapply_watched(n, function(size) {
      search_gaps(model, name, size, power, method, job, call)
    })))
  }
  gaps <- model$room / 1.005^(0:2047)
  start <- model$means[[model$good]]
  recall <- new_cache()
  # A bisection takes 12 steps, of which its limits and other sizes share some.
  progress <- local_progress(min(8 + 10 * length(n), length(gaps) / 2))
  tried <- 0
  curve_at <- function(step) {
    problem <- gap_problem(model, name, gaps[[step]])
    curve <- power_curve(problem, n, "the_good_arm", method, job, call)
    progress(tried <<- tried + 1)
    new_table(n = n, !!!curve)
  }
  smallest_by <- function(figure) {
    gaps[last_true(count = length(gaps), function(steps) {
      found <- numeric(length(n))
      for (step in unique(steps)) {
        own <- steps == step
        found[own] <- recall(step, curve_at(step))[[figure]][own]
      }
      found >= power
    })]
  }
  gap <- smallest_by("power")
  list(
    gap = abs(gap), lower = abs(smallest_by("upper")),
    upper = abs(smallest_by("lower")), mean = start + gap,
    power = power, method = recall(1, curve_at(1))$method
  )
}

describe_gap_model <- function(model, others) {
  rest <- length(model$rest)
  as_paragraphs(c(
    describe_model(model),
    if (!is.null(named_arms(model$design))) {
      sprintf("The good arm is %s.", describe(model$arms[[model$good]]))
    },
    if (rest > 0) {
      at <- join_words(format_number(others, 7))
      sprintf(
        "The other %s at %s.", if (rest == 1) "arm is" else "arms are",
        if (is.null(others)) "the threshold" else at
      )
    }
  ))
}
