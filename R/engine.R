# Checked designs and instances as the lists that src/r-unpack.c reads.

# `arms` are the arms' names, and `truth` their means if they are known. A trial
# gives its stored `boundaries`.
design_spec <- function(design, arms, truth = NULL, call = caller_env(),
                        boundaries = search_design(design, arms, call)) {
  check_arms_fit(design, arms, call)
  settings <- setting_designs(design, arms)
  fdr <- design$error == "fdr"
  c(
    design[c(
      "n_good", "max_n", "batch", "delay", "min_prob", "restart", "range"
    )],
    unit_scale(design), bar_parts(design, length(arms)),
    policy_spec(design, arms),
    list(
      arms = length(arms),
      control = sum(which(is_control(design, arms))),
      rule = design$rule$name,
      questions = lapply(seq_along(settings), function(i) {
        question_spec(settings[[i]], length(arms), boundaries[[i]])
      }),
      asked = setting_numbers(design, arms),
      has_target = has_target(design),
      # Beside a target, each bad label answers for itself.
      fdr = as.double(c(fdr, fdr && !has_target(design))),
      truth = if (!is.null(truth)) unit_means(truth, design),
      ask = if (has_callback(design$policy)) policy_callback(design, arms, call)
    )
  )
}

# Policies see every arm as if it had the first arm's threshold.
policy_spec <- function(design, arms) {
  thresholds <- snap(to_contrast(by_arm(design$threshold, arms), design))
  if (!is_bounded(design)) {
    thresholds[] <- 0.5
  }
  first <- thresholds[!is.na(thresholds)][[1]]
  list(
    policy = design$policy$name,
    policy_parameters = part_parameters(design$policy),
    threshold = first,
    shifts = replace(first - thresholds, is.na(thresholds), 0)
  )
}

# For an arm_design(). `good` and `bad` are each test's parameters.
question_spec <- function(design, arms, boundaries) {
  nulls <- unlist(null_contrasts(design), use.names = FALSE)
  parameters <- function(side) {
    switch(design$rule$name,
      portfolio = portfolio_parameters(design, nulls, side),
      deadline = c(
        design$max_per_arm, design$delta / bar_multiplier(design, arms),
        design$beta, score_gap(design, diff(nulls)),
        score_variance(design, nulls[[1]]), !is_bounded(design)
      ),
      optimal = c(boundaries$good_at_least, boundaries$bad_at_most),
      part_parameters(design$rule)
    )
  }
  list(
    nulls = nulls, cap = design$max_per_arm,
    good = parameters(1), bad = parameters(2)
  )
}

# The gap that the portfolio is to favour, if any. It takes scores to be binary,
# so the gap is widened as far as they are thought to vary less.
portfolio_parameters <- function(design, nulls, side) {
  effect <- design$rule$args$effect
  gap <- if (!is.null(effect) && !(has_target(design) && side == 2)) {
    # The bets are placed against the far edge of the margin.
    snap((effect + design$margin) / abs(contrast_scale(design)$span))
  } else if (has_target(design)) {
    diff(nulls)
  }
  if (is.null(gap) || is.null(design$sd) && !has_control(design)) {
    return(as.double(gap))
  }
  gap <- score_gap(design, gap)
  null <- if (is_bounded(design)) nulls[[side]] else 0.5
  gap * null * (1 - null) / (score_variance(design, null) + gap^2)
}

# A gap between two contrasts, as one between mean scores.
score_gap <- function(design, gap) {
  if (is_bounded(design)) gap else squashed_moment(gap)
}

# A guess. With no `sd` it is the largest that is likely.
score_variance <- function(design, null) {
  if (!is_bounded(design)) {
    squashed_moment(0, moment = 2)
  } else if (!is.null(design$sd)) {
    spread <- design$sd / contrast_scale(design)$span
    min(max((1 + has_control(design)) * spread^2, 1e-20), 0.25)
  } else if (has_control(design)) {
    1 / 8
  } else {
    null * (1 - null)
  }
}

instance_spec <- function(instance, design, call = caller_env()) {
  list(
    kind = instance$name,
    shapes = instance$shapes,
    worlds = length(instance$shapes) / length(instance$means),
    mirrored = design$direction == "lower",
    ask = if (has_callback(instance)) instance_callback(instance, design, call)
  )
}

check_instance_fits <- function(instance, design, call = caller_env()) {
  support <- instance$support
  if (support[[1]] < design$range[[1]] || support[[2]] > design$range[[2]]) {
    fail("argument", c(
      "The {.arg instance} has outcomes outside the design's {.arg range}.",
      x = "They reach from {describe_range(support)}, but the range is
        {describe_range(design$range)}."
    ), call = call)
  }
  # A custom instance's outcomes are checked as they are drawn.
  if (has_search(design) && !is_binary(instance, design) &&
    !has_callback(instance)) {
    fail("guarantee", c(
      "The optimal rule takes only binary outcomes, at the two ends of
      {.arg range}, and this {.arg instance} has others.",
      i = "Use {.fn rule_deadline}."
    ), call = call)
  }
  check_arms_fit(design, names(instance$means), call)
}

check_seed <- function(seed, call = caller_env()) {
  if (is.null(seed)) {
    return(as.double(sample.int(.Machine$integer.max, 1)))
  }
  check_count(seed, min = -limits$count, call = call)
}
