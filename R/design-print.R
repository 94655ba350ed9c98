# A design in print and as a table. R/design-words*.R have its sentences.

describe_range <- function(range) {
  paste(format_number(range, 15), collapse = " to ")
}

# The numeric arguments of a policy or a rule.
part_parameters <- function(part) {
  c(numeric(), unlist(Filter(is.numeric, part$args)))
}

# "plug-in rule (truncation = 0.98, prior_n = 1, sides = 2)". In a sentence,
# which has a `noun`, a policy's alpha would be taken for the type I error.
describe_part <- function(part, noun = NULL) {
  values <- vapply(Filter(is.numeric, part$args), function(x) {
    paste(format_number(x, 7), collapse = " or ")
  }, "")
  if (!is.null(noun)) {
    names(values)[names(values) == "alpha"] <- "tuning constant"
  }
  settings <- if (length(values) > 0) {
    sprintf("(%s)", toString(paste(names(values), "=", values)))
  }
  paste(c(part$title, noun, settings), collapse = " ")
}

good_side <- function(design) {
  if (design$direction == "higher") "above" else "below"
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
  unset <- list(target = NA_real_, control = NA_character_, sd = NA_real_)
  settings[names(unset)] <- Map(`%||%`, settings[names(unset)], unset)
  arms <- named_arms(settings)
  settings[by_arm_settings] <- lapply(settings[by_arm_settings], by_arm, arms)
  new_table(arm = arms, !!!settings)
}

#' @export
summary.gai_design <- function(object, ...) {
  as.data.frame(object)
}
