# Every outcome with every rule, with a control or none, from plan to report.

# `arms` are a useless one, a useful one and any control. `alone` and `compared`
# are the threshold and the target with no control and with one. `settings` are
# for the design, and `refuses` has the reason for each step that it can't take.
outcome_cases <- function() {
  means <- c(a = 0.2, b = 0.9, control = 0.2)
  normal <- function(x) instance_normal(means[x], 0.2)
  case <- function(outcome, arms, ...) {
    utils::modifyList(list(
      outcome = outcome, arms = arms, alone = c(0.2, 0.8), compared = c(0, 0.6),
      settings = list(baseline = 0.2), analyze = analyze_run
    ), list(...))
  }
  list(
    binary = case(outcome_binary(), function(x) instance_bernoulli(means[x])),
    bounded = case(
      outcome_bounded(sd = 0.2), function(x) instance_beta(means[x], 0.2)
    ),
    continuous = case(outcome_continuous(0.2), normal),
    known = case(outcome_continuous(0.2, known = TRUE), normal),
    estimate = case(
      outcome_estimate(0.2), normal,
      analyze = analyze_means, refuses = c(live = "gai_analyze")
    ),
    survival = case(
      outcome_survival(9, events = 90),
      function(x) instance_survival(c(a = 9, b = 18, control = 9)[x]),
      alone = c(1, 0.5), compared = c(1, 0.5), analyze = analyze_patients,
      settings = list(baseline = NULL, accrual = 20, direction = "lower"),
      refuses = c(live = "gai_analyze", by_assignments = "events")
    )
  )
}

rule_cases <- function() {
  list(
    plugin = rule_plugin(), hoeffding = rule_hoeffding(),
    portfolio = rule_portfolio(), deadline = rule_deadline(),
    optimal = rule_optimal(looks = 3)
  )
}

# What is refused, as a pattern for "outcome rule control", and the reason.
refused_designs <- c(
  "(bounded|continuous|known) optimal alone" = "binary",
  "known optimal compared" = "known",
  "estimate (plugin|hoeffding|deadline)" = "can't be used with the",
  "survival .* alone" = "needs a `control`",
  "survival (plugin|hoeffding|portfolio|deadline)" = "rule_optimal"
)
refused_boundaries <- c(
  "(plugin|hoeffding|portfolio|deadline) compared" = "differences within",
  "(continuous|known) .* alone" = "no successes to count",
  "(plugin|deadline) alone" = "order",
  "estimate portfolio" = "move with the standard error"
)

reason_for <- function(name, refusals) {
  reasons <- refusals[vapply(names(refusals), grepl, NA, name)]
  if (length(reasons) > 0) paste(reasons, collapse = "|")
}

expect_draws <- function(x) {
  testthat::expect_s3_class(ggplot2::ggplotGrob(autoplot(x)), "gtable")
}

# `code` prints figures or, if there is a `reason`, is refused for it.
expect_served <- function(code, reason = NA) {
  if (is.na(reason %||% NA)) {
    testthat::expect_output(print(code), "[0-9]")
  } else {
    testthat::expect_error(code, reason, class = "goodarm_error")
  }
}

expect_planned <- function(design, arms, case, name) {
  tested <- setdiff(names(arms$means), design$control)
  few <- function(plan, ...) plan(design, ..., runs = 100, seed = 1)
  operating <- few(gai_operating, arms)
  testthat::expect_gt(operating$good[[2]], operating$good[[1]])
  expect_served(operating)
  expect_served(few(gai_budget, tested))
  expect_served(few(gai_protocol, tested))
  reason <- case$refuses["by_assignments"]
  expect_served(few(gai_simulate, arms), reason)
  expect_served(few(gai_power, arms, 100), reason)
  expect_served(few(gai_detectable, tested, 400, 0.5), reason)
  expect_served(few(gai_sample_size, arms, power = 0.5), reason)
  expect_served(
    gai_boundaries(design, tested), reason_for(name, refused_boundaries)
  )
}

# A live trial that gets a simulated run's outcomes has its labels, and so does
# an analysis of its rows.
analyze_run <- function(design, arms) {
  run <- gai_run(design, arms, seed = 1)
  log <- gai_log(run)
  trial <- gai_trial(design, names(arms$means), seed = 1)
  for (id in log$id) {
    trial <- gai_record(gai_assign(trial), id, log$outcome[[id]])
    if (id == 6) {
      expect_served(gai_forecast(trial, 200, runs = 20, seed = 1))
    }
  }
  testthat::expect_identical(gai_labels(trial)$label, gai_labels(run)$label)
  analysis <- gai_analyze(
    design, log, arms = trial$arms, period = if (has_control(design)) "period"
  )
  testthat::expect_identical(gai_labels(analysis)$label, gai_labels(run)$label)
  trial
}

analyze_means <- function(design, arms) {
  days <- expand.grid(arm = names(arms$means), day = 1:3, n = 50, sd = 0.2)
  gai_analyze(design, cbind(days, mean = unname(arms$means)), period = "day")
}

analyze_patients <- function(design, arms) {
  withr::local_seed(1)
  patients <- data.frame(arm = names(arms$means), entry = 1:270 / 20)
  time <- stats::rexp(270, arms$means)
  patients$months <- pmin(time, 40 - patients$entry)
  patients$event <- time == patients$months
  gai_analyze(design, patients, outcome = c("months", "event"), entry = "entry")
}

expect_reported <- function(trial) {
  path <- withr::local_tempfile(fileext = ".json")
  gai_save(trial, path)
  testthat::expect_identical(tidy(gai_load(path)), tidy(trial))
  testthat::expect_false(is.na(tidy(trial)$p_value[trial$arms == "b"]))
  expect_served(trial)
  expect_served(summary(trial))
  expect_draws(trial)
  expect_draws(gai_looks(trial))
  report <- withr::local_tempfile(fileext = ".html")
  gai_report(trial, report)
  testthat::expect_gt(file.size(report), 1e4)
}

combinations <- expand.grid(
  outcome = names(outcome_cases()), rule = names(rule_cases()),
  control = c("alone", "compared"), stringsAsFactors = FALSE
)

for (i in seq_len(nrow(combinations))) {
  row <- combinations[i, ]
  name <- paste(row, collapse = " ")
  test_that(paste(name, "works throughout, or is refused for its reason"), {
    skip_if_not_installed("jsonlite")
    skip_if_not_installed("htmltools")
    if (name != "continuous optimal compared") {
      skip_unless_long()
    }
    case <- outcome_cases()[[row$outcome]]
    control <- if (row$control == "compared") "control"
    if (is.null(control)) {
      case$settings$baseline <- NULL
    }
    design <- function() {
      rlang::inject(gai_design(
        case[[row$control]][[1]], 0.1,
        target = case[[row$control]][[2]], outcome = case$outcome,
        rule = rule_cases()[[row$rule]], control = control, lost = "drop",
        max_per_arm = 90, !!!case$settings
      ))
    }
    reason <- reason_for(name, refused_designs)
    expect_served(design(), reason)
    if (is.null(reason)) {
      arms <- case$arms(c("a", "b", control))
      expect_planned(design(), arms, case, name)
      expect_served(
        gai_trial(design(), names(arms$means)), case$refuses["live"]
      )
      expect_reported(case$analyze(design(), arms))
    }
  })
}
