# The steps of gai_drive(): the engine assigns, and calls back for outcomes.

# To add each step to a `trial` would cost far more than the step. So a run
# lists its `steps` and `outcomes`, and settle_run() adds them in one go.
# note(row, arm, outcome, recorded_at) is told of each outcome.
new_run <- function(trial, note = function(...) NULL) {
  list2env(list(trial = trial, note = note, steps = list(), outcomes = list()))
}

# This way of growing a list in an environment does not copy it.
add_to_run <- function(run, name, value) {
  values <- run[[name]]
  run[[name]] <- NULL
  values[[length(values) + 1]] <- value
  run[[name]] <- values
}

keep_outcome <- function(run, row, arm, outcome, recorded_at) {
  add_to_run(run, "outcomes", c(row, outcome, recorded_at))
  run$note(row, arm, outcome, recorded_at)
  outcome
}

settle_run <- function(run) {
  suspendInterrupts({
    trial <- run$trial
    if (length(run$steps) > 0) {
      trial <- add_steps(trial, run$steps)
    }
    kept <- matrix(as.double(unlist(run$outcomes)), nrow = 3)
    trial <- log_replace(trial, "outcome", kept[1, ], kept[2, ])
    trial <- log_replace(trial, "recorded_at", kept[1, ], as.integer(kept[3, ]))
    rlang::env_bind(run, trial = trial, steps = list(), outcomes = list())
  })
  trial
}

# The new rows take the next numbers that are not yet ids.
add_steps <- function(trial, steps) {
  joined <- function(name) unlist(lapply(steps, `[[`, name))
  made <- length(joined("new_arm"))
  id <- count_rows(trial) + seq_len(count_rows(trial) + made)
  log <- new_log(
    id[is.na(match_ids(id, trial))][seq_len(made)], joined("new_arm"),
    joined("new_probability"), rep(NA_real_, made), rep(NA_integer_, made)
  )
  log$period <- new_periods(trial, joined("new_opens"), NULL)
  set_open_blocks(log_append(trial, log), steps[[length(steps)]]$blocks)
}

# Fills in what is pending, and goes on to `max_n` assignments or the end.
# fetch(rows, arms, assigned) keeps the outcomes of those rows and returns them,
# or returns NULL to stop.
run_until <- function(run, max_n, fetch, call) {
  assigned <- count_rows(run$trial)
  show <- local_run_progress()
  step <- function(state) {
    add_to_run(run, "steps", state[c(
      "new_arm", "new_probability", "new_opens", "blocks"
    )])
    rows <- assigned + seq_along(state$new_arm)
    show(assigned, state$arms$label)
    assigned <<- max(rows)
    outcomes <- fetch(rows, state$new_arm, assigned)
    if (is.null(outcomes)) {
      max_n <<- 0
    }
    outcomes
  }
  pending <- which(is_pending(run$trial))
  if (length(pending) > 0 && max_n >= assigned) {
    arms <- log_column(run$trial, "arm", pending)
    max_n <- if (is.null(fetch(pending, arms, assigned))) 0 else max_n
  }
  # The engine keeps room for a stretch of assignments, which ends with a batch.
  batch <- run$trial$design$batch
  end <- assigned
  while (assigned == end && assigned < max_n) {
    end <- min(max_n, batch * ceiling((assigned + page_rows) / batch))
    check_log_size(end, call)
    drive_engine(settle_run(run), end - assigned, step, call)
  }
  run$trial <- refresh(settle_run(run), call)
}

drive_engine <- function(trial, steps, step, call) {
  design <- engine_design(specify_trial(trial), trial[["truth"]], call)
  job <- c(engine_log(trial, design), list(
    assign = steps, given = integer(), given_strata = integer(), step = step
  ))
  # The user's policy is lent R's generator, which `measure` must get back.
  design <- rapply(design, classes = "function", how = "replace", function(f) {
    function(...) {
      local_user_rng()
      f(...)
    }
  })
  .Call(C_drive, design, job)
}

# Nothing foretells a trial's length, so this counts and has no bar.
local_run_progress <- function(frame = caller_env()) {
  if (!isTRUE(getOption("goodarm.progress", rlang::is_interactive()))) {
    return(function(assigned, label) NULL)
  }
  bar <- cli::cli_progress_bar(
    format = "{cli::pb_spin} {cli::pb_status} | {cli::pb_elapsed}",
    .envir = frame
  )
  due <- -Inf
  function(assigned, label) {
    if (watch$clock() >= due) {
      due <<- watch$clock() + 0.1
      arms <- paste(tabulate(label, length(label_levels)), label_levels)
      status <- paste0(count_of(assigned, "outcome"), ": ", toString(arms))
      cli::cli_progress_update(id = bar, status = status)
    }
  }
}
