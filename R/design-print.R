# A design as labelled fields, and the phrases that its protocol, boundaries and
# trials share. None speaks of an option that the design lacks. `most` limits
# how long a list may be.

#' @export
print.gai_design <- function(x, ...) {
  fields <- design_fields(specify_words(check_design(x)))
  cat("<goodarm design>\n")
  cat_fields(fields)
  invisible(x)
}

#' @export
as.data.frame.gai_design <- function(x, ...) {
  settings <- unclass(check_design(x))[design_settings]
  settings$policy <- describe_part(settings$policy)
  settings$rule <- describe_part(settings$rule)
  settings$range <- describe_range(settings$range)
  for (name in c("strata", "covariates")) {
    settings[name] <- list(if (!is.null(x[[name]])) toString(x[[name]]))
  }
  unset <- list(
    target = NA_real_, control = NA_character_, sd = NA_real_,
    baseline = NA_real_, strata = NA_character_, covariates = NA_character_
  )
  settings[names(unset)] <- Map(`%||%`, settings[names(unset)], unset)
  arms <- named_arms(settings)
  settings[by_arm_settings] <- lapply(settings[by_arm_settings], by_arm, arms)
  new_table(arm = arms, !!!settings)
}

#' @export
summary.gai_design <- function(object, ...) {
  as.data.frame(object)
}

# Until there are data, a mean is called a rate where the design is planned on
# binary outcomes.
specify_words <- function(design, arms = NULL, call = caller_env()) {
  spec <- specify(design, arms, call)
  as_rates(spec, has_target(design) && is.null(design$sd))
}

as_rates <- function(spec, binary) {
  if (binary && all(spec$design$range == 0:1)) {
    spec$endpoint <- resolve_endpoint(
      spec$design, replace(spec$rule, "binary", TRUE)
    )
  }
  spec
}

# Whether chance has a part in who gets which arm.
draws_arms <- function(spec) {
  spec$policy$randomises || spec$endpoint$controlled || spec$design$min_prob > 0
}

# A field that is NULL is left out.
design_fields <- function(spec, most = 8, conceal = FALSE) {
  design <- spec$design
  if (conceal) {
    design$policy$args$repeats <- NULL
  }
  labels <- capitalise(label_terms(design))
  claims <- list(
    paste(describe_contrast(spec), describe_claim(spec, "good", most)),
    describe_claim(spec, "bad", most)
  )
  limit <- function(x, of) paste0(format_percent(x, 7), ", which bounds ", of)
  squish(unlist(c(
    Outcome = describe_endpoint(spec), Comparison = describe_comparison(spec),
    Baseline = format_setting(design$baseline), stats::setNames(claims, labels),
    Target = if (spec$rule$relabels) describe_setting(design$target, most),
    Margin = if (design$margin > 0) {
      paste(format_setting(design$margin), "each way, where no label is wrong")
    },
    Delta = limit(design$delta, describe_error(design)),
    Beta = if (spec$rule$relabels) {
      paste0(
        format_percent(design$beta, 7),
        ", an aim for the chance of futility at the target, not a bound"
      )
    } else if (has_target(design)) {
      limit(design$beta, "the chance of futility at the target")
    },
    rule_fields(spec, most),
    Allocation = describe_part(design$policy),
    Strata = if (!is.null(design$strata)) join_words(design$strata, most),
    `Spare arms` = if (design$spare_arms > 0) format_count(design$spare_arms),
    `Least chance` = if (design$min_prob > 0) {
      paste(format_percent(design$min_prob), "for every open arm")
    },
    Reviews = if (design$batch > 1) {
      paste("every", count_of(design$batch, "assignment"))
    },
    Data = if (design$totals) "totals only",
    Delay = if (design$delay > 0) count_of(design$delay, "assignment"),
    Restart = if (design$restart) "the open arms, after each label",
    `Lost outcomes` = if (drops_lost(design)) "dropped",
    Dropout = if (design$dropout > 0) {
      paste("guessed to be", format_percent(design$dropout))
    },
    `Cap per arm` = describe_caps(design, most),
    Stops = describe_stopping(spec)
  )))
}

rule_fields <- function(spec, most) {
  design <- spec$design
  rule <- design$rule
  args <- rule$args
  looks <- if (!is.null(args[["looks"]]) || isTRUE(args[["cohort"]] > 1)) {
    paste0(
      describe_looks(args), if (length(args[["looks"]]) > 1) ", and at the cap"
    )
  } else if (spec$rule$relabels) {
    "up to 20 times, evenly spaced"
  }
  rule$args[c("binding", if (!is.null(looks)) c("cohort", "looks"))] <- NULL
  c(
    Rule = describe_part(rule), Looks = looks,
    Futility = if (spec$rule$overrules) "not binding",
    Covariates = if (!is.null(design$covariates)) {
      sprintf(
        "%s, with a guessed correlation of %s with the outcome",
        join_words(design$covariates, most), format_setting(design$correlation)
      )
    }
  )
}

# A design with a target is a trialist's, and has a trialist's words.
label_terms <- function(design) {
  if (has_target(design)) {
    c(good = "good (efficacy)", bad = "bad (futility)")
  } else {
    c(good = "good", bad = "bad")
  }
}

bar_term <- function(design) {
  if (has_target(design)) "boundary" else "bar"
}

describe_losses <- function(spec) {
  squish(if (spec$replaces) {
    "A participant whose outcome is lost is left out and replaced."
  } else if (drops_lost(spec$design)) {
    "A lost outcome is left out of the tests, and is not replaced."
  } else if (!has_worst_case(spec)) {
    "The design has no way to count a lost outcome, so none may be lost."
  } else if (spec$rule$relabels) {
    "A lost outcome counts as the worst possible result in an arm, and as the
    best possible result in the control."
  } else {
    "A lost outcome counts as the worst possible result in the test for good,
    and as the best possible result in the test for bad."
  })
}

# See check_can_lose().
has_worst_case <- function(spec) {
  !spec$rule$relabels ||
    spec$endpoint$bounded && is.null(spec$design$covariates)
}

describe_part <- function(part, noun = NULL) {
  args <- Filter(function(x) is.numeric(x) || is.logical(x), part$args)
  values <- vapply(rlang::set_names(rlang::names2(args)), function(name) {
    x <- args[[name]]
    if (name == "looks") {
      join_words(format_count(x))
    } else if (is.null(names(x))) {
      paste(format_setting(x), collapse = " or ")
    } else {
      paste(format_setting(x), "for", names(x), collapse = " and ")
    }
  }, "")
  # In a sentence, a policy's alpha would be taken for the type I error.
  if (!is.null(noun)) {
    names(values)[names(values) == "alpha"] <- "tuning constant"
  }
  settings <- if (length(values) > 0) {
    sprintf("(%s)", toString(paste(names(values), "=", values)))
  }
  paste(c(part$title, noun, settings), collapse = " ")
}

describe_range <- function(range) {
  paste(format_number(range, 15), collapse = " to ")
}

format_setting <- function(x) {
  format_number(x, 7)
}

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

good_side <- function(design) {
  if (design$direction == "higher") "above" else "below"
}

# "3 arms and a control", with their names if `named`.
describe_arms <- function(spec, named = FALSE) {
  arms <- spec$arms
  paste0(
    count_of(sum(!arms$control), "arm"),
    if (named) sprintf(" (%s)", join_words(arms$name[!arms$control], Inf)),
    if (any(arms$control)) " and a control",
    if (spec$vacant > 0) paste(", with room for", spec$vacant, "more")
  )
}

describe_endpoint <- function(spec) {
  design <- spec$design
  ends <- format_number(design$range, 15)
  finite <- is.finite(design$range)
  paste0(
    if (spec$rule$binary || design$totals) {
      sprintf("binary (%s or %s)", ends[[1]], ends[[2]])
    } else if (all(design$range == 0:1)) {
      "binary (0 or 1), or a score in between"
    } else if (all(finite)) {
      paste("a number from", describe_range(design$range))
    } else if (any(finite)) {
      paste("a number of", c("at least", "at most")[finite], ends[finite])
    } else {
      "a number with no bounds"
    },
    if (!is.null(design$sd) && !spec$rule$binary) {
      paste(", whose SD is guessed to be", format_setting(design$sd))
    },
    "; ", design$direction, " is better"
  )
}

# What the labels are about: 'mean', or 'difference in mean from "placebo"'.
describe_contrast <- function(spec, name = describe) {
  mean <- spec$endpoint$mean_word
  if (!spec$endpoint$controlled) {
    return(mean)
  }
  sprintf("difference in %s from %s", mean, name(spec$design$control))
}

describe_comparison <- function(spec) {
  design <- spec$design
  if (!spec$endpoint$controlled) {
    return(NULL)
  }
  gain <- unique(design$threshold) * sign(unit_scale(design)$span)
  kind <- unique(sign(gain)) + 2
  kinds <- c(
    "non-inferiority", "superiority", "a minimum worthwhile difference"
  )
  if (length(gain) == 1 && gain != 0) {
    of <- if (gain < 0) ", with a margin of " else " of "
    paste0(kinds[kind], of, format_setting(abs(gain)))
  } else {
    paste(kinds[kind], collapse = " or ")
  }
}

# Where a label puts the contrast: "above 0.2", or "below the arm's target",
# which is followed by the values unless `most` is 0.
describe_claim <- function(spec, side, most = 0) {
  design <- spec$design
  if (side == "bad" && spec$rule$relabels) {
    return(paste("not shown to be", describe_claim(spec, "good", most)))
  }
  above <- (side == "good") == (design$direction == "higher")
  setting <- if (side == "bad" && has_target(design)) "target" else "threshold"
  null <- unique(null_values(design, named_arms(design))[[side]])
  paste(collapse = " ", c(
    if (above) "above" else "below",
    if (length(null) == 1) {
      c(if (setting == "target") "the target of", format_setting(null))
    } else {
      c(
        "the arm's", setting,
        if (most > 0) c("of", describe_setting(design[[setting]], most)),
        if (design$margin > 0) {
          c(if (above) "less" else "plus", format_setting(design$margin))
        }
      )
    }
  ))
}

describe_between <- function(spec) {
  design <- spec$design
  if (spec$rule$relabels) {
    sprintf(
      "The power is planned for a difference of %s, which a bad label does not
      rule out.", describe_setting(design$target)
    )
  } else if (design$margin > 0 || has_target(design)) {
    "Between the two values, neither label is wrong."
  }
}

# What delta bounds.
describe_error <- function(design) {
  labels <- if (has_target(design)) "good label" else "label"
  if (design$error == "fdr") {
    sprintf(
      "the expected share of %ss that are wrong (false discovery rate)", labels
    )
  } else {
    paste0(
      "the chance of any wrong ", labels,
      if (has_target(design)) " (one-sided, family-wise type I error)"
    )
  }
}

describe_guarantee <- function(spec) {
  design <- spec$design
  c(
    sprintf(
      "%s is at most %s.", capitalise(describe_error(design)),
      format_percent(design$delta, 7)
    ),
    if (spec$rule$relabels) {
      powers <- vapply(which(!spec$arms$control), function(arm) {
        arm_plan(spec, arm)$power
      }, 0)
      sprintf(
        if (min(powers) < 0.995 - design$beta) {
          "The cap is too small to hold the chance of futility at the target to
          the beta of %s."
        } else {
          "The chance of futility at the target is planned to be %s, and is not
          guaranteed: it is higher if the outcomes vary more than was guessed."
        }, format_percent(design$beta, 7)
      )
    } else if (has_target(design)) {
      sprintf(
        "An arm at or beyond the target has at most a %s chance of stopping for
        futility.", format_percent(design$beta, 7)
      )
    },
    describe_binding(spec)
  )
}

describe_binding <- function(spec) {
  squish(if (spec$rule$binding) {
    "The futility boundary is binding: the type I error holds only if an arm
    that meets it stops."
  } else if (spec$rule$overrules) {
    "The futility boundary is not binding: the type I error holds even if it is
    overruled."
  })
}

describe_caps <- function(design, most) {
  if (any(is.finite(design$max_per_arm))) {
    describe_setting(design$max_per_arm, most, function(x) {
      ifelse(is.finite(x), format_count(x), "unlimited")
    })
  }
}

describe_stopping <- function(spec, who = "every arm") {
  design <- spec$design
  capped <- any(is.finite(design$max_per_arm))
  paste(collapse = ", or ", c(
    paste0(
      "when ", who, " is labelled",
      if (capped && !spec$rule$decides) " or at its cap"
    ),
    if (is.finite(design$n_good)) {
      paste("at", count_of(design$n_good, "good label"))
    },
    if (is.finite(design$max_n)) {
      paste("after", count_of(design$max_n, "assignment"), "in all")
    }
  ))
}
