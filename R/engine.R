# The way into C: specifications, instances and logs as the lists that the glue
# reads, and the way back out, to users' own functions.

# For src/r-unpack.c. `truth` holds the arms' means, if they are known.
engine_design <- function(spec, truth = NULL, call = caller_env()) {
  arms <- spec$arms
  boundaries <- searched_boundaries(spec, call)
  # An arm whose futility was overruled is asked a question of its own.
  overruled <- which(spec[["overruled"]] > 0)
  asked <- c(setting_arms(spec), lapply(overruled, function(position) {
    c(spec_arm(spec, position), overruled = spec$overruled[[position]])
  }))
  arms$setting[overruled] <- max(arms$setting) + seq_along(overruled)
  questions <- lapply(asked, function(arm) {
    parameters <- function(side) {
      spec$rule$parameters(spec, arm, side, boundaries[[arm$setting]])
    }
    list(
      nulls = c(arm$null_good, arm$null_bad), cap = arm$cap,
      good = parameters("good"), bad = parameters("bad")
    )
  })
  # Policies see every arm as if it had the first arm's threshold.
  thresholds <- snap(to_contrast(by_arm(spec$threshold, arms$name), spec))
  thresholds <- spec$outcome$null_score(thresholds)
  first <- thresholds[!is.na(thresholds)][[1]]
  fdr <- spec$error == "fdr"
  c(
    spec[c(
      "n_good", "max_n", "batch", "delay", "min_prob", "restart", "range",
      "totals"
    )],
    spec$outcome$unit, spec[c("multipliers", "errors")],
    list(
      arms = nrow(arms), control = sum(which(arms$control)),
      policy = spec$policy$name,
      policy_parameters = spec$policy$parameters(spec), threshold = first,
      shifts = replace(first - thresholds, is.na(thresholds), 0),
      rule = spec$rule$engine, questions = questions, asked = arms$setting,
      has_target = has_target(spec),
      # Beside a target, each bad label answers for itself.
      fdr = as.double(c(fdr, fdr && !has_target(spec))),
      drops = drops_lost(spec), replaces = spec$rule$replaces,
      dropout = spec$dropout, vacant = spec$vacant,
      weights = if (spec$policy$declares_ratio) arms$weight,
      entries = if (!is.null(spec$joins)) arms$entry,
      control_cap = if (spec$caps_control) spec$control_cap,
      truth = if (!is.null(truth)) unit_means(truth, spec),
      ask = if (has_callback(spec$policy)) {
        policy_callback(spec, arms$name, call)
      }
    )
  )
}

engine_instance <- function(instance, spec, call = caller_env()) {
  if (spec$totals && instance$name != "bernoulli") {
    if (!has_binary_outcomes(instance, spec)) {
      fail("argument", c(
        "A design with {.arg totals} needs a binary {.arg instance}.",
        i = "Use {.fn instance_bernoulli}."
      ), call = call)
    }
    instance <- instance_bernoulli(instance$means)
  }
  list(
    kind = instance$name,
    shapes = instance$shapes,
    worlds = length(instance$shapes) / length(instance$means),
    mirrored = spec$direction == "lower",
    ask = if (has_callback(instance)) instance_callback(instance, spec, call),
    covariation = if (spec$covariate_columns > 0) covariation(instance, spec)
  )
}

# For src/covariates.h. An instance that can't say its SDs has the guessed one.
covariation <- function(instance, spec) {
  sd <- outcome_sds(instance) %||% spec$sd %||% (diff(spec$range) / 2)
  sd <- pmax(sd / abs(spec$outcome$unit$span), 1e-12)
  list(
    mean = unit_means(instance$means, spec),
    sd = rep_len(sd, length(instance$means)),
    correlation = instance$args$correlation %||% spec$correlation
  )
}

# A trial's log ----------------------------------------------------------------

# For src/r-log.c. `design` is from engine_design().
engine_log <- function(trial, design) {
  changes <- trial$changes
  job <- c(trial[c("seed", "run")], list(
    forfeits = lapply(which(changes$action == "forfeit"), function(i) {
      time <- changes$time[[i]]
      list(
        time = time, row = min(time, changes$row[[i]], na.rm = TRUE),
        arm = changes$arm[[i]], places = changes$new[[i]]
      )
    }),
    breaks = changes$time[
      changes$action == "add" & !is.na(changes$new) & is_stratified(trial)
    ]
  ))
  blocks <- open_blocks(trial)
  release <- getNamespaceVersion("goodarm")
  c(job, specify_trial(trial)$rule$engine_log(trial), list(
    salt = rlang::hash(list(design[names(design) != "ask"], job, release)),
    pages = trial$pages, rows = count_rows(trial), imported = trial$imported,
    in_rounds = is_in_rounds(trial), checkpoint = trial$checkpoint,
    paused = is_paused(trial), closed = is_closed(trial), blocks = blocks,
    strata = length(blocks)
  ))
}

# With no periods, each row of a count table is a look. But the order of the
# arms must not decide which of them a stop leaves out: so a table with one row
# per arm is one look, and with `n_good` so is each round of the arms.
is_in_rounds <- function(trial) {
  is_count_table(trial) &&
    (is.finite(trial$design$n_good) || !anyDuplicated(log_column(trial, "arm")))
}

# Goes on to make `assign` assignments, to the arms `given` and in the `strata`
# if there are any.
# src/r-replay.c lists what comes back. A control's label is NA.
replay <- function(trial, assign = 0, trace = FALSE, given = integer(),
                   strata = integer(), call = caller_env()) {
  job <- list(
    assign = assign, given = given, given_strata = strata, trace = trace
  )
  replay_by(function(x, y) .Call(C_replay, x, y), trial, job, call)
}

recall_replay <- new_cache(3)

# A rule that relabels can use no checkpoint, so its latest replays are kept.
replay_by <- function(routine, trial, job, call = caller_env()) {
  spec <- specify_trial(trial)
  run <- function() {
    design <- engine_design(spec, trial[["truth"]], call)
    routine(design, c(engine_log(trial, design), job))
  }
  if (!spec$rule$relabels || has_callback(spec$policy)) {
    return(run())
  }
  recall_replay(list(job, trial[names(trial) != "checkpoint"]), run())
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

# Users' functions -------------------------------------------------------------

# The engine's calls to functions that users supply. Whoever enters the engine
# with one must call local_user_rng(), as R's seed is set before each call.

callbacks_of <- function(part) {
  Filter(is.function, part$args)
}

has_callback <- function(part) {
  length(callbacks_of(part)) > 0
}

policy_callback <- function(spec, arms, call) {
  choose <- spec$policy$args$choose
  force(call)
  function(state, seed) {
    state$open <- state$open == 1
    state$mean <- from_contrast(
      spec$outcome$score_contrast(state$mean, null_contrasts(spec, arms)$good),
      spec
    )
    state <- list2DF(c(list(arm = arms), state))
    choice <- call_user("choose", seed, choose(state), call)
    position <- if (is_identifier(choice) && length(choice) == 1) {
      match(choice, if (is.numeric(choice)) seq_along(arms) else arms)
    }
    if (!isTRUE(state$open[position])) {
      fail("callback", c(
        "{.arg choose} must return the name or row number of an open arm.",
        x = "It returned {describe(choice)}.",
        i = "Open now: {.val {arms[state$open]}}."
      ), call = call)
    }
    position
  }
}

# BLOCK in src/numeric.h.
draws_per_call <- 128L

instance_callback <- function(instance, spec, call) {
  draw <- instance$args$draw
  range <- spec$range
  outcome <- spec$outcome
  force(call)
  function(arm, seed) {
    drawn <- call_user("draw", seed, draw(arm, draws_per_call), call)
    complete <- (is.numeric(drawn) || is.logical(drawn)) &&
      length(drawn) == draws_per_call
    usable <- if (complete) {
      is.finite(drawn) & drawn >= range[[1]] & drawn <= range[[2]] &
        outcome$admits(drawn) & (!spec$totals | drawn %in% range)
    }
    if (!complete || !all(usable)) {
      fail("callback", c(
        "{.code draw(arm, n)} must return {.arg n} numbers
        {if (outcome$binary) 'at the ends of' else 'in'} the range
        {describe_range(range)}.",
        x = "For arm {.val {names(instance$means)[arm]}} it returned
          {describe(if (complete) drawn[[which.min(usable)]] else drawn)}."
      ), call = call)
    }
    as.double(drawn)
  }
}

# R's generator ----------------------------------------------------------------

# Users' functions draw from R's generator, which is lent to them and put back.

# Restores the generator's kinds and its state, or its lack of one, when `frame`
# exits. Without a state to hold them, R keeps the kinds out of withr's sight.
local_user_rng <- function(frame = caller_env()) {
  state <- get0(".Random.seed", globalenv(), inherits = FALSE)
  kinds <- RNGkind()
  withr::defer(restore_rng(kinds, state), frame)
}

restore_rng <- function(kinds, state) {
  # R warns of an outdated kind each time that it is chosen.
  suppressWarnings(RNGkind(kinds[[1]], kinds[[2]], kinds[[3]]))
  if (is.null(state)) {
    rlang::env_unbind(globalenv(), ".Random.seed")
  } else {
    rlang::env_poke(globalenv(), ".Random.seed", state)
  }
}

# Whoever leads to this must first call local_user_rng(). The generator is named
# because parallel workers start with another.
call_user <- function(name, seed, code, call) {
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  withCallingHandlers(code, error = function(error) {
    fail("callback", "Your {.arg {name}} failed.", call = call, parent = error)
  })
}
