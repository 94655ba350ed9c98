# Outcomes that are at one end of their range or the other.

#' @rdname outcomes
#' @export
outcome_binary <- function() {
  new_outcome("binary", "binary")
}

# Where only `totals` make a design binary, its data may be scores all the same.
outcome_binary_kind <- function(args, spec) {
  c(bounded_answers(spec), binary_answers(spec), list(
    description = sprintf("binary (%s)", describe_ends(spec))
  ), if (!isTRUE(args$lenient)) {
    list(
      admits = function(x) x %in% spec$range,
      not_admitted = sprintf("not %s", describe_ends(spec))
    )
  })
}

binary_answers <- function(spec) {
  higher <- spec$direction == "higher"
  rate <- if (higher) "response rate" else "event rate"
  rates_test <- z_test(" (Farrington and Manning's)", rates_null_sds, FALSE)
  list(
    binary = TRUE, mean_word = if (all(spec$range == 0:1)) rate else "mean",
    count_word = if (higher) "Responders" else "Events",
    arm_columns = rate_columns(rate),
    model = function(means) binary_model(spec),
    worlds = function(seen) binary_worlds(seen, spec),
    guess_effect = function(arm, weights) guess_rates(arm, weights, spec),
    fixed_test = if (has_control(spec)) rates_test else binomial_test(),
    approximate_test = rates_test
  )
}

describe_ends <- function(spec) {
  paste(format_number(spec$range, 15), collapse = " or ")
}

binary_model <- function(spec) {
  planning_model(
    function(means) {
      shares <- share_of_range(means, spec)
      if (all(spec$range == 0:1)) {
        instance_bernoulli(shares) # The same outcomes as below, drawn faster.
      } else {
        instance_categorical(spec$range, cbind(1 - shares, shares))
      }
    },
    function(means) binary_variance(means, spec$range),
    sprintf("binary (%s)", describe_ends(spec))
  )
}

# Rates go by the arcsine, which keeps the effect true at any ratio. The worst
# case for lost outcomes narrows it.
guess_rates <- function(arm, weights, spec) {
  lost <- if (drops_lost(spec)) 0 else spec$dropout
  left <- sqrt(1 - spec$correlation^2)
  gap <- abs(arm$target - arm$threshold) / diff(spec$range)
  ends <- scale_ends(spec)
  control <- c((spec$baseline - ends[[1]]) / diff(ends), (1 - gap) / 2)[[1]]
  rates <- pmin((1 - lost) * (control + c(gap, 0)) + c(0, lost), 1)
  pooled <- stats::weighted.mean(rates, weights)
  list(
    sd = sqrt(max(pooled * (1 - pooled), 1e-12)) * left,
    effect = -2 * diff(asin(sqrt(rates))) / left
  )
}

binary_worlds <- function(seen, spec) {
  successes <- seen$n * share_of_range(seen$mean, spec)
  chances <- stats::rbeta(nrow(seen), successes + 0.5, seen$n - successes + 0.5)
  if (spec$totals) {
    return(list(name = "bernoulli", shapes = as.list(chances)))
  }
  list(name = "categorical", shapes = lapply(chances, function(chance) {
    c(spec$range, 1 - chance, 1)
  }))
}

# For z_test(): each of the `arms`' standard error under its null.
rates_null_sds <- function(arms, nulls, spec, means) {
  rates <- unit_means(means, spec)
  shares <- arm_shares(spec)
  diff(spec$range) * mapply(function(arm, null) {
    compared <- c(arm, which(spec$arms$control))
    rates_null_sd(rates[compared], shares[compared], null)
  }, arms$arm, nulls)
}

# The standard error of a rate, or of its difference from a control's, with `n`
# outcomes each, at the likeliest rates that fit the engine's `null` (Farrington
# and Manning 1990). For no difference that is the pooled rate.
rates_null_sd <- function(seen, n, null) {
  if (length(seen) == 1) {
    return(sqrt(null * (1 - null) / n))
  }
  gap <- 2 * null - 1
  rates_at <- function(place) pmax(c(gap, -gap), 0) + place * (1 - abs(gap))
  likelihood <- function(place) {
    rates <- rates_at(place)
    sum(n * c(seen, 1 - seen) * log(pmax(c(rates, 1 - rates), 1e-300)))
  }
  best <- stats::optimize(likelihood, c(0, 1), maximum = TRUE, tol = 1e-12)
  sqrt(sum(binary_variance(rates_at(best$maximum), c(0, 1)) / n))
}
