# A design and its arms, resolved once. Planning, words, plots and the engine
# read the result, and ask its parts for their answers, never for their names. A
# specification is derived, never stored, and never edited.

# The design's settings under their own names, with its `outcome`, `rule` and
# `policy` replaced by their answers. `design` is the design itself, from which
# to make another. `max_per_arm` is the rule's cap, whatever that counts.
resolve_design <- function(design) {
  spec <- c(unclass(design), list(design = design))
  spec["outcome"] <- list(design[["outcome"]] %||% implied_outcome(design))
  if (counts_events(design)) {
    spec$max_per_arm <- design$outcome$args$events %||% Inf
  }
  for (family in c("outcome", "policy", "rule")) {
    spec[[family]] <- resolve_part(spec[[family]], family, spec)
  }
  spec
}

recall_spec <- new_cache(8)

# `arms` are the arms' names, any control included; by default, the fewest that
# the design can have. `joins` names those that take spare places, with the
# assignments made before each opens. `values` are the outcomes at hand, if the
# words are to suit those. To resolve_design() this adds:
#
# * `compared`: the number of arms to be labelled, spare places included, and
#   `sharing`, the number that share delta.
# * `joins`, and the spare places that they leave `vacant`.
# * `control_cap`: the most places that any control needs.
# * `multipliers`, `errors`: each label's bar is the first over the second. They
#   and `log_bar` are named "good" and "bad".
# * `arms`: see arm_table().
# * `shown`: the answers of the outcome whose words are to be used.
# * What specify_trial() knows of a `trial`, or else its defaults.
specify <- function(design, arms = NULL, call = caller_env(), joins = NULL,
                    values = NULL, trial = list()) {
  arms <- arms %||% fewest_arms(design)
  spec <- recall_spec(list(design, arms, joins), {
    check_arms_fit(design, arms, call)
    check_joins_fit(design, arms, joins, call)
    spec <- resolve_design(design)
    vacant <- as.integer(spec$spare_arms) - length(joins)
    compared <- sum(!is_control(spec, arms)) + vacant
    sharing <- if (spec$error == "per_arm") 1 else compared
    spec <- c(spec, label_bars(spec, sharing), list(
      compared = compared, sharing = sharing, joins = joins, vacant = vacant,
      caps_control = FALSE, covariate_columns = length(spec$covariates)
    ))
    spec$policy$check_arms(arms, call)
    spec$rule$check_arms(spec, call)
    spec$arms <- arm_table(spec, arms)
    c(spec, list(control_cap = control_cap(spec)))
  })
  spec[names(trial)] <- trial
  # On other ranges, a few scores that happen to be extreme are not responses.
  spec$shown <- spec$outcome
  if (all(spec$range == 0:1)) {
    spec$shown <- narrow_outcome(spec, values)
  }
  spec
}

# The answers of the simplest kind that the `values` fit. NA stands for values
# that can't be listed, and NULL for those that a plan would assume.
narrow_outcome <- function(spec, values) {
  outcome <- spec$outcome
  own <- if (is.null(values)) outcome$planned_as else outcome$narrow(values)
  outcome[names(own)] <- own
  outcome
}

# Whether every outcome of the instance is at one end of the range.
has_binary_outcomes <- function(instance, spec) {
  !is.null(instance$values) && narrow_outcome(spec, instance$values)$binary
}

fewest_arms <- function(design) {
  named <- setdiff(
    c(named_arms(design), names(design$policy$args[["ratio"]])), design$control
  )
  unnamed <- setdiff(default_arm_names(2), design$control)[[1]]
  c(design$control, if (length(named) > 0) named else unnamed)
}

# An outcome, a rule or a policy is stored as its name and arguments. Its
# answers come from <family>_<name>_kind(), as an S3 method's would. That need
# only give those that are not the default, and the last of each name counts.
resolve_part <- function(part, family, spec = NULL) {
  kind <- get0(paste(family, part$name, "kind", sep = "_"), topenv())
  answers <- switch(family,
    outcome = outcome_defaults(part),
    rule = rule_defaults(part),
    policy = policy_defaults(part)
  )
  own <- if (!is.null(kind)) kind(part$args, spec)
  answers[names(own)] <- own
  c(unclass(part)[c("name", "args", "title")], answers)
}

# The numeric arguments of a policy or a rule.
numeric_args <- function(args) {
  c(numeric(), unlist(Filter(is.numeric, args)))
}

# Restarts give an arm more than one chance of a wrong label. Beside a target, a
# bad label answers for itself.
label_bars <- function(spec, sharing) {
  chances <- max(spec$rule$sides, spec$restart * (sharing + 1) / 2) * sharing
  multipliers <- c(good = chances, bad = if (has_target(spec)) 1 else chances)
  errors <- c(
    good = spec$delta,
    bad = if (has_target(spec)) spec$beta else spec$delta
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
  control <- is_control(spec, arms)
  nulls <- null_contrasts(spec, arms)
  alpha <- spec$delta / spec$sharing
  asked <- lapply(list(
    threshold = by_arm(spec$threshold, arms),
    target = by_arm(spec$target %||% NA_real_, arms),
    null_good = nulls$good, null_bad = nulls$bad,
    alpha = rep(alpha, length(arms)),
    beta = rep(if (has_target(spec)) spec$beta else alpha, length(arms))
  ), replace, control, NA)
  weight <- spec$policy$weights(arms)
  setting <- setting_numbers(spec, arms)
  if ("ratio" %in% spec$rule$aims_by) {
    own <- !control
    setting[own] <- combine_codes(list(setting[own], weight[own]))
  }
  list2DF(c(
    list(name = arms, control = control, setting = setting),
    asked,
    list(
      cap = replace(by_arm(spec$max_per_arm, arms), control, Inf),
      weight = weight,
      entry = c(unname(spec$joins), 0)[
        match(arms, names(spec$joins), nomatch = length(spec$joins) + 1)
      ]
    )
  ))
}

# The most that a rule may extend the caps to, as in src/look-schedule.c.
largest_caps <- function(spec, caps = spec$arms$cap) {
  floor(caps * spec$rule$extend + 1e-6)
}

# Arms that run in step share the control's places, and any other may need its
# own. 0 if there is no control.
control_cap <- function(spec, caps = largest_caps(spec),
                        fixes_split = spec$policy$fixes_split) {
  arms <- spec$arms
  own <- !arms$control
  if (all(own)) {
    return(0)
  }
  caps <- c(caps[own], rep(caps[own][[1]], spec$vacant))
  weights <- c(arms$weight[own], rep(1, spec$vacant))
  needs <- ceiling(caps * arms$weight[!own] / weights)
  in_step <- fixes_split &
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
  lapply_watched(setting_arms(spec), function(arm) {
    spec$rule$search(arm) %||% fail_small_cap(spec, arm, call)
  })
}

# Those that the arm at this position follows.
arm_boundaries <- function(spec, position, searched = spec[["boundaries"]]) {
  spec[["own_boundaries"]][[position]] %||%
    searched[[spec$arms$setting[[position]]]]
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

# Each arm's size, as a multiple of the first that is not a control.
arm_shares <- function(spec) {
  spec$arms$weight / spec$arms$weight[!spec$arms$control][[1]]
}

# The arms' caps, the spare places' and all that a control could then need.
total_places <- function(spec, caps = largest_caps(spec), ...) {
  own <- caps[!spec$arms$control]
  sum(own, rep(own[[1]], spec$vacant), control_cap(spec, caps, ...))
}

has_control <- function(design) {
  !is.null(design$control)
}

has_target <- function(design) {
  !is.null(design$target)
}

# Such a design is a trialist's, and has a trialist's words.
seeks_effect <- function(design) {
  has_target(design) && !identical(design$target, design$threshold)
}

drops_lost <- function(design) {
  design$lost == "drop"
}

is_bounded <- function(design) {
  all(is.finite(design$range))
}
