# A study in calendar time, if its design has an `accrual`.

time_units <- c("month", "week", "day", "year")

# The time by which so many have been `enrolled`, and their outcomes are known.
time_to_outcomes <- function(enrolled, spec) {
  if (!is.null(spec$accrual)) enrolled / spec$accrual + spec$follow_up
}

# A study that is counted in days runs for whole ones.
round_time <- function(time, spec) {
  if (spec$time_unit == "day") ceiling(time - 1e-9) else round(time, 1)
}

format_time <- function(time, spec) {
  time <- round_time(as.double(time), spec)
  plural <- ifelse(time == 1, "", "s")
  sprintf("%s %s%s", format_number(time, 7), spec$time_unit, plural)
}

describe_accrual <- function(spec) {
  if (!is.null(spec$accrual)) {
    paste0(
      prettyNum(format_setting(spec$accrual), big.mark = ","), " a ",
      spec$time_unit,
      if (spec$follow_up > 0) {
        paste(", with", format_time(spec$follow_up, spec), "of follow-up")
      }
    )
  }
}

# A real trial takes each outcome when it comes. A plan holds it back while the
# others who arrive during its follow-up are enrolled.
as_planned <- function(design) {
  spec <- resolve_design(design)
  design$delay <- max(design$delay, spec$outcome$awaited(spec))
  design
}

# The `time` of each of an arm's looks, at the sizes `n`, and the number
# `enrolled` by then in all arms, if none has stopped.
look_calendar <- function(n, position, spec) {
  if (!is.null(spec$outcome$calendar)) {
    return(spec$outcome$calendar(n, position, spec))
  }
  if (is.null(spec$accrual) || !spec$policy$fixes_split) {
    return(NULL)
  }
  weights <- spec$arms$weight
  stay <- 1 - spec$rule$replaces * spec$dropout
  needed <- n * sum(weights) / weights[[position]] / stay
  enrolled <- ceiling(needed + spec$outcome$awaited(spec))
  list(
    time = time_to_outcomes(needed, spec),
    enrolled = pmin(enrolled, min(largest_study(spec)$enrolled, Inf))
  )
}

# Durations as a table's column, headed by their unit.
time_column <- function(time, design) {
  stats::setNames(
    list(format_number(round_time(time, design), 7)),
    paste0(capitalise(design$time_unit), "s")
  )
}
