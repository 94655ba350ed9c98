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
#' are. Participants to come are taken to be in one stratum.
#'
#' Under [rule_optimal()] against a control, a forecast knows only the outcomes
#' that the looks have used, and draws the later ones afresh. So it reveals
#' nothing by arm between looks. Covariates are taken to explain the share of a
#' normal outcome's variance that their `correlation` implies, and none of any
#' other's.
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
  spec <- specify_trial(trial)
  known <- spec$rule$forecast_from(trial, call)
  n <- check_count(n, min = 0, infinite = TRUE)
  job <- check_job(runs, seed, threads)
  label <- as_label(replay(trial)$arms$label)
  design <- trial$design
  count <- length(trial$arms)
  assigned <- sum_by(row_sizes(trial), log_column(trial, "arm"), count)
  by_look <- min(spec$max_per_arm) > spec$rule$totals_beyond &&
    spec$outcome$binary && spec$batch == 1 && allows_totals(design)
  design$totals <- (design$totals || by_look) && is_count_table(trial)
  known$design$totals <- spec$totals || design$totals
  design$max_n <- min(design$max_n, max(sum(assigned) + n, 1))
  world <- if (is.null(instance)) {
    plausible_worlds(known, job)
  } else {
    check_trial_instance(instance, trial, call)
  }
  caps <- largest_caps(spec, pmin(spec$arms$cap, max(design$max_per_arm)))
  pulls <- min(design$max_n - sum(assigned), sum(caps))
  if (is.infinite(pulls)) {
    fail("endless", c(
      "This design has no last assignment, so {.arg n} can't be {.code Inf}.",
      i = "Give the number of further assignments that you could afford."
    ))
  }
  problem <- list(design = design, instance = world)
  check_workload(list(problem), job$runs, call, pulls, "Lower {.arg n}")

  results <- simulate_from(known, design, world, job, call)
  by_arm <- function(x) rowMeans(matrix(x, nrow = count))
  chances <- lapply(rlang::set_names(1:3, label_levels), function(code) {
    replace(by_arm(results$label == code), is.na(label), NA)
  })
  forfeits <- trial$changes$action == "forfeit"
  forfeited <-
    sum_by(trial$changes$new[forfeits], trial$changes$arm[forfeits], count)
  table <- new_table(
    arm = trial$arms, label = label, !!!chances,
    expected_n = pmax(by_arm(results$n) - assigned - forfeited, 0)
  )
  new_explained(
    table, "gai_forecast", describe_forecast(trial, known, n, instance, job)
  )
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

simulate_from <- function(trial, design, world, job, call) {
  if (has_callback(design$policy) || has_callback(world)) {
    local_user_rng()
  }
  # Where the forecast stops short, the trial would not, and makes no last look.
  goes_on <- design$max_n < trial$design$max_n &&
    is.na(replay(trial)$finished_at)
  trial$design <- design
  spec <- specify_trial(trial)
  engine <- engine_design(spec, trial[["truth"]], call)
  job$origin <- engine_log(trial, engine)
  job$origin$outlasts_max_n <- as.double(goes_on)
  job$tick <- local_progress(job$runs)
  # Covariates to come are not drawn, so outcomes vary only by what is left.
  if (world$name == "normal" && !is.null(spec$covariates)) {
    left <- sqrt(1 - (world$args$correlation %||% spec$correlation)^2)
    world$shapes <- lapply(world$shapes, `*`, c(1, left))
  }
  world <- engine_instance(world, spec, call, draws_covariates = FALSE)
  simulate_specs(engine, world, job)
}

# Like an instance, but with `shapes` for many worlds, which the runs take in
# turn.
plausible_worlds <- function(trial, job) {
  spec <- specify_trial(trial)
  seen <- outcome_moments(trial)
  worlds <- min(job$runs, ceiling(5e5 / nrow(seen)))
  seen <- seen[rep(seq_len(nrow(seen)), worlds), ]
  local_user_rng()
  set.seed(job$seed %% 2^31, "Mersenne-Twister", "Inversion", "Rejection")
  world <- narrow_outcome(spec, known_values(trial))$worlds(seen)
  means <- seen$mean[seq_along(trial$arms)]
  c(world, list(args = list(), means = stats::setNames(means, trial$arms)))
}

# Each arm's `n`, `mean` and total of `squares` about it. Beside a control, the
# mean is the control's plus the difference within periods, which drift spares.
outcome_moments <- function(trial) {
  spec <- specify_trial(trial)
  labels <- label_table(trial, replay(trial))
  outcome <- log_column(trial, "outcome")
  known <- which(!is.na(outcome))
  arm <- log_column(trial, "arm", known)
  squares <- row_sizes(trial)[known] * (outcome[known] - labels$mean[arm])^2
  control <- is_control(spec, trial$arms)
  baseline <- sum(labels$mean[control], na.rm = TRUE)
  mean <- labels$mean
  concurrent <- which(!is.na(labels[["difference"]]))
  mean[concurrent] <- baseline + labels[["difference"]][concurrent]
  guess <- baseline + replace(by_arm(spec$threshold, trial$arms), control, 0)
  mean <- ifelse(is.na(mean), guess, mean)
  new_table(
    n = labels$n, mean = pmin(pmax(mean, spec$range[[1]]), spec$range[[2]]),
    squares = sum_by(squares, arm, length(trial$arms))
  )
}

describe_forecast <- function(trial, known, n, instance, job) {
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
    if (!identical(known$pages, trial$pages)) {
      "It makes no use of the outcomes that no look has used. "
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
