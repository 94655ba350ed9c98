small_form <- function(...) {
  utils::modifyList(
    fill_form(threshold = "10", target = "50", arms = "low\nhigh"), list(...)
  )
}

problem_texts <- function(...) {
  form <- small_form(...)
  vapply(form_plan(form)$problems, problem_text, "", form)
}

run_script <- function(lines) {
  values <- new.env(parent = globalenv())
  utils::capture.output(eval(parse(text = lines), values))
  values
}

planned_design <- function(form, ...) {
  step_value(form_plan(form, ...), "design")
}

test_that("a controlled trial is one call of gai_group_sequential()", {
  plans <- lapply(example_forms()[3:5], form_plan)
  for (plan in plans) {
    expect_identical(
      rlang::call_name(plan$steps$design), "gai_group_sequential"
    )
  }
  expect_equal(step_value(plans[[2]], "design"), gai_group_sequential(
    outcome_continuous(12), 0, -6,
    arms = c("placebo", "low", "high"), control = "placebo", looks = 4,
    baseline = -3, accrual = 12, follow_up = 1, dropout = 0.1,
    covariates = "baseline", correlation = 0.6
  ))
  expect_equal(step_value(plans[[3]], "design"), gai_group_sequential(
    outcome_survival(9), 1, 0.67,
    arms = c("standard", "new"), control = "standard", accrual = 20,
    follow_up = 12
  ))
})

controlled_form <- function(...) {
  form <- small_form(compare = "control", baseline = "30", gain = "20")
  utils::modifyList(form, list(...))
}

test_that("it takes the first rule and policy that suit and are not refused", {
  parts <- function(form) {
    plan <- form_plan(form)
    vapply(list(plan$rule$call, plan$policy$call), rlang::call_name, "")
  }
  expect_parts <- function(form, rule, policy) {
    expected <- paste0(c("rule_", "policy_"), c(rule, policy))
    expect_identical(parts(form), expected)
  }
  expect_parts(controlled_form(), "optimal", "blocks")
  margin <- function(...) {
    controlled_form(aim = "non-inferiority", allowed = "5", ...)
  }
  expect_parts(margin(), "deadline", "blocks")
  expect_parts(margin(test = "large"), "optimal", "blocks")
  expect_parts(small_form(target = "11", review = "looks"), "optimal", "blocks")
  expect_parts(small_form(target = "10", cap = "50"), "portfolio", "blocks")
  expect_parts(controlled_form(policy = "moss"), "deadline", "moss")
  expect_parts(controlled_form(n_good = "1"), "optimal", "blocks")
  expect_parts(small_form(n_good = "1"), "optimal", "gittins")
  expect_parts(small_form(n_good = "1", review = "batch"), "optimal", "blocks")
  expect_parts(
    small_form(n_good = "1", target = "", total = "500"), "portfolio", "gittins"
  )

  expect_named(form_plan(margin(covariates = "age"))$problems, "covariates")
  expect_named(form_plan(margin(review = "looks"))$problems, "test")
})

test_that("a margin is on the worse side, whichever that is", {
  margin <- function(...) {
    form <- controlled_form(
      aim = "non-inferiority", allowed = "10", test = "large", ...
    )
    planned_design(form)
  }
  expect_identical(margin()$threshold, -0.1)
  expect_identical(margin(direction = "lower")$threshold, 0.1)
  expect_identical(margin()$outcome, outcome_estimate())
})

test_that("a time to event is asked for in its own terms", {
  timed <- function(...) {
    utils::modifyList(example_forms()[["Survival trial"]], list(...))
  }
  faults <- list(
    hazard = timed(hazard = "1.5"), accrual = timed(accrual = ""),
    follow_up = timed(follow_up = ""), events = timed(cap = "100"),
    hazard_limit = timed(aim = "non-inferiority", hazard_limit = "0.8"),
    looks = timed(rule = "deadline")
  )
  for (id in names(faults)) {
    expect_named(form_plan(faults[[id]])$problems, id)
  }
  expect_identical(
    planned_design(timed(events = "150"))$outcome$args$events, 150
  )
  plan <- form_plan(timed(event = "higher", hazard = "1.5", runs = "100"))
  expect_equal(step_value(plan, "by_arm")$median, c(9, 9, 9, 6))
})

test_that("a daily review is a look a day", {
  daily <- function(...) {
    planned_design(
      utils::modifyList(example_forms()[["Website test"]], list(...))
    )
  }
  expect_equal(round_time(gai_boundaries(daily())$time, daily()), 1:14)
  expect_identical(daily(cap = "10,000")$rule$args$looks, 8)
  expect_identical(daily(gain = "3")$rule$args$looks, 1)
})

test_that("how a trial is run reaches its design, and the script", {
  plan <- form_plan(controlled_form(
    control = "usual \"care\"", cap = "60", ratio = "1:2", dropout = "10%",
    strata = "site\n sex \n", covariates = "age", correlation = "0.3",
    spare_arms = "1", review = "looks", looks = "3", runs = "100"
  ))
  values <- run_script(plan_script(plan))
  expect_equal(values$design, gai_design(0,
    target = 0.2, control = "usual \"care\"", baseline = 0.3, max_per_arm = 60,
    lost = "drop", dropout = 0.1, strata = c("site", "sex"), covariates = "age",
    correlation = 0.3, spare_arms = 1, for_arms = values$arms,
    rule = rule_optimal(looks = 3, scale = "observed"),
    policy = policy_blocks(2:4, ratio = c("usual \"care\"" = 2))
  ))
  expect_match(describe_conduct(plan$form), "dropout: 10%; ratio: 1:2")
  for (step in c("budget", "boundaries", "protocol")) {
    expect_identical(values[[step]], step_value(plan, step))
  }
})

test_that("a study that stops at one good arm has the power for one", {
  plan <- form_plan(small_form(n_good = "1", arms = "30"))
  headline <- plan_headline(plan)
  expect_null(headline$power_all)
  expect_gt(headline$power_one + 2 * headline$power_se, 0.8)
  expect_identical(headline$spec$beta, 0.175)
  expect_named(plan$scenarios, c("None works", "One works"))
  expect_no_match(step_value(plan, "protocol"), "for a given arm")
})

test_that("the tiles, the tables and the protocol have one set of figures", {
  for (form in example_forms()[c("Blood pressure trial", "Survival trial")]) {
    plan <- form_plan(replace(form, "runs", "100"))
    headline <- plan_headline(plan)
    sizes <- c(headline$n_none, headline$n_all)
    scenarios <- step_value(plan, "by_trial")
    expect_equal(scenarios$expected_n[scenarios$instance != "One works"], sizes)
    expect_equal(step_value(plan, "budget")$power[[2]], headline$power_all)
    arms <- step_value(plan, "by_arm")
    each <- mean(arms$expected_n[arms$instance == "All work"][-1])
    text <- paste(step_value(plan, "protocol"), collapse = " ")
    for (size in format_size(c(sizes, each))) {
      expect_match(text, size, fixed = TRUE)
    }
    expect_match(text, format_chance(headline$power_all), fixed = TRUE)
  }
})

test_that("a given design goes through the form unchanged", {
  designs <- list(
    gai_design(0.07,
      delta = 0.1, target = 0.29, beta = 0.1, max_per_arm = 60, batch = 4,
      rule = rule_optimal(5, 0.8), policy = policy_blocks(2:3)
    ),
    gai_design(0.5, margin = 0.1, n_good = 1, restart = TRUE, min_prob = 0.1),
    gai_design(1,
      target = -1, control = "usual care", range = c(0, 10), sd = 2,
      direction = "lower", max_n = 500, error = "fdr", delay = 3, baseline = 5,
      rule = rule_portfolio(1.5)
    ),
    gai_design(0,
      target = 0.3, control = "usual care", max_per_arm = 60, strata = "site",
      lost = "drop", dropout = 0.1, baseline = 0.05, rule = rule_deadline(),
      policy = policy_blocks(ratio = c("usual care" = 2))
    ),
    gai_design(0,
      target = 0.3, control = "usual care", max_per_arm = 60, baseline = 0.2,
      covariates = c("age, in years", "sex"), correlation = 0.4, spare_arms = 2,
      rule = rule_optimal(looks = 3, binding = FALSE), policy = policy_blocks()
    ),
    gai_design(0,
      target = 0.01, control = "current", baseline = 0.04, max_per_arm = 9000,
      batch = 2000, totals = TRUE,
      accrual = 2000, time_unit = "day",
      rule = rule_optimal(looks = 14), policy = policy_blocks()
    ),
    gai_group_sequential(outcome_estimate(), -0.1, 0,
      control = "usual", baseline = 0.8, sites = 3, stops = "futility"
    ),
    gai_group_sequential(outcome_survival(9), 1.3, 1,
      control = "usual", arms = c("a", "b"), accrual = 20, follow_up = 12
    )
  )
  for (design in designs) {
    steps <- form_plan(design_form(design), design)$steps
    made <- eval(str2lang(deparse_step(steps$design)), steps["arms"])
    made["for_arms"] <- list(design$for_arms)
    expect_equal(made, design)
  }
})

test_that("a design that the form can't hold is refused", {
  expect_refused(gai_planner("design"), "argument")
  designs <- list(
    "by arm" = gai_design(c(a = 0.2, b = 0.3)),
    "custom" = gai_design(0.5, policy = policy_chaser()),
    "looks" = gai_design(0.2,
      target = 0.4, max_per_arm = 49, rule = rule_optimal(looks = 10:49)
    ),
    "ratio" = gai_design(0.5, policy = policy_blocks(ratio = c(a = 2))),
    "known" = gai_design(1, outcome = outcome_continuous(1, known = TRUE)),
    "one limit" = gai_design(1, range = c(0, Inf), sd = 1)
  )
  for (reason in names(designs)) {
    expect_refused(gai_planner(designs[[reason]]), "argument", reason)
  }
})

test_that("numbers are read as they were meant, or refused", {
  study <- read_form(small_form(total = " 12,000 ", threshold = "7.5 %"))$study
  expect_identical(c(study$max_n, study$threshold), c(12000, 0.075))
  for (text in c("0,2", "1,2345", "0x10", "1 + 1", "Inf", "1e999", "-1")) {
    expect_named(problem_texts(total = text), "total")
  }
})

test_that("the control is one arm, whether or not it is listed", {
  arms <- function(...) {
    read_form(small_form(compare = "control", ...))$study$arms
  }
  expect_identical(arms(control = "high"), c("high", "low"))
  expect_identical(arms(control = "High"), c("High", "low"))
  expect_length(arms(control = "Arm 1", arms = "2"), 3)
  expect_match(problem_texts(arms = "Low\nlow")[["arms"]], "twice")
})

test_that("a ratio is an arm's share to the control's", {
  ratio <- function(text) read_form(controlled_form(ratio = text))$study$ratio
  expect_identical(ratio("3 : 2"), c(control = 2, low = 3, high = 3))
  expect_identical(ratio("10:90"), c(control = 9))
  expect_null(ratio("2:2"))
})

test_that("what was not edited in a scenario follows the design", {
  plan <- form_plan(small_form())
  rows <- c(plan$rows[1:2], list(c("Mine", "10", "50")))
  rows[[2]][[3]] <- "25"
  edits <- scenario_edits(rows, plan$study)
  expect_identical(form_plan(small_form(), edits = edits)$rows, rows)
  moved <- small_form(threshold = "15", target = "60")
  expect_identical(
    form_plan(moved, edits = edits)$scenarios,
    list(
      "None works" = c(0.15, 0.15), "One works" = c(0.6, 0.25),
      Mine = c(0.1, 0.5)
    )
  )
})

test_that("a link gives back the answers, and a damaged one is refused", {
  form <- controlled_form(
    arms = paste(c(awkward_names, "50%25 & more=+#"), collapse = "\n"),
    power = ""
  )
  scenarios <- list(c("a&b", "=", ""), c("None works", "1", "2"))
  query <- link_query(form, scenarios)
  link <- read_link(
    paste0("http://127.0.0.1:4321/", query, "&viewer_pane=1#results")
  )
  expect_identical(link$form, form)
  expect_identical(link$scenarios, scenarios)
  expect_null(read_link("?viewer_pane=1"))
  for (cut in c(10, 30, nchar(query) - 1)) {
    expect_refused(read_link(substr(query, 1, cut)), "argument", "cut short")
  }
  faults <- c(
    "outcome=other", "powr=80", "power=8&power=9", "arms=%E9", "arms=a%00",
    "arms=%4",
    "control=a%0Ab", "rule=given", "{stop()}=1", "", "arms=a b", "arms=\u00e9"
  )
  for (fault in faults) {
    expect_refused(
      read_link(sprintf("?plan=1&%s&end", fault)), "argument", "damaged"
    )
  }
  expect_refused(
    gai_planner(link_query(form, given = TRUE)), "argument", "a design"
  )
})

test_that("each fault goes to its field, in the form's words", {
  expect_named(
    problem_texts(threshold = "", power = "100", arms = "a\na"),
    c("threshold", "arms", "power")
  )
  expect_match(
    problem_texts(target = "5")[["target"]],
    "Target rate. must be above 10. Change it, or .Which is better"
  )
  expect_named(problem_texts(target = ""), "target")
  expect_named(problem_texts(review = "daily"), "daily")
  expect_named(problem_texts(review = "cohort", rule = "deadline"), "cohort")
  faults <- list(
    baseline = "90", ratio = "2", dropout = "95", correlation = "1",
    strata = "site\nsite", spare_arms = "-1"
  )
  for (id in names(faults)) {
    expect_named(form_plan(do.call(controlled_form, faults[id]))$problems, id)
  }
  form <- controlled_form(ratio = "1:2", policy = "uniform")
  expect_named(form_plan(form)$problems, "ratio")
})

test_that("text in the script is ASCII, and reads back as it was typed", {
  texts <- c(awkward_names, "\"); stop(\"", "a\tb\u202e\U0001F600", "\\u")
  for (text in texts) {
    literal <- deparse_step(text)
    expect_match(literal, "^[ -~]+$", perl = TRUE)
    expect_identical(str2lang(literal), text)
  }
})

test_that("scores are simulated at the threshold on their own scale", {
  plan <- form_plan(small_form(
    outcome = "score", lowest = "1", highest = "8", sd = "1.5", threshold = "3",
    target = "5", cap = "20", runs = "100"
  ))
  arms <- step_value(plan, "by_arm")
  expect_equal(1 + 7 * arms$mean, c(3, 3, 5, 3, 5, 5))
  expect_identical(arms$role, c("null", "worthwhile")[c(1, 1, 2, 1, 2, 2)])
})

test_that("long work waits, is refused or is stopped, and keeps its script", {
  website <- function(gain) {
    form_plan(controlled_form(baseline = "3", gain = gain, rule = "deadline"))
  }
  expect_true(or_error(plan_headline(website("1.5")))$waits)
  slow <- controlled_form(baseline = "3", gain = "1.2", delay = "100")
  expect_true(or_error(plan_headline(form_plan(slow)))$waits)
  plan <- website("0.01")
  expect_refused(plan_headline(plan), "limit", "too long")
  expect_true("print(budget)" %in% plan_script(plan))
  expect_refused(within_time(0.02, for (i in 1:1e9) sqrt(i)), "limit")
})

test_that("likely slips get a hint, and the examples none", {
  doubts <- function(..., form = small_form(...)) {
    study_doubts(read_form(form)$study, form)
  }
  expect_match(doubts(arms = "10 mg, 20 mg")$arms, "one name")
  expect_match(doubts(threshold = "0.2")$threshold, "mean 20%. Then type 20")
  expect_match(doubts(delta = "0.05")$delta, "mean 5%.*taken as 0.05%")
  expect_length(doubts(threshold = "0.2%", target = "", arms = ""), 0)
  slips <- doubts(
    compare = "control", aim = "minimum", baseline = "3", lead = "3",
    gain = "3.6"
  )
  expect_match(slips$gain, "6.6% against 3%. For 3.6%, type 0.6.", fixed = TRUE)
  expect_match(slips$lead, "For 3%, type 0.", fixed = TRUE)
  expect_length(doubts(compare = "control", outcome = "score", lowest = ""), 0)
  for (form in example_forms()) {
    expect_length(doubts(form = form), 0)
  }
})

test_that("a total budget shows both powers, and any shortfall", {
  skip_unless_long()
  skip_if_not_installed("shiny")
  plan <- form_plan(small_form(cap = "15", total = "12", runs = "1000"))
  headline <- plan_headline(plan)
  expect_gt(headline$power_one, headline$power_all)
  document <- paste(protocol_document(plan), collapse = " ")
  expect_match(document, "power falls short.*each arm ran on its own")
})

test_that("each example has every panel, and its own row in the table", {
  skip_unless_long()
  skip_if_not_installed("shiny")
  for (form in example_forms()) {
    plan <- form_plan(replace(form, "runs", "200"))
    document <- paste(protocol_document(plan), collapse = " ")
    cap <- format_count(step_value(plan, "design")$max_per_arm)
    expect_match(
      document,
      sprintf("marked[^/]*this design</th>(<td>\\d+</td>)?<td>%s<", cap)
    )
    expect_no_match(document, "class=\"notice\"|repeats|policy_blocks")
  }
})

test_that("few runs still give a finite cap", {
  skip_unless_long()
  form <- controlled_form(gain = "10", rule = "deadline", runs = "100")
  plan <- form_plan(form)
  expect_identical(step_value(plan, "smallest")$upper[[1]], Inf)
  expect_true(is.finite(plan_headline(plan)$largest))
})

test_that("a new question needs only its entry", {
  questions <- planner_questions()
  questions$more$null_weight <- question("Weight", "number", "1", sets = "rule")
  questions$more$repeats <- question("Repeats", "count", "3", sets = "policy")
  local_internal("planner_questions", function(...) questions)
  design <- step_value(form_plan(small_form(cap = "15")), "design")
  expect_identical(design$rule, rule_optimal(null_weight = 1))
  expect_identical(design$policy, policy_blocks(3))
  expect_match(problem_texts(policy = "moss")[["repeats"]], "with .Repeats")
})

enter <- function(session, ...) {
  session$setInputs(...)
  session$elapse(1000)
}

test_that("the planner reports bad input, and then answers", {
  skip_if_not_installed("shiny")
  shiny::testServer(planner_server(example_forms(), NULL), {
    form <- small_form(cap = "many", rule = "deadline", runs = "100")
    do.call(enter, c(list(session), form))
    expect_match(output$remarks$texts$problem$cap, "whole number.*\"many\"")
    expect_match(output$headline$html, "Cap per arm. must be")
    enter(session, cap = "15")
    expect_length(output$remarks$texts$problem, 0)
    expect_match(output$headline$html, "Up to 15 participants an arm")
  })
})

test_that("pins and edited scenarios reach the page and the script", {
  skip_unless_long()
  skip_if_not_installed("shiny")
  shiny::testServer(planner_server(example_forms(), NULL), {
    form <- small_form(arms = "<b>low</b>\nhigh", cap = "15")
    do.call(enter, c(list(session), form))
    enter(session, pin = 1)
    enter(session, cap = "16")
    expect_match(output$headline$html, "Pinned: 30<")

    enter(session, scenarios = list(rows = list(list("Mine", "10", "101"))))
    expect_match(
      output$remarks$texts$problem$scenarios, "high in Mine.*at most 100"
    )
    enter(session, scenarios = list(rows = list(list("Mine", "10", "35"))))
    expect_match(output$operating$html, "&lt;b&gt;low", fixed = TRUE)

    values <- run_script(readLines(output$save_script))
    expect_identical(values$by_arm$mean, c(0.1, 0.35))
    expect_identical(values$by_arm, step_value(plan(), "by_arm"))
    expect_identical(values$pinned$design$max_per_arm, 15)

    enter(session, arms = "3")
    expect_named(plan()$scenarios, c("None works", "One works", "All work"))
  })
})

test_that("the planner listens on the loopback address", {
  skip_unless_long()
  skip_if_not_installed("shiny")
  skip_if_not_installed("bslib")
  app <- gai_planner()
  expect_s3_class(gai_planner(link_query(small_form())), "shiny.appobj")
  expect_s3_class(app, "shiny.appobj")
  expect_identical(app$options$host, "127.0.0.1")
})

test_that("the add-in names the planner", {
  addin <- read.dcf(system.file("rstudio", "addins.dcf", package = "goodarm"))
  expect_identical(getExportedValue("goodarm", addin[, "Binding"]), gai_planner)
})
