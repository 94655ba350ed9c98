#' Pause and resume arms
#'
#' A paused arm gets no assignments. It keeps its evidence, its pending outcomes
#' can be recorded, and they can still earn it a label. Pausing, for whatever
#' reason, keeps the guarantee.
#'
#' @param trial A [trial][gai_trial].
#' @param arm A character vector: the names of the arms.
#' @param ... Must be empty.
#' @param reason Optionally, a string to keep in [gai_log()].
#' @return The new trial.
#' @family trials
#' @examples
#' trial <- gai_trial(gai_design(0.5), arms = c("low", "high"), seed = 1)
#' trial <- gai_pause(trial, "high", reason = "Safety review")
#' gai_pending(gai_assign(trial, n = 3))
#' trial <- gai_resume(trial, "high")
#' gai_log(trial, type = "changes")
#' @export
gai_pause <- function(trial, arm, ..., reason = NULL) {
  check_no_dots(...)
  switch_arms(trial, arm, "pause", reason, environment())
}

#' @rdname gai_pause
#' @export
gai_resume <- function(trial, arm, ..., reason = NULL) {
  check_no_dots(...)
  switch_arms(trial, arm, "resume", reason, environment())
}

switch_arms <- function(trial, arm, action, reason, call) {
  trial <- check_trial(trial, "trial", call)
  check_individual(trial, call)
  position <- find_arms(trial, arm, call = call)
  if (!is.null(reason)) {
    reason <- check_string(reason, call = call)
  }
  position <- position[is_paused(trial)[position] != (action == "pause")]
  trial$changes <- append_rows(trial$changes, new_changes(
    count_rows(trial), action, position, NA_integer_, NA_real_, NA_real_,
    reason %||% NA_character_
  ))
  trial
}
