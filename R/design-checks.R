# The checks that a design's settings make sense together.

check_column_names <- function(x, arg = caller_arg(x), call = caller_env()) {
  if (!is.character(x) || length(x) == 0 || !is.null(dim(x))) {
    fail_argument(x, "the names of columns", arg, call)
  }
  names <- as_text(x)
  usable <- !is_blank(names) & !duplicated(names)
  check_each(names, usable, "distinct names of columns", arg, call)
  names
}

check_settings_agree <- function(design, call = caller_env()) {
  spec <- resolve_design(design)
  arms <- check_named_alike(spec, call)
  spec$outcome$check_design(spec, call)
  check_within_range(spec, arms, call)
  check_target(spec, arms, call)
  spec$rule$check_design(spec, call)
  check_budget_rule(spec, call)
  spec$policy$check_design(spec, call)
  check_guarantee(spec, call)
  check_conduct(spec, arms, call)
  if (spec$totals) {
    check_totals(spec, call)
  }
  check_covariates(spec, call)
  check_guesses(spec, call)
}

check_planned_arms <- function(x, arg = caller_arg(x), call = caller_env()) {
  names <- check_arms(x, arg, call)
  if (is.numeric(x) && length(x) == 1) as.double(x) else names
}

check_guesses <- function(spec, call) {
  if (spec$follow_up > 0 && is.null(spec$accrual)) {
    fail("argument", c(
      "{.arg follow_up} needs {.arg accrual}.",
      i = "Give the number who are enrolled each {spec$time_unit}."
    ), call = call)
  }
  if (spec$outcome$awaited(spec) > limits$batch) {
    fail("limit", "{.arg accrual} times {.arg follow_up} can be at most
      {format_count(limits$batch)}.", call = call)
  }
  if (spec$sites > 1 && is.null(spec$strata)) {
    fail("argument", c(
      "{.arg sites} needs {.arg strata}.",
      i = "Name their column, as in {.code strata = \"site\"}."
    ), call = call)
  }
  if (!is.null(spec$for_arms)) {
    planned_arms(spec$design, spec$for_arms, call)
  }
}

check_covariates <- function(spec, call) {
  if (!is.null(spec$covariates) && spec$rule$most_covariates == 0) {
    fail("argument", c(
      "{.arg covariates} needs a {.arg control} and {.fn rule_optimal}.",
      i = "To compare within the levels of a factor under any rule, use
        {.arg strata}."
    ), call = call)
  }
  if (spec$correlation != 0 && is.null(spec$covariates)) {
    fail("argument", c(
      "{.arg correlation} needs {.arg covariates}.",
      i = "Name the columns that are correlated with the outcome."
    ), call = call)
  }
  if (length(spec$covariates) > spec$rule$most_covariates) {
    fail("limit", "{.arg covariates} can name at most
      {spec$rule$most_covariates} columns, not
      {length(spec$covariates)}.", call = call)
  }
}

check_conduct <- function(spec, arms, call) {
  baseline <- spec$baseline
  if (!is.null(baseline) && (!has_control(spec) ||
    baseline < spec$range[[1]] || baseline > spec$range[[2]])) {
    fail("argument", c(
      "{.arg baseline} is the mean of a {.arg control}, within {.arg range}.",
      x = if (has_control(spec)) {
        "It is {baseline}, and the range is {describe_range(spec$range)}."
      } else {
        "This design has no control, and compares arms with {.arg threshold}."
      }
    ), call = call)
  }
  if (!is.null(spec$strata) && !spec$policy$permutes) {
    fail("argument", c(
      "{.arg strata} needs {.code policy = policy_blocks()}.",
      i = "Each stratum gets its own sequence of permuted blocks."
    ), call = call)
  }
  if (spec$spare_arms > 0 && !is.null(arms)) {
    fail("argument", c(
      "{.arg spare_arms} can't be used with settings that differ by arm.",
      i = "An arm that joins later takes the one threshold, target and cap that
        all arms have."
    ), call = call)
  }
}

check_totals <- function(spec, call) {
  lacking <- c(
    "binary outcomes, with a {.arg range} of 0 to 1" =
      any(spec$range != 0:1) || !spec$outcome$binary,
    "a rule that takes counts, such as {.fn rule_deadline} or
    {.fn rule_portfolio}" = !spec$rule$takes_counts,
    "a fixed split, as from {.fn policy_blocks}" = !spec$policy$fixes_split,
    "a design with no {.arg delay}, {.arg restart} or {.arg covariates}" =
      spec$delay > 0 || spec$restart || !is.null(spec$covariates),
    "outcomes that are known at once, with no {.arg follow_up}" =
      spec$follow_up > 0,
    "one stratum, and so no {.arg sites}" = spec$sites > 1
  )
  lacking <- c(spec$rule$totals_lack, names(which(lacking)))
  if (length(lacking) > 0) {
    fail("argument", c(
      "This design can't be planned from {.arg totals}.",
      rlang::set_names(sprintf("That needs %s.", lacking), "x")
    ), call = call)
  }
}

# Nearer to an end than this, the largest safe bet outgrows the arithmetic.
closest_to_end <- 1e-9

is_within_range <- function(contrast, spec) {
  if (is_bounded(spec)) {
    return(all(contrast >= closest_to_end & contrast <= 1 - closest_to_end))
  }
  ends <- contrast_range(spec)
  x <- from_contrast(contrast, spec)
  all(abs(contrast) < 1e12 & x > ends[[1]] & x < ends[[2]])
}

check_within_range <- function(spec, arms, call) {
  inside <- function(x) is_within_range(to_contrast(x, spec), spec)
  culprit <- if (!inside(spec$threshold)) {
    "{.arg threshold} ({spec$threshold})"
  } else if (!inside(spec$target)) {
    "{.arg target} ({spec$target})"
  } else if (!is_within_range(unlist(null_contrasts(spec, arms)), spec)) {
    "{.arg threshold} plus or minus {.arg margin} ({spec$margin})"
  }
  if (!is.null(culprit)) {
    fail("argument", c(
      paste(culprit, "must lie strictly inside {.arg range}."),
      i = paste(
        if (has_control(spec)) "Differences range from" else "The range is",
        "{describe_range(contrast_range(spec))}."
      )
    ), call = call)
  }
}

check_target <- function(spec, arms, call) {
  if (!has_target(spec)) {
    return(invisible())
  }
  if (spec$margin > 0) {
    fail("argument", c(
      "{.arg target} can't be used with {.arg margin}.",
      i = "Either label is already acceptable between the threshold and the
        target. Leave the margin out."
    ), call = call)
  }
  nulls <- null_contrasts(spec, arms)
  wrong <- match(TRUE, nulls$bad <= nulls$good)
  if (seeks_effect(spec) && !is.na(wrong)) {
    fail("argument", c(
      "{.arg target} must be {good_side(spec)} {.arg threshold}, since
      {spec$direction} means are good.",
      x = paste0(
        if (!is.null(arms)) "For arm {.val {arms[[wrong]]}}: ",
        "{by_arm(spec$target, arms)[[wrong]]} is not {good_side(spec)}
        {by_arm(spec$threshold, arms)[[wrong]]}."
      ),
      i = "Move the target, or change {.arg direction}. It may also be the same
        as {.arg threshold} for every arm."
    ), call = call)
  }
}

check_budget_rule <- function(spec, call) {
  rule <- spec$rule
  lacking <- c(
    target = !seeks_effect(spec),
    max_per_arm = any(is.infinite(spec$max_per_arm))
  )
  if (rule$needs_budget && any(lacking)) {
    fail("argument", c(
      "The {rule$title} rule needs {.arg {names(which(lacking))}}.",
      x = if (has_target(spec) && lacking[["target"]]) {
        "The target must lie beyond the threshold."
      },
      i = "It aims to tell the threshold from a target within a cap on each arm.
        Start with any cap: {.fn gai_budget} finds the smallest that works."
    ), call = call)
  }
  if (rule$needs_budget && any(spec$max_per_arm > rule$most_cap)) {
    fail("limit", c(
      "The {rule$title} rule takes a {.arg max_per_arm} of at most
      {format_count(rule$most_cap)}.",
      i = "Use {.fn rule_deadline} for a larger study."
    ), call = call)
  }
}

# Each combination that has no guarantee: whether the design has it, what is
# refused, and then the reason and the remedy.
check_guarantee <- function(spec, call) {
  rule <- spec$rule
  fdr <- spec$error == "fdr"
  refuse <- function(applies, what, ...) {
    if (applies) {
      fail("guarantee", c(what, rlang::set_names(c(...), "i")), call = call)
    }
  }
  refuse(
    fdr && !is.null(rule$fdr_obstacle),
    "The {rule$title} rule can't control the false discovery rate.",
    rule$fdr_obstacle, "Use {.fn rule_portfolio}, or {.code error = \"fwer\"}."
  )
  refuse(
    fdr && spec$restart,
    "The false discovery rate can't be controlled with {.arg restart}.",
    "The procedure pays for one e-value per arm, and each restart makes
    another."
  )
  refuse(
    spec$error == "per_arm" && spec$restart,
    "Each arm's own error can't be controlled with {.arg restart}.",
    "The raised bar pays for the restarts of all the arms together."
  )
  refuse(
    spec$restart && (has_target(spec) || has_control(spec)),
    "{.arg restart} can't be used with {.arg target} or {.arg control}.",
    "Each restart would be one more chance of a wrong label, and would cut a
    block in two. Leave it out."
  )
  refuse(
    !is.null(spec$strata) && !has_control(spec),
    "{.arg strata} needs a {.arg control}.",
    "Without one, an arm's mean must be the same at every assignment, and blocks
    within strata that differ would make it vary.",
    "To judge each stratum by itself, make it an arm: see {.fn gai_assign}."
  )
}
