# What a simulation will cost, so that a hopeless one is refused at once.
# The figures are rough: they need only tell minutes from days.

# The pulls that each arm needs for its label, cap or no cap; Inf if it may
# never get one. A control needs as many as the slowest arm.
pulls_per_arm <- function(design, instance) {
  side <- nearer_sides(design, instance)
  rule <- design$rule
  gap <- side$mean - side$threshold
  rate <- if (rule$bets && (has_control(design) || !is_bounded(design))) {
    steady_rate(gap, side$threshold, contrast_variances(design, instance))
  } else if (rule$bets) {
    betting_rate(side$mean, side$threshold, rule$args$truncation %||% 0.99)
  } else {
    2 * gap^2
  }
  learning <- log1p(1 / rate) * if (rule$bets) 0.5 else 3
  pulls <- (log_bar(design, length(gap)) + learning) / rate
  pulls <- pulls + sqrt(pulls * (rule$args$prior_n %||% 1))
  sd <- sqrt(side$threshold * (1 - side$threshold))
  pulls[which(rate == 0 | gap <= rule$resolution * sd)] <- Inf
  replace(pulls, is.na(gap), max(pulls, na.rm = TRUE))
}

# The growth of the best bet on a binary arm that risks at most `fraction`.
betting_rate <- function(mean, threshold, fraction) {
  risked <- pmin((mean - threshold) / (1 - threshold), fraction)
  gained <- risked * (1 - threshold) / threshold
  pmax(mean * log1p(gained) + (1 - mean) * log1p(-risked), 0)
}

# The same for scores that vary far less than binary ones, as differences and
# squashed outcomes do.
steady_rate <- function(gap, threshold, variance) {
  moment <- variance + gap^2
  bet <- pmin(pmax(gap, 0) / pmax(moment, 1e-300), 0.99 / threshold)
  bet * (gap - bet * moment / 2)
}

# About the most that each arm's score can vary.
contrast_variances <- function(design, instance) {
  if (!is_bounded(design)) {
    return(score_variance(design, 0.5))
  }
  means <- unit_means(instance$means, design)
  variances <- means * (1 - means)
  (variances + variances[is_control(design, names(instance$means))]) / 4
}

capped_pulls <- function(design, instance) {
  caps <- pmin(arm_caps(design, names(instance$means)), max(design$max_per_arm))
  pmin(pulls_per_arm(design, instance), caps)
}

# Even with `n_good`, a run in which a good arm is labelled bad goes on to the
# others, so one arm that never ends is enough to make this Inf.
pulls_per_run <- function(design, instance) {
  pulls <- capped_pulls(design, instance)
  good <- sort(pulls[is_good_arm(instance$means, design)])
  usual <- if (design$n_good <= length(good)) good[1:design$n_good] else pulls
  totals <- c(sum(usual), sum(pulls)) + length(pulls) + design$batch +
    design$delay
  unlucky <- max(design$delta / 10, 1e-300)
  sum(c(1 - unlucky, unlucky) * pmin(totals, design$max_n))
}

seconds_per_pull <- function(design, instance, call) {
  spec <- design_spec(design, names(instance$means), instance$means, call)
  .Call(C_cost, spec, instance_spec(instance, design, call)) / 1e9
}

# Returns the pulls of a run.
check_ends <- function(problem, call) {
  design <- problem$design
  pulls <- pulls_per_run(design, problem$instance)
  if (is.finite(pulls)) {
    return(pulls)
  }
  fail("endless", c(
    "A run of {problem_title(problem)} might never end.",
    x = "{describe_stuck_arms(design, problem$instance)}",
    i = "Set {.arg max_n}, {.arg max_per_arm}, a {.arg target} or a
      {.arg margin} in {.fn gai_design}."
  ), call = call)
}

describe_stuck_arms <- function(design, instance, among = TRUE) {
  stuck <- among & is.infinite(pulls_per_arm(design, instance)) &
    !is_control(design, names(instance$means))
  arms <- describe_each(names(instance$means)[stuck])
  sprintf(
    "%s %s %s at the threshold, or too near it to be labelled.",
    if (length(arms) == 1) "Arm" else "Arms", join_words(arms, most = 4),
    if (length(arms) == 1) "is" else "are"
  )
}

check_workload <- function(problems, runs, call) {
  each <- function(measure, ...) {
    vapply(problems, function(p) measure(p$design, p$instance, ...), 0)
  }
  pulls <- vapply(problems, check_ends, 0, call)

  # A run's results, and the copy made as they are put together.
  arms <- each(function(design, instance) length(instance$means))
  gigabytes <- 2 * runs * sum(36 * arms + 8) / 1e9
  if (gigabytes > limit_option("goodarm.max_memory", 4, call)) {
    fail("limit", c(
      "The results would need about {format_count(gigabytes)} GB of memory.",
      i = "Use fewer {.arg runs}, or raise {.code options(goodarm.max_memory)}."
    ), call = call)
  }

  hours_at <- function(seconds) {
    runs * sum(pulls * seconds) / 3600 / min(runs, max(1, count_workers()))
  }
  most_hours <- limit_option("goodarm.max_hours", 24, call)
  # No design needs a millisecond a pull, so small jobs skip the estimate.
  if (hours_at(1e-3) <= most_hours) {
    return(invisible())
  }
  hours <- hours_at(each(seconds_per_pull, call))
  if (hours > most_hours) {
    fail("limit", c(
      "This simulation would take about {format_count(hours)} hours.",
      x = "A run needs about {format_count(signif(max(pulls), 2))} pulls.",
      i = "Set {.arg max_n} or a {.arg margin}, use fewer {.arg runs}, or raise
        {.code options(goodarm.max_hours)}."
    ), call = call)
  }
}

# For a result of so many rows, with the copies made as it is put together.
check_table_size <- function(rows, remedy, call) {
  gigabytes <- 250 * rows / 1e9
  if (gigabytes > limit_option("goodarm.max_memory", 4, call)) {
    fail("limit", c(
      "A table of {format_count(rows)} rows would need about
      {format_count(gigabytes)} GB of memory.",
      i = paste0(remedy, ", or raise {.code options(goodarm.max_memory)}.")
    ), call = call)
  }
}

limit_option <- function(name, default, call) {
  limit <- getOption(name, default)
  if (!is_number(limit)) {
    fail_argument(limit, "a number", name, call)
  }
  limit
}
