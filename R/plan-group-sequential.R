#' A group-sequential trial, with its sample size
#'
#' Designs a trial from a trialist's terms, and finds how many participants it
#' needs. The result is an ordinary [design][gai_design] under [rule_optimal()],
#' for [gai_protocol()], [gai_operating()], [gai_trial()] and [gai_analyze()].
#'
#' A trial with the fewest participants that give the power has little room to
#' stop early. So the cap is the one, up to 12% larger, at which three sizes add
#' up to the least: the cap, the expected size with no effect, and the expected
#' size at the target, with those who join while a look is awaited. No
#' simulation plays a part, so the same call always gives the same cap.
#' [gai_budget()] sets the design beside the classical ones.
#'
#' The direction is that of the target from the threshold. Participants are
#' randomised in permuted blocks, which hold each arm two to four times if
#' there is a control. Those whose outcomes are lost are left out. Against a
#' control each look uses the observed SD, and not the guess.
#'
#' @param outcome An [outcome][outcomes]: what is measured.
#' @param threshold A number, or numbers named by arm: the null hypothesis. With
#'   a `control` it is a difference from that, such as 0 for superiority or a
#'   margin for non-inferiority, or a ratio if the outcome is on that scale.
#' @param target A number, or numbers named by arm: the effect at which to have
#'   the `power`, on the same scale.
#' @param ... Other settings, by name. Those of [gai_design()] include
#'   `baseline` (the control's rate), `dropout`, `accrual`, `follow_up`,
#'   `strata`, `sites`, `covariates`, `correlation` and `error`. `extend`,
#'   `scale`, `stops` and `null_weight` go to [rule_optimal()], and `ratio` and
#'   `repeats` to [policy_blocks()].
#' @param arms The number of arms, not counting a control, or their names. If it
#'   is left out, a `threshold` or `target` that is named by arm gives them.
#' @param control `NULL`, or a string: the name of the control arm.
#' @param alpha A number between 0 and 1: the one-sided type I error. The arms
#'   share it, unless `error = "per_arm"`.
#' @param power A number between 0 and 1: each arm's power at the target.
#' @param looks A whole number of evenly spaced looks, the last included. Or
#'   their places as rising fractions of the cap, such as `c(0.5, 0.75, 1)`.
#'   With a `batch`, a number of looks is cut to the number of batches.
#' @param binding `TRUE` or `FALSE`: whether an arm that meets the futility
#'   boundary must stop.
#' @return A design, of class `gai_design`. Its `max_per_arm` counts all who are
#'   enrolled on an arm, or with no control those whose outcomes are known.
#' @family designs
#' @examples
#' # Do any of three doses lower blood pressure by 5 more than placebo does?
#' design <- gai_group_sequential(
#'   outcome_continuous(sd = 10), threshold = 0, target = -5,
#'   arms = 3, control = "placebo", looks = 4, dropout = 0.1, accrual = 12
#' )
#' design
#' gai_boundaries(design)
#'
#' # A single arm against a historical response rate of 20%
#' gai_group_sequential(outcome_binary(), threshold = 0.2, target = 0.4)
#' @export
gai_group_sequential <- function(outcome, threshold, target, ..., arms = 1,
                                 control = NULL, alpha = 0.025, power = 0.8,
                                 looks = 3, binding = FALSE) {
  call <- environment()
  settings <- list(
    outcome = check_outcome(outcome),
    threshold = check_by_arm(threshold, check_number),
    target = check_by_arm(target, check_number),
    delta = check_fraction(alpha), beta = signif(1 - check_fraction(power), 12),
    control = if (!is.null(control)) check_string(control),
    for_arms = check_planned_arms(arms), lost = "drop"
  )
  if (missing(arms)) {
    settings$for_arms <- named_arms(settings) %||% settings$for_arms
  }
  if (power <= alpha || alpha >= 0.5) {
    fail("argument", c(
      "{.arg alpha} must be under 0.5, and {.arg power} above it.",
      x = "They are {alpha} and {power}."
    ))
  }
  check_look_places(looks)
  given <- sort_settings(list(...))
  settings$direction <- target_direction(settings)
  controlled <- !is.null(control)
  rule <- c(given$rule, list(binding = check_flag(binding)))
  blocks <- given$blocks
  if (controlled) {
    rule$scale <- rule[["scale"]] %||% "observed"
    blocks$repeats <- blocks[["repeats"]] %||% 2:4
  }
  if (!is.null(given$design[["sites"]])) {
    settings$strata <- "site"
  }
  as_own_errors(call, {
    settings$policy <- do.call("policy_blocks", blocks, quote = TRUE)
    settings[names(given$design)] <- given$design
    with_looks <- function(looks) {
      settings$rule <- do.call(
        "rule_optimal", c(rule, list(looks = looks)), quote = TRUE
      )
      remake_design(with_rule_cap(settings, 100))
    }
    repeat {
      draft <- with_looks(if (length(looks) > 1) length(looks) else looks)
      design <- size_design(draft, call, function(cap) {
        sizes <- unique(ceiling(looks * cap))
        if (length(looks) > 1) with_looks(sizes) else draft
      })
      spec <- specify(design, planned_arms(design, design$for_arms))
      if (spec$batch == 1 || length(looks) > 1 ||
        looks <= count_batches(spec)) {
        break
      }
      looks <- count_batches(spec)
    }
    design
  })
}

# The reviews of a study that runs to its planned caps.
count_batches <- function(spec) {
  ceiling(total_places(spec, spec$arms$cap) / spec$batch)
}

check_look_places <- function(looks, call = caller_env()) {
  if (length(looks) == 1) {
    return(check_count(looks, call = call))
  }
  looks <- check_numbers(looks, call = call)
  check_each(
    looks, diff(c(0, looks)) > 0 & looks[[length(looks)]] == 1,
    "one whole number, or rising fractions that end in 1", "looks", call
  )
}

# The settings in `...`, by the function that takes them.
sort_settings <- function(settings, call = caller_env()) {
  names <- rlang::names2(settings)
  takers <- list(
    rule = setdiff(names(formals(rule_optimal)), c("...", "cohort")),
    blocks = names(formals(policy_blocks)),
    design = setdiff(design_settings, c(
      "delta", "beta", "direction", "max_per_arm", "rule", "for_arms", "range",
      "sd"
    ))
  )
  unknown <- names[!names %in% unlist(takers) | duplicated(names)]
  if (length(unknown) > 0) {
    fail("argument", c(
      "{.fn gai_group_sequential} has no place for
      {.arg {replace(unknown, unknown == '', 'an unnamed setting')}}.",
      i = "Name each setting once. The errors are {.arg alpha} and {.arg power},
        and the SD goes in the outcome.",
      i = "To choose the cap or the rule yourself, use {.fn gai_design}."
    ), call = call)
  }
  lapply(takers, function(taken) settings[names %in% taken])
}

target_direction <- function(settings, call = caller_env()) {
  arms <- check_named_alike(settings, call)
  gaps <- by_arm(settings$target, arms) - by_arm(settings$threshold, arms)
  if (!all(gaps > 0) && !all(gaps < 0)) {
    fail("argument", c(
      "{.arg target} must differ from {.arg threshold}, in one direction.",
      i = "The threshold is the null hypothesis, and the target is the effect at
        which to have power."
    ), call = call)
  }
  if (gaps[[1]] > 0) "higher" else "lower"
}

# Errors from the constructors that `code` calls are shown in the user's `call`.
as_own_errors <- function(call, code) {
  withCallingHandlers(code, goodarm_error = function(error) {
    error$call <- rlang::frame_call(call)
    stop(error)
  })
}

# Gives the `draft` its caps. at_cap() is the draft with the looks of a cap.
size_design <- function(draft, call, at_cap) {
  model <- outcome_model(draft, draft$for_arms, NULL, call)
  suspect_difference(draft, model$baseline, NULL)
  groups <- setting_groups(draft, model$arms)
  caps <- vapply(groups, function(arms) {
    waiting <- waiting_places(model_spec(model), arms[[1]])
    alone <- function(cap) {
      model$design <- as_planned(at_cap(cap))
      with_cap(single_arm_model(model, arms[[1]]), cap)
    }
    single <- single_arm_model(model, arms[[1]])
    smallest <- smallest_cap(single, call = call)$cap
    caps <- unique(ceiling(smallest * seq(1, 1.12, by = 0.02)))
    costs <- lapply_watched(caps, function(cap) {
      own <- alone(cap)
      if (!can_use_cap(own, cap)) {
        return(Inf)
      }
      # This is what is left of the savings if stops are evenly spread.
      left <- max(1 - waiting / cap, 0)^2
      3 * cap - left * sum(cap - expected_sizes(own, call))
    })
    if (all(costs == Inf)) {
      fail("unreachable", c(
        "No boundaries at these {.arg looks} keep both errors.",
        i = "Try evenly spaced ones, or fewer."
      ), call = call)
    }
    caps[[which.min(costs)]]
  }, 0)
  design <- at_cap(max(caps))
  if (length(groups) > 1) {
    caps <- stats::setNames(rep(caps, lengths(groups)), unlist(groups))
  }
  check_design(model_spec(model)$outcome$with_cap(design, caps, model$arms))
}

# How many join an arm while a look waits for outcomes, and for the sites'
# blocks to fill.
waiting_places <- function(spec, arm) {
  weight <- spec$arms$weight
  open <- (spec$sites - 1) * mean(spec$policy$args$repeats %||% 0) / 2
  weight[spec$arms$name == arm] * (open + spec$delay / sum(weight))
}

# A single_arm_model()'s, at its threshold and at its target.
expected_sizes <- function(model, call) {
  spec <- model_spec(model)
  spec$rule$expected_sizes(spec_arm(spec, 1)) %||%
    vapply(c(FALSE, TRUE), function(works) {
      single_arm_figures(model, works, NULL, call)$expected_n
    }, 0) * (1 - spec$rule$replaces * spec$dropout)
}
