#' Save and load a trial
#'
#' A trial is saved as one JSON file that a person can read and that every later
#' release will load. Once loaded, in any R session, it goes on exactly as it
#' would have. Both functions need the jsonlite package.
#'
#' The file is written beside its destination and then renamed, so stopping R
#' partway leaves the old file or the new one, whole. `gai_save()` replaces only
#' an earlier state of the same trial; this catches a stale copy, but is no lock
#' against two people who save in the same instant.
#'
#' Loading runs no code from the file. For that reason the function in a
#' [policy_custom()] is not saved: pass the policy to `gai_load()` if you want
#' to go on assigning.
#'
#' @section File format:
#' An object with `type`, `format` (now 1), `design`, `arms`, `seed`, `run`,
#' `truth` (the means, for a simulated run), the numbers of rows `imported` and
#' `dropped` by [gai_analyze()], and the tables `changes` and `log`. Each table
#' has `columns` and `rows`, as in [gai_log()]. `null` stands for a missing
#' value or no limit, and numbers have full precision.
#'
#' `checksum` is the MD5 hash of the values. It shows damage and edits made
#' outside goodarm, but is not a signature. Files of up to 1 GB are loaded.
#'
#' @param trial A [trial][gai_trial].
#' @param path A string: the path of a local file.
#' @param ... Must be empty.
#' @param overwrite `TRUE` to replace the file whatever it holds.
#' @param policy For a trial with a custom policy, that [policy_custom()].
#' @return `gai_save()` returns the trial, invisibly. `gai_load()` returns the
#'   saved trial.
#' @family trials
#' @examplesIf rlang::is_installed("jsonlite")
#' trial <- gai_trial(gai_design(0.5), arms = c("low", "high"), seed = 1)
#' path <- tempfile(fileext = ".json")
#' gai_save(gai_assign(trial, n = 2), path)
#' gai_load(path)
#' unlink(path)
#' @export
gai_save <- function(trial, path, ..., overwrite = FALSE) {
  call <- environment()
  check_no_dots(...)
  trial <- refresh(check_trial(trial))
  path <- check_destination(path)
  check_installed("jsonlite", "save a trial")
  lines <- trial_json(trial)
  if (!check_flag(overwrite) && isTRUE(file.size(path) > 0)) {
    check_supersedes(trial, path, call)
  }
  write_atomically(lines, path, call)
  invisible(trial)
}

#' @rdname gai_save
#' @export
gai_load <- function(path, ..., policy = NULL) {
  check_no_dots(...)
  path <- check_string(path)
  check_installed("jsonlite", "load a trial")
  trial <- load_trial(path, environment())
  if (!is.null(policy)) {
    policy <- check_policy(policy)
    if (!has_callback(policy) || policy$name != trial$design$policy$name) {
      fail("argument", c(
        "{.arg policy} only gives a custom policy its function back.",
        i = "This trial has the {trial$design$policy$title} policy."
      ))
    }
    trial$design$policy <- policy
  }
  trial
}

check_supersedes <- function(trial, path, call) {
  hint <- "Save under another name, or set {.code overwrite = TRUE}."
  saved <- withCallingHandlers(
    load_trial(path, call = NULL),
    goodarm_error = function(error) {
      fail(
        "conflict", c("Won't replace {.file {path}}.", i = hint),
        call = call, parent = error
      )
    }
  )
  lacking <- what_is_lacking(trial, saved)
  if (!is.null(lacking)) {
    fail("conflict", c(
      "Won't replace {.file {path}}: it holds {lacking}.",
      i = "Use {.fn gai_load} to go on from the file.", i = hint
    ), call = call)
  }
}

# NULL if `saved` is an earlier state of `trial`, or the same one.
what_is_lacking <- function(trial, saved) {
  starts_with <- function(own, theirs, rows = seq_along(theirs[[1]])) {
    identical(lapply(own, `[`, rows), lapply(theirs, `[`, rows))
  }
  assignments <- function(x) {
    list(as.character(log_column(x, "id")), log_column(x, "arm"))
  }
  records <- function(x) {
    list(first_outcomes(x), log_column(x, "recorded_at"), row_sizes(x))
  }
  header <- function(x) trial_document(x)[c("design", "arms", "seed", "run")]
  recorded <- which(!is_pending(saved))
  if (!identical(header(trial), header(saved))) {
    "a different trial"
  } else if (!starts_with(assignments(trial), assignments(saved))) {
    "assignments that this trial lacks"
  } else if (!starts_with(records(trial), records(saved), recorded)) {
    "records of outcomes that this trial lacks"
  } else if (!starts_with(trial$changes, saved$changes)) {
    "amendments or pauses that this trial lacks"
  }
}

# The outcomes before any amendment.
first_outcomes <- function(trial) {
  amended <- rev(which(trial$changes$action == "amend"))
  outcomes <- log_column(trial, "outcome")
  replace(outcomes, trial$changes$row[amended], trial$changes$old[amended])
}
