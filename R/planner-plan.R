# A plan: a form, its study and steps, and the means to work them out.

# A plan has `steps` unless a field of its form has one of the `problems`.
# `edits` are the scenarios as typed, slow work waits until it is `asked` for,
# and `recall` keeps the values of steps from one plan to the next.
form_plan <- function(form, given = NULL, edits = NULL, asked = FALSE,
                      recall = new_cache()) {
  plan <- c(read_form(form), list(asked = asked, recall = recall))
  if (length(plan$problems) > 0) {
    return(plan)
  }
  complete <- or_error(complete_plan(plan, given))
  if (rlang::is_error(complete)) {
    plan$problems[[problem_field(complete, form) %||% "rule"]] <- complete
    return(plan)
  }
  plan <- complete
  edited <- identical(edits$shape, scenario_shape(plan$study))
  plan$rows <- if (edited) edits$rows else usual_scenarios(plan$study)
  scenarios <- or_error(read_scenarios(plan$rows, plan$study))
  if (rlang::is_error(scenarios)) {
    plan$problems$scenarios <- scenarios
  } else {
    plan$scenarios <- scenarios
    plan$steps <- c(plan$steps, scenario_steps(plan$study, scenarios))
  }
  plan
}

complete_plan <- function(plan, given) {
  # The given design's settings that the form has no field for still apply.
  asked <- c("range", "beta", "max_per_arm", "max_n", "totals")
  unasked <- setdiff(names(given), c(asked, names(all_questions())))
  changed <- function(name) !identical(given[[name]], gai_design(0.5)[[name]])
  kept <- unclass(given)[Filter(changed, unasked)]
  study <- c(plan$study, margin = kept$margin)
  check_study(study)

  # The fixed design's size decides which rule suits, and how many runs.
  study$size <- if (is.null(study$target)) {
    study$max_n
  } else {
    plain <- plan
    plain$study[c("strata", "covariates", "correlation", "review")] <-
      list(NULL, NULL, NULL, "each")
    single_stage_size(eval(design_call(plain, NULL), topenv()), study$arms)
  }
  size <- max(0, study$size, study$max_per_arm)
  study$large <- size > planner_limits$large
  study$runs <- study$runs %||% if (size > planner_limits$small) 1000 else 4000
  plan$study <- study
  plan$kept <- kept
  plan <- choose_parts(plan, given)
  plan$steps <- study_steps(plan)
  eval(plan$steps$draft %||% plan$steps$design, topenv())
  plan
}

# Combinations that the package accepts, but that would not mean what was asked.
check_study <- function(study) {
  if (study$review == "daily" && is.null(study$daily)) {
    fail_field("daily", "{.arg daily} needs a number.")
  }
  if (is.null(c(study$target, study$max_per_arm, study$max_n, study$margin))) {
    fail_field("target", "Give {.arg target} to find a sample size, or else set
      {.arg max_n}.")
  }
  means <- c(scenario_means(study, TRUE), scenario_means(study, FALSE))
  range <- outcome_range(study)
  room <- (means - range[[1]]) * (range[[2]] - means)
  if (!is.null(study$control) && any(room < 0)) {
    fail_field("baseline", "{.arg baseline} plus each difference must be a
      possible outcome.")
  }
  if (study$outcome == "score" && any(study$sd^2 >= room)) {
    fail_field("sd", "{.arg sd} is too large for scores with these means and
      limits.")
  }
}

# Problems ---------------------------------------------------------------------

or_error <- function(code) {
  tryCatch(code, error = identity)
}

fail_field <- function(argument, message, env = caller_env()) {
  fail("argument", message, argument = argument, call = NULL, env = env)
}

error_text <- function(error) {
  text <- paste(c(rlang::cnd_header(error), error[["body"]]), collapse = " ")
  gsub("\\s+", " ", cli::ansi_strip(text))
}

# The field that an error concerns, if any: that of the first argument it names.
problem_field <- function(error, form) {
  asked <- asked_questions(form)
  text <- error_text(error)
  quoted <- regmatches(text, gregexpr("`[a-z_]+`", text))[[1]]
  named <- c(
    error[["argument"]], if (inherits(error, "goodarm_error_guarantee")) "rule",
    gsub("`", "", quoted)
  )
  asked[intersect(named, names(asked))][1][[1]]$id
}

# An error's message, with the form's labels in place of arguments.
problem_text <- function(error, form) {
  text <- gsub("`beta`", "the type II error", error_text(error), fixed = TRUE)
  labels <- lapply(asked_questions(form), field_label, form)
  for (name in names(labels)) {
    label <- sprintf("`%s`", labels[[name]])
    text <- gsub(sprintf("`%s`", name), label, text, fixed = TRUE)
  }
  gsub("`([A-Z][^`]+)`", "\u201c\\1\u201d", text)
}

# Scenarios: as typed, each is a row of its name and each arm's true mean ------

usual_scenarios <- function(study) {
  count <- length(tested_arms(study))
  row <- function(name, working) {
    c(name, typed_means(scenario_means(study, seq_len(working)), study))
  }
  Filter(length, list(
    row("None works", 0),
    if (!is.null(study$target) && count > 1) row("One works", 1),
    if (!is.null(study$target)) row("All work", count)
  ))
}

# Edited scenarios last for as long as their columns mean the same.
scenario_shape <- function(study) {
  list(study$outcome, study$compare, length(study$arms))
}

typed_means <- function(means, study) {
  as_text(as_typed(100^(study$outcome == "binary") * means))
}

tested_arms <- function(study) {
  setdiff(study$arms, study$control)
}

# The arms that `work` are at the target, and the others at the threshold, or
# the far side of any margin.
scenario_means <- function(study, work) {
  better <- if (study$direction == "higher") 1 else -1
  null <- study$threshold - better * study$margin %||% 0
  values <- rep(null, length(tested_arms(study)))
  values[work] <- study$target %||% null
  as_typed(c(study$baseline, values + study$baseline %||% 0))
}

read_scenarios <- function(rows, study) {
  names <- vapply(rows, function(row) read_typed_name(row[[1]], "Scenario"), "")
  if (anyDuplicated(names) > 0) {
    fail("argument", "Two scenarios are called
      {.val {names[[anyDuplicated(names)]]}}.")
  }
  means <- Map(function(row, name) {
    unlist(Map(function(text, arm) {
      read_inside(
        text, outcome_range(study), study$outcome == "binary",
        closed = TRUE, arg = sprintf("Arm %s in %s", arm, name)
      )
    }, row[-1], study$arms), use.names = FALSE)
  }, rows, names)
  stats::setNames(means, names)
}

# Working the steps out --------------------------------------------------------

# A step's value (NULL if the plan has no such step), or its error raised again.
# Neither is worked out twice.
step_value <- function(plan, name) {
  call <- plan$steps[[name]]
  needed <- rlang::set_names(intersect(all.vars(call), names(plan$steps)))
  used <- lapply(needed, step_value, plan = plan)
  value <- plan$recall(list(call, used), {
    check_quick(plan, call, used)
    or_error(work_out(call, used, step_activities[name]))
  })
  if (rlang::is_error(value)) stop(value) else value
}

# Slow work waits to be asked for, so that a half-filled form does not hold up
# the page.
check_quick <- function(plan, call, used) {
  if (is.null(as.list(call)$runs)) {
    return()
  }
  budget <- rlang::is_call(call, "gai_budget")
  design <- used$draft %||% step_value(plan, "design")
  each <- planned_seconds(design, plan$study$arms, budget = budget)
  if (budget && has_overrun(design)) {
    # Four simulations of the whole study, whose arms share the runs.
    design[c("max_per_arm", "max_n")] <- list(plan$study$size, Inf)
    whole <- planned_seconds(design, plan$study$arms)
    each <- each + 4 * whole / length(tested_arms(plan$study))
  }
  seconds <- each * call$runs * max(1, length(used$scenarios))
  # A study with no end is refused by the step itself, which says why.
  if (is.finite(seconds) && seconds > planner_limits$accepted) {
    fail_too_long()
  }
  if (is.finite(seconds) && seconds > planner_limits$unasked && !plan$asked) {
    fail("limit", "This takes about {signif(seconds, 1)} seconds for so large a
      study.", waits = TRUE, call = NULL)
  }
}

step_activities <- c(
  smallest = "Finding the sample size", budget = "Comparing the sample sizes",
  if_none_works = "Finding the type I error", if_all_work = "Finding the power",
  if_one_works = "Finding the power", by_trial = "Working out the scenarios",
  by_arm = "Working out each arm", protocol = "Writing the protocol"
)

work_out <- function(call, used, activity) {
  if (!is.na(activity) && shiny::isRunning()) {
    progress <- shiny::Progress$new()
    on.exit(progress$close())
    progress$set(message = unname(activity))
  }
  within_time(planner_limits$stopped, withCallingHandlers(
    eval(call, c(used, setNames = stats::setNames), topenv()),
    # These are reported beside their fields.
    goodarm_warning_unreachable = rlang::cnd_muffle,
    goodarm_warning_scale = rlang::cnd_muffle
  ))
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
  fail("limit", "This would take too long to work out here. Download the R
    script and run that instead.", call = NULL)
}

# The figures that head the page.
plan_headline <- function(plan) {
  cap <- step_value(plan, "design")$max_per_arm
  none <- step_value(plan, "if_none_works")
  all <- step_value(plan, "if_all_work")
  tested <- all$arm %in% tested_arms(plan$study)
  one <- step_value(plan, "if_one_works")
  # A study that stops at enough good arms leaves the others unfinished.
  each <- any(tested) && !stops_at_enough(plan$study)
  list(
    cap = cap, smallest_cap = step_value(plan, "smallest")$max_per_arm[1],
    largest = none$largest_n, n_none = none$expected_n,
    n_all = if (!is.null(all)) sum(all$expected_n),
    type_1 = none$wrong_good, type_1_se = none$wrong_good_se,
    power = if (each) mean(all$good[tested]),
    power_se = max(0, all$good_se[tested]), power_one = one$good[tested][1]
  )
}
