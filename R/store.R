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
#' An object with `type`, `format` (now 4), `design`, `arms`, `seed`, `run`,
#' `truth` (the means, for a simulated run), the numbers of rows `imported` and
#' `dropped` by [gai_analyze()], the names of imported `periods`, the places
#' left in the current `block` (of each stratum), any `boundaries` that were
#' searched for, the `levels` of the strata, `caps_control` (whether the control
#' is held to its planned size), and the tables `history`, `changes` and `log`.
#' Each table has `columns` and `rows`, as in [gai_history()] and [gai_log()].
#' The changes keep `blind` in `old`, as 1 or 0.
#' The log keeps each column of [gai_assign()]'s `data` as `data:` and its name,
#' and with strata, each row's `stratum` and whether it `fills` its block.
#'
#' Numbers have full precision. `null` stands for a value that is missing or not
#' set, and `"Inf"` for no limit. A setting that differs by arm is an object
#' with `names` and `values`. A file of format 1 to 3 loads too, and its next
#' save makes it format 4, which earlier releases cannot read.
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
    sizes <- row_sizes(trial)
    history <- append_rows(old$history, new_history(
      saved_at = format(Sys.time(), time_format, tz = "UTC"),
      login = as_utf8(Sys.info()[["effective_user"]]),
      assignments = sum(sizes), records = sum(sizes[!is_pending(trial)]),
      version = loaded_version(),
      replaced = if (is.null(kept)) NA_character_ else as_utf8(basename(kept))
    ))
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
  caution_journal(path)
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

# The `trial` in a file, and the `history` of its saves. Nothing in the file is
# trusted.
read_saved <- function(path, call) {
  damaged <- function(cause, parent = NULL) {
    fail("file", c(
      "Can't load {.file {path}}: {cause}.",
      i = "If it was a saved trial, go back to a backup."
    ), call = call, parent = parent)
  }
  or_damaged <- function(code, cause) {
    result <- tryCatch(code, error = identity, warning = identity)
    if (inherits(result, "condition")) damaged(cause, result) else result
  }
  if (!utils::file_test("-f", path) || file.access(path, mode = 4) != 0) {
    fail("file", "{.file {path}} is not a file that can be read.", call = call)
  }
  if (file.size(path) > most_json_bytes) {
    fail("limit", "{.file {path}} is over the limit of 1 GB.", call = call)
  }
  json <- if (opens_as_trial(path)) {
    bytes <- or_damaged(read_bytes(path), "reading it failed")
    or_damaged(parse_trial_json(bytes), "it is not whole, valid JSON")
  }
  if (!identical(json$header[["type"]], document_type)) {
    damaged("it is not a goodarm trial")
  }
  check_format(json$header[["format"]], "file", path, call)
  document <- or_damaged(json_document(json), "it is damaged")
  checksum <- or_damaged(document_checksum(document), "it is damaged")
  if (!identical(checksum, json$header[["checksum"]])) {
    damaged("it is damaged or was edited, as its checksum does not match")
  }
  or_damaged(cause = "it is damaged", {
    document <- migrate_document(document)
    list(trial = document_trial(document, NULL), history = document$history)
  })
}

# A look at the first key, in any Unicode encoding, saves reading other files.
# It need not be `type`: some tools sort the keys.
opens_as_trial <- function(path) {
  size <- min(file.size(path), 4096)
  start <- if (size > 0) readBin(normalizePath(path), "raw", size) else raw()
  keys <- c(
    paste0("type\"\\s*:\\s*\"", document_type), "format", "checksum", "design",
    plain_fields, document_tables
  )
  pattern <- sprintf("^\\s*[{]\\s*\"(%s)\"", paste(keys, collapse = "|"))
  grepl(pattern, rawToChar(start[start > 0 & start < 128]))
}

# The `history` of the file at `path`, and whether a save `must_keep` a copy.
examine_old_file <- function(trial, path, overwrite, call) {
  hint <- "Save under another name, or set {.code overwrite = TRUE}."
  present <- isTRUE(file.size(path) > 0)
  old <- if (present) tryCatch(read_saved(path, NULL), goodarm_error = identity)
  if (!present || inherits(old, "error")) {
    if (present && !overwrite) {
      message <- c("Won't replace {.file {path}}.", i = hint)
      fail("conflict", message, call = call, parent = old)
    }
    return(list(history = new_history(), must_keep = present))
  }
  lacking <- what_is_lacking(trial, old$trial)
  if (!is.null(lacking) && !overwrite) {
    fail("conflict", c(
      "Won't replace {.file {path}}: it holds {lacking}.",
      i = "Use {.fn gai_load} to go on from the file.", i = hint
    ), call = call)
  }
  events <- count_rows(old$trial) + length(old$trial$changes$time)
  list(history = old$history, must_keep = !is.null(lacking) && events > 0)
}

# NULL if `saved` is an earlier state of `trial`, or the same one.
what_is_lacking <- function(trial, saved) {
  shared <- count_shared_pages(trial, saved)
  trial <- drop_pages(trial, shared)
  saved <- drop_pages(saved, shared)
  agree <- function(part, rows = seq_along(theirs[[1]])) {
    theirs <- part(saved)
    length(rows) == 0 ||
      identical(lapply(part(trial), `[`, rows), lapply(theirs, `[`, rows))
  }
  text_ids <- is.character(trial$pages[[1]]$id) ||
    is.character(saved$pages[[1]]$id)
  corrected <- trial$changes$row[trial$changes$action == "covariate"]
  assignments <- function(x) {
    id <- log_column(x, "id")
    c(
      list(log_column(x, "arm"), if (text_ids) as.character(id) else id),
      lapply(logged_data(x), function(x) replace(as_text(x), corrected, NA))
    )
  }
  records <- function(x) {
    amended <- rev(which(x$changes$action == "amend"))
    first_outcomes <- log_column(x, "outcome")
    first_outcomes[x$changes$row[amended]] <- x$changes$old[amended]
    list(first_outcomes, log_column(x, "recorded_at"), log_column(x, "n"))
  }
  fixed <- c("design", "arms", "seed", "run", "boundaries")
  header <- function(x) {
    x$arms <- setdiff(x$arms, names(trial_joins(x$arms, x$changes)))
    x["boundaries"] <- list(x$boundaries[seq_along(saved$boundaries)])
    value_hash(trial_header(x)[fixed])
  }
  periods <- function(x) list(log_column(x, "period"))
  in_period <- which(!is.na(log_column(saved, "period")))
  if (header(trial) != header(saved)) {
    "a different trial"
  } else if (!agree(function(x) list(x$arms))) {
    "arms that this trial lacks"
  } else if (!agree(assignments)) {
    "assignments that this trial lacks"
  } else if (!agree(records, which(!is_pending(saved)))) {
    "records of outcomes that this trial lacks"
  } else if (!agree(periods, in_period)) {
    "periods that this trial lacks"
  } else if (!agree(function(x) x$changes)) {
    "amendments, pauses or other changes that this trial lacks"
  }
}

# The full pages at the start that need no closer look, being alike and free of
# amendments.
count_shared_pages <- function(trial, saved) {
  amended <- c(trial$changes$row, saved$changes$row)
  pages <- seq_len(min(
    length(trial$pages) - 1, length(saved$pages) - 1,
    (amended - 1) %/% page_rows,
    na.rm = TRUE
  ))
  alike <- unlist(Map(identical, trial$pages[pages], saved$pages[pages]))
  which.min(c(alike, FALSE)) - 1L
}

drop_pages <- function(trial, count) {
  trial$pages <- trial$pages[seq(count + 1, length(trial$pages))]
  trial$changes$row <- trial$changes$row - count * page_rows
  trial
}

# "trial.json" gives "trial-replaced-1.json", or the first number that is free.
unused_name <- function(path) {
  stem <- tools::file_path_sans_ext(path)
  for (number in seq_len(.Machine$integer.max)) {
    name <- paste0(stem, "-replaced-", number, substring(path, nchar(stem) + 1))
    if (!file.exists(name) && !is_link(name)) {
      return(name)
    }
  }
}
