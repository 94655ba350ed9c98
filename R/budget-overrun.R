# What batches and delay add to the expected sample sizes in a budget.

# `own` holds each group's rows. A row's overrun is simulated in the whole
# trial, with the other groups at their smallest caps.
add_overruns <- function(own, model, arms, groups, job, call) {
  # One run gives a figure for every arm of a group.
  job$runs <- max(ceiling(job$runs / min(lengths(groups))), min(job$runs, 200))
  model$design[c("n_good", "max_n", "error")] <- list(Inf, Inf, "fwer")
  overruns <- once_per_cap(function(caps) {
    caps <- stats::setNames(rep(caps, lengths(groups)), unlist(groups))
    model$design$max_per_arm <- caps
    lapply(c(null = FALSE, target = TRUE), function(work) {
      simulate_overrun(model_problem(model, arms, work), job, call)
    })
  })
  smallest <- vapply(own, function(rows) rows[[1]]$max_per_arm, 0)
  Map(function(rows, group, i) {
    lapply(rows, function(row) {
      if (is.na(row$power)) {
        return(row)
      }
      extra <- overruns(replace(smallest, i, row$max_per_arm))
      charge_overrun(row, average_runs(lapply(extra, function(by_arm) {
        rbind(colMeans(by_arm[match(group, arms), , drop = FALSE]))
      })))
    })
  }, own, groups, seq_along(own))
}

# A matrix of arms by runs. The two designs meet the same outcomes.
simulate_overrun <- function(problem, job, call) {
  prompt <- problem
  prompt$design <- without_overrun(problem$design)
  cells <- simulate_problems(list(problem, prompt), job, call)
  cell_matrix(problem, cells[[1]]$results$n - cells[[2]]$results$n)
}

# `overrun` has `null` and `target`, and their standard errors if simulated.
charge_overrun <- function(row, overrun) {
  for (at in c("null", "target")) {
    size <- paste0("expected_n_", at)
    error <- paste0(size, "_se")
    row[[paste0("overrun_", at)]] <- overrun[[at]]
    row[[size]] <- row[[size]] + overrun[[at]]
    row[[error]] <- sqrt(sum(row[[error]]^2, overrun[[paste0(at, "_se")]]^2))
  }
  row
}

# How many of an arm's outcomes are awaited on average, if all accrue evenly.
pending_per_arm <- function(design, arms) {
  (design$delay + (design$batch - 1) / 2) / length(arms)
}

# A two-stage design overruns only when it stops at its interim analysis.
two_stage_overrun <- function(design, pending) {
  second <- design$max_per_arm - design$n1
  sizes <- c(null = design$expected_n_null, target = design$expected_n_target)
  stops <- (design$max_per_arm - sizes) / second
  as.list(stops * min(pending, second))
}
