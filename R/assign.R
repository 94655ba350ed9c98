#' Assign participants to arms
#'
#' `gai_assign()` makes the next assignments, and `gai_pending()` lists those
#' that await an outcome.
#'
#' Assigning on a finished trial is an error of class `goodarm_error_finished`;
#' [glance()][tidiers] says whether a trial is finished. If it finishes partway
#' through a call, the assignments up to then are made, with a warning.
#'
#' @param trial A [trial][gai_trial].
#' @param n A whole number: how many to assign. By default one, or one per `id`.
#' @param id A character, factor or numeric vector of new, distinct ids. `NULL`
#'   numbers the assignments from 1.
#' @return `gai_assign()` returns the new trial. `gai_pending()` returns a data
#'   frame with `id` and `arm`, in order of assignment.
#' @family trials
#' @examples
#' trial <- gai_trial(gai_design(0.5), arms = c("low", "high"), seed = 1)
#' trial <- gai_assign(trial, id = c("P-001", "P-002", "P-003"))
#' gai_pending(trial)
#' @export
gai_assign <- function(trial, n = 1, id = NULL) {
  call <- environment()
  trial <- check_trial(trial)
  check_individual(trial)
  n <- if (missing(n) && !is.null(id)) length(id) else check_count(n, min = 0)
  check_log_size(count_rows(trial) + n, call)
  id <- check_new_ids(id, n, trial)
  if (has_callback(trial$design$policy)) {
    withr::local_preserve_seed()
  }
  state <- replay(trial, assign = n)
  made <- length(state$new_arm)
  if (made < n) {
    explain_shortfall(trial, state, made, n)
  }
  trial <- log_append(trial, new_log(
    id[seq_len(made)], state$new_arm, state$new_probability,
    rep(NA_real_, made), rep(NA_integer_, made)
  ))
  refresh(trial)
}

#' @rdname gai_assign
#' @export
gai_pending <- function(trial) {
  trial <- check_trial(trial)
  check_log_values(trial)
  rows <- which(is_pending(trial))
  new_table(
    id = log_column(trial, "id", rows),
    arm = trial$arms[log_column(trial, "arm", rows)]
  )
}

check_new_ids <- function(id, n, trial, call = caller_env()) {
  numbered <- is.null(id)
  id <- check_ids(id %||% (count_rows(trial) + seq_len(n)), "id", call)
  if (length(id) != n) {
    fail(
      "argument", "{.arg id} must have {n} value{?s}, not {length(id)}.",
      call = call
    )
  }
  check_distinct_ids(id, "id", call)
  check_rows(
    id, is.na(match_ids(id, trial)), "id", "already assigned", call,
    hint = if (numbered) "By default ids count from 1. Give your own."
  )
  id
}

explain_shortfall <- function(trial, state, made, wanted, call = caller_env()) {
  cause <- if (is.na(state$finished_at)) {
    c("Every open arm is paused.", i = "Use {.fn gai_resume}.")
  } else {
    c(
      "The trial is finished: {describe_finish(trial, state)}.",
      i = "Pending outcomes can still be recorded."
    )
  }
  if (made == 0) {
    fail("finished", cause, call = call)
  }
  caution(
    "finished", c("Only {made} of {wanted} assignments were made.", cause)
  )
}
