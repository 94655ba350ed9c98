# The family of rules that follow a group-sequential boundary at planned looks:
# the optimal rule against a control. src/look.h has the test.

relabel_most_cap <- 1e9
relabel_most_looks <- 200

# MOST_COVARIATES in src/adjustment.h.
most_covariate_columns <- 50

looks_answers <- function(args, spec) {
  binary <- spec$outcome$binary
  c(looks_shown(), list(
    engine = "relabel",
    parameters = relabel_parameters, engine_log = relabel_log,
    # With one arm, the first gives the pairs that any index policy would.
    default_policy = function() {
      if (is.null(spec$strata)) policy_uniform() else policy_blocks()
    },
    takes_counts = TRUE, needs_budget = TRUE, decides = TRUE,
    binding = is_binding(args), overrules = !is_binding(args),
    extend = args[["extend"]] %||% 1,
    make_periods = group_by_look, course = look_course,
    also_lost = NULL, most_weighted_rows = Inf,
    looks_at_end = TRUE, most_cap = relabel_most_cap,
    most_covariates = most_covariate_columns,
    fdr_obstacle = "Its looks are aimed at a boundary that stays put.",
    loss_obstacle = relabel_loss_obstacle(spec),
    totals_lack = if (!is.null(spec$sd)) {
      "no {.arg sd}, with which this rule takes outcomes for measurements"
    },
    other_outcomes = if (binary) {
      "For measurements, use {.fn outcome_continuous} or give an {.arg sd}."
    },
    check_design = check_relabel_design, check_arms = check_relabel_arms,
    check_values = function(values, why, call) {
      check_can_shift(values, spec, why, call)
    },
    check_live = function(spec, call) {
      what <- "A live trial must be able to lose an outcome."
      check_can_lose(spec, what, call)
    },
    check_trial = check_relabel_trial, check_overruling = check_looks_stand,
    review = function(trial, accept, call, before = NULL) {
      since <- if (is.null(before)) 0 else count_looks(before)
      review_looks(trial, accept, call, since)
      if (is.null(before) && is_closed(trial)) review_final(trial) else trial
    },
    must_not_see = looks_must_not_see,
    forecast_from = function(trial, call) as_last_looked_at(trial),
    close = function(trial) {
      caution_closing(trial)
      count_planned_looks(trial)
    },
    search = function(arm) relabel_table(arm, args, spec),
    smallest_cap = function(arm, from = 1) {
      relabel_smallest_cap(arm, args, spec, from)
    },
    keeps_errors = is_relabel_table,
    aims_by = c("ratio", if (binary) "baseline"),
    boundaries = looks_boundaries, evidence = looks_evidence,
    result = looks_result, looks = looks_history, bounds = relabel_limits,
    pulls = betting_pulls(), totals_beyond = 2000,
    planned_looks = function(arm) relabel_sizes(arm$cap, args),
    expected_sizes = function(arm) {
      relabel_plan(arm, relabel_table(arm, args, spec), args, spec)$mean_n
    },
    claim = looks_claim, fields = looks_fields,
    describe_between = describe_looks_claim,
    describe_beta = describe_looks_beta,
    describe_aim = describe_relabel_aim, describe_stops = describe_looks_stops,
    describe_table = describe_looks_table,
    describe_worst_case = function(spec) {
      "A lost outcome counts as the worst possible result in an arm, and as the
      best possible result in the control."
    },
    define_test = function(spec) c(define_relabel_test(spec), protocol_z(spec)),
    assumptions = relabel_assumptions
  ))
}

looks_boundaries <- function(spec, positions, n, means, call) {
  if (!is.null(n)) {
    fail("argument", c(
      "Against a control, the boundaries are those of the design's own looks.",
      i = "Leave out {.arg n}."
    ), call = call)
  }
  for_distinct(positions, function(distinct) {
    lapply(distinct, function(arm) arm_plan(spec, arm)$looks)
  })
}

# Futility tests nothing, so there is no evidence for bad.
looks_evidence <- function(trial, spec, state) {
  new_table(
    difference =
      as_difference(latest_looks(state)$effect, spec$arms$threshold, spec),
    log_e_good = state$arms$log_e_good, log_e_bad = NA_real_,
    p_good = relabel_p_values(trial, spec, state), p_bad = NA_real_
  )
}

# In the order of src/rule-relabel.c.
relabel_parameters <- function(spec, arm, side, boundaries) {
  span <- spec$outcome$unit$span
  c(
    arm$alpha, if (spec$outcome$binary) 1 else abs(span),
    sign(span) * arm$threshold, boundaries$sd,
    spec$correlation, arm$overruled %||% -1, spec$covariate_columns,
    spec$outcome$binary, spec$rule$extend, observes_scale(spec$rule$args),
    boundaries$drift, spec$rule$args$null_weight, spec$rule$binding,
    boundaries$log_price, boundaries$size,
    unlist(look_stops(spec$rule$args, length(boundaries$size)), FALSE, FALSE)
  )
}

observes_scale <- function(args) {
  !is.null(args[["scale"]])
}

# What it refuses --------------------------------------------------------------

# The worst case needs a worst value, and slopes must not be fitted to outcomes
# whose value was set by their arm.
relabel_loss_obstacle <- function(spec) {
  if (!is_bounded(spec)) {
    "With an infinite {.arg range}, the optimal rule has no worst case for a
    lost outcome."
  } else if (!is.null(spec$covariates)) {
    "With {.arg covariates}, the optimal rule can't count a lost outcome as the
    worst case."
  }
}

check_can_lose <- function(spec, what, call) {
  if (!drops_lost(spec) && !is.null(spec$rule$loss_obstacle)) {
    fail("guarantee", c(
      what,
      x = spec$rule$loss_obstacle,
      i = "Declare {.code lost = \"drop\"} in the design."
    ), call = call)
  }
}

# Outcomes that take only these `values` may be rates, even with an `sd`. `why`
# says where the values come from.
check_can_shift <- function(values, spec, why, call) {
  binary <- all(values %in% 0:1) || all(values %in% spec$range)
  if (length(values) > 0 && binary && any(spec$threshold != 0)) {
    fail("guarantee", c(
      "For rates against a control, the optimal rule needs a {.arg threshold}
      of 0.",
      x = "It tests a margin by shifting the outcomes, and binary ones can't be
        shifted.",
      i = why,
      i = "For a margin on rates, use {.code outcome = outcome_estimate()} with
        a {.arg baseline}, which needs large samples. {.fn rule_deadline} is
        exact, and needs a larger cap."
    ), call = call)
  }
}

check_relabel_design <- function(spec, call) {
  if (!spec$outcome$binary && is.null(spec$sd)) {
    fail("argument", c(
      "Against a control, the optimal rule needs a guess of the outcome's
      {.arg sd}.",
      i = "Give one to the outcome or, for rates, use {.fn outcome_binary}."
    ), call = call)
  }
  if (spec$outcome$binary) {
    why <- "If the outcomes are measurements, give their {.arg sd}."
    check_can_shift(spec$range, spec, why, call)
  }
  if (spec$dropout > 0) {
    check_can_lose(spec, "This design expects {.arg dropout}.", call)
  }
  reached <- spec$baseline + spec$target
  if (any(reached < spec$range[[1]] | reached > spec$range[[2]])) {
    fail("argument", c(
      "{.arg baseline} plus {.arg target} must lie within {.arg range}.",
      i = "The target is a difference from the control.",
      i = if (all(spec$range == 0:1)) "Rates are fractions: 4% is 0.04."
    ), call = call)
  }
  check_look_count(spec, call)
}

check_look_count <- function(spec, call) {
  caps <- spec$max_per_arm[is.finite(spec$max_per_arm)]
  counts <- vapply(caps, count_relabel_looks, 0, spec$rule$args)
  if (any(counts > relabel_most_looks)) {
    fail("limit", c(
      "Against a control the optimal rule takes at most {relabel_most_looks}
      looks, not {format_count(max(counts))}.",
      i = "More than about 25 save almost nothing."
    ), call = call)
  }
}

# With one arm beside the control, every policy gives pairs.
check_relabel_arms <- function(spec, call) {
  steady <- isFALSE(spec$policy$adapts) && spec$policy$fixes_split
  if (spec$compared > 1 && !steady) {
    fail("guarantee", c(
      "Against a control, the optimal rule can't be used with the
      {spec$policy$title} policy.",
      x = "Its guarantee needs an allocation that changes only at its looks.",
      i = "Use {.code policy = policy_blocks()}, or {.fn rule_deadline}."
    ), call = call)
  }
}
