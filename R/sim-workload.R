# What work will cost, so that a hopeless simulation is refused at once, and how
# far it has come. The figures are rough.

# The pulls that each arm needs for its label, cap or no cap; Inf if it may
# never get one. A control needs as many as the slowest arm.
pulls_per_arm <- function(spec, instance) {
  side <- nearer_sides(spec, instance)
  pulls <- spec$rule$pulls(side, spec, instance$means)
  replace(pulls, is.na(side$mean), max(pulls, na.rm = TRUE))
}

# For each arm, the mean score and the null of the test that it can pass sooner,
# mirrored if need be so that the first is the larger. Both are NA for a
# control.
nearer_sides <- function(spec, instance) {
  means <- instance$means
  mean <- snap(to_contrast(arm_contrasts(means, spec), spec))
  edge <- null_contrasts(spec, names(means))
  good <- spec$outcome$mean_score(mean, edge$good)
  bad <- spec$outcome$mean_score(mean, edge$bad)
  edge <- lapply(edge, spec$outcome$null_score)
  rising <- divergence(pmax(good, edge$good), edge$good) >
    divergence(pmin(bad, edge$bad), edge$bad)
  list(
    mean = ifelse(rising, good, 1 - bad),
    threshold = ifelse(rising, edge$good, 1 - edge$bad)
  )
}

capped_pulls <- function(spec, instance) {
  arms <- spec$arms
  pulls <- pulls_per_arm(spec, instance)
  least <- min(arms$weight[!arms$control])
  ratio <- ifelse(arms$control, arms$weight / least, 1)
  ratio * pmin(pulls, arms$cap, max(spec$max_per_arm))
}

# Even with `n_good`, a run in which a good arm is labelled bad goes on to the
# others, so one arm that never ends is enough to make this Inf.
pulls_per_run <- function(spec, instance) {
  pulls <- capped_pulls(spec, instance)
  good <- sort(pulls[is_good_arm(instance$means, spec)])
  usual <- if (spec$n_good <= length(good)) good[1:spec$n_good] else pulls
  totals <- c(sum(usual), sum(pulls)) + length(pulls) + spec$batch +
    spec$delay
  unlucky <- max(spec$delta / 10, 1e-300)
  sum(c(1 - unlucky, unlucky) * pmin(totals, spec$max_n))
}

seconds_per_pull <- function(problem, call) {
  spec <- problem_spec(problem)
  design <- engine_design(spec, problem$instance$means, call)
  .Call(C_cost, design, engine_instance(problem$instance, spec, call)) / 1e9
}

# About what one run costs on one thread: of a scenario in which every arm is at
# its target, if it has one, or of all the simulations for a `budget`. Exact
# figures are free.
planned_seconds <- function(design, arms, baseline = NULL, budget = FALSE,
                            call = caller_env()) {
  model <- outcome_model(design, arms, baseline, call)
  if (budget) {
    model <- single_arm_model(model)
    model <- with_cap(model, starting_cap(model))
  }
  problem <- by_look_totals(model_problem(model, has_target(design)))
  if (choose_method("auto", problem, "operating", Inf, call) == "exact") {
    return(0)
  }
  rule <- problem_spec(problem)$rule
  each <- seconds_per_pull(problem, call) +
    if (problem$design$totals) 0 else 1e-9 * rule$extra_nanoseconds
  simulations <- if (!budget) 1 else if (is.null(rule$smallest_cap)) 18 else 4
  simulations * pulls_per_run(problem_spec(problem), problem$instance) * each
}

# Returns the pulls of a run.
check_ends <- function(problem, call) {
  spec <- problem_spec(problem)
  pulls <- pulls_per_run(spec, problem$instance)
  if (is.finite(pulls)) {
    return(pulls)
  }
  fail("endless", c(
    "A run of {problem_title(problem)} might never end.",
    x = "{describe_stuck_arms(spec, problem$instance)}",
    i = "Set {.arg max_n}, {.arg max_per_arm}, a {.arg target} or a
      {.arg margin} in {.fn gai_design}."
  ), call = call)
}

describe_stuck_arms <- function(spec, instance, among = TRUE) {
  stuck <- among & is.infinite(pulls_per_arm(spec, instance)) &
    !is_control(spec, names(instance$means))
  arms <- describe_each(names(instance$means)[stuck])
  subject <- if (length(arms) == 1) "Arm %s is" else "Arms %s are"
  subject <- sprintf(subject, join_words(arms, most = 4))
  paste(subject, "at the threshold, or too near it to be labelled.")
}

# `pulls` are those of one run of each problem, and the `remedy` lowers them.
check_workload <- function(problems, runs, call,
                           pulls = vapply(problems, check_ends, 0, call),
                           remedy = "Set {.arg max_n} or a {.arg margin}") {
  force(pulls)
  # A run's results, and the copy made as they are put together.
  arms <- vapply(problems, function(p) length(p$instance$means), 0)
  bytes <- 2 * runs * sum(36 * arms + 8)
  check_memory(bytes, "The results", "Use fewer {.arg runs}", call)

  hours_at <- function(seconds) {
    runs * sum(pulls * seconds) / 3600 / min(runs, max(1, count_workers()))
  }
  most_hours <- limit_option("goodarm.max_hours", 24, call)
  # No design needs a millisecond a pull, so small jobs skip the estimate.
  if (hours_at(1e-3) <= most_hours) {
    return(invisible())
  }
  hours <- hours_at(vapply(problems, seconds_per_pull, 0, call))
  if (hours > most_hours) {
    fail("limit", c(
      "This simulation would take about {format_count(hours)} hours.",
      x = "A run needs about {format_count(signif(max(pulls), 2))} pulls.",
      i = paste0(remedy, ", use fewer {.arg runs}, or raise
        {.code options(goodarm.max_hours)}.")
    ), call = call)
  }
}

# For a result of so many rows, with the copies made as it is put together.
check_table_size <- function(rows, remedy, call) {
  table <- paste("A table of", count_of(rows, "row"))
  check_memory(250 * rows, table, remedy, call)
}

check_memory <- function(bytes, what, remedy, call) {
  if (bytes / 1e9 > limit_option("goodarm.max_memory", 4, call)) {
    fail("limit", c(
      "{what} would need about {format_count(bytes / 1e9)} GB of memory.",
      i = paste0(remedy, ", or raise {.code options(goodarm.max_memory)}.")
    ), call = call)
  }
}

limit_option <- function(name, default, call) {
  limit <- getOption(name, default)
  check_that(limit, is_number(limit), "a number", name, call)
}

# Progress ---------------------------------------------------------------------

# The `tasks` under way, each a step of the one before, and the outermost's
# `frame`, its `bar`, when that is next `due` to move, and whether the user has
# been `told` that it is slow.
watch <- new.env(parent = emptyenv())
watch$clock <- function() proc.time()[["elapsed"]]

# Starts a task of about `total` steps, which ends when `frame` exits. Returns a
# function that takes the steps completed. A task within another moves the same
# bar, and `hint` says how it could be quicker.
local_progress <- function(total, frame = caller_env(), hint = NULL) {
  if (isFALSE(getOption("goodarm.progress"))) {
    return(function(completed) NULL)
  }
  outer <- watch$tasks
  if (is.null(outer)) {
    rlang::env_bind(watch, frame = frame, bar = NULL, told = FALSE, due = -Inf)
    withr::defer(rlang::env_unbind(watch, c("frame", "bar")), frame)
  }
  withr::defer(watch$tasks <- outer, frame)
  task <- list(total = total, completed = 0, began = watch$clock())
  watch$tasks <- c(outer, list(task))
  function(completed) {
    watch$tasks[[length(outer) + 1]]$completed <- min(completed, total)
    now <- watch$clock()
    if (now >= watch$due) {
      watch$due <- now + 0.1
      show_progress(now, hint)
    }
  }
}

show_progress <- function(now, hint) {
  done <- left <- spent <- 0
  telling <- FALSE
  for (task in rev(watch$tasks)) {
    done <- min((task$completed + done) / task$total, 1)
    # The first seconds foretell little, nor does a first step just begun.
    telling <- task$completed > 0 || telling && spent >= 3
    spent <- now - task$began
    if (telling && spent >= 3 && done > 0) {
      left <- max(left, spent * (1 - done) / done)
    }
  }
  if (left >= 60 && !watch$told) {
    watch$told <- TRUE
    minutes <- count_of(signif(left / 60, 1), "minute")
    cli::cli_inform(
      c(sprintf("This will take about %s more.", minutes), i = hint),
      class = c("goodarm_message_slow", "goodarm_message")
    )
  }
  wanted <- getOption("goodarm.progress", rlang::is_interactive())
  if (watch$told || isTRUE(wanted)) {
    watch$bar <- watch$bar %||% cli::cli_progress_bar(
      format = "Working {cli::pb_bar} {cli::pb_percent}",
      total = 1000, auto_terminate = FALSE, .envir = watch$frame
    )
    cli::cli_progress_update(id = watch$bar, set = floor(1000 * done))
  }
}

# lapply(), as a task with a step for each element.
lapply_watched <- function(x, f, ...) {
  progress <- local_progress(length(x))
  results <- lapply(seq_along(x), function(i) {
    result <- f(x[[i]], ...)
    progress(i)
    result
  })
  stats::setNames(results, names(x))
}
