#' @section Where to start:
#' `vignette("goodarm")` is a tour. The package has four kinds of object:
#' an [instance][instances] is a world to simulate, a [design][gai_design] is a
#' protocol, a [trial][gai_trial] is one experiment, and [sims][gai_simulate]
#' are many simulated runs. All are plain data that `saveRDS()` can store, and
#' carry a format version so that later releases can open them.
#'
#' @section Options:
#' * `goodarm.threads` (2): threads for simulation.
#' * `goodarm.max_hours` (24): a simulation expected to take longer is refused.
#' * `goodarm.max_memory` (4): the same for memory, in gigabytes.
#' * `goodarm.progress`: whether long work shows a progress bar. By default it
#'   does in an interactive session, unless a document is being knitted.
#'
#' @section Limits:
#' Up to 10,000 arms, 10 million rows in a trial's log, and a `batch` or `delay`
#' of a million. [gai_read()] and [gai_load()] state their limits on file size.
#'
#' @section Errors:
#' Every error has the class `goodarm_error`, and one more that gives its kind:
#'
#' | `goodarm_error_` | Cause |
#' |---|---|
#' | `argument` | An argument has the wrong type or value |
#' | `data` | A row of data, an arm or an id is at fault |
#' | `guarantee` | The combination of options has no error guarantee |
#' | `object` | An object is damaged, or comes from a newer release |
#' | `callback` | A function that you supplied failed or returned nonsense |
#' | `endless` | A simulation would never end |
#' | `limit` | The request is past a limit on size, time or memory |
#' | `finished` | A trial can make no more assignments |
#' | `conflict` | An outcome or a file contradicts the trial |
#' | `file` | A file cannot be read or written |
#' | `method` | An exact answer does not exist for this problem |
#' | `unreachable` | A planning goal cannot be reached |
#' | `worker` | A parallel worker failed |
#' | `package` | A suggested package is needed |
#'
#' Warnings have the class `goodarm_warning`, and one more that begins
#' `goodarm_warning_` and ends in `censored`, `empty`, `finished`, `label` or
#' `unreachable`; or, for data and files, `scale`, `spelling`, `encoding`,
#' `rows` or `xls`.
#'
#' @importFrom rlang %||% .data caller_arg caller_env
#' @useDynLib goodarm, .registration = TRUE, .fixes = "C_"
"_PACKAGE"
