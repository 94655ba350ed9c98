# The optimal rule for binary outcomes: exact boundaries on an arm's successes.

#' @rdname rules
#' @export
rule_optimal <- function(cohort = 1, null_weight = 0.5, ..., looks = NULL,
                         binding = TRUE) {
  check_no_dots(...)
  args <- list(
    cohort = check_count(cohort, max = optimal_most_cap),
    null_weight = check_number(null_weight, min = 0, max = 1)
  )
  # Left out at their defaults, as in the designs that were saved without them.
  args$looks <- if (!is.null(looks)) check_looks(looks, args$cohort)
  args$binding <- if (!check_flag(binding)) FALSE
  new_rule("optimal", "optimal", args)
}

check_looks <- function(looks, cohort, call = caller_env()) {
  looks <- unname(check_counts(looks, call = call))
  check_each(
    looks, c(TRUE, diff(looks) > 0), "sizes in rising order", "looks", call
  )
  if (cohort > 1) {
    fail("argument", c(
      "{.arg cohort} and {.arg looks} both say when to look.",
      i = "Give one of them."
    ), call = call)
  }
  looks
}

# The numbers of outcomes at which an arm is looked at. The last is its cap.
look_sizes <- function(cap, args) {
  looks <- args[["looks"]]
  sizes <- if (is.null(looks)) {
    args$cohort * seq_len(cap %/% args$cohort)
  } else if (length(looks) == 1) {
    ceiling(cap * seq_len(min(looks, cap)) / min(looks, cap))
  } else {
    looks
  }
  c(sizes[sizes < cap], cap)
}

is_binding <- function(args) {
  args[["binding"]] %||% TRUE
}

rule_optimal_kind <- function(args, design) {
  if (has_control(design)) {
    return(relabel_answers(args, design))
  }
  setting <- function(arm) {
    c(list(
      threshold = arm$null_good, target = arm$null_bad, alpha = arm$alpha,
      beta = arm$beta, cap = arm$cap
    ), args)
  }
  list(
    parameters = function(spec, arm, side, boundaries) {
      own <- followed_by(side, boundaries, args, arm$overruled)
      c(own$good_at_least, own$bad_at_most)
    },
    ignores_order = TRUE, takes_counts = TRUE, takes_contrasts = FALSE,
    binary = TRUE, needs_budget = TRUE, most_cap = optimal_most_cap,
    decides = TRUE, binding = is_binding(args), overrules = !is_binding(args),
    table_obstacle = NULL,
    fdr_obstacle = "Its boundaries are exact only for a bar that stays put.",
    search = function(arm) optimal_boundaries(setting(arm)),
    smallest_cap = function(arm, from = 1) {
      optimal_smallest_cap(setting(arm), from)
    },
    keeps_errors = function(boundaries, arm) {
      # Another machine's sums may differ in their last digits.
      has_boundary_shape(boundaries, setting(arm)) &&
        keeps_errors(boundaries, setting(arm), slack = 1e-9)
    },
    bounds = stagewise_limits, check_trial = check_at_looks,
    describe_aim = describe_optimal_aim,
    define_test = function(spec) {
      "The test compares an arm's count with the table of stopping boundaries.
      Its errors are found exactly, by adding up the binomial chances of all the
      paths that end on each boundary."
    }
  )
}

# The boundaries that one of an arm's two tests follows.
followed_by <- function(side, boundaries, args, overruled = NULL) {
  if (!is_binding(args)) {
    cap <- length(boundaries$bad_at_most)
    ignored <- if (side == "good") cap else overruled %||% 0
    boundaries$bad_at_most[seq_len(min(ignored, cap - 1))] <- -1
  }
  boundaries
}

describe_looks <- function(args) {
  looks <- args[["looks"]]
  if (is.null(looks) || length(looks) > 2 && all(diff(looks) == 1)) {
    paste(c(
      "after every",
      if (args$cohort == 1) "outcome" else paste(args$cohort, "outcomes"),
      if (!is.null(looks)) paste("from", looks[[1]], "to", max(looks))
    ), collapse = " ")
  } else if (length(looks) == 1) {
    if (looks == 1) "once" else paste(looks, "times, evenly spaced")
  } else {
    paste("after", join_words(format_count(looks), Inf), "outcomes")
  }
}

describe_optimal_aim <- function(spec) {
  weight <- spec$rule$args$null_weight
  sprintf(
    "The rule looks at an arm %s, and settles it by its cap, %s %s.",
    describe_looks(spec$rule$args),
    "with boundaries chosen to minimise the expected sample size",
    if (weight %in% 0:1) {
      c("at the target", "at the threshold")[[weight + 1]]
    } else {
      sprintf(
        "(weighted %s at the threshold and %s at the target)",
        format_percent(weight), format_percent(1 - weight)
      )
    }
  )
}

# The errors count on every look, so a group of outcomes may not step over one.
check_at_looks <- function(trial, spec, call) {
  log <- whole_log(trial)
  if (is.null(log[["n"]] %||% log[["period"]])) {
    return(invisible())
  }
  caps <- spec$arms$cap
  state <- replay(trial, call = call)$arms
  # Only what comes after an arm's label is of no account.
  weighed <- ifelse(is.na(state$time), caps, state$weighed)
  look <- log[["period"]] %||% seq_along(log$arm)
  look[is.na(look)] <- -which(is.na(look))
  sizes <- counted_sizes(trial)
  Map(function(rows, arm, cap, weighed) {
    after <- cumsum(rowsum(sizes[rows], look[rows], reorder = FALSE))
    before <- c(0, after)[seq_along(after)]
    looks <- look_sizes(cap, spec$rule$args)
    due <- c(looks, cap)[findInterval(before, looks) + 1]
    off <- match(TRUE, after != due & after > before + 1 & before < weighed)
    if (!is.na(off)) {
      fail("guarantee", c(
        "Arm {.val {arm}} goes from {before[[off]]} to {after[[off]]} outcomes
        in one look, but the optimal rule's next look is at {due[[off]]}.",
        i = "Its errors hold only if every look is made, in turn.",
        i = "Give the outcomes one by one in order, set {.arg cohort} or
          {.arg looks} to fit your groups, or use {.fn rule_deadline}."
      ), call = call)
    }
  }, rows_by(log$arm, length(trial$arms)), trial$arms, caps, weighed)
  invisible()
}

# The search -------------------------------------------------------------------

# All is on the scale where a success is welcome.
# A `setting` is list(threshold, target, alpha, beta, cap) and the rule's
# `args`, with threshold < target. `boundaries` is list(good_at_least,
# bad_at_most), for n = 1, ..., cap, with n + 1 and -1 where an arm cannot stop.

optimal_most_cap <- 5000

recall_search <- new_cache(256)

# NULL if the cap is too small. A design for an earlier look also serves this
# cap, so every cap above a look that works does too. With cohorts, a cap that
# falls between looks may work where the next does not.
optimal_boundaries <- function(setting) {
  recall_search(setting, {
    found <- NULL
    sizes <- look_sizes(setting$cap, setting)
    while (is.null(found) && length(sizes) > 0 &&
      could_have_power(setting, max(sizes))) {
      found <- search_boundaries(setting, sizes)
      sizes <- sizes[-length(sizes)]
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

search_boundaries <- function(setting, sizes) {
  cap <- max(sizes)
  numbers <- c(setting[c("threshold", "target", "alpha", "beta")], list(
    null_weight = setting$null_weight, cap = cap, sizes = sizes,
    critical = critical_count(cap, setting$threshold, setting$alpha)
  ))
  found <- .Call(
    C_optimal_search,
    c(lapply(numbers, as.double), binding = is_binding(setting))
  )
  if (!is.null(found) && keeps_errors(found, setting)) found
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
  isTRUE(all(
    rlang::is_integerish(c(good, bad), finite = TRUE), bad < good,
    is_look(n, setting) | good > n & bad < 0,
    good[[setting$cap]] - bad[[setting$cap]] == 1
  ))
}

is_look <- function(n, setting) {
  n %in% look_sizes(setting$cap, setting)
}

# Looks beyond the end of the boundaries repeat their last limits. An arm gets
# there if its futility is overruled, and then the error has all been spent.
extend_boundaries <- function(boundaries, setting) {
  last <- length(boundaries$good_at_least)
  n <- last + seq_len(setting$cap - last)
  look <- is_look(n, setting)
  good <- boundaries$good_at_least
  final <- if (is_binding(setting)) good[[last]] else n + 1
  list(
    good_at_least = c(good, ifelse(look, final, n + 1)),
    bad_at_most = c(boundaries$bad_at_most, ifelse(look, final - 1, -1))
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

# Bounds -----------------------------------------------------------------------

stagewise_limits <- function(trial, spec, state) {
  paths <- success_paths(trial)
  args <- spec$rule$args
  t(vapply(seq_along(paths), function(arm) {
    asked <- spec_arm(spec, arm)
    levels <- c(good = asked$alpha, bad = asked$beta)
    boundaries <- spec$boundaries[[asked$setting]]
    path <- paths[[arm]]
    path <- path[path$n <= state$arms$weighed[[arm]], ]
    vapply(names(levels), function(side) {
      # A path that met a boundary after a lost outcome stopped there.
      own <- followed_by(side, boundaries, args, spec$overruled[[arm]])
      stops <- path[[side]] >= c(Inf, own$good_at_least)[path$n + 1] |
        path[[side]] <= c(-Inf, own$bad_at_most)[path$n + 1]
      end <- match(TRUE, stops, nomatch = nrow(path))
      # The ranking of paths is the planned one, whatever was overruled.
      optimal_bound(
        followed_by(side, boundaries, args), path$n[[end]],
        path[[side]][[end]], levels[[side]], side
      )
    }, 0)
  }, numeric(2)))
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
