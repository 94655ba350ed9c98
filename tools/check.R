# Installs what the tests need, and runs them on this checkout. An argument
# selects test files by a regular expression.
source("tools/setup.R")
install_missing(c("Imports", "Suggests"), programs = "pandoc")
use_checkout()

Sys.setenv(NOT_CRAN = "true")
filter <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter) > 0) filter[[1]],
  package = "goodarm", load_package = "installed", reporter = "summary",
  stop_on_failure = FALSE
))

# A warning counts: it may be a deprecation, or a snapshot that was not stored.
failed <- sum(results$failed, results$error, results$warning)
cat(sum(results$passed), " passed, ", failed, " failed\n", sep = "")
quit(status = as.integer(failed > 0))
