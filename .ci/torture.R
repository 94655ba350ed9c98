# Makes every call into C with a garbage collection at each allocation, which
# exposes any object left unprotected.
source("tools/setup.R")
use_checkout()
library(goodarm)
core <- asNamespace("goodarm")

design <- core$check_design(gai_design(0.5, rule = rule_portfolio(), max_n = 6))
spec <- core$design_spec(design, c("a", "b"), truth = c(0.2, 0.8))
arms <- core$instance_spec(instance_bernoulli(c(0.2, 0.8)), design)
job <- list(seed = 1, run = 1, runs = 2, threads = 2, plain = FALSE)

# Callbacks that allocate little, since each allocation is slow here.
asking <- utils::modifyList(
  spec, list(policy = "custom", ask = function(state, seed) state$open[[1]])
)
drawing <- utils::modifyList(
  arms, list(kind = "custom", ask = function(arm, seed) rep(arm / 2, 128))
)
trial <- gai_analyze(design, data.frame(arm = c("a", "b"), outcome = c(1, 0)))
replay <- c(job, list(
  salt = "", imported = 0, checkpoint = raw(), paused = c(FALSE, FALSE),
  assign = 2, trace = TRUE
))
table <- list(good_at_least = c(2, 2, 3), bad_at_most = c(-1, 0, 0))

calls <- list(
  list(core$C_simulate, spec, arms, job),
  list(core$C_simulate, asking, drawing, c(job, tick = identity)),
  list(core$C_run, asking, drawing, c(job, most_rows = 10)),
  list(core$C_replay, asking, c(replay, trial["pages"], rows = 2)),
  list(core$C_find_id, c(trial["pages"], id = 2L)),
  list(core$C_e_process, spec, list(value = c(1, 0))),
  list(core$C_interval, list(value = c(1, 0), multiplier = 2, miss = 0.05)),
  list(core$C_boundaries, spec, list(n = c(5, 50), truth = 0)),
  list(core$C_distribution, table, list(truth = 0.5, tolerance = 0))
)
stopifnot(setequal(
  vapply(calls, function(call) call[[1]]$name, ""),
  names(getDLLRegisteredRoutines("goodarm")$.Call)
))
for (call in calls) {
  expected <- do.call(.Call, call)
  gctorture(TRUE)
  tortured <- do.call(.Call, call)
  gctorture(FALSE)
  stopifnot(identical(tortured, expected))
}
