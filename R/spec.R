# A design and its arms, resolved once. Planning, words, plots and the engine
# read the result, and ask its parts what they can do, never what they are
# called. A specification is derived, never stored, and never edited.

recall_spec <- new_cache(8)

# `arms` are the arms' names, any control included; by default, the fewest that
# the design can have. `joins` names those that take spare places, with the
# assignments made before each opens. The result holds:
#
# * `design`: the settings.
# * `rule`, `policy`, `endpoint`: their answers, which rule_defaults(),
#   policy_defaults() and resolve_endpoint() list.
# * `compared`: the number of arms that share delta, spare places included.
# * `joins`, and the spare places that they leave `vacant`.
# * `replaces`: whether a dropped participant's place is given again.
# * `control_cap`: the most places that any control needs, and `caps_control`:
#   whether the engine must see to that, as it must where arms can be paused.
# * `multipliers`, `errors`: each label's bar is the first over the second. They
#   and `log_bar` are named "good" and "bad".
# * `covariate_columns`: the slopes that the covariates need.
# * `arms`: see arm_table().
# * `boundaries`: those that a trial stores, if it is a trial's. It then also
#   has `overruled`: for each arm, the outcomes up to which futility is ignored.
specify <- function(design, arms = NULL, call = caller_env(), joins = NULL) {
  arms <- arms %||% fewest_arms(design)
  recall_spec(list(design, arms, joins), {
    check_arms_fit(design, arms, call)
    check_joins_fit(design, arms, joins, call)
    rule <- resolve_part(design$rule, "rule", design)
    vacant <- as.integer(design$spare_arms) - length(joins)
    compared <- sum(!is_control(design, arms)) + vacant
    spec <- c(list(
      design = design, rule = rule,
      policy = resolve_part(design$policy, "policy", design),
      endpoint = resolve_endpoint(design, rule), compared = compared,
      joins = joins, vacant = vacant, caps_control = FALSE,
      covariate_columns = length(design$covariates),
      replaces = drops_lost(design) && rule$decides && !has_control(design)
    ), label_bars(design, rule$sides, compared))
    spec$policy$check_arms(arms, call)
    rule$check_arms(spec, call)
    spec$arms <- arm_table(spec, arms)
    c(spec, list(control_cap = control_cap(spec)))
  })
}

fewest_arms <- function(design) {
  named <- setdiff(
    c(named_arms(design), names(design$policy$args[["ratio"]])), design$control
  )
  unnamed <- setdiff(default_arm_names(2), design$control)[[1]]
  c(design$control, if (length(named) > 0) named else unnamed)
}

specify_trial <- function(trial) {
  joins <- trial_joins(trial$arms, trial$changes)
  spec <- specify(trial$design, trial$arms, call = NULL, joins)
  spec$caps_control <- isTRUE(trial[["caps_control"]])
  spec$covariate_columns <- sum(covariate_widths(trial))
  c(spec, list(
    boundaries = trial$boundaries, overruled = overruled_sizes(trial)
  ))
}

# A rule or a policy is stored as its name and arguments. Its answers come from
# <family>_<name>_kind(), which need only give those that are not the default.
resolve_part <- function(part, family, design = NULL) {
  kind <- get0(paste(family, part$name, "kind", sep = "_"), topenv())
  answers <- switch(family,
    rule = rule_defaults(part),
    policy = policy_defaults(part)
  )
  own <- if (!is.null(kind)) kind(part$args, design)
  answers[names(own)] <- own
  c(unclass(part)[c("name", "args", "title")], answers)
}

# The numeric arguments of a policy or a rule.
numeric_args <- function(args) {
  c(numeric(), unlist(Filter(is.numeric, args)))
}

# Restarts give an arm more than one chance of a wrong label. Beside a target, a
# bad label answers for itself.
label_bars <- function(design, sides, compared) {
  chances <- max(sides, design$restart * (compared + 1) / 2) * compared
  multipliers <- c(good = chances, bad = if (has_target(design)) 1 else chances)
  errors <- c(
    good = design$delta,
    bad = if (has_target(design)) design$beta else design$delta
  )
  list(
    multipliers = multipliers, errors = errors,
    log_bar = log(multipliers) - log(errors)
  )
}

# A row per arm, with its `name` and whether it is the `control`. Arms that are
# asked the same have the same `setting`, counted from 1; a control's is 0.
# `threshold` and `target` are on the user's scale, and the nulls of the two
# tests on the engine's. `alpha` is the arm's share of delta, and `beta` the
# chance of a wrong bad label that it is allowed. `weight` is its share of the
# assignments, relative to the others', under a policy that fixes the split.
# `entry` is the number of assignments made before it opens.
arm_table <- function(spec, arms) {
  design <- spec$design
  control <- is_control(design, arms)
  nulls <- null_contrasts(design, arms)
  alpha <- design$delta / spec$compared
  asked <- lapply(list(
    threshold = by_arm(design$threshold, arms),
    target = by_arm(design$target %||% NA_real_, arms),
    null_good = nulls$good, null_bad = nulls$bad,
    alpha = rep(alpha, length(arms)),
    beta = rep(if (has_target(design)) design$beta else alpha, length(arms))
  ), replace, control, NA)
  weight <- spec$policy$weights(arms)
  setting <- setting_numbers(design, arms)
  # A rule that relabels aims by the arm's share of its blocks, too.
  if (spec$rule$relabels) {
    own <- !control
    setting[own] <- combine_codes(list(setting[own], weight[own]))
  }
  list2DF(c(
    list(name = arms, control = control, setting = setting),
    asked,
    list(
      cap = replace(by_arm(design$max_per_arm, arms), control, Inf),
      weight = weight,
      entry = c(unname(spec$joins), 0)[
        match(arms, names(spec$joins), nomatch = length(spec$joins) + 1)
      ]
    )
  ))
}

# Arms that run in step share the control's places, and any other may need its
# own. 0 if there is no control.
control_cap <- function(spec) {
  arms <- spec$arms
  own <- !arms$control
  if (all(own)) {
    return(0)
  }
  caps <- c(arms$cap[own], rep(arms$cap[own][[1]], spec$vacant))
  weights <- c(arms$weight[own], rep(1, spec$vacant))
  needs <- ceiling(caps * arms$weight[!own] / weights)
  in_step <- spec$policy$fixes_split &
    c(!arms$name[own] %in% names(spec$joins), logical(spec$vacant))
  max(needs[in_step], 0) + sum(needs[!in_step])
}

# One row of the table of arms, as a list.
spec_arm <- function(spec, position) {
  lapply(spec$arms, `[[`, position)
}

# The first arm of each distinct setting.
setting_arms <- function(spec) {
  settings <- spec$arms$setting
  lapply(match(seq_len(max(settings)), settings), spec_arm, spec = spec)
}

# For each distinct setting; NULL if the rule searches for none.
searched_boundaries <- function(spec, call = caller_env()) {
  if (is.null(spec$rule$search) || !is.null(spec[["boundaries"]])) {
    return(spec[["boundaries"]])
  }
  lapply(setting_arms(spec), function(arm) {
    spec$rule$search(arm) %||% fail_small_cap(spec, arm, call)
  })
}

fail_small_cap <- function(spec, arm, call) {
  smallest <- spec$rule$smallest_cap(arm, from = arm$cap + 1)
  fail("unreachable", c(
    paste0(
      "A {.arg max_per_arm} of {format_count(arm$cap)} is too small",
      if (max(spec$arms$setting) > 1) {
        " for {.val {spec$arms$name[spec$arms$setting == arm$setting]}}"
      }, "."
    ),
    x = "With {spec$compared} arm{?s}, no boundaries within it keep to both
      {.arg delta} and {.arg beta}.",
    i = if (is.na(smallest)) {
      "No cap up to {format_count(spec$rule$most_cap)} does. Move {.arg target}
      further from the threshold, or use {.fn rule_deadline}."
    } else {
      "The smallest that works is {format_count(smallest)}."
    }
  ), smallest = smallest, call = call)
}

recall_soundness <- new_cache(8)

# Whether the boundaries that a trial stores keep its design's errors.
are_sound_boundaries <- function(boundaries, design, arms, joins = NULL) {
  recall_soundness(list(boundaries, design, arms, joins), {
    spec <- specify(design, arms, call = NULL, joins)
    settings <- if (!is.null(spec$rule$search)) setting_arms(spec)
    typeof(boundaries) == typeof(settings) &&
      length(boundaries) == length(settings) &&
      all(unlist(Map(function(own, arm) {
        isTRUE(spec$rule$keeps_errors(own, arm))
      }, boundaries, settings)))
  })
}
