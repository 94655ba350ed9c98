test_that("the exported functions and their arguments stay as released", {
  exports <- sort(getNamespaceExports("goodarm"), method = "radix")
  methods <- getNamespaceInfo("goodarm", "S3methods")[, 3]
  signature <- function(name) {
    defaults <- vapply(formals(get(name, asNamespace("goodarm"))), deparse1, "")
    arguments <- paste0(
      names(defaults), ifelse(defaults == "", "", " = "), defaults
    )
    sprintf("%s(%s)", name, toString(arguments))
  }
  names <- c(exports, sort(unlist(methods), method = "radix"))
  expect_snapshot(writeLines(vapply(names, signature, "")))
})

junk <- list(
  NULL, NA, NA_real_, NaN, Inf, -Inf, -1, 0, 0.5, 3L, 1e300, numeric(),
  c(0.2, 0.7),
  "", "{text}", NA_character_, c("a", "b"), "\xff", TRUE, factor("a"), 1i,
  as.raw(1),
  list(), list(1, "a"), list(a = NULL), matrix(0.5, 2, 2), data.frame(x = 1),
  as.Date("2020-01-01"), sum, quote(x), emptyenv()
)

# The calls that gave neither a result nor one of our errors.
surprises <- function(name, args, what) {
  problem <- rlang::catch_cnd(classes = c("error", "warning"), {
    suppressWarnings(
      capture.output(print(do.call(name, args, quote = TRUE))),
      classes = "goodarm_warning"
    )
  })
  if (!is.null(problem) && !inherits(problem, "goodarm_error")) {
    paste0(name, "(", what, "): ", conditionMessage(problem))
  }
}

# Arguments with which each export works, quickly.
good_calls <- function() {
  design <- portfolio(max_n = 60)
  arms <- instance_bernoulli(c(0.1, 0.9))
  trial <- busy_trial()
  sims <- gai_simulate(list(design, design), arms, 3, seed = 1)
  data <- data.frame(arm = c("a", "b"), outcome = 0:1)
  gai_save(trial, "saved.json")
  utils::write.csv(data, "sheet.csv", row.names = FALSE)
  budgeted <- gai_design(
    0.1, target = 0.6, max_per_arm = 9, rule = rule_optimal()
  )
  both <- list(design = design, instance = arms)
  list(
    e_power = list(mean = 0.6, threshold = 0.5),
    e_process = list(x = 0:1, threshold = 0.5),
    gai_add_arm = list(
      trial = gai_trial(gai_design(0.5, spare_arms = 1), 2), arm = "late"
    ),
    gai_amend = list(trial = trial, id = "001", outcome = 1, reason = "Why"),
    gai_analyze = list(design = design, data = data),
    gai_assign = list(trial = trial),
    gai_boundaries = list(design = design, arms = 2, n = 20),
    gai_compare = list(sims = sims), gai_design = list(threshold = 0.5),
    gai_detectable = list(design = design, arms = 1, n = 9, runs = 5),
    gai_budget = list(design = budgeted, arms = 1, runs = 50),
    gai_close = list(trial = trial),
    gai_forecast = list(trial = trial, n = 5, runs = 5),
    gai_group_sequential = list(
      outcome = outcome_binary(), threshold = 0.1, target = 0.6
    ),
    gai_history = list(path = "saved.json"),
    gai_operating = c(both, runs = 5),
    gai_protocol = list(design = budgeted, arms = 1),
    gai_split = list(trial = trial, n = 10), gai_table = list(trial = trial),
    instance_normal = list(means = 0, sd = 1),
    outcome_continuous = list(sd = 1), outcome_survival = list(median = 9),
    instance_survival = list(medians = 9),
    gai_drive = list(trial = trial, measure = function(arm) 1, max_n = 20),
    gai_exact = both, gai_labels = list(x = trial),
    gai_load = list(path = "saved.json"), gai_log = list(trial = trial),
    gai_looks = list(trial = trial),
    gai_lower_bound = both, gai_methods = list(threshold = 0.5),
    gai_pause = list(trial = trial, arm = "low"),
    gai_pending = list(trial = trial),
    gai_power = c(both, n = 20, runs = 5), gai_read = list(path = "sheet.csv"),
    gai_record = list(trial = trial, id = "003", outcome = 1),
    gai_report = list(trial = gai_trial(design, 2), path = "report.html"),
    gai_resume = list(trial = trial, arm = "mid"), gai_run = both,
    gai_sample_size = c(both, runs = 30),
    gai_save = list(trial = trial, path = "new.json"),
    gai_simulate = c(both, runs = 2),
    gai_trial = list(design = design, arms = 2),
    instance_bernoulli = list(means = 0.5),
    instance_beta = list(means = 0.5, sd = 0.1),
    instance_categorical = list(values = 1:2, weights = 1:2),
    instance_custom = list(draw = sum, means = 0.5),
    instance_empirical = list(data = data),
    instance_mixture = list(means = 0.5), instance_shifting = list(means = 0.5),
    policy_custom = list(choose = sum), rule_custom = list(evidence = sum),
    confint.gai_trial = list(object = trial),
    summary.gai_trial = list(object = trial),
    tidy.gai_trial = list(x = trial, conf.int = TRUE)
  )
}

# Printing the planner would run it; test-planner.R gives it bad input.
checked_names <- function(calls) {
  names <- union(getNamespaceExports("goodarm"), names(calls))
  setdiff(names, c("autoplot", "glance", "tidy", "gai_planner"))
}

local_sandbox <- function(frame = parent.frame()) {
  for (package in c("htmltools", "jsonlite", "readr")) {
    testthat::skip_if_not_installed(package)
  }
  withr::local_dir(
    withr::local_tempdir(.local_envir = frame), .local_envir = frame
  )
  withr::local_seed(1, .local_envir = frame)
  # Backtraces would take most of the time of thousands of errors.
  no_traces <- list("rlang:::disable_trace_capture" = TRUE)
  withr::local_options(no_traces, .local_envir = frame)
}

test_that("every export has a call that works", {
  local_sandbox()
  calls <- good_calls()
  for (name in checked_names(calls)) {
    expect_error(suppressWarnings(do.call(name, as.list(calls[[name]]))), NA)
  }
})

test_that("every export answers any argument with a result or our error", {
  skip_unless_long()
  local_sandbox()
  calls <- good_calls()
  for (name in checked_names(calls)) {
    args <- as.list(calls[[name]])
    expect_error(suppressWarnings(do.call(name, args)), NA)
    found <- lapply(setdiff(names(formals(name)), "..."), function(arg) {
      c(
        surprises(name, args[names(args) != arg], paste("no", arg)),
        lapply(junk, function(value) {
          surprises(
            name, replace(args, arg, list(value)),
            paste(arg, "=", deparse1(value))
          )
        })
      )
    })
    expect_identical(paste(unlist(found), collapse = "\n"), "")
  }
})

# The position of every field of a nested list, for `[[`.
field_paths <- function(x, path = integer()) {
  if (!is.list(x) || inherits(x, "gai_design") && length(path) > 0) {
    return(list(path))
  }
  inner <- lapply(seq_along(x), function(i) field_paths(x[[i]], c(path, i)))
  c(if (length(path) > 0) list(path), unlist(inner, recursive = FALSE))
}

test_that("hand-edited objects get a result or our error", {
  skip_unless_long()
  local_sandbox()
  design <- portfolio(max_n = 60)
  arms <- instance_categorical(0:1, rbind(1:2, 2:1))
  budgeted <- gai_design(
    0.1, target = 0.6, max_per_arm = 12, rule = rule_optimal(),
    policy = policy_blocks()
  )
  paired <- portfolio(0, control = "arm1", policy = policy_blocks())
  cases <- list(
    list(design, "print", function(x) gai_simulate(x, arms, 2)),
    list(arms, "print", function(x) gai_run(design, x)),
    list(gai_simulate(design, arms, 2), "print", "gai_labels", "glance"),
    list(
      gai_assign(gai_trial(budgeted, 2), 3), "summary", "gai_assign",
      function(x) gai_forecast(x, 5, runs = 2)
    ),
    list(
      gai_pause(gai_assign(gai_trial(paired, 3, seed = 1)), c("arm2", "arm3")),
      "print", "summary", function(x) gai_assign(gai_resume(x, "arm2"))
    ),
    list(
      busy_trial(), "print", "summary", "gai_assign", "gai_log",
      function(x) gai_log(x, type = "changes"),
      function(x) gai_record(x, "003", 1),
      function(x) gai_save(x, "edited.json", overwrite = TRUE)
    )
  )
  for (case in cases) {
    found <- lapply(field_paths(case[[1]]), function(path) {
      old <- case[[1]][[path]]
      # Values of the right type and length get past more of the checks.
      subtle <- if (is.numeric(old) && length(old) > 0) {
        lapply(
          list(NA, -1L, 0L, .Machine$integer.max), replace, x = old, list = 1
        )
      }
      lapply(c(sample(junk, 5), subtle), function(value) {
        edited <- unclass(case[[1]])
        edited[[path]] <- value
        class(edited) <- class(case[[1]])
        what <- paste(class(edited), toString(path), "=", deparse1(value))
        lapply(
          case[-1],
          function(use) surprises("do.call", list(use, list(edited)), what)
        )
      })
    })
    expect_identical(paste(unlist(found), collapse = "\n"), "")
  }
})
