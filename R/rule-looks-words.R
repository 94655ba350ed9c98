# What the optimal rule against a control says of itself.

# Its null hypothesis is about every participant. Only for rates is that the
# same as one about the means.
looks_claim <- function(spec, side, most = 0) {
  if (side == "bad") {
    "efficacy has not been shown"
  } else if (spec$outcome$binary) {
    claim_on_mean(spec, side, most)
  } else {
    sprintf(
      "for at least some participants, the difference from %s is %s",
      describe(spec$control), describe_side(spec, side, most)
    )
  }
}

describe_looks_claim <- function(spec) {
  c(
    if (!spec$outcome$binary) {
      "Efficacy is about the difference in means only if the treatment shifts
      everyone's outcome alike."
    },
    sprintf(
      "The power is planned for a difference of %s, which futility does not
      rule out.", describe_setting(spec$target)
    )
  )
}

looks_fields <- function(spec, most) {
  c(
    `Null hypothesis` = if (!spec$outcome$binary) {
      paste0(relabel_null(spec), ", which says more than equal means do")
    },
    Target = describe_setting(spec$target, most),
    Beta = paste0(
      format_percent(spec$beta, 7),
      ", an aim for the chance of futility at the target, not a bound"
    ),
    optimal_fields(spec, "up to 20 times, evenly spaced"),
    `Re-estimation` = if (spec$rule$extend > 1) {
      sprintf(
        "at each look, up to %s per arm if the outcomes vary more than guessed",
        describe_largest_caps(spec, most)
      )
    },
    Covariates = if (!is.null(spec$covariates)) {
      sprintf(
        "%s, with a guessed correlation of %s with the outcome",
        join_words(spec$covariates, most), format_setting(spec$correlation)
      )
    }
  )
}

describe_largest_caps <- function(spec, most = Inf) {
  describe_setting(largest_caps(spec, spec$max_per_arm), most, format_count)
}

describe_extension <- function(spec) {
  if (spec$rule$extend > 1) {
    sprintf(
      "After each interim look, the variance within arms is estimated from all
      the looks so far. The cap becomes the planned one times that variance over
      the guess, up to %s per arm. The places left are shared among the looks
      left, which keep their boundaries, and none gets fewer than planned.",
      describe_largest_caps(spec)
    )
  }
}

relabel_null <- function(spec) {
  if (any(spec$threshold != 0)) {
    "the arm improves no participant's outcome by more than the threshold"
  } else {
    "the arm helps no participant"
  }
}

describe_looks_beta <- function(spec) {
  sprintf(
    if (least_power(spec) < 0.995 - spec$beta) {
      "The cap is too small to hold the chance of futility at the target to the
      beta of %s."
    } else {
      paste(
        "The chance of futility at the target is planned to be %s, and is not
        guaranteed:", spec$outcome$beta_caveat
      )
    }, format_percent(spec$beta, 7)
  )
}

least_power <- function(spec) {
  settings <- spec$arms$setting
  first <- match(seq_len(max(settings)), settings)
  min(vapply(first, function(arm) arm_plan(spec, arm)$power, 0))
}

describe_looks_stops <- function(spec) {
  c(
    stops_at_looks, describe_early_stops(spec$rule$args),
    "The table of boundaries gives the looks' sizes. A look falls at the end of
    the first block or period that reaches its size, for every open arm at once.
    If enrolment is closed early, the next look is the last.",
    describe_reviews(spec, order = NULL)
  )
}

describe_looks_table <- function(spec, complete) {
  c(
    sprintf(
      "These boundaries are approximate: an exact test decides. A difference is
      the arm's %s less the control's, and rests on the design's guesses.",
      spec$shown$mean_word
    ),
    describe_relabel_aim(spec)
  )
}

relabel_assumptions <- function(spec, concurrent = TRUE) {
  shifted <- any(spec$threshold != 0)
  c(
    sprintf(
      "The null hypothesis is that %s. It says nothing of an arm that %s.",
      relabel_null(spec), if (shifted) {
        "improves some by more and others by less"
      } else {
        "helps some and harms others"
      }
    ),
    if (!is.null(spec$covariates)) {
      "The covariates are fixed before assignment. With them the type I error is
      exact for an arm at the threshold, and approximate for one that is worse."
    },
    if (is.null(spec$covariates) && observes_scale(spec$rule$args) &&
      !spec$outcome$binary) {
      "Each look uses its own SD. The type I error is then exact for an arm at
      the threshold, and approximate for one that is worse."
    },
    if (concurrent) {
      "Assignment is random within each block or period. The outcomes may have
      any shape, and may drift."
    } else {
      "The mean of every arm, and of the control, stays constant, and the
      outcomes are independent."
    },
    no_carry_over,
    "Whoever pauses, adds or resumes an arm, or closes enrolment, has not seen
    by arm the outcomes that no look has yet used.",
    if (drops_lost(spec)) {
      c(
        "Whether an outcome is lost does not depend on the participant's arm.",
        # At any other threshold the arm moves the outcome, and so the loss.
        if (shifted) losses_ignore_outcomes
      )
    }
  )
}

describe_relabel_aim <- function(spec) {
  tables <- searched_boundaries(spec)
  looks <- unique(lengths(lapply(tables, `[[`, "size")))
  c(
    sprintf(
      "The rule makes %s, and settles every arm by its cap.",
      if (length(looks) == 1) count_of(looks, "look") else "planned looks"
    ),
    describe_extension(spec),
    sprintf(
      "Its type I error is exact. Its power of about %s is planned, and holds
      %s.",
      format_percent(round(least_power(spec), 2)),
      if (!spec$outcome$binary) {
        "at the guessed SD"
      } else if (is.null(spec$baseline)) {
        "at rates near a half, where it is least"
      } else {
        "at the guessed baseline"
      }
    )
  )
}

define_relabel_test <- function(spec) {
  c(
    "Each arm has an allowance: the chance of a type I error that it has still
    to spend. It starts at the arm's share of delta.",
    paste(
      "A look takes the blocks or periods that are complete and that no earlier
      look has used. Its statistic S is",
      if (spec$outcome$binary && is.null(spec$covariates)) {
        "the arm's number of welcome outcomes."
      } else {
        paste0(
          "the total of the arm's outcomes",
          if (any(spec$threshold != 0)) ", less the threshold",
          if (!is.null(spec$covariates)) {
            ", less their part fitted from the covariates without this look's
            arms"
          },
          ", each rounded to a fifth of an SD or finer."
        )
      }
    ),
    "Let c(x) be the chance that Brownian motion with no drift goes on from x to
    cross the optimal efficacy boundary, and let u scale S to that motion. The
    look finds the x at which c(x + uS), averaged over every way of relabelling
    the arm's and the control's participants within each block or period, equals
    the allowance. The new allowance is c(x + uS) at the true labels.",
    if (observes_scale(spec$rule$args)) {
      "The SD behind u is that of the look's own outcomes, within blocks or
      periods and with no regard to their arms."
    },
    "The arm meets the efficacy boundary when its allowance is 1, and the
    futility boundary when it is below c there. At the last look it meets one or
    the other. With one look this is the stratified permutation test."
  )
}

# What a reviewer can set beside the table of boundaries.
protocol_z <- function(spec) {
  covariates <- spec$covariates
  c(
    if (!is.null(covariates)) {
      sprintf(
        "The adjustment is for %s, by least squares within blocks or periods. A
        missing value counts as the mean of its block or period.",
        join_words(covariates, Inf)
      )
    },
    "To check a decision against the table of boundaries, take every block or
    period that the looks have used. One with a outcomes of the arm and c of the
    control has the weight a c / (a + c). Let W be the total weight, d the
    weighted mean of the differences between the arm's mean and the control's,
    and s the SD within blocks and arms, all after any adjustment. Then z is d's
    gain over the threshold, times sqrt(W) / s. The exact test may differ from
    the table where z is close to a boundary, or enrolment is closed early."
  )
}
