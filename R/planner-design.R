# A study's design, as a call.

# A study, or a design, that stops at one good arm loses power when it takes a
# useless one first. That is about half of the times that it would take one.
early_loss <- function(x) {
  alone <- length(tested_arms(x)) == 1
  if (identical(x$n_good, 1) && seeks_target(x) && !alone) x$delta / 2 else 0
}

design_call <- function(plan, cap) {
  study <- plan$study
  own <- study$outcome == "time" || study$test == "large"
  beta <- as_typed(1 - study$power - early_loss(study))
  settings <- utils::modifyList(answers_for("design", plan), list(
    max_per_arm = cap, direction = if (study$direction == "lower") "lower",
    range = if (study$outcome != "binary" && !own) outcome_range(study),
    sd = if (!own) study$sd,
    outcome = if (own) outcome_call(study, study$events %||% any_cap),
    beta = if (!is.null(study$target)) beta, batch = study$batch,
    totals = if (reads_totals(plan)) TRUE, strata = study$strata,
    time_unit = if (!is.null(study$accrual)) study$time_unit,
    lost = if (leaves_out_lost(study)) "drop" else setdiff(study$lost, "auto"),
    for_arms = if (is_sequential(plan)) quote(arms)
  ))
  settings <- c(study["threshold"], Filter(length, settings), plan$kept)
  usual <- as.list(formals(gai_design))
  usual$delta <- NULL
  call_of(
    "gai_design", !!!unlike(settings[!duplicated(names(settings))], usual),
    rule = plan$rule$call, policy = plan$policy$call
  )
}

unlike <- function(settings, usual) {
  same <- Map(identical, settings, usual[names(settings)])
  settings[!as.logical(same)]
}

outcome_call <- function(study, events = NULL) {
  if (study$test == "large") {
    return(call_of("outcome_estimate", sd = study$sd))
  }
  switch(study$outcome,
    binary = call_of("outcome_binary"),
    measurement = call_of("outcome_continuous", sd = study$sd),
    score = call_of("outcome_bounded", outcome_range(study), sd = study$sd),
    time = call_of("outcome_survival", median = study$median, events = events)
  )
}

# The same design in a trialist's terms, less what goes without saying there.
sequential_call <- function(plan) {
  design <- as.list(design_call(plan, NULL))[-1]
  rule <- as.list(design$rule)[-1]
  blocks <- rlang::is_call(design$policy, "policy_blocks")
  others <- c(design, rule, if (blocks) as.list(design$policy)[-1])
  usual <- c(list(lost = "drop"), if (!is.null(design$control)) {
    list(scale = "observed", repeats = 2:4)
  })
  others[c(
    "threshold", "target", "control", "delta", "beta", "direction", "range",
    "sd", "outcome", "for_arms", "rule", "looks", "cohort", "binding",
    if (blocks) "policy"
  )] <- NULL
  call_of(
    "gai_group_sequential", outcome_call(plan$study),
    threshold = design$threshold, target = design$target, arms = quote(arms),
    control = design$control, alpha = design$delta,
    power = as_typed(1 - design$beta %||% formals(gai_design)$beta),
    looks = rule$looks, binding = rule$binding %||% TRUE,
    !!!unlike(others, usual)
  )
}

# The design for the same scores on a scale of 0 to 1.
rescaled_call <- function(plan) {
  call <- design_call(plan, quote(design$max_per_arm))
  range <- call$range %||% c(0, 1)
  origin <- if (is.null(call$control)) range[[1]] else 0
  origins <- c(
    threshold = origin, target = origin, baseline = range[[1]], sd = 0,
    margin = 0
  )
  for (name in intersect(names(origins), names(call))) {
    call[[name]] <- as_typed((call[[name]] - origins[[name]]) / diff(range))
  }
  if (is.null(call$rule$effect)) {
    call$rule <- quote(design$rule)
  } else {
    call$rule$effect <- as_typed(call$rule$effect / diff(range))
  }
  call[names(call) != "range"]
}

# Daily rates are planned as totals, unless something asked for needs rows, or
# the study is small enough for boundaries on its counts.
reads_totals <- function(plan) {
  study <- plan$study
  study$review == "daily" && all(
    study$outcome == "binary", study$large || !is.null(study$control),
    sum(study$delay, study$follow_up) == 0, study$test == "exact",
    is.null(c(study$covariates, study$strata)),
    resolve_part(eval(plan$policy$call, topenv()), "policy")$fixes_split
  )
}

# Against a control, the worst case would cost most of the power.
leaves_out_lost <- function(study) {
  if (study$lost != "auto") {
    return(study$lost == "drop")
  }
  isTRUE(study$dropout > 0) || !is.null(study$control) || study$test == "large"
}
