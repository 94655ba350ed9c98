# A design's own rows of the budget: one arm's figures at a cap, and the search
# for the smallest cap with the power.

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

once_per_cap <- function(evaluate) {
  known <- new.env(parent = emptyenv())
  function(caps) {
    key <- rlang::hash(as.double(caps))
    known[[key]] <- known[[key]] %||% evaluate(caps)
    known[[key]]
  }
}

own_rows <- function(lone, smallest, caps, job, call) {
  rows <- lapply(unique(c(smallest$cap, caps)), function(cap) {
    if (!can_use_cap(lone$design, cap)) {
      return(list(max_per_arm = cap))
    }
    null <- lone_figures(lone, cap, FALSE, job, call)
    target <- smallest$at_target(cap)
    figures <- function(chance, size) {
      both <- list(null[[chance]], target[[chance]], null[[size]], target[[size]])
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

# The `cap`, its limits `lower` and `upper`, and `at_target()`, which remembers the
# figures for the caps tried. The limits are the caps at which the 95% interval
# for the power first reaches the goal, and first clears it.
smallest_cap <- function(lone, job, call) {
  design <- lone$design
  at_target <- once_per_cap(function(cap) {
    lone_figures(lone, cap, TRUE, job, call)
  })
  found <- function(cap, lower = cap, upper = cap) {
    list(cap = cap, lower = lower, upper = upper, at_target = at_target)
  }
  if (has_search(design)) {
    cap <- optimal_smallest_cap(search_setting(design, 1))
    check_cap_found(cap, optimal_most_cap, design, call)
    return(found(cap))
  }
  guess <- ceiling(1.2 * z_test_of(lone)$max_per_arm)
  # A rule that aims at its cap takes longer to simulate as that grows.
  reach <- if (design$rule$needs_budget) 8 else 1000
  most <- min(reach * (guess + 10), limits$count)
  guess <- min(guess, most)
  exact <- at_target(guess)$method == "exact"
  search <- function(from, most, slack, judge = identity) {
    power_at <- function(cap) judge(at_target(cap)$good)
    bracket_cap(power_at, 1 - design$beta, from, most, slack, design$delta)
  }
  cap <- search(guess, most, if (exact) 0 else 0.005)$enough
  check_cap_found(cap, most, design, call)
  if (at_target(cap)$method == "exact") {
    return(found(cap))
  }
  limit <- function(end) {
    search(cap, 2 * cap + 10, 0.02, function(power) {
      binomial_interval(round(power * job$runs), job$runs)[[end]]
    })
  }
  found(
    cap, min(limit("upper")$too_few + 1, cap), max(limit("lower")$enough, cap)
  )
}

check_cap_found <- function(cap, most, design, call) {
  if (!is.finite(cap)) {
    fail("unreachable", c(
      "No {.arg max_per_arm} up to {format_count(most)} gives the
      {design$rule$title} rule a power of {format_percent(1 - design$beta, 7)}.",
      i = "Move {.arg target} further from the threshold, or try another rule.",
      i = if (!has_search(design)) "If there are few {.arg runs}, use more."
    ), call = call)
  }
}

# Closes in from `cap` until `too_few` and `enough` are neighbours, or within the
# share `slack` of each other. `enough` is Inf if `most` is too few. The first
# steps suppose that power grows as a z-test's does; the later ones bisect.
bracket_cap <- function(power_at, goal, cap, most, slack, alpha) {
  drift <- function(power) {
    max(stats::qnorm(power) - stats::qnorm(alpha), 1e-3)
  }
  too_few <- 0
  enough <- Inf
  steps <- 0
  repeat {
    power <- power_at(cap)
    if (power >= goal) enough <- cap else too_few <- cap
    width <- max(1, floor(slack * cap))
    if (enough - too_few <= width || too_few >= most) {
      return(list(too_few = too_few, enough = enough))
    }
    steps <- steps + 1
    cap <- if (steps <= 4) {
      cap * min(max((drift(goal) / drift(power))^2, 0.5), 2)
    } else {
      min((too_few + enough) / 2, cap * (1 + 2^(steps - 9)))
    }
    cap <- min(max(round(cap), too_few + width), enough - width, most)
  }
}
