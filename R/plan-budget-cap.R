# The search for the cap that gives a single_arm_model() its power.

can_use_cap <- function(model, cap) {
  spec <- specify(with_cap(model, cap)$design, model$arms)
  rule <- spec$rule
  cap <= rule$most_cap &&
    (is.null(rule$search) || !is.null(rule$search(spec_arm(spec, 1))))
}

# The smallest cap leaves searched boundaries little room to stop early. This is
# the first of a few slightly larger ones to save a tenth of an expected size.
# Looks that fall in one batch save nothing, which only its row can show.
better_cap <- function(model, cap, row_at) {
  in_row <- function(cap) unlist(row_at(cap)[budget_figures[3:4]])
  sizes <- function(cap) {
    spec <- model_spec(with_cap(model, cap))
    spec$rule$expected_sizes(spec_arm(spec, 1)) %||% in_row(cap)
  }
  smallest <- sizes(cap)
  Find(function(larger) {
    ratios <- sizes(larger) / smallest
    isTRUE(min(ratios) <= 0.9 && mean(ratios) <= 0.95) &&
      sum(in_row(larger)) < sum(in_row(cap))
  }, unique(ceiling(cap * c(1.01, 1.03, 1.06))))
}

# The smallest `cap` that gives a single_arm_model() its power, and its limits:
# the caps at which the 95% interval for the power first reaches the goal
# (`lower`), and first clears it (`upper`).
smallest_cap <- function(model, at_target, job, call) {
  design <- model$design
  search <- function(from, most, slack, judge = identity) {
    power_at <- function(cap) judge(at_target(cap)$good)
    bracket_cap(power_at, 1 - design$beta, from, most, slack, design$delta)
  }
  spec <- specify(design, model$arms)
  most <- spec$rule$most_cap
  if (!is.null(spec$rule$smallest_cap)) {
    cap <- spec$rule$smallest_cap(spec_arm(spec, 1))
  } else if (is_bounded(spec) && dropout_cost(spec) >= 1) {
    cap <- NA
  } else {
    guess <- starting_cap(model)
    # A rule that aims at its cap takes longer to simulate as that grows.
    reach <- if (spec$rule$needs_budget) 8 else 1000
    most <- min(reach * (guess + 10), most)
    exact <- check_cap_search(with_cap(model, guess), job, call) == "exact"
    cap <- search(guess, most, if (exact) 0 else 0.005)$enough
  }
  if (!is.finite(cap)) {
    fail("unreachable", c(
      "No {.arg max_per_arm} up to {format_count(most)} gives the
      {design$rule$title} rule a power of
      {format_percent(1 - design$beta, 7)}.",
      i = "Move {.arg target} further from the threshold, or try another rule.",
      i = if (design$dropout > 0) describe_dropout(spec),
      i = if (!is.na(cap)) "Simulation may also need more {.arg runs}."
    ), call = call)
  }
  if (!is.null(spec$rule$smallest_cap) || at_target(cap)$method == "exact") {
    return(list(cap = cap, lower = cap, upper = cap))
  }
  limit <- function(end) {
    search(cap, 2 * cap + 10, 0.02, function(power) {
      binomial_interval(round(power * job$runs), job$runs)[[end]]
    })
  }
  list(
    cap = cap, lower = min(limit("upper")$too_few + 1, cap),
    upper = max(limit("lower")$enough, cap)
  )
}

# Where the search starts: a fifth above a rough z-test's size. The cap that a
# seed gives depends on the caps tried, so this must not change.
starting_cap <- function(model) {
  spec <- model_spec(model)
  spread <- function(means) sqrt(sum(model$outcomes$variances(means)))
  gap <- contrast_gap(spec$target, spec$threshold, is_ratio(spec))
  sds <- c(
    spread(model_means(model, FALSE) + has_control(spec) * gap / 2),
    spread(model_means(model, TRUE))
  )
  z <- stats::qnorm(c(spec$delta, spec$beta), lower.tail = FALSE)
  n <- max(1, ceiling((max(sum(z * sds), 0) / gap)^2))
  shares <- arm_shares(spec)
  min(to_enrol(ceiling(1.2 * n) * mean(1 / shares), spec), limits$count)
}

# About how many caps a simulated search tries.
caps_tried <- 12

# Returns the method by which caps near the model's will be evaluated.
check_cap_search <- function(model, job, call) {
  problem <- model_problem(model, TRUE)
  method <- choose_method("auto", problem, "operating", Inf, call)
  if (method != "exact") {
    check_workload(list(problem), caps_tried * job$runs, call)
    # With fewer, not even success in every run would confirm the power.
    fewest <- ceiling(log(0.025) / log1p(-model$design$beta))
    if (job$runs < fewest) {
      fail("argument", c(
        "{.arg runs} is too small to confirm a power of
        1 - {model$design$beta}.",
        i = "It must be at least {format_count(fewest)}, and a precise cap needs
          many more."
      ), call = call)
    }
  }
  method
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
