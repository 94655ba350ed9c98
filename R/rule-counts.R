# Boundaries on an arm's count of successes, which every rule has that ignores
# the order of binary outcomes.

# Why binary outcomes have no fixed limits under this design, or NULL. A rule
# may have a reason of its `own`.
count_obstacle <- function(spec, own = NULL) {
  if (has_control(spec)) {
    "Against a control, a label depends on the differences within each block,
    and not on one arm's count."
  } else if (!is_bounded(spec)) {
    "Outcomes with no bounds have no successes to count."
  } else {
    own %||% if (spec$error == "fdr") {
      "Under FDR control the bar depends on the other arms."
    }
  }
}

count_boundaries <- function(spec, positions, n, means, call) {
  caps <- spec$arms$cap[positions]
  if (is.null(n) && any(is.infinite(caps))) {
    fail("argument", c(
      "{.arg n} is needed unless every arm has a {.arg max_per_arm}.",
      i = "Give the numbers of outcomes to show, such as {.code n = 1:200}."
    ), call = call)
  }
  rows <- if (is.null(n)) sum(caps) else as.double(length(n)) * length(caps)
  check_table_size(rows, fewer_sizes, call)
  n <- if (!is.null(n)) check_counts(n, max = 1e11, call = call)
  find_limits <- limit_finder(spec, call)
  for_distinct(positions, function(distinct) {
    lapply(distinct, function(arm) {
      cap <- spec$arms$cap[[arm]]
      n <- n %||% as.double(seq_len(cap))
      limits <- attainable(find_limits(arm, n, means[[arm]]), n, cap)
      # Where lower is better the limits count failures.
      new_table(n = n, !!!limits, !!!if (spec$direction == "lower") {
        list(
          good_at_most = n - limits$good_at_least,
          bad_at_least = n - limits$bad_at_most
        )
      })
    })
  })
}

# The key to such a table, which is `complete` if it has every n up to the cap.
describe_count_table <- function(spec, complete) {
  c(
    sprintf(
      "Count an arm's %s (outcomes of %s) in order of assignment.",
      if (spec$direction == "lower") "events" else "successes",
      format_number(spec$range[[2]], 15)
    ),
    if (drops_lost(spec)) "Leave out lost outcomes.",
    "A dash means that no count is enough.",
    if (complete) "At any number of outcomes not listed, the arm goes on."
  )
}

# A function of an arm's position, `n` and the arm's mean, which gives the
# welcome outcomes that make it `good_at_least` and `bad_at_most`. Where no
# count is enough, a limit lies outside 0 to n.
limit_finder <- function(spec, call = caller_env()) {
  boundaries <- searched_boundaries(spec, call)
  if (!is.null(boundaries)) {
    return(function(arm, n, truth) {
      own <- arm_boundaries(spec, arm, boundaries)
      own$sizes <- NULL
      lapply(own, `[`, replace(n, n == 0, NA))
    })
  }
  engine <- engine_design(spec, NULL, call)
  function(arm, n, truth) {
    truth <- unit_means(truth %||% spec$range[[1]], spec)
    job <- list(n = as.double(n), truth = truth, arm = arm)
    .Call(C_boundaries, engine, job)
  }
}

attainable <- function(limits, n, cap = Inf) {
  lapply(limits, function(x) replace(x, x < 0 | x > n | n > cap, NA))
}

# For each arm, the first that has the same boundaries.
boundary_groups <- function(spec, means) {
  keys <- spec$arms$setting
  if (spec$rule$needs_truth) {
    keys <- paste(keys, match(means, means))
  }
  replace(match(keys, keys), spec$arms$control, NA)
}
