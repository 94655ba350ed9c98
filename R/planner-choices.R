# What the planner chooses for its user: the rule, the policy, and how much work
# to take on.

# The rule's `call`, `why` it was chosen, whether it `needs_cap`, and whether it
# `has_table` of boundaries.
choose_rule <- function(study, given) {
  name <- study$rule
  why <- "as you chose"
  if (name == "given" && !is.null(given)) {
    call <- part_call("rule", given$rule)
    name <- given$rule$name
    why <- "as in your design"
  } else {
    if (name %in% c("auto", "given")) {
      name <- suitable_rule(study)
      why <- rule_reasons[[name]]
    }
    call <- call_of(paste0("rule_", name))
  }
  if (name == "optimal" && study$looks %in% c("each", "cohort")) {
    call$cohort <- study$size
  }
  rule <- eval(call, topenv())
  list(
    call = call, name = name, title = rule$title, why = why,
    needs_cap = rule$needs_budget,
    has_table = has_counts(study) && rule$ignores_order &&
      !identical(given$error, "fdr")
  )
}

suitable_rule <- function(study) {
  large <- is_large(study)
  if (is.null(study$target) || (large && study$looks == "daily")) {
    "portfolio"
  } else if (has_counts(study) && !large) {
    "optimal"
  } else {
    "deadline"
  }
}

is_large <- function(study) {
  size <- if (is.null(study$target)) study$total else rough_size(study)
  max(0, size, study$cap) > 1000
}

rule_reasons <- c(
  optimal = "which is made for a rate against a historical one",
  deadline = "which aims to settle each arm by its cap, with any outcome",
  portfolio = "which needs no cap"
)

choose_policy <- function(study, given) {
  if (study$policy == "given" && !is.null(given)) {
    part_call("policy", given$policy)
  } else if (!study$policy %in% c("auto", "given")) {
    call_of(paste0("policy_", study$policy))
  } else if (is_large(study) && !is.null(study$control)) {
    # With a control this is randomised in blocks too, and simulates faster.
    quote(policy_uniform())
  } else {
    quote(policy_blocks())
  }
}

part_call <- function(kind, part) {
  call_of(paste0(kind, "_", part$name), !!!part$args)
}

# The order of an arm's sample size. It is never shown: it only sizes the work.
rough_size <- function(study) {
  if (is.null(study$target)) {
    return(Inf)
  }
  rate <- min(max(study$target + study$baseline %||% 0, 0.01), 0.99)
  variance <- if (is.null(study$sd)) rate * (1 - rate) else study$sd^2
  sides <- 1 + !is.null(study$control)
  ceiling(10 * sides * variance / (study$target - study$threshold)^2)
}

seconds_per_trial <- function(study, given, limited = TRUE) {
  size <- min(rough_size(study), if (limited) study$cap)
  pulls <- min(size * length(study$arms), if (limited) study$total)
  fast <- identical(choose_policy(study, given), quote(policy_uniform()))
  # With no limit at all, gai_operating() has its own way to refuse.
  if (is.finite(pulls)) pulls * if (fast) 5e-8 else 2.5e-7 else 0
}

# The most runs with which a scenario takes a couple of seconds.
study_runs <- function(study, given) {
  runs <- c(4000, 2000, 1000, 500)
  study$runs %||% max(200, runs[runs * seconds_per_trial(study, given) <= 2])
}

step_seconds <- function(name, study, given, scenarios) {
  simulations <- c(
    budget = 8, if_none_works = 1, if_all_work = 1, if_one_works = 1,
    protocol = 3, by_trial = scenarios, by_arm = scenarios
  )
  each <- seconds_per_trial(study, given, limited = name != "budget")
  sum(simulations[name], na.rm = TRUE) * each * study_runs(study, given)
}

# Combinations that the package accepts, but that would not mean what was asked.
check_study <- function(study, given) {
  rule <- choose_rule(study, given)
  refuse <- function(applies, field, message) {
    if (applies) fail("argument", message, field = field, call = NULL)
  }
  refuse(
    study$looks == "cohort" && rule$name != "optimal", "looks",
    "Cohorts on each arm need the optimal rule, which is for a rate against a
    historical one. Review in batches instead."
  )
  refuse(
    study$outcome == "score" && rule$name == "optimal", "rule",
    "The optimal rule is for yes or no outcomes. Choose another."
  )
  refuse(
    is.null(c(study$target, study$cap, study$total, study$margin)),
    argument_fields(study$form)[["target"]],
    "Give {.arg target} to find a sample size, or else set {.arg max_n}."
  )
  means <- c(scenario_means(study, TRUE), scenario_means(study, FALSE))
  room <- (means - study$range[[1]]) * (study$range[[2]] - means)
  refuse(
    !is.null(study$control) && any(room < 0), "baseline",
    "{.arg baseline} plus each difference must be a possible outcome."
  )
  refuse(
    study$outcome == "score" && any(study$sd^2 >= room), "sd",
    "{.arg sd} is too large for scores with these means and limits."
  )
}
