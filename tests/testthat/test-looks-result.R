# The one result of the optimal rule against a control. test-validity-looks.R
# has its coverage.

test_that("one table of rates has Miettinen and Nurminen's interval", {
  rates <- function(successes, n) {
    counts <- data.frame(arm = c("c", "a"), successes, n)
    analyze_quietly(rate_design(n, 1, baseline = 0.1), counts, final = TRUE)
  }
  for (case in list(
    list(c(2, 20), 100, c(0.18, 0.1021, 0.2718)),
    list(c(0, 9), 500, c(0.018, 0.0095, 0.0339))
  )) {
    trial <- rates(case[[1]], case[[2]])
    result <- result_of(trial)[trial$arms == "a", ]
    expect_equal(round(unlist(result[1:3], use.names = FALSE), 4), case[[3]])
    table <- cbind(case[[1]], case[[2]] - case[[1]])
    expect_equal(
      result$p_value, stats::fisher.test(table, alternative = "less")$p.value
    )
    bounds <- bound_table(trial)[trial$arms == "a", ]
    expect_equal(unlist(bounds), unlist(result[2:3]), ignore_attr = TRUE)
  }
})

test_that("sites with unequal effects give an interval for their average", {
  site <- function(name, rates) {
    outcomes <- diff(floor(outer(0:200, rates)))
    data.frame(site = name, arm = c("c", "a"), outcome = c(t(outcomes)))
  }
  data <- rbind(site("north", c(0.25, 0.875)), site("south", c(0.5, 0.25)))
  design <- rate_design(400, 1, target = 0.1, strata = "site")
  trial <- analyze_quietly(design, data, final = TRUE)
  result <- result_of(trial)[trial$arms == "a", ]
  expect_equal(result$estimate, (0.625 - 0.25) / 2)
  expect_equal(round(c(result$ci_lower, result$ci_upper), 2), c(0.12, 0.25))
  anytime <- expect_no_warning(confint(trial, "a"))
  expect_lt(anytime$lower, result$ci_lower)
  expect_gt(anytime$upper, result$ci_upper)
})

test_that("bounds on a shift that changes from look to look do not cross", {
  data <- data.frame(day = rep(1:2, each = 80), arm = c("c", "a"))
  data$outcome <- sin(1:160) + (data$arm == "a") * c(-1, 3)[data$day]
  design <- relabel_design(80, 2, threshold = 0, binding = FALSE)
  trial <- analyze_quietly(design, data, period = "day")
  trial <- suppressWarnings(gai_resume(trial, "a"))
  shift <- lapply(look_inference(trial, bounds = TRUE), `[`, trial$arms == "a")
  expect_gt(shift$good, shift$bad)
  bounds <- bound_table(trial)[trial$arms == "a", ]
  expect_true(bounds$at_least < 1 && bounds$at_most > 1)
})

test_that("the order of ends gives the normal interval after a single look", {
  look <- data.frame(information = 7, futility = 1.96, efficacy = 1.96)
  ordered <- order_ends(look, 1, good = TRUE, z = 2.5, alpha = 0.025)
  expect_equal(ordered$p_value, stats::pnorm(-2.5))
  normal <- stats::qnorm(c(0.975, 0.5, 0.025))
  expect_equal(ordered$critical, normal, tolerance = 1e-6)
})

test_that("the order of ends is that of simulated Brownian motion", {
  withr::local_seed(1)
  looks <- data.frame(
    information = c(1, 2.5, 4), futility = c(-0.5, 0.8, 2),
    efficacy = c(3, 2.4, 2)
  )
  ordered <- order_ends(looks, 2, good = TRUE, z = 2.7, alpha = 0.1)
  higher <- function(z, runs = 1e5) {
    steps <- rep(diff(c(0, looks$information)), each = runs)
    moves <- stats::rnorm(3 * runs, z / sqrt(2.5) * steps, sqrt(steps))
    dim(moves) <- c(runs, 3)
    path <- t(moves %*% upper.tri(diag(3), TRUE)) / sqrt(looks$information)
    end <- max.col(t(path >= looks$efficacy | path <= looks$futility), "first")
    slope <- path[cbind(end, seq_len(runs))] / sqrt(looks$information[end])
    mean(slope >= 2.7 / sqrt(2.5))
  }
  found <- vapply(c(0, 2.7 - ordered$critical), higher, 0)
  exact <- c(ordered$p_value, 0.1, 0.5, 0.9)
  expect_lt(max(abs(found - exact) / sqrt(exact * (1 - exact) / 1e5)), 4)
})

test_that("an arm's label, p-value, interval and z never disagree", {
  withr::local_seed(1)
  for (seed in 1:20) {
    expect_length(disagreements(random_looks_trial(seed)), 0)
  }
})

test_that("on the migraine trial, each label follows the printed boundary", {
  skip_if_not_installed("DoseFinding")
  data <- new.env()
  utils::data("migraine", package = "DoseFinding", envir = data)
  counts <- with(data$migraine, data.frame(
    arm = replace(dose, 1, "c"), successes = painfree, n = ntrt
  ))
  for (delta in c(0.025, 0.05)) {
    design <- rate_design(65, 1, baseline = 0.1, delta = delta)
    trial <- analyze_quietly(design, counts, final = TRUE)
    expect_setequal(labels_of(trial)[-1], c("good", "bad"))
    expect_length(disagreements(trial), 0)
    boundary <- stats::qnorm(1 - delta / 7)
    expect_equal(looks_of(trial)$efficacy, rep(boundary, 7), tolerance = 1e-3)
    # No limit has merely been moved to the threshold.
    expect_gt(min(abs(result_of(trial)$ci_lower), na.rm = TRUE), 1e-4)
  }
})
