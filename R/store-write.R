# Writing a file so that neither a reader, a crash nor another writer meets half
# of it. src/r-store.h has the system's side.

most_lock_seconds <- 60

# Follows links, so that the rename replaces the file and not a link to it.
check_destination <- function(path, call = caller_env()) {
  path <- follow_links(check_path(path, "path", call))
  problem <- if (is_link(path)) {
    "Its links go round in a circle."
  } else if (dir.exists(path) || !dir.exists(dirname(path))) {
    "{.arg path} must name a file in a folder that exists."
  } else if (file.exists(path) && is_read_only(path)) {
    "It is read-only. Change its permissions, or use another name."
  }
  if (!is.null(problem)) {
    fail("file", c("Can't write {.file {path}}.", i = problem), call = call)
  }
  if (file.exists(path)) normalizePath(path) else path
}

caution_ending <- function(path, format, ending) {
  other <- "[.](docx?|pdf|xlsx?|csv|rds)$"
  if (grepl(other, path, ignore.case = TRUE, useBytes = TRUE)) {
    caution("file", c(
      "{.file {path}} was written as {format}, whatever its name suggests.",
      i = "End the name in {.file {ending}}, for other programs to open it."
    ))
  }
}

is_link <- function(path) {
  !Sys.readlink(path) %in% c("", NA)
}

# Unlike normalizePath(), this reaches a file that does not exist yet.
follow_links <- function(path, most = 40) {
  if (most == 0 || !is_link(path)) {
    return(path)
  }
  target <- Sys.readlink(path)
  if (!startsWith(target, "/")) {
    target <- paste0(dirname(path), "/", target)
  }
  follow_links(target, most - 1)
}

# The mode counts as well, because root has access to everything.
is_read_only <- function(path) {
  file.access(path, mode = 2) != 0 || (file.mode(path) & "222") == 0
}

write_atomically <- function(lines, path, call) {
  with_lock(path, call, function(write) write(list(line_bytes(lines))))
}

line_bytes <- function(lines) {
  charToRaw(paste0(as_utf8(lines), "\n", collapse = ""))
}

# Calls `action(write)` while no other process may write `path`. There,
# `write(pieces, keep_as)` replaces the file by a list of raw vectors, and keeps
# the old one under the name `keep_as` unless that is NULL.
with_lock <- function(path, call, action) {
  lock <- hidden_beside(path, "lock")
  handle <- FALSE
  on.exit(if (is.double(handle)) .Call(C_unlock_file, lock, handle))
  give_up <- Sys.time() + most_lock_seconds
  repeat {
    or_unwritten(handle <- .Call(C_lock_file, lock), path, call)
    if (!isFALSE(handle)) break
    if (Sys.time() >= give_up) {
      fail("file", c(
        "Can't write {.file {path}}: another R session is still writing it.",
        i = "Try again when that session has finished."
      ), call = call)
    }
    Sys.sleep(0.02)
  }
  # With one name for the draft, each save clears up after any that was killed.
  draft <- hidden_beside(path, "draft")
  if (is.na(handle)) {
    draft <- tempfile(basename(draft), dirname(draft))
    caution("unlocked", c(
      "The folder of {.file {path}} does not support locks.",
      i = "Make sure that nobody else writes the file at the same time."
    ))
  }
  action(function(pieces, keep_as = NULL) {
    or_unwritten(replace_file(path, draft, pieces, keep_as), path, call)
  })
}

# A name near the system's limit leaves no room for more, so it is hashed.
hidden_beside <- function(path, suffix) {
  name <- basename(path)
  if (nchar(name, "bytes") > 200) {
    name <- cli::hash_raw_md5(charToRaw(name))
  }
  paste0(dirname(path), "/.", name, ".goodarm-", suffix)
}

replace_file <- function(path, draft, pieces, keep_as) {
  remove <- function(path) unlink(path, expand = FALSE)
  leftovers <- draft
  on.exit(remove(leftovers))
  remove(draft)
  # An interrupt after the rename must not take the old file's copy with it.
  suspendInterrupts({
    if (!is.null(keep_as)) {
      # A second name costs no space, but not every file system has them.
      if (!link_file(path, keep_as)) {
        .Call(C_replace_file, keep_as, draft, path, list(read_bytes(path)))
      }
      leftovers <- c(draft, keep_as)
    }
    .Call(C_replace_file, path, draft, path, pieces)
    leftovers <- character()
  })
}

link_file <- function(from, to) {
  suppressWarnings(file.link(from, to))
}

or_unwritten <- function(code, path, call) {
  tryCatch(code, error = function(error) {
    fail("file", c(
      "Can't write {.file {path}}. Any file there is unchanged.",
      x = "{conditionMessage(error)}"
    ), call = call)
  })
}
