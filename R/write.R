# Writing a file so that a reader, or a crash, never meets half of it.

# Follows a link, so that the rename replaces the file and not the link.
check_destination <- function(path, call = caller_env()) {
  path <- path.expand(check_string(path, "path", call))
  if (dir.exists(path) || !dir.exists(dirname(path))) {
    fail("file", c(
      "Can't write {.file {path}}.",
      i = "{.arg path} must name a file in a folder that exists."
    ), call = call)
  }
  if (file.exists(path)) normalizePath(path) else path
}

write_atomically <- function(lines, path, call) {
  lines <- enc2utf8(lines)
  draft <- tempfile(".goodarm-", dirname(path))
  on.exit(unlink(draft))
  problem <- rlang::catch_cnd(classes = c("error", "warning"), {
    write_bytes(lines, draft)
    stopifnot(
      "The disk is full." = file.size(draft) == sum(nchar(lines, "bytes") + 1)
    )
    if (file.exists(path)) {
      Sys.chmod(draft, file.mode(path), use_umask = FALSE)
    }
    stopifnot("The file is in use." = file.rename(draft, path))
  })
  if (!is.null(problem)) {
    fail(
      "file", "Can't write {.file {path}}. Any file there is unchanged.",
      call = call, parent = problem
    )
  }
}

write_bytes <- function(lines, path) {
  output <- file(path, "wb")
  on.exit(close(output))
  writeLines(lines, output, useBytes = TRUE)
}
