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
#' @param n A whole number: how many to assign. By default one, or one per `id`
#'   or `arm`.
#' @param id A character, factor or numeric vector of new, distinct ids. `NULL`
#'   numbers the assignments from 1.
#' @param ... Must be empty.
#' @param arm `NULL` to let the policy choose. Or a vector of arms' names, one
#'   or one per participant, to enrol people whose arm is given, as in a basket
#'   trial. If an arm is labelled, paused or at its cap, that is an error and
#'   nobody is enrolled. Not with a control, which needs randomisation.
#' @return `gai_assign()` returns the new trial. `gai_pending()` returns a data
#'   frame with `id` and `arm`, in order of assignment.
#' @family trials
#' @examples
#' trial <- gai_trial(gai_design(0.5), arms = c("low", "high"), seed = 1)
#' trial <- gai_assign(trial, id = c("P-001", "P-002", "P-003"))
#' gai_pending(trial)
#' gai_pending(gai_assign(trial, id = "P-004", arm = "high"))
#' @export
gai_assign <- function(trial, n = 1, id = NULL, ..., arm = NULL) {
  call <- environment()
  check_no_dots(...)
  trial <- check_trial(trial)
  check_individual(trial)
  n <- if (missing(n) && !is.null(id %||% arm)) {
    length(id %||% arm)
  } else {
    check_count(n, min = 0)
  }
  check_assignment_size(trial, n, call)
  given <- check_given_arms(arm, n, trial, call)
  id <- check_new_ids(id, n, trial)
  state <- replay_assigning(trial, n, given, call)
  made <- length(state$new_arm)
  if (made < n) {
    explain_shortfall(trial, state, id, given, call)
  }
  log <- new_log(
    id[seq_len(made)], state$new_arm, state$new_probability,
    rep(NA_real_, made), rep(NA_integer_, made)
  )
  log$period <- new_periods(trial, state$new_opens)
  trial <- log_append(trial, log)
  trial["block"] <- list(if (length(state$block) > 0) state$block)
  refresh(trial)
}

replay_assigning <- function(trial, n, given = integer(), call = caller_env()) {
  if (has_callback(trial$design$policy)) {
    local_user_rng()
  }
  replay(trial, assign = n, given = given, call = call)
}

# Some policies look at every arm for every assignment.
check_assignment_size <- function(trial, n, call) {
  check_log_size(count_rows(trial) + n, call)
  most <- 5e10 %/% length(trial$arms)
  if (n > most) {
    fail("limit", c(
      "{format_count(n)} assignments among {format_count(length(trial$arms))}
      arms are too many for one call.",
      i = "Make at most {format_count(most)} at a time."
    ), call = call)
  }
}

check_given_arms <- function(arm, n, trial, call) {
  if (is.null(arm)) {
    return(integer())
  }
  if (has_control(trial$design)) {
    fail("guarantee", c(
      "{.arg arm} can't be given in a trial with a control.",
      i = "The comparison holds only if chance decides who gets which arm."
    ), call = call)
  }
  arm <- check_text_column(arm, "arm", call)
  if (!length(arm) %in% c(1, n)) {
    fail_argument(arm, "one arm, or one per participant", "arm", call)
  }
  check_rows(
    arm, arm %in% trial$arms, "arm", "not one of the trial's arms", call,
    hint = "Check its spelling against {.code trial$arms}."
  )
  rep_len(match(arm, trial$arms), n)
}

# Only a control's blocks are periods. `opens` marks the rows that begin one.
new_periods <- function(trial, opens) {
  rows <- count_rows(trial)
  if (has_control(trial$design)) {
    cumsum(opens) + if (rows > 0) log_column(trial, "period", rows) else 0L
  } else {
    rep(NA_integer_, length(opens))
  }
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

explain_shortfall <- function(trial, state, id, given, call) {
  made <- length(state$new_arm)
  finished <- c(
    "The trial is finished: {describe_finish(trial, state)}.",
    i = "Pending outcomes can still be recorded."
  )
  if (length(given) > 0) {
    arm <- given[[made + 1]]
    why <- describe_closed(trial, state, arm)
    fail("finished", c(
      "Can't enrol id {.val {id[[made + 1]]}} in arm
      {.val {trial$arms[[arm]]}}.",
      x = if (is.null(why)) finished[[1]] else "The arm {why}.",
      i = "Nobody was enrolled."
    ), call = call)
  }
  cause <- if (is.na(state$finished_at)) {
    c("Every open arm is paused.", i = "Use {.fn gai_resume}.")
  } else {
    finished
  }
  if (made == 0) {
    fail("finished", cause, call = call)
  }
  caution("finished", c(
    "Only {made} of {length(id)} assignments were made.", cause
  ))
}

# Why an arm takes no more participants, or NULL if it would.
describe_closed <- function(trial, state, arm) {
  label <- as_label(state$arms$label[[arm]])
  if (label != "undecided") {
    paste("is already labelled", label)
  } else if (state$arms$room[[arm]] <= 0) {
    cap <- arm_caps(trial$design, trial$arms)[[arm]]
    paste("has reached its cap of", format_count(cap))
  } else if (is_paused(trial)[[arm]]) {
    "is paused"
  }
}
