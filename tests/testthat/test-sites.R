site_design <- function(..., cap = 72, repeats = 2:4) {
  conduct_design(..., strata = "site", max_per_arm = cap, repeats = repeats)
}

site_rules <- function() {
  list(rule_optimal(looks = 3), rule_deadline(), rule_portfolio())
}

# Offers so many patients from sites drawn at random.
enrol <- function(trial, n, sites) {
  site <- factor(sample(sites, n, replace = TRUE), seq_len(sites))
  assign_up_to(trial, n, data = data.frame(site))
}

test_that("30 and 100 sites enrol to the total, and reach a last look", {
  withr::local_seed(1)
  for (sites in c(30, 100)) {
    for (rule in site_rules()) {
      design <- site_design(rule = rule, target = 0.25)
      trial <- gai_trial(design, c("c", "a", "b", "d"), seed = 1)
      trial <- enrol(trial, 287, sites)
      expect_true(all(summary(trial)$arms$open))
      trial <- enrol(trial, 5, sites)
      sizes <- c(table(gai_log(trial)$arm)[trial$arms])
      expect_identical(sum(sizes), 288L)
      expect_equal(unname(sizes), 72 + moved_places(trial))
      expect_true(glance(trial)$finished)
      trial <- record_pending(trial, function(log) as.double(log$arm == "a"))
      expect_identical(as.character(gai_labels(trial)$label[[2]]), "good")
    }
  }
  # No block fills, so the only look is the last, and it takes every place.
  design <- site_design(rule = rule_optimal(looks = 3), target = 0.25)
  trial <- enrol(gai_trial(design, c("c", "a", "b", "d"), seed = 1), 288, 100)
  trial <- record_pending(trial, function(log) log$id %% 2)
  looks <- look_table(trial)
  expect_identical(looks$last, rep(TRUE, 3))
  expect_equal(looks$size, as.vector(table(gai_log(trial)$arm)[looks$arm]))
  expect_false(any(is_cut_short(looks)))
})

test_that("the total is met with ratios, own caps, pauses and late arms", {
  withr::local_seed(1)
  total <- function(trial) nrow(gai_log(enrol(trial, 400, 30)))
  for (rule in site_rules()) {
    start <- function(...) {
      gai_trial(site_design(rule = rule, ...), c("c", "a", "b"), seed = 1)
    }
    expect_identical(total(start(cap = 40, ratio = c(c = 2))), 160L)
    # When "a" fills first, the two other shares are rounded down.
    expect_true(total(start(cap = 40, ratio = c(a = 2))) %in% 120:122)
    expect_true(total(start(cap = c(a = 30, b = 60))) %in% 150:152)
    expect_identical(total(start(cap = 40, max_n = 100)), 100L)
    paused <- gai_pause(enrol(start(cap = 40), 60, 30), "b")
    expect_false("forfeit" %in% paused$changes$action)
    paused <- enrol(paused, 30, 30)
    expect_identical(sum(gai_log(paused)$arm[61:90] == "b"), 0L)
    paused <- enrol(suppressWarnings(gai_resume(paused, "b")), 99, 30)
    arm <- gai_log(paused)$arm
    sizes <- c(sum(arm == "c"), sum(arm == "a"))
    expect_equal(sizes, 40 + moved_places(paused)[-3])
    expect_true("b" %in% arm[-(1:90)])
    # The late arm comes when the others are full, and needs its own controls.
    late <- gai_add_arm(enrol(start(cap = 40, spare_arms = 1), 400, 30), "d")
    expect_identical(total(late), 200L)
  }
})

test_that("an arm that stops leaves the others their places", {
  withr::local_seed(1)
  design <- site_design(rule = rule_portfolio(), target = 0.01, repeats = 1:2)
  trial <- gai_trial(design, c("c", "a", "b"), seed = 1)
  while (!glance(trial)$finished) {
    trial <- record_pending(enrol(trial, 10, 10), function(log) {
      ifelse(log$arm == "a", 1, 0.1 * log$id %% 2)
    })
  }
  sizes <- table(gai_log(trial)$arm)
  expect_lt(sizes[["a"]], 50)
  expect_identical(sizes[["b"]] + sizes[["c"]], 144L)
})

test_that("an overbooked trial is the same in steps, afresh and from a file", {
  skip_if_not_installed("jsonlite")
  withr::local_seed(1)
  data <- data.frame(site = factor(sample(8, 32, replace = TRUE)))
  outcome <- function(log) as.double(log$id %% 3 == 0)
  for (rule in site_rules()) {
    design <- site_design(rule = rule, cap = c(a = 8, b = 12))
    start <- gai_trial(design, c("c", "a", "b"), seed = 1)
    whole <- gai_assign(start, data = data)
    for (rows in split(1:32, 1:32 %/% 5)) {
      start <- gai_assign(start, data = data[rows, , drop = FALSE])
    }
    kept <- c("pages", "changes")
    expect_identical(start[kept], whole[kept])
    whole <- record_pending(whole, outcome)
    expect_identical(gai_labels(through_file(whole)), gai_labels(whole))
    expect_identical(gai_labels(without_shortcut(whole)), gai_labels(whole))
  }
  whole$changes$new[[1]] <- 1e9
  expect_error(gai_labels(whole), "damaged")
})

test_that("a trial that release 0.3.0 refused a patient keeps its past", {
  skip_if_not_installed("jsonlite")
  # It had no place for its 29th patient, from site 6.
  saved <- gai_load(test_path("fixtures", "refused-site.json"))
  arms <- "bbcaacabccbbccbaaabccbcabcbb"
  expect_identical(paste(gai_log(saved)$arm, collapse = ""), arms)
  expect_equal(gai_labels(saved)$log_e_good[-1], rep(1.48893535131588, 2))
  again <- gai_trial(saved$design, saved$arms, seed = 1)
  again <- gai_assign(again, data = gai_log(saved)["site"])
  expect_identical(gai_log(again)$arm, gai_log(saved)$arm)

  trial <- gai_assign(saved, data = data.frame(site = rep(6:9, length = 26)))
  expect_identical(gai_log(trial)[1:28, ], gai_log(saved))
  expect_true(glance(trial)$finished)
  trial <- record_pending(trial, function(log) as.double(log$arm == "a"))
  expect_identical(look_table(trial)[1:2, ], look_table(saved))
  expect_false(any(gai_labels(trial)$label %in% "undecided"))
})

test_that("over every order of overbooked blocks, the error is kept", {
  skip_unless_long()
  # Each order's chance is in its log, so the chances show that none is missed.
  enumerate <- function(design, arms, site, outcomes) {
    start <- gai_trial(design, arms, seed = 1)
    engine <- engine_design(specify_trial(start))
    job <- c(engine_log(start, engine), list(
      assign = length(site), given = integer(), given_strata = site,
      trace = FALSE
    ))
    job$strata <- max(site)
    job$blocks <- rep(list(double()), max(site))
    orders <- vapply(1:3000, function(seed) {
      job$seed <- seed
      toString(.Call(C_replay, engine, job)$new_arm)
    }, "")
    each <- vapply(which(!duplicated(orders)), function(seed) {
      start$seed <- as.double(seed)
      trial <- gai_assign(start, data = data.frame(site = factor(site)))
      chance <- prod(gai_log(trial)$probability)
      state <- lapply(outcomes, function(outcome) {
        trial <- log_replace(trial, "outcome", seq_along(site), outcome)
        replay(log_replace(trial, "recorded_at", seq_along(site), 8L))$arms
      })
      chance * c(1, vapply(state, function(x) exp(x$log_e_good[[2]]), 0))
    }, numeric(length(outcomes) + 1))
    expect_equal(sum(each[1, ]), 1)
    rowSums(each)[-1]
  }
  site <- c(1L, 2L, 3L, 1L, 2L, 1L, 2L, 3L)
  trends <- list(
    rep(0:1, each = 4), rep(c(1, 0), each = 4), c(0, 0, 0, 0, 0, 1, 1, 1)
  )
  trends <- lapply(trends, as.double)
  for (rule in list(rule_optimal(looks = 1), rule_deadline())) {
    design <- site_design(rule = rule, cap = 4, repeats = 2, delta = 0.4)
    evidence <- enumerate(design, c("c", "a"), site, trends)
    expect_lte(max(evidence), 1 + 1e-9)
    expect_gt(max(evidence), 0.3)
  }
})

test_that("30 and 100 sites keep delta when each site's outcomes drift", {
  skip_unless_long()
  withr::local_seed(1)
  # Late arrivals do best, so an end that favoured an arm would show.
  outcome <- function(log) {
    nth <- stats::ave(log$id, log$site, FUN = seq_along)
    mean <- 0.05 + 0.3 * (as.double(log$site) %% 2) + 0.3 * pmin(nth - 1, 2)
    stats::rbinom(nrow(log), 1, mean)
  }
  for (sites in c(30, 100)) {
    for (rule in site_rules()[1:2]) {
      design <- site_design(
        rule = rule, cap = c(a = 72, b = 50), delta = 0.4, target = 0.1
      )
      errors <- vapply(1:150, function(seed) {
        trial <- gai_trial(design, c("c", "a", "b"), seed = seed)
        trial <- record_pending(enrol(trial, 200, sites), outcome)
        as_label(replay(trial)$arms$label[-1]) == "good"
      }, logical(2))
      expect_within_bound(c(errors), 0.2)
    }
  }
})

test_that("blocks too large to hold are refused by name", {
  arms <- paste0("a", 1:999)
  policy <- policy_blocks(100, rlang::set_names(rep(100, 999), arms))
  expect_refused(
    gai_trial(gai_design(0.5, policy = policy), arms), "limit", "9,990,000"
  )
  design <- site_design(repeats = 100, ratio = c(c = 100, a = 100))
  expect_refused(
    gai_assign(
      gai_trial(design, c("c", "a")), data = data.frame(site = factor(1:3000))
    ),
    "limit", "3,000 strata"
  )
})

test_that("a run at several sites is the simulation's, and the live trial's", {
  instance <- instance_bernoulli(c(c = 0.3, a = 0.7, b = 0.4))
  for (rule in c(site_rules(), list(rule_optimal(looks = 3, extend = 1.5)))) {
    design <- site_design(
      rule = rule, cap = 30, sites = 5, lost = "drop", dropout = 0.1,
      repeats = 1:2, baseline = 0.1
    )
    sims <- gai_labels(gai_simulate(design, instance, 10, seed = 1))
    for (run in 10:1) {
      trial <- gai_run(design, instance, seed = 1, run = run)
      expect_equal(
        gai_labels(trial)[c("label", "time")],
        sims[sims$run == run, c("label", "time")],
        ignore_attr = TRUE
      )
    }
    log <- gai_log(trial)
    expect_setequal(log$site, as.character(1:5))
    live <- gai_trial(design, trial$arms, seed = 1)
    for (row in 1:40) {
      live <- gai_assign(live, data = data.frame(site = factor(log$site)[row]))
      live <- record_pending(live, function(rows) log$outcome[[row]])
    }
    kept <- c("arm", "period")
    expect_identical(gai_log(live)[kept], log[1:40, kept])
  }
})

test_that("live trials at eight sites have the plan's power and size", {
  skip_unless_long()
  withr::local_seed(1)
  design <- gai_group_sequential(
    outcome_continuous(10), 0, -5,
    arms = 3, control = "placebo", looks = 4, sites = 8, covariates = "base",
    correlation = 0.5, dropout = 0.1, accrual = 12, follow_up = 3
  )
  means <- c(placebo = 0, a = -5, b = -5, c = -5)
  instance <- instance_normal(means, 10)
  plan <- gai_operating(design, instance, runs = 8000, seed = 1)
  expect_lt(abs(mean(plan$good[-1]) - 0.8), 0.01)
  # Eighteen arrive at a time, and wait on average for 36 more.
  live <- replicate(20, {
    trial <- gai_trial(design, names(means), seed = sample(1e6, 1))
    while (!glance(trial)$finished || any(is_pending(trial))) {
      if (!glance(trial)$finished) {
        site <- factor(sample(8, 18, replace = TRUE), 1:8)
        data <- data.frame(site, base = rnorm(18))
        trial <- assign_up_to(trial, 18, data = data)
      }
      log <- gai_log(trial)
      due <- log$id <= nrow(log) - 27 | glance(trial)$finished
      log <- log[log$status == "pending" & due, ]
      outcome <- rnorm(nrow(log), means[log$arm] + 5 * log$base, sqrt(75))
      outcome[stats::runif(nrow(log)) < 0.1] <- NA
      trial <- suppressWarnings(
        gai_record(trial, log$id, outcome, missing = "drop")
      )
    }
    c(mean(replay(trial)$arms$label[-1] == 1), count_rows(trial))
  })
  planned <- c(mean(plan$good[-1]), sum(plan$expected_n))
  errors <- apply(live, 1, stats::sd) / sqrt(ncol(live))
  expect_true(all(abs(rowMeans(live) - planned) < 3 * errors))
})

test_that("every arm has a last look, however its cap has moved", {
  instance <- instance_normal(c(c = 0, a = 0.5, b = 0.5), 1.5)
  for (extend in c(1, 1.7)) {
    design <- relabel_design(
      c(a = 10, b = 24), 2,
      strata = "site", sites = 3, lost = "drop", policy = policy_blocks(1:3),
      rule = list(extend = extend, stops = "efficacy")
    )
    labels <- gai_labels(gai_simulate(design, instance, 2000, seed = 1))
    expect_false("undecided" %in% labels$label)
  }
})
