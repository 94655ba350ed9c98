#' Pause and resume arms
#'
#' A paused arm gets no assignments. It keeps its evidence, its pending outcomes
#' can be recorded, and they can still earn it a label. Pausing, for whatever
#' reason, keeps the guarantee.
#'
#' A control cannot be paused. If another arm is paused partway through a block
#' with a control, the places that it had left there count as lost outcomes,
#' since the block's results so far may be the reason. [gai_log()] lists them as
#' a `"forfeit"`.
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
  if (action == "pause" && any(
    is_control(trial$design, trial$arms[position])
  )) {
    fail("guarantee", c(
      "The control, {.val {trial$design$control}}, can't be paused.",
      i = "The other arms earn evidence only beside it. Pause them instead."
    ), call = call)
  }
  if (!is.null(reason)) {
    reason <- check_string(reason, call = call)
  }
  position <- position[is_paused(trial)[position] != (action == "pause")]
  trial$changes <- append_rows(trial$changes, new_changes(
    count_rows(trial), action, position, NA_integer_, NA_real_, NA_real_,
    reason %||% NA_character_
  ))
  if (action == "pause") give_up_places(trial, position, call) else trial
}

give_up_places <- function(trial, paused, call) {
  if (is.null(trial$block)) {
    return(trial)
  }
  places <- tabulate(match(trial$block, paused), length(paused))
  state <- replay(trial, call = call)
  costs <- places > 0 & as_label(state$arms$label[paused]) == "undecided" &
    has_control(trial$design) & is.na(state$finished_at)
  trial$changes <- append_rows(trial$changes, new_changes(
    count_rows(trial), "forfeit", paused[costs], NA_integer_, NA_real_,
    as.double(places[costs]), NA_character_
  ))
  left <- trial$block[!trial$block %in% paused]
  trial["block"] <- list(if (length(left) > 0) left)
  refresh(trial, call)
}
