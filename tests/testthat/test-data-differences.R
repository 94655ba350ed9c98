against_current <- function(threshold, ...) {
  gai_design(threshold, ..., control = "current", rule = rule_portfolio())
}

analyze_day <- function(design, successes, n, ...) {
  day <- data.frame(arm = c("current", "new"), successes = successes, n = n)
  gai_analyze(design, day, ...)
}

test_that("a rate typed as a difference is noticed once the data show it", {
  slip <- against_current(0.03, target = 0.036)
  expect_warning(
    analyze_day(slip, 33, 1100), "mean is 0.03.*by 0.03",
    class = "goodarm_warning_scale"
  )
  expect_no_warning(analyze_day(slip, 33, 1100, accept = "scale"))
  expect_no_warning(analyze_day(slip, 1, 40))
})

test_that("ordinary differences draw no warning", {
  designs <- list(
    against_current(0, target = 0.06), against_current(0.01),
    against_current(-0.03), against_current(0.03, direction = "lower")
  )
  for (design in designs) {
    expect_no_warning(analyze_day(design, 300, 10000))
  }
})

test_that("a plan notices it from the control's mean", {
  slip <- against_current(0.3, target = 0.65, max_per_arm = 20)
  rates <- instance_bernoulli(c(current = 0.3, new = 0.6))
  plans <- list(
    function(...) gai_operating(slip, rates, ...),
    function(...) gai_budget(slip, 1, baseline = 0.3, ...),
    function(...) gai_protocol(slip, 1, baseline = 0.3, ...)
  )
  for (plan in plans) {
    expect_warning(plan(runs = 20, seed = 1), class = "goodarm_warning_scale")
    expect_no_warning(plan(runs = 20, seed = 1, accept = "scale"))
  }
})
