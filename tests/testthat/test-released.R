test_that("a seed keeps the results that it had in the first release", {
  skip_on_cran() # whose machines' logarithms may differ in the last bit
  expect_identical(
    released_results(), readRDS(test_path("fixtures", "released-seeds.rds"))
  )
})

test_that("the bets, blocks and cuts of format 2 stay as they are", {
  expect_equal(
    format_2_results(), readRDS(test_path("fixtures", "format-2-seeds.rds"))
  )
})

test_that("the looks, pieces and draws of format 3 stay as they are", {
  expect_equal(
    format_3_results(), readRDS(test_path("fixtures", "format-3-seeds.rds"))
  )
})

test_that("the sizes, sites and estimates of format 4 stay as they are", {
  stored <- readRDS(test_path("fixtures", "format-4.rds"))
  expect_equal(format_4_results()$labels, stored$labels)
  expect_equal(lapply(stored$trials, gai_labels), stored$labels)
  skip_if_not_installed("jsonlite")
  saved <- gai_load(test_path("fixtures", "format-4.json"))
  expect_equal(gai_labels(saved), stored$labels[[1]])
})

test_that("a number that happens to have a name is still one number", {
  expect_identical(gai_design(stats::quantile(0:1, 0.5)), gai_design(0.5))
})

test_that("a design of format 1 gains the later settings at their defaults", {
  design <- portfolio(batch = 3)
  old <- design
  old[c("target", "beta", "max_per_arm", "control", "sd")] <- NULL
  old$format <- 1L
  expect_identical(check_design(old), design)
  old$format <- 2L
  expect_refused(check_design(old), "object")
})
