meddle <- function() {
  local_user_rng()
  suppressWarnings(RNGkind("Wichmann-Hill", "Ahrens-Dieter", "Rounding"))
  stop("Left early")
}

test_that("R's generator is put back, with a state or without", {
  local_user_rng()
  kinds <- c("L'Ecuyer-CMRG", "Box-Muller", "Rejection")
  set.seed(1, kinds[[1]], kinds[[2]], kinds[[3]])
  state <- .Random.seed
  expect_error(meddle(), "Left early")
  expect_identical(.Random.seed, state)

  rm(".Random.seed", envir = globalenv())
  expect_identical(RNGkind(), kinds)
  expect_error(meddle(), "Left early")
  expect_false(exists(".Random.seed", globalenv()))
  expect_identical(RNGkind(), kinds)
})

test_that("putting back an outdated generator does not warn of it again", {
  local_user_rng()
  suppressWarnings(RNGkind(sample.kind = "Rounding"))
  expect_silent(try(meddle(), silent = TRUE))
})

test_that("a custom instance or policy leaves the generator as it was", {
  local_user_rng()
  arms <- instance_custom(function(arm, n) rbinom(n, 1, 0.9), 0.9)
  design <- portfolio(policy = policy_chaser())
  uses <- list(
    function() gai_simulate(portfolio(), arms, 2, seed = 1),
    function() gai_run(design, easy_arms(), seed = 1),
    function() gai_assign(gai_trial(design, 2, seed = 1), 3)
  )
  for (use in uses) {
    RNGkind("L'Ecuyer-CMRG")
    rm(".Random.seed", envir = globalenv())
    use()
    expect_false(exists(".Random.seed", globalenv()))
    expect_identical(RNGkind()[[1]], "L'Ecuyer-CMRG")
  }
})
