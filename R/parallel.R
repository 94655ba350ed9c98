# Where runs are done: forked processes, and the workers of a future plan.

# OpenMP's threads do not survive a fork, and starting more there can hang.
is_forked <- function() {
  is_child <- if (isNamespaceLoaded("parallel")) {
    get0("isChild", asNamespace("parallel"), inherits = FALSE)
  }
  is.function(is_child) && is_child()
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

# The variables and packages that the user's own functions refer to.
callback_needs <- function(problems) {
  functions <- unlist(lapply(problems, function(problem) {
    c(callbacks_of(problem$design$policy), callbacks_of(problem$instance))
  }))
  needs <- lapply(functions, function(.callback) {
    future::getGlobalsAndPackages(quote(.callback), envir = environment())
  })
  globals <- do.call(c, unname(lapply(needs, function(x) unclass(x$globals))))
  list(
    globals = globals[!duplicated(names(globals))],
    packages = unique(c("goodarm", unlist(lapply(needs, `[[`, "packages"))))
  )
}

simulate_on_workers <- function(problems, job, progress, call) {
  local_user_rng()
  needs <- callback_needs(problems)
  launch <- function(chunk) {
    task <- list(.work = simulate_chunk, .problems = problems, .chunk = chunk)
    future::future(
      quote(lapply(.problems, .work, .chunk)),
      substitute = FALSE, seed = NULL, packages = needs$packages,
      globals = c(task, needs$globals), envir = globalenv()
    )
  }
  completed <- 0
  collect <- function(future, chunk) {
    results <- future::value(future)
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
        futures[[i]] <- launch(chunks[[i]])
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
