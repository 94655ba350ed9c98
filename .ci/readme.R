# Runs the README's examples with only the package's Imports in reach, after
# installing it from the tarball and from the git URL given as arguments.
source("tools/setup.R")
origin <- commandArgs(trailingOnly = TRUE)

lines <- readLines("README.md")
fences <- which(startsWith(lines, "```"))
code <- unlist(lapply(which(lines == "```r"), function(opening) {
  lines[(opening + 1):(fences[match(opening, fences) + 1] - 1)]
}))
stopifnot(any(grepl("gai_simulate", code)))

imports <- names(declared("Imports"))
indirect <- tools::package_dependencies(
  imports, utils::installed.packages(),
  recursive = TRUE
)
needed <- find.package(unique(c(imports, unlist(indirect))))
needed <- needed[normalizePath(dirname(needed)) != normalizePath(.Library)]

run_example <- function(install) {
  library <- tempfile()
  dir.create(library)
  install(library)
  file.symlink(needed, library)
  script <- c(
    sprintf(".libPaths(%s, include.site = FALSE)", deparse(library)),
    "stopifnot(!requireNamespace('jsonlite', quietly = TRUE))", code
  )
  withr::with_dir(tempdir(), {
    writeLines(script, "example.R")
    stopifnot(system2("Rscript", "example.R") == 0)
  })
}

run_example(function(library) {
  utils::install.packages(origin[[1]], library, repos = NULL, quiet = TRUE)
})
run_example(function(library) {
  remotes::install_git(
    origin[[2]],
    lib = library, dependencies = FALSE, upgrade = "never", force = TRUE,
    quiet = TRUE
  )
})
