# What a plan assumes when it is given no instance: the arms, and the outcomes.

# A model is a `design`, its `arms`, the control's mean `baseline` if it was
# given, and the planning_model() of its `outcomes`.
outcome_model <- function(design, arms, baseline, call) {
  design <- as_planned(design)
  arms <- planned_arms(design, arms, call)
  baseline <- check_baseline(baseline %||% design$baseline, design, call)
  spec <- specify(design, arms)
  means <- from_baseline(c(spec$threshold, spec$target), baseline, spec)
  means <- c(means, baseline)
  outcomes <- spec$outcome$model(means)
  why <- "This {.arg sd} is about that of binary outcomes."
  spec$rule$check_values(outcomes$instance(means[[1]])$values, why, call)
  list(design = design, arms = arms, baseline = baseline, outcomes = outcomes)
}

model_spec <- function(model) {
  specify(model$design, model$arms)
}

check_baseline <- function(baseline, design, call) {
  if (is.null(baseline)) {
    if (has_control(design) && is_bounded(design)) {
      fail("argument", c(
        "{.arg baseline} is needed: the mean that you expect of the control.",
        i = "How much an outcome with bounds can vary depends on its mean."
      ), call = call)
    }
    return(NULL)
  }
  if (counts_events(design)) {
    fail("argument", c(
      "A time to event takes no {.arg baseline}.",
      i = "The outcome's {.arg median} describes the control."
    ), call = call)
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

# The arms that `work` are at their targets, and the others at their thresholds.
model_means <- function(model, work) {
  spec <- model_spec(model)
  arms <- spec$arms
  values <- replace(arms$threshold, work, arms$target[work])
  values[arms$control] <- if (is_ratio(spec)) 1 else 0
  stats::setNames(from_baseline(values, model$baseline, spec), model$arms)
}

# The means that have these `contrasts`, with a control at any `baseline`.
from_baseline <- function(contrasts, baseline, spec) {
  if (is_ratio(spec)) prod(baseline) * contrasts else sum(baseline) + contrasts
}

model_problem <- function(model, work, means = model_means(model, work)) {
  design <- model$outcomes$restate(model$design)
  instance <- model$outcomes$instance(means)
  # Normal outcomes also stand in for those that have one finite end.
  design$range <- range(design$range, instance$support)
  names <- list(design = design$rule$title, instance = instance$name)
  list(design = design, instance = instance, names = names)
}

# The model of one arm on its own, with any control and its share of delta. Its
# label has the same chances as in the whole trial, at a fraction of the cost.
single_arm_model <- function(model,
                             arm = setdiff(model$arms, design$control)[[1]]) {
  design <- without_overrun(model$design)
  spec <- model_spec(model)
  own <- spec_arm(spec, match(arm, model$arms))
  design[c("threshold", "target", "max_per_arm", "delta")] <-
    own[c("threshold", "target", "cap", "alpha")]
  design[c("n_good", "max_n", "min_prob", "spare_arms", "error")] <-
    list(Inf, Inf, 0, 0, "fwer")
  design["for_arms"] <- list(NULL)
  # Blocks set how many pairs make one look; other policies have no say.
  if (!has_control(spec) || !spec$policy$permutes) {
    design$policy <- policy_uniform()
  }
  arms <- c(arm, design$control)
  if (!is.null(design$policy$args[["ratio"]])) {
    design$policy$args$ratio <- stats::setNames(spec$policy$weights(arms), arms)
  }
  replace(model, c("design", "arms"), list(design, arms))
}

with_cap <- function(model, cap) {
  model$design <- with_rule_cap(model$design, cap)
  model
}

# The arms that share each threshold, target, cap and ratio to any control.
setting_groups <- function(design, arms) {
  own <- specify(design, arms)$arms[!is_control(design, arms), ]
  keys <- paste(own$setting, if (has_control(design)) own$weight)
  unname(split(own$name, in_order(keys)))
}

describe_model <- function(model) {
  paste0(
    "Outcomes are taken to be ", model$outcomes$words,
    if (!is.null(model$baseline)) {
      paste(", and the control's mean to be", format_number(model$baseline, 7))
    },
    "."
  )
}

# The share of the effect that this `dropout` cancels.
dropout_cost <- function(spec, dropout = spec$dropout) {
  if (drops_lost(spec)) 0 else worst_case_cost(spec, dropout)
}

# A sentence on the `dropout` that a plan allows for, and on what the worst case
# for lost outcomes costs, where that is much.
describe_dropout <- function(spec, dropout = spec$dropout) {
  remedy <- "much of the power (see `lost` in ?gai_design)."
  if (dropout == 0) {
    if (!has_worst_case(spec) && !drops_lost(spec)) {
      return("No dropout is assumed; a real trial needs lost = \"drop\".")
    }
    costly <- costly_worst_case / dropout_cost(spec, 1)
    if (costly > 0.05) {
      return("No dropout is assumed.")
    }
    return(paste(
      "No dropout is assumed, and even", format_percent(signif(costly, 1)),
      "would cost", remedy
    ))
  }
  cost <- dropout_cost(spec, dropout)
  paste0(
    "Dropout of ", format_percent(dropout, 7), " is allowed for",
    if (spec$rule$replaces) {
      ": n counts those who are replaced, and the cap does not."
    } else if (drops_lost(spec)) {
      "."
    } else if (cost < costly_worst_case) {
      ", as the worst case."
    } else {
      paste(
        ", as the worst case, which cancels",
        format_percent(min(round(cost, 2), 1)), "of the effect and", remedy
      )
    }
  )
}

# For a plan of several problems: one sentence, or one for each design.
describe_dropouts <- function(problems) {
  lines <- vapply(problems, function(problem) {
    describe_dropout(problem_spec(problem), true_dropout(problem))
  }, "")
  if (length(unique(lines)) == 1) {
    return(lines[[1]])
  }
  if (all(vapply(problems, true_dropout, 0) == 0)) {
    return("No dropout is assumed.")
  }
  designs <- vapply(problems, function(problem) problem$names$design, "")
  unique(sprintf("Design %s: %s", describe_each(designs), lines))
}
