# A plan: a study, its steps, and the means to work them out.

# `rows` are the scenarios as typed, or NULL for the usual ones. A plan that has
# `problems` has no steps.
form_plan <- function(form, given = NULL, rows = NULL) {
  study <- read_study(form)
  study$margin <- kept_settings(given)$margin
  plan <- list(study = study, given = given, problems = study$problems)
  if (length(plan$problems) > 0) {
    return(plan)
  }
  steps <- or_problem(form = form, {
    check_study(study, given)
    steps <- study_steps(study, given)
    eval(steps$draft %||% steps$design, topenv())
    steps
  })
  if (is_form_problem(steps)) {
    plan$problems[[steps$field %||% "rule"]] <- steps
    return(plan)
  }
  plan$rows <- rows %||% usual_scenarios(study)
  plan$scenarios <- or_problem(read_scenarios(plan$rows, study), form)
  plan$steps <- c(steps, if (!is_form_problem(plan$scenarios)) {
    scenario_steps(study, given, plan$scenarios)
  })
  plan
}

or_problem <- function(code, form) {
  tryCatch(code, error = function(error) {
    form_problem(error, form, error[["field"]])
  })
}

# A function that gives the value of a plan's step, or a form problem. It keeps
# its answers, and calls `announce()` around the work for any new one.
step_worker <- function(announce = function(name, work) work) {
  known <- list()
  value_of <- function(plan, name) {
    call <- plan$steps[[name]]
    key <- rlang::hash(deparse1(expand_step(call, plan$steps)))
    if (is.null(known[[key]])) {
      used <- rlang::set_names(steps_named(call, plan$steps))
      used <- lapply(used, value_of, plan = plan)
      obstacle <- Find(is_form_problem, used) %||% work_obstacle(plan, name)
      if (!is.null(obstacle)) {
        return(obstacle)
      }
      known <<- utils::tail(known, 200)
      known[[key]] <<- announce(name, work_out(plan, name, used))
    }
    known[[key]]
  }
  value_of
}

# Slow work waits until the plan is `patient`, so that a half-filled form does
# not hold up the page.
work_obstacle <- function(plan, name) {
  seconds <- step_seconds(name, plan$study, plan$given, length(plan$rows))
  if (seconds > planner_limits$accepted) {
    or_problem(fail_too_long(), plan$study$form)
  } else if (seconds > planner_limits$unasked && !isTRUE(plan$patient)) {
    new_form_problem(waits = TRUE, sprintf(
      "%s takes about %s seconds for a study this large.",
      step_activities[[name]], signif(seconds, 1)
    ))
  }
}

step_activities <- c(
  budget = "Finding the sample size per arm",
  if_none_works = "Finding the type I error", if_all_work = "Finding the power",
  if_one_works = "Finding the power", next_caps = "Trying larger caps",
  by_trial = "Working out the scenarios", by_arm = "Working out each arm",
  protocol = "Writing the protocol"
)

work_out <- function(plan, name, used) {
  or_problem(form = plan$study$form, {
    within_time(planner_limits$stopped, withCallingHandlers(
      eval(plan$steps[[name]], c(used, setNames = stats::setNames), topenv()),
      # These are reported beside their fields.
      goodarm_warning_unreachable = rlang::cnd_muffle,
      goodarm_warning_scale = rlang::cnd_muffle
    ))
  })
}

within_time <- function(seconds, code) {
  started <- proc.time()[["elapsed"]]
  setTimeLimit(elapsed = seconds, transient = TRUE)
  on.exit(setTimeLimit())
  tryCatch(code, error = function(error) {
    # R's own error has no class, and its words depend on the language.
    late <- proc.time()[["elapsed"]] - started >= 0.99 * seconds
    if (late) fail_too_long() else stop(error)
  })
}

fail_too_long <- function() {
  fail("limit", c(
    "This would take too long to work out here.",
    i = "Download the R script and run that instead."
  ), call = NULL)
}

# The figures that head the page, or a form problem.
plan_headline <- function(plan, value_of) {
  needed <- c("design", "if_none_works", "if_all_work", "if_one_works")
  values <- list()
  for (name in intersect(needed, names(plan$steps))) {
    values[[name]] <- value_of(plan, name)
    if (is_form_problem(values[[name]])) {
      return(values[[name]])
    }
  }
  none <- values$if_none_works
  all <- values$if_all_work
  tested <- all$arm %in% tested_arms(plan$study)
  list(
    cap = values$design$max_per_arm, largest = none$largest_n,
    n_none = none$expected_n, n_all = if (!is.null(all)) sum(all$expected_n),
    type_1 = none$wrong_good, type_1_se = none$wrong_good_se,
    power = if (any(tested)) mean(all$good[tested]),
    power_se = max(0, all$good_se[tested]),
    power_one = values$if_one_works$good[tested][1],
    smallest_cap = if (!is.null(plan$steps$draft)) {
      value_of(plan, "budget")$max_per_arm[[1]]
    },
    next_caps = if (!is.null(plan$steps$next_caps)) value_of(plan, "next_caps")
  )
}
