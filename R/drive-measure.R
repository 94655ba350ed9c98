# The calls that gai_drive() makes to the user's function.

# A `fetch` for run_until().
measurer <- function(run, measure, may_lose, call) {
  spec <- specify_trial(run$trial)
  names <- run$trial$arms
  workers <- if (spec$batch > 1) count_workers() else 0
  needs <- if (workers > 0) function_needs(list(measure))
  function(rows, arms, assigned) {
    # No interrupt may come between an outcome's return and its being kept.
    take <- function(i, code) {
      name <- names[[arms[[i]]]]
      suspendInterrupts({
        value <- withCallingHandlers(
          allowInterrupts(code),
          error = function(error) fail_measure(name, error, call)
        )
        outcome <- check_measured(value, name, spec, may_lose, call)
        keep_outcome(run, rows[[i]], arms[[i]], outcome, assigned)
      })
    }
    if (workers > 0) {
      measure_on_workers(names[arms], measure, take, workers, needs)
    } else {
      vapply(seq_along(rows), function(i) {
        take(i, do.call(measure, list(names[[arms[[i]]]])))
      }, 0)
    }
  }
}

fail_measure <- function(arm, error, call) {
  fail(
    "callback", "Your {.arg measure} failed for arm {.val {arm}}.",
    call = call, parent = error
  )
}

check_measured <- function(value, arm, spec, may_lose, call) {
  is_one <- (is_plain_numeric(value) || is.logical(value)) && length(value) == 1
  outcome <- if (is_one) as.double(value) else NaN
  lost <- is.na(outcome) && !is.nan(outcome)
  if (if (lost) may_lose else is_outcome(outcome, spec)) {
    return(outcome)
  }
  fail("callback", c(
    "{.arg measure} must return one outcome: a number
    {if (spec$outcome$binary) 'at an end of' else 'in'} the range
    {describe_range(spec$range)}.",
    x = "For arm {.val {arm}} it returned {describe(value)}.",
    i = if (lost) {
      "To record it as lost, set {.code missing = \"{spec$lost}\"}."
    },
    i = "That assignment is still pending, and the other outcomes are kept."
  ), value = value, call = call)
}

# Each outcome is taken as soon as it is there. No more calls are started than
# there are workers, as future() would then wait while outcomes went unsaved.
measure_on_workers <- function(arms, measure, take, workers, needs) {
  outcomes <- numeric(length(arms))
  futures <- list()
  running <- integer()
  failure <- NULL
  unless_failed <- function(code) {
    tryCatch(code, error = function(error) failure <<- failure %||% error)
  }
  repeat {
    done <- running[vapply(futures[running], future::resolved, NA)]
    running <- setdiff(running, done)
    for (i in done) {
      unless_failed(outcomes[[i]] <- take(i, future::value(futures[[i]])))
    }
    i <- length(futures) + 1
    if (i <= length(arms) && is.null(failure) && length(running) < workers) {
      unless_failed({
        futures[[i]] <- launch_measure(measure, arms[[i]], needs)
        running <- c(running, i)
      })
    } else if (length(running) == 0) {
      return(if (is.null(failure)) outcomes else stop(failure))
    } else {
      Sys.sleep(0.005)
    }
  }
}

launch_measure <- function(measure, arm, needs) {
  task <- list(.measure = measure, .arm = arm)
  future::future(
    quote(.measure(.arm)),
    substitute = FALSE, seed = TRUE, packages = needs$packages,
    globals = c(names(task), needs$globals),
    envir = list2env(task, parent = globalenv())
  )
}
