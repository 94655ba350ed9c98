# Installs what the tests need, and runs the quick ones on this checkout.
#   Rscript tools/check.R [--long] [pattern]
# --long adds the long tests. A regular expression selects test files.
arguments <- commandArgs(trailingOnly = TRUE)
filter <- setdiff(arguments, "--long")
if (length(filter) > 1 || any(startsWith(filter, "-"))) {
  stop("Usage: Rscript tools/check.R [--long] [pattern]")
}

source("tools/setup.R")
is_long <- "--long" %in% arguments
# curl needs a system library, and serves only the browser tests.
install_missing(
  c("Imports", "Suggests"),
  programs = "pandoc", except = if (!is_long) "curl"
)
use_checkout()

Sys.setenv(
  NOT_CRAN = "true", TESTTHAT_PARALLEL = Sys.getenv("TESTTHAT_PARALLEL", "true")
)
if (is_long) {
  Sys.setenv(GOODARM_LONG_TESTS = "true")
}
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter) > 0) filter[[1]],
  package = "goodarm", load_package = "installed", reporter = "check",
  stop_on_failure = FALSE
))

# A warning counts: it may be a deprecation, or a snapshot that was not stored.
failed <- sum(results$failed, results$error, results$warning)
cat(sum(results$passed), " passed, ", failed, " failed\n", sep = "")
quit(status = as.integer(failed > 0))
