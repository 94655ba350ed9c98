#' Print and summarise a trial
#'
#' `print()` shows [gai_table()] with a short key, and anything that holds the
#' trial up or casts doubt on it. `summary()` adds intervals and p-values, the
#' full key, and the trial's pauses, amendments and waits.
#'
#' @section Bounds and intervals:
#' `at_least` and `at_most` invert the one-sided tests that give the labels. So,
#' where higher is better, an arm is good exactly when `at_least` reaches its
#' threshold (less any margin); where lower is better, `at_most` has that part.
#' Each bound has its own test's error: `delta` over the number of arms (or
#' twice that number, for a rule with `sides = 2`), but `beta` for the test
#' against a target. So they are two statements, and not one interval. They stop
#' moving once the arm is labelled. With `error = "fdr"` or `restart` no one
#' test gives a label, so they are `NA`.
#'
#' `lower` and `upper` are the two-sided intervals of
#' [confint()][confint.gai_trial]. They hold for all arms at once, at a level of
#' your choice, and may cover the threshold of a labelled arm.
#'
#' With a control, both are for the difference from it. Under [rule_optimal()]
#' with a control, `difference` is that at the arm's latest look, after any
#' covariates, and `p_bad` is `NA`, since futility tests nothing. Both bounds
#' have the error of the test for good, so there they do make one interval: the
#' rule's own, with twice that error. It is the one to report.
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
  state <- replay(trial)
  labels <- estimate_table(trial, state)
  table <- new_table(
    !!!labels[c("arm", "label", "time", "n", "mean")],
    !!!warn_if_empty(interval_table(trial, level))[c("lower", "upper")],
    !!!labels[c("p_good", "p_bad", "at_least", "at_most")],
    difference = labels[["difference"]], open = is_open(trial, state)
  )
  new_explained(
    table, "gai_trial_summary",
    c(describe_table(trial, state, table), as_paragraphs(
      describe_intervals(specify_trial(trial), table, level),
      c(describe_course(trial, state), describe_cautions(trial, state, table))
    )),
    shown = new_table(
      !!!estimate_columns(trial, table),
      !!!interval_columns(specify_trial(trial), table, level)
    )
  )
}

interval_columns <- function(spec, table, level) {
  decimals <- choose_decimals(table, spec)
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
  if (all(is.na(table$p_bad))) {
    columns$`p for bad` <- NULL
  }
  lapply(columns, replace, is.na(table$label), "")
}

describe_intervals <- function(spec, table, level) {
  rule <- spec$rule
  estimate <- table[["difference"]] %||% table$mean
  outside <- table$lower <= table$upper & !rule$relabels &
    (estimate < table$lower | estimate > table$upper)
  squish(c(
    sprintf(
      "The %s intervals are two-sided, and hold for all arms and times at once.
      They do not come from the labels' tests, so the interval of a labelled arm
      may still cover the threshold.", format_percent(level, 7)
    ),
    name_arms(
      "The interval leaves out the estimate for %s. An interval keeps the limits
      that earlier outcomes set, so check whether later ones differ.",
      table$arm[which(outside)]
    ),
    if (rule$relabels) {
      "They use all the outcomes and no covariates, and are wide: report the two
      bounds instead. The p-value is the rule's own, and allows for the looks
      and for all arms."
    } else if (has_target(spec)) {
      "The p-values hold however often the data were looked at. The p-value for
      good (efficacy) is adjusted for all arms. The p-value for bad (futility)
      tests the target, and is not adjusted."
    } else {
      "The p-values hold however often the data were looked at. They are
      adjusted for all arms."
    },
    if (spec$error == "fdr") {
      "Under FDR control a label can come before its p-value is down to delta."
    },
    if (!is.null(rule$search) && !rule$relabels) {
      "Under this rule the p-values go no lower than delta and beta."
    },
    if (spec$margin > 0) {
      "Each p-value tests the far edge of the margin, not the threshold."
    }
  ))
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
  table <- shown_results(results_table(trial, estimates, state))
  spec <- trial_words(trial)
  if (spec$rule$relabels && !any(is_paused(trial))) {
    table$`Places left` <- NULL
  }
  cat("<goodarm trial> ", describe_progress(trial, state), "\n", sep = "")
  cat_arms(table)
  cat("\n")
  levels <- join_words(unique(format_level(bound_errors(spec))))
  bounds <- if (has_bounds(spec)) {
    sprintf("The bounds are one-sided, at %s.", levels)
  }
  lines <- as_paragraphs(
    sprintf("Good means that %s.", spec$rule$claim(spec, "good")),
    if (spec$rule$relabels) {
      c(describe_estimate(trial), if (count_looks(trial) > 0) {
        "The z values and any power are approximate."
      })
    } else if (is.null(table$Boundary)) {
      describe_bars(trial, state)
    },
    c(bounds, "See summary() for more."),
    c(
      describe_periods(trial), describe_cautions(trial, state, estimates),
      describe_waits(trial, state, brief = TRUE)
    )
  )
  lapply(lines, cat_paragraph)
  invisible(x)
}

#' @export
as.data.frame.gai_trial <- function(x, ...) {
  gai_labels(x)
}
