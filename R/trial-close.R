# Closing enrolment, and the last look that it brings on.

#' End enrolment
#'
#' After `gai_close()` nobody more can be assigned. Pending outcomes can still
#' be recorded, and blocks that were left unfinished are weighed as they stand.
#' It cannot be undone.
#'
#' You may close a trial for any reason, the evidence so far included, but not
#' because of outcomes that are still to be weighed, such as those in an
#' unfinished block. Whoever decides should not have seen them by arm.
#'
#' @section Under the optimal rule with no control:
#' Once nothing is pending, an arm gets any label that it would have had
#' whatever its remaining outcomes were, which adds to neither error. Any other
#' arm stays undecided, since the boundaries hold only at the planned looks:
#' report its bounds, or enrol up to the next look before you close.
#'
#' @section Under the optimal rule against a control:
#' The looks already made stay as they were. The next is the last: it waits for
#' every pending outcome, takes all that no look has used, and labels each arm.
#'
#' **Avoid closing just after a look.** The last look needs new outcomes on
#' which to show efficacy. With next to none, even an arm that was doing well
#' will probably end bad. `gai_close()` warns if an open arm has gained less
#' than a quarter of its size at its latest look, and of the places that it then
#' had left. To enrol more instead, discard the result unseen and go on from the
#' trial that you passed in. If you can foresee the end, close before you record
#' the outcomes that would bring on a look.
#'
#' @inheritParams gai_pause
#' @return The new trial.
#' @family trials
#' @examples
#' trial <- gai_trial(gai_design(0.5), arms = c("low", "high"), seed = 1)
#' trial <- gai_close(gai_assign(trial, n = 4), reason = "Funding ended")
#' gai_record(trial, id = 1:4, outcome = c(1, 0, 1, 1))
#' @export
gai_close <- function(trial, ..., reason = NULL) {
  check_no_dots(...)
  trial <- check_trial(trial)
  reason <- check_reason(reason)
  if (is_closed(trial)) {
    caution("finished", "The trial was already closed, so nothing has changed.")
    return(trial)
  }
  made <- specify_trial(trial)$rule$close(trial)
  refresh(add_changes(trial, "close", reason = reason, new = made))
}

closing <- function(time) {
  new_changes(
    time, "close", NA_integer_, NA_integer_, NA_real_, NA_real_, NA_character_
  )
}

# For rows of look_table(): whether each is a last look short of the arm's cap.
is_cut_short <- function(looks, trial) {
  caps <- specify_trial(trial)$arms$cap
  looks$last & looks$size < caps[match(looks$arm, trial$arms)]
}

# All but a look that the end of enrolment brought on.
count_planned_looks <- function(trial) {
  looks <- look_table(trial)
  max(setdiff(looks$look, looks$look[is_cut_short(looks, trial)]), 0)
}

# Whether each arm has too few participants since its latest interim look for a
# last look to rest on. No outcome since then plays a part.
is_just_after_look <- function(trial) {
  looks <- look_table(trial)
  looks <- looks[!looks$last, ]
  arms <- length(trial$arms)
  looked <- replace(numeric(arms), match(looks$arm, trial$arms), looks$size)
  since <- sum_by(row_sizes(trial), log_column(trial, "arm"), arms) - looked
  since < pmin(looked, specify_trial(trial)$arms$cap - looked) / 4
}

caution_closing <- function(trial) {
  state <- replay(trial)
  arms <- trial$arms[is_undecided(state) & is_just_after_look(trial)]
  if (length(arms) > 0 && is.na(state$finished_at)) {
    caution("closing", c(
      "Closing now leaves next to no new outcomes for the last look at
      {.val {arms}}.",
      x = "Even an arm that was doing well will then probably end bad.",
      i = "To enrol more first, discard this result unseen and go on from the
        trial as it was. See {.help gai_close}."
    ))
  }
}

# Whether each arm is bad because enrolment ended, and not at a boundary.
ran_out <- function(trial) {
  if (!specify_trial(trial)$rule$relabels) {
    return(logical(length(trial$arms)))
  }
  looks <- latest_looks(trial)
  (is_cut_short(looks, trial) & looks$label == "bad") %in% TRUE
}

describe_thin_look <- function(trial) {
  name_arms(paste(
    "Enrolment ended just after a look, so the last had next to no new",
    "outcomes for %s. Bad then means only that efficacy was not shown."
  ), trial$arms[ran_out(trial) & is_just_after_look(trial)])
}

# For data that were imported as final. Outcomes still pending go to the last
# look.
review_final <- function(trial) {
  if (any(is_pending(trial))) {
    trial$changes$new <- count_planned_looks(trial)
  }
  thin <- describe_thin_look(trial)
  if (!is.null(thin)) {
    caution("closing", c(
      "{thin}", i = "See {.arg final} in {.help gai_analyze}."
    ))
  }
  trial
}

# With no control, what a closing between two looks has left each arm with.
describe_curtailment <- function(trial, state) {
  spec <- specify_trial(trial)
  if (!is_closed(trial) || !spec$rule$decides || spec$rule$relabels ||
    any(is_pending(trial))) {
    return(NULL)
  }
  between <- !unlist(Map(function(n, cap) {
    n %in% look_sizes(cap, spec$rule$args)
  }, state$arms$weighed, spec$arms$cap))
  open <- is_undecided(state)
  c(
    name_arms(
      "Labelled between looks, as no further outcomes could change it: %s.",
      trial$arms[between & !open]
    ),
    name_arms(
      "Enrolment ended before the label was certain for %s. Report the bounds.",
      trial$arms[open & sum(state$arms$label == 1) < spec$n_good]
    )
  )
}
