# The family of rules for an estimate that is normal in large samples: the
# portfolio and the optimal rule, on a score and its information.
# src/normal-test.h has the tests.

normal_answers <- function(spec) {
  c(normal_shown(), list(
    replay = normal_replay, result = normal_result, looks = normal_looks,
    evidence = normal_evidence, bounds = normal_bounds,
    intervals = normal_intervals,
    takes_counts = FALSE, ignores_order = TRUE,
    most_covariates = 0, totals_beyond = Inf, extra_nanoseconds = 0,
    default_policy = function() {
      if (is.null(spec$strata)) policy_uniform() else policy_blocks()
    },
    default_lost = "drop", loss_obstacle = "An estimate has no worst case.",
    check_values = function(values, why, call) NULL,
    check_arms = function(spec, call) NULL,
    check_live = refuse_assignments, check_assigns = refuse_assignments,
    forecast_from = function(trial, call) {
      fail("method", c(
        "There is no forecast for {.fn outcome_{spec$outcome$name}}.",
        x = "Its test has no model of further participants' outcomes.",
        i = "Under {.fn rule_optimal}, {.fn gai_looks} has the conditional
          power."
      ), call = call)
    },
    check_trial = function(trial, spec, call) NULL,
    check_overruling = function(before, after, arm, call) NULL,
    review = function(trial, accept, call, before = NULL) {
      spec <- specify_trial(trial)
      spec$outcome$review(trial, spec, accept)
      trial
    },
    close = function(trial) max(replay(trial)$looks$round, 0),
    pulls = normal_pulls, assumptions = normal_assumptions
  ))
}

refuse_assignments <- function(spec, call) {
  fail("method", c(
    "{.fn outcome_{spec$outcome$name}} has no trial that runs one assignment
    at a time.",
    i = "Give {.fn gai_analyze} all the data so far at each look, and its
      last result as {.arg previous}. To simulate, use {.fn gai_operating}."
  ), call = call)
}

normal_portfolio_answers <- function(args, spec) {
  c(bets_answers(spec), normal_answers(spec), list(
    engine = "normal_portfolio",
    parameters = function(spec, arm, side, boundaries) {
      favoured_sds(spec, arm, side)
    },
    table_obstacle = "The portfolio's boundaries move with the standard error.
      {.fn gai_looks} gives them for your data, and {.fn rule_optimal} has
      planned ones.",
    describe_errors = describe_normal_bets,
    describe_stops = describe_reaching_bars, define_test = define_normal_bets
  ))
}

normal_optimal_answers <- function(args, spec) {
  c(looks_answers(args, spec), normal_answers(spec), list(
    engine = "normal_optimal",
    must_not_see = function(trial, spec, action, cut) {
      is_ahead <- spec$outcome$runs_on(trial)
      which(is_ahead | !spec$rule$analysed(trial, spec, replay(trial)))
    },
    check_design = function(spec, call) {
      check_look_count(spec, call)
      if (!is.null(args[["extend"]])) {
        fail("argument", c(
          "{.fn outcome_{spec$outcome$name}} can't be used with {.arg extend}.",
          i = "Looks at standard errors, or at counts of events, already wait
            for the information that was planned, however many participants
            that takes."
        ), call = call)
      }
    },
    claim = function(spec, side, most = 0) {
      if (side == "bad") {
        "efficacy has not been shown"
      } else {
        claim_on_mean(spec, side, most)
      }
    },
    fields = function(spec, most) {
      fields <- looks_fields(spec, most)
      fields[names(fields) != "Null hypothesis"]
    },
    ahead = function(spec, state, position) {
      plan <- arm_plan(spec, position)$looks
      passed <- sum(state$latest$passed[position], na.rm = TRUE)
      plan <- plan[plan$look > passed, ]
      new_table(
        n = plan$n, futility = plan$z_futility, efficacy = plan$z_efficacy
      )
    },
    describe_between = describe_normal_target,
    describe_aim = describe_normal_aim, describe_stops = describe_normal_stops,
    describe_table = describe_normal_table, define_test = define_normal_looks
  ))
}

# The gap, in SDs, on which the portfolio stakes half its wealth; 0 for none.
favoured_sds <- function(spec, arm, side) {
  effect <- spec$rule$args$effect
  if (!is.null(effect) && !(seeks_effect(spec) && side == "bad")) {
    gap <- if (is_ratio(spec)) abs(log(effect)) else effect + spec$margin
    gap / spec$sd
  } else if (seeks_effect(spec)) {
    spec$outcome$guess_effect(arm, block_weights(arm, spec))$effect
  } else {
    0
  }
}

# The z at which a portfolio with this `information` reaches its bar.
critical_z <- function(information, log_bar, gap = 0) {
  .Call(C_critical_z, new_table(
    information = as.double(information), log_bar = log_bar, gap = gap
  ))
}

# The same for the design's own test of one `side`, at each of some `looks`.
boundary_z <- function(looks, log_bar, side, spec) {
  gaps <- vapply(setting_arms(spec), favoured_sds, 0, spec = spec, side)
  information <- c(good = "information", bad = "information_bad")[[side]]
  critical_z(looks[[information]], log_bar, gaps[spec$arms$setting[looks$arm]])
}

# Normal scores, whose evidence grows by half their squared gap.
normal_pulls <- function(side, spec, means) {
  gap <- pmax(side$mean - side$threshold, 0)
  rate <- gap^2 / spec$outcome$largest_variances(means) / 2
  pulls_at_rate(replace(rate, which(rate < 1e-9), 0), spec, 0.5, 10)
}

# The replay -------------------------------------------------------------------

recall_statistics <- new_cache(2)

# As replay() gives it. `looks` has those rows of the outcome's statistics()
# that were looks, with their `z` and what src/r-normal.c made of them.
normal_replay <- function(trial, spec, call) {
  recall_statistics(trial[names(trial) != "checkpoint"], {
    rows <- close_statistics(spec$outcome$statistics(trial, spec), trial, spec)
    normal_state(weigh_statistics(rows, spec, call), trial, spec)
  })
}

weigh_statistics <- function(rows, spec, call) {
  given <- rows[c("arm", "round", "size", "last", "held")]
  for (name in c("score", "information")) {
    bad <- paste0(name, "_bad")
    given[c(name, bad)] <- list(rows[[name]], rows[[bad]] %||% rows[[name]])
  }
  design <- engine_design(spec, call = call)
  found <- .Call(C_normal_replay, design, lapply(given, as.double))
  rows[names(found)] <- found
  rows$z <- rows$score / sqrt(rows$information)
  rows
}

# Marks each arm's `last` row, if enrolment has ended. A look stands if it was
# made before a closing, or if the data go past it, so such a row comes again.
close_statistics <- function(rows, trial, spec) {
  rows <- rows[which(rows$size > 0), ]
  rows$held <- rows[["held"]] %||% logical(nrow(rows))
  ends <- min(rows$round[rows$time >= spec$max_n], Inf)
  rows <- rows[rows$round <= ends, ]
  made <- trial$changes$new[trial$changes$action == "close"]
  latest <- !duplicated(rows$arm, fromLast = TRUE) &
    (is.finite(ends) || length(made) > 0)
  passed <- rows$round < min(ends, max(log_column(trial, "period"), 0))
  rows$last <- latest & !passed & (is.finite(ends) || anyNA(made))
  again <- rows[latest & !rows$last, ]
  if (nrow(again) > 0) {
    again[c("round", "last")] <- list(max(rows$round) + 1, TRUE)
    rows <- rbind(rows, again)
  }
  rows
}

normal_state <- function(rows, trial, spec) {
  positions <- seq_along(trial$arms)
  looks <- rows[rows$was_look == 1, ]
  from_last <- function(rows) nrow(rows) + 1 - match(positions, rev(rows$arm))
  latest <- looks[from_last(looks), ]
  # Under FDR control, a label may come in a round that is another arm's.
  ended <- rows[rows$label != 3, ]
  ended <- ended[match(positions, ended$arm), ]
  label <- replace(ended$label, is.na(ended$label), 3)
  or_zero <- function(x) replace(x, is.na(x), 0)
  peak <- function(log_e) {
    vapply(rows_by(looks$arm, length(positions)), function(own) {
      max(log_e[own], 0)
    }, 0)
  }
  room <- pmax(spec$arms$cap - or_zero(rows$size[from_last(rows)]), 0)
  tested <- !spec$arms$control
  enough <- sort(ended$time[label == 1])[spec$n_good[is.finite(spec$n_good)]]
  now <- max(rows$time, 0)
  finished_at <- c(
    enough, if (all(label[tested] != 3)) max(ended$time[tested]),
    if (is_closed(trial) || now >= spec$max_n ||
      all(label[tested] != 3 | room[tested] == 0)) {
      now
    }
  )
  none <- rep(NA_real_, length(positions))
  list(
    arms = list(
      label = replace(label, !tested, NA), time = ended$time, room = room,
      weighed = or_zero(latest$size), awaited = none,
      sum_good = none, sum_bad = none,
      log_e_good = or_zero(latest$log_e_good),
      log_e_bad = or_zero(latest$log_e_bad),
      peak_good = peak(looks$log_e_good), peak_bad = peak(looks$log_e_bad)
    ),
    finished_at = sort(c(finished_at, NA_real_), na.last = TRUE)[[1]],
    open_from = NA_real_, one_line = FALSE, checkpoint = raw(),
    looks = looks, latest = latest
  )
}
