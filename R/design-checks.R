# The checks that a design's settings make sense together.

check_range <- function(range, call = caller_env()) {
  if (!is_plain_numeric(range) || length(range) == 0) {
    fail_argument(range, "two numbers", "range", call)
  }
  ends <- as.double(range)
  overflows <- all(is.finite(ends)) && any(is.infinite(diff(ends)))
  if (length(ends) != 2 || !isTRUE(ends[[1]] < ends[[2]]) || overflows) {
    fail("argument", c(
      "{.arg range} must be the lowest possible outcome, then the highest.",
      x = "It is {.val {ends}}."
    ), call = call)
  }
  ends
}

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
  if (!is_bounded(design) && is.null(design$sd)) {
    fail("argument", c(
      "An infinite {.arg range} needs {.arg sd}.",
      i = "Give a guess of one outcome's standard deviation. A poor guess costs
        samples, but keeps the guarantee."
    ), call = call)
  }
  arms <- check_named_alike(design, call)
  check_within_range(design, arms, call)
  check_target(design, arms, call)
  rule <- resolve_part(design$rule, "rule", design)
  rule$check_design(design, call)
  check_budget_rule(design, rule, call)
  policy <- resolve_part(design$policy, "policy", design)
  policy$check_design(design, call)
  check_guarantee(design, rule, call)
  check_conduct(design, policy, arms, call)
  if (design$totals) {
    check_totals(design, rule, policy, call)
  }
  check_covariates(design, rule, call)
}

check_covariates <- function(design, rule, call) {
  if (!is.null(design$covariates) && !rule$relabels) {
    fail("argument", c(
      "{.arg covariates} needs a {.arg control} and {.fn rule_optimal}.",
      i = "To compare within the levels of a factor under any rule, use
        {.arg strata}."
    ), call = call)
  }
  if (design$correlation != 0 && is.null(design$covariates)) {
    fail("argument", c(
      "{.arg correlation} needs {.arg covariates}.",
      i = "Name the columns that are correlated with the outcome."
    ), call = call)
  }
  if (length(design$covariates) > most_covariate_columns) {
    fail("limit", "{.arg covariates} can name at most {most_covariate_columns}
      columns, not {length(design$covariates)}.", call = call)
  }
}

check_conduct <- function(design, policy, arms, call) {
  baseline <- design$baseline
  if (!is.null(baseline) && (!has_control(design) ||
    baseline < design$range[[1]] || baseline > design$range[[2]])) {
    fail("argument", c(
      "{.arg baseline} is the mean of a {.arg control}, within {.arg range}.",
      x = if (has_control(design)) {
        "It is {baseline}, and the range is {describe_range(design$range)}."
      } else {
        "This design has no control, and compares arms with {.arg threshold}."
      }
    ), call = call)
  }
  if (!is.null(design$strata) && !policy$permutes) {
    fail("argument", c(
      "{.arg strata} needs {.code policy = policy_blocks()}.",
      i = "Each stratum gets its own sequence of permuted blocks."
    ), call = call)
  }
  if (design$spare_arms > 0 && !is.null(arms)) {
    fail("argument", c(
      "{.arg spare_arms} can't be used with settings that differ by arm.",
      i = "An arm that joins later takes the one threshold, target and cap that
        all arms have."
    ), call = call)
  }
}

check_totals <- function(design, rule, policy, call) {
  lacking <- c(
    "a {.arg batch}: the number of participants behind one set of totals" =
      design$batch == 1 && !rule$relabels,
    "binary outcomes, with a {.arg range} of 0 to 1" = any(design$range != 0:1),
    "a rule that takes counts, such as {.fn rule_deadline} or
    {.fn rule_portfolio}" = !rule$takes_counts,
    "a rule whose looks may come late: this one has a {.arg cohort} or
    {.arg looks} in place of batches" = rule$decides && !rule$relabels,
    "no {.arg sd}, with which this rule takes outcomes for measurements" =
      rule$relabels && !rule$binary,
    "a fixed split, as from {.fn policy_blocks}" = !policy$fixes_split,
    "a design with no {.arg delay}, {.arg restart} or {.arg covariates}" =
      design$delay > 0 || design$restart || !is.null(design$covariates)
  )
  if (any(lacking)) {
    fail("argument", c(
      "This design can't be planned from {.arg totals}.",
      rlang::set_names(sprintf("That needs %s.", names(which(lacking))), "x")
    ), call = call)
  }
}

# Nearer to an end than this, the largest safe bet outgrows the arithmetic.
closest_to_end <- 1e-9

is_within_range <- function(contrast, design) {
  if (is_bounded(design)) {
    return(all(contrast >= closest_to_end & contrast <= 1 - closest_to_end))
  }
  ends <- contrast_range(design)
  x <- from_contrast(contrast, design)
  all(abs(contrast) < 1e12 & x > ends[[1]] & x < ends[[2]])
}

check_within_range <- function(design, arms, call) {
  inside <- function(x) is_within_range(to_contrast(x, design), design)
  culprit <- if (!inside(design$threshold)) {
    "{.arg threshold} ({design$threshold})"
  } else if (!inside(design$target)) {
    "{.arg target} ({design$target})"
  } else if (!is_within_range(unlist(null_contrasts(design, arms)), design)) {
    "{.arg threshold} plus or minus {.arg margin} ({design$margin})"
  }
  if (!is.null(culprit)) {
    fail("argument", c(
      paste(culprit, "must lie strictly inside {.arg range}."),
      i = paste(
        if (has_control(design)) "Differences range from" else "The range is",
        "{describe_range(contrast_range(design))}."
      )
    ), call = call)
  }
}

check_target <- function(design, arms, call) {
  if (!has_target(design)) {
    return(invisible())
  }
  if (design$margin > 0) {
    fail("argument", c(
      "{.arg target} can't be used with {.arg margin}.",
      i = "Either label is already acceptable between the threshold and the
        target. Leave the margin out."
    ), call = call)
  }
  nulls <- null_contrasts(design, arms)
  wrong <- match(TRUE, nulls$bad <= nulls$good)
  if (!is.na(wrong)) {
    fail("argument", c(
      "{.arg target} must be {good_side(design)} {.arg threshold}, since
      {design$direction} means are good.",
      x = paste0(
        if (!is.null(arms)) "For arm {.val {arms[[wrong]]}}: ",
        "{by_arm(design$target, arms)[[wrong]]} is not {good_side(design)}
        {by_arm(design$threshold, arms)[[wrong]]}."
      ),
      i = "Move the target, or change {.arg direction}."
    ), call = call)
  }
}

check_budget_rule <- function(design, rule, call) {
  lacking <- c(
    target = !has_target(design),
    max_per_arm = any(is.infinite(design$max_per_arm))
  )
  if (rule$needs_budget && any(lacking)) {
    fail("argument", c(
      "The {rule$title} rule needs {.arg {names(which(lacking))}}.",
      i = "It aims to tell the threshold from a target within a cap on each arm.
        Start with any cap: {.fn gai_budget} finds the smallest that works."
    ), call = call)
  }
  if (rule$needs_budget && any(design$max_per_arm > rule$most_cap)) {
    fail("limit", c(
      "The {rule$title} rule takes a {.arg max_per_arm} of at most
      {format_count(rule$most_cap)}.",
      i = "Use {.fn rule_deadline} for a larger study."
    ), call = call)
  }
}

# Each combination that has no guarantee: whether the design has it, what is
# refused, and then the reason and the remedy.
check_guarantee <- function(design, rule, call) {
  fdr <- design$error == "fdr"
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
    fdr && design$restart,
    "The false discovery rate can't be controlled with {.arg restart}.",
    "The procedure pays for one e-value per arm, and each restart makes
    another."
  )
  refuse(
    design$restart && (has_target(design) || has_control(design)),
    "{.arg restart} can't be used with {.arg target} or {.arg control}.",
    "Each restart would be one more chance of a wrong label, and would cut a
    block in two. Leave it out."
  )
  refuse(
    !is.null(design$strata) && !has_control(design),
    "{.arg strata} needs a {.arg control}.",
    "Without one, an arm's mean must be the same at every assignment, and blocks
    within strata that differ would make it vary.",
    "To judge each stratum by itself, make it an arm: see {.fn gai_assign}."
  )
  refuse(
    !rule$takes_contrasts && (has_control(design) || !is_bounded(design)),
    "The {rule$title} rule can't take {if (has_control(design))
    'differences from a control' else 'unbounded outcomes with no control'}.",
    "It is built on the chances of binary outcomes at the two ends of the
    range.",
    "Use {.fn rule_deadline} or {.fn rule_portfolio}."
  )
}
