# Shared by the scripts that set a machine up. Run them from the package's root.

# The packages in some fields of DESCRIPTION, as a vector of least versions.
declared <- function(fields) {
  entries <- read.dcf("DESCRIPTION", fields)
  entries <- trimws(unlist(strsplit(entries[!is.na(entries)], ",")))
  versions <- ifelse(
    grepl(">=", entries), gsub(".*>= *|[)]", "", entries), "0.0"
  )
  stats::setNames(versions, sub("[ (].*", "", entries))
}

still_missing <- function(versions) {
  present <- vapply(names(versions), function(name) {
    nzchar(system.file(package = name)) &&
      utils::packageVersion(name) >= versions[[name]]
  }, NA)
  names(versions)[!present]
}

# Debian's built packages suit only Debian's own R.
can_use_apt <- function() {
  file.exists("/etc/debian_version") && R.home() == "/usr/lib/R" &&
    Sys.info()[["effective_user"]] == "root"
}

apt_install <- function(packages) {
  apt <- function(...) {
    system2("apt-get", c("-qq", ...), env = "DEBIAN_FRONTEND=noninteractive")
  }
  apt("update")
  known <- system2("apt-cache", "pkgnames", stdout = TRUE)
  apt("install", "-y", "--no-install-recommends", intersect(packages, known))
}

use_writable_library <- function() {
  if (file.access(.libPaths()[[1]], mode = 2) != 0) {
    own <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][[1]]
    dir.create(own, recursive = TRUE, showWarnings = FALSE)
    .libPaths(c(own, .libPaths()))
  }
}

cran_mirror <- function() {
  repos <- getOption("repos")
  default <- utils::getCRANmirrors(local.only = TRUE)$URL[[1]]
  replace(repos, repos == "@CRAN@", default)
}

# A newer rlang can break an older ggplot2, such as Debian's. So unless ggplot2
# is replaced too, rlang is not on offer, and what needs a newer one fails.
cran_install <- function(packages) {
  repos <- cran_mirror()
  available <- utils::available.packages(repos = repos)
  if (nzchar(system.file(package = "ggplot2")) && !"ggplot2" %in% packages) {
    available <- available[rownames(available) != "rlang", , drop = FALSE]
  }
  # Otherwise fs, which testthat needs, asks for a system library.
  Sys.setenv(USE_BUNDLED_LIBUV = "1")
  utils::install.packages(
    packages,
    repos = repos, available = available, Ncpus = 2
  )
}

# `programs` are Debian packages, named by their command where that differs.
install_missing <- function(fields, programs = character(), except = NULL) {
  versions <- declared(fields)
  versions <- versions[!names(versions) %in% except]
  commands <- programs
  commands[nzchar(names(programs))] <- setdiff(names(programs), "")
  programs <- programs[Sys.which(commands) == ""]
  wanted <- c(sprintf("r-cran-%s", tolower(still_missing(versions))), programs)
  if (length(wanted) > 0 && can_use_apt()) {
    apt_install(wanted)
  }
  use_writable_library()
  if (length(still_missing(versions)) > 0) {
    cran_install(still_missing(versions))
  }
  if (length(still_missing(versions)) > 0) {
    stop("Could not install: ", toString(still_missing(versions)))
  }
}

# Builds from a copy, so that objects left by a debugging build are not used.
install_goodarm <- function(library = .libPaths()[[1]]) {
  copy <- file.path(tempfile(), "goodarm")
  dir.create(copy, recursive = TRUE)
  parts <- c("DESCRIPTION", "LICENSE", "NAMESPACE", "R", "data", "inst", "man")
  file.copy(c(parts, "src"), copy, recursive = TRUE)
  Sys.setenv(MAKEFLAGS = Sys.getenv("MAKEFLAGS", "-j2"))
  output <- suppressWarnings(system2(
    file.path(R.home("bin"), "R"),
    c("CMD", "INSTALL", "--preclean", "-l", shQuote(library), shQuote(copy)),
    stdout = TRUE, stderr = TRUE
  ))
  if (!is.null(attr(output, "status"))) {
    writeLines(output)
    stop("Could not install goodarm.")
  }
}

# Installs the checkout for this R process and those that it starts.
use_checkout <- function() {
  library <- tempfile()
  dir.create(library)
  install_goodarm(library)
  .libPaths(c(library, .libPaths()))
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
}
