# On their way out: use the specification instead.

# The bar for good is this over delta. `arms` counts them all, any control too.
bar_multiplier <- function(design, arms) {
  arms <- arms - has_control(design)
  chances <- (design$rule$args$sides %||% 1) * arms
  if (design$restart) max(chances, arms * (arms + 1) / 2) else chances
}

# Each label's bar is its multiplier over its error.
bar_parts <- function(design, arms) {
  multiplier <- bar_multiplier(design, arms)
  if (has_target(design)) {
    list(multipliers = c(multiplier, 1), errors = c(design$delta, design$beta))
  } else {
    list(multipliers = rep(multiplier, 2), errors = rep(design$delta, 2))
  }
}

log_bar <- function(design, arms, side = "good") {
  bars <- bar_parts(design, arms)
  (log(bars$multipliers) - log(bars$errors))[match(side, label_levels)]
}

has_search <- function(design) {
  design$rule$name == "optimal"
}

# For an arm_design() in a study of so many arms.
search_setting <- function(design, arms) {
  nulls <- null_contrasts(design)
  c(list(
    threshold = nulls$good, target = nulls$bad, alpha = design$delta / arms,
    beta = design$beta, cap = design$max_per_arm
  ), design$rule$args)
}

# Each arm's cap; a control has none.
arm_caps <- function(design, arms) {
  replace(by_arm(design$max_per_arm, arms), is_control(design, arms), Inf)
}

# The design as one arm meets it, with a single value in every setting.
arm_design <- function(design, arm) {
  for (setting in by_arm_settings) {
    design[setting] <- list(by_arm(design[[setting]], arm))
  }
  design
}

# An arm_design() for each distinct setting.
setting_designs <- function(design, arms) {
  numbers <- setting_numbers(design, arms)
  lapply(
    arms[match(seq_len(max(numbers)), numbers)], arm_design, design = design
  )
}

search_design <- function(design, arms, call = caller_env()) {
  searched_boundaries(specify(design, arms, call), call)
}

design_spec <- function(design, arms, truth = NULL, call = caller_env()) {
  engine_design(specify(design, arms, call), truth, call)
}

trial_spec <- function(trial, call, design = trial$design) {
  trial$design <- design
  engine_design(specify_trial(trial), trial[["truth"]], call)
}

log_spec <- function(trial, spec) engine_log(trial, spec)

instance_spec <- function(instance, design, call = caller_env()) {
  engine_instance(instance, specify(design, names(instance$means), call), call)
}
