# What work will cost, so that a hopeless simulation is refused at once, and how
# far it has come. The figures are rough.

# The pulls that each arm needs for its label, cap or no cap; Inf if it may
# never get one. A control needs as many as the slowest arm.
pulls_per_arm <- function(spec, instance) {
  side <- nearer_sides(spec, instance)
  pulls <- spec$rule$pulls(side, spec, instance$means)
  replace(pulls, is.na(side$mean), max(pulls, na.rm = TRUE))
}

# For each arm, the mean score and the null of the test that it can pass sooner,
# mirrored if need be so that the first is the larger. Both are NA for a
# control.
nearer_sides <- function(spec, instance) {
  means <- instance$means
  mean <- snap(to_contrast(arm_contrasts(means, spec), spec))
  edge <- null_contrasts(spec, names(means))
  good <- spec$outcome$mean_score(mean, edge$good)
  bad <- spec$outcome$mean_score(mean, edge$bad)
  edge <- lapply(edge, spec$outcome$null_score)
  rising <- divergence(pmax(good, edge$good), edge$good) >
    divergence(pmin(bad, edge$bad), edge$bad)
  list(
    mean = ifelse(rising, good, 1 - bad),
    threshold = ifelse(rising, edge$good, 1 - edge$bad)
  )
}

capped_pulls <- function(spec, instance) {
  arms <- spec$arms
  pulls <- pulls_per_arm(spec, instance)
  least <- min(arms$weight[!arms$control])
  ratio <- ifelse(arms$control, arms$weight / least, 1)
  ratio * pmin(pulls, arms$cap, max(spec$max_per_arm))
}

# For the engine, if arms at the threshold could keep a search for `n_good`
# others going for ever: those that are `findable`, and the `max_n` at which to
# give up. Otherwise NULL.
search_limits <- function(spec, instance) {
  if (is.infinite(spec$n_good) ||
    any(is.finite(c(spec$max_n, spec$max_per_arm)))) {
    return(NULL)
  }
  pulls <- capped_pulls(spec, instance)
  findable <- is_good_arm(instance$means, spec) & is.finite(pulls)
  if (any(is.infinite(pulls)) && spec$n_good <= sum(findable)) {
    slowest <- sort(pulls[findable])[[spec$n_good]]
    usual <- length(pulls) * max(slowest, 100) + spec$batch + spec$delay
    list(findable = as.double(findable), max_n = ceiling(100 * usual))
  }
}

# Even with `n_good`, a run in which a good arm is labelled bad goes on to the
# others.
pulls_per_run <- function(spec, instance) {
  # No arm stops before its first look.
  pulls <- pmax(capped_pulls(spec, instance), look_steps(spec, utils::head, 1))
  good <- sort(pulls[is_good_arm(instance$means, spec)])
  usual <- if (spec$n_good <= length(good)) good[1:spec$n_good] else pulls
  most <- search_limits(spec, instance)$max_n %||% spec$max_n
  totals <- c(sum(usual), sum(pulls)) + length(pulls) + spec$batch +
    spec$delay
  unlucky <- max(spec$delta / 10, 1e-300)
  sum(c(1 - unlucky, unlucky) * pmin(totals, most))
}

# For each arm, a `summary` of the steps between its looks, if those wait for a
# control's outcomes or an estimate; otherwise 0.
look_steps <- function(spec, summary, ...) {
  if (!isTRUE(spec$rule$looks_at_end) || counts_events(spec)) {
    return(0)
  }
  steps <- vapply(setting_arms(spec), function(arm) {
    summary(diff(c(0, spec$rule$planned_looks(arm))), ...)
  }, 0)
  c(0, steps)[spec$arms$setting + 1]
}

# A run keeps the outcomes that await a look, as src/looks.c counts them.
awaiting_bytes <- function(problem) {
  spec <- problem_spec(problem)
  steps <- look_steps(spec, max)
  added <- (largest_caps(spec) - spec$arms$cap)[steps > 0]
  if (spec$totals) 0 else 100 * sum(2 * steps, added)
}

seconds_per_pull <- function(problem, call) {
  spec <- problem_spec(problem)
  if (counts_events(spec)) {
    return(3e-7)
  }
  design <- engine_design(spec, problem$instance$means, call)
  .Call(C_cost, design, engine_instance(problem$instance, spec, call)) / 1e9
}

# Returns the pulls of a run.
check_ends <- function(problem, call) {
  spec <- problem_spec(problem)
  pulls <- pulls_per_run(spec, problem$instance)
  if (is.finite(pulls)) {
    return(pulls)
  }
  fail("endless", c(
    "A run of {problem_title(problem)} might never end.",
    x = "{describe_stuck_arms(spec, problem$instance)}",
    i = "Set {.arg max_n}, {.arg max_per_arm}, a {.arg target} or a
      {.arg margin} in {.fn gai_design}."
  ), call = call)
}

describe_stuck_arms <- function(spec, instance, among = TRUE) {
  stuck <- among & is.infinite(pulls_per_arm(spec, instance)) &
    !is_control(spec, names(instance$means))
  arms <- describe_each(names(instance$means)[stuck])
  subject <- if (length(arms) == 1) "Arm %s is" else "Arms %s are"
  subject <- sprintf(subject, join_words(arms, most = 4))
  paste(subject, "at the threshold, or too near it to be labelled.")
}

# `pulls` are those of one run of each problem, and the `remedy` lowers them.
check_workload <- function(problems, runs, call,
                           pulls = vapply(problems, check_ends, 0, call),
                           remedy = "Set {.arg max_n} or a {.arg margin}") {
  force(pulls)
  # A run's results, and the copy made as they are put together.
  arms <- vapply(problems, function(p) length(p$instance$means), 0)
  bytes <- 2 * runs * sum(36 * arms + 8)
  check_memory(bytes, "The results", "Use fewer {.arg runs}", call)
  check_memory(
    max(vapply(problems, awaiting_bytes, 0)), "The outcomes that await a look",
    "Lower {.arg max_per_arm} or {.arg extend}", call
  )

  hours_at <- function(seconds) {
    runs * sum(pulls * seconds) / 3600 / min(runs, max(1, count_workers()))
  }
  most_hours <- limit_option("goodarm.max_hours", 24, call)
  # No design needs a millisecond a pull, so small jobs skip the estimate.
  if (hours_at(1e-3) <= most_hours) {
    return(invisible())
  }
  hours <- hours_at(vapply(problems, seconds_per_pull, 0, call))
  if (hours > most_hours) {
    fail("limit", c(
      "This simulation would take about {format_count(hours)} hours.",
      x = "A run needs about {format_count(signif(max(pulls), 2))} pulls.",
      i = paste0(remedy, ", use fewer {.arg runs}, or raise
        {.code options(goodarm.max_hours)}.")
    ), call = call)
  }
}
