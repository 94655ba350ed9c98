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
  plan$rows <- scenario_rows(plan$study, edits)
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
  kept <- if (!is.null(given)) kept_settings(given)
  study <- c(plan$study, margin = kept$margin)
  check_study(study)

  # The fixed design's size decides which rule suits, and how many runs.
  study$size <- if (study$outcome == "time") {
    planner_limits$large
  } else if (!seeks_target(study)) {
    study$max_n
  } else {
    plain <- plan
    extras <- c("strata", "sites", "covariates", "correlation", "batch")
    plain$study[extras] <- NULL
    plain$study[c("review", "test")] <- list("each", "exact")
    single_stage_size(eval(design_call(plain, NULL), topenv()), study$arms)
  }
  size <- max(0, study$size, study$max_per_arm)
  study$large <- size > planner_limits$large
  slow <- size > planner_limits$small || !is.null(study$covariates)
  study$runs <- study$runs %||% if (slow) 1000 else 2000
  plan$study <- study
  plan$kept <- kept
  plan <- choose_parts(plan, given)
  plan$steps <- study_steps(plan)
  plan
}

# A target at the threshold asks only whether any arm is good.
seeks_target <- function(study) {
  isTRUE(study$target != study$threshold)
}

# Whether a study, or its form, can have planned looks or cohorts.
offers_looks <- function(x) {
  historical <- identical(x$compare, "historical")
  x$test == "large" || switch(x$outcome,
    time = TRUE, binary = historical || x$aim == "superiority", !historical
  )
}

# Combinations that would not mean what was asked, or that the package would
# refuse in words that do not fit the form.
check_study <- function(study) {
  timed <- study$outcome == "time"
  refuse <- function(applies, argument, message) {
    if (applies) fail_field(argument, message, caller_env())
  }
  looks <- study$review %in% c("looks", "cohort")
  refuse(
    looks && !offers_looks(study), "test",
    "For this study only the large-sample {.arg test} has planned looks or
    cohorts. Choose that, or change {.arg review}."
  )
  refuse(
    looks && is.null(study$target), "target",
    "Planned looks and cohorts need {.arg target}."
  )
  refuse(
    !seeks_target(study) && !looks &&
      is.null(c(study$max_per_arm, study$max_n, study$margin)), "target",
    "To find a sample size, give a {.arg target} beyond the threshold. Or else
    set {.arg max_n}."
  )
  refuse(
    !is.null(study$aim) && aim_of(study, timed) != study$aim, "threshold",
    "{.arg threshold} asks for {sub('minimum', 'a minimum benefit',
    aim_of(study, timed))}. Change it, or {.arg aim}."
  )
  refuse(
    isTRUE((study$target - study$threshold) * better_sign(study) < 0), "target",
    "{.arg target} must be {good_side(study)}
    {typed_means(study$threshold, study)}. Change it, or {.arg direction}."
  )
  refuse(
    study$power + early_loss(study) >= 1, "power",
    "A useless arm may end the study first, so this {.arg power} needs a smaller
    {.arg delta}."
  )
  if (timed) {
    refuse(is.null(study$accrual), "accrual", "{.arg accrual} needs a number.")
    refuse(
      is.null(study$events) && !is.null(study$max_per_arm), "events",
      "With a {.arg max_per_arm}, give {.arg events} too."
    )
    refuse(
      sum(study$follow_up, study$max_per_arm) == 0, "follow_up",
      "{.arg follow_up} needs a number above 0."
    )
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
  gsub("`alpha`", "`delta`", gsub("\\s+", " ", cli::ansi_strip(text)))
}

# The field that an error concerns, if any: that of the first argument it names.
problem_field <- function(error, form) {
  asked <- asked_questions(form)
  text <- error_text(error)
  quoted <- regmatches(text, gregexpr("`[a-z_]+`", text))[[1]]
  chosen <- c("policy", "rule")[c(form$policy, form$rule) != "auto"]
  named <- c(
    error[["argument"]], if (inherits(error, "goodarm_error_guarantee")) chosen,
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
  design <- used$draft %||% step_value(plan, "design")
  budget <- rlang::is_call(call, "gai_budget") && !counts_events(design)
  each <- planned_seconds(design, plan$study$arms, budget = budget)
  if (budget && has_overrun(design)) {
    # Four simulations of the whole study, whose arms share the runs.
    design[c("max_per_arm", "max_n")] <- list(plan$study$size, Inf)
    whole <- planned_seconds(design, plan$study$arms)
    each <- each + 4 * whole / length(tested_arms(plan$study))
  }
  several <- !budget && !rlang::is_call(call, "gai_operating")
  cases <- if (several) 3 else max(1, length(used$scenarios))
  seconds <- each * call$runs * cases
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
  smallest = "Finding the sample size", design = "Finding the sample size",
  protocol = "Finding the power", budget = "Comparing the sample sizes",
  if_none_works = "Finding the expected size",
  by_trial = "Working out the scenarios", by_arm = "Working out each arm"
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

# The figures that head the page, which are those of the protocol.
plan_headline <- function(plan) {
  study <- plan$study
  spec <- specify(step_value(plan, "design"), study$arms)
  figures <- attr(step_value(plan, "protocol"), "operating") %||%
    c(step_value(plan, "if_none_works"), working = "none")
  # A study that stops at enough good arms leaves the others unfinished.
  shown <- c(
    "none", if (!stops_at_enough(study)) "all",
    if (stops_at_enough(study) || !is.null(study$max_n)) "one"
  )
  figure <- function(name, working = shown) {
    rows <- figures$working %in% intersect(working, shown)
    if (any(rows)) figures[[name]][rows]
  }
  most <- largest_study(spec)
  list(
    spec = spec, largest = most$enrolled %||% Inf, longest = most$time,
    n_none = figure("expected_n", "none"), n_all = figure("expected_n", "all"),
    n_one = if (stops_at_enough(study)) figure("expected_n", "one"),
    type_1 = spec$delta, power_all = figure("power", "all"),
    power_one = figure("power", "one"),
    power_se = max(0, figure("power_se"), na.rm = TRUE),
    working = figure("working"), durations = figure("expected_duration"),
    interact = "one" %in% figures$working
  )
}
