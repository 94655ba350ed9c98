# Changes to a trial's course: arms that pause, resume or join, and its closing.

check_reason <- function(reason, call = caller_env()) {
  if (!is.null(reason)) check_string(reason, call = call)
}

# What the log keeps with a pause or a closing: see change_actions. The choice
# bears on these `arms`, and `cut` says of each stratum whether it cuts the open
# block short.
review_choice <- function(trial, action, arms, cut, blind) {
  if (blind || length(arms) == 0) {
    return(if (blind) 1 else NA_real_)
  }
  spec <- specify_trial(trial)
  cut <- if (has_control(spec)) unlist(latest_blocks(trial)[cut])
  rows <- as.integer(spec$rule$must_not_see(trial, spec, action, cut))
  seen <- sum(row_sizes(trial)[rows][!is_pending(trial)[rows]])
  if (seen == 0) {
    return(NA_real_)
  }
  caution(c("blind", if (action == "pause") "pause"), c(
    "The error guarantee does not cover the choice to {action}, unless it was
    made blind.",
    x = "{format_count(seen)} recorded {cli::qty(seen)}outcome{?s} {?has/have}
      yet to be analysed, and could have prompted it.",
    i = "If whoever decided had not seen {cli::qty(seen)}{?it/them} by arm, make
      the call with {.code blind = TRUE}. Otherwise the choice stands, and the
      report marks it."
  ))
  0
}

# Pausing ----------------------------------------------------------------------

#' Pause and resume arms
#'
#' A paused arm gets no assignments. It keeps its evidence, its pending outcomes
#' can be recorded, and they can still earn it a label. `gai_resume()` warns if
#' the arm will not take participants again, or fewer than its cap allows.
#'
#' Under `rule_optimal(binding = FALSE)`, `gai_resume()` also overrules a label
#' of bad. The arm goes on to its next look, where it may be found futile again,
#' and [gai_log()] lists an `"overrule"`. The type I error holds whatever the
#' reason, with one exception. If another arm is still open against a control,
#' whoever decides must not have seen by arm the outcomes that no look has used.
#' Binding futility cannot be overruled. [gai_analyze()] keeps an overruling
#' only if it is given the trial as `previous`.
#'
#' Against a control, overruling has a price in a live trial. The block that was
#' open in each stratum when the arm stopped is left out of its test, though
#' those participants count towards its looks and its cap. With many strata or
#' large blocks that can be much of the next look, and the power falls.
#'
#' A control cannot be paused, and a pause does not give it more places than the
#' protocol states. So the blocks that an arm misses are not made up, if the
#' other arms use the control's places meanwhile.
#'
#' If an arm is paused partway through a block with a control, the places that
#' it had left there count as the worst case, since the block's results so far
#' may be the reason. [gai_log()] lists them as a `"forfeit"`.
#'
#' @section When a pause keeps the guarantee:
#' Under [rule_optimal()] against a control, whoever decides must not have seen,
#' by arm, the outcomes that no look has used. The rule has paid only for its
#' planned looks, so pausing an arm on its running mean makes wrong labels far
#' likelier; `vignette("guarantees")` has the figures.
#'
#' Under the other rules a pause may have any reason, unless the design has a
#' control and either has `strata` or drops lost outcomes. There it must not be
#' prompted by the outcomes of the blocks that it cuts short.
#'
#' If any such outcomes have been recorded, say with `blind = TRUE` that they
#' were not seen. A pause that is not blind is still made, as one for safety
#' must be. It draws a warning, and [gai_log()] and [gai_report()] mark it.
#'
#' @param trial A [trial][gai_trial].
#' @param arm A character vector: the names of the arms.
#' @param ... Must be empty.
#' @param reason Optionally, a string to keep in [gai_log()].
#' @param blind `TRUE` if whoever decided had not seen, by arm, the outcomes
#'   that are still to be analysed. It is kept in [gai_log()], and changes no
#'   label.
#' @return The new trial.
#' @family trials
#' @examples
#' trial <- gai_trial(gai_design(0.5), arms = c("low", "high"), seed = 1)
#' trial <- gai_pause(trial, "high", reason = "Safety review")
#' gai_pending(gai_assign(trial, n = 3))
#' trial <- gai_resume(trial, "high")
#' gai_log(trial, type = "changes")
#' @export
gai_pause <- function(trial, arm, ..., reason = NULL, blind = FALSE) {
  check_no_dots(...)
  trial <- check_trial(trial)
  check_individual(trial)
  position <- find_arms(trial, arm)
  if (any(is_control(trial$design, trial$arms[position]))) {
    fail("guarantee", c(
      "The control, {.val {trial$design$control}}, can't be paused.",
      i = "The other arms earn evidence only beside it. Pause them instead."
    ))
  }
  position <- position[!is_paused(trial)[position]]
  reason <- check_reason(reason)
  blind <- check_flag(blind)
  state <- replay(trial)
  open <- position[is_undecided(state)[position] & is.na(state$finished_at)]
  # Overbooked blocks may hold more places than an arm's cap, so they all end as
  # they stand, and the arm forfeits nothing.
  moves <- matrix(c(state$next_cap_moves, double()), nrow = 3)
  overbooked <- any(moves[2, ] %in% position)
  cut <- vapply(open_blocks(trial), function(block) {
    any(block %in% open | overbooked)
  }, NA)
  blind <- review_choice(trial, "pause", open, cut, blind)
  if (overbooked) {
    trial <- add_cap_moves(trial, state$next_cap_moves)
    trial <- refresh(set_open_blocks(trial, lapply(open_blocks(trial), `[`, 0)))
  }
  trial <- add_changes(trial, "pause", position, reason, old = blind)
  give_up_places(trial, position, environment())
}

give_up_places <- function(trial, paused, call) {
  if (is.null(trial$block)) {
    return(trial)
  }
  state <- replay(trial, call = call)
  blocks <- open_blocks(trial)
  if (has_control(trial$design) && is.na(state$finished_at)) {
    open <- paused[is_undecided(state)[paused]]
    hit <- vapply(blocks, function(block) any(block %in% open), NA)
    rows <- latest_blocks(trial)
    for (stratum in which(hit)) {
      places <- tabulate(match(blocks[[stratum]], open), length(open))
      row <- if (is_stratified(trial)) max(rows[[stratum]]) else NA_integer_
      trial <- add_changes(
        trial, "forfeit", open[places > 0],
        row = row, new = as.double(places[places > 0])
      )
    }
  }
  left <- lapply(blocks, function(block) block[!block %in% paused])
  refresh(set_open_blocks(trial, left), call)
}

#' @rdname gai_pause
#' @export
gai_resume <- function(trial, arm, ..., reason = NULL) {
  check_no_dots(...)
  trial <- check_trial(trial)
  position <- find_arms(trial, arm)
  reason <- check_reason(reason)
  labels <- as_label(replay(trial)$arms$label)
  bad <- position[labels[position] %in% "bad"]
  rule <- specify_trial(trial)$rule
  if (length(bad) > 0 && rule$binding) {
    fail("guarantee", c(
      "{.val {trial$arms[bad]}} stopped for futility, and can't be resumed.",
      i = "The rule's futility boundary is binding: the type I error counts on
        an arm's stopping there."
    ))
  }
  overruled <- if (rule$overrules) bad
  if (!setequal(position, overruled)) {
    check_individual(trial)
  }
  for (own in overruled) {
    trial <- overrule_futility(trial, own, reason, environment())
  }
  was_paused <- is_paused(trial)
  trial <- add_changes(trial, "resume", position[was_paused[position]], reason)
  state <- replay(trial)
  for (own in position) {
    why <- if (own %in% overruled && !is.na(state$arms$time[[own]])) {
      sprintf(
        "is now labelled %s, by the outcomes that have come since",
        as_label(state$arms$label[[own]])
      )
    } else {
      was_idle <- was_paused[[own]] || own %in% overruled
      explain_idle_resumption(trial, state, own, was_idle)
    }
    if (!is.null(why)) {
      caution("resume", "Arm {.val {trial$arms[[own]]}} {why}.")
    }
  }
  trial
}

# The replay then never gives the label: see `overruled` in specify().
overrule_futility <- function(trial, arm, reason, call) {
  state <- lapply(replay(trial, call = call)$arms, `[[`, arm)
  if (state$log_e_good == -Inf) {
    fail("guarantee", c(
      "The futility of {.val {trial$arms[[arm]]}} can't be overruled.",
      i = "No further outcomes within its cap could show efficacy."
    ), call = call)
  }
  before <- trial
  trial <- refresh(add_changes(
    trial, "overrule", arm, reason, old = state$time, new = state$weighed
  ), call)
  spec <- specify_trial(trial)
  spec$rule$check_trial(trial, spec, call)
  spec$rule$check_overruling(before, trial, arm, call)
  trial
}

# Why the arm will not get all the places that it has left, or NULL.
explain_idle_resumption <- function(trial, state, arm, was_paused) {
  spec <- specify_trial(trial)
  closed <- if (!spec$arms$control[[arm]]) describe_closed(trial, state, arm)
  if (!is.null(closed)) {
    return(paste0(closed, ", so it takes no more participants"))
  }
  if (!is.na(state$finished_at)) {
    return(paste(
      "takes no more participants, as the trial is finished:",
      describe_finish(trial, state)
    ))
  }
  if (!was_paused) {
    return("was not paused, so nothing has changed")
  }
  if (spec$caps_control) {
    control <- which(spec$arms$control)
    left <- spec$control_cap + moved_places(trial)[[control]] -
      sum(log_column(trial, "arm") == control)
    weight <- spec$arms$weight
    most <- ceiling(left * weight[[arm]] / weight[[control]])
    if (most < state$arms$room[[arm]]) {
      sprintf(
        "can fill at most %s of its %s, as the control has only %s left",
        format_count(most), count_of(state$arms$room[[arm]], "free place"),
        format_count(left)
      )
    }
  }
}

# Adding an arm ----------------------------------------------------------------

#' Add an arm to a running trial
#'
#' The new arm takes one of the places that the design's `spare_arms` declared.
#' They have counted in the error rate from the start, so the arm may be chosen
#' in the light of the results so far, and no earlier label changes.
#'
#' It joins from the next block on, with the design's threshold, target and cap,
#' and a weight of 1 in any `ratio`. It is compared only with the control's
#' participants in its own blocks, so the control goes on enrolling beside it. A
#' trial that has run out of open arms starts again; one that was closed, or has
#' reached `max_n` or `n_good`, does not.
#'
#' @param trial A [trial][gai_trial].
#' @param arm A string: the new arm's name. Several may be added at once.
#' @inheritParams gai_pause
#' @return The new trial.
#' @family trials
#' @examples
#' design <- gai_design(
#'   threshold = 0, control = "placebo", spare_arms = 1,
#'   rule = rule_portfolio(), policy = policy_blocks()
#' )
#' trial <- gai_assign(gai_trial(design, c("placebo", "low"), seed = 1), n = 20)
#' trial <- gai_add_arm(trial, "high", reason = "Cleared by the safety review")
#' table(gai_pending(gai_assign(trial, n = 30))$arm)
#' @export
gai_add_arm <- function(trial, arm, ..., reason = NULL) {
  check_no_dots(...)
  trial <- check_trial(trial)
  check_individual(trial)
  arm <- check_new_arms(arm, trial)
  ran_out <- !is.na(replay(trial)$finished_at)
  position <- length(trial$arms) + seq_along(arm)
  trial$arms <- c(trial$arms, arm)
  trial <- add_changes(
    trial, "add", position, check_reason(reason),
    new = if (ran_out) 1 else NA_real_
  )
  # Under a ratio, the new arm may be the first with its setting.
  spec <- specify_trial(trial)
  if (length(trial$boundaries) %in% seq_len(max(spec$arms$setting) - 1)) {
    arm <- spec_arm(spec, position[[1]])
    trial$boundaries <- c(trial$boundaries, list(spec$rule$search(arm)))
  }
  state <- replay(trial)
  if (!is.na(state$finished_at)) {
    fail("finished", "No arm can be added, as the trial is finished:
      {describe_finish(trial, state)}.")
  }
  refresh(trial)
}

check_new_arms <- function(arm, trial, call = caller_env()) {
  arm <- check_arm_names(arm, call = call)
  taken <- match(fold_spelling(arm), fold_spelling(trial$arms), nomatch = 0)
  if (any(taken > 0)) {
    fail(
      "argument",
      "The trial already has the arm{?s} {.val {trial$arms[taken]}}.",
      call = call
    )
  }
  vacant <- specify_trial(trial)$vacant
  if (length(arm) > vacant) {
    fail("guarantee", c(
      "The trial has {cli::no(vacant)} spare place{?s}, so {.val {arm}} can't be
      added.",
      i = "The error rate was shared among the arms at the start. Places for
        later ones must be declared then, with {.arg spare_arms}."
    ), call = call)
  }
  if (!is.null(trial[["truth"]])) {
    fail("argument", c(
      "No arm can be added to a simulated trial.",
      i = "Give {.fn gai_run} its {.arg joins}."
    ), call = call)
  }
  arm
}

describe_finish <- function(trial, state) {
  compared <- !is.na(state$arms$label)
  labels <- as_label(state$arms$label[compared])
  if (!any(labels == "undecided")) {
    "every arm is labelled"
  } else if (sum(labels == "good") >= trial$design$n_good) {
    paste("it has", count_of(sum(labels == "good"), "good label"))
  } else if (all(labels != "undecided" | state$arms$room[compared] <= 0)) {
    "every arm is labelled or has reached its cap"
  } else if (is_closed(trial)) {
    "enrolment was closed"
  } else if (state$finished_at < trial$design$max_n) {
    "the control has used all its places"
  } else {
    paste("it reached its limit of", count_of(trial$design$max_n, "assignment"))
  }
}
