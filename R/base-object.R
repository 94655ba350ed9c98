# What all stored objects share: a format version, and a check on the way in.

# Raise it if a stored field is added or changes meaning. check_design() and
# check_trial() migrate older formats; everything else is rebuilt as it is used.
format_version <- 4L

new_object <- function(fields, class) {
  structure(c(list(format = format_version), fields), class = class)
}

check_object <- function(x, class, what, arg, call) {
  check_that(x, inherits(x, class) && is.list(x), what, arg, call)
  check_format(x[["format"]], "object", arg, call)
}

check_format <- function(format, kind, name, call) {
  if (!is_number(format) || format < 1) {
    fail(kind, "{.code {name}} is damaged: it has no format.", call = call)
  }
  if (format > format_version) {
    fail(kind, c(
      "{.code {name}} has format {format}, from a newer release of goodarm.",
      i = "This release reads up to format {format_version}. Update goodarm."
    ), call = call)
  }
}

# Also called from C.
fail_damaged <- function(part, call = NULL, parent = NULL) {
  fail("object", c(
    "The object is damaged in {.field {part}}.",
    i = "Change goodarm's objects through its functions, not by hand."
  ), call = call, parent = parent)
}

# Stops at the first named condition that is not TRUE.
check_parts <- function(..., .call) {
  for (i in seq_len(...length())) {
    if (!isTRUE(...elt(i))) {
      fail_damaged(...names()[[i]], .call)
    }
  }
}

# Policies, rules and instances store their constructor's name and arguments.
# Calling it again checks them and derives everything else, and only one of our
# own exports can be named.
rebuild <- function(x, family, call) {
  name <- if (rlang::is_string(x[["name"]])) paste0(family, "_", x[["name"]])
  namespace <- topenv()
  known <- isTRUE(name %in% getNamespaceExports(namespace))
  args <- x[["args"]]
  if (!known || !is.list(args) ||
    !all(rlang::names2(args) %in% names(formals(namespace[[name]])))) {
    fail_damaged(family, call)
  }
  withCallingHandlers(
    do.call(name, args, quote = TRUE, envir = namespace),
    error = function(error) fail_damaged(family, call, parent = error)
  )
}

# One object, or a list of them, as a list with distinct names.
check_named_list <- function(x, class, check, name_of, arg, call) {
  check_supplied(x, arg, call)
  if (inherits(x, class) || !rlang::is_bare_list(x) || length(x) == 0) {
    x <- list(check(x, arg = arg, call = call))
  } else {
    x[] <- lapply(seq_along(x), function(i) {
      check(x[[i]], arg = paste0(arg, "[[", i, "]]"), call = call)
    })
  }
  given <- rlang::names2(x)
  repeated <- anyDuplicated(given, incomparables = "")
  if (repeated > 0) {
    fail(
      "argument",
      "{.arg {arg}} has two elements named {.val {given[repeated]}}.",
      call = call
    )
  }
  unnamed <- given == ""
  made <- make.unique(c(given[!unnamed], vapply(x[unnamed], name_of, "")), " ")
  given[unnamed] <- utils::tail(made, sum(unnamed))
  stats::setNames(x, given)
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

loaded_version <- function() {
  unname(getNamespaceVersion("goodarm"))
}
