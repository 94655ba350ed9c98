# Times this checkout beside plain loops and the first release, in one run.
# vignettes/performance.Rmd holds the figures. It takes about five minutes; name
# some parts to run only those: Rscript bench/run.R options plans
parts <- c(
  "paper", "options", "scaling", "gittins", "one-good-arm", "trials", "plans",
  "interrupts"
)
asked <- commandArgs(trailingOnly = TRUE)
stopifnot("That is not a part of the benchmark." = all(asked %in% parts))

source("tools/setup.R")
source("bench/timing.R")
install_missing(c("Imports", "Suggests"))
use_checkout()
library(goodarm)

for (part in if (length(asked) > 0) asked else parts) {
  source(file.path("bench", paste0(part, ".R")))
}
