#' Exact distribution of each arm's label and sample size
#'
#' For binary outcomes and a rule that ignores their order, an arm's evidence
#' depends only on its count of successes. A forward recursion over those counts
#' gives the chance of each label at each sample size, with no simulation.
#'
#' The recursion stops when less than 1e-10 is left, or at the arm's
#' `max_per_arm`. It also stops at the design's `max_n`, which this function
#' alone reads as a limit on each arm. It warns if the arms together could pass
#' it: use [gai_operating()] for a limit on the total.
#'
#' It does not apply with the plug-in or the deadline rule, a `control`,
#' `batch`, `delay`, `dropout`, `restart`, `error = "fdr"` or an `n_good` that
#' can end the trial early, nor to problems that need millions of outcomes on
#' one arm. [gai_operating()] simulates those.
#'
#' @inheritParams gai_simulate
#' @param by A string: `"arm"` for a row per arm, or `"n"` for a row per arm and
#'   sample size.
#' @return A data frame with `design`, `instance`, `arm`, and the chances of the
#'   labels `good` and `bad`. By `"n"` they are for a label at exactly `n`. By
#'   `"arm"` they are totals, beside `cut_off`, the chance of no label when the
#'   recursion stops; the arm's `mean`; and the `expected_n`, `median_n` and 90%
#'   quantile `q90_n` of its sample size.
#' @family planning
#' @examples
#' design <- gai_design(threshold = 0.5, rule = rule_portfolio())
#' arms <- instance_bernoulli(c(low = 0.3, high = 0.65))
#' gai_exact(design, arms)
#' autoplot(gai_exact(design, arms, by = "n"))
#' @export
gai_exact <- function(design, instance, ..., by = c("arm", "n")) {
  call <- environment()
  check_no_dots(...)
  problems <- check_problems(design, instance)
  by <- check_choice(by, c("arm", "n"))
  chances <- lapply_watched(problems, function(problem) {
    check_ends(problem, call)
    choose_method("exact", problem, "all_labels", Inf, call)
    arm_chances(problem, call = call)
  })
  table <- bind_tables(Map(function(problem, own) {
    rows <- switch(by,
      arm = summarise_chances(own, problem),
      n = chances_by_n(own, call)
    )
    new_table(!!!problem$names, !!!rows)
  }, problems, chances))
  per_arm <- any(mapply(total_can_bind, problems, chances))
  if (per_arm) {
    caution("max_n", c(
      "{.fn gai_exact} reads {.arg max_n} as a limit on each arm, but a trial
      stops when all its arms together reach it.",
      x = "So a trial can have much less power than these figures show.",
      i = "Use {.fn gai_operating} for the total, or set {.arg max_per_arm} to
        limit each arm."
    ))
  }
  new_plan(table, "gai_exact", as_paragraphs(c(
    switch(by,
      arm = "Each arm's exact chance of each label, and its sample size. An arm
        is undecided if it has no label when it reaches its cap.",
      n = "The exact chance that an arm takes each label at exactly n of its own
        outcomes."
    ),
    if (per_arm) "Here max_n is read as a limit on each arm, not on the total."
  )))
}

# Whether the arms together pass max_n often enough to show in a printed chance.
total_can_bind <- function(problem, chances) {
  sizes <- vapply(chances, function(chance) {
    later <- 1 - cumsum(chance$good + chance$bad)
    match(TRUE, later < 1e-4, nomatch = length(later))
  }, 0)
  sum(sizes) > problem$design$max_n
}

# A row per arm, from arm_chances().
summarise_chances <- function(chances, problem) {
  means <- problem$instance$means
  first <- first_alike(problem)
  distinct <- unique(first)
  caps <- problem_spec(problem)$arms$cap
  rows <- bind_tables(Map(function(chance, cap) {
    ended <- cumsum(chance_of_ending(chance, cap))
    list(
      good = sum(chance$good), bad = sum(chance$bad), cut_off = chance$cut_off,
      expected_n = expected_up_to(ended, length(ended)),
      median_n = match(TRUE, ended >= 0.5), q90_n = match(TRUE, ended >= 0.9)
    )
  }, chances[distinct], caps[distinct]))
  new_table(arm = names(means), mean = means, !!!rows[match(first, distinct), ])
}

chances_by_n <- function(chances, call) {
  rows <- vapply(chances, function(chance) length(chance$good), 0L)
  check_table_size(sum(rows), "Use {.code by = \"arm\"}", call)
  new_table(
    arm = rep(names(chances), rows), n = sequence(rows),
    !!!bind_tables(lapply(chances, `[`, c("good", "bad")))
  )
}

# An arm that reaches its cap ends there, with a label or without.
chance_of_ending <- function(chance, cap) {
  ending <- chance$good + chance$bad
  if (length(ending) == cap) {
    ending[[cap]] <- ending[[cap]] + chance$cut_off
  }
  ending
}

# The mean of min(N, n), where ended[i] is the chance that N is at most i. What
# has not ended by the last i goes on to n.
expected_up_to <- function(ended, n) {
  last <- length(ended)
  1 + sum(1 - ended[seq_len(min(n - 1, last))]) +
    max(n - 1 - last, 0) * (1 - ended[[last]])
}

exact_tolerance <- 1e-10

# For each arm, the most outcomes that it is followed for (`end`), and those
# after which it is nearly sure to have its label (`reach`).
exact_lengths <- function(problem, horizon) {
  spec <- problem_spec(problem)
  end <- pmin(spec$arms$cap, horizon, spec$max_n)
  pulls <- pulls_per_arm(spec, problem$instance)
  list(end = end, reach = ceiling(pmin(12 * pulls + 20, end)))
}

# Why the exact method does not apply, or NULL.
exact_obstacle <- function(problem, goal, horizon) {
  spec <- problem_spec(problem)
  arms <- spec$arms$name
  reach <- exact_lengths(problem, horizon)$reach
  distinct <- unique(first_alike(problem))
  obstacles <- c(
    "arms are compared with a control" = has_control(spec),
    "the outcomes have no bounds" = !is_bounded(spec),
    "the outcomes are not binary, at the two ends of the range" =
      !has_binary_outcomes(problem$instance, spec),
    "some outcomes are lost" = true_dropout(problem) > 0 &&
      !(spec$rule$replaces && goal == "operating" && is.infinite(spec$max_n)),
    "only the totals of each batch are read" = spec$totals,
    "the rule depends on the order of outcomes" = !spec$rule$ignores_order,
    "the time to this goal depends on the policy" =
      !goal %in% c("all_labels", "operating") && length(arms) > 1,
    "with batches or delay, an arm's sample size depends on the policy" =
      has_overrun(spec),
    "with restarts or FDR control, one arm's label acts on the others" =
      spec$restart || spec$error == "fdr",
    "n_good can end the trial before every arm is labelled" =
      spec$n_good < length(arms),
    "max_n can end the trial before every arm is labelled" =
      goal == "operating" && can_run_out(problem),
    "the samples are too large for the recursion" =
      sum(reach[distinct]^1.5) > 1e10 || sum(reach) > 6e7 ||
        has_arm_caps(spec) && sum(reach) > 1e7
  )
  if (any(obstacles)) names(which(obstacles))[[1]]
}

# For each arm, the first with the same setting and mean.
first_alike <- function(problem) {
  means <- problem$instance$means
  numbers <- problem_spec(problem)$arms$setting
  keys <- numbers * length(means) + match(means, means)
  match(keys, keys)
}

# For each arm, the chances of `good` and `bad` at exactly n = 1, 2, ..., up to
# its cap or the horizon, or until next to nothing is left. `cut_off` is the
# chance of no label by then, and `unknown` the part of that which a longer
# recursion might still have labelled.
arm_chances <- function(problem, horizon = Inf, call = caller_env()) {
  spec <- problem_spec(problem)
  means <- problem$instance$means
  first <- first_alike(problem)
  lengths <- exact_lengths(problem, horizon)
  find_limits <- limit_finder(spec, call)
  chances <- vector("list", length(means))
  for (alike in split(unique(first), spec$arms$setting[unique(first)])) {
    shared <- if (!spec$rule$needs_truth) {
      find_limits(alike[[1]], seq_len(max(lengths$reach[alike])), NULL)
    }
    chances[alike] <- lapply_watched(alike, function(arm) {
      table_for <- function(rows) find_limits(arm, seq_len(rows), means[[arm]])
      follow_arm(
        shared %||% table_for(lengths$reach[[arm]]), table_for,
        unit_means(means[[arm]], spec), lengths$end[[arm]]
      )
    })
  }
  stats::setNames(chances[first], names(means))
}

# Runs the recursion, on longer tables if the first leaves too much undecided.
follow_arm <- function(table, table_for, truth, end) {
  job <- list(truth = truth, tolerance = exact_tolerance)
  chance <- .Call(C_distribution, table, job)
  rows <- length(chance$good)
  while (chance$cut_off > 2 * exact_tolerance && rows < end) {
    rows <- min(2 * rows, end)
    chance <- .Call(C_distribution, table_for(rows), job)
  }
  chance$unknown <- if (length(chance$good) < end) chance$cut_off else 0
  chance
}

# For n = 1, 2, ...: the chance of having met the goal (`met`) and of every
# arm's having ended (`ended()`, worked out only if asked for), each good to
# within `error`. Arms' sample sizes are independent, so the total is their
# convolution.
exact_goal <- function(problem, goal, horizon, call) {
  means <- problem$instance$means
  first <- first_alike(problem)
  distinct <- unique(first)
  chances <- arm_chances(problem, horizon, call)[distinct]
  copies <- tabulate(first)[distinct]
  caps <- problem_spec(problem)$arms$cap[distinct]
  endings <- Map(chance_of_ending, chances, caps)
  wanted <- Map(function(chance, wrong) {
    counts <- !c("good", "bad") %in% c(wrong, if (goal != "all_labels") "bad")
    counts[[1]] * chance$good + counts[[2]] * chance$bad
  }, chances, wrong_labels(means, problem_spec(problem))[distinct])
  size <- convolution_size(endings, copies)
  total <- function(masses) pmin(cumsum(convolve_all(masses, copies, size)), 1)
  unknown <- vapply(chances, `[[`, 0, "unknown")
  # Each group of arms has its own transform, and so its own tolerance.
  transforms <- if (length(chances) > most_transforms) length(chances) else 1
  list(
    met = total(wanted), ended = function() total(endings),
    error = sum(copies * unknown) + transforms * exact_tolerance
  )
}

# The transform is circular. Chernoff's bound gives a length past which at most
# `exact_tolerance` of the total lies, and so at most that wraps round.
convolution_size <- function(masses, copies) {
  longest <- max(lengths(masses))
  bound <- function(log_tilt) {
    tilt <- exp(log_tilt) / longest
    moments <- vapply(masses, function(mass) {
      max(1, sum(mass * exp(tilt * seq_along(mass))))
    }, 0)
    (sum(copies * log(moments)) - log(exact_tolerance)) / tilt
  }
  chernoff <- stats::optimize(bound, c(-3, 6), tol = 0.05)$objective
  needed <- min(chernoff, sum(copies * lengths(masses)))
  stats::nextn(ceiling(max(needed, longest)) + 1)
}

# Past this many different arms, they are first added up in groups, whose totals
# are short and so are quick to transform.
most_transforms <- 64

# The chances of 1, 2, ... for a sum of independent counts.
convolve_all <- function(masses, copies, size) {
  if (length(masses) > most_transforms) {
    groups <- split(seq_along(masses), seq_along(masses) %% 8)
    masses <- lapply(groups, function(group) {
      own <- masses[group]
      own_size <- min(size, convolution_size(own, copies[group]))
      convolve_all(own, copies[group], own_size)
    })
    copies <- rep(1, length(groups))
  }
  transform <- 1
  for (i in seq_along(masses)) {
    padded <- c(0, masses[[i]], numeric(size - length(masses[[i]]) - 1))
    transform <- transform * stats::fft(padded)^copies[[i]]
  }
  mass <- Re(stats::fft(transform, inverse = TRUE))[-1] / size
  # Rounding leaves noise of about 1e-17 where there is no mass.
  replace(mass, mass < 1e-16, 0)
}
