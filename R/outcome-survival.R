#' Time to an event
#'
#' For overall or progression-free survival, or any other time to an event that
#' may be censored. Each arm is compared with a control by the log-rank test,
#' within any `strata`, under [rule_optimal()]. The design's threshold and
#' target are hazard ratios, and so is the result. A threshold of 1 asks for
#' superiority, and one such as 1.3 for non-inferiority.
#' [gai_group_sequential()] finds the events and the patients that are needed,
#' and `vignette("survival")` follows a trial from plan to report.
#'
#' **Its guarantee holds in large samples only**, as that of any classical
#' group-sequential design does. `vignette("validation")` has the type I error.
#' A threshold other than 1, and the interval, also assume proportional hazards.
#'
#' @section Data:
#' [gai_analyze()] takes a row for each patient. `outcome` names the column of
#' times and then that of statuses, or one column that is a [survival::Surv()].
#' `entry` names the column that says when each patient was randomised.
#'
#' * **Times** and entries are numbers in one unit, or the entries are dates.
#'   Each time is then the date of the event or of last contact, a `difftime`,
#'   or a number whose column has "days", "weeks", "months" or "years" in its
#'   name. Results are in the design's `time_unit`. Dates may be text, as
#'   [gai_read()] leaves them.
#' * **A status** is 1, `TRUE` or "yes" for an event, or a word such as "dead"
#'   or "censored". ADaM's `CNSR` is read as ADaM defines it: 0 is an event.
#' * **An ADaM table** needs the rows of one `PARAMCD`, and
#'   `outcome = c("ADT", "CNSR"), entry = "STARTDT"`. Times count from the day
#'   of entry, so they are one day less than an `AVAL` that includes it.
#' * **What could be misread is refused.** For codes of 1 and 2, make a column
#'   such as `status == 2`. For a name such as `cens` or `alive`, say what a 1
#'   means, as in `outcome = c("months", censored = "cens")` or
#'   `c("months", event = "cens")`.
#' * **A blank** time or status needs `missing = "pending"`, for a patient who
#'   has no follow-up yet, or `"drop"`.
#'
#' @section Looks:
#' The rule's `looks` count events, in an arm and the control together. A look
#' falls on the date of the event that reaches its count, and uses the data as
#' they stood then: later patients are left out, and later times are censored.
#' So with several arms, each has its own dates. [gai_looks()] gives them.
#'
#' Analyse the whole file again as it grows, with the last result as `previous`.
#' Its looks then stand as they were, even if events from before their dates are
#' reported late. `final = TRUE` makes all the data the last look, whether they
#' have fewer events than planned or more. With no `entry` there can be only
#' that look. There is no live trial. In [gai_labels()] an arm's `mean` is its
#' events over its time at risk. In [gai_log()] the `outcome` is the time, and
#' `date` is the day on which it ends.
#'
#' You get a warning if the events are so few that the type I error may be a
#' fifth above its level. At a level of 2.5% that is under 30 at the last look,
#' or under about 140 if the arm has twice the control's patients.
#'
#' @section The result:
#' A look's z is that of [survival::survdiff()] on the data as they stood, if
#' the threshold is 1. The hazard ratio, its interval and the p-value allow for
#' the looks, so they are not those of [survival::coxph()], even for an arm that
#' stops at its first. Cox's estimate is the `difference` in [gai_labels()].
#'
#' To go on from futility that does not bind, call [gai_resume()] on the result,
#' and give that as `previous`.
#'
#' @section Plans:
#' Plans take times to be exponential, and need the design's `accrual`. They
#' also need `follow_up`, the time from the last entry to the last look, or else
#' `max_per_arm`. [gai_group_sequential()] and [gai_budget()] enrol as many as
#' are expected to bring the events within that follow-up, at the target. The
#' events follow Schoenfeld's (1981) approximation, corrected for how the effect
#' shifts them between the arm and the control.
#'
#' `dropout` is the share of the control who are lost before their event, at a
#' constant hazard that all arms share. If 5% are lost in 12 months and the
#' median is 9, it is `h / (h + log(2) / 9)` with `h = -log(0.95) / 12`, or
#' 5.3%.
#'
#' [gai_budget()] gives a row for the fewest events that have the power, one for
#' the design as it is, one for each other `max_per_arm` that you ask for, and
#' then the single-stage design and rpact's. Its columns are `method`, `events`,
#' `max_per_arm`, `total`, `duration` (until the last look, at the target),
#' `type_1`, `power` and `has_power`, and an arm's `expected_events`,
#' `expected_n` and `expected_duration`, each ending in `_null` and `_target`.
#' [autoplot()] draws it. [gai_operating()] adds each arm's `median`,
#' `expected_events` and `expected_duration`.
#'
#' Those two and [gai_protocol()] simulate each patient, on one thread.
#' Scenarios come from [instance_survival()]. Functions that
#' count assignments, such as [gai_power()], are refused, because the power
#' comes from events.
#'
#' @param median A positive number: a guess of the control's median time to the
#'   event, in the design's `time_unit`. Only plans use it.
#' @param events A whole number: the cap on the events in an arm and the control
#'   together, at which the last look falls. Leave it `NULL` for
#'   [gai_group_sequential()] to find.
#' @return An outcome, of class `gai_outcome`.
#' @references Schoenfeld, D. (1981). *Biometrika*, 68, 316-319.
#' @family designs
#' @examples
#' # To randomise 2:1, add arms = "new", ratio = c(new = 2)
#' design <- gai_group_sequential(
#'   outcome_survival(median = 9),
#'   threshold = 1, target = 0.67, control = "standard",
#'   accrual = 20, follow_up = 12
#' )
#' design
#'
#' # 300 made-up patients, as they stand in month 20
#' set.seed(1)
#' patients <- data.frame(arm = c("standard", "new"), entered = 1:300 / 20)
#' time <- rexp(300, log(2) / c(9, 15))
#' patients$months <- pmin(time, 20 - patients$entered)
#' patients$progressed <- time == patients$months
#' trial <- gai_analyze(
#'   design, patients,
#'   outcome = c("months", "progressed"), entry = "entered"
#' )
#' trial
#' gai_looks(trial)
#' @export
outcome_survival <- function(median, events = NULL) {
  args <- list(median = check_number(median, min = 1e-6, max = 1e6))
  args$events <- if (!is.null(events)) check_count(events)
  new_outcome(
    "survival", "time to event", args, c(-Inf, Inf), 1, counts = "event"
  )
}

outcome_survival_kind <- function(args, spec) {
  c(large_sample_answers(spec, log = TRUE), list(
    description = paste(
      "the time to an event, whose median on the control is guessed to be",
      describe_time(args$median, spec)
    ),
    mean_word = "hazard", result_name = "hazard ratio",
    size_word = "event", size_heading = "Events", loss_assumption = NULL,
    check_design = check_survival_design,
    import = import_patients, log_columns = c("event", "entry", "date"),
    statistics = survival_statistics, invert = survival_ratios,
    review = review_events, analysed = survival_analysed,
    runs_on = ends_after_look, date_looks = survival_dates,
    moments = survival_moments, row_word = function(trial) "participant",
    arm_columns = survival_columns, curves = survival_curves,
    place_information = function(arm, weights) event_information(weights),
    guess_effect = guess_hazard_effect,
    awaited = function(spec) 0, with_cap = with_patients,
    calendar = survival_calendar, largest = largest_cohort,
    simulate = simulate_patients, time_columns = c("outcome", "entry"),
    averaged = c(expected_events = "events", expected_duration = "end"),
    model = function(means) {
      planning_model(
        function(ratios) instance_survival(args$median / ratios), NULL,
        paste(
          "exponential, with a median on the control of",
          describe_time(args$median, spec)
        )
      )
    },
    define_z = "The statistic z is the log-rank score at the threshold, summed
      over any strata, divided by the root of its variance and signed in the
      arm's favour. A look uses the data as they stood on the date of the event
      that reached its count. The variance does not grow quite in step with the
      events, so the boundaries may differ slightly from the table's.",
    assumptions = c(
      "Censoring says nothing of a participant's risk, and events are reported
      as promptly on each arm.",
      if (any(spec$threshold != 1)) "The hazards are proportional."
    ),
    describe_losses = "A participant who is lost is censored at last contact.",
    expected_loss = function(spec) paste("to lose", describe_loss_rate(spec)),
    beta_caveat =
      "it rests on a constant hazard ratio, and on reaching the events.",
    describe_size = describe_survival_size, fields = survival_fields
  ))
}

# Schoenfeld's, if events fall on the arm and the control in these proportions.
event_information <- function(weights) {
  prod(weights) / sum(weights)^2
}

# A lower hazard moves events from the arm to the control. That adds power if
# the arm has more patients, and otherwise costs some. The exponents are fitted
# to simulations.
guess_hazard_effect <- function(arm, weights) {
  tilt <- c(arm$threshold^0.2 * arm$target^0.5, 1)
  gain <- event_information(weights * tilt) / event_information(weights)
  list(sd = 1, effect = abs(log(arm$target / arm$threshold)) * sqrt(gain))
}

check_survival_design <- function(spec, call) {
  refuse <- function(applies, what, why) {
    if (applies) {
      fail("argument", c(
        paste("{.fn outcome_survival}", what), i = why
      ), call = call)
    }
  }
  refuse(
    !has_control(spec), "needs a {.arg control}.",
    "A hazard ratio compares two arms. For one arm, count those who are free of
    the event at a fixed time, with {.fn outcome_binary}."
  )
  refuse(
    spec$rule$name != "optimal", "needs {.code rule = rule_optimal()}.",
    "Its looks fall at planned counts of events."
  )
  refuse(
    is.null(spec$outcome$args$events), "needs {.arg events}.",
    "Give the cap on an arm's and the control's together, or let
    {.fn gai_group_sequential} find it."
  )
  check_large_sample(spec, call)
  refuse(
    !drops_lost(spec), "needs {.code lost = \"drop\"}.",
    "A participant who is lost is censored."
  )
  refuse(
    !is.null(spec$baseline), "takes no {.arg baseline}.",
    "Its {.arg median} describes the control."
  )
  refuse(
    is.finite(spec$max_n) || spec$batch > 1 || spec$delay > 0,
    "can't be used with {.arg max_n}, {.arg batch} or {.arg delay}.",
    "Its looks fall at counts of events, whoever has been enrolled by then."
  )
  refuse(
    spec$spare_arms > 0 || length(spec$design$max_per_arm) > 1,
    "takes no {.arg spare_arms}, and one {.arg max_per_arm} for all arms.",
    "An arm is compared with all of the control, so they must enrol together."
  )
}

# Words ------------------------------------------------------------------------

describe_time <- function(time, spec) {
  paste0(format_setting(time), " ", spec$time_unit, ifelse(time == 1, "", "s"))
}

describe_events <- function(spec) {
  paste(format_count(spec$max_per_arm), "in an arm and the control together")
}

# These replace a design's fields of the same names.
survival_fields <- function(spec) {
  list(
    `Lost outcomes` = "censored",
    Dropout = if (spec$dropout > 0) describe_loss_rate(spec),
    `Cap per arm` = if (is.finite(spec$design$max_per_arm)) {
      count_of(spec$design$max_per_arm, "participant")
    },
    Events = paste0(
      "at most ", describe_events(spec),
      if (min(spec$max_per_arm) < least_events) ": too few for the guarantee"
    )
  )
}

describe_loss_rate <- function(spec) {
  sprintf(
    "%s of the control before their event, which is %s a %s",
    format_percent(spec$dropout), format_percent(-expm1(-loss_hazard(spec)), 2),
    spec$time_unit
  )
}

describe_survival_size <- function(spec) {
  check_can_simulate(spec, call = NULL)
  most <- largest_study(spec)
  c(
    sprintf(
      "An arm's last look falls when the events number %s.",
      describe_events(spec)
    ),
    sprintf(
      "The study enrols at most %s, which at %s a %s takes %s.",
      count_of(most$enrolled, "participant"), format_setting(spec$accrual),
      spec$time_unit, format_time(most$enrolled / spec$accrual, spec)
    ),
    sprintf(
      "At the target, the last look is expected %s after the start.",
      format_time(most$time, spec)
    )
  )
}
