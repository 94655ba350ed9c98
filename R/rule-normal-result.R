# The rules for large samples: each arm's looks, and its one result. An estimate
# or a limit is the contrast at which the arm's latest z would take a critical
# value. vignette("guarantees") has the arguments.

normal_result <- function(trial, spec, state) {
  found <- vapply(seq_along(trial$arms), function(position) {
    looks <- informative_looks(state, position)
    if (nrow(looks) == 0) {
      return(rep(NA_real_, 5))
    }
    test <- if (spec$rule$decides) optimal_test else portfolio_test
    test <- test(looks, position, spec, state)
    c(
      contrasts_at(looks, test$critical, trial, spec), test$p_value, test$alpha
    )
  }, numeric(5))
  limits <- to_contrast(t(found[c(1, 3, 2, 2), , drop = FALSE]), spec)
  new_result(limits, found[4, ], found[5, ], spec, state)
}

# Without a last look that brought nothing new.
informative_looks <- function(state, position) {
  looks <- state$looks
  looks[looks$arm == position & looks$futility < Inf, ]
}

# For the latest of an arm's `looks`.
contrasts_at <- function(looks, critical, trial, spec) {
  spec$outcome$invert(looks[nrow(looks), ], critical, trial, spec)
}

# Each gives the `critical` z for the limit on the good side, the estimate and
# the other limit; the `p_value`; and the `alpha` that they agree with.
portfolio_test <- function(looks, position, spec, state) {
  latest <- looks[nrow(looks), ]
  log_bar <- result_log_bars(spec, state)[[position]]
  list(
    critical = c(1, 0, -1) * boundary_z(latest, log_bar, "good", spec),
    p_value = exp(-latest$log_e_good), alpha = exp(-log_bar)
  )
}

# An arm that is open has no end to order. Its boundary then gives limits, and
# its evidence a p-value, that hold whenever they are read.
optimal_test <- function(looks, position, spec, state) {
  arm <- spec_arm(spec, position)
  latest <- looks[nrow(looks), ]
  label <- as_label(latest$label)
  if (label == "undecided") {
    return(list(
      critical = c(1, 0, -1) * max(latest$efficacy, -stats::qnorm(arm$alpha)),
      p_value = exp(-state$arms$peak_good[[position]]), alpha = arm$alpha
    ))
  }
  ahead <- arm_plan(spec, position)$looks
  ahead <- ahead[ahead$look > latest$passed, ]
  course <- new_table(
    information = c(
      looks$information, latest$information * ahead$n / latest$size
    ),
    futility = c(looks$futility, ahead$z_futility),
    efficacy = c(looks$efficacy, ahead$z_efficacy)
  )
  order_by <- function(course) {
    order_ends(course, nrow(looks), label == "good", latest$z, arm$alpha)
  }
  overruled <- which(looks$z < looks$futility & looks$round < latest$round)
  course$futility[overruled] <- -Inf
  ordered <- order_by(course)
  # The type I error does not count on futility that does not bind. To agree
  # with the label, neither may the p-value and the limit on the good side.
  if (!spec$rule$binding && (label == "good" || nrow(ahead) == 0)) {
    course$futility[-nrow(looks)] <- -Inf
    strict <- order_by(course)
    ordered$p_value <- strict$p_value
    ordered$critical[[1]] <- strict$critical[[1]]
  }
  # The boundary of a look off schedule depends on the look before, which the
  # ordering does not know. Where they disagree, the test itself is used.
  if ((ordered$p_value <= arm$alpha) != (label == "good")) {
    lead <- lead_over_boundary(looks, arm$cap)
    ordered$p_value <- stats::pnorm(stats::qnorm(arm$alpha) - lead)
    ordered$critical[[1]] <- latest$z - lead
  }
  c(ordered, alpha = arm$alpha)
}

# How far the latest z is past its efficacy boundary, once its step has the
# weight that the plan gave to all that was left.
lead_over_boundary <- function(looks, cap) {
  latest <- looks[nrow(looks), ]
  before <- function(x) c(0, x)[[nrow(looks)]]
  step <- 1 - before(looks$information) / latest$information
  (latest$z - latest$efficacy) * sqrt((1 - before(looks$size) / cap) / step)
}

# `z` is the plain statistic at the threshold. The portfolio's test for bad has
# a z of its own, so its boundary is moved by the gap between the two.
normal_looks <- function(trial, spec) {
  state <- replay(trial)
  looks <- state$looks
  latest <- !duplicated(looks$arm, fromLast = TRUE)
  label <- ifelse(latest, state$arms$label[looks$arm], 3)
  if (spec$rule$decides) {
    ended <- label == 2 & looks$futility == looks$efficacy
    overruled <- label == 3 & (looks$z < looks$futility) %in% TRUE
    label[overruled] <- 2
  } else {
    updates <- list(arm = looks$arm, row = looks$time)
    reach <- function(side) {
      log_bar <- look_log_bars(side, updates, label, spec, state)
      boundary_z(looks, log_bar, label_levels[[side]], spec)
    }
    looks$efficacy <- reach(1)
    looks$futility <- looks$z - reach(2) -
      looks$score_bad / sqrt(looks$information_bad)
    ended <- latest & label == 3 & has_ended(state)[looks$arm]
  }
  new_table(
    arm = trial$arms[looks$arm], look = number_within(looks$arm),
    n = looks$size, z = looks$z, futility = looks$futility,
    efficacy = looks$efficacy,
    decision = as_factor(replace(label, ended, 4), look_decisions),
    time = looks$time, date = spec$outcome$date_looks(looks),
    !!!if (spec$rule$decides) {
      list(
        overruled = overruled, last = looks$futility == looks$efficacy,
        power = replace(looks$power, label != 3 & !overruled, NA)
      )
    } else {
      looks[c("log_e_good", "log_e_bad")]
    }
  )
}

# The `difference` is the plain estimate at the arm's latest look.
normal_evidence <- function(trial, spec, state) {
  arms <- state$arms
  p_value <- function(side) {
    pmin(1, spec$multipliers[[side]] * exp(-arms[[paste0("peak_", side)]]))
  }
  tests_bad <- !spec$rule$decides
  new_table(
    difference = if (has_control(spec)) {
      state$latest[["estimate"]] %||%
        latest_contrasts(function(look) 0, 1, trial, spec, state)[, 1]
    },
    log_e_good = arms$log_e_good,
    log_e_bad = if (tests_bad) arms$log_e_bad else NA_real_,
    p_good = p_value("good"),
    p_bad = if (tests_bad) p_value("bad") else NA_real_
  )
}

# A row per arm: its contrasts at so many `critical` values of its latest look.
latest_contrasts <- function(critical, count, trial, spec, state) {
  found <- vapply(seq_along(trial$arms), function(position) {
    looks <- informative_looks(state, position)
    if (nrow(looks) == 0) {
      return(rep(NA_real_, count))
    }
    contrasts_at(looks, critical(looks[nrow(looks), ]), trial, spec)
  }, numeric(count))
  matrix(found, ncol = count, byrow = TRUE)
}

# Futility is no test, so the optimal rule's bounds are its interval.
normal_bounds <- function(trial, spec, state) {
  if (spec$rule$decides) {
    result <- normal_result(trial, spec, state)
    return(lower_then_upper(cbind(result$ci_lower, result$ci_upper), spec))
  }
  limits <- latest_contrasts(function(look) {
    c(1, -1) * vapply(c("good", "bad"), function(side) {
      boundary_z(look, spec$log_bar[[side]], side, spec)
    }, 0)
  }, 2, trial, spec, state)
  agree_with_labels(limits, spec, state)
}

normal_intervals <- function(trial, spec, job) {
  latest_contrasts(function(look) {
    c(1, -1) * critical_z(look$information, log(job$multiplier / job$miss))
  }, 2, trial, spec, replay(trial))
}

normal_shown <- function() {
  list(
    analysed = function(trial, spec, state) {
      spec$outcome$analysed(trial, spec, state$latest)
    },
    trace = function(trial, spec) {
      looks <- replay(trial)$looks
      sides <- c("log_e_good", if (!spec$rule$decides) "log_e_bad")
      lapply(sides, function(side) {
        list(arm = looks$arm, time = looks$time, value = looks[[side]])
      })
    },
    cautions = function(trial, spec, state) {
      waiting <- is_undecided(state) & is.na(state$latest$z)
      c(
        name_arms("There has been no look yet at %s.", trial$arms[waiting]),
        if (any(waiting) && spec$rule$decides) {
          first <- spec$rule$ahead(spec, state, which.max(waiting))$n[[1]]
          due <- count_of(first, spec$outcome$counts)
          sprintf("The first is due at %s.", due)
        }
      )
    },
    describe_shape = function(trial, spec) NULL,
    describe_result = function(spec) {
      if (spec$rule$decides) {
        "They allow for the looks."
      } else {
        "They hold however often the data were looked at."
      }
    }
  )
}
