#' Analyse existing data
#'
#' Replays the rows of a data frame, in their order, through a design. A label
#' is fixed when its bar is first reached. Later rows, and rows after the design
#' would have stopped, still count in the estimates and intervals.
#'
#' The rows must be in the order of assignment, or be put into it by `order_by`
#' or `period`. Sorting them by outcome, or by anything that depends on it,
#' voids the guarantee. The design's policy plays no part, since the data say
#' which arm came next.
#'
#' Columns from SPSS or Stata files, as the haven package reads them, keep their
#' meaning: arms are named by their labels, unless `arms` gives the codes, and
#' a value declared missing is missing.
#'
#' @section Count tables and weights:
#' With `successes` and `n`, each row is a group of binary outcomes for one arm,
#' and a success is the top of the design's range. An arm may have several rows,
#' each with new outcomes; the evidence is looked at after every row, or once if
#' each arm has one row. A row with both counts blank has no outcomes.
#'
#' With `weights`, each row is an outcome and the number of times it occurred,
#' as in a table of ratings. Without `period`, the whole table is one look.
#'
#' Both have lost the order of the outcomes, so [rule_plugin()] and `restart`
#' are refused, and `batch` and `delay` do not apply.
#'
#' @section Periods and a control:
#' A period is a group of assignments whose make-up was fixed before it began: a
#' cohort, a day, or a day within a site. It is one look, and an arm is compared
#' with a control only within it, so the means may drift between periods. It
#' counts as one pair for each outcome of the arm or of the control, whichever
#' has fewer, so a larger control adds little.
#'
#' Periods are taken in time order if the first column of `period` holds dates
#' or numbers, also as text such as `"31/01/24"`, `"1-Feb"` or `"week 2"`.
#' Otherwise they follow a factor's levels, or else their first rows. So name
#' the column of time first, and check the first and last period that the trial
#' prints. An arm's counts within a period are added up. `restart` is refused.
#'
#' Dates with no year are taken to begin after their longest gap. Where times
#' can be read in two ways, such as `01/02/2024` or weeks 1, 2, 51 and 52, the
#' rows must already follow one of them, and get a warning if the other fits
#' much better. Periods whose text differs are never merged.
#'
#' When you analyse again as data come in, keep each earlier period as it was:
#' never merge periods, and leave out one that is not over. With a control, that
#' also means a row per arm and period, not one row of growing totals; keep the
#' totals of each look and set `cumulative = TRUE`.
#'
#' With a control and no `period`, each arm's i-th row is paired with the
#' control's i-th. That needs independent outcomes with means that are constant
#' over time, and is refused with `error = "fdr"`. A count table must then have
#' one row per arm.
#'
#' @inheritSection suspicions Warnings about data
#' @inheritParams gai_trial
#' @inheritParams suspicions
#' @param data A data frame.
#' @param arm,outcome Strings: the names of those columns. Outcomes are numeric
#'   or logical.
#' @param arms A vector of all the arms' names. Declare it if an arm may have no
#'   rows yet, since their number is part of the guarantee. `NULL` takes a
#'   factor's levels, or else the names found.
#' @param missing A string: what an `NA` outcome means.
#'   * `"error"` refuses it. If you leave `missing` out, values that an SPSS
#'     file declares missing are taken as `"worst_case"`, with a warning.
#'   * `"pending"` makes the arm's evidence wait there. Use it while outcomes
#'     are still coming in.
#'   * `"worst_case"` counts it against both labels. With a rule that ignores
#'     order, such as [rule_portfolio()], that is valid whatever the reason.
#'     With one whose bets depend on the past, such as [rule_plugin()], and
#'     under FDR control, giving up must not depend on later outcomes.
#'   * `"drop"` leaves the row out, so the labels are about the mean of the
#'     outcomes that get observed: the arm's own mean only if being missing is
#'     unrelated to the value. The blanks must be final.
#'
#'   Counts and weights take only `"error"` and `"drop"`.
#' @param id Optionally, a string: the name of a column of distinct ids. `NULL`
#'   uses a column named `id` if it has a distinct value in every row, and
#'   otherwise the row numbers.
#' @param successes,n Optionally, strings: the names of the columns of a count
#'   table. They are not needed if the columns have these names and there is no
#'   `outcome` column, as in a count table from [gai_read()].
#' @param seed A whole number. Fix it in advance. It serves [gai_assign()], and
#'   cuts a period into smaller ones if it has too many distinct pairs.
#' @param period Optionally, a character vector: the names of one or more
#'   columns that together say which period a row belongs to.
#' @param cumulative `TRUE` if a count table holds each arm's running totals
#'   (within each site, if `period` names a day and a site), or `FALSE` if every
#'   row has new outcomes. `NULL` is `FALSE`, with a warning if the counts look
#'   like running totals.
#' @param weights Optionally, a string: the name of a column of whole numbers
#'   that say how many times each row's outcome occurred.
#' @param order_by Optionally, a string: the name of a column of dates, times or
#'   numbers that gives the order of assignment. Ties keep their order.
#' @return A [trial][gai_trial].
#' @family trials
#' @examples
#' design <- gai_design(threshold = 0.3, rule = rule_portfolio())
#' outcomes <- data.frame(arm = c("a", "b"), outcome = rep(c(1, 0), 15))
#' gai_analyze(design, outcomes)
#'
#' counts <- data.frame(arm = c("a", "b"), cured = c(48, 12), treated = 100)
#' gai_analyze(design, counts, successes = "cured", n = "treated")
#'
#' # Totals to date, a month at a time
#' totals <- data.frame(
#'   month = c("2024-01", "2024-02", "2024-03"), arm = "a",
#'   successes = c(9, 21, 30), n = c(20, 40, 60)
#' )
#' gai_analyze(design, totals, period = "month", cumulative = TRUE)
#'
#' # How many people gave each rating
#' stars <- gai_design(3, range = c(1, 5), rule = rule_portfolio())
#' ratings <- data.frame(arm = "a", outcome = 1:5, people = c(4, 6, 20, 45, 25))
#' gai_analyze(stars, ratings, weights = "people")
#' @export
gai_analyze <- function(design, data, ..., arm = "arm", outcome = "outcome",
                        arms = NULL,
                        missing = c("error", "pending", "worst_case", "drop"),
                        id = NULL, successes = NULL, n = NULL, seed = 1,
                        period = NULL, cumulative = NULL, weights = NULL,
                        order_by = NULL, accept = NULL) {
  call <- environment()
  check_no_dots(...)
  design <- check_design(design)
  check_real_data(design)
  check_data(data)
  seed <- check_seed(seed)
  request <- list(
    design = design, data = data, call = call, accept = check_accept(accept),
    columns = choose_columns(data, outcome, successes, n, weights, call),
    missing = check_choice(missing, missing_choices),
    missing_is_default = identical(missing, missing_choices),
    cumulative = if (!is.null(cumulative)) check_flag(cumulative),
    period = period, order_by = order_by
  )
  check_request(request)

  found <- check_arm_column(pull_arms(data, arm, call), arms, arm, call)
  request$arms <- found$arms
  request$arms_are_declared <- !is.null(arms)
  rows <- list(
    row = seq_len(nrow(data)), id = find_ids(data, id, call),
    arm = found$position
  )
  periods <- find_periods(data, period, request$accept, call)
  rows$period <- periods$code
  rows <- sort_rows(rows, request)
  rows <- switch(request$columns$shape,
    outcomes = import_outcomes(rows, request),
    counts = import_counts(rows, request),
    weights = import_weights(rows, request)
  )
  dropped <- nrow(data) - length(rows$row)
  imported_trial(group_rows(rows, request), periods, dropped, seed, request)
}

missing_choices <- c("error", "pending", "worst_case", "drop")

# While data are imported, `rows` is a list of columns: those of a log, and
# `row`, the number that the user knows each by.
take_rows <- function(rows, index) {
  lapply(rows, `[`, index)
}

imported_trial <- function(rows, periods, dropped, seed, request) {
  size <- length(rows$row)
  waiting <- request$missing == "pending" & is.na(rows$outcome) &
    is.null(rows[["n"]])
  log <- new_log(
    rows$id, rows$arm, rep(NA_real_, size), rows$outcome,
    recorded_at = replace(seq_len(size), waiting, NA)
  )
  log$successes <- rows[["successes"]]
  log$n <- rows[["n"]]
  # A period may have lost all its rows.
  codes <- unique(rows$period)
  log$period <- if (!is.null(codes)) match(rows$period, codes)
  check_pairs_fit(log, request)
  trial <- new_trial(
    request$design, request$arms, seed, log,
    imported = size, dropped = dropped, periods = periods$names[codes],
    call = request$call
  )
  unmatched <- describe_unmatched(trial)
  if (!is.null(unmatched)) {
    suspect("control", c(
      "{unmatched}",
      i = "They count only in the arms' plain means. Check that no rows of
        {.val {request$design$control}} are missing."
    ), "none are", request$accept)
  }
  suspect_observed_difference(trial, request$accept)
  trial
}

# Every weighted row of an arm is paired with every one of the control's.
check_pairs_fit <- function(log, request) {
  most <- 4000
  weighted <- request$columns$shape == "weights" && has_control(request$design)
  if (weighted && any(tabulate(log$period) > most)) {
    fail("limit", c(
      "With {.arg weights} and a control, a period can have at most
      {format_count(most)} rows.",
      i = "Add up the rows that have the same outcome, or give a row per outcome
        with no weights."
    ), call = request$call)
  }
}
