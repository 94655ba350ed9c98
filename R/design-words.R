# A design's question and guarantee in words, for printing, protocols, plans and
# reports. No sentence speaks of an option that the design lacks. `most` limits
# how long a list may be.

# "0.2", or "0.1 (lung and skin) and 0.3 (colon)".
describe_setting <- function(values, most = 8, format = format_setting) {
  text <- format(values)
  if (length(unique(text)) == 1) {
    return(text[[1]])
  }
  arms <- vapply(split(names(values), in_order(text)), join_words, "", most)
  each <- sprintf("%s (%s)", names(arms), arms)
  join_words(each, most)
}

format_setting <- function(x) {
  format_number(x, 7)
}

# What to call an arm's mean. Only the optimal rule promises binary outcomes.
mean_word <- function(design, binary = has_search(design)) {
  if (!binary || any(design$range != 0:1)) {
    "mean"
  } else if (design$direction == "higher") {
    "response rate"
  } else {
    "event rate"
  }
}

describe_question <- function(design, most = 8) {
  c(
    sprintf(
      "%s, and an arm is good if %s.",
      describe_outcome_range(design), describe_good(design, most)
    ),
    describe_comparison(design), describe_margin(design),
    if (has_target(design)) {
      sprintf(
        "The target, the %s that would be worth having, is %s; %s.",
        if (has_control(design)) "difference" else mean_word(design),
        describe_setting(design$target, most),
        "an arm is bad if it falls short of that"
      )
    },
    if (!is.null(design$sd) && !has_search(design)) {
      sprintf(
        "An outcome's standard deviation is guessed to be %s.",
        format_setting(design$sd)
      )
    }
  )
}

describe_outcome_range <- function(design) {
  ends <- format_number(design$range, 15)
  finite <- is.finite(design$range)
  if (has_search(design)) {
    sprintf("Outcomes are binary (%s or %s)", ends[[1]], ends[[2]])
  } else if (all(finite)) {
    paste("Outcomes range from", describe_range(design$range))
  } else if (any(finite)) {
    paste("Outcomes are", c("at least", "at most")[finite], ends[finite])
  } else {
    "Outcomes have no bounds"
  }
}

describe_good <- function(design, most) {
  subject <- if (has_control(design)) {
    sprintf("its mean minus that of the control (%s)", design$control)
  } else {
    paste("its", mean_word(design))
  }
  own <- if (length(unique(design$threshold)) > 1) "its own threshold:"
  paste(collapse = " ", c(
    subject, "is", good_side(design), own,
    describe_setting(design$threshold, most)
  ))
}

describe_comparison <- function(design) {
  if (!has_control(design)) {
    return(NULL)
  }
  gain <- unique(design$threshold) * sign(unit_scale(design)$span)
  kinds <- c(
    "non-inferiority", "superiority", "a minimum worthwhile difference"
  )
  sizes <- c(", with a margin of %s", "", " of %s")
  kind <- unique(sign(gain)) + 2
  size <- if (length(gain) == 1) {
    sub("%s", format_setting(abs(gain)), sizes[[kind]], fixed = TRUE)
  }
  paste0(
    "This is a test of ", paste(kinds[kind], collapse = " or "), size,
    if (length(kind) > 1) ", depending on the arm", "."
  )
}

describe_margin <- function(design) {
  if (design$margin > 0) {
    sprintf(
      "Within %s of that threshold either label is acceptable.",
      format_setting(design$margin)
    )
  }
}

describe_guarantee <- function(design) {
  c(
    sprintf(
      "Labels come from the %s, which keeps %s at or below %s at all times.",
      describe_rule(design$rule), describe_error(design),
      format_percent(design$delta, 7)
    ),
    if (has_target(design)) {
      sprintf(
        "An arm that reaches the target has at most a %s chance of %s.",
        format_percent(design$beta, 7), "a bad label"
      )
    },
    describe_looks(design$rule)
  )
}

describe_rule <- function(rule) {
  if (rule$name == "optimal") "optimal rule" else describe_part(rule, "rule")
}

describe_error <- function(design) {
  wrong <- if (has_target(design)) "wrong good label" else "wrong label"
  if (design$error == "fdr") {
    share <- if (has_target(design)) "good labels that are wrong"
    sprintf(
      "the expected share of %s (the false discovery rate)",
      share %||% "wrong labels"
    )
  } else {
    paste0(
      "the chance of any ", wrong,
      if (has_target(design)) " (the family-wise type I error)"
    )
  }
}

# What the two rules for a budget do.
describe_looks <- function(rule) {
  if (rule$name == "deadline") {
    return(paste(
      "The rule aims to settle each arm by its cap, but may leave one",
      "undecided."
    ))
  }
  if (rule$name != "optimal") {
    return(NULL)
  }
  cohort <- rule$args$cohort
  weight <- rule$args$null_weight
  sprintf(
    "The rule looks at an arm after %s, and settles it by its cap, %s %s.",
    if (cohort == 1) "every outcome" else paste("every", cohort, "outcomes"),
    "with boundaries chosen to minimise the expected sample size",
    if (weight %in% 0:1) {
      c("at the target", "at the threshold")[[weight + 1]]
    } else {
      sprintf(
        "(weighted %s at the threshold and %s at the target)",
        format_percent(weight), format_percent(1 - weight)
      )
    }
  )
}
