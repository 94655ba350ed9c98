local_workers <- function(workers, ..., frame = parent.frame()) {
  old <- future::plan(future::multisession, workers = workers, ...)
  withr::defer(future::plan(old), frame)
}

test_that("any chunking gives the same runs", {
  problem <- check_problems(portfolio(), easy_arms())[[1]]
  job <- check_job(23, seed = 1, threads = 2)
  for (chunks in c(1, 2, 7, 50)) {
    parts <- lapply(split_job(job, chunks), simulate_chunk, problem = problem)
    expect_identical(join_chunks(parts), simulate_chunk(problem, job))
  }
})

test_that("a future plan does the work, and changes no result", {
  skip_unless_long()
  skip_unless_installed_copy()
  skip_if_not_installed("future")
  # A function at top level that needs a variable at top level.
  visits <- withr::local_tempdir()
  rlang::local_bindings(goodarm_visits = visits, .env = globalenv())
  draw <- eval(envir = globalenv(), quote(function(arm, n) {
    file.create(file.path(goodarm_visits, Sys.getpid()))
    rbinom(n, 1, c(0.2, 0.8)[arm])
  }))
  instances <- list(easy_arms(), instance_custom(draw, c(0.2, 0.8)))
  work <- function() {
    withr::with_seed(1, list(
      gai_labels(gai_simulate(gai_methods(0.5)[1:2], instances, runs = 9)),
      gai_power(portfolio(), easy_arms(), n = 1:3 * 20, runs = 50), runif(1)
    ))
  }
  alone <- work()
  local_workers(2)
  expect_identical(work(), alone)
  expect_length(list.files(visits), 3)
})

test_that("on workers, each function keeps its own variable of a name", {
  skip_unless_long()
  skip_unless_installed_copy()
  skip_if_not_installed("future")
  at_top <- function(code) eval(substitute(code), globalenv())
  rlang::local_bindings(
    p = 0.9, from_global = at_top(function(arm, n) rbinom(n, 1, p)),
    .env = globalenv()
  )
  from_own <- at_top(local({
    p <- 0.1
    function(arm, n) rbinom(n, 1, p)
  }))
  from_both <- at_top(local({
    p <- 0.1
    function(arm, n) if (arm == 1) rbinom(n, 1, p) else from_global(arm, n)
  }))
  first_open <- at_top(local({
    p <- 0
    function(arms) which.max(arms$open + p)
  }))
  own <- instance_custom(from_own, 0.1)
  global <- instance_custom(globalenv()$from_global, 0.9)
  labels <- function(instances, design = portfolio()) {
    as.character(gai_labels(gai_simulate(design, instances, 4, seed = 1))$label)
  }

  local_workers(2)
  expect_equal(labels(list(own, global)), rep(c("bad", "good"), each = 4))
  expect_equal(labels(list(global, own)), rep(c("good", "bad"), each = 4))
  expect_equal(
    labels(instance_custom(from_both, c(0.1, 0.9))), rep(c("bad", "good"), 4)
  )
  expect_equal(
    labels(global, portfolio(policy = policy_custom(first_open))),
    rep("good", 4)
  )
})

test_that("workers get what the functions in a list need", {
  skip_if_not_installed("future")
  rlang::local_bindings(pi = 0.9, .env = globalenv())
  draw <- eval(envir = globalenv(), quote(local({
    per_arm <- list(
      pilot = data.frame(x = 1),
      list(function(n) rbinom(n, length(per_arm) - 1, pi))
    )
    function(arm, n) per_arm[[2]][[arm]](n)
  })))
  problems <- check_problems(portfolio(), instance_custom(draw, 0.9))
  expect_identical(callback_needs(problems)$globals, "pi")
})

test_that("a worker with another version of goodarm is refused", {
  skip_unless_long()
  skip_unless_installed_copy()
  skip_if_not_installed("future")
  library <- withr::local_tempdir()
  file.copy(system.file(package = "goodarm"), library, recursive = TRUE)
  path <- file.path(library, "goodarm", "Meta", "package.rds")
  package <- readRDS(path)
  package$DESCRIPTION[["Version"]] <- "0.0.1"
  saveRDS(package, path)
  local_workers(2, rscript_libs = c(library, .libPaths()))
  expect_refused(
    gai_simulate(portfolio(), easy_arms(), 4, seed = 1), "worker", "0.0.1"
  )
})

test_that("a worker that dies is an error, never a short result", {
  skip_unless_long()
  skip_unless_installed_copy()
  skip_if_not_installed("future")
  local_workers(2)
  simulate <- function(draw) {
    environment(draw) <- globalenv()
    gai_simulate(portfolio(), instance_custom(draw, 0.7), runs = 8, seed = 1)
  }
  expect_refused(simulate(function(arm, n) 2), "callback")
  # Recent versions of future also warn of it.
  die <- function(arm, n) tools::pskill(Sys.getpid())
  expect_refused(suppressWarnings(simulate(die)), "worker")
})

test_that("threads are safe in a forked process", {
  skip_on_os("windows")
  simulate <- function(i) {
    gai_simulate(portfolio(), easy_arms(), seed = i, threads = 2)
  }
  alone <- lapply(1:2, simulate)
  expect_identical(parallel::mclapply(1:2, simulate, mc.cores = 2), alone)
})

test_that("any process but the one that loaded the package is a fork", {
  skip_on_cran()
  expect_false(is_forked())
  rlang::local_bindings(pid = Sys.getpid() + 1L, .env = loader)
  expect_true(is_forked())
})

test_that("the kernel's flag is read whatever the program is called", {
  flagged <- function(line) has_fork_flag(withr::local_tempfile(lines = line))
  expect_true(flagged("12 (a) 1 (b) R 11 11 6 0 -1 4194368 417"))
  expect_false(flagged("12 (R) R 64 64 64 64 64 4194304 64"))
  expect_false(flagged("12 (R)"))
  expect_false(expect_silent(has_fork_flag(withr::local_tempfile())))
})

# Another library, which leaves OpenMP's threads waiting and then forks.
other_library <- "
#include <sys/wait.h>
#include <unistd.h>

void use_threads(int *count) {
#pragma omp parallel num_threads(2)
#pragma omp atomic
  ++*count;
}

/* The parent waits. A child that hangs is ended by its alarm. */
void split(int *is_child) {
  const pid_t child = fork();
  *is_child = child == 0;
  if (child == 0) {
    alarm(60);
  } else {
    waitpid(child, 0, 0);
  }
}
"

# The sims that a child of that library gives, or NULL if it hangs.
simulate_after_fork <- function(library, load_first) {
  dyn.load(library)
  .C("use_threads", 0L)
  if (load_first) {
    loadNamespace("goodarm")
  }
  path <- tempfile()
  if (.C("split", 0L)[[1]] == 1) {
    try(saveRDS(file = path, goodarm::gai_simulate(
      goodarm::gai_design(0.5), goodarm::instance_synthetic(),
      seed = 1, threads = 2
    )))
    tools::pskill(Sys.getpid(), tools::SIGKILL)
  }
  if (file.exists(path)) readRDS(path)
}

test_that("threads are safe after another library's fork", {
  skip_unless_long()
  skip_unless_installed_copy()
  skip_on_os(c("windows", "mac", "solaris"))
  withr::local_dir(withr::local_tempdir())
  writeLines(other_library, "other.c")
  writeLines(
    paste(c("PKG_CFLAGS", "PKG_LIBS"), "= $(SHLIB_OPENMP_CFLAGS)"), "Makevars"
  )
  callr::rcmd("SHLIB", "other.c", fail_on_status = TRUE)
  alone <- gai_simulate(gai_design(0.5), instance_synthetic(), seed = 1)
  for (load_first in c(TRUE, FALSE)) {
    forked <- callr::r(simulate_after_fork, list("./other.so", load_first))
    expect_identical(forked, alone)
  }
})
