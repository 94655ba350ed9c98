# Whether saving a trial over a file would lose anything.

# The `history` of the file at `path`, and whether a save `must_keep` a copy.
examine_old_file <- function(trial, path, overwrite, call) {
  if (!isTRUE(file.size(path) > 0)) {
    return(list(history = new_history(), must_keep = FALSE))
  }
  hint <- "Save under another name, or set {.code overwrite = TRUE}."
  old <- tryCatch(read_saved(path, call = NULL), goodarm_error = function(why) {
    if (!overwrite) {
      fail(
        "conflict", c("Won't replace {.file {path}}.", i = hint),
        call = call, parent = why
      )
    }
  })
  if (is.null(old)) {
    return(list(history = new_history(), must_keep = TRUE))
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
  assignments <- function(x) {
    id <- log_column(x, "id")
    list(log_column(x, "arm"), if (text_ids) as.character(id) else id)
  }
  records <- function(x) {
    list(first_outcomes(x), log_column(x, "recorded_at"), log_column(x, "n"))
  }
  fixed <- c("design", "arms", "seed", "run", "boundaries")
  header <- function(x) value_hash(trial_header(x)[fixed])
  periods <- function(x) list(log_column(x, "period"))
  in_period <- which(!is.na(log_column(saved, "period")))
  if (header(trial) != header(saved)) {
    "a different trial"
  } else if (!agree(assignments)) {
    "assignments that this trial lacks"
  } else if (!agree(records, which(!is_pending(saved)))) {
    "records of outcomes that this trial lacks"
  } else if (!agree(periods, in_period)) {
    "periods that this trial lacks"
  } else if (!agree(function(x) x$changes)) {
    "amendments or pauses that this trial lacks"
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

# The outcomes before any amendment.
first_outcomes <- function(trial) {
  amended <- rev(which(trial$changes$action == "amend"))
  outcomes <- log_column(trial, "outcome")
  replace(outcomes, trial$changes$row[amended], trial$changes$old[amended])
}

# "trial.json" gives "trial-replaced-1.json", or the first number that is free.
unused_name <- function(path) {
  stem <- tools::file_path_sans_ext(path)
  extension <- substring(path, nchar(stem) + 1)
  number <- 0L
  repeat {
    number <- number + 1L
    name <- paste0(stem, "-replaced-", number, extension)
    if (!file.exists(name) && !is_link(name)) {
      return(name)
    }
  }
}
