#' Any estimate with a standard error
#'
#' For data that the exact outcomes can't take: a table of n, mean and SD,
#' running totals with late conversions, rates with a non-inferiority margin, or
#' the estimates of any model. It works with [rule_portfolio()] and
#' [rule_optimal()], with a control or without.
#'
#' **Its guarantee holds in large samples only**, as that of any classical
#' group-sequential design does. `vignette("validation")` has the type I error
#' in hard cases, and `vignette("guarantees")` the argument.
#'
#' @section Data:
#' [gai_analyze()] takes a row for each arm and `period`, in one of these forms.
#' Columns that have the arguments' names are found unasked.
#'
#' * `mean`, `sd` and `n`. Against a control, the standard error is the larger
#'   of Welch's and the pooled one, which keeps the error for skewed outcomes at
#'   an uneven split. The statistic is Student's t, on the normal scale.
#' * `successes` and `n`. The statistic is Miettinen and Nurminen's (1985) at
#'   the threshold, whatever that is. With no control it is the score test's.
#' * `outcome`, with a row for each participant, lot or day. It becomes one of
#'   the two above.
#' * `estimate` and `se`, from a model that is fitted to all the data so far.
#'   Against a control, they are for the arm's difference from it, or ratio to
#'   it, and the control has no row. Use an efficient estimate, such as maximum
#'   likelihood gives. `std.error` is found too, so [generics::tidy()] will do.
#'
#' In the first three, each row has new participants, and an arm is compared
#' with the control within each period and any `strata`. With
#' `cumulative = TRUE` the rows are totals to date instead, and are taken as
#' they stand, so the split between the arms must not change. If earlier
#' participants' outcomes go on changing, as with late conversions, use
#' [rule_portfolio()] and a control.
#'
#' @section Looks:
#' Under [rule_portfolio()] every period is a look. Under [rule_optimal()] a
#' look falls in the first period that reaches its size, and the one at the cap
#' is the last. Each row of estimates is a look, and its size is the `n` at
#' which the design's `sd` would give its standard error, unless you name a
#' column of the arm's `n` so far. Set `final = TRUE` if the study ends short of
#' the cap. A standard error that has not fallen since the last look draws a
#' warning, and that row is skipped.
#'
#' There is no live trial: analyse all the data so far at each look.
#'
#' @section Too few data:
#' You get a warning if an arm's latest look rests on under 20 outcomes on a
#' side, or for rates on under about 10 expected successes or failures. The
#' portfolio does not look until it has half as many. For estimates, the number
#' is judged from `sd`. With no control, skewed outcomes such as revenue need
#' many thousands to show that a mean is low, and get a warning until then.
#'
#' @param sd A positive number: a guess of one participant's standard deviation,
#'   for plans and to aim the rule. An estimate from `n` participants then has a
#'   standard error of `sd / sqrt(n)`, or `sd * sqrt(2 / n)` against a control
#'   with as many. For rates against a control, leave it out and give the design
#'   a `baseline`.
#' @param log `TRUE` if the threshold, the target and the results are ratios, as
#'   for odds or rates. Give ratios as `estimate` too, but `se` and `sd` for
#'   their logarithms. Means and rates are then compared as the arm's over the
#'   control's, and `sd` is the coefficient of variation.
#' @return An outcome, of class `gai_outcome`.
#' @references Jennison, C. and Turnbull, B. W. (1997). *Journal of the American
#'   Statistical Association*, 92, 1330-1341.
#'
#'   Miettinen, O. and Nurminen, M. (1985). *Statistics in Medicine*, 4,
#'   213-226.
#' @family designs
#' @examples
#' # Revenue, from a daily table
#' revenue <- gai_design(
#'   threshold = 0, control = "current", outcome = outcome_estimate(sd = 24),
#'   rule = rule_portfolio()
#' )
#' days <- data.frame(
#'   day = rep(1:3, each = 2), arm = c("current", "new"), n = 4000,
#'   mean = c(4.4, 5.9, 5.1, 6.3, 4.7, 6.1), sd = c(23, 26, 25, 27, 22, 26)
#' )
#' gai_analyze(revenue, days, period = "day")
#'
#' # Non-inferiority of cure rates, with a margin of 10 points
#' gai_group_sequential(
#'   outcome_estimate(), threshold = -0.1, target = 0, control = "standard",
#'   baseline = 0.8
#' )
#'
#' # A model's odds ratios, at two looks
#' odds <- gai_group_sequential(
#'   outcome_estimate(sd = 1.8, log = TRUE), threshold = 1, target = 1.8,
#'   control = "placebo"
#' )
#' fits <- data.frame(
#'   look = 1:2, arm = "drug", estimate = c(1.7, 1.9), std.error = c(0.34, 0.24)
#' )
#' gai_analyze(odds, fits, period = "look")
#' @export
outcome_estimate <- function(sd = 1, log = FALSE) {
  args <- list()
  args$sd <- if (!missing(sd)) check_sd(sd)
  args$log <- if (check_flag(log)) TRUE
  new_outcome("estimate", "estimate", args, c(-Inf, Inf), args[["sd"]] %||% 1)
}

outcome_estimate_kind <- function(args, spec) {
  log <- isTRUE(args[["log"]])
  baseline <- spec$baseline
  rates <- is.null(args[["sd"]]) && isTRUE(baseline > 0 && baseline < 1)
  c(large_sample_answers(spec, log), list(
    description = paste0(
      if (log) "a ratio" else "an estimate", " with a standard error",
      if (!rates) {
        paste0(
          "; one participant's SD", if (log) " on the log scale",
          " is guessed to be ", format_setting(spec$sd)
        )
      }
    ),
    check_design = function(spec, call) {
      check_large_sample(spec, call)
      check_planned_means(spec, call)
    },
    check_instance = check_estimable,
    compares = function(request) choose_form(request) == "estimates",
    import = import_estimates,
    log_columns = c("sd", "se", "n_so_far", "source"),
    statistics = estimate_statistics, invert = estimate_contrasts,
    result_name = c("value", "difference", "ratio")[
      if (log) 3 else 1 + has_control(spec)
    ],
    analysed = analysed_periods, moments = estimate_moments,
    arm_columns = estimate_columns,
    row_word = function(trial) if (!is_count_table(trial)) "estimate",
    review = review_estimates, define_z = define_estimate_z,
    assumptions = "Each estimate uses all the data so far, and is efficient.
      What it estimates stays constant.",
    place_information = function(arm, weights) {
      (1 - spec$dropout) / sum(arm$weight / weights)
    }
  ), if (rates) planned_rates(spec, log) else planned_means(spec, log))
}

define_estimate_z <- "The statistic z is the estimate's gain over the threshold,
  divided by its standard error. For two means, that is the larger of Welch's
  and the pooled one, and Student's t is put on the normal scale. For two rates,
  z is Miettinen and Nurminen's score statistic."

check_planned_means <- function(spec, call) {
  if (is_ratio(spec) && isTRUE(spec$baseline <= 0)) {
    fail(
      "argument", "For ratios, {.arg baseline} must be above 0.",
      call = call
    )
  }
  values <- c(spec$threshold, spec$target)
  means <- if (!is.null(spec$baseline) && is.null(spec$outcome$args[["sd"]])) {
    c(spec$baseline, shift_contrast(spec$baseline, values, is_ratio(spec)))
  }
  if (any(means <= 0 | means >= 1)) {
    fail("argument", c(
      "With a {.arg baseline} of {spec$baseline}, the threshold and the target
      must give rates between 0 and 1.",
      i = "Rates are fractions: 4% is 0.04. If the outcomes are not rates, give
        {.fn outcome_estimate} their {.arg sd}."
    ), call = call)
  }
}

# With no standard error there would be no look, and a run might never end.
check_estimable <- function(instance, spec, call) {
  if (is_ratio(spec) && any(instance$means <= 0)) {
    fail("argument", c(
      "For ratios, the {.arg instance}'s means must be above 0.",
      i = "An arm's ratio is its mean over the control's."
    ), call = call)
  }
  sds <- outcome_sds(instance)
  control <- spec$arms$control
  if (any(sds[!control] + sum(sds[control]) == 0)) {
    fail("argument", c(
      "The {.arg instance} has an arm whose outcomes never vary.",
      i = "Its estimate would have no standard error."
    ), call = call)
  }
  if (length(instance$values) > 0 && all(instance$values %in% 0:1)) {
    check_rate_settings(spec, call)
  }
}

# Planning ---------------------------------------------------------------------

# Ratios are planned on the log scale, where their estimates are normal.
planned_means <- function(spec, log) {
  sd <- spec$sd
  list(
    model = function(means) {
      planning_model(
        function(means) instance_normal(if (log) log(means) else means, sd),
        function(means) rep(sd^2, length(means)),
        paste0(
          "normal", if (log) " on the log scale",
          ", with a standard deviation of ", format_setting(sd)
        ),
        farthest = if (log) {
          room_to(c(0, 100) * means[[1]], means, spec)
        } else {
          20 * sd
        },
        restate = if (log) on_log_scale else identity
      )
    },
    # Less what a t test gives up.
    guess_effect = function(arm, weights) {
      outcomes <- arm$cap * (1 - spec$dropout) * sum(weights) / arm$weight
      kept <- max(1 - stats::qnorm(arm$alpha)^2 / 2 / outcomes, 0)
      gap <- abs(contrast_gap(arm$target, arm$threshold, log))
      list(sd = sd, effect = gap / sd * sqrt(kept))
    }
  )
}

# Nearly all the way from the first of the `means` to the better of two `ends`.
room_to <- function(ends, means, spec) {
  0.999 * abs(ends[[1 + (spec$direction == "higher")]] - means[[1]])
}

on_log_scale <- function(design) {
  design$outcome <- outcome_estimate(design$sd)
  for (name in c("threshold", "target", "baseline")) {
    design[name] <- list(if (!is.null(design[[name]])) log(design[[name]]))
  }
  if (!is.null(design$rule$args[["effect"]])) {
    design$rule$args$effect <- abs(log(design$rule$args$effect))
  }
  design
}

# The score test's error is not the same at its null and at the target, so the
# effect weighs the two as the power does (Farrington and Manning 1990).
planned_rates <- function(spec, log) {
  test <- z_test(" (Farrington and Manning's)", score_null_sds, FALSE)
  list(
    model = function(means) {
      planning_model(
        instance_bernoulli, function(means) means * (1 - means),
        "binary (0 or 1)", farthest = room_to(0:1, means, spec)
      )
    },
    guess_effect = function(arm, weights) {
      rates <- c(shift_contrast(spec$baseline, arm$target, log), spec$baseline)
      errors <- vapply(c(arm$threshold, arm$target), function(null) {
        score_error(rates, weights, null, arm$threshold, log)
      }, 0) / sqrt(sum(1 / weights))
      z <- pmax(-stats::qnorm(c(arm$alpha, arm$beta)), 0.01)
      excess <- rates[[1]] - shift_contrast(rates[[2]], arm$threshold, log)
      effect <- abs(excess) / stats::weighted.mean(errors, z)
      gap <- abs(contrast_gap(arm$target, arm$threshold, log))
      list(sd = gap / effect, effect = effect)
    },
    fixed_test = test, approximate_test = test
  )
}

# The standard error of a rate's excess over what the `threshold` makes of a
# control's, at the likeliest rates whose contrast is `null`.
score_error <- function(rates, n, null, threshold, log) {
  fit <- if (log) rates_at_ratio else rates_at_difference
  fitted <- fit(rates, n, null)
  sqrt(sum(c(1, if (log) threshold^2 else 1) * fitted * (1 - fitted) / n))
}

# For z_test(), on the scale of the contrast or its logarithm.
score_null_sds <- function(arms, nulls, spec, means) {
  shares <- arm_shares(spec)
  log <- is_ratio(spec)
  mapply(function(arm, null) {
    compared <- c(arm, which(spec$arms$control))
    rates <- unname(means[compared])
    error <- score_error(rates, shares[compared], null, null, log)
    if (log) error / sqrt(null * prod(rates)) else error
  }, arms$arm, from_contrast(nulls, spec))
}
