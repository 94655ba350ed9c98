#' The smallest gap that a sample size can detect
#'
#' How far beyond the threshold one good arm must be for the design to label it,
#' within `n` assignments, with the power you ask for.
#'
#' Outcomes are taken to be binary, at the two ends of the range: the hardest
#' case for a given mean. By default the other arms sit at the threshold, where
#' they draw the most assignments away from the good one.
#'
#' @inheritParams gai_sample_size
#' @param arms The number of arms, the good one included, or their names.
#' @param n A vector of whole numbers: total assignments, over all arms.
#' @param others The means of the other arms: one number for all, or one each.
#'   None may be good. `NULL` puts them at the threshold.
#' @param runs A whole number: the runs to simulate at each gap tried.
#' @return A data frame with a row per `design` and `n`: the `gap` on the
#'   outcome's scale, to half a percent; its `lower` and `upper` limits as in
#'   [gai_power()]; the good arm's `mean`; the `power`; and the `method` used.
#'   Where no gap is enough the row is `NA` with a warning, or an error if every
#'   row is.
#' @family planning
#' @examples
#' design <- gai_design(threshold = 0.3, rule = rule_portfolio())
#' gai_detectable(design, arms = 3, n = 200, others = 0.2, runs = 500, seed = 1)
#' @export
gai_detectable <- function(design, arms, n, power = 0.8, ..., others = NULL,
                           method = c("auto", "exact", "simulate"),
                           runs = 2000, seed = NULL,
                           threads = getOption("goodarm.threads", 2)) {
  call <- environment()
  check_no_dots(...)
  designs <- check_designs(design)
  arms <- length(check_arms(arms))
  n <- check_counts(n)
  power <- check_fraction(power)
  method <- check_choice(method, plan_methods)
  job <- check_job(runs, seed, threads)
  table <- bind_tables(Map(function(design, name) {
    rest <- check_others(others %||% design$threshold, arms, design, call)
    gaps <- search_gaps(design, name, rest, n, power, method, job, call)
    new_table(design = name, n = n, !!!gaps)
  }, designs, names(designs)))

  too_few <- paste(
    "Even an arm with no failures falls short of that power.",
    "Raise n, and the design's max_n if it has one."
  )
  report_obstacles(
    lapply(is.na(table$gap), function(failed) if (failed) too_few),
    sprintf(
      "design %s at n = %s", describe_each(table$design), format_count(table$n)
    ),
    call
  )
  new_plan(table, "gai_detectable", paste(
    describe_assumptions(arms, others, power),
    describe_methods(table$method, job)
  ))
}

# Bisects a grid that falls from the largest possible gap in steps of 0.5%.
# Every step uses the same seed, and serves every n and both limits.
search_gaps <- function(design, name, others, n, power, method, job, call) {
  gaps <- (scale_ends(design)[[2]] - design$threshold) / 1.005^(0:2047)
  designs <- stats::setNames(list(design), name)
  curve_at <- remember(function(step) {
    means <- c(design$threshold + gaps[[step]], others)
    problem <- check_problems(designs, binary_instance(means, design), call)
    curve <- power_curve(problem[[1]], n, "the_good_arm", method, job, call)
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
    upper = abs(smallest_by("lower")), mean = design$threshold + gap,
    power = power, method = curve_at(1)$method
  )
}

check_others <- function(others, arms, design, call) {
  others <- check_numbers(others, "others", call)
  if (!length(others) %in% c(1, arms - 1)) {
    fail_argument(others, "one mean, or one per other arm", "others", call)
  }
  check_each(
    others, to_unit(others, design) >= 0 & !is_good_arm(others, design),
    "means within the range that are not good", "others", call
  )
  rep_len(others, arms - 1)
}

binary_instance <- function(means, design) {
  chance <- pmin(pmax((means - design$range[[1]]) / diff(design$range), 0), 1)
  instance_categorical(design$range, cbind(1 - chance, chance))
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

describe_assumptions <- function(arms, others, power) {
  rest <- if (is.null(others)) {
    "at the threshold"
  } else {
    paste("at", join_words(format_number(others, 7)))
  }
  paste0(
    "An arm whose mean is this far beyond the threshold has a chance of ",
    format_percent(power, 7), " of being labelled good within n ",
    "assignments, with no wrong label before it. This assumes binary outcomes",
    if (arms > 1) paste(" and", count_of(arms - 1, "other arm"), rest), "."
  )
}
