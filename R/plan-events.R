# gai_budget() for a study whose cap counts events. Its figures are for one arm
# and the control, with their part of the accrual: the arm that needs the most.

events_budget <- function(design, arms, patients, job, call) {
  whole <- specify(design, planned_arms(design, arms, call), call)
  check_has_accrual(whole, call)
  if (!is.null(patients)) {
    patients <- check_counts(patients, arg = "max_per_arm", call = call)
  }
  needs <- vapply(setting_arms(whole), whole$rule$smallest_cap, 0)
  arm <- setting_arms(whole)[[which.max(replace(needs, is.na(needs), Inf))]]
  if (!isTRUE(max(needs) <= limits$log_rows)) {
    fail("unreachable", c(
      "No number of events up to {format_count(limits$log_rows)} gives the
      power.",
      i = "Move {.arg target} further from the threshold."
    ), call = call)
  }
  # So many events, with the design's follow-up or else its patients.
  period_for <- function(events) {
    cap <- if (whole$follow_up > 0) Inf else design$max_per_arm
    enrolment_period(whole, cap, events)
  }
  own <- unique(new_table(
    events = c(max(needs), rep(arm$cap, 1 + length(patients))),
    period = c(
      period_for(max(needs)), enrolment_period(whole),
      vapply(patients, enrolment_period, 0, spec = whole)
    )
  ))
  fixed <- sum(stats::qnorm(c(arm$alpha, arm$beta)))^2 /
    log(arm$target / arm$threshold)^2 / block_yield(arm, whole)$information
  sequential <- rival_looks(whole, arm)
  rivals <- list("single stage" = list(
    inflation = 1, type_1 = arm$alpha, times = 1,
    stops = list(null = 1, target = 1)
  ))
  rivals$`group sequential` <- if (!is.null(sequential$stops)) sequential
  rows <- c(
    lapply_watched(seq_len(nrow(own)), function(i) {
      simulated_row(own$events[[i]], own$period[[i]], arm, whole, job, call)
    }),
    Map(function(method, rival) {
      events <- fixed * rival$inflation
      rival_row(method, rival, events, period_for(events), arm, whole)
    }, names(rivals), rivals)
  )
  table <- bind_tables(rows)
  words <- describe_events_budget(table, arm, whole, sequential, job)
  new_plan(
    table, "gai_events", words$brief, words$details, unit = design$time_unit
  )
}

events_figures <- c("type_1", "power", paste0(
  "expected_", rep(c("events", "n", "duration"), each = 2),
  c("_null", "_target")
))

# `figures` and `errors` are in the order of `events_figures`.
events_row <- function(method, events, period, arm, spec, figures, errors = 0) {
  figures <- stats::setNames(as.list(figures), events_figures)
  errors <- as.list(rep_len(errors, length(figures)))
  noise <- sum(3 * errors[[2]], 1e-9, na.rm = TRUE)
  c(
    list(
      method = method, events = ceiling(events),
      max_per_arm = enrolled_on(arm, period, spec),
      total = sum(enrolled_on(spec$arms, period, spec)),
      duration = event_dates(events, enrolment(spec, arm, period))
    ),
    with_errors(figures, errors),
    has_power = isTRUE(figures$power + noise >= 1 - arm$beta),
    arm[c("threshold", "target")]
  )
}

simulated_row <- function(events, period, arm, whole, job, call) {
  row <- function(...) {
    events_row("this design", events, period, arm, whole, ...)
  }
  if (is.infinite(event_dates(events, enrolment(whole, arm, period)))) {
    return(row(rep(NA_real_, length(events_figures))))
  }
  model <- outcome_model(whole$design, whole$arms$name, NULL, call)
  model <- with_cap(single_arm_model(model, arm$name), events)
  model$design[c("max_per_arm", "accrual")] <- list(
    enrolled_on(arm, period, whole),
    whole$accrual * sum(block_weights(arm, whole)) / sum(whole$arms$weight)
  )
  # In the trial's order, a seed gives a lone arm the figures of its protocol.
  model$arms <- intersect(whole$arms$name, model$arms)
  problems <- lapply(c(FALSE, TRUE), model_problem, model = model)
  found <- operating_figures(problems, "auto", job, call)
  taken <- function(ending) {
    names <- c("good", "expected_events", "expected_n", "expected_duration")
    c(t(vapply(found, function(own) {
      vapply(own$arm[paste0(names, ending)], `[`, 0, model$arms == arm$name)
    }, numeric(4))))
  }
  row(taken(""), taken("_se"))
}

# A design that `stops` with these chances at these `times`, as shares of its
# events, if the events come when they are expected.
rival_row <- function(method, rival, events, period, arm, spec) {
  looks <- events * rival$times
  expected <- mapply(function(stops, ratio) {
    course <- enrolment(spec, arm, period, ratio)
    dates <- event_dates(looks, course)
    n <- course$patients[[1]] * pmin(dates / period, 1)
    colSums(stops * cbind(looks, n, dates))
  }, rival$stops, c(arm$threshold, arm$target))
  figures <- c(rival$type_1, 1 - arm$beta, t(expected))
  events_row(method, events, period, arm, spec, figures)
}

# Words ------------------------------------------------------------------------

#' @export
print.gai_events <- function(x, ...) {
  unit <- attr(x, "explanation")$unit
  print_explained(x, function(table) events_columns(table, unit), cat_rows)
}

events_columns <- function(table, unit) {
  units <- paste0(unit, "s")
  both <- function(figure, format) {
    ends <- lapply(table[paste0(figure, c("_null", "_target"))], format)
    blank_missing(paste(ends[[1]], "/", ends[[2]]), table$power)
  }
  time <- function(x) ifelse(is.finite(x), format_fixed(x, 1), "never")
  new_table(
    Method = table$method, Events = format_count(table$events),
    Cap = format_count(table$max_per_arm), Total = format_count(table$total),
    !!!headed(units, time(table$duration)),
    "Type I error" = format_chance(table$type_1),
    Power = format_chance(table$power),
    "Expected events" = both("expected_events", format_count),
    "Expected n" = both("expected_n", format_count),
    !!!headed(paste("expected", units), both("expected_duration", time))
  )
}

describe_events_budget <- function(table, arm, spec, sequential, job) {
  power <- format_percent(1 - arm$beta, 7)
  short <- table[table$method == "this design" & !table$has_power, ]
  list(
    brief = as_paragraphs(c(
      sprintf(
        "In theory %s power takes at least %s events; this design has %s.",
        power, format_count(table$events[[1]]), format_count(arm$cap)
      ),
      sprintf(
        "With %s and a cap of %s, %s.", count_of(short$events, "event"),
        format_count(short$max_per_arm),
        ifelse(is.na(short$power), "they never come", "the power falls short")
      ),
      if (max(spec$arms$setting) > 1) {
        sprintf("The figures are for %s, which needs most.", describe(arm$name))
      },
      if (varies(block_weights(arm, spec))) {
        "The other designs' power is Schoenfeld's, which can be a few points out
        at an uneven split."
      },
      "Events are those of an arm and the control; the cap and n are an arm's
      participants. Each pair is at the threshold / at the target.",
      sequential$brief, spec$outcome$caveat, describe_methods("simulate", job)
    )),
    details = as_paragraphs(c(
      sprintf(
        "Times to the event are taken to be %s. Participants arrive at %s.",
        spec$outcome$model(NULL)$words, describe_accrual(spec)
      ),
      if (spec$dropout > 0) sprintf("Dropout is %s.", describe_loss_rate(spec)),
      sprintf(
        "The last look is expected after the %ss shown, at the target, if no arm
        stops early. An arm may have a one-sided type I error of %s.",
        spec$time_unit, format_percent(arm$alpha)
      )
    ), c(
      "The single-stage design has Schoenfeld's (1981) number of events.",
      sequential$notes,
      "Only this design is simulated. The others' events come when they are
      expected.",
      describe_errors(table)
    ))
  )
}
