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
