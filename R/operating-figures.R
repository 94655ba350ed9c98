# A problem's figures: list(arm, trial, method). `arm` and `trial` hold each
# figure and its standard error, whose name ends in "_se".

operating_figures <- function(problems, method, job, call) {
  methods <- vapply(problems, operating_method, "", method, call)
  simulated <- methods != "exact"
  if (any(simulated)) {
    problems[simulated] <- simulate_problems(problems[simulated], job, call)
  }
  Map(function(problem, method) {
    figures <- switch(method,
      exact = exact_figures(problem),
      simulate = simulated_figures(problem),
      mixed = with_sizes_of(simulated_figures(problem), exact_figures(problem))
    )
    c(figures, method = method)
  }, problems, methods)
}

operating_method <- function(problem, method, call) {
  check_ends(problem, call)
  # Refused here, a cap that is too small is reported in the user's call.
  search_design(problem$design, names(problem$instance$means), call)
  obstacle <- chances_obstacle(problem)
  possible <- if (!is.null(obstacle)) {
    "simulate"
  } else if (has_overrun(problem$design)) {
    obstacle <- "with batches or delay, sample sizes depend on the policy"
    "mixed"
  } else {
    "exact"
  }
  if (method == "exact" && possible != "exact") {
    fail("method", c(
      "There is no exact answer for {problem_title(problem)}.",
      x = "It needs simulation, because {obstacle}.",
      i = "The default {.arg method} is exact in every figure that can be."
    ), call = call)
  }
  if (method == "simulate") method else possible
}

has_overrun <- function(design) {
  design$batch > 1 || design$delay > 0
}

# Batches and delay change when an arm's label is read, but not what it is.
without_overrun <- function(design) {
  design[c("batch", "delay")] <- list(1, 0)
  design
}

# Why the chances of the labels cannot be calculated exactly, or NULL.
chances_obstacle <- function(problem) {
  problem$design <- without_overrun(problem$design)
  exact_obstacle(problem, "all_labels", Inf) %||%
    if (can_run_out(problem$design, names(problem$instance$means))) {
      "max_n can end the trial before every arm is labelled"
    }
}

# Whether the arms may have to compete for the `max_n` places.
can_run_out <- function(design, arms) {
  most <- design$max_n
  design$max_n <- Inf
  length(arms) > 1 && most < largest_n(design, arms)
}

# The arms are independent, so the trial's chances are products of theirs.
exact_figures <- function(problem) {
  problem$design <- without_overrun(problem$design)
  arm <- as.list(bind_tables(lapply(arm_chances(problem), function(chance) {
    ended <- cumsum(chance$good + chance$bad)
    list(
      good = min(sum(chance$good), 1), bad = min(sum(chance$bad), 1),
      undecided = chance$cut_off,
      expected_n = expected_up_to(ended, length(ended))
    )
  })))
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

with_sizes_of <- function(simulated, exact) {
  sizes <- c("expected_n", "expected_n_se")
  Map(function(own, other) replace(own, sizes, other[sizes]), exact, simulated)
}
