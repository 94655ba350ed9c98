#' Start a trial
#'
#' A trial is one experiment. This function starts a live one; [gai_analyze()]
#' makes one from existing data and [gai_run()] from a simulation. All three use
#' the same engine, so what was planned is what runs.
#'
#' A trial is its design, its seed and its log. Functions that change it return
#' a new trial, so assign their result; if they fail, nothing has changed.
#' Anyone who has the trial can work out the next assignment, so keep it from
#' those who enrol participants. `vignette("live-trial")` walks through a study.
#'
#' @param design A [design][gai_design], without the oracle policy or rule.
#' @param arms A character vector or factor of distinct names, or the number of
#'   arms. Arms cannot be added later: their number is part of the guarantee.
#' @inheritParams gai_simulate
#' @return A trial, of class `gai_trial`. `as.data.frame()` gives
#'   [gai_labels()], and `summary()` adds the intervals of
#'   [confint()][confint.gai_trial].
#' @family trials
#' @examples
#' design <- gai_design(threshold = 0.5, rule = rule_portfolio())
#' trial <- gai_trial(design, arms = c("low", "mid", "high"), seed = 1)
#' trial <- gai_assign(trial, n = 6)
#' trial <- gai_record(trial, id = 2:6, outcome = c(0, 1, 1, 0, 1))
#' trial
#' @export
gai_trial <- function(design, arms, ..., seed = NULL) {
  check_no_dots(...)
  design <- check_design(design)
  check_real_data(design)
  arms <- check_arms(arms)
  new_trial(design, arms, check_seed(seed))
}

# `imported` rows came from gai_analyze(), which `dropped` others. `periods`
# names their periods. `truth` and `run` come from gai_run(). `block` holds the
# arms of the places left in the current block, and `boundaries` those that were
# searched for. src/checkpoint.h explains the checkpoint.
new_trial <- function(design, arms, seed, log = new_log(),
                      changes = new_changes(), run = 1, truth = NULL,
                      imported = 0, dropped = 0, periods = NULL, block = NULL,
                      boundaries = NULL, call = caller_env()) {
  spec <- specify(design, arms, call)
  if (has_control(design) && is.null(log[["n"]] %||% log[["period"]])) {
    log$period <- seq_along(log$arm)
  }
  trial <- new_object(list(
    design = design, arms = arms, seed = seed, run = run, truth = truth,
    imported = as.double(imported), dropped = as.double(dropped),
    pages = paginate(log), changes = changes, checkpoint = raw(),
    periods = periods, block = block,
    boundaries = boundaries %||% searched_boundaries(spec, call)
  ), "gai_trial")
  trial <- refresh(check_trial(trial, call = call), call)
  spec$rule$check_trial(trial, specify_trial(trial), call)
  trial
}

# Amendments, pauses and resumptions, made after `time` assignments. A forfeit
# has in `new` the places that a pause cost; see src/forfeit.h.
new_changes <- function(time = integer(), action = character(),
                        arm = integer(), row = integer(), old = double(),
                        new = double(), reason = character()) {
  as.list(new_table(
    time = time, action = action, arm = arm, row = row, old = old, new = new,
    reason = reason
  ))
}

# The values in the log are checked by the engine, at each replay.
check_trial <- function(x, arg = caller_arg(x), call = caller_env()) {
  check_object(x, "gai_trial", "a trial, as from `gai_trial()`", arg, call)
  check_parts(design = inherits(x[["design"]], "gai_design"), .call = call)
  x$design <- check_design(x$design, arg, call)
  if (x$format < 2) {
    x[c("format", "periods", "block", "boundaries")] <- list(
      2L, NULL, NULL, NULL
    )
  }
  arms <- x[["arms"]]
  truth <- x[["truth"]]
  numbers <- unclass(x)[c("seed", "run", "imported", "dropped")]
  check_parts(
    arms = is.character(arms) && length(arms) > 0 && !any(is_blank(arms)) &&
      !anyDuplicated(arms),
    numbers = all(vapply(numbers, is_number, NA)) &&
      rlang::is_integerish(unlist(numbers), finite = TRUE),
    truth = is_sound_truth(truth, x),
    log = are_sound_pages(x[["pages"]]),
    changes = is_sound_changes(x[["changes"]], x),
    periods = is.character(x[["periods"]] %||% ""),
    block = is.double(x[["block"]] %||% 0),
    boundaries = are_sound_boundaries(x[["boundaries"]], x$design, arms),
    .call = call
  )
  if (!is.raw(x[["checkpoint"]])) {
    x$checkpoint <- raw()
  }
  x
}

is_sound_truth <- function(truth, trial) {
  if (is.null(truth)) {
    spec <- specify_trial(trial)
    return(!spec$policy$needs_truth && !spec$rule$needs_truth)
  }
  range <- trial$design$range
  is.double(truth) && length(truth) == length(trial$arms) &&
    all(truth >= range[[1]] & truth <= range[[2]])
}

is_sound_changes <- function(changes, trial) {
  has_columns(changes, column_types(new_changes())) && all(
    changes$arm %in% seq_along(trial$arms),
    changes$action %in% c("amend", "pause", "resume", "forfeit"),
    changes$action != "amend" |
      changes$row >= 1 & changes$row <= count_rows(trial),
    !is.infinite(c(changes$old, changes$new))
  )
}

check_individual <- function(trial, call = caller_env()) {
  if (is_count_table(trial)) {
    fail("argument", c(
      "{.arg trial} was made from a count table, so it has no assignments.",
      i = "Add rows to the table and call {.fn gai_analyze} again."
    ), call = call)
  }
}

is_paused <- function(trial) {
  changes <- trial$changes
  switched <- changes$action %in% c("pause", "resume")
  paused <- logical(length(trial$arms))
  paused[changes$arm[switched]] <- changes$action[switched] == "pause"
  paused
}

# Pausing ----------------------------------------------------------------------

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
