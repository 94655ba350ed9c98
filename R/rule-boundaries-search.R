# The search for the optimal rule's boundaries, with no control.

# All is on the scale where a success is welcome.
# A `setting` is list(threshold, target, alpha, beta, cap) and the rule's
# `args`, with threshold < target. `boundaries` is list(good_at_least,
# bad_at_most), for n = 1, ..., cap, with n + 1 and -1 where an arm cannot stop.

optimal_setting <- function(arm, args) {
  c(list(
    threshold = arm$null_good, target = arm$null_bad, alpha = arm$alpha,
    beta = arm$beta, cap = arm$cap
  ), args)
}

# The largest `cap` needs `few_looks` or fewer. A last group may overshoot it,
# up to the largest `look`. The caps of the arms whose errors are `respent` have
# a largest sum. With many looks, a search slows as the errors shrink, so there
# is a lower cap for those that are `tiny`.
optimal_limits <- list(
  cap = 50000, few_looks = 100, cap_with_many_looks = 10000, look = 100000,
  respent = 5e6, tiny = 1e-20, cap_with_tiny_errors = 5000
)

optimal_most_cap <- function(args) {
  looks <- args[["looks"]]
  few <- optimal_limits$few_looks
  with_few <- if (is.null(looks)) {
    few * args[["cohort"]]
  } else if (length(looks) == 1) {
    if (looks <= few) Inf
  } else {
    if (length(looks) < few) Inf else looks[[few]]
  }
  min(max(with_few, optimal_limits$cap_with_many_looks), optimal_limits$cap)
}

# NULL if the cap is too small. A design that ends at an earlier look also
# serves this cap, if that look may give both labels. With cohorts, a cap that
# falls between looks may work where the next does not.
optimal_boundaries <- function(setting) {
  sizes <- label_looks(setting)
  for (last in rev(intersect(sizes$good, sizes$bad))) {
    if (!could_have_power(setting, last)) {
      break
    }
    found <- search_boundaries(setting, lapply(sizes, \(n) n[n <= last]))
    if (!is.null(found)) {
      return(extend_boundaries(found, setting))
    }
  }
  NULL
}

# The sizes at which an arm may be called `good`, and `bad`.
label_looks <- function(setting) {
  sizes <- look_sizes(setting$cap, setting)
  lapply(look_stops(setting, length(sizes)), function(may) sizes[may])
}

# The smallest cap that works, of those from `from` up; NA if none does.
optimal_smallest_cap <- function(setting, from = 1) {
  most <- optimal_most_cap(setting)
  first <- max(from, fewest_with_power(setting, most))
  if (!isTRUE(first <= most)) {
    return(NA_real_)
  }
  # The search ends, at the latest, at a cap where a single test has the power.
  caps <- as.double(first:most)
  last <- Position(function(cap) {
    critical <- critical_count(cap, setting$threshold, setting$alpha)
    chance_at_least(critical, cap, setting$target) > 1 - setting$beta
  }, caps, nomatch = length(caps))
  progress <- local_progress(last)
  for (cap in caps) {
    setting$cap <- cap
    if (!is.null(optimal_boundaries(setting))) {
      return(cap)
    }
    progress(cap - first + 1)
  }
  NA_real_
}

# Searches are remembered until they hold this many rows in all, or 160 MB.
searches <- new.env(parent = emptyenv())
most_searched_rows <- 1e7

recall_search <- function(problem, found) {
  key <- rlang::hash(problem)
  if (is.null(searches$found[[key]])) {
    entry <- list(found)
    rows <- 100 + length(found$bad_at_most)
    if (!isTRUE(searches$rows + rows <= most_searched_rows)) {
      rlang::env_bind(searches, found = new.env(), rows = 0)
    }
    searches$rows <- searches$rows + rows
    searches$found[[key]] <- entry
  }
  searches$found[[key]][[1]]
}

search_boundaries <- function(setting, sizes) {
  cap <- max(sizes$good)
  check_search_size(setting, cap, length(union(sizes$good, sizes$bad)))
  numbers <- c(setting[c("threshold", "target", "alpha", "beta")], list(
    null_weight = setting$null_weight, cap = cap,
    good_looks = sizes$good, bad_looks = sizes$bad,
    critical = critical_count(cap, setting$threshold, setting$alpha)
  ))
  problem <- c(lapply(numbers, as.double), binding = is_binding(setting))
  recall_search(problem, {
    found <- .Call(C_optimal_search, problem)
    if (!is.null(found) && keeps_errors(found, setting)) found
  })
}

check_search_size <- function(setting, cap, looks) {
  most <- optimal_limits
  tiny <- min(setting$alpha, setting$beta) < most$tiny
  if (tiny && looks > most$few_looks && cap > most$cap_with_tiny_errors) {
    fail("limit", c(
      "Boundaries for {format_count(cap)} outcomes would take too long.",
      x = "With over {most$few_looks} looks and an error below {most$tiny}, the
        optimal rule takes at most {format_count(most$cap_with_tiny_errors)}.",
      i = "Give it fewer {.arg looks}, or use {.fn rule_deadline}."
    ), call = NULL)
  }
}

# The guarantee rests on this recursion, and not on the search's own sums.
keeps_errors <- function(boundaries, setting, slack = 0) {
  chance <- function(side, mean) {
    boundary_chances(followed_by(side, boundaries, setting), mean)[[side]]
  }
  chance("good", setting$threshold) <= setting$alpha * (1 + slack) &&
    chance("bad", setting$target) <= setting$beta * (1 + slack)
}

# Whole limits that stop an arm only at its looks, and meet at its cap.
has_boundary_shape <- function(boundaries, setting) {
  types <- c(good_at_least = "double", bad_at_most = "double")
  if (!has_columns(boundaries, types) ||
    length(boundaries$bad_at_most) != setting$cap) {
    return(FALSE)
  }
  good <- boundaries$good_at_least
  bad <- boundaries$bad_at_most
  n <- seq_along(good)
  looks <- label_looks(setting)
  isTRUE(all(
    rlang::is_integerish(c(good, bad), finite = TRUE), bad < good,
    n %in% looks$good | good > n, n %in% looks$bad | bad < 0,
    good[[setting$cap]] - bad[[setting$cap]] == 1
  ))
}

# Looks beyond the end of the boundaries repeat their last limits. An arm gets
# there if its futility is overruled, and then the error has all been spent.
extend_boundaries <- function(boundaries, setting) {
  last <- length(boundaries$good_at_least)
  n <- last + seq_len(setting$cap - last)
  looks <- label_looks(setting)
  good <- boundaries$good_at_least
  final <- if (is_binding(setting)) good[[last]] else n + 1
  list(
    good_at_least = c(good, ifelse(n %in% looks$good, final, n + 1)),
    bad_at_most = c(
      boundaries$bad_at_most, ifelse(n %in% looks$bad, final - 1, -1)
    )
  )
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
