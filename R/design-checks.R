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
  check_budget_rule(design, call)
  check_guarantee(design, call)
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
  if (isTRUE(design$rule$args$effect > diff(contrast_range(design)))) {
    fail("argument", "{.arg effect} is wider than {.arg range}.", call = call)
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

check_budget_rule <- function(design, call) {
  rule <- design$rule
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
  if (has_search(design) && any(design$max_per_arm > optimal_most_cap)) {
    fail("limit", c(
      "The optimal rule takes a {.arg max_per_arm} of at most
      {format_count(optimal_most_cap)}.",
      i = "Use {.fn rule_deadline} for a larger study."
    ), call = call)
  }
  if (design$policy$name == "blocks" && design$min_prob > 0) {
    fail("argument", c(
      "{.arg min_prob} can't be used with {.fn policy_blocks}.",
      i = "Every block already holds every open arm. Leave it out."
    ), call = call)
  }
}

# Each combination that has no guarantee: whether the design has it, what is
# refused, and then the reason and the remedy.
check_guarantee <- function(design, call) {
  rule <- design$rule
  fdr <- design$error == "fdr"
  refuse <- function(applies, what, ...) {
    if (applies) {
      fail("guarantee", c(what, rlang::set_names(c(...), "i")), call = call)
    }
  }
  no_fdr <- "The {rule$title} rule can't control the false discovery rate."
  fdr_remedy <- "Use {.fn rule_portfolio}, or {.code error = \"fwer\"}."
  refuse(
    fdr && !rule$bets, no_fdr,
    "The procedure needs e-values, which this rule does not give.", fdr_remedy
  )
  refuse(
    fdr && has_search(design), no_fdr,
    "Its boundaries are exact only for a bar that stays put.", fdr_remedy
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
    !rule$takes_contrasts && (has_control(design) || !is_bounded(design)),
    "The {rule$title} rule can't take differences from a control, or outcomes
    with no bounds.",
    "It is built on the chances of binary outcomes at the two ends of the
    range.",
    "Use {.fn rule_deadline} or {.fn rule_portfolio}."
  )
}
