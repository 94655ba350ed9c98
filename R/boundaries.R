#' Stopping boundaries for binary outcomes
#'
#' The counts of successes at which an arm earns each label. A protocol can
#' print the table, and anyone can check a label against it.
#'
#' A success is the top of the design's range. The rule must ignore the order of
#' outcomes, and with `error = "fdr"` there is no fixed table. With `restart`,
#' counts start again at each label.
#'
#' @param design A [design][gai_design], or a named list of them.
#' @param arms The number of arms, or their names. The oracle rule's boundaries
#'   differ between arms, so it needs an [instance][instances] instead.
#' @param n A vector of whole numbers: the arm's numbers of outcomes, such as
#'   `1:200`. `NULL` takes every number up to the design's `max_per_arm`.
#' @return A data frame with a row per `design` and `n` (and `arm`, for the
#'   oracle rule). The arm is good with `good_at_least` successes or more, and
#'   bad with `bad_at_most` or fewer; `NA` means that no count is enough. With
#'   `direction = "lower"` a success is unwelcome, so those two count failures,
#'   and `good_at_most` and `bad_at_least` are added, in successes.
#' @family planning
#' @examples
#' design <- gai_design(threshold = 0.3, rule = rule_portfolio())
#' gai_boundaries(design, arms = 4, n = c(10, 20, 50, 100))
#' autoplot(gai_boundaries(design, arms = 4, n = 1:200))
#' @export
gai_boundaries <- function(design, arms, n = NULL) {
  call <- environment()
  designs <- check_designs(design)
  check_supplied(arms, "arms", call)
  means <- if (inherits(arms, "gai_instance")) check_instance(arms)$means
  arms <- names(means) %||% check_arms(arms)
  by_arm <- any(vapply(designs, function(x) {
    x$rule$needs_truth || !is.null(named_arms(x))
  }, NA))
  shown <- if (by_arm) seq_along(arms) else 1
  if (!is.null(n)) {
    check_boundary_rows(length(n) * length(shown) * length(designs), call)
    n <- check_counts(n, max = 1e11)
  }
  table <- bind_tables(Map(function(design, name) {
    check_has_boundaries(design, means, call)
    find_limits <- limit_finder(design, arms, call = call)
    caps <- arm_caps(design, arms)
    if (is.null(n)) {
      check_capped(caps[shown], call)
    }
    bind_tables(lapply(shown, function(arm) {
      n <- n %||% as.double(seq_len(caps[[arm]]))
      new_table(
        design = name, arm = if (by_arm) arms[[arm]], n = n,
        !!!attainable(find_limits(arm, n, means[[arm]]), n, caps[[arm]]),
        lower = design$direction == "lower"
      )
    }))
  }, designs, names(designs)))

  lower <- table$lower
  table$lower <- NULL
  if (any(lower)) {
    table$good_at_most <- replace(table$n - table$good_at_least, !lower, NA)
    table$bad_at_least <- replace(table$n - table$bad_at_most, !lower, NA)
  }
  new_plan(table, "gai_boundaries", paste(
    sprintf("With %s in the study,", count_of(length(arms), "arm")),
    "an arm is labelled the first time that the successes in its n outcomes",
    "reach one of these limits. A blank means that no count is enough yet.",
    if (any(lower)) {
      "Where lower is better, good_at_least and bad_at_most count failures."
    }
  ))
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

check_capped <- function(caps, call) {
  if (any(is.infinite(caps))) {
    fail("argument", c(
      "{.arg n} is needed unless every arm has a {.arg max_per_arm}.",
      i = "Give the numbers of outcomes to show, such as {.code n = 1:200}."
    ), call = call)
  }
  check_boundary_rows(sum(caps), call)
}

check_boundary_rows <- function(rows, call) {
  if (rows > limits$log_rows) {
    fail("limit", c(
      "The table would have {format_count(rows)} rows.",
      i = "The limit is {format_count(limits$log_rows)}. Give fewer values of
        {.arg n}."
    ), call = call)
  }
}
