# From rows that have been read and checked to a trial.

imported_trial <- function(assigned, request) {
  blank <- is.na(assigned$outcome) & is.null(assigned[["n"]])
  # Under a design that drops them, the lost still count towards the caps.
  rows <- drop_missing(assigned, blank & !drops_lost(request$design), request)
  checks_time <- has_control(request$design) || request$spec$policy$fixes_split
  clocks <- if (checks_time) find_clocks(assigned, request)
  apart <- if (has_control(request$design)) {
    review_pace(assigned, clocks, request)
  }
  if (lacks_periods(request) && is.null(rows[["n"]]) && varies(apart$time)) {
    rows$arrival <- order(order(apart$time[match(rows$row, assigned$row)]))
  }
  trial <- settle_looks(rows, request)
  suspect_split(assigned, clocks, trial, request)
  if (is.null(apart)) {
    suspect_unmatched(trial, request$accept)
  }
  suspect_observed_difference(trial, request$accept)
  review_kept_labels(trial, request)
  request$spec$rule$review(trial, request$accept, request$call)
}

# With no periods, where a look falls may depend on the earlier looks. Each pass
# settles at least one more of them.
settle_looks <- function(rows, request) {
  for (pass in seq_len(length(rows$row) + 1)) {
    trial <- replay_rows(rows, request)
    course <- if (lacks_periods(request)) request$spec$rule$course(trial)
    if (identical(course, request[["course"]])) break
    request$course <- course
  }
  trial
}

replay_rows <- function(rows, request) {
  dropped <- nrow(request$data) - length(rows$row)
  rows <- group_rows(rows, request)
  size <- length(rows$row)
  waiting <- request$missing == "pending" & is.na(rows$outcome) &
    is.null(rows[["n"]])
  # Pairing moves a late row forward, but it can't be known before it came.
  known_at <- pmax(seq_len(size), rows$arrival %||% 0L)
  log <- new_log(
    rows$id, rows$arm, rep(NA_real_, size), rows$outcome,
    recorded_at = replace(known_at, waiting, NA)
  )
  log$successes <- rows[["successes"]]
  log$n <- rows[["n"]]
  # A period may have lost all its rows.
  codes <- unique(rows$period)
  log$period <- if (!is.null(codes)) match(rows$period, codes)
  log[names(request$logged)] <- lapply(request$logged, `[`, rows$row)
  new_trial(
    request$design, request$arms, request$seed, log,
    changes = carried_changes(rows, request), imported = size,
    dropped = dropped, periods = period_names(request)[codes],
    call = request$call
  )
}

# Gives the rows of a look the same `period`. An arm's counts within a period
# become one row, with the first one's id.
group_rows <- function(rows, request) {
  shape <- request$columns$shape
  if (shape == "counts" && !is.null(rows$period)) {
    cell <- combine_codes(rows[c("period", "arm")])
    sums <- lapply(rows[c("successes", "n")], count_by, cell)
    rows <- take_rows(rows, !duplicated(cell))
    rows[names(sums)] <- sums
    rows$outcome <- count_means(rows, request$design)
  } else if (shape == "weights") {
    rows$period <- rows$period %||% rep(1L, length(rows$row))
    rows <- take_rows(rows, rows$n > 0)
    most <- request$spec$rule$most_weighted_rows
    if (has_control(request$design) && any(tabulate(rows$period) > most)) {
      fail("limit", c(
        "With {.arg weights} and a control, a period can have at most
        {format_count(most)} rows.",
        i = "Add up the rows that have the same outcome, or give a row per
          outcome with no weights."
      ), call = request$call)
    }
  } else if (shape == "outcomes" && lacks_periods(request)) {
    rows <- request$spec$rule$make_periods(
      rows, strata_of(rows, request), request$spec, request$final,
      request[["course"]]
    )
  }
  rows
}
