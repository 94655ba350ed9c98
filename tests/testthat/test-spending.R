suppliers <- function(...) {
  gai_design(
    0.95,
    target = 0.97, max_per_arm = 1000, rule = rule_optimal(looks = 5, ...)
  )
}

lots <- function(n, defects = round(0.04 * n), arm = "a") {
  data.frame(arm = arm, successes = n - defects, n = n)
}

test_that("a group makes a look if it reaches one, or all but does", {
  looks <- function(...) fallen_looks(cumsum(c(...)), c(200, 400, 600))$n
  expect_equal(looks(199), c(199, 400, 600))
  expect_equal(looks(199, 1, 230), c(199, 430, 600))
  expect_equal(looks(180, 180, 180), c(360, 540, 600))
  expect_equal(looks(199, 200, 200), c(199, 399, 599, 600))
  expect_equal(looks(199, 200, 200, 200, 200), c(199, 399, 599, 799))
  expect_equal(looks(450), c(450, 600))
  for (size in c(1, 5, 50, 200)) {
    expect_equal(looks(rep(size, 600 / size)), c(200, 400, 600))
  }
})

test_that("one short lot moves only its own arm's looks", {
  data <- rbind(lots(c(200, 199, 200)), lots(rep(200, 3), arm = "b"))
  trial <- expect_no_warning(gai_analyze(suppliers(), data))
  looks <- looks_of(trial)
  expect_equal(looks$n, c(200, 399, 599, 200, 400, 600))
  planned <- gai_boundaries(suppliers(), 2)[c(200, 200, 400, 600), ]
  expect_equal(looks$efficacy_count[-(2:3)], planned$good_at_least)
  expect_equal(looks$futility_count[-(2:3)], planned$bad_at_most)
  expect_equal(disagreements(trial), character())

  path <- withr::local_tempfile()
  gai_save(trial, path)
  expect_equal(looks_of(gai_load(path)), looks)
})

test_that("a look just short of the cap leaves one more to come", {
  data <- lots(c(200, 199, 200, 200, 200), 0)
  trial <- gai_analyze(suppliers(stops = "futility"), data)
  expect_equal(labels_of(trial), c(a = "good"))
  limits <- arm_boundaries(specify_trial(trial), 1)
  expect_equal(limits$sizes, c(200, 399, 599, 799, 999, 1000))
  expect_equal(match(TRUE, limits$good_at_least <= 1:1000), 999)
})

test_that("later groups change no earlier look, nor a stopped arm's figures", {
  sizes <- c(199, 230, 150, 260, 240)
  after <- function(count, ...) {
    gai_analyze(suppliers(), lots(sizes, ...)[seq_len(count), ])
  }
  fixed <- c("n", "z", "futility", "efficacy")
  expect_equal(looks_of(after(5))[1:2, fixed], looks_of(after(2))[fixed])

  figures <- function(trial) {
    c(result_of(trial), gai_labels(trial)[c("label", "p_good", "p_bad")])
  }
  defects <- c(9, 25, 10, 15, 12)
  expect_equal(labels_of(after(2, defects)), c(a = "bad"))
  expect_equal(figures(after(5, defects)), figures(after(2, defects)))
})

test_that("one group past every look gets the binomial test, and a warning", {
  design <- phase_two(rule = rule_optimal(cohort = 10))
  totals <- data.frame(arm = "a", successes = 19, n = 60)
  expect_warning(
    trial <- gai_analyze(design, totals), "passes over a planned look",
    class = "goodarm_warning_looks"
  )
  result <- result_of(trial)
  test <- binom.test(19, 60, 0.2, "greater")
  expect_equal(result$p_value, test$p.value)
  expect_equal(result$ci_lower, test$conf.int[[1]])
  expect_equal(looks_of(trial)$efficacy_count, qbinom(0.95, 60, 0.2) + 1)
  expect_no_warning(gai_analyze(design, totals, accept = "looks"))
})

test_that("a period is no look while one of its outcomes is pending", {
  design <- phase_two(rule = rule_optimal(cohort = 10))
  data <- data.frame(arm = "a", outcome = c(rep(0:1, 10), NA), day = 1)
  trial <- gai_analyze(design, data, period = "day", missing = "pending")
  expect_equal(nrow(looks_of(trial)), 0)
})

test_that("groups beyond the limits are refused", {
  expect_refused(gai_analyze(suppliers(), lots(1e9)), "limit", "far past")
  after_label <- analyze_quietly(suppliers(), lots(c(199, 1e9), c(40, 0)))
  expect_equal(labels_of(after_label), c(a = "bad"))
  easy <- gai_design(
    0.5,
    target = 0.9, max_per_arm = 1000, rule = rule_optimal(looks = 1)
  )
  many <- lots(999, arm = 1:5001)
  expect_refused(gai_analyze(easy, many), "limit", "Too many")
})

test_that("any looks keep both errors, by a sum over all paths", {
  withr::local_seed(1)
  chance <- function(limits, truth, label, obeys) {
    going <- 1
    total <- 0
    for (n in seq_along(limits$good_at_least)) {
      going <- c(going * (1 - truth), 0) + c(0, going * truth)
      met <- list(
        good = 0:n >= limits$good_at_least[[n]],
        bad = 0:n <= limits$bad_at_most[[n]]
      )
      total <- total + sum(going[met[[label]]])
      going[met$good | met$bad & obeys] <- 0
    }
    total
  }
  errors <- replicate(200, {
    setting <- c(
      threshold = 0.2, target = 0.4, alpha = 0.05, beta = 0.2, cap = 60,
      rule_optimal(
        looks = one_of(1, 3, 60), binding = one_of(TRUE, FALSE),
        stops = sample(stop_kinds, 1)
      )$args
    )
    planned <- optimal_boundaries(setting)
    ends <- cumsum(sample(one_of(2:6, 19:20, 1:70), sample(12, 1), TRUE))
    limits <- spend_errors(ends, planned, setting) %||% planned
    c(
      chance(limits, 0.2, "good", is_binding(setting)) / 0.05,
      chance(limits, 0.4, "bad", TRUE) / 0.2
    )
  })
  expect_lte(max(errors), 1)
  expect_gt(min(apply(errors, 1, max)), 0.99)
})

test_that("by enumeration of the data, labels keep both errors off schedule", {
  skip_unless_long()
  for (binding in c(TRUE, FALSE)) {
    design <- gai_design(
      0.2,
      target = 0.5, max_per_arm = 24,
      rule = rule_optimal(6, binding = binding)
    )
    reports <- every_report(design, c(7, 3, 9, 8))
    good <- reports$label == "good"
    expect_lte(chance_of_ever(good, reports, 0.2), 0.05)
    expect_lte(chance_of_ever(reports$label == "bad", reports, 0.5), 0.2)
    expect_gt(chance_of_ever(good, reports, 0.5), 0.8)
    expect_identical(reports$p_value <= 0.05, good)
    expect_identical(reports$ci_lower >= 0.2, good)
  }
})

test_that("labels, results and looks agree in random lots", {
  skip_unless_long()
  withr::local_seed(1)
  trials <- replicate(80, simplify = FALSE, {
    way <- one_of(1, -1)
    design <- gai_design(
      0.5,
      target = 0.5 + way * 0.25, max_per_arm = 60,
      direction = if (way > 0) "higher" else "lower",
      lost = one_of("worst_case", "drop"), n_good = one_of(Inf, Inf, 1),
      rule = rule_optimal(
        looks = one_of(1, 3, 60), binding = one_of(TRUE, FALSE),
        stops = sample(stop_kinds, 1)
      )
    )
    size <- sample(30:320, 1)
    arm <- sample(4, size, TRUE)
    outcome <- rbinom(size, 1, 0.5 + way * c(-0.1, 0.1, 0.15, 0.3)[arm])
    outcome[runif(size) < one_of(0, 0.03)] <- NA
    day <- sort(sample(one_of(3, 6, 40), size, TRUE))
    analyze_quietly(
      design, data.frame(arm, outcome, day),
      period = "day", missing = design$lost, final = one_of(TRUE, FALSE)
    )
  })
  expect_equal(unlist(lapply(trials, disagreements)), character())
})
