# The way into C: specifications, instances and logs as the lists that the glue
# reads, and the way back out, to users' own functions.

# For src/r-unpack.c. `truth` holds the arms' means, if they are known.
engine_design <- function(spec, truth = NULL, call = caller_env()) {
  arms <- spec$arms
  boundaries <- searched_boundaries(spec, call)
  # An arm with boundaries of its own, or whose futility was overruled, is asked
  # a question of its own.
  apart <- union(
    which(spec[["overruled"]] > 0), which(lengths(spec[["own_boundaries"]]) > 0)
  )
  asked <- c(setting_arms(spec), lapply(apart, function(position) {
    overruled <- spec$overruled[[position]]
    c(spec_arm(spec, position), list(
      overruled = if (overruled > 0) overruled,
      boundaries = spec[["own_boundaries"]][[position]]
    ))
  }))
  arms$setting[apart] <- max(arms$setting) + seq_along(apart)
  questions <- lapply(asked, function(arm) {
    own <- arm[["boundaries"]] %||% boundaries[[arm$setting]]
    parameters <- function(side) spec$rule$parameters(spec, arm, side, own)
    list(
      nulls = c(arm$null_good, arm$null_bad), cap = arm$cap,
      good = parameters("good"), bad = parameters("bad")
    )
  })
  if (has_callback(spec$rule)) {
    questions <- Map(c, questions[arms$setting], rule_callbacks(spec, call))
    arms$setting <- seq_along(questions)
  }
  # Policies see every arm as if it had the first arm's threshold.
  thresholds <- snap(to_contrast(by_arm(spec$threshold, arms$name), spec))
  thresholds <- spec$outcome$null_score(thresholds)
  first <- thresholds[!is.na(thresholds)][[1]]
  fdr <- spec$error == "fdr"
  c(
    spec[c(
      "n_good", "max_n", "batch", "delay", "min_prob", "restart", "range",
      "totals", "sites"
    )],
    spec$outcome$unit, spec$outcome["subgaussian"],
    spec[c("multipliers", "errors")],
    list(
      arms = nrow(arms), control = sum(which(arms$control)),
      policy = spec$policy$name,
      policy_parameters = spec$policy$parameters(spec), threshold = first,
      shifts = replace(first - thresholds, is.na(thresholds), 0),
      rule = spec$rule$engine, questions = questions, asked = arms$setting,
      has_target = has_target(spec), as_ratio = is_ratio(spec),
      # Beside a target, each bad label answers for itself.
      fdr = as.double(c(fdr, fdr && !has_target(spec))),
      drops = drops_lost(spec), replaces = spec$rule$replaces,
      extends = spec$rule$extend > 1, dropout = spec$dropout,
      vacant = spec$vacant,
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

engine_instance <- function(instance, spec, call = caller_env(),
                            draws_covariates = spec$covariate_columns > 0) {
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
    covariation = if (draws_covariates) covariation(instance, spec)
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
    cap_moves = engine_cap_moves(changes),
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
  spec <- specify_trial(trial)
  if (!is.null(spec$rule$replay)) {
    return(spec$rule$replay(trial, spec, call))
  }
  job <- list(
    assign = assign, given = given, given_strata = strata, trace = trace
  )
  replay_by(function(x, y) .Call(C_replay, x, y), trial, job, call)
}

replay_by <- function(routine, trial, job, call = caller_env()) {
  design <- engine_design(specify_trial(trial), trial[["truth"]], call)
  routine(design, c(engine_log(trial, design), job))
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

# A trial adds the `boundaries` that it stores, each arm's outcomes up to which
# futility is `overruled`, the slopes that its `covariate_columns` need, and
# whether the engine `caps_control`, as it must where arms can be paused. Its
# log may give an arm its `own_boundaries`.
specify_trial <- function(trial, values = NULL) {
  recall_trial_spec(list(trial, values), {
    spec <- specify(
      trial$design, trial$arms, NULL, trial_joins(trial$arms, trial$changes),
      values,
      trial = list(
        boundaries = trial$boundaries, overruled = overruled_sizes(trial),
        covariate_columns = sum(covariate_widths(trial)),
        caps_control = isTRUE(trial[["caps_control"]])
      )
    )
    c(spec, list(own_boundaries = spec$rule$own_boundaries(trial, spec)))
  })
}

# One step of a live trial asks for the same many times.
recall_trial_spec <- new_cache(1)

# Each arm's numbers of outcomes that are `pending` and `lost`.
missing_outcomes <- function(trial) {
  arm <- log_column(trial, "arm")
  sizes <- row_sizes(trial)
  pending <- is_pending(trial)
  lost <- is.na(log_column(trial, "outcome")) & !pending
  lapply(list(pending = pending, lost = lost), function(rows) {
    sum_by(sizes[rows], arm[rows], length(trial$arms))
  })
}

is_undecided <- function(state) {
  as_label(state$arms$label) %in% "undecided"
}

# Whether each arm could have the next assignment. A control can while any
# other arm can.
is_open <- function(trial, state) {
  open <- is_accruing(trial, state) & is.na(state$finished_at)
  open | is_control(trial$design, trial$arms) & any(open)
}
