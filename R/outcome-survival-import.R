# gai_analyze() for a time to event: a row for each patient, in order of entry.

import_patients <- function(rows, request) {
  check_patient_request(request)
  given <- request$given
  read <- read_survival(
    request$data, given$outcome, given$entry, request$design$time_unit,
    request$call
  )
  blank <- is.na(read$time) | is.na(read$event)
  review_blanks(blank, request)
  dropped <- request$missing == "drop"
  rows <- c(rows, list(
    outcome = replace(read$time, blank, if (dropped) NA else 0),
    event = as.double(read$event & !blank),
    entry = read$entry %||% double(length(blank)),
    date = replace(read$date %||% rep(NA_real_, length(blank)), blank, NA)
  ))
  suspect_repeated_patients(request)
  suspect_time_unit(rows, request)
  if (!is.null(given$entry)) {
    suspect_reversed_status(rows, request)
    suspect_late_arms(rows, request)
  }
  previous <- request$previous
  if (!is.null(previous)) {
    compare_patients(rows, request)
  }
  structure(
    take_rows(rows, order(rows$entry)),
    earlier_looks = if (!is.null(previous)) looks_to_keep(previous)
  )
}

# A final analysis can only be repeated, so it has nothing to add.
looks_to_keep <- function(previous) {
  if (is_closed(previous)) {
    return(previous[["earlier_looks"]])
  }
  lapply(replay(previous)$looks[kept_look_columns], as.double)
}

check_patient_request <- function(request) {
  check_unused_columns(request, c("outcome", "entry"))
  grouping <- Filter(length, request[c("period", "order_by", "cumulative")])
  if (length(grouping) > 0) {
    fail("argument", c(
      "{.arg {names(grouping)}} can't be used with a time to event.",
      i = "Its looks fall at counts of events, on dates that follow from
        {.arg entry}."
    ), call = request$call)
  }
  spec <- request$spec
  looks <- spec$rule$planned_looks(setting_arms(spec)[[1]])
  if (is.null(request$given$entry) && (length(looks) > 1 || !request$final)) {
    fail("argument", c(
      "{.arg entry} is needed, to find the data as they stood at each look.",
      i = "Name the column that says when each patient was randomised. If all
        began together, give a column of zeros.",
      i = "A study with no interim look needs none, if its rule has
        {.code looks = 1} and you set {.code final = TRUE}."
    ), call = request$call)
  }
}

review_blanks <- function(blank, request) {
  if (any(blank) && !request$missing %in% c("pending", "drop")) {
    fail("data", c(
      "The time or the status is blank in {name_rows(which(blank))}.",
      i = "A patient who has had no event needs the time of last contact.",
      i = "Set {.arg missing} to {.val pending} if there has been no contact
        yet, or to {.val drop} if there never will be."
    ), call = request$call)
  }
  if (any(blank) && request$missing == "drop") {
    suspect("missing", c(
      "Dropped {name_rows(which(blank))}, with no time or no status.",
      x = "To leave out those who have had no event biases the hazard ratio."
    ), "the blanks are unrelated to the outcome", request$accept)
  }
}

# An ADaM table has a row for each patient and endpoint.
suspect_repeated_patients <- function(request) {
  ids <- as.list(request$data)[is_id_name(names(request$data))]
  ids <- Filter(is_label_column, ids)
  again <- lapply(ids, function(id) which(duplicated(id) & !is.na(id)))
  if (length(again) > 0 && all(lengths(again) > 0)) {
    suspect("repeats", c(
      "Each row counts as a new patient, but {.field {names(again)[[1]]}} recurs
      in {name_rows(again[[1]])}.",
      i = "Keep one endpoint, such as one {.field PARAMCD}, and for that each
        patient's first event."
    ), "the rows are different patients", request$accept)
  }
}

# Times in days beside entries in months would put each look on a wrong date.
suspect_time_unit <- function(rows, request) {
  events <- sum(rows$event)
  median <- log(2) * sum(rows$outcome, na.rm = TRUE) / events
  guess <- request$design$outcome$args$median
  if (events >= 10 && abs(log(median / guess)) > log(6)) {
    suspect("scale", c(
      "{.field {request$given$outcome[[1]]}} suggests a median of
      {format_number(signif(median, 2))} {request$spec$time_unit}s, where the
      design guessed {format_setting(guess)}.",
      x = "If the times and the entries are in different units, the looks are
        wrong.",
      i = "Give both in the design's {.arg time_unit}, or both as dates."
    ), "the units are right", request$accept)
  }
}

# The earliest times to end are mostly events, and the latest mostly censored.
suspect_reversed_status <- function(rows, request) {
  end <- rows$entry + rows$outcome
  event <- rows$event[order(end, na.last = NA)]
  share <- c(
    mean(utils::head(event, length(event) / 4)),
    mean(utils::tail(event, length(event) / 8))
  )
  if (length(event) >= 80 && share[[1]] < 0.3 && share[[2]] > 0.7) {
    suspect("status", c(
      "Events and censored times look as if they were swapped.",
      x = "Events are {format_percent(share[[1]], 2)} of the first times to end,
        and {format_percent(share[[2]], 2)} of the last.",
      i = "If a 1 means censored, say so, as in
        {.code outcome = c(\"months\", censored = \"status\")}."
    ), "the statuses are right", request$accept)
  }
}

# Later entries to the control are expected once an arm has been stopped, and
# its looks do not use them.
suspect_late_arms <- function(rows, request) {
  control <- request$spec$arms$control
  entries <- split(rows$entry, factor(rows$arm, seq_along(control)))
  theirs <- entries[[which(control)]]
  for (position in which(!control & lengths(entries) > 0)) {
    own <- entries[[position]]
    alone <- c(sum(own < min(theirs, Inf)), sum(theirs < min(own)))
    shares <- c(length(own), length(theirs)) / (length(own) + length(theirs))
    if (any(alone > 10 & shares^alone < 1e-4)) {
      first <- c(request$arms[[position]], request$design$control)
      first <- describe_each(first[order(-alone)])
      return(suspect("period", c(
        "{max(alone)} patients joined {first[[1]]} before any joined
        {first[[2]]}.",
        x = "A change over time would then pass for an effect.",
        i = "Leave out those who could not have joined both."
      ), "nothing changed in that time", request$accept))
    }
  }
}

# Follow-up may lengthen, and a censored time may turn out to be an event.
compare_patients <- function(rows, request) {
  then <- whole_log(request$previous)
  now <- match(as_text(then$id), as_text(rows$id))
  slack <- 1e-8 * max(then$outcome, abs(then$entry), 0, na.rm = TRUE)
  gain <- rows$outcome[now] - then$outcome
  has_event <- rows$event[now] == 1
  follows <- ifelse(
    then$event == 1, has_event & abs(gain) <= slack, has_event | gain >= -slack
  )
  same <- rows$arm[now] == then$arm & (follows | is.na(then$outcome)) &
    abs(rows$entry[now] - then$entry) <= slack
  for (name in names(request$logged)) {
    same <- same & request$logged[[name]][now] == then[[name]]
  }
  changed <- now[!same %in% TRUE & !is.na(now)]
  gone <- quote_cell(as_text(utils::head(then$id[is.na(now)], 1000)))
  found <- c(
    x = if (length(changed) > 0) "Changed: {name_rows(changed)}.",
    x = if (length(gone) > 0) "Gone: id {join_words(gone, most = 5)}."
  )
  if (sum(same, na.rm = TRUE) < length(same) / 2) {
    fail("conflict", c(
      "The data do not hold the patients that {.arg previous} had.", found,
      i = "Give all the patients so far, with the same entries. Unless {.arg id}
        names a column, they must keep their rows."
    ), call = request$call)
  }
  if (length(found) > 0) {
    suspect("changed", c(
      "Some patients are not as they were in {.arg previous}.", found,
      i = "Its looks stand as they were. Later ones use the present data."
    ), "these are corrections, made whatever their effect", request$accept)
  }
}
