#' Operating characteristics of a design
#'
#' The table that a protocol needs: under each scenario, how often each arm
#' takes each label, the type I error and the power, and how many participants
#' the trial uses.
#'
#' An arm is *null* if its mean is at or short of the threshold, and
#' *worthwhile* if it is at or beyond the target. With no target, every arm
#' beyond the threshold is worthwhile, and a `margin` moves both limits
#' outwards. The chance of a good label is a null arm's type I error, and a
#' worthwhile arm's power.
#'
#' @section Exact or simulated:
#' The chances are exact for binary outcomes with no control, if any who are
#' lost are replaced, under a rule that ignores their order, unless one arm can
#' act on another: through `error = "fdr"`, `restart`, `n_good`, or a `max_n`
#' that the caps do not keep out of reach. With `batch` or `delay` they stay
#' exact, but the sample sizes are simulated, and `method` is `"mixed"`. Sample
#' sizes count everyone who is assigned, so they include the overrun: those who
#' join an arm while the outcome that settles it is awaited.
#'
#' A simulated chance of 0 or 1 has a standard error of 0, but is known only to
#' within about `3 / runs`.
#'
#' @inheritParams gai_simulate
#' @param instance An [instance][instances], or a named list of them: the
#'   scenarios.
#' @param by A string: `"arm"` for a row per arm, or `"trial"` for a row per
#'   design and scenario.
#' @param method A string: `"auto"` is exact where it can be, `"exact"` refuses
#'   to simulate, and `"simulate"` always does.
#' @param accept `"scale"` not to be warned of a threshold so large, beside the
#'   control's mean, that it looks like a mean and not a difference.
#' @param dropout `NULL`, or a number from 0 to below 1: the share of outcomes
#'   that are really lost, if it is not the design's guess.
#' @return A data frame with `design`, `instance`, the figures below, their
#'   standard errors (such as `good_se`; 0 if exact) and `method`. It prints in
#'   words, and [autoplot()][autoplot.gai_operating] draws it.
#'
#'   By `"arm"`:
#'
#'   * `arm`, its true `mean` and, with a control, its `difference` from that,
#'     or its `ratio` to it if the outcome is on that scale.
#'   * `good`, `bad`, `undecided`: the chance of each. A control has `NA`.
#'   * `expected_n`: the arm's expected number of participants.
#'   * `threshold`, `target`, and the `role` that they give the arm: `"null"`,
#'     `"between"`, `"worthwhile"` or `"control"`.
#'
#'   By `"trial"`:
#'
#'   * `any_good`: the chance that at least one arm is labelled good.
#'   * `wrong_good`: the chance that at least one null arm is, which is the
#'     family-wise type I error.
#'   * `all_right`: the chance that every worthwhile arm is labelled good and no
#'     null arm is. A null arm may end bad or undecided, and an arm between the
#'     two may end in any way.
#'   * `fdr`, if a design has `error = "fdr"`: the expected share of its good
#'     labels that go to null arms.
#'   * `expected_n`: the expected number of participants, any control included.
#'   * `largest_n`: the most that the design allows, whatever the outcomes: the
#'     arms' caps and all that a control could then need, or `max_n` if that is
#'     less. Spare places count. It is `Inf` if there is no limit, as when
#'     those who are lost are replaced.
#'   * `expected_duration`, with `accrual`: the time until the last outcome.
#' @family planning
#' @examples
#' design <- gai_design(
#'   threshold = 0.2, target = 0.4, max_per_arm = 49,
#'   rule = rule_optimal(), policy = policy_blocks()
#' )
#' scenarios <- list(
#'   null = instance_bernoulli(rep(0.2, 4)),
#'   mixed = instance_bernoulli(c(0.2, 0.3, 0.4, 0.5))
#' )
#' gai_operating(design, scenarios)
#' gai_operating(design, scenarios, by = "trial")
#' @export
gai_operating <- function(design, instance, ..., by = c("arm", "trial"),
                          method = c("auto", "exact", "simulate"), runs = 4000,
                          seed = NULL,
                          threads = getOption("goodarm.threads", 2),
                          accept = NULL, dropout = NULL, joins = NULL) {
  call <- environment()
  check_no_dots(...)
  problems <- check_problems(design, instance, events = TRUE)
  by <- check_choice(by, c("arm", "trial"))
  method <- check_choice(method, plan_methods)
  job <- check_job(runs, seed, threads, joins = joins)
  if (!is.null(dropout)) {
    dropout <- check_number(dropout, 0, 1, open = "upper")
  }
  problems <- lapply(problems, function(problem) {
    problem$joins <- job$joins
    problem$dropout <- dropout
    truth <- replace(problem$design, "dropout", true_dropout(problem))
    problem_spec(problem, call)$rule$check_design(resolve_design(truth), call)
    problem
  })
  accept <- check_accept(accept)
  suspect_planned_differences(problems, accept)
  figures <- operating_figures(problems, method, job, call)
  tabulate <- if (by == "arm") operating_by_arm else operating_by_trial
  table <- bind_tables(Map(tabulate, problems, figures))
  optional <- c("difference", "ratio", "fdr", "fdr_se", "expected_duration")
  for (column in intersect(optional, names(table))) {
    table[[column]] <- if (!all(is.na(table[[column]]))) table[[column]]
  }
  words <- describe_operating(problems, figures, table, job)
  new_plan(table, "gai_operating", words$brief, words$details)
}

operating_by_arm <- function(problem, figures) {
  spec <- problem_spec(problem)
  means <- problem$instance$means
  asked <- spec$arms
  columns <- c(label_levels, "expected_n", names(spec$outcome$averaged))
  arm <- figures$arm[c(columns, paste0(columns, "_se"))]
  compared <- !startsWith(names(arm), "expected_n")
  arm[compared] <- lapply(arm[compared], replace, asked$control, NA)
  gaps <- list(difference = NA_real_, ratio = NA_real_)
  if (has_control(spec)) {
    gaps[[name_gap(spec)]] <- arm_contrasts(means, spec)
  }
  new_table(
    !!!problem$names,
    arm = names(means), mean = means, median = problem$instance$args$medians,
    !!!gaps, !!!arm,
    method = figures$method, !!!asked[c("threshold", "target")],
    role = arm_roles(problem)
  )
}

operating_by_trial <- function(problem, figures) {
  columns <- c("any_good", "wrong_good", "all_right", "fdr", "expected_n")
  new_table(
    !!!problem$names, !!!figures$trial[columns],
    largest_n = largest_size(problem),
    expected_duration = expected_duration(figures, problem_spec(problem)) %||%
      NA_real_,
    !!!figures$trial[paste0(columns, "_se")],
    method = figures$method
  )
}

# A whole trial's; NULL with no accrual.
expected_duration <- function(figures, spec) {
  figures$trial[["expected_duration"]] %||%
    time_to_outcomes(figures$trial$expected_n, spec)
}

arm_roles <- function(problem) {
  means <- problem$instance$means
  wrong <- wrong_labels(means, problem_spec(problem))
  wrong <- match(wrong, c("good", "bad", NA))
  roles <- c("null", "worthwhile", "between")[wrong]
  replace(roles, is_control(problem$design, names(means)), "control")
}

largest_size <- function(problem) {
  spec <- problem_spec(problem)
  if (!is.null(spec$outcome$largest)) {
    return(spec$outcome$largest(spec)$enrolled)
  }
  replaced <- spec$rule$replaces && true_dropout(problem) > 0
  min(if (!replaced) total_places(spec), problem$design$max_n)
}

# Whether the arms may have to compete for the `max_n` places.
can_run_out <- function(problem) {
  most <- problem$design$max_n
  problem$design$max_n <- Inf
  length(problem$instance$means) > 1 && most < largest_size(problem)
}

# Each problem's list(arm, trial, method). `arm` and `trial` hold each figure
# and its standard error, whose name ends in "_se".
operating_figures <- function(problems, method, job, call) {
  methods <- vapply(problems, function(problem) {
    check_ends(problem, call)
    # Refused here, a cap that is too small is reported in the user's call.
    searched_boundaries(problem_spec(problem), call)
    choose_method(method, problem, "operating", Inf, call)
  }, "")
  simulated <- methods != "exact"
  if (any(simulated)) {
    quick <- lapply(problems[simulated], by_look_totals)
    problems[simulated] <- simulate_problems(quick, job, call)
  }
  sizes <- c("expected_n", "expected_n_se")
  places <- stats::setNames(seq_along(problems), names(problems))
  lapply_watched(places, function(i) {
    problem <- problems[[i]]
    figures <- switch(methods[[i]],
      exact = exact_figures(problem),
      simulate = simulated_figures(problem),
      mixed = Map(
        function(exact, simulated) replace(exact, sizes, simulated[sizes]),
        exact_figures(problem), simulated_figures(problem)
      )
    )
    c(figures, method = methods[[i]])
  })
}

# A large study need not be simulated outcome by outcome, if its rule reads only
# the totals at each look.
by_look_totals <- function(problem) {
  spec <- problem_spec(problem)
  if (min(spec$max_per_arm) > spec$rule$totals_beyond && spec$batch == 1 &&
    could_use_totals(problem)) {
    problem$design$totals <- TRUE
  }
  problem
}

# The arms are independent, so the trial's chances are products of theirs.
exact_figures <- function(problem) {
  problem$design <- without_overrun(problem$design)
  own <- summarise_chances(arm_chances(problem), problem)
  arm <- list(
    good = pmin(own$good, 1), bad = pmin(own$bad, 1), undecided = own$cut_off,
    # Any who are lost are replaced.
    expected_n = own$expected_n / (1 - true_dropout(problem))
  )
  roles <- arm_roles(problem)
  log_none <- function(among) sum(log1p(-arm$good[among]))
  trial <- list(
    any_good = abs(expm1(log_none(TRUE))),
    wrong_good = abs(expm1(log_none(roles == "null"))),
    all_right = exp(log_none(roles == "null")) *
      prod(arm$good[roles == "worthwhile"]),
    fdr = NA_real_, expected_n = sum(arm$expected_n)
  )
  lapply(list(arm = arm, trial = trial), function(figures) {
    with_errors(figures, lapply(figures, `*`, 0))
  })
}

simulated_figures <- function(cell) {
  roles <- arm_roles(cell)
  arm <- lapply(rlang::set_names(label_levels), cell_has_label, cell = cell)
  arm$expected_n <- cell_matrix(cell, cell$results$n)
  found <- colSums(arm$good)
  wrong <- colSums(arm$good & roles == "null")
  missed <- colSums(!arm$good & roles == "worthwhile")
  trial <- list(
    any_good = found > 0, wrong_good = wrong > 0,
    all_right = wrong + missed == 0,
    fdr = if (cell$design$error == "fdr") wrong / pmax(found, 1) else NA_real_,
    expected_n = colSums(arm$expected_n)
  )
  own <- problem_spec(cell)$outcome$averaged
  arm[names(own)] <- lapply(cell$results[own], cell_matrix, cell = cell)
  if (!is.null(arm$expected_duration)) {
    trial$expected_duration <- apply(arm$expected_duration, 2, max)
  }
  list(arm = average_runs(arm), trial = average_runs(lapply(trial, rbind)))
}

# Each of the `samples` is a matrix with a column per run.
average_runs <- function(samples) {
  means <- lapply(samples, function(x) unname(rowMeans(x)))
  with_errors(means, Map(function(x, mean) {
    runs <- as.double(ncol(x))
    squares <- if (runs > 1) unname(rowSums((x - mean)^2)) else NA * mean
    sqrt(squares / (runs * (runs - 1)))
  }, samples, means))
}

with_errors <- function(figures, errors) {
  c(figures, stats::setNames(errors, paste0(names(figures), "_se")))
}

# The figures of a single_arm_model()'s arm: at its target if it `works`, and
# else at its threshold.
single_arm_figures <- function(model, works, job, call) {
  problems <- list(model_problem(model, works))
  figures <- operating_figures(problems, "auto", job, call)[[1]]
  c(lapply(figures$arm, `[[`, 1), method = figures$method)
}

# The operating_figures() of a whole trial when `none` of its arms is at the
# target, when `all` are and, if arms can act on each other, when only the first
# `one` is. If they can't, each arm's power is that of gai_budget() for the same
# seed. `outcomes` and `precision` are sentences about the figures.
planned_figures <- function(design, arms, baseline, job, call) {
  model <- outcome_model(design, arms, baseline, call)
  compared <- !is_control(design, arms)
  # Arms that wait for events share the accrual, so one's end speeds the others.
  interact <- design$error == "fdr" || design$n_good < sum(compared) ||
    counts_events(design) || can_run_out(model_problem(model, TRUE))
  work <- list(none = FALSE, all = TRUE)
  if (sum(compared) > 1 && interact) {
    work$one <- seq_along(arms) == which.max(compared)
  }
  problems <- lapply(work, model_problem, model = model)
  figures <- operating_figures(problems, "auto", job, call)
  shared <- c("good", if (!has_overrun(model$design)) "expected_n")
  shared <- c(shared, paste0(shared, "_se"))
  for (group in if (!interact) setting_groups(design, arms)) {
    single <- single_arm_model(model, group[[1]])
    rows <- list(arms %in% group)
    for (at in names(work)) {
      # Type I errors stay with the family-wise one that they must add up to.
      apart <- at == "none" && sum(compared) > 1
      taken <- shared[!apart | !startsWith(shared, "good")]
      own <- single_arm_figures(single, work[[at]], job, call)[taken]
      figures[[at]]$arm[taken] <-
        Map(replace, figures[[at]]$arm[taken], rows, own)
    }
  }
  errors <- do.call(c, unname(lapply(figures, function(x) c(x$arm, x$trial))))
  c(figures, outcomes = describe_model(model), precision = as_paragraphs(c(
    describe_methods(vapply(figures, `[[`, "", "method"), job),
    describe_errors(errors)
  )))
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
  problem <- by_look_totals(model_problem(model, seeks_effect(design)))
  if (choose_method("auto", problem, "operating", Inf, call) == "exact") {
    return(0)
  }
  rule <- problem_spec(problem)$rule
  each <- seconds_per_pull(problem, call) +
    if (problem$design$totals) 0 else 1e-9 * rule$extra_nanoseconds
  simulations <- if (!budget) 1 else if (is.null(rule$smallest_cap)) 18 else 4
  simulations * pulls_per_run(problem_spec(problem), problem$instance) * each
}
