read_from_bytes <- function(bytes, ...) {
  path <- withr::local_tempfile(fileext = ".csv")
  writeBin(bytes, path)
  gai_read(path, ...)
}

read_text <- function(text, ..., saved_as = "UTF-8") {
  text <- enc2utf8(paste0(text, "\n", collapse = ""))
  read_from_bytes(iconv(text, "UTF-8", saved_as, toRaw = TRUE)[[1]], ...)
}

# Returns the value of the code.
expect_suspicion <- function(code, kind, pattern = NULL) {
  value <- NULL
  testthat::expect_warning(
    value <- code, gsub(" ", "\\s+", pattern %||% "", fixed = TRUE),
    class = paste0("goodarm_warning_", kind)
  )
  invisible(value)
}

# Each arm's label and number of outcomes, as in "good 30".
verdicts <- function(trial) {
  labels <- gai_labels(trial)
  paste(labels$label, labels$n)
}

# A column as haven reads it from an SPSS file.
spss_column <- function(codes, ...) {
  structure(codes, ..., class = c("haven_labelled_spss", "haven_labelled"))
}
