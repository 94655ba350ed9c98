# With the package loaded, lintr can see functions defined in other files.
pkgload::load_all(quiet = TRUE)
files <- list.files(
  c("R", "tests", "inst", "tools", "bench", "vignettes", ".ci"), "[.]R(md)?$",
  recursive = TRUE, full.names = TRUE
)
lints <- unlist(lapply(files, lintr::lint), recursive = FALSE)
invisible(lapply(lints, print))
quit(status = as.integer(length(lints) > 0))
