# The arms and the outcomes that a plan assumes when it is given no instance.

# A number counts the arms other than the control, and stands for those that the
# design's settings name. Names may leave the control out.
planned_arms <- function(design, arms, call) {
  names <- check_arms(arms, "arms", call)
  if (is.numeric(arms) && length(arms) == 1) {
    named <- named_arms(design)
    if (!is.null(named) && length(named) != arms) {
      fail("argument", c(
        "{.arg arms} is {arms}, but the design has settings for
        {length(named)}.",
        i = "They are {.val {named}}."
      ), call = call)
    }
    names <- named %||% setdiff(default_arm_names(arms + 1), design$control)
    names <- names[seq_len(arms)]
  }
  names <- c(setdiff(design$control, names), names)
  check_arms_fit(design, names, call)
  names
}

# For a design with a target: the `kind` of outcomes, and the `design` and the
# control's mean `baseline` on the scale of an instance of that kind.
outcome_model <- function(design, baseline, call) {
  baseline <- check_baseline(baseline, design, call)
  if (!is_bounded(design)) {
    design$range <- c(-Inf, Inf)
    return(list(kind = "normal", design = design, baseline = baseline))
  }
  if (has_control(design)) {
    baseline <- (baseline - design$range[[1]]) / diff(design$range)
  }
  design <- unit_design(design)
  means <- snap(baseline + c(design$threshold, design$target))
  means <- c(means, if (has_control(design)) baseline)
  # No outcome varies more than a binary one.
  spreads <- !is.null(design$sd) && !has_search(design) &&
    all(design$sd^2 < 0.999 * means * (1 - means))
  kind <- if (spreads) "beta" else "binary"
  list(kind = kind, design = design, baseline = baseline)
}

# What to add to a threshold or a target to get a mean.
check_baseline <- function(baseline, design, call) {
  if (is.null(baseline)) {
    if (has_control(design) && is_bounded(design)) {
      fail("argument", c(
        "{.arg baseline} is needed: the mean that you expect of the control.",
        i = "How much an outcome with bounds can vary depends on its mean."
      ), call = call)
    }
    return(0)
  }
  if (!has_control(design)) {
    fail("argument", c(
      "{.arg baseline} is the control's mean, but the design has no control.",
      i = "Leave it out, or set {.arg control} in {.fn gai_design}."
    ), call = call)
  }
  range <- design$range
  baseline <- check_number(baseline, range[[1]], range[[2]], call = call)
  means <- snap(baseline + c(design$threshold, design$target))
  outside <- means[means < range[[1]] | means > range[[2]]]
  if (length(outside) > 0) {
    fail("argument", c(
      "A {.arg baseline} of {baseline} leaves no room for the design's threshold
      and target.",
      x = "An arm would need a mean of {outside[[1]]}, but the range is
        {describe_range(range)}."
    ), call = call)
  }
  baseline
}

# The same design for outcomes rescaled to run from 0 to 1.
unit_design <- function(design) {
  width <- diff(design$range)
  origin <- if (has_control(design)) 0 else design$range[[1]]
  design$threshold <- (design$threshold - origin) / width
  design$target <- (design$target - origin) / width
  design$range <- c(0, 1)
  if (!is.null(design$sd)) {
    design$sd <- design$sd / width
  }
  if (!is.null(design$rule$args$effect)) {
    design$rule$args$effect <- design$rule$args$effect / width
  }
  if (has_callback(design$policy)) {
    choose <- design$policy$args$choose
    design$policy <- policy_custom(function(arms) {
      arms$mean <- origin + width * arms$mean
      choose(arms)
    })
  }
  design
}

# The problem in which the arms that `work` are at the target, and the others at
# the threshold.
model_problem <- function(model, arms, work) {
  design <- model$design
  values <- by_arm(design$threshold, arms)
  values[work] <- by_arm(design$target, arms)[work]
  values[is_control(design, arms)] <- 0
  means <- stats::setNames(model$baseline + values, arms)
  instance <- switch(model$kind,
    binary = instance_bernoulli(pmin(pmax(means, 0), 1)),
    beta = instance_beta(means, max(design$sd, 1e-8)),
    normal = instance_normal(means, design$sd)
  )
  scenario <- if (any(work)) "at the target" else "at the threshold"
  list(
    design = design, instance = instance,
    names = list(design = design$rule$name, instance = scenario)
  )
}

# `design` and `baseline` are as the user gave them.
describe_model <- function(model, design, baseline) {
  sd <- paste("a standard deviation of", format_number(design$sd, 7))
  ends <- paste(format_number(design$range, 15), collapse = " or ")
  paste0(
    "Outcomes are taken to be ",
    switch(model$kind,
      binary = sprintf("binary (%s)", ends),
      beta = paste("beta-distributed over their range, with", sd),
      normal = paste("normal, with", sd)
    ),
    if (!is.null(baseline)) {
      paste(", and the control's mean to be", format_number(baseline, 7))
    },
    "."
  )
}
