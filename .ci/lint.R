# With these loaded, lintr can see functions defined in other files.
pkgload::load_all(quiet = TRUE)
source("tools/setup.R")
source("bench/timing.R")
files <- list.files(
  c("R", "tests", "inst", "tools", "bench", "vignettes", ".ci"), "[.]R(md)?$",
  recursive = TRUE, full.names = TRUE
)
lints <- unlist(lapply(files, lintr::lint), recursive = FALSE)
invisible(lapply(lints, print))

# R lets a later file's definition replace an earlier one's without a word.
code <- unlist(lapply(list.files("R", full.names = TRUE), parse))
assignments <- Filter(function(x) is.call(x) && x[[1]] == "<-", code)
defined <- vapply(assignments, function(x) deparse(x[[2]]), "")
twice <- unique(defined[duplicated(defined)])
writeLines(sprintf("%s is defined twice.", twice))
quit(status = as.integer(length(lints) + length(twice) > 0))
