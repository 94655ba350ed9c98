# The counts of welcome outcomes at which an arm earns each label. `arms` are
# the names of all the arms, and `arm` is one of them or its position.

# Why binary outcomes have no fixed limits under this design, or NULL.
boundary_obstacle <- function(design) {
  if (has_control(design)) {
    "Against a control, a label depends on the differences within each block,
    and not on one arm's count."
  } else if (!is_bounded(design)) {
    "Outcomes with no bounds have no successes to count."
  } else if (design$rule$name == "deadline") {
    "The deadline rule depends on the order of the outcomes. For binary
    outcomes, use {.fn rule_optimal}."
  } else if (!design$rule$ignores_order) {
    "The {design$rule$title} rule depends on the order of the outcomes. Use
    {.fn rule_portfolio}."
  } else if (design$error == "fdr") {
    "Under FDR control the bar depends on the other arms."
  }
}

# `good_at_least` and `bad_at_most` after `n` outcomes: NA where no count is
# enough, or past the cap. NULL if the design has no table. A trial gives its
# stored `boundaries`, and the oracle rule needs `truth`, the arm's mean.
boundary_limits <- function(design, arms, arm, n, boundaries = NULL,
                            truth = NULL, call = caller_env()) {
  lacks_truth <- design$rule$needs_truth && is.null(truth)
  if (!is.null(boundary_obstacle(design)) || lacks_truth) {
    return(NULL)
  }
  find_limits <- limit_finder(design, arms, boundaries, call)
  arm <- if (is.character(arm)) match(arm, arms) else arm
  attainable(find_limits(arm, n, truth), n, arm_caps(design, arms)[[arm]])
}

attainable <- function(limits, n, cap) {
  lapply(limits, function(x) replace(x, x < 0 | x > n | n > cap, NA))
}

# A function of an arm's position, `n` and the arm's mean. Where no count is
# enough, the limit that it gives lies outside 0 to n.
limit_finder <- function(design, arms, boundaries = NULL, call = caller_env()) {
  if (has_search(design)) {
    boundaries <- boundaries %||% search_design(design, arms, call)
    numbers <- setting_numbers(design, arms)
    return(function(arm, n, truth) {
      lapply(boundaries[[numbers[[arm]]]], `[`, replace(n, n == 0, NA))
    })
  }
  spec <- design_spec(design, arms, call = call)
  function(arm, n, truth) {
    truth <- unit_means(truth %||% design$range[[1]], design)
    .Call(C_boundaries, spec, list(n = as.double(n), truth = truth, arm = arm))
  }
}
