# Arms' names, and other identifiers that must stay text.

is_identifier <- function(x) {
  (is.character(x) || is.factor(x) || is.numeric(x)) && length(dim(x)) <= 1
}

is_blank <- function(text) {
  is.na(text) | !nzchar(text) | !validUTF8(text)
}

check_arm_count <- function(count, call, hint = NULL) {
  if (count > limits$arms) {
    fail("limit", c(
      "There are {format_count(count)} arms.",
      i = "The limit is {format_count(limits$arms)}.",
      i = hint
    ), call = call)
  }
}

check_arm_names <- function(x, arg = caller_arg(x), call = caller_env()) {
  check_supplied(x, arg, call)
  if (length(x) == 0) {
    fail("argument", "{.arg {arg}} must name at least one arm.", call = call)
  }
  check_that(x, is_identifier(x), "the names of the arms", arg, call)
  check_arm_count(length(x), call)
  names <- as_text(x)
  check_each(names, !is_blank(names), "a name for every arm", arg, call)
  if (anyDuplicated(names) > 0) {
    fail("argument", c(
      "{.arg {arg}} must give each arm its own name.",
      x = "{.val {names[anyDuplicated(names)]}} is a duplicate."
    ), call = call)
  }
  names
}

default_arm_names <- function(count) {
  sprintf("arm%d", seq_len(count))
}

# The names of `count` arms, from the names on an argument if it has any.
names_or_default <- function(names, count, arg, call) {
  check_arm_count(count, call)
  check_arm_names(names %||% default_arm_names(count), arg, call)
}

# Names, or one number that counts the arms.
check_arms <- function(x, arg = caller_arg(x), call = caller_env()) {
  check_supplied(x, arg, call)
  if (is.numeric(x) && length(x) == 1) {
    count <- check_count(x, max = limits$arms, arg = arg, call = call)
    default_arm_names(count)
  } else {
    check_arm_names(x, arg, call)
  }
}

# Whole numbers named by arm.
check_arm_counts <- function(x, min, max, arg = caller_arg(x),
                             call = caller_env()) {
  if (is.null(x)) {
    return(NULL)
  }
  counts <- check_counts(x, min, max, arg, call)
  check_that(x, !is.null(names(x)), "whole numbers named by arm", arg, call)
  stats::setNames(counts, check_arm_names(names(x), arg, call))
}

find_arms <- function(trial, x, arg = caller_arg(x), call = caller_env()) {
  names <- check_arm_names(x, arg, call)
  position <- match(names, trial$arms)
  if (anyNA(position)) {
    fail("argument", c(
      "{.arg {arg}} must name arms, not {.val {names[is.na(position)]}}.",
      i = "The trial's arms are {.val {trial$arms}}."
    ), call = call)
  }
  position
}

# The sentence with these arms in it, or NULL if there are none.
name_arms <- function(sentence, arms) {
  if (length(arms) > 0) sprintf(sentence, join_words(describe_each(arms)))
}
