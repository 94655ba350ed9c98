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
#'   arms. Others can [join later][gai_add_arm] if the design has spare places.
#'   It may be left out if the design has `for_arms`.
#' @param ... Must be empty.
#' @param seed `"secret"` to draw the seed from the operating system, as a real
#'   trial should: nothing in a script then gives away the assignments, and the
#'   trial keeps the seed. Or a whole number, or `NULL` to draw one from R's
#'   generator, so that `set.seed()` fixes it.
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
  arms <- if (missing(arms) && !is.null(design$for_arms)) {
    planned_arms(design, design$for_arms)
  } else {
    check_arms(arms)
  }
  seed <- check_seed(seed)
  spec <- specify(design, arms)
  spec$rule$check_live(spec, environment())
  caution_more_arms(spec)
  new_trial(design, arms, seed, caps_control = has_control(design))
}

caution_more_arms <- function(spec) {
  if (is.null(spec$for_arms)) {
    return(invisible())
  }
  meant <- specify(spec$design, planned_arms(spec$design, spec$for_arms))
  if (spec$sharing > meant$sharing) {
    caution("arms", c(
      "The design was sized for {describe_arms(meant)}, but this trial has
      {describe_arms(spec)}.",
      x = "The type I error holds, but each arm has less power than planned."
    ))
  }
}

# `imported` rows came from gai_analyze(), which `dropped` others. `periods`
# names their periods. `truth` and `run` come from gai_run(). For `block`, see
# open_blocks(). `boundaries` are those that were searched for, and `levels` the
# values that each column of the strata may have. A trial that `caps_control`
# made all its own assignments, and began in format 3 or later. src/checkpoint.h
# explains the checkpoint. An outcome may keep `earlier_looks` from a previous
# analysis, which later data must not move.
#
# A new field is an argument here that is NULL by default, and an entry in
# `plain_fields`. Older trials then lack it, so read it with `[[`.
new_trial <- function(design, arms, seed, log = new_log(),
                      changes = new_changes(), run = 1, truth = NULL,
                      imported = 0, dropped = 0, periods = NULL, block = NULL,
                      boundaries = NULL, levels = NULL, caps_control = NULL,
                      earlier_looks = NULL, call = caller_env()) {
  spec <- specify(design, arms, call, trial_joins(arms, changes))
  trial <- new_object(list(
    design = design, arms = arms, seed = seed, run = run, truth = truth,
    imported = as.double(imported), dropped = as.double(dropped),
    pages = paginate(complete_log(log, design)), changes = changes,
    checkpoint = raw(), periods = periods, block = block,
    boundaries = boundaries %||% searched_boundaries(spec, call),
    levels = levels, caps_control = if (isTRUE(caps_control)) TRUE,
    earlier_looks = earlier_looks
  ), "gai_trial")
  trial <- check_trial(trial, call = call)
  spec$rule$check_trial(trial, specify_trial(trial), call)
  refresh(trial, call)
}

# The values in the log are checked by the engine, at each replay.
check_trial <- function(x, arg = caller_arg(x), call = caller_env()) {
  check_object(x, "gai_trial", "a trial, as from `gai_trial()`", arg, call)
  check_parts(design = inherits(x[["design"]], "gai_design"), .call = call)
  x$design <- check_design(x$design, arg, call)
  if (x$format < format_version) {
    x[setdiff(plain_fields, names(x))] <- list(NULL)
    x$format <- format_version
  }
  arms <- x[["arms"]]
  truth <- x[["truth"]]
  numbers <- unclass(x)[c("seed", "run", "imported", "dropped")]
  check_parts(
    arms = is.character(arms) && length(arms) > 0 && !any(is_blank(arms)) &&
      !anyDuplicated(arms),
    numbers = all(vapply(numbers, is_number, NA)) &&
      rlang::is_integerish(unlist(numbers), finite = TRUE),
    log = are_sound_pages(x[["pages"]]),
    changes = is_sound_changes(x[["changes"]], x),
    truth = is_sound_truth(truth, x),
    periods = is.character(x[["periods"]] %||% ""),
    block = is.double(unlist(x[["block"]]) %||% 0),
    strata = has_sound_strata(x),
    boundaries = are_sound_boundaries(
      x[["boundaries"]], x$design, arms, trial_joins(arms, x$changes)
    ),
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

check_individual <- function(trial, call = caller_env()) {
  spec <- specify_trial(trial)
  spec$rule$check_assigns(spec, call)
  if (is_count_table(trial)) {
    fail("argument", c(
      "{.arg trial} was made from a count table, so it has no assignments.",
      i = "Add rows to the table and call {.fn gai_analyze} again."
    ), call = call)
  }
}
