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

# Mean revenue per visitor on 14 days, in two arms that do not differ.
daily_means <- function() {
  days <- expand.grid(arm = c("c", "a"), day = 1:14, n = 2000)
  days$outcome <- vapply(rbinom(28, 2000, 0.05), function(orders) {
    round(sum(rlnorm(orders, 4.4, 0.6)) / 2000, 3)
  }, 0)
  days
}

# Lots whose own rates average 0.97.
varied_lots <- function(lots = 40) {
  successes <- rbinom(lots, 200, rbeta(lots, 0.97 * 32, 0.03 * 32))
  data.frame(lot = seq_len(lots), arm = "a", successes, n = 200)
}

# Each day's totals to date for two arms that do not differ. The arm has these
# new `visitors`, who convert after `lag` days on average.
late_totals <- function(visitors, lag, rate = 0.3, control = visitors) {
  days <- seq_along(visitors)
  do.call(rbind, Map(function(arm, visitors) {
    visit <- rep(days, rbinom(days, visitors, rate))
    seen <- visit + rgeom(length(visit), 1 / (1 + lag))
    successes <- cumsum(tabulate(seen, length(days)))
    data.frame(day = days, arm, successes, n = cumsum(visitors))
  }, c("c", "a"), list(control, visitors), USE.NAMES = FALSE))
}
