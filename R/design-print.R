# A design in words, for printing, plans and reports.

describe_range <- function(range) {
  paste(format_number(range, 15), collapse = " to ")
}

# The numeric arguments of a policy or a rule.
part_parameters <- function(part) {
  c(numeric(), unlist(Filter(is.numeric, part$args)))
}

# "plug-in rule (truncation = 0.98, prior_n = 1, sides = 2)".
describe_part <- function(part, noun = NULL) {
  values <- vapply(Filter(is.numeric, part$args), function(x) {
    paste(format_number(x, 7), collapse = " or ")
  }, "")
  settings <- if (length(values) > 0) {
    sprintf("(%s)", toString(paste(names(values), "=", values)))
  }
  paste(c(part$title, noun, settings), collapse = " ")
}

good_side <- function(design) {
  if (design$direction == "higher") "above" else "below"
}

describe_question <- function(design) {
  c(
    sprintf(
      "Outcomes range from %s, and an arm is good if its mean is %s %s.",
      describe_range(design$range), good_side(design),
      format_number(design$threshold, 7)
    ),
    describe_margin(design)
  )
}

describe_margin <- function(design) {
  if (design$margin > 0) {
    sprintf(
      "Within %s of that threshold either label is acceptable.",
      format_number(design$margin, 7)
    )
  }
}

describe_guarantee <- function(design) {
  bounded <- switch(design$error,
    fwer = "the chance of any wrong label",
    fdr = "the expected share of wrong labels (the false discovery rate)"
  )
  sprintf(
    "Labels come from the %s, which keeps %s at or below %s at all times.",
    describe_part(design$rule, "rule"), bounded, format_percent(design$delta, 7)
  )
}

describe_allocation <- function(design) {
  c(
    sprintf(
      "Arms are chosen by the %s.", describe_part(design$policy, "policy")
    ),
    if (design$min_prob > 0) {
      sprintf(
        "Every open arm has at least a %s chance at each assignment.",
        format_percent(design$min_prob)
      )
    },
    if (design$batch > 1) {
      sprintf(
        "The data are reviewed every %s.", count_of(design$batch, "assignment")
      )
    },
    if (design$delay > 0) {
      sprintf(
        "An outcome is used no sooner than %s after its own.",
        count_of(design$delay, "assignment")
      )
    },
    if (design$restart) "After each label the open arms start afresh."
  )
}

describe_stopping <- function(design) {
  ends <- c(
    "when every arm is labelled",
    if (is.finite(design$n_good)) {
      paste("at", count_of(design$n_good, "good label"))
    },
    if (is.finite(design$max_n)) {
      paste("after", count_of(design$max_n, "assignment"))
    }
  )
  sprintf("The study stops %s.", paste(ends, collapse = ", or "))
}

describe_design <- function(design) {
  c(
    describe_question(design), describe_allocation(design),
    describe_guarantee(design), describe_stopping(design)
  )
}

#' @export
print.gai_design <- function(x, ...) {
  sentences <- describe_design(check_design(x))
  cat("<goodarm design>\n")
  cat_paragraph(sentences)
  invisible(x)
}

#' @export
as.data.frame.gai_design <- function(x, ...) {
  settings <- unclass(check_design(x))[design_settings]
  settings$policy <- describe_part(settings$policy)
  settings$rule <- describe_part(settings$rule)
  settings$range <- describe_range(settings$range)
  new_table(!!!settings)
}

#' @export
summary.gai_design <- function(object, ...) {
  as.data.frame(object)
}
