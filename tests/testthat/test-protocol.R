protocol_text <- function(..., runs = 20) {
  paste(gai_protocol(..., runs = runs, seed = 1), collapse = " ")
}

test_that("a protocol reads as one", {
  design <- phase_two(max_per_arm = 82, rule = rule_portfolio())
  text <- gai_protocol(design, c("10 mg", "20 mg", "40 mg"))
  expect_type(text, "character")
  expect_snapshot(text, transform = function(x) {
    sub("version [0-9.]+", "version X", x)
  })
})

test_that("a protocol's figures are those of gai_operating()", {
  design <- blood_pressure(delta = 0.3, n_good = 1, delay = 5)
  text <- protocol_text(design, c("low", "high"), baseline = -3, runs = 100)
  figures <- function(low, high, ...) {
    doses <- instance_normal(c(placebo = -3, low = low, high = high), sd = 12)
    gai_operating(design, doses, runs = 100, seed = 1, ...)
  }
  null <- figures(-3, -3, by = "trial")
  phrases <- c(
    paste("type I error is", format_chance(null$wrong_good), "family-wise"),
    paste("is then", format_size(null$expected_n), "in all"),
    paste("given arm good is", format_chance(mean(figures(-9, -9)$good[-1]))),
    paste("its power is", format_chance(figures(-9, -3)$good[[2]])),
    "at most 240 participants", "100 runs (seed 1)"
  )
  for (phrase in phrases) {
    expect_match(text, phrase, fixed = TRUE)
  }
})

test_that("a protocol has a clause for an option just if the design has it", {
  options <- list(
    "at 2 good labels" = list(n_good = 2),
    "after 90 assignments" = list(max_n = 90),
    "afresh" = list(restart = TRUE), "acceptable" = list(margin = 0.1),
    "false discovery" = list(error = "fdr"), "reviewed" = list(batch = 5),
    "no sooner" = list(delay = 5), "at least a" = list(min_prob = 0.1),
    "target" = list(target = 0.9), "cap" = list(max_per_arm = 9),
    "control" = list(control = "placebo"),
    "permuted" = list(policy = policy_blocks()),
    "symmetric" = list(range = c(0, Inf), sd = 1)
  )
  for (own in names(options)) {
    text <- protocol_text(do.call(gai_design, c(0.5, options[[own]])), 3)
    found <- vapply(names(options), grepl, NA, text, fixed = TRUE)
    expect_equal(names(which(found)), own)
    expect_no_match(text, "alpha|asymptotic")
  }
})

test_that("a protocol names every basket, and keeps names as they are", {
  text <- protocol_text(six_baskets(), 6)
  expect_match(text, "0.15 (skin and breast)", fixed = TRUE)
  expect_match(text, "24 (lung), 28 (colon)", fixed = TRUE)

  thresholds <- stats::setNames(1:12 / 20, c(awkward_names, 1:9))
  text <- protocol_text(portfolio(thresholds), 12)
  for (arm in names(thresholds)) {
    expect_match(text, sprintf("(%s)", arm), fixed = TRUE)
  }
})

test_that("there is no protocol for a study that can't be run", {
  expect_refused(gai_protocol(gai_methods(0.5)$opt, 3), "guarantee")
  expect_refused(gai_protocol(phase_two(max_per_arm = 30), 4), "unreachable")
  expect_refused(gai_protocol(portfolio(), 3, baseline = 0.2), "argument")
})

test_that("a protocol has no code in it, and calls a rate a rate", {
  text <- protocol_text(phase_two(), 4)
  expect_no_match(text, "gai_|\\bmean\\b")
  expect_match(text, "response rate is above 0.2", fixed = TRUE)
})

test_that("a decimal comma changes nothing in a protocol", {
  design <- portfolio(0.25, delta = 0.0007)
  expect_no_warning(
    text <- withr::with_options(list(OutDec = ","), protocol_text(design, 3))
  )
  expect_equal(text, protocol_text(design, 3))
})

test_that("a protocol prints the boundaries that it refers to", {
  printed <- utils::capture.output(gai_protocol(phase_two(), 4))
  table <- utils::capture.output(gai_boundaries(phase_two(), 4))
  expect_identical(utils::tail(printed, length(table)), table)
})

test_that("uniform allocation with a control reads as an equal split", {
  design <- portfolio(0, control = "current", policy = policy_uniform())
  expect_match(protocol_text(design, 2), "split equally.*in random order")
})
