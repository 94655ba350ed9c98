# Checks of single arguments. Each returns the value in its canonical type.

# Far above real use; they keep a slip of the keyboard from exhausting memory.
limits <- list(
  arms = 1e4, sites = 1000, log_rows = 1e7, batch = 1e6, count = 1e15
)

is_plain_numeric <- function(x) {
  is.numeric(x) && length(dim(x)) <= 1 && !inherits(x, "integer64")
}

is_number <- function(x) {
  is_plain_numeric(x) && length(x) == 1 && !is.na(x)
}

# `ok` is evaluated only if `x` was given, and `must` only if it is not ok.
check_that <- function(x, ok, must, arg = caller_arg(x), call = caller_env()) {
  check_supplied(x, arg, call)
  if (!ok) {
    fail_argument(x, must, arg, call)
  }
  x
}

# `open` names the ends of the interval that are excluded.
check_number <- function(x, min = -Inf, max = Inf, open = character(),
                         arg = caller_arg(x), call = caller_env()) {
  excluded <- c(lower = min, upper = max)[open]
  ok <- !missing(x) && is_number(x) && is.finite(x) && x >= min && x <= max &&
    !x %in% excluded
  check_that(x, ok, describe_interval(min, max, open), arg, call)
  as.double(x)
}

describe_interval <- function(min, max, open) {
  from <- paste(if ("lower" %in% open) "above" else "at least", min)
  to <- paste(if ("upper" %in% open) "below" else "at most", max)
  ends <- c(from, to)[is.finite(c(min, max))]
  trimws(paste("a number", paste(ends, collapse = " and ")))
}

check_fraction <- function(x, arg = caller_arg(x), call = caller_env()) {
  check_number(x, 0, 1, c("lower", "upper"), arg = arg, call = call)
}

check_count <- function(x, min = 1, max = limits$count, infinite = FALSE,
                        arg = caller_arg(x), call = caller_env()) {
  check_supplied(x, arg, call)
  if (infinite && is_number(x) && x == Inf) {
    return(Inf)
  }
  if (!is_number(x) || x != trunc(x) || x < min || x > max) {
    must <- paste(
      "a whole number from", format_count(min), "to", format_count(max)
    )
    fail_argument(x, paste0(must, if (infinite) ", or Inf"), arg, call)
  }
  as.double(x)
}

check_seed <- function(seed, call = caller_env()) {
  if (is.null(seed)) {
    return(as.double(sample.int(.Machine$integer.max, 1)))
  }
  if (is.character(seed)) {
    must <- "a whole number, NULL or \"secret\""
    check_that(seed, identical(seed, "secret"), must, call = call)
    return(secret_seed(call))
  }
  check_count(seed, -limits$count, 2 * least_secret_seed, call = call)
}

# Secret seeds lie above any that a release before them took, which is how a
# trial knows that it has one.
least_secret_seed <- 2^51

secret_seed <- function(call) {
  seed <- .Call(C_secret_seed)
  if (is.na(seed)) {
    fail("file", c(
      "The system's random generator can't be read.",
      i = "Give {.arg seed} as a long number from another source."
    ), call = call)
  }
  least_secret_seed + seed
}

check_numbers <- function(x, arg = caller_arg(x), call = caller_env()) {
  must <- "one or more numbers"
  check_that(x, is_plain_numeric(x) && length(x) > 0, must, arg, call)
  check_length(x, arg, call)
  check_each(x, is.finite(x), "finite numbers", arg, call)
  as.double(x)
}

# R keeps 1:1e9 in a few bytes, until something reads it.
check_length <- function(x, arg, call, most = limits$log_rows) {
  if (length(x) > most) {
    fail("limit", c(
      "{.arg {arg}} has {format_count(length(x))} values.",
      i = "The limit is {format_count(most)}."
    ), call = call)
  }
}

check_counts <- function(x, min = 1, max = limits$count,
                         arg = caller_arg(x), call = caller_env()) {
  force(arg)
  x <- check_numbers(x, arg, call)
  must <- paste(
    "whole numbers from", format_count(min), "to", format_count(max)
  )
  check_each(x, x == trunc(x) & x >= min & x <= max, must, arg, call)
  x
}

# Stops at the first element of `x` that is not `ok`.
check_each <- function(x, ok, must, arg = caller_arg(x), call = caller_env()) {
  if (!all(ok)) {
    fail("argument", c(
      "{.arg {arg}} must hold {must}.",
      x = "Element {which.min(ok)} is {describe(x[[which.min(ok)]])}."
    ), call = call)
  }
}

check_flag <- function(x, arg = caller_arg(x), call = caller_env()) {
  isTRUE(check_that(x, rlang::is_bool(x), "TRUE or FALSE", arg, call))
}

check_string <- function(x, arg = caller_arg(x), call = caller_env()) {
  ok <- !missing(x) && rlang::is_string(x) && nzchar(x) && validEnc(x)
  check_that(x, ok, "one piece of text", arg, call)
  as_utf8(as.character(x))
}

check_path <- function(x, arg = caller_arg(x), call = caller_env()) {
  path.expand(as_native(check_string(x, arg, call)))
}

# Like match.arg(), without partial matching: the default is the first choice.
check_choice <- function(x, choices, arg = caller_arg(x), call = caller_env()) {
  # A wrapper may pass on the default of a release that had fewer choices.
  if (length(x) > 1 && identical(x, utils::head(choices, length(x)))) {
    return(choices[[1]])
  }
  if (!rlang::is_string(x) || !x %in% choices) {
    must <- paste("one of", toString(encodeString(choices, quote = "\"")))
    fail_argument(x, must, arg, call)
  }
  as.character(x)
}

check_function <- function(x, arg = caller_arg(x), call = caller_env()) {
  check_that(x, is.function(x), "a function", arg, call)
}

check_supplied <- function(x, arg, call) {
  if (missing(x)) {
    fail("argument", "{.arg {arg}} is missing, with no default.", call = call)
  }
}

# Options stand after `...`, so anything in it is a misspelt or unnamed option.
check_no_dots <- function(..., .call = caller_env()) {
  if (...length() > 0) {
    given <- rlang::names2(rlang::enexprs(...))
    fail("argument", c(
      "{.arg ...} must be empty.",
      x = if (any(nzchar(given))) {
        "Unknown argument{?s}: {.arg {given[nzchar(given)]}}."
      },
      i = if (any(c("alpha", "power") %in% given)) {
        "In {.fn gai_design}, {.arg delta} is the type I error, and {.arg beta}
        is one minus the power."
      },
      i = "Options must be given by their full names."
    ), call = .call)
  }
}

check_installed <- function(packages, purpose, call = caller_env()) {
  absent <- packages[!vapply(packages, requireNamespace, NA, quietly = TRUE)]
  if (length(absent) > 0) {
    fail("package", c(
      "Can't {purpose} without the {.pkg {absent}} package{?s}.",
      i = "Run {.code install.packages({deparse(absent)})}."
    ), call = call)
  }
}

# Conditions -------------------------------------------------------------------

# Every error has the classes "goodarm_error" and "goodarm_error_<kind>"; the
# kinds are listed in ?goodarm. Users' text goes in through cli's `{}`, which
# does not interpret what it inserts.
fail <- function(kind, message, ..., call = caller_env(), env = caller_env()) {
  cli::cli_abort(
    message,
    ...,
    class = c(paste0("goodarm_error_", kind), "goodarm_error"),
    call = call,
    .envir = env
  )
}

caution <- function(kind, message, env = caller_env()) {
  cli::cli_warn(
    message,
    class = c(paste0("goodarm_warning_", kind), "goodarm_warning"),
    .envir = env
  )
}

# A value as a message shows it: itself if it is one plain value, else its type.
describe <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.object(x) || !is.atomic(x) || !is.null(dim(x))) {
    paste0("an object of class <", class(x)[[1]], ">")
  } else if (length(x) != 1) {
    paste("a vector of", length(x), mode(x), "values")
  } else if (is.character(x)) {
    encodeString(x, quote = "\"")
  } else {
    format(unname(x), digits = 15)
  }
}

describe_each <- function(values) {
  vapply(values, describe, "", USE.NAMES = FALSE)
}

fail_argument <- function(x, must, arg, call) {
  fail(
    "argument", "{.arg {arg}} must be {must}, not {describe(x)}.",
    call = call
  )
}
