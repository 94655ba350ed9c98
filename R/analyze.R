#' Analyse existing data
#'
#' Replays the rows of a data frame, in their order, through a design. A label
#' is fixed when its bar is first reached. Later rows, and rows after the design
#' would have stopped, still count in the estimates and intervals.
#'
#' The rows must be in the order of assignment. Sorting them by outcome, or by
#' anything that depends on it, voids the guarantee. The design's policy plays
#' no part, since the data say which arm came next.
#'
#' @section Count tables:
#' With `successes` and `n`, each row is a group of binary outcomes for one arm,
#' and a success is the top of the design's range. An arm may have several rows,
#' each with new outcomes; the evidence is looked at after every row. The order
#' within a row is unknown, so the rule must ignore order, as
#' [rule_portfolio()] and [rule_hoeffding()] do. `batch` and `delay` do not
#' apply, and `restart` is refused.
#'
#' @inheritParams gai_trial
#' @param data A data frame.
#' @param arm,outcome Strings: the names of those columns. Outcomes are numeric
#'   or logical.
#' @param arms A vector of all the arms' names. Declare it if an arm may have no
#'   rows yet, since their number is part of the guarantee. `NULL` takes a
#'   factor's levels, or else the names found.
#' @param missing A string: what an `NA` outcome means. `"error"` refuses it.
#'   `"pending"` makes the arm's evidence wait there. `"worst_case"` counts it
#'   against both labels, and is valid whatever the reason. `"drop"` leaves the
#'   row out, so the labels are about the mean of the outcomes that get
#'   observed: the arm's own mean only if being missing is unrelated to the
#'   value.
#' @param id Optionally, a string: the name of a column of distinct ids. `NULL`
#'   uses a column named `id` if it has a distinct value in every row, and
#'   otherwise the row numbers.
#' @param successes,n Optionally, strings: the names of the columns of a count
#'   table.
#' @param seed A whole number. It matters only if you go on to [gai_assign()].
#' @return A [trial][gai_trial].
#' @family trials
#' @examples
#' design <- gai_design(threshold = 0.3, rule = rule_portfolio())
#' outcomes <- data.frame(arm = c("a", "b"), outcome = rep(c(1, 0), 15))
#' gai_analyze(design, outcomes)
#'
#' counts <- data.frame(arm = c("a", "b"), cured = c(48, 12), treated = 100)
#' gai_analyze(design, counts, successes = "cured", n = "treated")
#' @export
gai_analyze <- function(design, data, ..., arm = "arm", outcome = "outcome",
                        arms = NULL,
                        missing = c("error", "pending", "worst_case", "drop"),
                        id = NULL, successes = NULL, n = NULL, seed = 1) {
  call <- environment()
  check_no_dots(...)
  design <- check_design(design)
  check_real_data(design)
  check_data(data)
  missing <- check_choice(missing, c("error", "pending", "worst_case", "drop"))
  found <- check_arm_column(pull_column(data, arm), arms, arm, call)
  rows <- seq_len(nrow(data))
  ids <- find_ids(data, id, call)
  log <- new_log(ids, found$position, rep(NA_real_, nrow(data)), NULL, rows)
  log <- if (is.null(successes) && is.null(n)) {
    add_outcomes(log, pull_column(data, outcome), outcome, design, missing)
  } else {
    add_counts(log, data, successes, n, design)
  }
  new_trial(
    design, found$arms, check_seed(seed), log,
    imported = length(log$arm), dropped = nrow(data) - length(log$arm)
  )
}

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

add_outcomes <- function(log, values, name, design, missing,
                         call = caller_env()) {
  log$outcome <- check_outcomes(
    values, design$range, name, call,
    na_hint = if (missing == "error") {
      "Set {.arg missing} to {.val pending}, {.val worst_case} or {.val drop}."
    }
  )
  absent <- is.na(log$outcome)
  if (missing == "pending") {
    log$recorded_at[absent] <- NA
  } else if (missing == "drop") {
    log <- lapply(log, `[`, !absent)
    log$recorded_at <- seq_along(log$arm)
  }
  log
}

add_counts <- function(log, data, successes, n, design, call = caller_env()) {
  check_order_is_ignored(design, call)
  wins <- pull_column(data, successes, call = call)
  sizes <- check_count_column(pull_column(data, n, call = call), n, call)
  wins <- check_count_column(wins, successes, call)
  check_rows(wins, wins <= sizes, successes, "more than the row's total", call)
  share <- replace(wins / sizes, sizes == 0, NA)
  mean <- design$range[[1]] + share * diff(design$range)
  log$outcome <- pmin(mean, design$range[[2]])
  c(log, list(successes = wins, n = sizes))
}

check_count_column <- function(x, name, call) {
  if (!is_plain_numeric(x)) {
    fail(
      "data", "{.field {name}} must be numeric, not {describe(x)}.",
      call = call
    )
  }
  whole <- !is.na(x) & x == trunc(x) & x >= 0 & x <= 1e11
  check_rows(x, whole, name, "not a count", call)
  as.double(x)
}

check_order_is_ignored <- function(design, call) {
  cause <- if (!design$rule$ignores_order) {
    "the {design$rule$title} rule"
  } else if (design$restart) {
    "{.arg restart}"
  }
  if (!is.null(cause)) {
    fail("guarantee", c(
      paste0("A count table can't be analysed with ", cause, "."),
      i = "It depends on the order of the outcomes, which the table has lost.",
      i = "Use {.fn rule_portfolio}, without restarts."
    ), call = call)
  }
}
