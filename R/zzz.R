.onLoad <- function(libname, pkgname) {
  loader$pid <- Sys.getpid()
  loader$is_fork <- began_as_fork()
}
