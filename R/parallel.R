# Where runs are done: forked processes, and the workers of a future plan.

# The process that loaded the package, which .onLoad() fills in.
loader <- new.env(parent = emptyenv())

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
  functions <- unlist(lapply(problems, function(problem) {
    c(callbacks_of(problem$design$policy), callbacks_of(problem$instance))
  }))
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

loaded_version <- function() {
  unname(getNamespaceVersion("goodarm"))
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
