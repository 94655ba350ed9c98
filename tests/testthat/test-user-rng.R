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
