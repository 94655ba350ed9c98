# What gai_analyze() is asked to do, and whether the design allows it.

# The `shape` of the data, and the names of the columns that it needs.
choose_columns <- function(data, outcome, successes, n, weights, call) {
  named_counts <- !is.null(successes) || !is.null(n)
  if (!is.null(weights)) {
    if (named_counts) {
      fail(
        "argument", "Give {.arg weights}, or {.arg successes} and {.arg n}, but
        not both.",
        call = call
      )
    }
    return(list(shape = "weights", outcome = outcome, weights = weights))
  }
  only_counts <- identical(outcome, "outcome") && !outcome %in% names(data) &&
    all(c("successes", "n") %in% names(data))
  if (named_counts || only_counts) {
    successes <- successes %||% "successes"
    list(shape = "counts", successes = successes, n = n %||% "n")
  } else {
    list(shape = "outcomes", outcome = outcome)
  }
}

check_request <- function(request) {
  design <- request$design
  shape <- request$columns$shape
  call <- request$call
  if (shape != "outcomes") {
    check_takes_counts(design, shape, call)
  }
  if (isTRUE(request$cumulative) && shape != "counts") {
    fail("argument", c(
      "{.arg cumulative} is only for a count table.",
      i = "Name its columns in {.arg successes} and {.arg n}."
    ), call = call)
  }
  if (!is.null(request$period) && design$restart) {
    fail("guarantee", c(
      "{.arg period} can't be used with {.arg restart}.",
      i = "A restart depends on the order of the outcomes, and a period has
           none. Use a design without restarts."
    ), call = call)
  }
  if (shape == "outcomes" && lacks_periods(request) && design$error == "fdr") {
    fail("guarantee", c(
      "With a control, {.code error = \"fdr\"} needs {.arg period}.",
      i = "Pairing rows by their number would judge the arms at different
           times, which the false discovery rate does not allow.",
      i = "{suggest_period(request$data)}"
    ), call = call)
  }
}

lacks_periods <- function(request) {
  has_control(request$design) && is.null(request$period)
}

check_takes_counts <- function(design, shape, call) {
  table <- if (shape == "counts") "A count table" else "A table with weights"
  cause <- if (!design$rule$takes_counts) {
    "the {design$rule$title} rule"
  } else if (design$restart) {
    "{.arg restart}"
  }
  if (!is.null(cause)) {
    fail("guarantee", c(
      paste0(table, " can't be analysed with ", cause, "."),
      i = "It depends on the order of the outcomes, which the table has lost.",
      i = "Use {.fn rule_portfolio}, without restarts."
    ), call = call)
  }
  if (shape == "counts" && !is_bounded(design)) {
    fail("argument", c(
      "Counts of successes need a finite {.arg range}.",
      i = "A success is the top of the range, as in {.code range = c(0, 1)}.",
      i = "For the number of times each value occurred, use {.arg weights}."
    ), call = call)
  }
}

pull_arms <- function(data, arm, call) {
  pull_column(data, arm, call = call, hint = if (is_wide(data)) stack_hint)
}

is_wide <- function(data) {
  measured <- vapply(as.list(data)[!is_id_name(names(data))], function(x) {
    is_label_column(x) && !is.object(x) &&
      all(is.na(utils::head(x)) | is_sheet_value(as_text(utils::head(x))))
  }, NA)
  length(measured) > 1 && all(measured) &&
    !any(c("outcome", "successes") %in% names(data))
}

stack_hint <- "If each column holds one arm's outcomes, stack them into a column
  of arms and a column of outcomes, as {.fn tidyr::pivot_longer} does."

find_ids <- function(data, id, call) {
  read <- function(id) {
    ids <- check_ids(pull_column(data, id, call = call), id, call)
    check_distinct_ids(ids, id, call)
    ids
  }
  if (!is.null(id)) {
    return(read(id))
  }
  usable <- if ("id" %in% names(data)) {
    tryCatch(read("id"), goodarm_error_data = function(error) NULL)
  }
  usable %||% seq_len(nrow(data))
}
