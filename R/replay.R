# Running the engine over a trial's log.

trial_spec <- function(trial, call, design = trial$design) {
  design_spec(design, trial$arms, trial[["truth"]], call, trial$boundaries)
}

# The list that src/r-log.c reads.
log_spec <- function(trial, spec) {
  changes <- trial$changes
  job <- c(trial[c("seed", "run")], list(
    forfeits = lapply(which(changes$action == "forfeit"), function(i) {
      list(
        time = changes$time[[i]], arm = changes$arm[[i]],
        places = changes$new[[i]]
      )
    })
  ))
  release <- getNamespaceVersion("goodarm")
  c(job, list(
    salt = rlang::hash(list(spec[names(spec) != "ask"], job, release)),
    pages = trial$pages, rows = count_rows(trial), imported = trial$imported,
    in_rounds = is_in_rounds(trial), checkpoint = trial$checkpoint,
    paused = is_paused(trial), block = as.double(trial$block)
  ))
}

# With no periods, each row of a count table is a look. But the order of the
# arms must not decide which of them a stop leaves out: so a table with one row
# per arm is one look, and with `n_good` so is each round of the arms.
is_in_rounds <- function(trial) {
  is_count_table(trial) &&
    (is.finite(trial$design$n_good) || !anyDuplicated(log_column(trial, "arm")))
}

# Goes on to make `assign` assignments, to the arms `given` if there are any.
# src/r-replay.c lists what comes back. A control's label is NA.
replay <- function(trial, assign = 0, trace = FALSE, given = integer(),
                   call = caller_env()) {
  spec <- trial_spec(trial, call)
  .Call(C_replay, spec, c(
    log_spec(trial, spec), list(assign = assign, given = given, trace = trace)
  ))
}

# For readers of the log that have no other use for the engine.
check_log_values <- function(trial, call = caller_env()) {
  replay(trial, call = call)
  invisible()
}

refresh <- function(trial, call = caller_env()) {
  trial$checkpoint <- replay(trial, call = call)$checkpoint
  trial
}

# Whether each arm could have the next assignment, if the trial goes on.
is_accruing <- function(trial, state) {
  as_label(state$arms$label) %in% "undecided" & state$arms$room > 0 &
    !is_paused(trial)
}
