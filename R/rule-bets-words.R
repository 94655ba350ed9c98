# What the rules that bet say of themselves, in printouts and protocols.

claim_on_mean <- function(spec, side, most = 0) {
  paste("the", describe_contrast(spec), "is", describe_side(spec, side, most))
}

bets_fields <- function(spec, most) {
  c(
    Beta = if (has_target(spec)) {
      paste0(
        format_percent(spec$beta, 7), ", which bounds ",
        if (seeks_effect(spec)) {
          "the chance of futility at the target"
        } else {
          "each good arm's chance of being labelled bad"
        }
      )
    },
    Rule = describe_part(spec$rule)
  )
}

describe_reaching_bars <- function(spec) {
  bars <- prettyNum(format_number(exp(spec$log_bar), 6), big.mark = ",")
  if (has_target(spec)) {
    terms <- label_terms(spec)
    reaches <- sprintf(
      "its evidence for %s reaches the %s of %s", terms, bar_term(spec), bars
    )
    sprintf(
      "An arm stops when %s, or %s. If both happen at once, that counts as %s.",
      reaches[[1]], reaches[[2]], terms[["good"]]
    )
  } else {
    sprintf(
      "An arm stops with a label when its evidence for that label reaches the
      bar of %s.", bars[[1]]
    )
  }
}

# With a control, the arms may be `concurrent` or only paired by their order.
bets_assumptions <- function(spec, concurrent = TRUE) {
  c(
    if (!has_control(spec)) {
      sprintf(
        "Each arm's %s stays constant, whatever the earlier outcomes.",
        spec$shown$mean_word
      )
    } else if (concurrent) {
      "Each arm's difference from the control stays constant; the means
      themselves may drift."
    } else {
      "The mean of every arm, and of the control, stays constant, and the
      outcomes are independent."
    },
    if (has_control(spec)) no_carry_over,
    spec$outcome$assumptions,
    if (drops_lost(spec)) losses_ignore_outcomes
  )
}

# How a rule's define_test() begins, if it weighs the scores of src/score.h.
define_excess <- function(spec) {
  arms <- spec$arms[!spec$arms$control, ]
  nulls <- null_values(spec, arms$name)
  excess <- c("x - t", "t - x")[if (spec$direction == "higher") 1:2 else 2:1]
  excess <- spec$outcome$define_score(excess)
  reach <- list(
    good = spec$outcome$null_score(arms$null_good),
    bad = 1 - spec$outcome$null_score(arms$null_bad)
  )
  c(
    "Each arm has a test for good and a test for bad, and the evidence in each
    starts at 1.",
    if (has_control(spec)) {
      paste(
        "The evidence is updated after each whole block, from every pair of one
        of the arm's outcomes and one of the control's there. Let x be the arm's
        outcome minus the control's. If the block has a outcomes of the arm and
        c of the control, each pair has the weight 1 / max(a, c). A pair's
        factor is raised to that power, and the pair counts that much in any
        sum.", if (spec$policy$declares_ratio || drops_lost(spec)) {
          "Where a and c differ, pieces take the place of pairs. Share the
          larger side's outcomes among the smaller side's, as evenly as
          possible. Each share and its one outcome make a piece, whose excess is
          the mean of its pairs' excesses. A piece's weight is its chance of
          arising if the sharing is random. Any stake b is multiplied by
          2 max(a, c) / (a + c) before its limit is applied."
        }
      )
    } else {
      "The evidence is updated after each outcome x, in order of assignment."
    },
    paste0(sprintf(
      "In the test for %s, x has the excess e = %s, with t = %s.", names(reach),
      excess, vapply(nulls, describe_each_arm, "", spec)
    ), if (!spec$outcome$subgaussian) {
      sprintf(
        " The lowest possible excess is -r, with r = %s.",
        vapply(reach, describe_each_arm, "", spec)
      )
    })
  )
}

# What the stake b makes of one unit of evidence.
define_product <- function(spec) {
  paste(
    "product of the factors",
    if (spec$outcome$subgaussian) "exp(b e - b^2 / 8)" else "1 + b e"
  )
}

# Values for the arms other than a control.
describe_each_arm <- function(values, spec, format = format_setting) {
  arms <- spec$arms$name[!spec$arms$control]
  values <- stats::setNames(rep_len(values, length(arms)), arms)
  describe_setting(values, Inf, format)
}

# The numbers that the engine gives one side's test, as text, in their order.
describe_parameters <- function(spec, side) {
  values <- do.call(cbind, lapply(setting_arms(spec), function(arm) {
    spec$rule$parameters(spec, arm, side, NULL)
  }))[, spec$arms$setting, drop = FALSE]
  vapply(asplit(values, 1), describe_each_arm, "", spec)
}

cite_script <- function(rule) {
  sprintf("%s_evidence() in the package's file scripts/evidence.R", rule)
}
