# Closing enrolment, and the last look that it brings on.

#' End enrolment
#'
#' After `gai_close()` nobody more can be assigned. Pending outcomes can still
#' be recorded, and blocks that were left unfinished are weighed as they stand.
#' It cannot be undone.
#'
#' You may close a trial for any reason, the evidence so far included, but not
#' because of outcomes that are still to be analysed. Against a control, those
#' are the outcomes of unfinished blocks and, under [rule_optimal()], all that
#' no look has used. If any have been recorded, say with `blind = TRUE` that
#' whoever decided had not seen them by arm. Otherwise the trial closes with a
#' warning, and [gai_log()] and [gai_report()] mark the closing.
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
gai_close <- function(trial, ..., reason = NULL, blind = FALSE) {
  check_no_dots(...)
  trial <- check_trial(trial)
  reason <- check_reason(reason)
  blind <- check_flag(blind)
  if (is_closed(trial)) {
    caution("finished", "The trial was already closed, so nothing has changed.")
    return(trial)
  }
  state <- replay(trial)
  cut <- lengths(open_blocks(trial)) > 0 & is.na(state$finished_at)
  blind <- review_choice(trial, "close", which(is_undecided(state)), cut, blind)
  made <- specify_trial(trial)$rule$close(trial)
  refresh(add_changes(trial, "close", reason = reason, old = blind, new = made))
}
