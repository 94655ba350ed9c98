# What the outcomes share whose estimates are normal in large samples. Each
# turns a trial's log into scores, and the family in rule-normal.R weighs those.

is_large_sample <- function(spec) {
  !is.null(spec$outcome$statistics)
}

# With `log`, contrasts are ratios. Planning and policies see outcomes with no
# bounds, so those answer the rest.
large_sample_answers <- function(spec, log = FALSE) {
  c(outcome_continuous_kind(list(), spec), list(
    log_scale = log, guarantee = "holds in large samples only",
    caveat = "The error guarantee holds in large samples only.",
    describe_shape = function(outcomes, weights) NULL,
    review_shape = function(rows, spec, accept) NULL, assumptions = NULL,
    e_powers = function(instance, nulls) NULL,
    check_design = check_large_sample, invert = wald_contrasts,
    guess_effect = function(arm, weights) {
      gap <- contrast_gap(arm$target, arm$threshold, log)
      list(sd = spec$sd, effect = abs(gap) / spec$sd)
    }
  ))
}

wald_contrasts <- function(look, critical, trial, spec) {
  excess <- (look$score - critical * sqrt(look$information)) / look$information
  as_difference(excess * spec$sd, spec$arms$threshold[[look$arm]], spec)
}

check_large_sample <- function(spec, call) {
  refuse <- function(applies, kind, what, ...) {
    if (applies) {
      fail(kind, c(what, rlang::set_names(c(...), "i")), call = call)
    }
  }
  refuse(
    !spec$rule$name %in% c("portfolio", "optimal"), "argument",
    "{.fn outcome_{spec$outcome$name}} can't be used with the {spec$rule$title}
    rule.",
    "Use {.code rule = rule_optimal()} for a study with a target and a cap, and
    otherwise {.code rule = rule_portfolio()}."
  )
  refuse(
    is_ratio(spec) && any(c(spec$threshold, spec$target) <= 0), "argument",
    "{.arg threshold} and {.arg target} are ratios, so they must be above 0.",
    "A threshold of 1 stands for no effect."
  )
  refuse(
    is_ratio(spec) && spec$margin > 0, "argument",
    "{.arg margin} can't be used with ratios.",
    "For non-inferiority, move {.arg threshold} from 1. To end an arm that is
    near it, give a {.arg target}."
  )
  refuse(
    !spec$policy$fixes_split || isTRUE(spec$policy$adapts), "guarantee",
    "{.fn outcome_{spec$outcome$name}} can't be used with the
    {spec$policy$title} policy.",
    "A split that follows the outcomes biases an estimate. Leave {.arg policy}
    out, or give a ratio in {.fn policy_blocks}."
  )
  refuse(
    spec$restart, "guarantee",
    "{.fn outcome_{spec$outcome$name}} can't be used with {.arg restart}.",
    "An estimate rests on all the data so far."
  )
  refuse(
    !is.null(spec$covariates), "argument",
    "{.fn outcome_{spec$outcome$name}} can't be used with {.arg covariates}.",
    "Fit a model with them, and give its {.arg estimate} and {.arg se} to
    {.fn gai_analyze} under {.fn outcome_estimate}."
  )
  refuse(
    spec$totals, "argument",
    "{.fn outcome_{spec$outcome$name}} can't be used with {.arg totals}.",
    "It takes tables as it is. Leave {.arg totals} out."
  )
  refuse(
    spec$dropout > 0 && !drops_lost(spec), "guarantee",
    "An estimate has no worst case for the {.arg dropout}.",
    "Use {.code lost = \"drop\"}."
  )
}

# Of gai_analyze()'s arguments that name columns, an outcome's import() has
# `used` these. `outcome` has a default, so it counts only if it was changed.
check_unused_columns <- function(request, used) {
  given <- Filter(Negate(is.null), request$given)
  unused <- setdiff(names(given), used)
  unused <- setdiff(unused, if (identical(given$outcome, "outcome")) "outcome")
  if (length(unused) > 0) {
    fail("argument", c(
      "{.arg {unused}} can't be used here.",
      i = "These data are read through {.arg {used}}."
    ), call = request$call)
  }
}

# `what` is a sentence, and plain text.
suspect_few <- function(what, accept, help = "outcome_estimate") {
  suspect("few", c(
    "There are too few data to rely on large-sample theory.",
    x = "{what}",
    i = "A wrong label may be likelier than the design allows. See
      {.help {help}}."
  ), "you have checked the error by simulation", accept)
}
