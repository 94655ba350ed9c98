#' Print and summarise a trial
#'
#' `print()` shows [gai_table()] in brief, and what the trial is waiting for.
#' `summary()` gives the numbers, with intervals and p-values.
#'
#' @section Bounds and intervals:
#' `at_least` and `at_most` invert the one-sided tests that give the labels. So,
#' where higher is better, an arm is good exactly when `at_least` reaches its
#' threshold (less any margin); where lower is better, `at_most` has that part.
#' Each bound has its own test's error: `delta` over the number of arms (or
#' twice that number, for a rule with `sides = 2`), but `beta` for the test
#' against a target. They stop moving once the arm is labelled. With
#' `error = "fdr"` or `restart` no one test gives a label, so they are `NA`.
#'
#' `lower` and `upper` are the two-sided intervals of
#' [confint()][confint.gai_trial]. They hold for all arms at once, at a level of
#' your choice, and may cover the threshold of a labelled arm.
#'
#' With a control, both are for the difference from it.
#'
#' @param object,x A [trial][gai_trial].
#' @param ... For `summary()`, must be empty.
#' @param level A number between 0 and 1: the level of the intervals.
#' @return `summary()` returns a data frame with a row per arm: `arm`, `label`,
#'   `time`, `n`, `mean`, `lower`, `upper`, `p_good`, `p_bad`, `at_least`,
#'   `at_most`, `difference` (with a control) and `open`. An arm is `open` if it
#'   could have the next assignment: it is not labelled, paused or at its cap,
#'   and the trial is not finished. A control is open while any other arm is.
#'   [gai_labels()] explains the rest. It prints with plain headings, and with
#'   the bounds first.
#' @family trials
#' @examples
#' design <- gai_design(0.5, rule = rule_portfolio())
#' trial <- gai_run(design, instance_bernoulli(c(a = 0.3, b = 0.7)), seed = 1)
#' trial
#' summary(trial)
#' summary(trial)$at_least
#' @export
summary.gai_trial <- function(object, ..., level = 0.95) {
  check_no_dots(...)
  trial <- check_trial(object)
  level <- check_fraction(level)
  local_decimal_point()
  design <- trial$design
  state <- replay(trial)
  labels <- label_table(trial, state)
  table <- new_table(
    !!!labels[c("arm", "label", "time", "n", "mean")],
    !!!warn_if_empty(interval_table(trial, level))[c("lower", "upper")],
    !!!labels[c("p_good", "p_bad")], !!!bound_table(trial, state),
    difference = labels[["difference"]], open = is_open(trial, state)
  )
  decimals <- choose_decimals(table, design)
  new_explained(
    table, "gai_trial_summary",
    as_paragraphs(
      c(describe_labels(trial), describe_bounds(trial)),
      c(describe_intervals(design, level), describe_p_values(design)),
      describe_discounting(trial)
    ),
    shown = new_table(
      !!!estimate_columns(trial, table, decimals),
      !!!interval_columns(table, level, decimals)
    )
  )
}

interval_columns <- function(table, level, decimals) {
  ends <- paste(
    sub("none", "-Inf", format_limit(table$lower, decimals, floor)), "to",
    sub("none", "Inf", format_limit(table$upper, decimals, ceiling))
  )
  ends[which(table$lower > table$upper)] <- "empty"
  format_p <- function(p) ifelse(p < 1e-4, "<0.0001", sprintf("%.2g", p))
  columns <- list(
    ends, format_p(table$p_good), format_p(table$p_bad),
    replace(format_count(table$time), is.na(table$time), "")
  )
  names(columns) <- c(
    paste(format_percent(level, 7), "interval"), "p for good", "p for bad",
    "Labelled at assignment"
  )
  lapply(columns, replace, is.na(table$label), "")
}

#' @export
print.gai_trial_summary <- function(x, ...) {
  shown <- attr(x, "explanation")[["shown"]]
  if (is.null(shown)) {
    print_explained(x, identity)
  } else {
    print_explained(x, function(table) shown, cat_arms)
  }
}

#' @rdname summary.gai_trial
#' @export
print.gai_trial <- function(x, ...) {
  trial <- check_trial(x)
  local_decimal_point()
  state <- replay(trial)
  estimates <- estimate_table(trial, state)
  table <- results_table(trial, estimates, state)
  bar <- setdiff(table[["Bar"]], "")
  cat("<goodarm trial> ", describe_progress(trial, state), "\n", sep = "")
  cat_arms(table[!names(table) %in% c(
    if (length(bar) < 2) "Bar",
    if (all(table$Awaited %in% c("", "nothing", "more data"))) "Awaited"
  )])
  cat("\n")
  cat_paragraph(
    describe_labels(trial)[[1]],
    if (length(bar) == 1) describe_bar(trial$design, bar),
    describe_counting(trial, state, estimates, "Boundary" %in% names(table)),
    describe_bounds_briefly(trial), describe_crossed(trial, estimates),
    "For intervals, see summary()."
  )
  notes <- c(describe_discounting(trial), describe_notes(trial, state))
  if (length(notes) > 15) {
    notes <- c(notes[1:15], "... and more arms wait; see gai_pending().")
  }
  cat(if (length(notes) > 0) "\n")
  lapply(notes, cat_paragraph)
  invisible(x)
}

#' @export
as.data.frame.gai_trial <- function(x, ...) {
  gai_labels(x)
}
