# What each family tells the displays of a trial, beside its result and looks.

# For each row of the log, whether it lies in one of the `cells`: an `arm` in
# the period that holds a `row`. The control's rows there count too. With no
# periods, the arms' rows make rounds.
is_in_cells <- function(trial, cells) {
  arm <- log_column(trial, "arm")
  period <- log_column(trial, "period") %||% number_within(arm)
  period <- ifelse(is.na(period), -seq_along(arm), period)
  arms <- as.double(length(trial$arms))
  (period * arms + arm) %in% (period[cells$row] * arms + cells$arm) |
    is_control(trial$design, trial$arms)[arm] & period %in% period[cells$row]
}

# A sentence on outcomes that no treatment could shift, and what `follows`.
describe_unshifted <- function(trial, spec, follows) {
  found <- spec$outcome$describe_shape(
    log_column(trial, "outcome"), log_column(trial, "n")
  )
  if (!is.null(found)) squish(paste(found, follows))
}

discounts <- "The results then concern a difference that discounts large
  outcomes, not that of the means."

bets_shown <- function() {
  list(
    # An open arm shows all its outcomes, lest a count tell where a block ends.
    analysed = function(trial, spec, state) {
      open <- is_undecided(state) & !has_ended(state)
      open <- open | spec$arms$control & any(open)
      open[log_column(trial, "arm")] |
        is_in_cells(trial, call_on_log(C_updates, trial, spec))
    },
    trace = function(trial, spec) {
      log_e <- matrix(replay(trial, trace = TRUE)$trace, ncol = 2)
      time <- cumsum(row_sizes(trial))
      lapply(1:2, function(side) {
        list(arm = log_column(trial, "arm"), time = time, value = log_e[, side])
      })
    },
    cautions = bets_cautions,
    describe_shape = function(trial, spec) {
      describe_unshifted(trial, spec, discounts)
    },
    describe_result = function(spec) {
      "They hold however often the data were looked at."
    }
  )
}

bets_cautions <- function(trial, spec, state) {
  arms <- state$arms
  stuck <- is_undecided(state) & pmax(arms$log_e_good, arms$log_e_bad) == -Inf
  c(
    name_arms(
      "More outcomes than the cap allows were used for %s.",
      trial$arms[arms$weighed > spec$arms$cap + moved_places(trial)]
    ),
    name_arms(
      "Lost outcomes have put both labels out of reach for %s.",
      trial$arms[stuck]
    )
  )
}

boundaries_shown <- function() {
  list(
    cautions = function(trial, spec, state) {
      at_look <- vapply(seq_along(trial$arms), function(arm) {
        state$arms$weighed[[arm]] %in% arm_look_sizes(spec, arm)
      }, NA)
      c(
        bets_cautions(trial, spec, state),
        name_arms(
          "The looks at %s came early or late, so the boundaries were worked out
          afresh to keep both errors. The interval is then approximate.",
          trial$arms[which(lengths(spec$own_boundaries) > 0)]
        ),
        name_arms(
          "Decided between looks, as no further outcomes could change it: %s.",
          trial$arms[is_closed(trial) & !at_look & !is_undecided(state)]
        )
      )
    },
    ahead = function(spec, state, position) {
      sizes <- arm_look_sizes(spec, position)
      new_table(
        n = sizes[sizes > state$arms$weighed[[position]]],
        futility = NA_real_, efficacy = NA_real_
      )
    },
    describe_result = function(spec) {
      paste0(
        "They ", if (all(lengths(spec$own_boundaries) == 0)) "are exact, and ",
        "allow for the looks. Until an arm has ended they are wider, so as to
        hold whenever they are read."
      )
    }
  )
}

arm_look_sizes <- function(spec, position) {
  arm_boundaries(spec, position)[["sizes"]] %||%
    look_sizes(spec$arms$cap[[position]], spec$rule$args)
}

looks_shown <- function() {
  list(
    analysed = function(trial, spec, state) {
      is_in_cells(trial, call_on_log(C_looks, trial, spec, list(cells = TRUE)))
    },
    # Once a study has been extended, only its next look's size is known.
    ahead = function(spec, state, position) {
      plan <- arm_plan(spec, position)$looks
      latest <- max(which(state$looks$arm == position), 0)
      aim <- max(state$looks$aim[latest], 0)
      if (any(state$looks$end[latest] > max(plan$n))) {
        return(new_table(n = aim, futility = NA_real_, efficacy = NA_real_))
      }
      plan <- plan[plan$n >= aim, ]
      new_table(
        n = plan$n, futility = plan$z_futility, efficacy = plan$z_efficacy
      )
    },
    # Futility tests nothing, so there is no evidence for bad.
    trace = function(trial, spec) {
      looks <- replay(trial)$looks
      log_e <- log(looks$allowance) + spec$log_bar[["good"]]
      list(list(arm = looks$arm, time = looks$time, value = log_e))
    },
    cautions = function(trial, spec, state) {
      c(describe_first_look(trial, spec), describe_thin_look(trial))
    },
    describe_shape = function(trial, spec) {
      describe_unshifted(trial, spec, "The intervals are then a rough guide.")
    },
    describe_result = function(spec) {
      "They allow for the looks, in part by a normal approximation."
    }
  )
}

# From the plan alone, since the log would show where a block ends.
describe_first_look <- function(trial, spec) {
  if (count_looks(trial) > 0) {
    return(NULL)
  }
  c("There has been no look yet.", if (!is_closed(trial)) {
    sizes <- lapply(searched_boundaries(spec), `[[`, "size")
    paste(
      "It awaits at least", count_of(min(unlist(sizes)), "participant"),
      "of one arm in finished blocks or periods, and all the outcomes of those."
    )
  } else if (any(is_pending(trial))) {
    "It will be the last, and awaits the pending outcomes."
  })
}
