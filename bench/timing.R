# What the parts of the benchmark share.

# The best of three timings of each function, taken in turn so that a busy spell
# on the machine falls on them all. Each returns the amount of work that it did.
seconds_per_unit <- function(...) {
  tasks <- list(...)
  times <- replicate(3, vapply(tasks, function(task) {
    start <- Sys.time()
    units <- task()
    as.double(Sys.time() - start, units = "secs") / units
  }, 0))
  apply(matrix(times, length(tasks), dimnames = list(names(tasks))), 1, min)
}

simulator <- function(design, instance, runs, threads = 1) {
  function() {
    sims <- gai_simulate(design, instance, runs, seed = 1, threads = threads)
    sum(sims$cells[[1]]$results$n)
  }
}

once <- function(task) {
  function() {
    task()
    1
  }
}

report <- function(what, value) {
  cat(sprintf("%-60s %s\n", what, paste(signif(value, 3), collapse = "  ")))
}

# The value of `task()` in a new R process that has the first release, which is
# built from this repository's history.
in_first_release <- function(task) {
  library <- file.path(tempdir(), "first-release")
  if (!dir.exists(library)) {
    dir.create(library)
    sources <- tempfile()
    archive <- tempfile(fileext = ".tar")
    system2("git", c("archive", "-o", archive, "4623842"))
    utils::untar(archive, exdir = sources)
    withr::with_dir(sources, install_goodarm(library))
  }
  callr::r(task, libpath = c(library, .libPaths()))
}
