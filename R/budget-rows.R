# A design's own rows of the budget: one arm's figures at each cap.

# The model of one arm on its own, with any control and its share of delta. Its
# label has the same chances as in the whole trial, at a fraction of the cost.
lone_model <- function(model, arms, arm) {
  design <- without_overrun(arm_design(model$design, arm))
  design$delta <- design$delta / (length(arms) - has_control(design))
  design[c("n_good", "max_n", "min_prob", "error")] <- list(Inf, Inf, 0, "fwer")
  # Blocks set how many pairs make one look; other policies have no say.
  if (!has_control(design) || design$policy$name != "blocks") {
    design$policy <- policy_uniform()
  }
  model$design <- design
  c(model, list(arms = c(arm, design$control)))
}

is_counted <- function(model) {
  model$kind == "binary" && !has_control(model$design)
}

# The arm's figures at the target if it `works`, and else at the threshold.
lone_figures <- function(lone, cap, works, job, call) {
  lone$design$max_per_arm <- cap
  problem <- model_problem(lone, lone$arms, works)
  figures <- operating_figures(list(problem), "auto", job, call)[[1]]
  c(lapply(figures$arm, `[[`, 1), method = figures$method)
}

own_rows <- function(lone, smallest, caps, job, call) {
  rows <- lapply(unique(c(smallest$cap, caps)), function(cap) {
    if (!can_use_cap(lone$design, cap)) {
      return(list(max_per_arm = cap))
    }
    null <- lone_figures(lone, cap, FALSE, job, call)
    target <- smallest$at_target(cap)
    figures <- function(chance, size) {
      both <- c(null[chance], target[chance], null[size], target[size])
      stats::setNames(both, budget_figures)
    }
    c(max_per_arm = cap, with_errors(
      figures("good", "expected_n"), figures("good_se", "expected_n_se")
    ))
  })
  rows[[1]] <- c(rows[[1]], smallest[c("lower", "upper")])
  lapply(rows, budget_row, method = "this design")
}

can_use_cap <- function(design, cap) {
  design$max_per_arm <- cap
  !has_search(design) || !is.null(optimal_boundaries(search_setting(design, 1)))
}

# The operating_figures() of the whole trial when `none` of the arms is at its
# target, when `all` are and, if arms can act on each other, when only the first
# `one` is. `outcomes` and `precision` are sentences on what was assumed.
planned_figures <- function(design, arms, baseline, job, call) {
  model <- outcome_model(design, baseline, call)
  compared <- !is_control(design, arms)
  interact <- design$error == "fdr" || can_run_out(design, arms) ||
    design$n_good < sum(compared)
  work <- list(none = FALSE, all = compared)
  if (sum(compared) > 1 && interact) {
    work$one <- seq_along(arms) == which.max(compared)
  }
  problems <- lapply(work, model_problem, model = model, arms = arms)
  figures <- operating_figures(problems, "auto", job, call)
  shared <- c("good", "good_se")
  for (group in if (!interact) setting_groups(design, arms)) {
    for (arm in group) {
      lone <- lone_model(model, arms, arm)
      for (at in c("none", "all")) {
        own <- lone_figures(lone, lone$design$max_per_arm, at == "all", job, call)
        for (name in shared) figures[[at]]$arm[[name]][arms == arm] <- own[[name]]
      }
    }
  }
  c(figures, list(
    outcomes = describe_model(model, design, baseline),
    precision = paste(describe_precision(figures, "arm", job), collapse = " ")
  ))
}

single_stage_size <- function(design, arms, baseline = NULL, call = caller_env()) {
  arms <- planned_arms(design, arms, call)
  model <- outcome_model(design, baseline, call)
  z_test_of(lone_model(model, arms, setdiff(arms, design$control)[[1]]))$max_per_arm
}

planned_seconds <- function(design, arms, baseline = NULL, budget = FALSE,
                            call = caller_env()) {
  arms <- planned_arms(design, arms, call)
  model <- outcome_model(design, baseline, call)
  if (budget) {
    cap <- ceiling(1.2 * single_stage_size(design, arms, baseline, call))
    model <- lone_model(model, arms, setdiff(arms, design$control)[[1]])
    model$design$max_per_arm <- cap
    arms <- model$arms
  }
  if (!has_target(design)) model$design$target <- NULL
  problem <- model_problem(model, arms, has_target(design))
  if (is.null(exact_obstacle(problem, "all_labels", Inf))) {
    return(0)
  }
  (if (budget) 12 else 1) * pulls_per_run(problem$design, problem$instance) *
    seconds_per_pull(problem$design, problem$instance, call)
}
