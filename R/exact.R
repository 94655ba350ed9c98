#' Exact distribution of each arm's label and sample size
#'
#' For binary outcomes and a rule that ignores their order, an arm's evidence
#' depends only on its count of successes. A forward recursion over those counts
#' gives the chance of each label at each sample size, with no simulation.
#'
#' The recursion stops when less than 1e-10 is left, or at the arm's
#' `max_per_arm`. It also stops at the design's `max_n`, which this function
#' alone reads as a limit on each arm; prefer `max_per_arm` for that.
#'
#' It does not apply with the plug-in or the deadline rule, a `control`,
#' `batch`, `delay`, `restart`, `error = "fdr"` or an `n_good` that can end the
#' trial early, nor to problems that need millions of outcomes on one arm.
#' [gai_operating()] simulates those.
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
  table <- bind_tables(lapply(problems, function(problem) {
    check_ends(problem, call)
    choose_method("exact", problem, "all_labels", Inf, call)
    chances <- arm_chances(problem, call = call)
    rows <- switch(by,
      arm = chances_by_arm(chances, problem),
      n = chances_by_n(chances, call)
    )
    new_table(!!!problem$names, !!!rows)
  }))
  new_plan(table, "gai_exact", describe_exact(problems, by))
}

chances_by_arm <- function(chances, problem) {
  means <- problem$instance$means
  first <- first_alike(problem)
  distinct <- unique(first)
  caps <- arm_caps(problem$design, names(means))
  rows <- bind_tables(Map(summarise_chance, chances[distinct], caps[distinct]))
  new_table(arm = names(means), mean = means, !!!rows[match(first, distinct), ])
}

chances_by_n <- function(chances, call) {
  rows <- vapply(chances, function(chance) length(chance$good), 0L)
  remedy <- "Use {.code by = \"arm\"}"
  check_table_size(sum(rows), remedy, call)
  new_table(
    arm = rep(names(chances), rows), n = sequence(rows),
    !!!bind_tables(lapply(chances, `[`, c("good", "bad")))
  )
}

summarise_chance <- function(chance, cap = Inf) {
  ended <- cumsum(chance_of_ending(chance, cap))
  list(
    good = sum(chance$good), bad = sum(chance$bad), cut_off = chance$cut_off,
    expected_n = expected_up_to(ended, length(ended)),
    median_n = match(TRUE, ended >= 0.5), q90_n = match(TRUE, ended >= 0.9)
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

describe_exact <- function(problems, by) {
  max_n <- unique(vapply(problems, function(problem) problem$design$max_n, 0))
  max_n <- max_n[is.finite(max_n)]
  c(
    switch(by,
      arm = "Each arm's exact chance of each label, and its sample size. An arm
        is undecided if it has no label when it reaches its cap.",
      n = "The exact chance that an arm takes each label at exactly n of its own
        outcomes."
    ),
    if (length(max_n) > 0) {
      sprintf(
        "Here max_n (%s) is read as a limit on each arm. Every other function
        reads it as the total over all arms. To limit each arm everywhere, set
        max_per_arm in gai_design().",
        join_words(format_count(max_n))
      )
    }
  )
}
