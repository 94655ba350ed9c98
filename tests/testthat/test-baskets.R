basket_design <- function(...) {
  rates <- c(
    lung = 0.1, colon = 0.05, breast = 0.2, ovary = 0.1, skin = 0.2,
    liver = 0.05
  )
  gai_design(
    rates, 0.1, ...,
    target = rates + 0.25, max_per_arm = 20 + 80 * rates, rule = rule_optimal()
  )
}

test_that("participants are enrolled in the arms given, within their caps", {
  design <- portfolio(max_per_arm = c(a = 2, b = 3))
  trial <- gai_assign(gai_trial(design, c("a", "b")), arm = c("b", "a", "a"))
  expect_identical(gai_log(trial)$arm, c("b", "a", "a"))
  expect_identical(gai_log(trial)$probability, rep(NA_real_, 3))
  expect_refused(gai_assign(trial, arm = c("b", "a")), "finished", "cap of 2")
  expect_refused(gai_assign(trial, arm = "B"), "data", "not one of")
  expect_refused(gai_assign(trial, arm = NA), "data", "missing")
  expect_refused(gai_assign(trial, 3, arm = c("a", "b")), "argument")
  expect_refused(
    gai_assign(gai_pause(trial, "b"), arm = "b"), "finished", "paused"
  )
  expect_warning(full <- gai_assign(trial, 3), "reached its cap")
  expect_identical(gai_log(full)$arm[4:5], c("b", "b"))
  expect_true(glance(full)$finished)
})

test_that("settings by arm must name the arms, all and only", {
  design <- portfolio(c(a = 0.2, b = 0.4))
  expect_refused(gai_trial(design, c("a", "b", "c")), "argument", "none for")
  expect_refused(gai_trial(design, "a"), "argument", "It names")
  expect_refused(portfolio(c(0.2, 0.4)), "argument", "named by arm")
  expect_refused(
    portfolio(c(a = 0.2, b = 0.4), target = c(a = 0.5, c = 0.6)), "argument"
  )
  expect_refused(
    portfolio(c(a = 0.2, b = 0.6), target = 0.5), "argument", "\"b\""
  )
})

test_that("each arm meets its own threshold, in any order of the names", {
  data <- data.frame(arm = c("b", "a"), successes = 40, n = 100)
  trial <- gai_analyze(portfolio(c(a = 0.2, b = 0.6)), data)
  expect_identical(as.character(gai_labels(trial)$label), c("bad", "good"))
})

test_that("a count table with one row per arm is one look", {
  data <- data.frame(arm = c("a", "b"), successes = c(68, 99), n = 100)
  for (design in list(portfolio(n_good = 1), portfolio(max_n = 100))) {
    labels <- gai_labels(gai_analyze(design, data))
    expect_identical(as.character(labels$label), c("good", "good"))
    expect_identical(labels$time, c(200, 200))
  }
  days <- data.frame(
    arm = c("a", "b"), successes = c(5, 5, 68, 99, 0, 0),
    n = c(10, 10, 90, 99, 9, 9)
  )
  trial <- gai_analyze(portfolio(n_good = 1), days, accept = "variation")
  expect_identical(gai_labels(trial)$time, c(209, 209))
})

test_that("permuted blocks are balanced, and cannot be guessed", {
  arms <- c("a", "b", "c")
  order_of <- function(seed, repeats) {
    trial <- gai_trial(
      portfolio(policy = policy_blocks(repeats)), arms, seed = seed
    )
    gai_log(gai_assign(trial, 3600))$arm
  }
  blocks <- matrix(order_of(1, 1), 3)
  shares <- table(apply(blocks, 2, paste, collapse = "")) / 1200
  expect_length(shares, 6)
  expect_near(shares, 1 / 6, sqrt(5 / 36 / 1200))
  counts <- sapply(arms, function(arm) cumsum(order_of(2, 1:2) == arm))
  expect_identical(max(apply(counts, 1, function(n) diff(range(n)))), 2L)
})

test_that("the optimal rule's evidence is a martingale that meets the bar", {
  evidence <- function(...) {
    data <- data.frame(arm = "a", outcome = c(0, 1, 0, ...))
    labels <- gai_labels(gai_analyze(phase_two(), data, accept = "order"))
    exp(c(labels$log_e_good, labels$log_e_bad))
  }
  null <- c(0.2, 0.4)
  expect_equal(evidence(), null * evidence(1) + (1 - null) * evidence(0))
  expect_equal(evidence(rep(1, 20)), c(20, 0))
  expect_equal(evidence(rep(0, 20)), c(0, 5))
})

test_that("the optimal rule takes only binary outcomes", {
  design <- phase_two(rule = rule_optimal(cohort = 10))
  expect_refused(
    gai_simulate(design, instance_mixture(0.3)), "guarantee", "binary"
  )
})

test_that("growing totals are one bet under the deadline rule", {
  design <- phase_two(1e-6, max_per_arm = 100, rule = rule_deadline())
  evidence <- function(times) {
    totals <- data.frame(arm = "a", successes = 3 * times, n = 10 * times)
    gai_labels(gai_analyze(design, totals))$log_e_good
  }
  expect_equal(sapply(c(2, 9, 50), evidence), c(2, 9, 50) * evidence(1))
})

test_that("a cap that is too small is refused with the smallest that works", {
  error <- expect_refused(
    gai_trial(phase_two(max_per_arm = 47), 4), "unreachable", "48"
  )
  expect_s3_class(
    gai_trial(phase_two(max_per_arm = error$smallest), 4), "gai_trial"
  )
})

test_that("a trial goes by the boundaries that it stores", {
  successes <- function(design) {
    gai_record(gai_assign(gai_trial(design, 1), 12), 1:12, rep(1, 12))
  }
  trial <- successes(phase_two())
  expect_lt(replay(trial)$arms$weighed, 10)
  in_tens <- replace(phase_two(), "rule", list(rule_optimal(cohort = 10)))
  trial$boundaries <- successes(in_tens)$boundaries
  expect_identical(replay(check_trial(trial))$arms$weighed, 10)
})

test_that("stored boundaries that break the design's errors are refused", {
  edited <- function(side, n, limit, design = phase_two()) {
    trial <- gai_trial(design, 1)
    trial$boundaries[[1]][[side]][n] <- limit
    trial
  }
  in_tens <- replace(phase_two(), "rule", list(rule_optimal(cohort = 10)))
  for (trial in list(
    edited("good_at_least", 2, 2), edited("bad_at_most", 1:2, 0),
    edited("good_at_least", 2, 2.5), edited("good_at_least", 50, 20),
    # Counts may step over this, so it must not bind.
    edited("bad_at_most", 19, 0, in_tens)
  )) {
    expect_refused(gai_labels(trial), "object", "boundaries")
  }
})

test_that("too many assignments for one call are refused at once", {
  expect_refused(gai_assign(gai_trial(portfolio(), 1e4), 1e7), "limit")
})

test_that("six baskets are enrolled by several processes, and reported", {
  skip_unless_long()
  skip_unless_installed_copy()
  withr::local_seed(1)
  design <- basket_design()
  baskets <- names(design$threshold)
  truth <- design$threshold + c(0.3, 0, 0.3, 0, 0, 0.3)
  arrivals <- data.frame(
    id = sprintf("P%03d", 1:600), basket = sample(baskets, 600, TRUE)
  )
  arrivals$response <- rbinom(600, 1, truth[arrivals$basket])
  enrol <- function(trial, arrivals) {
    for (i in seq_len(nrow(arrivals))) {
      trial <- tryCatch(
        goodarm::gai_assign(
          trial, id = arrivals$id[[i]], arm = arrivals$basket[[i]]
        ) |>
          goodarm::gai_record(arrivals$id[[i]], arrivals$response[[i]]),
        goodarm_error_finished = function(error) trial
      )
    }
    trial
  }
  environment(enrol) <- baseenv()
  start <- gai_trial(design, baskets, seed = 1)
  path <- file.path(withr::local_tempdir(), "baskets.json")
  gai_save(start, path)
  for (visit in split(arrivals, findInterval(1:600, c(20, 50, 90)))) {
    callr::r(function(enrol, path, visit) {
      goodarm::gai_save(enrol(goodarm::gai_load(path), visit), path)
    }, list(enrol, path, visit))
  }
  trial <- gai_load(path)
  expect_identical(trial, enrol(start, arrivals))
  expect_identical(nrow(gai_history(path)), 5L)

  # Each label is where its own basket's responses first meet a boundary.
  labels <- gai_labels(trial)
  for (arm in seq_along(baskets)) {
    limits <- trial$boundaries[[setting_numbers(design, baskets)[[arm]]]]
    responses <- arrivals$response[arrivals$basket == baskets[[arm]]]
    so_far <- cumsum(responses)[seq_along(limits$bad_at_most)]
    good <- so_far >= limits$good_at_least
    end <- match(TRUE, good | so_far <= limits$bad_at_most)
    expect_equal(labels$n[[arm]], end)
    expect_identical(labels$label[[arm]] == "good", good[[end]])
  }
  report <- readLines(gai_report(trial, sub("json$", "html", path)))
  expect_true(all(vapply(baskets, function(x) any(grepl(x, report)), NA)))
})
