# Analysing a file again as it grows. The rows that the `previous` analysis had
# keep their places and periods, so its looks stand wherever they now are in the
# file. New rows follow.

check_previous <- function(previous, design, seed, call) {
  if (is.null(previous)) {
    return(NULL)
  }
  previous <- check_trial(previous, call = call)
  if (previous$imported != count_rows(previous)) {
    fail("argument", c(
      "{.arg previous} must be a result of {.fn gai_analyze}, with no
      assignments of its own.",
      i = "To enter outcomes in a live trial, use {.fn gai_record}."
    ), call = call)
  }
  # Spare places are used up as arms join: see check_same_arms().
  differ <- c(
    setdiff(differing_settings(design, previous$design), "spare_arms"),
    if (is.numeric(seed) && seed != previous$seed) "seed"
  )
  if (length(differ) > 0) {
    fail("guarantee", c(
      "{.arg previous} was analysed with another {.arg {differ}}.",
      i = "Every analysis of a study must have the same design and seed."
    ), call = call)
  }
  previous
}

check_same_arms <- function(request) {
  previous <- request$previous
  compared <- c(specify_trial(previous)$compared, request$spec$compared)
  if (varies(compared)) {
    fail("guarantee", c(
      "{.arg previous} allowed for {compared[[1]]} arm{?s}, but there are now
      {compared[[2]]}.",
      i = "Its arms were {.val {previous$arms}}. Another can join only in a
        spare place, and {.arg spare_arms} is then one fewer."
    ), call = request$call)
  }
}

check_same_study <- function(rows, request) {
  check_same_arms(request)
  previous <- request$previous
  counts <- c("successes", "n")
  held <- names(previous$pages[[1]])
  if (is.null(previous$periods) != is.null(request$period) ||
    any(counts %in% held != counts %in% names(rows))) {
    fail("argument", c(
      "{.arg previous} was made from data of another shape.",
      i = "Give {.arg period}, {.arg successes}, {.arg n} and {.arg weights} as
        you did then."
    ), call = request$call)
  }
}

# For `rows` whose values have been read; `review` checks the order of the new
# ones. Adds `was`, each row's place in the previous log or NA, and `turn`, as
# look_periods() takes it. Periods then count through period_names().
follow_previous <- function(rows, request, review = review_order) {
  review <- review %||% function(rows, request) rows
  if (is.null(request$previous)) {
    return(review(rows, request))
  }
  check_same_study(rows, request)
  single <- is.null(rows[["n"]]) && request$columns$shape == "outcomes"
  now <- if (single) rows else group_rows(rows, request)
  now <- c(now, take_rows(request$logged, now$row))
  then <- whole_log(request$previous)
  # With no `period` these are empty: the periods in the log were made by us.
  now$when <- period_key(request$period_names[now$period], now)
  then$when <- period_key(request$previous$periods[then$period], then)
  was <- match_previous(now, then, single, request)
  review_changes(now, then, was, single, request)

  was[which(now$when != then$when[was])] <- NA
  rows$was <- was[match(rows$row, now$row)]
  new <- is.na(rows$was)
  if (!is.null(rows$period)) {
    # Groups add up within their period, but later people make a later look.
    when <- period_key(request$period_names)[rows$period]
    earlier <- then$period[if (single) rows$was else match(when, then$when)]
    later <- length(request$previous$periods) + rows$period
    rows$period <- ifelse(is.na(earlier), later, earlier)
    return(take_rows(rows, order(rows$period, rows$was)))
  }
  listed_by_arm <- is_listed_by_arm(rows$arm)
  kept <- take_rows(rows, order(rows$was, na.last = NA))
  rows <- Map(c, kept, review(take_rows(rows, new), request))
  if (lacks_periods(request) && single) {
    rows$turn <- take_turns(rows$arm, request$spec, listed_by_arm)
    rows$turn[seq_along(kept$was)] <- then$period[kept$was] -
      max(0, then$period)
  }
  rows
}

# The previous analysis's, and then those in the data. A period that has gained
# rows since then comes again, as "May (part 2)".
period_names <- function(request) {
  earlier <- request$previous$periods
  names <- request$period_names
  if (is.null(earlier)) {
    return(names)
  }
  again <- match(period_key(earlier), period_key(names))
  parts <- tabulate(again, length(names))
  names[parts > 0] <- sprintf("%s (part %d)", names, parts + 1L)[parts > 0]
  c(earlier, names)
}

period_key <- function(names, rows = NULL) {
  if (is.null(names)) {
    return(character(length(rows$arm)))
  }
  for_distinct(names, function(name) {
    fold_spelling(sub(" [(]part [0-9]+[)]$", "", name))
  })
}

# Which row is which -----------------------------------------------------------

# The columns that hold what the user gave, least likely to be corrected first.
value_columns <- function(now, then) {
  bookkeeping <- c("id", "arm", "when", "period", "probability", "recorded_at")
  shared <- setdiff(intersect(names(now), names(then)), bookkeeping)
  shared[order(!startsWith(shared, log_name("")), shared != "outcome")]
}

# For each row `now`, the row that it was `then`, or NA. People with no ids and
# no periods can be known only by their places in their arm. Within a period
# the order does not count, so each row goes with the one most like it.
match_previous <- function(now, then, single, request) {
  if (single && request$has_ids) {
    return(match(as_text(now$id), as_text(then$id)))
  }
  place <- c("arm", "when")
  values <- value_columns(now, then)
  if (single && is.null(request$period)) {
    place <- c(place, log_name(request$design$strata))
    values <- NULL
  }
  was <- rep(NA_integer_, length(now$arm))
  # The log has no rows for the blanks that were left out.
  logged <- !single | !is.na(now$outcome) | request$missing != "drop" |
    drops_lost(request$design)
  for (used in rev(seq(0, length(values)))) {
    mine <- which(is.na(was) & logged)
    theirs <- setdiff(seq_along(then$arm), was)
    key <- c(place, values[seq_len(used)])
    was[mine] <- theirs[match_in_turn(
      take_rows(now[key], mine), take_rows(then[key], theirs)
    )]
  }
  was
}

# As match() for the rows of two tables, but the second of several that are
# alike goes with the second, and so on.
match_in_turn <- function(x, table) {
  code <- combine_codes(Map(c, x, table))
  own <- seq_along(code) <= length(x[[1]])
  turn <- c(number_within(code[own]), number_within(code[!own]))
  code <- combine_codes(list(code, turn))
  match(code[own], code[!own])
}

# Spreadsheets keep 15 digits, so the last bits do not count.
same_cells <- function(x, y) {
  same <- if (is.numeric(x) && is.numeric(y)) {
    abs(x - y) <= 1e-14 * abs(x)
  } else {
    for_distinct(as_text(x), fold_spelling) ==
      for_distinct(as_text(y), fold_spelling)
  }
  ifelse(is.na(x) | is.na(y), is.na(x) & is.na(y), same)
}

# What has changed -------------------------------------------------------------

review_changes <- function(now, then, was, single, request) {
  columns <- c("arm", "when", value_columns(now, then))
  before <- take_rows(then[c(columns, "recorded_at")], was)
  pending <- is.na(before$recorded_at)
  before$outcome[pending] <- now$outcome[pending]
  same <- Reduce(`&`, Map(same_cells, now[columns], before[columns]))
  joins_period <- !single & !is.null(now$period) & now$when %in% then$when
  changed <- now$row[ifelse(is.na(was), joins_period, !same)]
  gone <- setdiff(seq_along(then$arm), was)
  if (length(c(changed, gone)) == 0) {
    return(invisible())
  }
  by_id <- single && request$has_ids
  found <- c(
    x = if (length(changed) > 0) "Changed: {name_rows(changed)}.",
    x = if (length(gone) > 0 && by_id) {
      "Gone: id {join_words(quote_cell(as_text(then$id[gone])), most = 5)}."
    } else if (length(gone) > 0) {
      "Gone: {name_rows(gone)} of {.code gai_log(previous)}."
    }
  )
  by_place <- single && !by_id && is.null(request$period)
  if (by_place || sum(same[!is.na(was)]) < length(then$arm) / 2) {
    fail("conflict", c(
      "The data do not hold the rows that {.arg previous} had.", found,
      i = if (by_place) {
        "With no ids, a correction can't be told from a new order. Put the rows
        back as they were, or name a column in {.arg id} in every analysis."
      } else if (single) {
        "Give all the rows so far, and the same {.arg id} and {.arg period}."
      } else {
        "Keep the earlier rows as they were, and add new ones for each period.
        If they are totals to date, set {.code cumulative = TRUE}."
      }
    ), call = request$call)
  }
  suspect("changed", c(
    "Some rows are not as they were in {.arg previous}.", found,
    i = "The earlier looks were made again, with the data as they are now."
  ), "these are corrections, made whatever their effect", request$accept)
}

# The record of the previous analysis, for the `rows` of the new log, with the
# outcomes that have been corrected since and any closing.
carried_changes <- function(rows, request) {
  previous <- request$previous
  size <- length(rows$row)
  if (is.null(previous)) {
    return(carry_changes(NULL, size, "changed", request))
  }
  changes <- previous$changes
  row <- match(changes$row, rows$was, incomparables = NA)
  kept <- changes$action != "add" & is.na(row) == is.na(changes$row)
  changes$row <- row
  changes <- take_rows(changes, kept)
  if (request$columns$shape == "outcomes") {
    old <- log_column(previous, "outcome")[rows$was]
    differs <- which(
      !is.na(log_column(previous, "recorded_at")[rows$was]) &
        !same_cells(rows$outcome, old)
    )
    changes <- append_rows(changes, new_changes(
      size, "amend", rows$arm[differs], differs, old[differs],
      rows$outcome[differs], "Changed in the data"
    ))
  }
  new <- rows$row[is.na(rows$was)]
  news <- if (length(new) > 0) paste("gained", name_rows(new))
  carry_changes(changes, size, news, request)
}

# Earlier `changes`, in a log of this `size`, and then any closing. `news` says
# what the data have done since the previous analysis, or is NULL.
carry_changes <- function(changes, size, news, request) {
  previous <- request$previous
  if (is_closed(previous) && !is.null(news)) {
    fail("finished", c(
      "{.arg previous} was the final analysis, but the data have {news}.",
      i = "To go on after a last look would be a second chance of a label."
    ), call = request$call)
  }
  changes <- changes %||% new_changes()
  changes$time <- pmin(changes$time, size)
  if (!request$final || is_closed(previous)) {
    return(changes)
  }
  close <- closing(size)
  # With nothing new, the end of the data may be a look that has been seen.
  if (is.null(news)) {
    close$new <- suppressWarnings(request$spec$rule$close(previous))
  }
  append_rows(changes, close)
}

review_kept_labels <- function(trial, request) {
  if (!is.null(request$previous)) {
    state <- replay(request$previous)
    if (is_closed(trial) && request$spec$rule$decides) {
      check_interim_looks(trial, state, request$call)
    }
    before <- replace(state$arms$label, is_undecided(state), NA)
    after <- replay(trial)$arms$label[seq_along(before)]
    warn_of_new_labels(trial, before, after, "This analysis")
  }
}

# A last look has a lower bar, so one that an arm went on from, in the `earlier`
# state, must not become its last.
check_interim_looks <- function(trial, earlier, call) {
  then <- earlier$looks
  now <- replay(trial)$looks
  if (length(then$arm) == 0) {
    return(invisible())
  }
  is_last <- now$last[match_in_turn(then["arm"], now["arm"])] == 1
  remade <- then$arm[which(is_last & is_undecided(earlier)[then$arm])]
  if (length(remade) > 0) {
    fail("guarantee", c(
      "{.arg final} would turn the look that {.arg previous} had at
      {.val {trial$arms[remade]}} into the last.",
      x = "That would be a second chance of a label.",
      i = "Analyse these data without {.arg final}, and then call
        {.fn gai_close}."
    ), call = call)
  }
}
