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
