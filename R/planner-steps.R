# A study's steps: named calls to exported functions, which may use the names of
# earlier steps. The page evaluates them and the script spells them out, so the
# two can't disagree.

# `given` is the design that the planner opened with, while it is in use.
study_steps <- function(study, given = NULL) {
  choice <- choose_rule(study, given)
  design <- function(cap, scale = NULL) design_call(study, given, cap, scale)
  aimed <- !is.null(study$target)
  open_ended <- !choice$needs_cap && !is.null(study$total)
  searched <- aimed && is.null(study$cap) && !open_ended
  # The upper Monte Carlo limit, which is the cap itself if that is exact.
  cap <- if (searched) quote(budget$upper[[1]]) else study$cap
  job <- list(runs = study_runs(study, given), seed = study$seed)
  plan <- function(name, design, ...) {
    call_of(name, design, quote(arms), ..., baseline = study$baseline, !!!job)
  }
  steps <- rlang::list2(
    arms = study$arms,
    draft = if (searched) design(if (choice$needs_cap) 100),
    design = design(cap),
    budget = if (aimed) {
      plan(
        "gai_budget", if (searched) quote(draft) else quote(design),
        max_per_arm = study$cap
      )
    },
    next_caps = if (searched && has_quick_search(study, choice)) {
      caps <- quote(seq(design$max_per_arm, length.out = 4))
      plan("gai_budget", quote(design), max_per_arm = caps)
    },
    rescaled = if (study$outcome == "score") design(cap, study$range),
    !!!headline_steps(study, job),
    boundaries = if (choice$has_table) boundaries_call(study, !is.null(cap)),
    protocol = if (aimed) {
      plan("gai_protocol", quote(design))
    } else {
      quote(gai_protocol(design, arms))
    }
  )
  if (searched) {
    steps <- steps[union(c("arms", "draft", "budget"), names(steps))]
  }
  Filter(Negate(is.null), steps)
}

has_quick_search <- function(study, choice) {
  choice$name == "optimal" && rough_size(study) <= 200
}

headline_steps <- function(study, job) {
  step <- function(work, by = NULL) {
    instance <- instance_call(study, scenario_means(study, work))
    operating_call(study, instance, by, job)
  }
  aimed <- !is.null(study$target)
  count <- length(tested_arms(study))
  list(
    if_none_works = step(FALSE, "trial"),
    if_all_work = if (aimed) step(TRUE),
    # Arms compete for a total budget, so a lone winner has more power.
    if_one_works = if (aimed && count > 1 && !is.null(study$total)) step(1)
  )
}

scenario_steps <- function(study, given, scenarios) {
  job <- list(runs = study_runs(study, given), seed = study$seed)
  instances <- lapply(unname(scenarios), instance_call, study = study)
  list(
    scenarios = call_of(
      "setNames", call_of("list", !!!instances), names(scenarios)
    ),
    by_trial = operating_call(study, quote(scenarios), "trial", job),
    by_arm = operating_call(study, quote(scenarios), NULL, job)
  )
}

# Arguments that are NULL are left out.
call_of <- function(.name, ...) {
  as.call(c(as.name(.name), Filter(Negate(is.null), rlang::list2(...))))
}

# With a `scale`, the same design for outcomes rescaled from it to 0 to 1, which
# is where instance_beta() lies.
design_call <- function(study, given, cap, scale) {
  rescale <- function(x, origin = 0) {
    if (is.null(scale) || is.null(x)) {
      return(x)
    }
    as_typed((x - origin) / diff(scale))
  }
  origin <- if (is.null(study$control)) scale[1] else 0
  rule <- choose_rule(study, given)$call
  rule$effect <- rescale(rule$effect)
  kept <- kept_settings(given)
  kept$margin <- rescale(kept$margin)
  call_of(
    "gai_design",
    threshold = rescale(study$threshold, origin),
    target = rescale(study$target, origin), control = study$control,
    direction = if (study$direction == "lower") "lower",
    range = if (study$outcome != "binary" && is.null(scale)) study$range,
    sd = rescale(study$sd), delta = study$delta,
    beta = if (!is.null(study$target)) study$beta,
    max_per_arm = cap, max_n = study$total,
    batch = switch(study$looks,
      batch = study$size,
      daily = study$daily
    ),
    delay = if (isTRUE(study$delay > 0)) study$delay, !!!kept,
    rule = rule, policy = choose_policy(study, given)
  )
}

# The given design's settings that the form has no field for.
kept_settings <- function(given) {
  usual <- list(
    n_good = Inf, restart = FALSE, margin = 0, error = "fwer", min_prob = 0
  )
  kept <- as.list(unclass(given)[names(usual)])
  kept[!vapply(names(kept), function(x) identical(kept[[x]], usual[[x]]), NA)]
}

# Each name is a string in the call, since a symbol can't hold every name.
instance_call <- function(study, means) {
  named <- function(means) call_of("setNames", as_typed(means), quote(arms))
  width <- diff(study$range)
  switch(study$outcome,
    binary = call_of("instance_bernoulli", named(means)),
    measurement = call_of("instance_normal", named(means), sd = study$sd),
    score = call_of(
      "instance_beta", named((means - study$range[[1]]) / width),
      sd = as_typed(study$sd / width)
    )
  )
}

operating_call <- function(study, instance, by, job) {
  design <- if (study$outcome == "score") quote(rescaled) else quote(design)
  call_of("gai_operating", design, instance, by = by, !!!job)
}

has_counts <- function(study) {
  study$outcome == "binary" && is.null(study$control)
}

# A long table is thinned to 100 rows.
boundaries_call <- function(study, capped) {
  most <- study$cap %||% if (capped) rough_size(study) else study$total %||% 200
  step <- ceiling(most / 100)
  whole <- capped && most <= planner_limits$boundary_rows
  last <- if (capped) quote(design$max_per_arm) else most
  call_of(
    "gai_boundaries", quote(design), quote(arms),
    n = if (!whole) call_of("seq", step, last, by = step)
  )
}

# The call with the steps that it names written out in full.
expand_step <- function(call, steps) {
  used <- lapply(steps[steps_named(call, steps)], expand_step, steps)
  do.call(substitute, list(call, used))
}

steps_named <- function(call, steps) {
  intersect(all.vars(call), names(steps))
}
