# Makes every call into C with a garbage collection at each allocation, which
# exposes any object left unprotected.
source("tools/setup.R")
use_checkout()
library(goodarm)
invisible(compiler::enableJIT(0)) # compiling under torture would take minutes
core <- asNamespace("goodarm")

design <- core$check_design(gai_design(0.5, rule = rule_portfolio(), max_n = 6))
specified <- core$specify(design, c("a", "b"))
spec <- core$engine_design(specified, truth = c(0.2, 0.8))
arms <- core$engine_instance(instance_bernoulli(c(0.2, 0.8)), specified)
job <- list(seed = 1, run = 1, runs = 2, threads = 2, plain = FALSE)

# Callbacks that allocate little, since each allocation is slow here.
asking <- utils::modifyList(
  spec, list(policy = "custom", ask = function(state, seed) state$open[[1]])
)
drawing <- utils::modifyList(
  arms, list(kind = "custom", ask = function(arm, seed) rep(arm / 2, 128))
)
trial <- gai_analyze(design, data.frame(arm = c("a", "b"), outcome = c(1, 0)))
log <- core$engine_log(trial, spec)
replay <- c(log, list(
  assign = 2, given = integer(), given_strata = integer(), trace = TRUE
))
limits <- c(log, list(shown = c(TRUE, TRUE), multiplier = 2, miss = 0.05))
table <- list(good_at_least = c(2, 2, 3), bad_at_most = c(-1, 0, 0))

json <- '{"log": {"rows": [[1, "a", null], [2.5, "b", 3]]}}'
path <- tempfile()
lock <- tempfile()
handle <- .Call(core$C_lock_file, lock)

# Other routines get the arguments of their first call in some small studies.
recorded <- list()
recorder <- list2env(parent = core, list(.Call = function(routine, ...) {
  if (is.null(recorded[[routine$name]])) {
    recorded[[routine$name]] <<- list(routine, ...)
  }
  base::.Call(routine, ...)
}))
for (name in ls(core)) {
  f <- core[[name]]
  if (is.function(f) && ".Call" %in% all.names(body(f))) {
    f <- as.function(c(formals(f), body(f)), recorder)
    utils::assignInNamespace(name, f, "goodarm")
  }
}
small <- function(threshold, target, ...) {
  gai_design(
    threshold, ..., target = target, max_per_arm = 12,
    rule = rule_optimal(looks = 2)
  )
}
rows <- data.frame(arm = c("a", "b"), outcome = c(0, 1, 1, 1, 0, 0))
days <- data.frame(arm = c("a", "b"), n = 50, mean = 0:1, sd = 1)
timed <- small(
  1, 2, control = "a", outcome = outcome_survival(1, events = 6), accrual = 9
)
shown <- lapply(list(
  trial,
  gai_analyze(small(0, 0.5, control = "a"), rows, final = TRUE),
  gai_analyze(
    small(0.1, 0.6), data.frame(arm = "a", n = c(7, 5), successes = c(2, 1))
  ),
  gai_analyze(
    gai_design(
      0, control = "a", outcome = outcome_estimate(1), rule = rule_portfolio()
    ),
    days
  ),
  gai_analyze(
    timed, cbind(rows, months = 1:6, entry = 0), entry = "entry",
    outcome = c("months", event = "outcome"), final = TRUE, accept = "few"
  )
), function(trial) list(summary(trial), gai_looks(trial)))
medians <- instance_survival(c(a = 1, b = 1))
planned <- gai_operating(timed, medians, runs = 2, seed = 1)

calls <- list(
  list(core$C_simulate, spec, arms, job),
  list(core$C_simulate, asking, drawing, c(job, tick = identity)),
  list(core$C_simulate, spec, arms, c(job, list(origin = log))),
  list(core$C_secret_seed),
  list(core$C_cost, spec, arms),
  list(core$C_run, asking, drawing, c(job, most_rows = 10)),
  list(core$C_replay, asking, replay),
  list(core$C_find_id, c(trial["pages"], id = 2L)),
  list(core$C_e_process, spec, list(value = c(1, 0))),
  list(core$C_intervals, spec, limits),
  list(core$C_bounds, spec, limits),
  list(core$C_boundaries, spec, list(n = c(5, 50), truth = 0, arm = 1)),
  list(core$C_distribution, table, list(truth = 0.5, tolerance = 0)),
  list(core$C_drive, spec, c(replay, step = function(state) 1)),
  list(core$C_json_rows, list(1:2, c(0.5, NA), c("a", "b")), TRUE),
  list(core$C_json_numbers, c(0.1, 2)),
  list(core$C_split_json, charToRaw(json), 1000),
  list(core$C_replace_file, path, tempfile(), path, list(charToRaw(json))),
  list(core$C_lock_file, file.path(tempdir(), "held")),
  list(core$C_unlock_file, lock, handle)
)
listed <- vapply(calls, function(call) call[[1]]$name, "")
calls <- c(calls, recorded[!names(recorded) %in% listed])
stopifnot(setequal(
  c(listed, names(recorded)), names(getDLLRegisteredRoutines("goodarm")$.Call)
))
for (call in calls) {
  # A lock can be taken, or given up, only once, and no two secrets are alike.
  repeats <- !grepl("lock_file|secret_seed", call[[1]]$name)
  expected <- if (repeats) do.call(.Call, call)
  gctorture(TRUE)
  tortured <- do.call(.Call, call)
  gctorture(FALSE)
  stopifnot(!repeats || identical(tortured, expected))
}
