# Checked designs and instances as the lists that src/r-unpack.c reads.

# `arms` are the arms' names, and `truth` their means if they are known.
design_spec <- function(design, arms, truth = NULL, call = caller_env()) {
  check_min_prob(design, length(arms), call)
  rule <- design$rule
  if (!is.null(rule$args$effect)) {
    # The bets are placed against the far edge of the margin.
    gap <- rule$args$effect + design$margin
    rule$args$effect <- snap(gap / diff(design$range))
  }
  c(design[c("delta", "n_good", "max_n", "batch", "delay", "min_prob")], list(
    arms = length(arms),
    policy = design$policy$name,
    policy_parameters = part_parameters(design$policy),
    rule = rule$name,
    rule_parameters = part_parameters(rule),
    multiplier = bar_multiplier(design, length(arms)),
    threshold = unit_means(design$threshold, design),
    thresholds = unit_thresholds(design),
    ends = scale_ends(design),
    restart = design$restart,
    fdr = design$error == "fdr",
    truth = if (!is.null(truth)) unit_means(truth, design),
    ask = if (has_callback(design$policy)) policy_callback(design, arms, call)
  ))
}

instance_spec <- function(instance, design, call = caller_env()) {
  list(
    kind = instance$name,
    shapes = instance$shapes,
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
  check_min_prob(design, length(instance$means), call)
}

check_seed <- function(seed, call = caller_env()) {
  if (is.null(seed)) {
    return(as.double(sample.int(.Machine$integer.max, 1)))
  }
  check_count(seed, min = -limits$count, call = call)
}
