#' Print and summarise a trial
#'
#' `print()` shows each arm's outcomes and result, with a short key and anything
#' that holds the trial up or casts doubt on it. Of more than 15 arms it shows
#' the good ones and the leaders, and counts the rest. `summary()` adds the full
#' key, the outcomes that came after a decision, and the trial's pauses,
#' amendments and waits.
#'
#' A design with a `target` beyond its threshold is spoken of as a trialist
#' would: good is "efficacy", and bad is "futility", or "not shown" if the arm
#' came to its end without stopping.
#'
#' @section The result:
#' Each arm has one estimate, one interval and one p-value, for its mean or its
#' difference from the control. They come from the test that gives the label.
#' With \eqn{\alpha} the arm's share of `delta`, the interval's level is
#' \eqn{1 - 2\alpha}. An arm is good exactly when its one-sided p-value is at
#' most \eqn{\alpha}, and exactly when its interval lies on the good side of the
#' threshold (or of a margin's worse edge). An arm that stopped early tends to
#' have an exaggerated estimate. `vignette("guarantees")` has the methods.
#'
#' The outcomes shown by arm are those behind the result, and any others are
#' counted as "Not analysed". So under [rule_optimal()] against a control, a
#' running trial prints no outcome that awaits a look, and whoever reads it may
#' still pause an arm or close the trial. The columns `mean`, `lower` and
#' `upper` do use such outcomes.
#'
#' @param object,x A [trial][gai_trial].
#' @param ... For `summary()`, must be empty.
#' @param level A number between 0 and 1: the level of `lower` and `upper`. They
#'   are printed only if it is given.
#' @return `summary()` returns a data frame with a row per arm.
#'
#'   * `estimate`, `ci_lower`, `ci_upper`, `ci_level` and `p_value`: the result.
#'     Rates against a control also have a `lift`, the difference as a share of
#'     the control's rate, with `lift_lower` and `lift_upper` where the rule and
#'     the data allow them.
#'   * `arm`, `label`, `time`, `n`, `mean`, `p_good`, `p_bad` and, with a
#'     control, `difference`: see [gai_labels()].
#'   * `lower` and `upper`: see [confint()][confint.gai_trial].
#'   * `at_least` and `at_most`: the one-sided bounds from the tests for good
#'     and for bad, each at its own test's level. They are `NA` with
#'     `error = "fdr"` or `restart`.
#'   * `open`: whether the arm could have the next assignment. A control can
#'     while any other arm can.
#' @family trials
#' @examples
#' design <- gai_design(0.5, rule = rule_portfolio())
#' trial <- gai_run(design, instance_bernoulli(c(a = 0.3, b = 0.7)), seed = 1)
#' trial
#' summary(trial)
#' summary(trial)$p_value
#' @export
summary.gai_trial <- function(object, ..., level = 0.95) {
  check_no_dots(...)
  trial <- check_trial(object)
  shown_level <- if (!missing(level)) check_fraction(level)
  local_decimal_point()
  view <- view_trial(trial)
  labels <- label_table(trial, view$state)
  intervals <- warn_if_empty(interval_table(trial, shown_level %||% level))
  table <- new_table(
    !!!labels[c("arm", "label", "time", "n", "mean")],
    !!!intervals[c("lower", "upper")], !!!labels[c("p_good", "p_bad")],
    !!!bound_table(trial, view$state), difference = labels[["difference"]],
    open = is_open(trial, view$state), !!!view$result
  )
  columns <- result_columns(view, level = shown_level)
  shown <- leading_arms(view, 60)
  new_explained(
    table, "gai_trial_summary",
    c(
      describe_key(view, columns),
      as_paragraphs(c(describe_course(view), describe_cautions(view)))
    ),
    shown = columns[shown, ], rest = describe_rest(view, shown),
    unused = unused_columns(view)
  )
}

#' @export
print.gai_trial_summary <- function(x, ...) {
  about <- attr(x, "explanation")
  print_shown(x, function(table) {
    cat_arms(table)
    lapply(about[["rest"]], cat_paragraph)
    if (!is.null(about[["unused"]])) {
      cat("\nOutcomes not analysed, such as those after the decision:\n")
      cat_arms(about$unused, most_listed)
    }
  })
}

# For a table whose explanation has other columns to be `shown` in its place.
print_shown <- function(x, show) {
  shown <- attr(x, "explanation")[["shown"]]
  if (is.null(shown)) {
    print_explained(x, identity)
  } else {
    print_explained(x, function(table) shown, show)
  }
}

#' @rdname summary.gai_trial
#' @export
print.gai_trial <- function(x, ...) {
  trial <- check_trial(x)
  local_decimal_point()
  view <- view_trial(trial)
  shown <- leading_arms(view, most_listed)
  cat("<goodarm trial> ", describe_progress(view), "\n", sep = "")
  table <- result_columns(view)
  unused <- sum(count_in_rows(trial, view$unused))
  extra <- c(
    "Lift CI", if ("p" %in% names(table)) left_headings,
    if (!"fails" %in% table[["Worst case"]]) "Worst case"
  )
  cat_arms(table[shown, !names(table) %in% extra])
  lapply(describe_rest(view, shown), cat_paragraph)
  cat("\n")
  lapply(as_paragraphs(
    c(
      describe_decisions(view, full = FALSE),
      describe_estimates(view, full = FALSE)
    ),
    c(
      if (unused > 0 && "p" %in% names(table)) {
        row <- view$spec$outcome$row_word(trial) %||% "outcome"
        paste("Left out:", count_of(unused, row), "that no look used.")
      },
      describe_periods(trial), describe_cautions(view),
      describe_waits(trial, view$state, brief = TRUE)
    )
  ), cat_paragraph)
  invisible(x)
}

#' @export
as.data.frame.gai_trial <- function(x, ...) {
  gai_labels(x)
}
