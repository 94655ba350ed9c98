# A trial of time to event: its log as patients, and its looks at them. In the
# log, `outcome` is the time.

logged_patients <- function(trial, rows = seq_len(count_rows(trial))) {
  log <- whole_log(trial)
  types <- c(event = "double", entry = "double", date = "double")
  check_parts(log = has_columns(log, types), .call = NULL)
  patients <- list(
    arm = log$arm, entry = log$entry,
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
  take_rows(patients, patients$arm %in% c(position, which(spec$arms$control)))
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
    held <- take_rows(earlier[kept_look_columns], earlier$arm %in% position)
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

# The dates of the events that reach the planned counts beyond those `held`. A
# closed trial also has the end of its data. If it was closed before these were
# analysed, that stands in for any look at the cap, or with as many events.
look_dates <- function(patients, position, held, trial, spec) {
  ends <- patients$entry + patients$time
  events <- which(patients$event)[order(ends[patients$event])]
  sizes <- spec$boundaries[[spec$arms$setting[[position]]]]$size
  due <- sizes > max(held$size, 0) & sizes <= length(events)
  if (anyNA(trial$changes$new[trial$changes$action == "close"])) {
    due <- due & sizes < max(sizes)
    due[due] <- ends[events[sizes[due]]] < max(ends[events], -Inf)
  }
  rows <- events[sizes[due]]
  rows <- c(rows[!duplicated(ends[rows])], which.max(ends)[is_closed(trial)])
  new_table(
    at = pmax(ends[rows], max(held$at, -Inf)),
    date = pmax(patients$date[rows], max(held$date, -Inf))
  )
}

recall_log_rank <- new_cache(1)

# Data that came after a look may have moved its z a little, and that is undone.
survival_ratios <- function(look, critical, trial, spec) {
  key <- list(trial[c("design", "arms", "pages")], look$arm, look$at)
  test <- recall_log_rank(key, {
    own <- compared_patients(logged_patients(trial), look$arm, spec)
    log_rank(cut_at_date(own, look$at), look$arm)
  })
  now <- log_rank_z(test(spec$arms$threshold[[look$arm]]))
  vapply(now + relabel_unit(spec) * (critical - look$z), ratio_at_z, 0, test)
}

least_events <- 30

# The log-rank statistic is skewed in the favour of an arm that has most of the
# patients. `excess` is about the share by which that raises the type I error.
# Its form is Edgeworth's, and its constants are fitted to simulations.
review_events <- function(trial, spec, accept) {
  latest <- replay(trial)$latest
  arms <- spec$arms
  events <- ifelse(latest$futility == latest$efficacy, latest$size, arms$cap)
  patients <- tabulate(log_column(trial, "arm"), nrow(arms))
  odds <- arms$threshold * patients / patients[arms$control]
  skew <- relabel_unit(spec) * (1 - odds) / sqrt(events * odds)
  z <- -stats::qnorm(arms$alpha)
  excess <- 0.35 * skew * z^3 + 0.14 * z^4 / events
  few <- match(TRUE, events < least_events | excess > 0.17)
  if (!is.na(few)) {
    suspect_few(sprintf(
      "The last look at %s has only %s%s.", describe(arms$name[[few]]),
      count_of(events[[few]], "event"),
      if (skew[[few]] > 0.03) ", and an uneven split needs more" else ""
    ), accept, "outcome_survival")
  }
}

# What is shown ----------------------------------------------------------------

survival_dates <- function(looks) {
  if (anyNA(looks$date)) looks$at else as_day(looks$date)
}

# The date of each arm's latest look, and for the control the latest of all.
cut_dates <- function(trial, latest = replay(trial)$latest) {
  at <- replace(latest$at, is.na(latest$at), -Inf)
  replace(at, is_control(trial$design, trial$arms), max(at))
}

survival_analysed <- function(trial, spec, latest) {
  at <- cut_dates(trial, latest)
  log_column(trial, "entry") <= at[log_column(trial, "arm")]
}

ends_after_look <- function(trial) {
  log <- whole_log(trial)
  (log$entry + log$outcome > cut_dates(trial)[log$arm]) %in% TRUE
}

# Each arm's patients in these rows: as its latest look saw them, if it did.
shown_patients <- function(trial, rows) {
  patients <- logged_patients(trial, rows)
  Map(function(own, at) {
    own <- take_rows(patients, own)
    if (any(own$entry <= at)) cut_at_date(own, at) else own
  }, rows_by(patients$arm, length(trial$arms)), cut_dates(trial))
}

# As arm_moments(). An arm's `mean` is its events over its time at risk.
survival_moments <- function(trial, rows) {
  patients <- logged_patients(trial, rows)
  total <- function(x) sum_by(x, patients$arm, length(trial$arms))
  list(
    n = total(rep(1, length(patients$arm))),
    mean = total(patients$event) / total(patients$time)
  )
}

survival_columns <- function(trial, rows, format) {
  arms <- shown_patients(trial, rows)
  n <- vapply(arms, function(own) length(own$event), 0)
  median <- vapply(arms, function(own) median_time(kaplan_meier(own)), 0)
  decimals <- max(2 - floor(log10(max(median, 1e-3, na.rm = TRUE))), 0)
  list(
    n = format_count(n),
    Events = format_count(vapply(arms, function(own) sum(own$event), 0)),
    Median = ifelse(
      is.na(median) & n > 0, "not reached", format_fixed(median, decimals)
    )
  )
}

survival_curves <- function(trial, rows) {
  arms <- Map(function(own, name) {
    curve <- kaplan_meier(own)
    at <- function(x) {
      new_table(
        arm = name[length(own$time) > 0], x = x,
        y = c(1, curve$free)[findInterval(x, curve$time) + 1]
      )
    }
    list(
      steps = at(c(0, curve$time, max(own$time, 0))),
      marks = at(unique(own$time[!own$event]))
    )
  }, shown_patients(trial, rows), trial$arms)
  unit <- if (!anyNA(log_column(trial, "date"))) trial$design$time_unit
  list(
    title = "Kaplan-Meier curves",
    steps = bind_tables(lapply(arms, `[[`, "steps")),
    marks = bind_tables(lapply(arms, `[[`, "marks")),
    x = paste0("Time since entry", sprintf(" (%ss)", unit)),
    y = "Share free of the event (+ censored)"
  )
}
