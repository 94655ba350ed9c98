# What all outcomes with a finite range share.

bounded_answers <- function(spec) {
  ends <- scale_ends(spec)
  unit <- new_scale(ends[[1]], ends[[2]] - ends[[1]])
  # Differences reach a whole span each way.
  contrast <- unit
  if (has_control(spec)) {
    contrast <- new_scale(-unit$span, 2 * unit$span)
  }
  # With no `sd` it is the largest that is likely.
  score_variance <- function(null) {
    if (!is.null(spec$sd)) {
      spread <- spec$sd / contrast$span
      min(max((1 + has_control(spec)) * spread^2, 1e-20), 0.25)
    } else if (has_control(spec)) {
      1 / 8
    } else {
      null * (1 - null)
    }
  }
  list(
    reach = max(abs(spec$range)), unit = unit, contrast = contrast,
    null_score = identity, score_gap = identity,
    mean_score = function(contrast, null) contrast,
    score_contrast = function(score, null) score,
    score_variance = score_variance,
    contrast_sd = function(null) sqrt(score_variance(null)),
    largest_variances = function(means) {
      variances <- binary_variance(snap(to_unit(means, scale = unit)), 0:1)
      (variances + sum(variances[is_control(spec, names(means))])) / 4
    },
    lost_score = function(arms) arms$null_bad,
    description = paste0(
      if (all(spec$range == 0:1)) {
        "binary (0 or 1), or a score in between"
      } else {
        paste("a number from", describe_range(spec$range))
      },
      describe_guessed_sd(spec$sd)
    ),
    define_score = function(excess) {
      width <- format_setting(abs(contrast$span))
      if (width == "1") excess else sprintf("(%s) / %s", excess, width)
    },
    model = function(means) beta_model(spec),
    worlds = function(seen) bounded_worlds(seen, spec),
    guess_effect = function(arm, weights) guess_shift(arm, spec),
    e_powers = function(instance, nulls) {
      mean <- snap(to_unit(unname(instance$means), scale = unit))
      list(
        good = divergence(pmax(mean, nulls$good), nulls$good),
        bad = divergence(1 - pmin(mean, nulls$bad), 1 - nulls$bad)
      )
    },
    fixed_test = z_test(), approximate_test = z_test()
  )
}

beta_model <- function(spec) {
  planning_model(
    function(means) {
      stretched_beta(share_of_range(means, spec), spec$sd, spec$range)
    },
    function(means) rep(spec$sd^2, length(means)),
    paste(
      "beta-distributed over their range, with a standard deviation of",
      format_setting(spec$sd)
    )
  )
}

# Beta outcomes over the `range`, whose means lie these `shares` of the way up.
# Too near an end to have the `sd`, they are all but binary.
stretched_beta <- function(shares, sd, range) {
  width <- diff(range)
  inside <- pmin(pmax(shares, 1e-9), 1 - 1e-9)
  size <- pmax(inside * (1 - inside) / max(sd / width, 1e-8)^2 - 1, 1e-3)
  new_instance(
    "beta", list(sd = width * sqrt(inside * (1 - inside) / (size + 1))),
    means = range[[1]] + width * shares,
    shapes = Map(c, inside * size, (1 - inside) * size, list(range)),
    support = range
  )
}

bounded_worlds <- function(seen, spec) {
  n <- seen$n + 1
  share <- share_of_range(seen$mean, spec)
  mean <- (seen$n * share + 0.5) / n
  squares <- seen$squares / diff(spec$range)^2 + seen$n * (share - mean)^2 +
    (mean^2 + (1 - mean)^2) / 2
  # The variance, as a part of the most that this mean allows.
  spread <- pmin(squares / n / (mean * (1 - mean)), 0.99)
  size <- (n + 1) / spread - 1
  means <- stats::rbeta(nrow(seen), mean * size, (1 - mean) * size)
  means <- pmin(pmax(means, 1e-6), 1 - 1e-6)
  size <- 1 / spread - 1
  shapes <- Map(c, means * size, (1 - means) * size, list(spec$range))
  list(name = "beta", shapes = shapes)
}

# The effect of a treatment that shifts the outcomes. The worst case for lost
# outcomes narrows it.
guess_shift <- function(arm, spec) {
  lost <- if (drops_lost(spec)) 0 else spec$dropout
  sd <- spec$sd * sqrt(1 - spec$correlation^2)
  gap <- (1 - lost) * abs(arm$target - arm$threshold) -
    if (lost > 0) lost * diff(spec$range) else 0
  list(sd = sd, effect = gap / sd)
}
