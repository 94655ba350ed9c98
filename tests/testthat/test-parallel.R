local_workers <- function(workers, frame = parent.frame()) {
  old <- future::plan(future::multisession, workers = workers)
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
