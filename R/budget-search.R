# The search for the smallest cap that gives a lone_model() its power.

once_per_cap <- function(evaluate) {
  known <- list()
  function(caps) {
    key <- rlang::hash(as.double(caps))
    known[[key]] <<- known[[key]] %||% evaluate(caps)
    known[[key]]
  }
}

# The `cap`, its limits `lower` and `upper`, and `at_target()`, which remembers
# the figures for the caps tried. The limits are the caps at which the 95%
# interval for the power first reaches the goal, and first clears it.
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
  exact <- check_search_is_practical(lone, guess, job, call) == "exact"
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

# Returns the method by which caps near `cap` will be evaluated.
check_search_is_practical <- function(lone, cap, job, call, tries = 12) {
  lone$design$max_per_arm <- cap
  problem <- model_problem(lone, lone$arms, TRUE)
  method <- operating_method(problem, "auto", call)
  if (method != "exact") {
    check_workload(list(problem), tries * job$runs, call)
    # With fewer, not even success in every run would confirm the power.
    fewest <- ceiling(log(0.025) / log1p(-lone$design$beta))
    if (job$runs < fewest) {
      fail("argument", c(
        "{.arg runs} is too small to confirm a power of
        1 - {lone$design$beta}.",
        i = "It must be at least {format_count(fewest)}, and a precise cap needs
          many more."
      ), call = call)
    }
  }
  method
}

check_cap_found <- function(cap, most, design, call) {
  if (!is.finite(cap)) {
    fail("unreachable", c(
      "No {.arg max_per_arm} up to {format_count(most)} gives the
      {design$rule$title} rule a power of
      {format_percent(1 - design$beta, 7)}.",
      i = "Move {.arg target} further from the threshold, or try another rule.",
      i = if (!has_search(design)) "Simulation may also need more {.arg runs}."
    ), call = call)
  }
}

# Closes in from `cap` until `too_few` and `enough` are neighbours, or within
# the share `slack` of each other. `enough` is Inf if `most` is too few. The
# first steps suppose that power grows as a z-test's does; the later ones
# bisect.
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
