#' Is it worth going on?
#'
#' Simulates the rest of a trial from where it stands: the outcomes that are
#' pending, and then `n` more assignments under its design. Paused arms stay
#' paused. A forecast changes nothing, and stopping because of one keeps the
#' guarantee.
#'
#' With an `instance` the chances are conditional on it, like conditional power.
#' Without one, each run draws the means from the uncertainty that the data
#' leave, like predictive power:
#'
#' * Binary outcomes: from Jeffreys's posterior.
#' * Other bounded outcomes: from a beta distribution with the mean and standard
#'   error seen, after half an outcome is added at each end of the range.
#' * No bounds: normal outcomes, from the usual posterior, in which the design's
#'   `sd` counts as three outcomes. An arm with no outcomes is centred on the
#'   threshold.
#'
#' A forecast is a guide and not a guarantee: it takes the means to stay as they
#' are.
#'
#' @param trial A [trial][gai_trial].
#' @param n A whole number: further assignments, over all arms. `Inf` runs to
#'   the end of a design that has `max_n` or caps.
#' @param instance Optionally, an [instance][instances] with the trial's arms.
#' @param runs A whole number: the runs to simulate.
#' @inheritParams gai_simulate
#' @return A data frame with a row per `arm`: its `label` now, the chances
#'   `good`, `bad` and `undecided` at the end, and `expected_n`, the further
#'   assignments that it is expected to get. A control's chances are `NA`.
#' @family trials
#' @examples
#' design <- gai_design(
#'   0.2, target = 0.4, max_per_arm = 40, rule = rule_optimal()
#' )
#' trial <- gai_trial(design, c("lung", "breast"), seed = 1)
#' trial <- gai_assign(trial, arm = rep(c("lung", "breast"), 5))
#' trial <- gai_record(trial, 1:8, c(1, 0, 0, 0, 1, 1, 1, 0))
#' gai_forecast(trial, n = Inf, seed = 1)
#' @export
gai_forecast <- function(trial, n, ..., instance = NULL, runs = 2000,
                         seed = NULL,
                         threads = getOption("goodarm.threads", 2)) {
  call <- environment()
  check_no_dots(...)
  trial <- check_trial(trial)
  n <- check_count(n, min = 0, infinite = TRUE)
  job <- check_job(runs, seed, threads)
  label <- as_label(replay(trial)$arms$label)
  design <- trial$design
  assigned <- sum_by(
    row_sizes(trial), log_column(trial, "arm"), length(trial$arms)
  )
  design$max_n <- min(design$max_n, max(sum(assigned) + n, 1))
  world <- if (is.null(instance)) {
    plausible_worlds(trial, job)
  } else {
    check_trial_instance(instance, trial, call)
  }
  check_forecast_size(design, trial$arms, sum(assigned), world, job$runs, call)

  results <- simulate_from(trial, design, world, job, call)
  by_run <- function(x) matrix(x, nrow = length(trial$arms))
  chances <- lapply(rlang::set_names(1:3, label_levels), function(code) {
    replace(rowMeans(by_run(results$label == code)), is.na(label), NA)
  })
  table <- new_table(
    arm = trial$arms, label = label, !!!chances,
    expected_n = pmax(
      rowMeans(by_run(results$n)) - assigned - forfeited(trial), 0
    )
  )
  new_explained(
    table, "gai_forecast", describe_forecast(trial, n, instance, job)
  )
}

forfeited <- function(trial) {
  changes <- trial$changes
  rows <- changes$action == "forfeit"
  sum_by(changes$new[rows], changes$arm[rows], length(trial$arms))
}

# The instance with its arms in the trial's order. Unnamed arms are in it
# already.
check_trial_instance <- function(instance, trial, call) {
  instance <- check_instance(instance, call = call)
  arms <- names(instance$means)
  if (identical(arms, default_arm_names(length(trial$arms))) &&
    !setequal(arms, trial$arms)) {
    arms <- trial$arms
  }
  position <- match(trial$arms, arms)
  # A custom instance knows its arms by number, so they cannot be reordered.
  if (!setequal(arms, trial$arms) ||
    has_callback(instance) && is.unsorted(position)) {
    fail("argument", c(
      "{.arg instance} must have the trial's arms: {.val {trial$arms}}.",
      x = "It has {.val {arms}}."
    ), call = call)
  }
  instance$means <- stats::setNames(instance$means[position], trial$arms)
  instance$shapes <- instance$shapes[position]
  check_instance_fits(instance, trial$design, call)
  instance
}

check_forecast_size <- function(design, arms, assigned, world, runs, call) {
  caps <- pmin(arm_caps(design, arms), max(design$max_per_arm))
  most <- min(design$max_n - assigned, sum(caps))
  if (is.infinite(most)) {
    fail("endless", c(
      "This design has no last assignment, so {.arg n} can't be {.code Inf}.",
      i = "Give the number of further assignments that you could afford."
    ), call = call)
  }
  hours <- runs * most * seconds_per_pull(design, world, call) / 3600
  gigabytes <- 72 * runs * length(arms) / 1e9
  if (hours > limit_option("goodarm.max_hours", 24, call) ||
    gigabytes > limit_option("goodarm.max_memory", 4, call)) {
    fail("limit", c(
      "This forecast would take too long, or too much memory.",
      i = "Use a smaller {.arg n}, or fewer {.arg runs}."
    ), call = call)
  }
}

simulate_from <- function(trial, design, world, job, call) {
  if (has_callback(design$policy) || has_callback(world)) {
    local_user_rng()
  }
  spec <- trial_spec(trial, call, design)
  job$origin <- log_spec(trial, spec)
  job$tick <- local_progress(job$runs)
  simulate_specs(spec, instance_spec(world, design, call), job)
}

describe_forecast <- function(trial, n, instance, job) {
  pending <- sum(is_pending(trial))
  paste0(
    "The chance of each label ",
    if (is.finite(n)) {
      paste("after up to", count_of(n, "more assignment"))
    } else {
      "at the end of the trial"
    },
    if (pending > 0) paste(", counting", count_of(pending, "pending outcome")),
    if (is.null(instance)) {
      ", with the means drawn from the uncertainty that the data leave. "
    } else {
      ", if the means are those of the instance given. "
    },
    sprintf(
      "From %s (seed %s), so each chance is good to about %s.",
      count_of(job$runs, "simulated run"), as_text(job$seed),
      format_percent(1 / sqrt(job$runs), 1)
    )
  )
}

#' @export
print.gai_forecast <- function(x, ...) {
  print_explained(x, function(table) {
    control <- is.na(table$label)
    chances <- lapply(table[label_levels], function(chance) {
      replace(sprintf("%.0f%%", 100 * chance), control, "")
    })
    new_table(
      Arm = table$arm,
      Now = replace(as.character(table$label), control, "control"),
      !!!stats::setNames(chances, c("Good", "Bad", "Undecided")),
      "Further participants" = format_fixed(table$expected_n, 1)
    )
  })
}
