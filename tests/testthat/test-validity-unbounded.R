delta <- 0.2
beta <- 0.1

unbounded <- function(rule, sd, ...) {
  gai_design(
    1, delta,
    target = 1.3, beta = beta, max_per_arm = 120, range = c(-Inf, Inf), sd = sd,
    rule = rule, ...
  )
}

test_that("symmetric outcomes keep both errors with `sd` wrong threefold", {
  skip_unless_long()
  for (rule in contrast_rules[c("plugin", "portfolio", "deadline")]) {
    for (noise in noises[c("normal", "heavy")]) {
      for (sd in c(1 / 3, 3)) {
        design <- unbounded(rule, sd)
        good <- ever_labelled(design, shifted_noise(1, noise), "good", 1000)
        expect_within_bound(good, delta)
        bad <- ever_labelled(design, shifted_noise(1.3, noise), "bad", 1000)
        expect_within_bound(bad, beta)
      }
    }
  }
})

test_that("skewed outcomes keep both errors against a control, but not alone", {
  skip_unless_long()
  for (rule in contrast_rules[c("portfolio", "deadline")]) {
    for (noise in noises[c("heavy", "right_skewed", "left_skewed")]) {
      for (sd in c(1 / 3, 3)) {
        design <- unbounded(rule, sd, control = "control")
        at <- function(shift) shifted_noise(c(control = 0, new = shift), noise)
        expect_within_bound(ever_labelled(design, at(1), "good", 1000), delta)
        expect_within_bound(ever_labelled(design, at(1.3), "bad", 1000), beta)
      }
    }
    alone <- shifted_noise(1, noises$left_skewed)
    good <- ever_labelled(unbounded(rule, 1 / 3), alone, "good", 1000)
    expect_beyond_bound(good, delta)
  }
})

test_that("a treatment that does more than shift needs a finite range", {
  skip_unless_long()
  # Few visitors buy, and the new page loses two fifths of them.
  buyers <- c(control = 0.25, new = 0.15)
  revenue <- instance_custom(
    function(arm, n) rbinom(n, 1, buyers[[arm]]) * runif(n, 0, 10), 5 * buyers
  )
  wrong <- function(range) {
    design <- controlled(-0.5, range = range, sd = 1, max_n = 2000)
    ever_labelled(design, revenue, "good", 300)
  }
  expect_within_bound(wrong(c(0, 10)), delta)
  expect_beyond_bound(wrong(c(0, Inf)), delta)
})

test_that("intervals for a difference with no bounds keep their coverage", {
  skip_unless_long()
  withr::local_seed(1)
  design <- controlled(range = c(-Inf, Inf), sd = 1 / 3)
  data <- expand.grid(arm = c("control", "new", "new"), day = 1:30)
  missed <- replicate(200, {
    data$outcome <- rexp(90) + 3 * sin(data$day) + 0.7 * (data$arm == "new")
    trial <- analyze_quietly(design, data, period = "day")
    ends <- interval_table(trial, level = 1 - delta)[2, ]
    ends$lower > c(0.7, 0.2) | ends$upper < c(0.7, 0.2)
  })
  expect_within_bound(missed[1, ], delta)
  # They are narrow enough to leave a wrong value out.
  expect_beyond_bound(missed[2, ], delta)
})
