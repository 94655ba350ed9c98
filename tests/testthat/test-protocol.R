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
    "at most 30%", "type I error is within the bound above",
    paste("is then", format_size(null$expected_n), "in all"),
    paste(
      "shows efficacy is", format_chance(figures(-9, -9, by = "trial")$any_good)
    ),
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
    "afresh" = list(restart = TRUE), "larger wins" = list(margin = 0.1),
    "false discovery" = list(error = "fdr"), "reviewed" = list(batch = 5),
    "no sooner" = list(delay = 5), "at least a" = list(min_prob = 0.1),
    "target" = list(target = 0.9), "cap" = list(max_per_arm = 9),
    "control" = list(control = "placebo"),
    "left out" = list(lost = "drop"), "to be lost" = list(dropout = 0.1),
    "added later" = list(spare_arms = 1),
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
  table <- utils::head(table, max(which(table == "")) - 1)
  start <- match(table[[1]], printed)
  expect_identical(printed[start - 1 + seq_along(table)], table)
  for (once in c("binding", "at most 5%", "20% chance")) {
    expect_length(strsplit(paste(printed, collapse = " "), once)[[1]], 2)
  }
})

test_that("uniform allocation with a control reads as an equal split", {
  design <- portfolio(0, control = "current", policy = policy_uniform())
  expect_match(protocol_text(design, 2), "split equally.*in random order")
})

test_that("a protocol's power is that of gai_budget()", {
  design <- blood_pressure()
  budget <- gai_budget(design, 2, max_per_arm = 80, runs = 100, seed = 1)
  power <- budget$power[match(80, budget$max_per_arm)]
  expect_match(
    protocol_text(design, 2, runs = 100),
    paste("given arm is", format_chance(power)),
    fixed = TRUE
  )
})

test_that("a protocol says only what applies", {
  single <- protocol_text(phase_two(policy = policy_blocks()), 1)
  expect_no_match(single, "block|Bonferroni|carry-over")
  rate <- protocol_text(phase_two(rule = rule_deadline()), 2)
  expect_no_match(rate, "from 0 to 1")
  doses <- protocol_text(blood_pressure(batch = 100), 2)
  expect_no_match(doses, "daily|totals|\\bbar\\b")
  expect_match(doses, "no carry-over")
})

# The evidence of the last arm, from the log and the protocol's text alone.
recompute <- function(trial, test) {
  design <- trial$design
  baseline <- if (has_control(design)) 0.3
  protocol <- gai_protocol(design, trial$arms, baseline = baseline, runs = 2)
  text <- protocol[["Test"]]
  find <- function(pattern, within = text) {
    regmatches(within, regexec(pattern, within, perl = TRUE))[[1]][-1]
  }
  number <- "(-?[0-9.]*[0-9](?:e-[0-9]+)?)"
  own <- find(sprintf(
    "test for %s, x has the excess e = (.*?), with t = %s(?:.*?-r.*?r = %s)?",
    test, number, number
  ))
  log <- gai_log(trial)
  on_arm <- log$arm == rev(trial$arms)[[1]]
  x <- as.list(log$outcome[on_arm])
  if (grepl("minus the control's", text)) {
    arm <- split(log$outcome[on_arm], log$period[on_arm])
    control <- split(log$outcome[!on_arm], log$period[!on_arm])
    x <- Map(outer, arm, control, "-")
  }
  shares <- as.numeric(find("([0-9]+):([0-9]+)", protocol[["Allocation"]]))
  conduct <- list(
    ratio = if (length(shares) > 0) shares[[1]] / shares[[2]],
    dropout = if (drops_lost(design)) design$dropout
  )
  e <- lapply(x, function(x) {
    eval(str2lang(own[[1]]), list(x = x, t = as.numeric(own[[2]])))
  })
  r <- as.numeric(own[[3]])
  script <- new.env()
  source(system.file("scripts", "evidence.R", package = "goodarm"), script)
  if (grepl("deadline_evidence", text)) {
    inputs <- sub(" and ", ", ", find("with (cap = .*)[.]$"))
    inputs <- eval(str2lang(sprintf("list(%s)", inputs)))
    inputs$r <- inputs$r %||% r
    do.call(script$deadline_evidence, c(list(e, test = test), inputs, conduct))
  } else {
    gap <- as.numeric(find(paste(number, "for", test)))
    gap <- if (length(gap) > 0) gap
    inputs <- c(list(e), if (!is.na(r)) list(r), list(gap), conduct)
    do.call(script[[find("([a-z]+_evidence)")]], inputs)
  }
}

test_that("a reviewer can recompute the evidence from the protocol", {
  cases <- list(
    list(0.2, target = 0.4), list(0.3, target = 0.2, direction = "lower"),
    list(4, target = 5, range = c(0, 10), sd = 3),
    list(0, target = 0.1, control = "arm1"),
    list(0, target = 1, range = c(-Inf, Inf), sd = 4),
    list(
      0,
      target = -1, range = c(-Inf, Inf), sd = 4, control = "arm1",
      direction = "lower"
    ),
    list(0, target = 1, outcome = outcome_continuous(4, known = TRUE)),
    list(
      0,
      target = -1, outcome = outcome_continuous(4, known = TRUE),
      control = "arm1", direction = "lower", ratio = c(arm1 = 2)
    ),
    list(0.2, target = 0.4, lost = "drop", dropout = 0.2),
    list(0, target = 0.1, control = "arm1", lost = "drop", dropout = 0.2),
    list(0, target = 0.1, control = "arm1", ratio = c(arm1 = 3)),
    list(0, target = 0.1, control = "arm1", ratio = c(arm2 = 2), lost = "drop")
  )
  designs <- lapply(c(0, 0.05), function(x) portfolio(0.4, 1e-4, margin = x))
  for (rule in list(rule_portfolio(), rule_deadline())) {
    designs <- c(designs, lapply(cases, function(case) {
      do.call(gai_design, c(case[names(case) != "ratio"], list(
        delta = 1e-4, beta = 1e-3, max_per_arm = 300, rule = rule,
        policy = policy_blocks(2, case$ratio)
      )))
    }))
  }
  for (design in designs) {
    trial <- gai_trial(design, 1 + has_control(design), seed = 1)
    trial <- gai_assign(trial, 24)
    outcomes <- (1:24 * 0.618) %% 1 * min(design$range[[2]], 8) * 0.7
    outcomes <- outcomes - 2 * !is_bounded(design)
    outcomes[c(2, 7, 8, 13:15, 22) * drops_lost(design)] <- NA
    trial <- gai_record(trial, 1:24, outcomes, missing = design$lost)
    labels <- utils::tail(gai_labels(trial), 1)
    for (test in c("good", "bad")) {
      expect_equal(
        unname(utils::tail(recompute(trial, test), 1)),
        exp(labels[[paste0("log_e_", test)]]),
        tolerance = 1e-4
      )
    }
  }
})

test_that("a protocol conceals the blocks, and counts every place", {
  design <- conduct_design(ratio = c(c = 2), repeats = c(7, 11), spare_arms = 1)
  text <- gai_protocol(design, c("c", "a", "b"), baseline = 0.3, runs = 2)
  expect_match(text[["Allocation"]], "2:1:1 to c, a and b.*concurrent controls")
  expect_no_match(text[["Allocation"]], "7|11")
  expect_match(text[["Assumptions"]], "Allocation is concealed")
  # Three arms of 30, with 60 controls for the first two and 60 for the third.
  expect_match(text[["Sample size"]], "at most 120, .* at most 210 ")
})

test_that("a protocol says when the worst case would cost much of the power", {
  costly <- "cost much of the power: losing 10%"
  expect_match(protocol_text(blood_pressure(dropout = 0.1), 2), costly)
  expect_no_match(
    protocol_text(blood_pressure(dropout = 0.1, lost = "drop"), 2), costly
  )
  expect_no_match(protocol_text(phase_two(), 2), "cost much")
})

test_that("a protocol for totals speaks of batches, not blocks", {
  design <- conduct_design(ratio = c(c = 9), batch = 100, totals = TRUE)
  text <- gai_protocol(design, c("c", "a"), baseline = 0.3, runs = 2)
  expect_match(text[["Allocation"]], "Each batch is split.*9:1 to c and a")
  expect_no_match(paste(text[1:3], collapse = " "), "block|score in between")
})

test_that("the most enrolled allows for a limit in all, and for replacements", {
  expect_match(protocol_text(portfolio(max_n = 70), 3), "enrols at most 70")
  expect_match(protocol_text(phase_two(lost = "drop"), 2), "a replacement for")
})
