#' Analyse existing data
#'
#' Replays the rows of a data frame, in their order, through a design. A label
#' is fixed when its bar is first reached. Later rows, and rows after the design
#' would have stopped, still count in the estimates and intervals.
#'
#' The rows must be in the order of assignment, or be put into it by `order_by`
#' or `period`. Sorting them by outcome, or by anything that depends on it,
#' voids the guarantee. The data say which arm came next, so the design's
#' policy serves only to check their split, if it fixes one.
#'
#' A column is found whatever the case and the spaces of its name.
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
#' Under [rule_optimal()] with no control, a group that ends past a planned
#' look, or just short of it, makes that look. Both errors stay exact, so long
#' as the groups' sizes do not depend on their outcomes.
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
#' The design's `strata` and `covariates` must be columns of `data`, and are
#' read as [gai_design()] describes. Each period is split by the strata.
#'
#' Dates with no year are taken to begin after their longest gap. Where times
#' can be read in two ways, such as `01/02/2024` or weeks 1, 2, 51 and 52, the
#' rows must already follow one of them, and get a warning if the other fits
#' much better. Periods whose text differs are never merged.
#'
#' With a control and no `period`, each arm's i-th row is paired with the
#' control's i-th. That needs independent outcomes with means that are constant
#' over time, and is refused with `error = "fdr"`. A count table must then have
#' one row per arm. If the rows or their times show that an arm did not keep
#' pace with the control, you get a warning, and a label's `time` is no earlier
#' than the rows that it rests on.
#'
#' @section The optimal rule against a control:
#' A look falls at the end of the first period in which an arm reaches the
#' look's size, and uses all of that period. With no `period`, each look's rows
#' are one period, which needs outcomes that neither drift nor affect the
#' allocation. If the data end short of the cap, `final = TRUE` makes their end
#' the last look. With no `period` or `strata`, it also brings in the rows past
#' the cap.
#'
#' @section Analysing again as the data grow:
#' Each analysis must repeat the looks of the one before, or an arm gets a
#' second chance of a label. So give the last result as `previous`, with all the
#' rows so far. The rows that it had keep their places, however the file has
#' been sorted since, and new rows follow in their own order. Its seed, arms,
#' overruled futility and any closing carry over. Keep it between sessions with
#' [gai_save()].
#'
#' * A participant's row is known by its `id`. With none, it is known by its
#'   period and values or, with no periods either, by its place among its arm's
#'   rows, which must then stay as they were. A row of counts or weights is
#'   known by its arm and period.
#' * A pending outcome may be filled in. Any other row that has changed or gone
#'   is named in a warning, as is any label that changes with it. The data are
#'   taken as they now stand, and [gai_log()] lists a changed outcome as an
#'   amendment. If most rows differ, that is an error.
#' * Participants who are new to an earlier period make a later period, such as
#'   `"May (part 2)"`.
#'
#' **Without `previous`,** the earlier rows must stay in the same order, with
#' new ones at the end. Never merge periods, and leave out one that is not over.
#'
#' Either way, counts against a control need a row per arm and period, not one
#' row of growing totals. Or keep each look's totals, with `cumulative = TRUE`.
#'
#' @inheritSection suspicions Warnings about data
#' @inheritParams gai_trial
#' @inheritParams suspicions
#' @param data A data frame.
#' @param arm,outcome Strings: the names of those columns. Outcomes are numeric
#'   or logical.
#' @param arms A vector of all the arms' names. Declare it if an arm may have no
#'   rows yet, since their number is part of the guarantee. `NULL` takes a
#'   factor's levels, or else the names found. The design's `spare_arms` are
#'   counted on top, so lower that by one for each arm that has joined.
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
#'   If some blanks are lost and others are still to come, stop the data before
#'   the first that is to come, and take the rest as lost. That costs little,
#'   since its arm's evidence would have waited there.
#'
#'   A design with `lost = "drop"` refuses `"worst_case"`, and counts the
#'   dropped towards its caps. Counts and weights take only `"error"` and
#'   `"drop"`.
#' @param id Optionally, a string: the name of a column of distinct ids. `NULL`
#'   uses a column named `id` if it has a distinct value in every row, and
#'   otherwise the row numbers. An id that recurs there gets a warning. See
#'   [gai_record()] for ids that differ only in case or spacing.
#' @param successes,n Optionally, strings: the names of the columns of a count
#'   table. They are not needed if the columns have these names and there is no
#'   `outcome` column, as in a count table from [gai_read()].
#' @param seed A whole number, or `"secret"` as in [gai_trial()]. It serves
#'   [gai_assign()], and cuts a period into smaller ones if it has too many
#'   distinct pairs. When you analyse again, give the same one or `previous`.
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
#' @param final `TRUE` if no more data will come, as after [gai_close()]. Decide
#'   it before you see the latest outcomes by arm: to try both is a second
#'   chance. If you have analysed these rows already, give that result as
#'   `previous`. Under [rule_optimal()] against a control, each planned look
#'   that the data go past still stands, since you may have seen it; data that
#'   end just after one then draw a warning, as in [gai_close()]. For a study
#'   that had no interim look, give the rule `looks = 1` from the start.
#' @param previous Optionally, the last result of `gai_analyze()` for the same
#'   study and design.
#' @param mean,sd,estimate,se Optionally, strings: the names of those columns,
#'   for a design with [outcome_estimate()], which describes the tables that it
#'   takes.
#' @param entry Optionally, a string: for a time to event, the name of the
#'   column that says when each patient entered.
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
#' # The file has grown, and been sorted by arm
#' outcomes$id <- 1:30
#' first <- gai_analyze(design, outcomes[1:12, ])
#' gai_analyze(design, outcomes[order(outcomes$arm), ], previous = first)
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
                        order_by = NULL, accept = NULL, final = FALSE,
                        previous = NULL, mean = NULL, sd = NULL,
                        estimate = NULL, se = NULL, entry = NULL) {
  call <- environment()
  check_no_dots(...)
  design <- check_design(design)
  check_real_data(design)
  check_data(data)
  drawn <- check_seed(seed)
  previous <- check_previous(previous, design, if (!missing(seed)) seed, call)
  arm <- find_names(arm, data)
  period <- find_names(period, data)
  request <- list(
    design = design, data = data, call = call, accept = check_accept(accept),
    given = list(
      outcome = outcome, successes = successes, n = n, weights = weights,
      mean = mean, sd = sd, estimate = estimate, se = se, entry = entry
    ),
    missing = check_choice(missing, missing_choices),
    missing_is_default = identical(missing, missing_choices),
    cumulative = if (!is.null(cumulative)) check_flag(cumulative),
    period = period, order_by = find_names(order_by, data),
    final = check_flag(final) || is_closed(previous), previous = previous,
    seed = previous$seed %||% drawn
  )
  if (!is.null(specify(design, call = call)$outcome$import)) {
    return(analyse_statistics(request, arm, arms, id))
  }
  request$columns <- choose_columns(data, outcome, successes, n, weights, call)
  check_request(request)
  # Rows with no period are put into their strata once they are grouped.
  if (!is.null(period) || request$columns$shape != "outcomes") {
    strata <- if (is.character(period %||% "")) {
      setdiff(find_names(design$strata, data), period)
    }
    period <- request$period <- c(period, strata)
  }
  request$logged <- read_data_columns(request, arm)
  data <- request$data <- respell_strata(data, request$logged, design)

  found <- check_arm_column(pull_arms(data, arm, call), arms, arm, call)
  request$arms <- union(previous$arms, found$arms)
  periods <- find_periods(data, period, request$accept, call)
  request$period_names <- periods$names
  ids <- find_ids(id, request)
  request$has_ids <- !is.null(ids)
  # The columns of a log, and `row`, the number that the user knows each by.
  rows <- list(
    row = seq_len(nrow(data)), id = ids %||% seq_len(nrow(data)),
    arm = match(found$arms, request$arms)[found$position]
  )
  rows$period <- periods$code
  rows <- sort_rows(rows, request)
  check_covariates_vary(found, request)
  request$arms_are_declared <- !is.null(arms)
  request$spec <- specify(design, request$arms, call)
  others <- setdiff(names(data), c(arm, unlist(request$columns[-1])))
  request$others <- Filter(is_label_column, as.list(data)[others])
  people <- is_id_name(names(request$others)) &
    !names(request$others) %in% find_names(id, data)
  request$others[people] <- lapply(request$others[people], first_spelling)
  request$times <- find_time_columns(rows, request)
  rows <- switch(request$columns$shape,
    outcomes = import_outcomes(rows, request),
    counts = import_counts(rows, request),
    weights = import_weights(rows, request)
  )
  imported_trial(rows, request)
}

missing_choices <- c("error", "pending", "worst_case", "drop")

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
    return(list(
      shape = "weights", outcome = find_names(outcome, data),
      weights = find_names(weights, data)
    ))
  }
  successes <- find_names(successes %||% "successes", data)
  n <- find_names(n %||% "n", data)
  if (named_counts || identical(outcome, "outcome") &&
    !outcome %in% names(data) && all(c(successes, n) %in% names(data))) {
    list(shape = "counts", successes = successes, n = n)
  } else {
    list(shape = "outcomes", outcome = find_names(outcome, data))
  }
}

check_request <- function(request) {
  design <- request$design
  shape <- request$columns$shape
  call <- request$call
  given <- names(Filter(Negate(is.null), request$given))
  for (name in intersect(given, c("mean", "sd", "estimate", "se", "entry"))) {
    kind <- if (name == "entry") "outcome_survival" else "outcome_estimate"
    fail("argument", c(
      sprintf(
        "{.arg {name}} needs a design with {.code outcome = %s()}.", kind
      ),
      i = "Its guarantee holds in large samples only: see {.help {kind}}."
    ), call = call)
  }
  if (shape != "outcomes") {
    check_takes_counts(design, shape, call)
  }
  also_lost <- specify(design, call = call)$rule$also_lost
  if (drops_lost(design) || !request$missing %in% also_lost) {
    check_missing(request$missing, design, call)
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
}

check_takes_counts <- function(design, shape, call) {
  table <- if (shape == "counts") "A count table" else "A table with weights"
  rule <- specify(design, call = call)$rule
  cause <- if (!rule$takes_counts) {
    "the {rule$title} rule"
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

# The design's strata and covariates, under their names in the log.
read_data_columns <- function(request, arm) {
  design <- request$design
  call <- request$call
  wanted <- data_columns(design)
  if (length(wanted) == 0) {
    return(list())
  }
  if (!is.null(design$covariates) && request$columns$shape != "outcomes") {
    fail("argument", c(
      "{.arg covariates} need a row for each participant.",
      i = "To compare counts within the levels of a factor, use {.arg strata}."
    ), call = call)
  }
  taken <- intersect(
    find_names(wanted, request$data), c(arm, unlist(request$columns[-1]))
  )
  if (length(taken) > 0) {
    fail("guarantee", c(
      "{.field {taken}} can't be a stratum or a covariate.",
      i = "Those must be known before assignment."
    ), call = call)
  }
  check_data_shape(request$data, nrow(request$data), wanted, call)
  columns <- read_columns(request$data, design, call)
  for (name in setdiff(design$covariates, design$strata)) {
    review_covariate(columns[[name]], name, whole = TRUE)
  }
  for (name in wanted) {
    if (is.character(pull_column(request$data, name))) {
      caution_lone_typos(columns[[name]], name)
    }
  }
  stats::setNames(columns, log_name(wanted))
}

# Periods are found from the data, so there too a stratum needs one spelling.
respell_strata <- function(data, logged, design) {
  for (name in design$strata) {
    at <- match(find_names(name, data), as_utf8(names(data)))
    x <- data[[at]]
    if (is.factor(x) || is.character(x) && !is_labelled(x)) {
      data[[at]][] <- x[match(logged[[log_name(name)]], as_text(x))]
    }
  }
  data
}

# A column such as the dose would take the arm's effect for its own. With 8 rows
# for each arm, chance almost never makes one.
check_covariates_vary <- function(found, request) {
  for (name in request$design$covariates) {
    x <- request$logged[[log_name(name)]]
    arm <- found$position[!is.na(x)]
    x <- x[!is.na(x)]
    if (varies(x) && all(x == x[match(arm, arm)]) &&
      !any(tabulate(arm) %in% 1:7)) {
      fail("data", c(
        "The covariate {.field {name}} has one value for each arm, so to adjust
        for it would hide the arms' effects.",
        i = "Covariates must be known before assignment."
      ), call = request$call)
    }
  }
}

# NULL if the data have none.
find_ids <- function(id, request) {
  data <- request$data
  call <- request$call
  read <- function(id) {
    ids <- check_ids(pull_column(data, id, call = call), id, call)
    check_distinct_ids(ids, id, call)
    ids
  }
  if (!is.null(id)) {
    return(check_id_spelling(read(id), id, call, accept = request$accept))
  }
  if ("id" %in% names(data)) {
    tryCatch(read("id"), goodarm_error_data = function(error) NULL)
  }
}
