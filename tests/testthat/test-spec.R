test_that("the table of arms shares out delta, and leaves out the control", {
  design <- gai_design(
    c(b = 0, c = 0.1, d = 0), 0.06,
    target = 0.3, beta = 0.1, max_per_arm = 50, control = "a",
    rule = rule_deadline()
  )
  spec <- specify(design, c("b", "a", "c", "d"))
  expect_identical(spec$compared, 3L)
  expect_identical(spec$arms$setting, c(1L, 0L, 2L, 1L))
  expect_equal(spec$arms$alpha, c(0.02, NA, 0.02, 0.02))
  expect_equal(spec$arms$null_good, c(0.5, NA, 0.55, 0.5))
  expect_identical(spec$arms$cap, c(50, Inf, 50, 50))
  expect_equal(exp(spec$log_bar), c(good = 50, bad = 10))
})

test_that("outcomes, rules and policies answer only what is asked", {
  designs <- list(
    portfolio(), portfolio(0, control = "c"),
    portfolio(outcome = outcome_continuous(1)),
    portfolio(0, outcome = outcome_continuous(1), control = "c")
  )
  for (family in c("outcome", "rule", "policy")) {
    asked <- names(get(paste0(family, "_defaults"))(list(title = "")))
    pattern <- paste0("^", family, "_.*_kind$")
    kinds <- ls(asNamespace("goodarm"), pattern = pattern)
    expect_gt(length(kinds), 2)
    for (kind in kinds) {
      for (design in designs) {
        answers <- get(kind)(list(), resolve_design(design))
        expect_identical(setdiff(names(answers), asked), character(), kind)
      }
    }
  }
})

test_that("a cache keeps its latest values, NULL included", {
  recall <- new_cache(2)
  expect_null(recall("a", NULL))
  expect_identical(recall("b", 2), 2)
  expect_null(recall("a", stop("evaluated again")))
  expect_identical(recall("c", 3), 3)
  expect_identical(recall("a", "anew"), "anew")
})
