random_parts <- function() {
  at_random <- policy_custom(
    function(arms) which.max(runif(nrow(arms)) * arms$open)
  )
  list(
    designs = list(
      portfolio(policy = at_random), portfolio(policy = policy_thompson())
    ),
    instance = instance_custom(
      function(arm, n) rbeta(n, 4^arm, 8), c(1 / 3, 2 / 3)
    )
  )
}

test_that("seeds reproduce runs, and leave R's generator alone", {
  parts <- random_parts()
  simulate <- function(...) gai_simulate(parts$designs, parts$instance, 5, ...)
  withr::local_seed(1)
  before <- .Random.seed
  expect_identical(simulate(seed = 3), simulate(seed = 3))
  expect_identical(.Random.seed, before)
  expect_identical(
    withr::with_seed(2, simulate()), withr::with_seed(2, simulate())
  )
  expect_false(identical(simulate()$cells, simulate()$cells))
})

test_that("runs do not depend on threads, their number or nearby seeds", {
  designs <- list(portfolio(), portfolio(batch = 5, min_prob = 0.1))
  arms <- instance_mixture(c(0.4, 0.6, 0.7))
  labels <- function(...) gai_labels(gai_simulate(designs, arms, ...))
  many <- labels(400, seed = 1, threads = 2)
  expect_identical(labels(400, seed = 1, threads = 1), many)
  expect_equal(
    labels(150, seed = 1), many[many$run <= 150, ], ignore_attr = TRUE
  )
  expect_length(intersect(many$mean, labels(400, seed = 2)$mean), 0)
})

test_that("designs meet the same outcomes", {
  outcomes <- function(design) {
    log <- gai_log(
      gai_run(design, instance_mixture(c(0.45, 0.55)), seed = 4, run = 3)
    )
    log$outcome[log$arm == "arm2"][1:20]
  }
  expect_identical(outcomes(portfolio()), outcomes(gai_methods(0.5)$apt_g))
})

test_that("gai_run() is that run of the simulation", {
  designs <- c(gai_methods(0.5), list(
    late = portfolio(batch = 6, delay = 9, min_prob = 0.1, n_good = 1),
    random = portfolio(policy = policy_thompson(), max_n = 60)
  ))
  sims <- gai_simulate(designs, easy_arms(), runs = 3, seed = 5)
  labels <- gai_labels(sims)
  runs <- as.data.frame(sims)
  columns <- c("arm", "label", "time", "n", "mean")
  for (name in names(designs)) {
    trial <- gai_run(designs[[name]], easy_arms(), seed = 5, run = 3)
    own <- labels[labels$design == name & labels$run == 3, ]
    expect_equal(gai_labels(trial)[columns], own[columns], ignore_attr = TRUE)
    run <- runs[runs$design == name & runs$run == 3, ]
    good <- sort(own$time[own$label == "good"])
    expect_equal(c(run$first_good, run$second_good), good[1:2])
    pulled <- gai_log(trial)$arm[seq_len(good[[1]])]
    expect_equal(run$regret, sum(0.85 - easy_arms()$means[pulled]))
  }
})

test_that("censored runs are reported", {
  sims <- gai_simulate(
    portfolio(max_n = 150), easy_arms(), runs = 100, seed = 1
  )
  runs <- as.data.frame(sims)
  expect_true(any(runs$censored) && !all(runs$censored))
  expect_identical(is.na(runs$stop), runs$censored)
  stop <- subset(summary(sims), metric == "stop")
  expect_equal(
    c(stop$reached, stop$censored), c(1, 0) + c(-1, 1) * mean(runs$censored)
  )
  expect_equal(stop$mean, mean(runs$stop, na.rm = TRUE))
  expect_equal(glance(sims)$pulls, sum(runs$n))
  expect_equal(tidy(sims), as.data.frame(summary(sims)))
  expect_snapshot({
    sims
    summary(sims)
  })
})

test_that("hopeless simulations are refused at once, with the remedy", {
  expect_snapshot(error = TRUE, {
    gai_simulate(gai_design(0.5), instance_bernoulli(c(fair = 0.5, good = 0.7)))
    gai_simulate(gai_design(0.5), instance_bernoulli(0.500001))
    gai_simulate(gai_design(0.5), instance_synthetic(1000), runs = 1e7)
    gai_simulate(gai_design(0.5), instance_categorical(1:3, 1:3))
    gai_run(gai_design(0.5), instance_bernoulli(0.50005))
  })
  stuck <- instance_bernoulli(c(0.5, 0.7))
  expect_refused(
    gai_simulate(portfolio(), instance_bernoulli(0.5001)), "endless"
  )
  expect_refused(gai_simulate(portfolio(n_good = 2), stuck), "endless")
})

test_that("there is a progress bar only in an interactive session", {
  bars <- NULL
  arms <- instance_custom(means = 1, function(arm, n) {
    bars <<- cli::cli_progress_num()
    rep(1, n)
  })
  for (interactive in c(FALSE, TRUE)) {
    withr::local_options(rlang_interactive = interactive)
    gai_simulate(portfolio(), list(a = arms, b = arms), runs = 1)
    expect_equal(c(bars, cli::cli_progress_num()), c(interactive, 0))
  }
})

test_that("one long run can be interrupted, and R goes on", {
  skip_unless_long()
  skip_unless_installed_copy()
  skip_on_os("windows")
  worker <- callr::r_bg(function() {
    design <- goodarm::gai_design(0.5, 1e-100, max_n = 1e11)
    arms <- goodarm::instance_bernoulli(0.5)
    tryCatch(
      {
        cat("started\n")
        goodarm::gai_simulate(design, arms, runs = 2)
      },
      interrupt = function(condition) goodarm::e_power(1, 0.5)
    )
  })
  withr::defer(worker$kill())
  worker$poll_io(60000)
  Sys.sleep(1)
  worker$interrupt()
  worker$wait(60000)
  expect_equal(worker$get_result(), log(2))
})
