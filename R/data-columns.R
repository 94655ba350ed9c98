# Checks of the columns of a user's data. Their errors name the row.

check_data <- function(data, call = caller_env()) {
  check_supplied(data, "data", call)
  if (!is.data.frame(data)) {
    fail_argument(data, "a data frame", "data", call)
  }
  check_log_size(nrow(data), call)
}

check_log_size <- function(rows, call) {
  if (rows > limits$log_rows) {
    fail("limit", c(
      "That makes {format_count(rows)} rows.",
      i = "The limit is {format_count(limits$log_rows)}."
    ), call = call)
  }
}

pull_column <- function(data, name, arg = caller_arg(name),
                        call = caller_env(), hint = NULL) {
  force(arg)
  name <- check_string(name, arg, call)
  columns <- as_utf8(names(data))
  matches <- sum(columns == name, na.rm = TRUE)
  if (matches != 1) {
    fail("data", c(
      "{.arg data} must have one column named {.val {name}}, not {matches}.",
      i = if (length(data) > 0) "Its columns are {.val {names(data)}}.",
      i = "Name the right one with {.arg {arg}}.",
      i = hint
    ), call = call)
  }
  data[[match(name, columns)]]
}

# Stops at the first row that is not `ok`. `problem` completes "The value is".
check_rows <- function(x, ok, name, problem, call, hint = NULL) {
  if (!all(ok)) {
    fail("data", c(
      "{.field {name}} in row {which.min(ok)} is {problem}:
      {describe(x[[which.min(ok)]])}.",
      x = if (sum(!ok) > 1) "{sum(!ok) - 1} more row{?s} {?is/are} too.",
      i = hint
    ), call = call)
  }
}

check_text_column <- function(x, name, call) {
  if (!is_identifier(x) && !is.logical(x)) {
    fail(
      "data", "{.field {name}} must be text, a factor or numbers, not
      {describe(x)}.",
      call = call
    )
  }
  if (inherits(x, "integer64")) {
    check_installed("bit64", "read a column of 64-bit integers", call)
  }
  text <- as_text(x)
  check_rows(text, !is_blank(text), name, "missing or not valid text", call)
  text
}

# Returns doubles. NA is let through only if `na_hint` is NULL.
check_outcomes <- function(x, range, name, call, na_hint = NULL) {
  x <- plain_values(x, call)
  if (!is_plain_numeric(x) && !(is.logical(x) && is.null(dim(x)))) {
    fail("data", c(
      "{.field {name}} must be numeric or logical, not
      {if (is.character(x)) 'text' else paste('a', class(x)[[1]])}.",
      i = if (is.factor(x) || is.character(x)) {
        "Convert it first, as in {.code outcome == \"yes\"}."
      }
    ), call = call)
  }
  x <- as.double(x)
  check_rows(x, !is.nan(x), name, "not a number", call)
  check_rows(
    x, !is.infinite(x), name, "infinite", call,
    hint = "Look for a division by zero, or the logarithm of zero."
  )
  check_rows(
    x, is.na(x) | (x >= range[[1]] & x <= range[[2]]), name,
    paste("outside the range", describe_range(range)), call,
    hint = "Mend the value, or set {.arg range} to the scale's true ends."
  )
  if (!is.null(na_hint)) {
    check_rows(x, !is.na(x), name, "missing", call, na_hint)
  }
  x
}

# The arms, and each row's position among them.
check_arm_column <- function(x, arms, name, call) {
  if (!is.null(arms)) {
    arms <- check_arm_names(arms, "arms", call)
  }
  text <- check_text_column(labelled_names(x, arms), name, call)
  found <- arms %||% if (is.factor(x)) as_utf8(levels(x)) else unique(text)
  if (length(found) == 0) {
    fail("data", "There are no arms: {.arg data} has no rows.", call = call)
  }
  check_arm_spelling(text, arms, call = call)
  list(arms = check_arm_names(found, name, call), position = match(text, found))
}
