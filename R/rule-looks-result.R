# The optimal rule against a control: one estimate, interval and p-value for
# each arm. vignette("guarantees") says which parts are exact.
#
# Until they are returned, figures are in the test's own units, in which higher
# is better and the threshold is 0. Limits come as three: the lower one, the
# estimate and the upper one.

looks_result <- function(trial, spec, state) {
  looks <- list2DF(state$looks)
  # After a single look at measurements, the exact test gives the limits too.
  single <- any(looks$last == 1 & !duplicated(looks$arm))
  tests <- list2DF(look_inference(trial, single && !spec$outcome$binary))
  label <- as_label(state$arms$label)
  results <- vapply(seq_along(trial$arms), function(arm) {
    own <- looks[looks$arm == arm & looks$information > 0, ]
    if (nrow(own) == 0) {
      return(rep(NA_real_, 7))
    }
    arm_result(own, tests[arm, ], label[[arm]], spec_arm(spec, arm), spec)
  }, numeric(7))
  ends <- function(rows) lower_then_upper(t(results[rows, ]), spec)
  limits <- as_difference(ends(c(2, 4)), spec$arms$threshold, spec)
  lifts <- sign(relabel_unit(spec)) * cbind(results[6, ], ends(c(5, 7)))
  level <- pmax(1 - 2 * spec$arms$alpha, 0)
  new_table(
    estimate = as_difference(results[3, ], spec$arms$threshold, spec),
    ci_lower = limits[, 1], ci_upper = limits[, 2],
    ci_level = replace(level, is.na(results[1, ]), NA),
    p_value = results[1, ],
    !!!if (spec$outcome$binary) {
      list(lift = lifts[, 1], lift_lower = lifts[, 2], lift_upper = lifts[, 3])
    }
  )
}

# The p-value, the limits of the difference, and those of the lift. `test` is
# the arm's row of look_inference().
arm_result <- function(looks, test, label, arm, spec) {
  latest <- looks[nrow(looks), ]
  model <- if (spec$outcome$binary) rates_model else means_model
  model <- model(latest, test, arm, spec)
  good <- label == "good"
  course <- full_course(looks, test$passed, arm, spec)
  # An arm that is open has no end to order. The boundary then gives limits
  # that hold whenever they are read.
  has_end <- label != "undecided" && is.finite(model$z)
  ordered <- if (has_end) {
    order_ends(course, nrow(looks), good, model$z, arm$alpha)
  }
  critical <- ordered$critical %||% c(latest$efficacy, 0, -latest$efficacy)
  is_single <- nrow(course) == 1
  p <- ordered$p_value
  if (!has_end || is_single || (p <= arm$alpha) != good) {
    # Rounding must not carry it across alpha.
    p <- test$p_value
    p <- if (good) min(p, arm$alpha) else max(p, arm$alpha * (1 + 1e-9))
  }
  # The exact test may ask more than the plain statistic does. The lower limit
  # then falls as far short of the threshold as the p-value does of alpha.
  if (!good && isTRUE(model$z >= critical[[1]])) {
    shortfall <- stats::qnorm(min(p, 0.5)) - stats::qnorm(arm$alpha)
    critical[[1]] <- model$z + max(shortfall, 0)
  }
  hair <- 1e-10 * max(1, abs(arm$threshold), spec$sd)
  c(
    p, settle_limits(model$limits(critical, is_single), good, hair),
    settle_limits(model$lifts(critical), good, hair)
  )
}

# The lower limit is above 0 exactly if the arm is `good`, and the three are in
# order.
settle_limits <- function(limits, good, hair) {
  if (anyNA(limits)) {
    return(limits)
  }
  lower <- min(limits[1:2])
  lower <- if (good) max(lower, hair) else min(lower, -hair)
  cummax(c(lower, limits[-1]))
}

# The looks that were held, and then the planned ones that would have followed.
# Where the arm went on from futility, there was no such boundary.
full_course <- function(looks, passed, arm, spec) {
  latest <- looks[nrow(looks), ]
  table <- spec$boundaries[[arm$setting]]
  ahead <- relabel_plan(arm, table, spec$rule$args, spec)$looks
  ahead <- ahead[ahead$look > passed, ]
  overruled <- as_label(looks$label) == "bad" & looks$round < latest$round
  new_table(
    information = c(
      looks$information, latest$information * ahead$n / latest$planned
    ),
    futility = c(replace(looks$futility, overruled, -Inf), ahead$z_futility),
    efficacy = c(looks$efficacy, ahead$z_efficacy)
  )
}

# Outcomes ---------------------------------------------------------------------

# A model of an arm's `look` has the plain statistic `z` at the threshold, on
# the normal scale. Its `limits()` and `lifts()` are the values at which that
# statistic would be the three `critical` ones. Lost outcomes that count against
# the arm count for it in the upper limit.

# Student's t. If the look `is_single`, the exact test's own bounds are used.
means_model <- function(look, test, arm, spec) {
  slopes <- min(spec$covariate_columns, test$freedom / 2)
  freedom <- test$freedom - slopes
  # Fitted slopes make the residuals too small, and the difference less sure.
  error <- look$sd * test$freedom / freedom / sqrt(look$information)
  lost <- test$lost + test$lost_control
  regained <- if (lost > 0) lost * diff(spec$range) else 0
  threshold <- relabel_unit(spec) * arm$threshold
  tail <- stats::pt(-abs(look$effect / error), freedom, log.p = TRUE)
  list(
    z = -sign(look$effect) * stats::qnorm(tail, log.p = TRUE),
    limits = function(critical, is_single) {
      limits <- if (is_single && !is.na(test$good)) {
        c(test$good - threshold, look$effect, test$bad - threshold)
      } else {
        t <- -sign(critical) * stats::qt(stats::pnorm(-abs(critical)), freedom)
        look$effect - t * error + c(0, 0, regained)
      }
      reach <- c(-1, 1) * diff(spec$range) - threshold
      pmin.int(pmax.int(limits, reach[[1]]), reach[[2]])
    },
    lifts = function(critical) rep(NA_real_, 3)
  )
}

# Miettinen and Nurminen's (1985) score statistics, on the two rates as Mantel
# and Haenszel's weights average them over the cells.
rates_model <- function(look, test, arm, spec) {
  n <- c(look$n, look$n_control)
  # Covariates can leave a difference that no two rates have.
  within_unit <- function(x) pmin.int(pmax.int(x, 0), 1)
  worst <- within_unit(test$control + c(look$effect, 0))
  best <- within_unit(worst + c(test$lost, -test$lost_control))
  rates <- list(worst, worst, best)
  scale <- variance_scale(look, test, worst, spec)
  z_at <- function(difference, rates) {
    null <- rates_at_difference(rates, n, difference)
    score_z(-diff(rates) - difference, scale * sum(null * (1 - null) / n))
  }
  # A lift is in what the user counts, which may be the unwelcome outcomes.
  way <- sign(relabel_unit(spec))
  z_at_log_ratio <- function(x, rates) {
    ratio <- exp(way * x)
    rates <- if (way > 0) rates else 1 - rates
    null <- rates_at_ratio(rates, n, ratio)
    way * score_z(
      rates[[1]] - ratio * rates[[2]],
      scale * sum(c(1, ratio^2) * null * (1 - null) / n)
    )
  }
  list(
    z = z_at(0, worst),
    limits = function(critical, is_single) {
      mapply(solve_score, critical, rates, c(z_at), 1)
    },
    lifts = function(critical) {
      counts <- round(n * if (way > 0) worst else 1 - worst, 6)
      if (spec$range[[1]] != 0 || counts[[2]] == 0) {
        return(rep(NA_real_, 3))
      }
      x <- mapply(solve_score, critical, rates, c(z_at_log_ratio), 30)
      # With fewer the limits miss too often.
      x[c(TRUE, FALSE, TRUE) & min(counts) < 5] <- NA
      way * expm1(way * ifelse(abs(x) < 30, x, x * Inf))
    }
  )
}

# The variance of the difference within cells and after covariates, as a
# multiple of that between two plain samples. The share of the variance that is
# left is shrunk towards 1, as a few pairs may all agree by chance. For one cell
# the multiple is Miettinen and Nurminen's N / (N - 1).
variance_scale <- function(look, test, rates, spec) {
  n <- c(look$n, look$n_control)
  freedom <- max(test$freedom - spec$covariate_columns, 0)
  pooled <- sum(n * rates * (1 - rates)) / max(sum(n) - 2, 1)
  squares <- if (freedom > 0) look$sd^2 * test$freedom else 0
  left <- (squares + 2) / (pooled * freedom + 2)
  left * prod(n) / (sum(n) - 1) / look$information
}

score_z <- function(excess, variance) {
  if (abs(excess) < 1e-14) 0 else excess / sqrt(max(variance, 1e-300))
}

# Where a falling statistic is `critical`, or the end of its `reach` each way.
solve_score <- function(critical, rates, z_at, reach) {
  excess <- function(x) atan(z_at(x, rates)) - atan(critical)
  if (excess(-reach) <= 0) {
    return(-reach)
  }
  if (excess(reach) >= 0) {
    return(reach)
  }
  stats::uniroot(excess, c(-reach, reach), tol = 1e-12)$root
}

# The likeliest two rates with this difference: the middle root of a cubic.
rates_at_difference <- function(rates, n, difference) {
  share <- n / sum(n)
  b <- -1 - sum(share * rates) - difference * (1 + share[[1]])
  c <- sum(share * rates) +
    difference * (1 + share[[1]] * (difference + 2 * rates[[1]]))
  d <- -share[[1]] * rates[[1]] * difference * (1 + difference)
  radius <- sqrt(max(b^2 / 9 - c / 3, 1e-100))
  cosine <- min(max((b^3 / 27 - b * c / 6 + d / 2) / radius^3, -1), 1)
  first <- 2 * radius * cos((pi + acos(cosine)) / 3) - b / 3
  pmin.int(pmax.int(first - c(0, difference), 0), 1)
}

# The same for a ratio: the lower root of a quadratic.
rates_at_ratio <- function(rates, n, ratio) {
  share <- n / sum(n)
  b <- sum(share * (c(ratio, 1) + c(1, ratio) * rates))
  c <- sum(share * rates)
  pmin.int(c(ratio, 1) * 2 * c / (b + sqrt(max(b^2 - 4 * ratio * c, 0))), 1)
}
