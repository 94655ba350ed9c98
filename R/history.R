#' The history of a saved trial
#'
#' Each [gai_save()] adds a row to the history in the file: when it was saved,
#' by whom, and how far the trial had come. The history belongs to the file. A
#' trial in memory holds no clock time, so scripts stay reproducible, and saving
#' under a new name starts a new history.
#'
#' The file's checksum covers the history. The time and the login are as the
#' saving computer gave them, so this is a working record, not a signed audit
#' trail.
#'
#' @param path A string: the path of a file from [gai_save()].
#' @return A data frame with a row per save, oldest first:
#'   * `saved_at`: the time, in UTC.
#'   * `login`: the login that R ran under.
#'   * `assignments`, `records`: the numbers of assignments, and of outcomes
#'     recorded, counting those recorded as lost.
#'   * `version`: the version of goodarm.
#'   * `replaced`: the name under which the old file was kept, if
#'     `overwrite = TRUE` discarded something, and otherwise `NA`.
#'
#'   Saves made by goodarm 0.1.0 have no rows, nor has the file in a report.
#' @family trials
#' @examplesIf rlang::is_installed("jsonlite")
#' trial <- gai_trial(gai_design(0.5), arms = c("low", "high"), seed = 1)
#' path <- tempfile(fileext = ".json")
#' trial <- gai_save(gai_assign(trial, n = 4), path)
#' trial <- gai_save(gai_record(trial, id = 1:2, outcome = c(1, 0)), path)
#' gai_history(path)
#' unlink(path)
#' @export
gai_history <- function(path) {
  path <- check_path(path)
  check_installed("jsonlite", "read a trial's history")
  history <- read_saved(path, environment())$history
  history$saved_at <- as.POSIXct(history$saved_at, "UTC", format = time_format)
  list2DF(history)
}

time_format <- "%Y-%m-%dT%H:%M:%SZ"

new_history <- function(saved_at = character(), login = character(),
                        assignments = double(), records = double(),
                        version = character(), replaced = character()) {
  list(
    saved_at = saved_at, login = login, assignments = assignments,
    records = records, version = version, replaced = replaced
  )
}

# `kept` is the path of the old file's copy, or NULL.
history_entry <- function(trial, kept) {
  sizes <- row_sizes(trial)
  new_history(
    saved_at = format(Sys.time(), time_format, tz = "UTC"),
    login = as_utf8(Sys.info()[["effective_user"]]),
    assignments = sum(sizes), records = sum(sizes[!is_pending(trial)]),
    version = unname(getNamespaceVersion("goodarm")),
    replaced = if (is.null(kept)) NA_character_ else as_utf8(basename(kept))
  )
}
