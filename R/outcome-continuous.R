# Outcomes with no bounds, which are squashed around the value tested unless
# their SD is known.

#' @rdname outcomes
#' @export
outcome_continuous <- function(sd, known = FALSE) {
  args <- list(sd = check_sd(sd))
  args$known <- if (check_flag(known)) TRUE
  new_outcome("continuous", "continuous", args, c(-Inf, Inf), args$sd)
}

# They are squashed on this many guessed SDs. Saved trials replay with it, so it
# must not change.
squash_sds <- 1.5

outcome_continuous_kind <- function(args, spec) {
  sd <- spec$sd
  known <- isTRUE(args$known)
  width <- (if (known) 2 else squash_sds) * sd * sqrt(1 + has_control(spec))
  scale <- new_scale(0, sign(diff(scale_ends(spec))) * width)
  finite <- is.finite(spec$range)
  c(list(
    reach = max(abs(spec$threshold)) + 3 * sd, review_shape = suspect_shape,
    describe_shape = function(outcomes, weights) {
      if (has_control(spec)) describe_floor(outcomes, weights)
    },
    unit = scale, contrast = scale,
    null_score = function(null) rep(0.5, length(null)),
    mean_score = function(contrast, null) {
      0.5 + squashed_moment(contrast - null)
    },
    score_contrast = function(score, null) null + atanh(2 * score - 1),
    score_gap = squashed_moment,
    score_variance = function(null) squashed_moment(0, moment = 2),
    contrast_sd = function(null) 1 / squash_sds,
    largest_variances = function(means) squashed_moment(0, moment = 2),
    # A loss on either side takes the pair's whole score.
    lost_score = function(arms) {
      (0.5 + squashed_moment(arms$null_bad - arms$null_good)) *
        (1 + has_control(spec))
    },
    description = paste0(
      if (any(finite)) {
        paste(
          "a number of", c("at least", "at most")[finite],
          format_number(spec$range[finite], 15)
        )
      } else {
        "a number with no bounds"
      },
      describe_guessed_sd(sd)
    ),
    assumptions = c(
      if (has_control(spec)) {
        "A treatment shifts the outcomes without changing their shape, or else
        the outcomes are symmetric."
      } else {
        "Outcomes are symmetric about their mean."
      },
      "A poor guess of the SD can cost power, but does not raise the bounds on
      wrong labels."
    ),
    define_score = function(excess) {
      sprintf("tanh((%s) / %s) / 2", excess, format_setting(width))
    },
    model = function(means) {
      planning_model(
        function(means) instance_normal(means, sd),
        function(means) rep(sd^2, length(means)),
        paste("normal, with a standard deviation of", format_setting(sd)),
        farthest = 20 * sd
      )
    },
    worlds = function(seen) normal_worlds(seen, spec),
    guess_effect = function(arm, weights) guess_shift(arm, spec),
    e_powers = function(instance, nulls) {
      if (instance$name == "normal") {
        mean <- snap(to_unit(unname(instance$means), scale = scale))
        sds <- outcome_sds(instance) / scale$span
        gaps <- list(good = mean - nulls$good, bad = nulls$bad - mean)
        lapply(gaps, function(gap) (pmax(gap, 0) / sds)^2 / 2)
      }
    },
    fixed_test = z_test(), approximate_test = z_test()
  ), if (known) known_sd_answers(spec, width))
}

# The mean by which a score exceeds a half, or the mean of a power of that, if
# contrasts are normal with the guessed SD and lie `gaps` beyond the null.
squashed_moment <- function(gaps, moment = 1) {
  noise <- stats::qnorm(stats::ppoints(256)) / squash_sds
  vapply(gaps, function(gap) {
    signif(mean((tanh(gap + noise) / 2)^moment), 10)
  }, 0)
}

normal_worlds <- function(seen, spec) {
  freedom <- pmax(seen$n - 1, 0) + 3
  sds <- sqrt(
    (seen$squares + 3 * spec$sd^2) / stats::rchisq(nrow(seen), freedom)
  )
  means <- stats::rnorm(nrow(seen), seen$mean, sds / sqrt(pmax(seen$n, 1)))
  list(name = "normal", shapes = Map(c, means, sds))
}
