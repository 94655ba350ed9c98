# Scenarios. As typed, each is a row of its name and each arm's true mean. For a
# time to event it has the control's median, and then the hazard ratios.

usual_scenarios <- function(study) {
  count <- length(tested_arms(study))
  aimed <- seeks_target(study)
  working <- c(
    "None works" = 0, "One works" = if (aimed && count > 1) 1,
    "All work" = if (aimed && !stops_at_enough(study)) count
  )
  Map(function(name, working) {
    c(name, typed_means(scenario_means(study, seq_len(working)), study))
  }, names(working), working)
}

# A cell of a usual scenario that was not edited is kept as this mark, so that
# it follows the design.
as_usual <- "="

# The `edits` that keep typed `rows` for as long as their columns mean the same.
scenario_edits <- function(rows, study, usual = usual_scenarios(study)) {
  list(shape = scenario_shape(study), rows = lapply(rows, function(row) {
    same <- which(row == usual[[row[[1]]]])
    replace(row, same[same > 1], as_usual)
  }))
}

scenario_shape <- function(study) {
  list(study$outcome, is.null(study$control), length(study$arms))
}

edited_rows <- function(study, edits) {
  if (identical(edits$shape, scenario_shape(study))) edits$rows
}

# A usual scenario that the design no longer has goes too.
scenario_rows <- function(study, edits) {
  usual <- usual_scenarios(study)
  rows <- lapply(edited_rows(study, edits), function(row) {
    follows <- which(row == as_usual)
    own <- usual[[row[[1]]]]
    gone <- length(follows) > 0 && row[[1]] %in% c("One works", "All work")
    if (!is.null(own)) replace(row, follows, own[follows]) else if (!gone) row
  })
  rows <- Filter(length, rows)
  unname(if (length(rows) > 0) rows else usual)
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
  null <- study$threshold - better_sign(study) * study$margin %||% 0
  values <- rep(null, length(tested_arms(study)))
  values[work] <- study$target %||% null
  as_typed(c(study$median, study$baseline, values + study$baseline %||% 0))
}

read_scenarios <- function(rows, study) {
  if (length(rows) > planner_limits$scenarios ||
    any(lengths(rows) != length(study$arms) + 1)) {
    fail("argument", "These scenarios do not fit the arms. Reset them.")
  }
  names <- vapply(rows, function(row) read_typed_name(row[[1]], "Scenario"), "")
  if (anyDuplicated(names) > 0) {
    fail("argument", "Two scenarios are called
      {.val {names[[anyDuplicated(names)]]}}.")
  }
  timed <- study$outcome == "time"
  means <- Map(function(row, name) {
    unlist(Map(function(text, arm) {
      read_inside(
        text, if (timed) c(0, Inf) else outcome_range(study),
        study$outcome == "binary",
        closed = !timed, arg = sprintf("Arm %s in %s", arm, name)
      )
    }, row[-1], study$arms), use.names = FALSE)
  }, rows, names)
  stats::setNames(means, names)
}

scenario_steps <- function(study, scenarios) {
  each <- lapply(unname(scenarios), instance_call, study)
  list(
    scenarios = call_of("setNames", call_of("list", !!!each), names(scenarios)),
    by_trial = operating_call(study, quote(scenarios), "trial"),
    by_arm = operating_call(study, quote(scenarios))
  )
}

# Each name is a string in the call, since a symbol can't hold every name.
instance_call <- function(means, study) {
  named <- function(means) call_of("setNames", means, quote(arms))
  if (is_rescaled(study)) {
    width <- study$highest - study$lowest
    return(call_of(
      "instance_beta", named(as_typed((means - study$lowest) / width)),
      sd = as_typed(study$sd / width)
    ))
  }
  switch(study$outcome,
    binary = call_of("instance_bernoulli", named(means)),
    time = call_of(
      "instance_survival", named(call("/", means[[1]], c(1, means[-1])))
    ),
    call_of("instance_normal", named(means), sd = study$sd)
  )
}

# Scores are simulated on a scale of 0 to 1, where instance_beta() lies.
is_rescaled <- function(study) {
  study$outcome == "score" && study$test == "exact"
}

operating_call <- function(study, instance, by = NULL) {
  call_of(
    "gai_operating", if (is_rescaled(study)) quote(rescaled) else quote(design),
    instance,
    by = by, runs = study$runs, seed = study$seed
  )
}
