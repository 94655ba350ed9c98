# The events to expect by a date, if patients enter at a steady rate, and both
# events and losses come at constant hazards.

control_hazard <- function(spec) {
  log(2) / spec$outcome$args$median
}

# So that the share `dropout` of the control is lost before its event.
loss_hazard <- function(spec, dropout = spec$dropout) {
  control_hazard(spec) * dropout / (1 - dropout)
}

# An `arm` and the control, if all arms enrol for a `period`, and the arm has
# this hazard `ratio`.
enrolment <- function(spec, arm, period, ratio = arm$target) {
  shares <- block_weights(arm, spec) / sum(spec$arms$weight)
  list(
    period = period, patients = spec$accrual * period * shares,
    hazards = control_hazard(spec) * c(ratio, 1), loss = loss_hazard(spec)
  )
}

expected_events <- function(date, enrolment) {
  leaving <- enrolment$hazards + enrolment$loss
  open <- min(date, enrolment$period)
  at_risk <- -expm1(-leaving * open) / leaving * exp(-leaving * (date - open))
  rates <- enrolment$patients / enrolment$period
  sum(rates * enrolment$hazards / leaving * (open - at_risk))
}

# The dates by which these `events` are expected, or Inf if they never are.
event_dates <- function(events, enrolment) {
  vapply(events, function(count) {
    if (count >= expected_events(Inf, enrolment) * (1 - 1e-9)) {
      return(Inf)
    }
    solve_time(function(date) expected_events(date, enrolment) - count)
  }, 0)
}

# Where a function that rises with time is zero.
solve_time <- function(excess) {
  on_log_scale <- function(log_time) excess(exp(log_time))
  found <- stats::uniroot(on_log_scale, c(0, 4), extendInt = "upX", tol = 1e-10)
  exp(found$root)
}

# A design's patients ----------------------------------------------------------

# The arm with the most places, whose patients `max_per_arm` counts.
largest_arm <- function(spec) {
  spec_arm(spec, which.max(spec$arms$weight * !spec$arms$control))
}

# How long all arms enrol: until `max_per_arm`, or else in whole blocks until
# each can expect its `events` within the follow-up, at its target. NULL with no
# accrual.
enrolment_period <- function(spec, max_per_arm = spec$design$max_per_arm,
                             events = spec$max_per_arm) {
  block <- sum(spec$arms$weight) / spec$accrual
  if (length(block) == 0) {
    return(NULL)
  }
  if (is.finite(max_per_arm)) {
    return(block * max_per_arm / largest_arm(spec)$weight)
  }
  needed <- vapply(setting_arms(spec), function(arm) {
    solve_time(function(period) {
      course <- enrolment(spec, arm, period)
      expected_events(period + spec$follow_up, course) - events
    })
  }, 0)
  block * ceiling(max(needed) / block)
}

# The patients of one `arm` in that time.
enrolled_on <- function(arm, period, spec) {
  ceiling(period * spec$accrual * arm$weight / sum(spec$arms$weight) - 1e-6)
}

with_patients <- function(design, cap, arms) {
  design <- with_rule_cap(design, cap)
  spec <- specify(design, arms)
  period <- enrolment_period(spec, Inf)
  design$max_per_arm <- min(enrolled_on(largest_arm(spec), period, spec), Inf)
  design
}

# As look_calendar(), at the target.
survival_calendar <- function(n, position, spec) {
  period <- enrolment_period(spec)
  if (!is.null(period)) {
    time <- event_dates(n, enrolment(spec, spec_arm(spec, position), period))
    list(
      time = time, enrolled = ceiling(spec$accrual * pmin(time, period) - 1e-6)
    )
  }
}

# As largest_study(), at the target.
largest_cohort <- function(spec) {
  period <- enrolment_period(spec)
  if (!is.null(period)) {
    list(
      enrolled = sum(enrolled_on(spec$arms, period, spec)),
      time = max(vapply(setting_arms(spec), function(arm) {
        event_dates(arm$cap, enrolment(spec, arm, period))
      }, 0))
    )
  }
}

# Simulation -------------------------------------------------------------------

check_has_accrual <- function(spec, call) {
  if (is.null(spec$accrual)) {
    fail("argument", c(
      "To plan a time to event, the design needs {.arg accrual}.",
      i = "Give it the participants a {spec$time_unit}, and the {.arg follow_up}
        after the last of them. Those decide when the events come."
    ), call = call)
  }
}

check_can_simulate <- function(spec, call) {
  check_has_accrual(spec, call)
  most <- largest_study(spec)
  if (most$enrolled > limits$log_rows) {
    fail("limit", c(
      "This study would enrol {format_count(most$enrolled)} participants.",
      i = "The most that can be simulated is {format_count(limits$log_rows)}."
    ), call = call)
  }
  if (is.infinite(most$time)) {
    fail("unreachable", c(
      "{count_of(most$enrolled, 'participant')} are too few to bring an arm and
      the control {count_of(spec$max_per_arm, 'event')}.",
      i = "Raise {.arg max_per_arm}, or leave it out and give {.arg follow_up}."
    ), call = call)
  }
}

# The runs of a `job`, with arms at these `hazards`. src/r-survival.c has the
# results. With one site, how often a block holds each arm hardly matters.
simulate_patients <- function(spec, hazards, dropout, job, call) {
  check_can_simulate(spec, call)
  arms <- spec$arms
  patients <- enrolled_on(arms, enrolment_period(spec), spec)
  caps <- patients + patients[arms$control]
  repeats <- if (spec$sites > 1) round(mean(spec$policy$args$repeats)) else 1
  plan <- list(
    arms = .mapply(list, list(
      hazard = hazards, threshold = replace(arms$threshold, arms$control, 1),
      weight = repeats * arms$weight, cap = caps
    ), NULL),
    accrual = spec$accrual, sites = spec$sites,
    loss = loss_hazard(spec, dropout)
  )
  check_memory(
    80 * sum(caps) + 4 * spec$sites * repeats * sum(arms$weight),
    "The patients", "Use fewer arms", call
  )
  .Call(C_cohort, engine_design(spec, call = call), plan, job)
}
