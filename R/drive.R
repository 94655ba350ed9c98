#' Run a trial by calling a function
#'
#' `gai_drive()` asks the design for the next arm, calls `measure()` for its
#' outcome, and goes on until the trial is finished. It is for a screen in which
#' each outcome costs time or money, such as a prompt put to a language model.
#' The trial is the one that [gai_assign()] and [gai_record()] would give, and
#' `measure()` is called once for each assignment, pending ones first.
#'
#' An arm at the threshold may never be labelled. So give a `max_n`, unless the
#' design has a cap or a `target`. A design with `strata` or `covariates` needs
#' each participant's data, and is refused.
#'
#' @section Saving and resuming:
#' With `path`, each outcome is written down as soon as it is returned. After an
#' error, an interrupt or a killed process, repeat the call: it goes on from the
#' file, with the file's seed, and repeats only the calls that were under way.
#' A file with another design or other arms is refused. It needs the jsonlite
#' package.
#'
#' The file is that of [gai_save()], and is brought up to date when the call
#' ends. Until then the outcomes go to a journal, whose name is `path` followed
#' by `.journal`. If a killed process leaves one, keep the two files together.
#' To take it into the trial without measuring more, use `max_n = 0`. A power
#' cut can lose the last seconds of the journal.
#'
#' The journal is text. Its first line is `goodarm journal 1, seed` and the
#' seed. Its second names the columns `row`, `arm` (by position), `outcome` and
#' `recorded_at`, as in [gai_log()]. Then each outcome has a line.
#'
#' With no `path`, a call that is cut short leaves the trial in a temporary
#' file, and says where. Errors also hold it, as their `trial`.
#'
#' @section Batches and parallel calls:
#' If the design has a `batch`, that many assignments are made at once, and all
#' are measured. With a plan from [future::plan()] their calls run on its
#' workers, where goodarm must be installed. If one fails, those under way are
#' awaited and kept.
#'
#' @param trial A [trial][gai_trial].
#' @param measure A function that takes an arm's name, and returns one new
#'   outcome for it: a number, `TRUE` or `FALSE`. It may use R's random numbers.
#' @param ... Must be empty.
#' @param path Optionally, a string: the file to save to and resume from.
#' @param max_n A whole number, or `Inf`: stop once the trial has this many
#'   assignments in all. Unlike the design's `max_n` it does not finish the
#'   trial, so a later call can go further.
#' @param missing A string: what it means if `measure()` returns `NA`. `"error"`
#'   refuses it. `"worst_case"` or `"drop"`, whichever the design's `lost` is,
#'   records the outcome as lost.
#' @inheritParams suspicions
#' @return The new trial. Its progress shows in an interactive session, or with
#'   `options(goodarm.progress = TRUE)`.
#' @family trials
#' @examples
#' rates <- c(terse = 0.6, polite = 0.75, stepwise = 0.95)
#' passes <- function(arm) runif(1) < rates[[arm]]
#' design <- gai_design(
#'   threshold = 0.8, rule = rule_portfolio(), policy = policy_gittins(),
#'   n_good = 1
#' )
#' set.seed(1)
#' gai_drive(gai_trial(design, names(rates)), passes, max_n = 1000)
#' @export
gai_drive <- function(trial, measure, ..., path = NULL, max_n = Inf,
                      missing = c("error", "worst_case", "drop"),
                      accept = NULL) {
  call <- environment()
  check_no_dots(...)
  trial <- check_trial(trial)
  check_drivable(trial, call)
  measure <- check_function(measure)
  max_n <- check_count(max_n, min = 0, infinite = TRUE)
  missing <- check_choice(missing, c("error", "worst_case", "drop"))
  may_lose <- check_missing(missing, trial$design) != "error"
  accept <- check_accept(accept)
  drive <- function(trial, note = function(...) NULL) {
    run <- new_run(trial, note)
    on.exit(end_run(run, trial, path))
    withCallingHandlers(
      {
        run_until(run, max_n, measurer(run, measure, may_lose, call), call)
        review_run(run$trial, trial, accept, call)
      },
      goodarm_error = function(error) {
        error$trial <- settle_run(run)
        stop(error)
      }
    )
    run$returns <- TRUE
    run$trial
  }
  if (is.null(path)) {
    return(drive(trial))
  }
  path <- check_destination(path)
  # `measure` may change the working directory.
  path <- file.path(normalizePath(dirname(path)), basename(path))
  check_installed("jsonlite", "save a trial")
  with_lock(journal_path(path), call, function(write) {
    trial <- resume_trial(trial, path, call)
    drive(trial, local_journal(trial, path, write))
  })
}

check_drivable <- function(trial, call) {
  check_individual(trial, call)
  if (length(data_columns(trial$design)) > 0) {
    fail("argument", c(
      "A design with {.arg strata} or {.arg covariates} can't be driven.",
      i = "Give each participant's data to {.fn gai_assign} instead."
    ), call = call)
  }
}

review_run <- function(trial, before, accept, call) {
  recorded <- setdiff(which(!is_pending(trial)), which(!is_pending(before)))
  specify_trial(trial)$rule$review(trial, accept, call, before)
  review_skew(trial, recorded, accept)
}

# Keeping it -------------------------------------------------------------------

# Unless the call `returns` the trial, the user must be told where it is.
end_run <- function(run, start, path) {
  trial <- settle_run(run)
  if (!is.null(path)) {
    gai_save(trial, path)
    run$note(NULL)
  }
  if (isTRUE(run$returns) || identical(trial$pages, start$pages)) {
    return()
  }
  message <- "The trial so far is in {.file {path}}. Repeat the call to go on."
  if (is.null(path)) {
    path <- normalizePath(tempfile("trial-", fileext = ".rds"), "/", FALSE)
    saveRDS(trial, path)
    message <- "To go on, give {.fn gai_drive} the trial so far:
      {.code readRDS({encodeString(path, quote = '\"')})}."
  }
  cli::cli_inform(
    message,
    path = path, class = c("goodarm_message_kept", "goodarm_message")
  )
}

# The later of `trial` and the one at `path`, which is then up to date.
resume_trial <- function(trial, path, call) {
  journal <- journal_path(path)
  if (!isTRUE(file.size(path) > 0)) {
    if (file.exists(journal)) {
      fail("file", c(
        "{.file {journal}} is the journal of a trial whose file is gone.",
        i = "Put {.file {path}} back or, to start afresh, delete the journal."
      ), call = call)
    }
    return(gai_save(trial, path))
  }
  saved <- read_saved(path, call)$trial
  first_arms <- function(x) {
    setdiff(x$arms, names(trial_joins(x$arms, x$changes)))
  }
  differ <- c(
    differing_settings(trial$design, saved$design),
    if (!identical(first_arms(trial), first_arms(saved))) "arms"
  )
  if (length(differ) > 0) {
    fail_other_trial(path, "It differs in {.arg {differ}}.", call)
  }
  # A file holds none of the design's functions.
  saved$design <- trial$design
  if (file.exists(journal)) {
    saved <- gai_save(take_journal(saved, journal, call), path)
  }
  # The same call draws another seed each time.
  if (count_rows(trial) == 0) {
    trial$seed <- saved$seed
  }
  if (is.null(what_is_lacking(saved, trial))) {
    cli::cli_inform(
      "Resuming {.file {path}}, with
      {count_of(sum(!is_pending(saved)), 'outcome')}.",
      class = c("goodarm_message_resume", "goodarm_message")
    )
    return(saved)
  }
  lacking <- what_is_lacking(trial, saved)
  if (!is.null(lacking)) {
    fail_other_trial(path, "It holds {lacking}.", call)
  }
  gai_save(trial, path)
}

fail_other_trial <- function(path, why, call, env = caller_env()) {
  fail("conflict", c(
    "{.file {path}} is not a state of this trial, so it can't be resumed.",
    x = why,
    i = "Give another {.arg path}, or go on from {.code gai_load(path)}."
  ), call = call, env = env)
}

# The design makes the same assignments again, and the journal has their
# outcomes. Those of a batch that was cut short stay pending.
take_journal <- function(trial, journal, call) {
  lines <- read_journal(journal, trial, call)
  run <- new_run(trial)
  line_of <- match(seq_len(max(0, lines$recorded_at)), lines$row)
  run_until(run, length(line_of), call = call, function(rows, arms, assigned) {
    line <- line_of[rows]
    for (i in which(!is.na(line))) {
      keep_outcome(run, rows[[i]], arms[[i]], lines$outcome[line[i]], assigned)
    }
    if (!anyNA(line)) lines$outcome[line]
  })
  log <- take_rows(whole_log(run$trial), lines$row)
  agrees <- !is.na(log$recorded_at) & log$arm == lines$arm &
    same_cells(log$outcome, lines$outcome)
  if (!all(agrees)) {
    fail_journal(
      journal, which.min(agrees) + 2, "does not follow from the trial", call
    )
  }
  run$trial
}
