#' Simulate a design
#'
#' `gai_simulate()` runs every design on every instance, many times.
#' `gai_run()` gives one of those runs as a trial, with its whole log.
#'
#' Each arm in each run has its own random stream. So all designs meet the same
#' outcomes and can be [compared in pairs][gai_compare], and the first 500 of
#' 1,000 runs are the result for 500 runs.
#'
#' A simulation that might never end, or that would take more than a day, is
#' refused with the remedy; see [goodarm-package] for the limits. Long work
#' shows a progress bar and can be interrupted.
#'
#' @section Parallel work:
#' Runs are shared among `threads`. If you have set a plan with
#' [future::plan()], they are spread over its workers instead, with one thread
#' each; goodarm must be installed there. A forked process, a custom policy and
#' a custom instance use one thread. Results are identical in every case.
#'
#' @param design A [design][gai_design], or a named list of them.
#' @param instance An [instance][instances], or a named list of them.
#' @param runs A whole number: how many times to simulate each pair.
#' @param ... Must be empty.
#' @param seed A whole number, or `NULL` to draw one from R's generator, so that
#'   [set.seed()] works. A given seed leaves R's generator alone.
#' @param threads A whole number: the most threads to use.
#' @param run A whole number: which run of the simulation to give.
#' @return `gai_simulate()` returns sims, of class `gai_sims`: see
#'   [summary.gai_sims()], [gai_labels()] and [autoplot.gai_sims()].
#'   `gai_run()` takes one design and one instance, and returns a
#'   [trial][gai_trial].
#' @family simulation
#' @examples
#' sims <- gai_simulate(
#'   gai_methods(threshold = 0.5), instance_synthetic(),
#'   runs = 50, seed = 1
#' )
#' sims
#'
#' gai_run(gai_design(threshold = 0.5), instance_synthetic(), seed = 1, run = 7)
#' @export
gai_simulate <- function(design, instance, runs = 200, ..., seed = NULL,
                         threads = getOption("goodarm.threads", 2)) {
  check_no_dots(...)
  problems <- check_problems(design, instance)
  job <- check_job(runs, seed, threads)
  cells <- simulate_problems(problems, job)
  new_object(list(runs = job$runs, seed = job$seed, cells = cells), "gai_sims")
}

#' @rdname gai_simulate
#' @export
gai_run <- function(design, instance, ..., seed = NULL, run = 1) {
  call <- environment()
  check_no_dots(...)
  problems <- check_problems(design, instance)
  if (!inherits(design, "gai_design") || !inherits(instance, "gai_instance")) {
    fail("argument", c(
      "{.arg design} and {.arg instance} must be one of each, not lists.",
      i = "{.fn gai_simulate} takes several."
    ))
  }
  design <- problems[[1]]$design
  instance <- problems[[1]]$instance
  job <- list(
    run = check_count(run), seed = check_seed(seed), most_rows = limits$log_rows
  )
  check_workload(problems, runs = 1, call)
  too_long <- pulls_per_run(design, instance) > 10 * limits$log_rows
  spec <- local_specs(design, instance, call)
  pulls <- if (!too_long) .Call(C_run, spec$design, spec$instance, job)
  if (is.null(pulls)) {
    fail("limit", c(
      "This run is too long to keep its log.",
      i = "A log holds {format_count(limits$log_rows)} rows. Set {.arg max_n},
        or use {.fn gai_simulate}."
    ))
  }
  rows <- seq_along(pulls$arm)
  log <- new_log(rows, pulls$arm, pulls$probability, pulls$outcome, rows)
  log$period <- if (has_control(design)) cumsum(pulls$opens)
  new_trial(
    design, names(instance$means), job$seed, log,
    run = job$run, truth = unname(instance$means)
  )
}

# `plain` bypasses the quick runs, for the tests that hold the two together.
check_job <- function(runs, seed, threads, call = caller_env()) {
  list(
    runs = check_count(runs, max = .Machine$integer.max, call = call),
    threads = check_count(threads, call = call),
    seed = check_seed(seed, call),
    run = 1,
    plain = FALSE
  )
}

# Each problem with its `results`: see src/simulate.h for their fields.
simulate_problems <- function(problems, job, call = caller_env()) {
  check_workload(problems, job$runs, call)
  progress <- local_progress(job$runs * length(problems))
  results <- if (count_workers() > 0) {
    simulate_on_workers(problems, job, progress, call)
  } else {
    lapply(seq_along(problems), function(i) {
      job$tick <- function(runs) progress((i - 1) * job$runs + runs)
      simulate_chunk(problems[[i]], job, call)
    })
  }
  Map(function(problem, own) c(problem, list(results = own)), problems, results)
}

simulate_chunk <- function(problem, job, call = NULL) {
  spec <- local_specs(problem$design, problem$instance, call)
  simulate_specs(spec$design, spec$instance, job)
}

simulate_specs <- function(design_spec, instance_spec, job) {
  if (is_forked()) {
    job$threads <- 1
  }
  .Call(C_simulate, design_spec, instance_spec, job)
}

# R's generator is put back when `frame` exits.
local_specs <- function(design, instance, call, frame = caller_env()) {
  if (has_callback(design$policy) || has_callback(instance)) {
    local_user_rng(frame)
  }
  means <- instance$means
  list(
    design = design_spec(design, names(means), means, call),
    instance = instance_spec(instance, design, call)
  )
}

# Returns a function that takes the runs completed. The bar appears only if the
# work lasts, and goes when `frame` exits.
local_progress <- function(total, frame = caller_env()) {
  if (!isTRUE(getOption("goodarm.progress", rlang::is_interactive()))) {
    return(function(completed) NULL)
  }
  bar <- cli::cli_progress_bar(
    "Simulating",
    total = total, auto_terminate = FALSE, .envir = frame
  )
  function(completed) cli::cli_progress_update(id = bar, set = completed)
}
