# A problem is one design with one instance, and the names that they go by. It
# may also have the `joins` of late arms, and a true `dropout` that is not the
# design's guess.

check_instance_fits <- function(instance, design, call = caller_env()) {
  if (counts_events(design) != identical(instance$counts, "event")) {
    fail("argument", c(
      "The {.arg instance} does not have the design's kind of outcome.",
      i = "{.fn instance_survival} and {.fn outcome_survival} go only together."
    ), call = call)
  }
  support <- instance$support
  if (support[[1]] < design$range[[1]] || support[[2]] > design$range[[2]]) {
    fail("argument", c(
      "The {.arg instance} has outcomes outside the design's {.arg range}.",
      x = "They reach from {describe_range(support)}, but the range is
        {describe_range(design$range)}."
    ), call = call)
  }
  spec <- specify(design, names(instance$means), call)
  spec$outcome$check_instance(instance, spec, call)
  why <- "This {.arg instance} has binary outcomes."
  spec$rule$check_values(instance$values, why, call)
  # A custom instance's outcomes are checked as they are drawn. Any other that
  # can't list them has some between every two numbers.
  values <- instance$values %||% (support[[1]] + diff(support) / pi)
  if (!has_callback(instance) && !all(spec$outcome$admits(values))) {
    fail("guarantee", c(
      "The design's outcome is {spec$outcome$description}, and this
      {.arg instance} has other values.",
      i = spec$rule$other_outcomes
    ), call = call)
  }
}

check_counts_assignments <- function(designs, call = caller_env()) {
  if (any(vapply(designs, counts_events, NA))) {
    fail("method", c(
      "This counts assignments, but the power for a time to event comes from its
      events, and so from how long it is followed.",
      i = "Use {.fn gai_budget} for the events, participants and time, and
        {.fn gai_operating} to simulate scenarios."
    ), call = call)
  }
}

# Few callers can serve designs that count `events`.
check_problems <- function(design, instance, call = caller_env(),
                           events = FALSE) {
  designs <- lapply(check_designs(design, "design", call), as_planned)
  if (!events) {
    check_counts_assignments(designs, call)
  }
  instances <- check_instances(instance, "instance", call)
  pairs <- expand.grid(
    design = seq_along(designs), instance = seq_along(instances)
  )
  Map(function(i, j) {
    check_instance_fits(instances[[j]], designs[[i]], call)
    list(
      design = designs[[i]], instance = instances[[j]],
      names = list(
        design = names(designs)[[i]], instance = names(instances)[[j]]
      )
    )
  }, pairs$design, pairs$instance)
}

problem_spec <- function(problem, call = NULL) {
  specify(problem$design, names(problem$instance$means), call, problem$joins)
}

# The answers of the kind that the instance's outcomes are.
problem_outcome <- function(problem) {
  narrow_outcome(problem_spec(problem), problem$instance$values %||% NA)
}

true_dropout <- function(problem) {
  problem$dropout %||% problem$design$dropout
}

could_use_totals <- function(problem) {
  design <- problem$design
  !design$totals &&
    has_binary_outcomes(problem$instance, problem_spec(problem)) &&
    allows_totals(design)
}

allows_totals <- function(design) {
  !rlang::is_error(rlang::catch_cnd(
    check_settings_agree(replace(design, "totals", TRUE)), "goodarm_error"
  ))
}

has_overrun <- function(design) {
  !design$totals && (design$batch > 1 || design$delay > 0)
}

# Batches and delay change when an arm's label is read, but not what it is,
# unless only the batches' totals are read.
without_overrun <- function(design) {
  if (has_overrun(design)) {
    design[c("batch", "delay", "follow_up")] <- list(1, 0, 0)
  }
  design
}
