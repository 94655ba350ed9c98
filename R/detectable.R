#' The smallest gap that a sample size can detect
#'
#' How far beyond the threshold one good arm must be for the design to label it,
#' within `n` assignments, with the power you ask for.
#'
#' Outcomes are taken to be binary, at the two ends of the range: the hardest
#' case for a given mean. If the design has a smaller `sd` than binary outcomes
#' would, they have that instead, and are as near to normal as three values
#' within the range can be. With an infinite range they are normal.
#'
#' By default the other arms sit at the threshold, where they draw the most
#' assignments away from the good one. Where settings differ by arm, the good
#' arm is the first of `arms`.
#'
#' @inheritParams gai_sample_size
#' @param arms The number of arms, counting the good one but not a control, or
#'   their names.
#' @param n A vector of up to 10,000 whole numbers: total assignments, over all
#'   arms and any control.
#' @param others The means of the other arms: one number for all, or one each.
#'   None may be good. `NULL` puts them at the threshold.
#' @param baseline `NULL`, or a number: the control's mean. It is needed if
#'   there is a control and the outcomes have bounds, and is otherwise taken to
#'   be 0.
#' @param runs A whole number: the runs to simulate at each gap tried.
#' @return A data frame with a row per `design` and `n`: the `gap` on the
#'   outcome's scale, to half a percent; its `lower` and `upper` limits as in
#'   [gai_power()]; the good arm's `mean`, which is the gap beyond the threshold
#'   plus any `baseline`; the `power`; and the `method` used.
#'   Where no gap is enough the row is `NA` with a warning, or an error if every
#'   row is.
#' @family planning
#' @examples
#' design <- gai_design(threshold = 0.3, rule = rule_portfolio())
#' gai_detectable(design, arms = 3, n = 200, others = 0.2, runs = 500, seed = 1)
#'
#' pressure <- gai_design(
#'   threshold = 0, control = "placebo", direction = "lower",
#'   range = c(-Inf, Inf), sd = 12, rule = rule_portfolio()
#' )
#' gai_detectable(pressure, arms = 2, n = 300, runs = 200, seed = 1)
#' @export
gai_detectable <- function(design, arms, n, power = 0.8, ..., others = NULL,
                           method = c("auto", "exact", "simulate"),
                           runs = 2000, seed = NULL,
                           threads = getOption("goodarm.threads", 2),
                           baseline = NULL) {
  call <- environment()
  check_no_dots(...)
  designs <- check_designs(design)
  check_supplied(arms, "arms", call)
  n <- check_detectable_sizes(n, call)
  power <- check_fraction(power)
  method <- check_choice(method, plan_methods)
  job <- check_job(runs, seed, threads)
  # In a list, the baseline is for those designs that have a control.
  controlled <- vapply(designs, has_control, NA)
  worlds <- Map(function(design, takes_baseline) {
    gap_world(design, arms, others, if (takes_baseline) baseline, call)
  }, designs, controlled | !any(controlled))
  table <- bind_tables(Map(function(world, name) {
    gaps <- search_gaps(world, name, n, power, method, job, call)
    new_table(design = name, n = n, !!!gaps)
  }, worlds, names(designs)))

  too_few <- rep(vapply(designs, describe_too_few, ""), each = length(n))
  report_obstacles(
    Map(function(gap, reason) if (is.na(gap)) reason, table$gap, too_few),
    sprintf(
      "design %s at n = %s", describe_each(table$design), format_count(table$n)
    ),
    call
  )
  new_plan(table, "gai_detectable", paste(collapse = " ", c(
    sprintf(
      "An arm whose mean is this far beyond the threshold has a chance of %s of
      being labelled good within this many assignments in all, with no wrong
      label before it.", format_percent(power, 7)
    ),
    describe_worlds(worlds, others), describe_methods(table$method, job)
  )))
}

# Each size has a search of its own.
check_detectable_sizes <- function(n, call) {
  check_supplied(n, "n", call)
  if (length(n) > 1e4) {
    fail("limit", c(
      "{.arg n} has {format_count(length(n))} values.",
      i = "The limit is 10,000, and a few dozen make a smooth curve."
    ), call = call)
  }
  check_counts(n, call = call)
}

describe_too_few <- function(design) {
  paste(
    if (!is_bounded(design)) {
      "No gap, however large, has that power."
    } else {
      "Even an arm with no failures falls short of that power."
    },
    if (has_arm_caps(design)) {
      "Raise n, or the design's max_per_arm or max_n."
    } else {
      "Raise n, and the design's max_n if it has one."
    }
  )
}

# Bisects a grid that falls from the largest possible gap in steps of 0.5%.
# Every step uses the same seed, and serves every n and both limits.
search_gaps <- function(world, name, n, power, method, job, call) {
  gaps <- largest_gap(world) / 1.005^(0:2047)
  curve_at <- remember(function(step) {
    problem <- gap_problem(world, gaps[[step]], name)
    curve <- power_curve(problem, n, "the_good_arm", method, job, call)
    new_table(n = n, !!!curve)
  })
  smallest_by <- function(figure) {
    gaps[vapply(seq_along(n), function(row) {
      suffices <- function(step) curve_at(step)[[figure]][[row]] >= power
      last_true(suffices, length(gaps))
    }, 0)]
  }
  gap <- smallest_by("power")
  list(
    gap = abs(gap), lower = abs(smallest_by("upper")),
    upper = abs(smallest_by("lower")), mean = world$means[[world$good]] + gap,
    power = power, method = curve_at(1)$method
  )
}

remember <- function(f) {
  seen <- list()
  function(step) {
    key <- as.character(step)
    seen[[key]] <<- seen[[key]] %||% f(step)
    seen[[key]]
  }
}

# Bisects 1, ..., `count` for the last place where `holds`; NA if not at 1.
last_true <- function(holds, count) {
  if (!holds(1)) {
    return(NA_real_)
  }
  low <- 1
  high <- count + 1
  while (high - low > 1) {
    middle <- (low + high) %/% 2
    if (holds(middle)) low <- middle else high <- middle
  }
  low
}
