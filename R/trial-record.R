#' Record and correct outcomes
#'
#' `gai_record()` enters outcomes, in any order and at any time. Entering the
#' same outcome again changes nothing, so a growing sheet can be recorded whole,
#' again and again. A different outcome for a recorded id is an error;
#' `gai_amend()` makes such a correction, and keeps the old value and the reason
#' in [gai_log()].
#'
#' Failures are often known sooner than successes. So that this cannot bias the
#' labels, an arm's evidence takes its outcomes in order of assignment and waits
#' at the first that is pending. If an outcome will never come, record it as
#' lost, in the way that the design's `lost` declares. With `"drop"` it is left
#' out, so the decision to write it off must not depend on any outcome.
#'
#' With `"worst_case"` it counts as the worst value for "good" and the best for
#' "bad", and the first such write-off warns if that may cost much of the power.
#' With a rule that ignores order, such as [rule_portfolio()], that is valid
#' whatever the reason. Where bets depend on the past, as in [rule_plugin()] and
#' [rule_deadline()], and under FDR control, the decision must not depend on
#' later outcomes: follow a rule fixed in advance. Writing an outcome off once
#' later ones are known then draws a warning.
#'
#' Spaces around an id make no difference. Ids that differ only in case, such as
#' `P-07` and `p-07`, get a warning: they are assigned as two participants, but
#' if only one is in the trial, the other stands for it. Where ids mix the cases
#' as a program's do, as in `x7Qb`, case counts and there is no warning.
#'
#' The design's `batch` and `delay` also hold in a live trial, so an outcome may
#' wait for the next review.
#'
#' An amendment replays the trial as if the new value had been recorded in the
#' first place. The assignments stay as they were, and there is a warning if a
#' label changes. Amend to correct mistakes, by the same standard for welcome
#' and unwelcome values.
#'
#' `gai_amend()` also corrects a covariate to the value that it had before
#' assignment. Whoever finds the mistake should not know the participant's arm.
#' If a look has used the old value, the correction is recorded with a warning
#' but not applied: a wrong covariate costs only power, while a look made twice
#' would be a second chance of a label. A stratum can't be amended.
#'
#' @param trial A [trial][gai_trial].
#' @param id A vector of assigned ids.
#' @param outcome A numeric or logical vector, one per `id`, within the design's
#'   range, and at one of its ends under [rule_optimal()]. In `gai_amend()`,
#'   `NA` marks the outcome as lost, and with `data` it may be left out.
#' @param ... Must be empty.
#' @param missing A string: what an `NA` outcome means. `"pending"` leaves that
#'   id as it is, and `"error"` refuses it. `"worst_case"` or `"drop"`,
#'   whichever the design's `lost` is, records it as lost.
#' @param arm Optionally, the arm that your records show for each `id`. It is an
#'   error if that is not the arm assigned.
#' @param reason A string: why the value is corrected.
#' @param data Optionally, a data frame with a row per `id`, and the corrected
#'   values of one or more of the design's `covariates`.
#' @inheritParams suspicions
#' @return The new trial.
#' @family trials
#' @examples
#' trial <- gai_trial(gai_design(0.5), arms = c("low", "high"), seed = 1)
#' trial <- gai_assign(trial, n = 4)
#' trial <- gai_record(trial, id = 1:4, outcome = c(1, 0, NA, NA))
#' trial <- gai_record(trial, id = 3, outcome = NA, missing = "worst_case")
#' trial <- gai_amend(trial, id = 2, outcome = 1, reason = "Typing error")
#' gai_log(trial)
#' @export
gai_record <- function(trial, id, outcome, ...,
                       missing = c("pending", "worst_case", "error", "drop"),
                       arm = NULL, accept = NULL) {
  check_no_dots(...)
  trial <- check_trial(trial)
  check_individual(trial)
  missing <- check_missing(missing, trial$design)
  accept <- check_accept(accept)
  rows <- find_rows(trial, id)
  refuse_na <- missing == "error"
  outcome <- check_row_outcomes(outcome, rows, trial, refuse_na, accept)
  check_row_arms(arm, rows, trial)

  given <- !is.na(outcome) | missing == trial$design$lost
  rows <- rows[given]
  outcome <- outcome[given]
  fresh <- is_pending(trial, rows) & !duplicated(rows)
  before <- trial
  trial <- log_replace(trial, "outcome", rows[fresh], outcome[fresh])
  trial <- log_replace(trial, "recorded_at", rows[fresh], count_rows(trial))
  check_no_conflict(trial, rows, outcome)
  rule <- specify_trial(trial)$rule
  trial <- rule$review(trial, accept, environment(), before)
  review_losses(trial, rows[fresh & is.na(outcome)], accept)
  review_skew(trial, rows[fresh], accept)
  trial
}

#' @rdname gai_record
#' @export
gai_amend <- function(trial, id, outcome, reason, ..., accept = NULL,
                      data = NULL) {
  call <- environment()
  check_no_dots(...)
  accept <- check_accept(accept)
  trial <- check_trial(trial)
  check_individual(trial)
  rows <- find_rows(trial, id)
  if (is.null(data) || !missing(outcome)) {
    outcome <- check_row_outcomes(outcome, rows, trial, FALSE, accept)
  }
  reason <- check_string(reason)
  id <- log_column(trial, "id", rows)
  check_distinct_ids(id, "id", call)
  if (!is.null(data)) {
    trial <- refresh(amend_covariates(trial, rows, data, reason, call))
  }
  if (missing(outcome)) {
    return(trial)
  }
  check_rows(
    id, !is_pending(trial, rows), "id", "still pending", call,
    hint = "Use {.fn gai_record} for a first outcome."
  )

  before <- replay(trial)$arms$label
  old <- log_column(trial, "outcome", rows)
  differs <- !same_outcome(old, outcome, specify_trial(trial))
  rows <- rows[differs]
  trial <- add_changes(
    trial, "amend", log_column(trial, "arm", rows), reason,
    row = rows, old = old[differs], new = outcome[differs]
  )
  trial <- log_replace(trial, "outcome", rows, outcome[differs])
  trial <- refresh(trial)
  review_losses(trial, rows[is.na(outcome[differs])], accept)
  spec <- specify_trial(trial)
  spec$rule$check_trial(trial, spec, call)
  warn_of_new_labels(trial, before, after = replay(trial)$arms$label)
  trial
}

check_missing <- function(missing, design, call = caller_env()) {
  choices <- c("pending", "worst_case", "error", "drop")
  # A caller may pass on the released default, which had no "drop".
  missing <- check_choice(
    if (identical(missing, choices[1:3])) choices else missing, choices,
    "missing", call
  )
  if (missing %in% setdiff(c("worst_case", "drop"), design$lost)) {
    fail("guarantee", c(
      "{.arg missing} can't be {.val {missing}}, as the design has
      {.code lost = \"{design$lost}\"}.",
      i = "Use {.code missing = \"{design$lost}\"}. The design fixes what a
        lost outcome counts as, since to choose it later would be a second
        chance of a label."
    ), call = call)
  }
  missing
}

# After the `lost` rows have been written off.
review_losses <- function(trial, lost, accept) {
  design <- trial$design
  if (length(lost) == 0 || drops_lost(design)) {
    return(invisible())
  }
  review_write_offs(trial, lost, accept)
  share <- if (design$dropout > 0) design$dropout else 0.05
  cost <- worst_case_cost(specify_trial(trial), share)
  if (cost >= costly_worst_case && sum(is_lost(trial)) == length(lost)) {
    suspect("lost", c(
      "This design counts a lost outcome as the worst case, which may cost much
      of its power.",
      x = "Losing {format_percent(share)} of the outcomes would cancel
        {if (cost < 1) paste('about', format_percent(signif(cost, 1))) else
        'all'} of the effect that it seeks.",
      i = "Follow participants up if you can. {.code lost = \"drop\"} leaves
        them out, but must be in the design from the start."
    ), "that is as planned", accept)
  }
}

# Losing this share of the effect takes a power of 80% to about 60%.
costly_worst_case <- 0.2

# The largest share of the gap from threshold to target that is cancelled when
# this `share` of outcomes counts as the worst case. 0 if there is no target.
worst_case_cost <- function(spec, share) {
  if (!seeks_effect(spec)) {
    return(0)
  }
  arms <- bind_tables(setting_arms(spec))
  gap <- spec$outcome$score_gap(arms$null_bad - arms$null_good)
  max(share * spec$outcome$lost_score(arms) / gap)
}

check_row_outcomes <- function(outcome, rows, trial, refuse_na, accept,
                               call = caller_env()) {
  check_supplied(outcome, "outcome", call)
  outcome <- check_design_outcomes(
    outcome, trial$design, "outcome", accept, call,
    na_hint = if (refuse_na) "Use {.arg missing} to say what that means."
  )
  check_one_per_id(outcome, rows, "outcome", call)
  outcome
}

check_one_per_id <- function(x, rows, arg, call) {
  if (length(x) != length(rows)) {
    fail("argument", c(
      "{.arg {arg}} must have one value per {.arg id}.",
      x = "It has {length(x)}, and {.arg id} has {length(rows)}."
    ), call = call)
  }
}

check_row_arms <- function(arm, rows, trial, call = caller_env()) {
  if (!is.null(arm)) {
    arm <- check_text_column(labelled_names(arm, trial$arms), "arm", call)
    check_one_per_id(arm, rows, "arm", call)
    check_rows(
      arm, arm == trial$arms[log_column(trial, "arm", rows)], "arm",
      "not the arm that was assigned", call,
      hint = "{.fn gai_log} lists the assignments."
    )
  }
}

# Spreadsheets keep 15 digits, so the last bits do not count.
same_outcome <- function(x, y, spec) {
  close <- abs(x - y) <= 1e-14 * pmax(spec$outcome$reach, abs(x))
  ifelse(is.na(close), is.na(x) & is.na(y), close)
}

check_no_conflict <- function(trial, rows, outcome, call = caller_env()) {
  held <- log_column(trial, "outcome", rows)
  clash <- which(!same_outcome(held, outcome, specify_trial(trial)))
  if (length(clash) > 0) {
    fail("conflict", c(
      "Id {.val {log_column(trial, 'id', rows[clash[1]])}} already has another
      outcome.",
      x = "It is {describe_outcome(held[clash[1]])}, not
        {describe_outcome(outcome[clash[1]])}.",
      x = if (length(clash) > 1) "{length(clash) - 1} more differ{?s/}.",
      i = "Nothing was recorded. Use {.fn gai_amend} to correct an outcome."
    ), call = call)
  }
}

describe_outcome <- function(outcome) {
  if (is.na(outcome)) "lost" else describe(outcome)
}

warn_of_new_labels <- function(trial, before, after, cause = "The amendment") {
  changed <- which(before != after)
  if (length(changed) > 0) {
    lines <- sprintf(
      "Arm {.val {trial$arms[%d]}} was %s and is now %s.",
      changed, label_levels[before[changed]], label_levels[after[changed]]
    )
    caution("label", c(
      "{cause} changes {length(changed)} label{?s}.",
      rlang::set_names(lines, "!")
    ))
  }
}
