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
#' @section Arms at the threshold:
#' Such an arm may never get a label. A design with no limit on its sample size
#' is still simulated if there are `n_good` other arms to find. A run is then
#' cut short once none of those is open, as after a wrong label. It is also cut
#' short after 100 times the assignments that they would need if all arms got as
#' many as the slowest of them, since some policies stay with an arm at the
#' threshold for ever. The results count such runs as `censored`.
#'
#' @section Parallel work:
#' Runs are shared among `threads`. If you have set a plan with
#' [future::plan()], they are spread over its workers instead, with one thread
#' each; goodarm must be installed there. A forked process uses one thread, as
#' does a custom policy, rule or instance. Results are identical in every case.
#'
#' @param design A [design][gai_design], or a named list of them.
#' @param instance An [instance][instances], or a named list of them.
#' @param runs A whole number: how many times to simulate each pair.
#' @param ... Must be empty.
#' @param seed A whole number, or `NULL` to draw one from R's generator, so that
#'   [set.seed()] works. A given seed leaves R's generator alone.
#' @param threads A whole number: the most threads to use.
#' @param joins `NULL`, or whole numbers named by arm: arms that take the
#'   design's spare places, and the assignments made before each opens. One
#'   opens sooner if no other arm is left.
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
                         threads = getOption("goodarm.threads", 2),
                         joins = NULL) {
  check_no_dots(...)
  problems <- check_problems(design, instance)
  job <- check_job(runs, seed, threads, joins = joins)
  cells <- simulate_problems(problems, job)
  new_object(list(runs = job$runs, seed = job$seed, cells = cells), "gai_sims")
}

#' @rdname gai_simulate
#' @export
gai_run <- function(design, instance, ..., seed = NULL, run = 1, joins = NULL) {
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
  spec <- problem_spec(problems[[1]])
  spec$rule$check_assigns(spec, call)
  if (design$totals) {
    fail("argument", c(
      "A design with {.arg totals} has no single assignments to log.",
      i = "Use {.fn gai_simulate}, or {.fn gai_split} and {.fn gai_analyze}."
    ))
  }
  check_real_data(design, parts = "rule", simulated = TRUE)
  job <- list(
    run = check_count(run), seed = check_seed(seed), most_rows = limits$log_rows
  )
  check_workload(problems, runs = 1, call)
  too_long <- pulls_per_run(problem_spec(problems[[1]]), instance) >
    10 * limits$log_rows
  joins <- check_arm_counts(joins, 0, limits$log_rows)
  world <- local_engine(design, instance, call, joins = joins)
  pulls <- if (!too_long) .Call(C_run, world$design, world$instance, job)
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
  if (design$sites > 1) {
    log[c("stratum", "fills")] <- pulls[c("stratum", "fills")]
    log$period <-
      stats::ave(log$period * pulls$opens, log$stratum, FUN = cummax)
    log[log_name(design$strata)] <- list(as.character(log$stratum))
  }
  drawn <- matrix(pulls$covariates, ncol = length(rows))
  log[log_name(design$covariates)] <- split(drawn, row(drawn))
  arms <- names(instance$means)
  added <- new_changes(
    as.integer(joins), "add", match(names(joins), arms), NA_integer_, NA_real_,
    NA_real_, NA_character_
  )
  changes <- append_rows(added, cap_changes(pulls$cap_moves))
  changes <- take_rows(changes, order(changes$time))
  new_trial(
    design, arms, job$seed, log, changes,
    run = job$run, truth = unname(instance$means),
    block = if (design$sites > 1) rep(list(double()), max(pulls$stratum))
  )
}

# `plain` bypasses the quick runs, for the tests that hold the two together.
check_job <- function(runs, seed, threads, call = caller_env(), joins = NULL) {
  list(
    runs = check_count(runs, max = .Machine$integer.max, call = call),
    threads = check_count(threads, call = call),
    seed = check_seed(seed, call),
    joins = check_arm_counts(joins, 0, limits$count, call = call),
    run = 1,
    plain = FALSE
  )
}

# Each problem with its `results`: see src/simulate.h for their fields.
simulate_problems <- function(problems, job, call = caller_env()) {
  check_workload(problems, job$runs, call)
  progress <- local_progress(job$runs * length(problems), hint = {
    if (could_use_totals(problems[[1]])) {
      "If only totals will be read, {.code totals = TRUE} in {.fn gai_design} is
      far quicker."
    }
  })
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
  spec <- problem_spec(problem, call)
  if (!is.null(spec$outcome$simulate)) {
    chunks <- split_job(job, min(ceiling(job$runs / 1000), 50))
    return(join_chunks(lapply(chunks, function(chunk) {
      if (!is.null(job$tick)) job$tick(chunk$run - job$run)
      spec$outcome$simulate(
        spec, problem$instance$means, true_dropout(problem), chunk, call
      )
    })))
  }
  world <- local_engine(
    problem$design, problem$instance, call, joins = job[["joins"]]
  )
  # The rule stays aimed at the design's guess.
  world$design$dropout <- true_dropout(problem)
  simulate_specs(world$design, world$instance, job)
}

# What the engine needs to simulate. R's generator is put back when `frame`
# exits.
local_engine <- function(design, instance, call, frame = caller_env(),
                         joins = NULL) {
  if (has_callback(design$policy) || has_callback(instance)) {
    local_user_rng(frame)
  }
  spec <- specify(design, names(instance$means), call, joins)
  engine <- engine_design(spec, instance$means, call)
  limits <- search_limits(spec, instance)
  engine[names(limits)] <- limits
  list(design = engine, instance = engine_instance(instance, spec, call))
}

simulate_specs <- function(design_spec, instance_spec, job) {
  if (is_forked()) {
    job$threads <- 1
  }
  .Call(C_simulate, design_spec, instance_spec, job)
}

# Forks and workers ------------------------------------------------------------

# The process that loaded the package, which .onLoad() fills in.
loader <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  loader$pid <- Sys.getpid()
  loader$is_fork <- began_as_fork()
}

# OpenMP's threads do not survive a fork, and starting more there can hang. They
# may be another library's, so a fork before the package was loaded counts too.
is_forked <- function() {
  loader$is_fork || Sys.getpid() != loader$pid
}

# Whether parallel made this process by a fork, or Linux says that anything did.
began_as_fork <- function() {
  is_child <- if (isNamespaceLoaded("parallel")) {
    get0("isChild", asNamespace("parallel"), inherits = FALSE)
  }
  is.function(is_child) && is_child() || has_fork_flag()
}

# After the program's name in brackets, the seventh field holds the kernel's
# flags. PF_FORKNOEXEC, worth 64, means "forked, and has run no new program".
has_fork_flag <- function(path = "/proc/self/stat") {
  flags <- tryCatch(
    suppressWarnings({
      fields <- sub(".*[)] ", "", readLines(path), useBytes = TRUE)
      as.numeric(strsplit(fields, " ")[[1]][[7]])
    }),
    error = function(error) NA
  )
  isTRUE(flags %/% 64 %% 2 == 1)
}

# Zero unless the user has set a parallel plan. Job schedulers report Inf.
count_workers <- function() {
  if (!isNamespaceLoaded("future") || inherits(future::plan(), "sequential")) {
    return(0)
  }
  min(future::nbrOfWorkers(), 100)
}

# A chunk is a job for consecutive runs.
split_job <- function(job, chunks) {
  edges <- round(seq(0, job$runs, length.out = min(chunks, job$runs) + 1))
  Map(function(before, runs) {
    utils::modifyList(
      job, list(run = job$run + before, runs = runs, threads = 1)
    )
  }, utils::head(edges, -1), diff(edges))
}

# The names and packages that the user's own functions refer to. A closure takes
# its own variables along, so workers need only the global value of each name:
# sent as a global, a closure's value would replace that of another function.
callback_needs <- function(problems) {
  function_needs(unlist(lapply(problems, function(problem) {
    parts <- c(problem$design[c("policy", "rule")], problem["instance"])
    lapply(parts, callbacks_of)
  })))
}

function_needs <- function(functions) {
  needs <- search_functions(functions)
  used <- unique(unlist(lapply(needs, function(need) names(need$globals))))
  list(
    globals = Filter(function(name) exists(name, globalenv()), used),
    packages = unique(c("goodarm", unlist(lapply(needs, `[[`, "packages"))))
  )
}

# What future finds that each function needs. It does not look into a list, such
# as one with a function per arm, so those that it comes upon are searched next.
search_functions <- function(functions, searched = list()) {
  is_new <- function(f) !any(vapply(searched, identical, NA, f))
  functions <- Filter(is_new, functions)
  if (length(functions) == 0) {
    return(list())
  }
  needs <- lapply(functions, function(.callback) {
    future::getGlobalsAndPackages(quote(.callback), envir = environment())
  })
  listed <- lapply(needs, function(need) {
    rapply(Filter(is.list, unclass(need$globals)), list, classes = "function")
  })
  c(needs, search_functions(unlist(listed), c(searched, functions)))
}

# This code is sent to the worker, but calls the worker's goodarm. So it uses
# nothing of that until it knows the version.
work_on_chunk <- function(problems, chunk, wanted) {
  version <- unname(getNamespaceVersion("goodarm"))
  list(
    version = version,
    results = if (version == wanted) lapply(problems, simulate_chunk, chunk)
  )
}

launch_chunk <- function(chunk, problems, needs) {
  task <- list(
    .work = work_on_chunk, .arguments = list(problems, chunk, loaded_version())
  )
  future::future(
    quote(base::do.call(.work, .arguments)),
    substitute = FALSE, seed = NULL, packages = needs$packages,
    globals = c(names(task), needs$globals),
    envir = list2env(task, parent = globalenv())
  )
}

collect_chunk <- function(future, call) {
  work <- future::value(future)
  if (work$version != loaded_version()) {
    fail("worker", c(
      "A parallel worker has goodarm {work$version}, but this session has
      {loaded_version()}, so there are no results.",
      i = "Install the same version everywhere, restart R, and set
        {.fn future::plan} again."
    ), call = call)
  }
  work$results
}

simulate_on_workers <- function(problems, job, progress, call) {
  local_user_rng()
  needs <- callback_needs(problems)
  completed <- 0
  collect <- function(future, chunk) {
    results <- collect_chunk(future, call)
    completed <<- completed + chunk$runs * length(problems)
    progress(completed)
    results
  }

  # Every worker has a chunk at all times, and is given the next as its last
  # is collected.
  workers <- count_workers()
  chunks <- split_job(job, chunks = 2 * workers)
  futures <- parts <- list()
  withCallingHandlers(
    for (i in seq_len(length(chunks) + workers)) {
      oldest <- i - workers
      if (oldest >= 1) {
        parts[[oldest]] <- collect(futures[[oldest]], chunks[[oldest]])
      }
      if (i <= length(chunks)) {
        futures[[i]] <- launch_chunk(chunks[[i]], problems, needs)
      }
    },
    error = function(error) fail_worker(error, call)
  )
  lapply(seq_along(problems), function(i) join_chunks(lapply(parts, `[[`, i)))
}

join_chunks <- function(chunks) {
  do.call(Map, c(list(f = c), chunks))
}

fail_worker <- function(error, call) {
  if (!inherits(error, "goodarm_error")) {
    fail("worker", c(
      "A parallel worker failed, so there are no results.",
      i = "Check that goodarm is installed there, set {.fn future::plan} again,
        and retry."
    ), call = call, parent = error)
  }
}
