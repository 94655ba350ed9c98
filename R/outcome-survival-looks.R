# A trial of time to event: its log as patients, and its looks at them. In the
# log, `outcome` is the time.

logged_patients <- function(trial, rows = seq_len(count_rows(trial))) {
  log <- whole_log(trial)
  check_parts(
    log = has_columns(log, c(event = "double", entry = "double", date = "double")),
    .call = NULL
  )
  patients <- list(
    row = seq_along(log$arm), arm = log$arm, entry = log$entry,
    time = log$outcome, event = log$event == 1, date = log$date,
    stratum = combine_codes(
      c(list(0 * log$arm), log[log_name(trial$design$strata)])
    )
  )
  patients <- take_rows(patients, rows[!is.na(log$outcome[rows])])
  check_parts(
    log = all(is.finite(patients$entry + patients$time + patients$event)),
    .call = NULL
  )
  patients
}

compared_patients <- function(patients, position, spec) {
  take_rows(patients, patients$arm == position | spec$arms$control[patients$arm])
}

# What a look keeps once a later analysis has taken it over. `at` is its date on
# the scale of the entries, and `date` is in days since 1970 if they were dates.
kept_look_columns <- c("arm", "at", "date", "size", "score", "information")

survival_statistics <- function(trial, spec) {
  patients <- logged_patients(trial)
  earlier <- trial[["earlier_looks"]] %||%
    rlang::rep_named(kept_look_columns, list(double()))
  types <- rlang::rep_named(kept_look_columns, "double")
  check_parts(looks = has_columns(earlier, types), .call = NULL)
  rows <- bind_tables(lapply(which(!spec$arms$control), function(position) {
    held <- take_rows(earlier[kept_look_columns], which(earlier$arm == position))
    own <- compared_patients(patients, position, spec)
    dates <- look_dates(own, position, held, trial, spec)
    found <- vapply(dates$at, function(at) {
      cut <- cut_at_date(own, at)
      test <- log_rank(cut, position)(spec$arms$threshold[[position]])
      c(sum(cut$event), relabel_unit(spec) * test$score, test$variance)
    }, numeric(3))
    new_table(
      !!!append_rows(held, new_table(
        arm = position, !!!dates, size = found[1, ], score = found[2, ],
        information = found[3, ]
      )),
      held = rep(c(TRUE, FALSE), c(length(held$arm), nrow(dates)))
    )
  }))
  rows <- rows[order(rows$at), ]
  rows$time <- as.double(findInterval(rows$at, sort(patients$entry)))
  # An arm that has two looks on one date has them in turn.
  again <- number_within(combine_codes(rows[c("arm", "at")]))
  turn <- match(rows$at, rows$at) + again / (nrow(rows) + 1)
  rows$round <- match(turn, sort(unique(turn)))
  rows[order(rows$round), ]
}

# The dates of the events that reach the planned counts beyond those `held`.
# In a final analysis, the end of the data stands in for the last.
look_dates <- function(patients, position, held, trial, spec) {
  ends <- patients$entry + patients$time
  events <- which(patients$event)[order(ends[patients$event])]
  sizes <- spec$boundaries[[spec$arms$setting[[position]]]]$size
  due <- sizes > max(held$size, 0) & sizes <= length(events)
  rows <- events[sizes[due & !(is_closed(trial) & sizes == max(sizes))]]
  if (is_closed(trial)) {
    rows <- c(rows[ends[rows] < max(ends[events], -Inf)], which.max(ends))
  }
  rows <- rows[!duplicated(ends[rows])]
  new_table(
    at = pmax(ends[rows], max(held$at, -Inf)),
    date = pmax(patients$date[rows], max(held$date, -Inf))
  )
}

# Data that came after a look may have moved its z a little, and that is undone.
survival_ratios <- function(look, critical, trial, spec) {
  own <- compared_patients(logged_patients(trial), look$arm, spec)
  test <- log_rank(cut_at_date(own, look$at), look$arm)
  now <- log_rank_z(test(spec$arms$threshold[[look$arm]]))
  vapply(now + relabel_unit(spec) * (critical - look$z), ratio_at_z, 0, test)
}

# The log-rank statistic is skewed if the split is uneven. The limits come from
# the simulations in vignette("validation").
review_events <- function(trial, spec, accept) {
  latest <- replay(trial)$latest
  patients <- tabulate(log_column(trial, "arm"), length(trial$arms))
  share <- patients / (patients + patients[spec$arms$control])
  needed <- 50 + 80 * (1 - 2 * share)^2 / (share * (1 - share))
  is_last <- latest$futility == latest$efficacy
  is_good <- as_label(latest$label) == "good"
  few <- which(latest$size < needed * pmax(is_last, 0.6 * is_good))
  if (length(few) > 0) {
    suspect_few(sprintf(
      "The decision on %s rests on %s.", describe(trial$arms[[few[[1]]]]),
      count_of(latest$size[[few[[1]]]], "event")
    ), accept)
  }
}

# What is shown ----------------------------------------------------------------

# The date of each arm's latest look, and for the control the latest of all.
cut_dates <- function(trial, latest = replay(trial)$latest) {
  at <- replace(latest$at, is.na(latest$at), -Inf)
  replace(at, is_control(trial$design, trial$arms), max(at))
}

survival_analysed <- function(trial, spec, latest) {
  at <- cut_dates(trial, latest)
  log_column(trial, "entry") <= at[log_column(trial, "arm")]
}

# Each arm's patients in these rows: as its latest look saw them, if it did.
shown_patients <- function(trial, rows) {
  patients <- logged_patients(trial, rows)
  Map(function(own, at) {
    own <- take_rows(patients, own)
    if (any(own$entry <= at)) cut_at_date(own, at) else own
  }, rows_by(patients$arm, length(trial$arms)), cut_dates(trial))
}

survival_columns <- function(trial, rows, format) {
  arms <- shown_patients(trial, rows)
  n <- vapply(arms, function(own) length(own$event), 0)
  median <- vapply(arms, function(own) median_time(kaplan_meier(own)), 0)
  decimals <- max(2 - floor(log10(max(median, 1e-6, na.rm = TRUE))), 0)
  list(
    n = format_count(n),
    Events = format_count(vapply(arms, function(own) sum(own$event), 0)),
    Median = ifelse(
      is.na(median) & n > 0, "not reached", format_fixed(median, decimals)
    )
  )
}

survival_curves <- function(trial, rows) {
  steps <- Map(function(own, name) {
    curve <- kaplan_meier(own)
    free <- c(1, curve$free)
    new_table(
      arm = name[length(own$time) > 0], x = c(0, curve$time, max(own$time, 0)),
      y = c(free, min(free))
    )
  }, shown_patients(trial, rows), trial$arms)
  unit <- if (!anyNA(log_column(trial, "date"))) trial$design$time_unit
  list(
    title = "Kaplan-Meier curves", steps = bind_tables(steps),
    x = paste0("Time since entry", sprintf(" (%ss)", unit)),
    y = "Share free of the event"
  )
}
