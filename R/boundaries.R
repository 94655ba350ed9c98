#' Stopping boundaries for binary outcomes
#'
#' The counts of successes at which an arm earns each label. The result prints
#' as a protocol shows it, with a row wherever a boundary changes, and anyone
#' can check a label against it.
#'
#' A success is the top of the design's range. With `direction = "lower"` it is
#' unwelcome, and the printed table and the plot call it an event. With
#' `restart`, counts start again at each label.
#'
#' There is no table if a label depends on more than the arm's own count: under
#' [rule_plugin()], [rule_deadline()] or `error = "fdr"`, against a `control`,
#' or for outcomes with no bounds.
#'
#' @param design A [design][gai_design], or a named list of them.
#' @param arms The number of arms, or their names. The oracle rule's boundaries
#'   depend on the true means, so it needs an [instance][instances] instead.
#' @param n A vector of whole numbers: the arm's numbers of outcomes, such as
#'   `1:200`. `NULL` takes every number up to the design's `max_per_arm`.
#' @return A data frame with a row per `design` and `n`, and per `arm` for the
#'   oracle rule or settings by arm. The arm is good with `good_at_least`
#'   successes or more, and bad with `bad_at_most` or fewer; `NA` means that no
#'   count is enough, or that `n` is past the cap. With `direction = "lower"`
#'   those two count failures, and `good_at_most` and `bad_at_least` are added,
#'   in successes.
#' @family planning
#' @examples
#' design <- gai_design(
#'   threshold = 0.2, target = 0.4, max_per_arm = 49, rule = rule_optimal()
#' )
#' gai_boundaries(design, arms = 4)
#' autoplot(gai_boundaries(design, arms = 4))
#'
#' endless <- gai_design(threshold = 0.3, rule = rule_portfolio())
#' gai_boundaries(endless, arms = 4, n = c(10, 20, 50, 100))
#' @export
gai_boundaries <- function(design, arms, n = NULL) {
  call <- environment()
  designs <- check_designs(design)
  check_supplied(arms, "arms", call)
  means <- if (inherits(arms, "gai_instance")) check_instance(arms)$means
  lapply(designs, check_has_boundaries, means, call)
  studies <- lapply(designs, function(design) {
    names <- names(means) %||% planned_arms(design, arms, call)
    check_arms_fit(design, names, call)
    list(design = design, arms = names, means = means)
  })
  by_arm <- any(vapply(designs, function(design) {
    design$rule$needs_truth || !is.null(named_arms(design))
  }, NA))
  rows <- vapply(studies, count_boundary_rows, 0, n, by_arm, call)
  check_table_size(sum(rows), fewer_sizes, call)
  n <- if (!is.null(n)) check_counts(n, max = 1e11)

  with_lower <- any(vapply(designs, `[[`, "", "direction") == "lower")
  table <- bind_tables(Map(function(study, name) {
    limits <- study_boundaries(study, n, by_arm, call)
    new_table(
      design = name, !!!limits,
      !!!if (with_lower) in_successes(limits, study$design)
    )
  }, studies, names(designs)))
  new_boundaries(table, studies, complete = is.null(n))
}

check_has_boundaries <- function(design, means, call) {
  obstacle <- boundary_obstacle(design) %||%
    if (design$rule$needs_truth && is.null(means)) {
      "The oracle rule needs the true means. Give an instance as {.arg arms}."
    }
  if (!is.null(obstacle)) {
    fail(
      "method", c("This design has no boundary table.", i = obstacle),
      call = call
    )
  }
}

count_boundary_rows <- function(study, n, by_arm, call) {
  caps <- arm_caps(study$design, if (by_arm) study$arms else study$arms[[1]])
  if (is.null(n) && any(is.infinite(caps))) {
    fail("argument", c(
      "{.arg n} is needed unless every arm has a {.arg max_per_arm}.",
      i = "Give the numbers of outcomes to show, such as {.code n = 1:200}."
    ), call = call)
  }
  if (is.null(n)) sum(caps) else as.double(length(n)) * length(caps)
}

# For each arm, the first that has the same boundaries.
first_with_boundaries <- function(study) {
  if (study$design$rule$needs_truth) {
    return(first_alike(list(design = study$design, instance = study)))
  }
  numbers <- setting_numbers(study$design, study$arms)
  match(numbers, numbers)
}

study_boundaries <- function(study, n, by_arm, call) {
  find_limits <- limit_finder(study$design, study$arms, call = call)
  caps <- arm_caps(study$design, study$arms)
  first <- if (by_arm) first_with_boundaries(study) else 1
  tables <- lapply(unique(first), function(arm) {
    n <- n %||% as.double(seq_len(caps[[arm]]))
    limits <- find_limits(arm, n, study$means[[arm]])
    new_table(n = n, !!!attainable(limits, n, caps[[arm]]))
  })[match(first, unique(first))]
  new_table(
    arm = if (by_arm) rep(study$arms, vapply(tables, nrow, 0L)),
    !!!bind_tables(tables)
  )
}

# Where lower is better the limits count failures. These are NA elsewhere.
in_successes <- function(limits, design) {
  n <- if (design$direction == "lower") limits$n else NA_real_
  list(
    good_at_most = n - limits$good_at_least,
    bad_at_least = n - limits$bad_at_most
  )
}
