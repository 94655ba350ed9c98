# A path in a folder of its own, which goes when the test ends.
local_trial_path <- function(env = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = env)
  file.path(normalizePath(folder), "trial.json")
}

files_beside <- function(path) {
  list.files(dirname(path), all.files = TRUE, no.. = TRUE)
}

reloaded <- function(trial, ...) {
  path <- local_trial_path()
  gai_save(trial, path)
  gai_load(path, ...)
}

# Gives one of the package's own objects another value until the test ends.
local_internal <- function(name, value, env = parent.frame()) {
  namespace <- asNamespace("goodarm")
  old <- namespace[[name]]
  utils::assignInNamespace(name, value, namespace)
  withr::defer(utils::assignInNamespace(name, old, namespace), env)
}
