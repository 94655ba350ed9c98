#' Save and load a trial
#'
#' A trial is saved as one JSON file that a person can read and that every later
#' release will load. Once loaded, in any R session, it goes on exactly as it
#' would have. Both functions need the jsonlite package.
#'
#' Loading runs no code from the file. For that reason the function in a
#' [policy_custom()] is not saved: pass the policy to `gai_load()` if you want
#' to go on assigning.
#'
#' @section What a save replaces:
#' `gai_save()` replaces only an earlier state of the same trial. If someone
#' else has saved since you loaded, it refuses: load the file again and repeat
#' your step. The file is locked meanwhile, so of two people who save at once
#' the second waits, for up to a minute. Folders that are copied between
#' computers, as by Dropbox or OneDrive, do not share locks.
#'
#' If `overwrite = TRUE` would discard anything, the old file is kept beside the
#' new one, with a name such as `trial-replaced-1.json`, and a warning says so.
#'
#' The new file reaches the disk before it takes the old one's place, so a crash
#' or a full disk leaves one or the other, whole. A link is followed, and a
#' read-only file is never replaced. The file keeps its permissions, and its
#' group and owner as far as your login may set them.
#'
#' @section File format:
#' An object with `type`, `format` (now 2), `design`, `arms`, `seed`, `run`,
#' `truth` (the means, for a simulated run), the numbers of rows `imported` and
#' `dropped` by [gai_analyze()], the names of imported `periods`, the places
#' left in the current `block`, any `boundaries` that were searched for, and the
#' tables `history`, `changes` and `log`. Each table has `columns` and `rows`,
#' as in [gai_history()] and [gai_log()].
#'
#' Numbers have full precision. `null` stands for a value that is missing or not
#' set, and `"Inf"` for no limit. A setting that differs by arm is an object
#' with `names` and `values`. A file of format 1 loads too, and its next save
#' makes it format 2, which goodarm 0.1.0 cannot read.
#'
#' `checksum` is an MD5 hash of the values. It shows damage and edits made
#' outside goodarm, but is not a signature. A file can be up to 1 GB.
#'
#' @param trial A [trial][gai_trial].
#' @param path A string: the path of a local file.
#' @param ... Must be empty.
#' @param overwrite `TRUE` to replace a file that is not an earlier state of
#'   this trial.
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
  overwrite <- check_flag(overwrite)
  check_installed("jsonlite", "save a trial")
  kept <- with_lock(path, call, function(write) {
    old <- examine_old_file(trial, path, overwrite, call)
    kept <- if (old$must_keep) unused_name(path)
    history <- append_rows(old$history, history_entry(trial, kept))
    pieces <- document_json(trial_document(trial, history), call)
    write(pieces, keep_as = kept)
    kept
  })
  if (!is.null(kept)) {
    caution("replaced", c(
      "{.file {path}} held something that this trial lacks.",
      i = "The old file is kept as {.file {kept}}."
    ))
  }
  caution_ending(path, "JSON", ".json")
  invisible(trial)
}

#' @rdname gai_save
#' @export
gai_load <- function(path, ..., policy = NULL) {
  check_no_dots(...)
  path <- check_path(path)
  check_installed("jsonlite", "load a trial")
  trial <- read_saved(path, environment())$trial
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
