# The mathematics of the optimal rule, on the scale where a success is welcome.
# A `setting` is list(threshold, target, alpha, beta, cap, cohort, null_weight),
# with threshold < target. `boundaries` is list(good_at_least, bad_at_most), for
# n = 1, ..., cap, with n + 1 and -1 where an arm cannot stop.

optimal_most_cap <- 5000

# NULL if the cap is too small. A design for an earlier look also serves this
# cap, so every cap above a look that works does too. With cohorts, a cap that
# falls between looks may work where the next does not.
optimal_boundaries <- function(setting) {
  remember_search(setting, {
    found <- NULL
    cap <- setting$cap
    while (is.null(found) && cap > 0 && could_have_power(setting, cap)) {
      found <- search_boundaries(setting, cap)
      cap <- (ceiling(cap / setting$cohort) - 1) * setting$cohort
    }
    if (!is.null(found)) extend_boundaries(found, setting)
  })
}

# The smallest cap that works, of those from `from` up; NA if none does.
optimal_smallest_cap <- function(setting, from = 1) {
  setting$cap <- max(from, fewest_with_power(setting, optimal_most_cap))
  while (isTRUE(setting$cap <= optimal_most_cap)) {
    if (!is.null(optimal_boundaries(setting))) {
      return(setting$cap)
    }
    setting$cap <- setting$cap + 1
  }
  NA_real_
}

search_boundaries <- function(setting, cap) {
  setting$cap <- cap
  setting$cohort <- min(setting$cohort, cap)
  setting$critical <- critical_count(cap, setting$threshold, setting$alpha)
  found <- .Call(C_optimal_search, lapply(setting, as.double))
  if (!is.null(found) && keeps_errors(found, setting)) found
}

# The guarantee rests on this recursion, and not on the search's own sums.
keeps_errors <- function(boundaries, setting) {
  at <- boundary_chances(boundaries, c(setting$threshold, setting$target))
  at$good[[1]] <= setting$alpha && at$bad[[2]] <= setting$beta
}

# Looks beyond the end of the boundaries repeat their last limits.
extend_boundaries <- function(boundaries, setting) {
  last <- length(boundaries$good_at_least)
  n <- last + seq_len(setting$cap - last)
  look <- n %% setting$cohort == 0 | n == setting$cap
  good <- boundaries$good_at_least
  bad <- boundaries$bad_at_most
  list(
    good_at_least = c(good, ifelse(look, good[[last]], n + 1)),
    bad_at_most = c(bad, ifelse(look, bad[[last]], -1))
  )
}

searches <- new.env(parent = emptyenv())
searches_kept <- 256

# Evaluates `search` only if this setting is not among the latest.
remember_search <- function(setting, search) {
  fields <- c(
    "threshold", "target", "alpha", "beta", "cap", "cohort", "null_weight"
  )
  key <- paste(sprintf("%a", as.double(setting[fields])), collapse = " ")
  if (!key %in% names(searches$found)) {
    latest <- c(stats::setNames(list(search), key), searches$found)
    searches$found <- latest[seq_len(min(length(latest), searches_kept))]
  }
  searches$found[[key]]
}

# The exact chance of each label, and the expected sample size, at each mean.
boundary_chances <- function(boundaries, mean) {
  totals <- vapply(as.double(mean), function(truth) {
    at <- .Call(C_distribution, boundaries, list(truth = truth, tolerance = -1))
    ends <- at$good + at$bad
    c(min(sum(at$good), 1), min(sum(at$bad), 1), sum(ends * seq_along(ends)))
  }, numeric(3))
  list(good = totals[1, ], bad = totals[2, ], expected_n = totals[3, ])
}

# A one-sided confidence bound, wrong with chance at most `level`: `at_least`
# for the side "good" and `at_most` for "bad". Ways of stopping are ordered by
# stage: an earlier good or a later bad ranks higher, and then more successes.
optimal_bound <- function(boundaries, n, successes, level, side) {
  good <- side == "good"
  end <- path_end(boundaries, n, successes, outcome = if (good) 0 else 1)

  # Cut off there, the boundaries give this side's label to just those paths
  # that rank at least as far towards it.
  cut <- lapply(boundaries, `[`, seq_len(end$n))
  cut$good_at_least[[end$n]] <- end$successes + !good
  cut$bad_at_most[[end$n]] <- end$successes - good
  excess <- function(mean) boundary_chances(cut, mean)[[side]] - level

  widest <- if (good) 0 else 1
  if (excess(widest) >= 0) {
    return(widest)
  }
  if (excess(1 - widest) <= 0) {
    return(1 - widest)
  }
  # The search leaves far more room below each error than this tolerance, so a
  # label's bound clears the threshold or the target.
  stats::uniroot(excess, c(0, 1), tol = .Machine$double.xmin)$root
}

# Where a path stops if every further outcome is `outcome`.
path_end <- function(boundaries, n, successes, outcome) {
  sizes <- seq(max(n, 1), length(boundaries$good_at_least))
  counts <- successes + outcome * (sizes - n)
  stops <- counts >= boundaries$good_at_least[sizes] |
    counts <= boundaries$bad_at_most[sizes]
  first <- match(TRUE, stops)
  list(n = sizes[[first]], successes = counts[[first]])
}
