# The outcomes that gai_drive() has had since it last saved, a line each. Its
# help page describes the format, which every later release must read.

journal_path <- function(path) {
  paste0(path, ".journal")
}

journal_header <- function(trial) {
  c(
    sprintf("goodarm journal 1, seed %.0f", trial$seed),
    "row,arm,outcome,recorded_at"
  )
}

# Starts a journal by the `write` of with_lock(), and returns the function that
# adds a line. Given NULL, once the trial is saved, that deletes the journal.
local_journal <- function(trial, path, write, frame = caller_env()) {
  journal <- journal_path(path)
  write(list(line_bytes(journal_header(trial))))
  Sys.chmod(journal, file.mode(path), use_umask = FALSE)
  connection <- file(journal, "ab")
  is_saved <- FALSE
  withr::defer(envir = frame, {
    close(connection)
    if (is_saved) unlink(journal, expand = FALSE)
  })
  function(row, arm, outcome, recorded_at) {
    if (is.null(row)) {
      return(is_saved <<- TRUE)
    }
    writeLines(
      sprintf("%.0f,%d,%.17g,%.0f", row, arm, outcome, recorded_at), connection
    )
    flush(connection)
  }
}

# Its columns. A last line with no end was cut short as it was written.
read_journal <- function(journal, trial, call) {
  if (!utils::file_test("-f", journal) || file.access(journal, 4) != 0 ||
    file.size(journal) > most_json_bytes) {
    fail("file", "{.file {journal}} can't be read as a journal.", call = call)
  }
  bytes <- read_bytes(journal)
  bytes <- bytes[seq_len(max(0, which(bytes == 0x0a)))]
  bytes[bytes == 0 | bytes > 0x7e] <- charToRaw("?")
  lines <- strsplit(rawToChar(bytes[bytes != 0x0d]), "\n", fixed = TRUE)[[1]]
  opens <- (lines[1:2] == journal_header(trial)) %in% TRUE
  if (!all(opens)) {
    fail_journal(
      journal, which.min(opens),
      "is not that of this trial, in a format that this release knows", call
    )
  }
  lines <- lines[-(1:2)]
  form <- "^([0-9]{1,9}),([0-9]{1,9}),([-+.0-9e]+|NA),([0-9]{1,9})$"
  parts <- c(row = "\\1", arm = "\\2", outcome = "\\3", recorded_at = "\\4")
  cells <- lapply(parts, function(part) sub(form, part, lines, perl = TRUE))
  columns <- lapply(cells, as_number)
  sound <- grepl(form, lines, perl = TRUE) & !duplicated(columns$row) &
    columns$row >= 1 & columns$row <= columns$recorded_at &
    columns$recorded_at <= limits$log_rows &
    (cells$outcome == "NA" | is_outcome(columns$outcome, specify_trial(trial)))
  if (!all(sound)) {
    fail_journal(journal, which.min(sound) + 2, "is damaged", call)
  }
  columns
}

is_outcome <- function(x, spec) {
  is.finite(x) & x >= spec$range[[1]] & x <= spec$range[[2]] &
    spec$outcome$admits(x)
}

fail_journal <- function(journal, line, problem, call) {
  fail("file", c(
    "Line {format_count(line)} of {.file {journal}} {problem}.",
    i = if (line > 2) {
      "Mend it, or delete it and the lines after it, to measure those again."
    } else {
      "Put the right one back, or move it away to go on without its outcomes."
    },
    i = "No file was changed."
  ), call = call)
}

caution_journal <- function(path) {
  if (file.exists(journal_path(follow_links(path)))) {
    caution("journal", c(
      "{.file {path}} may lack outcomes that are in the journal beside it.",
      i = "{.fn gai_drive} is still running, or was killed. With
        {.code max_n = 0} it takes them in, and measures nothing."
    ))
  }
}
