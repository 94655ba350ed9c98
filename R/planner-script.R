# A plan's steps, spelt out as an R script.

step_comments <- c(
  draft = "The design before its cap is known; gai_budget() ignores any cap",
  smallest = "The smallest cap with the power",
  cap = "With room for the error of a simulated search",
  rescaled = "The same design for scores rescaled to 0 to 1, to simulate them",
  if_none_works = "The expected size if no arm works",
  budget = "The design beside the classical ones",
  boundaries = "Where an arm stops",
  protocol = "The protocol, with the figures at the top of the planner",
  scenarios = "Each arm's true mean in each scenario"
)

plan_script <- function(plan, pinned = NULL) {
  version <- getNamespaceVersion("goodarm")
  c(
    sprintf("# Written by the planner of goodarm %s.", version),
    "library(goodarm)", script_lines(plan$steps),
    if (!is.null(pinned)) {
      last <- max(
        which(names(pinned$steps) %in% c("protocol", "if_none_works"))
      )
      lines <- script_lines(pinned$steps[seq_len(last)])
      c(
        "", "# The pinned design", "pinned <- new.env()",
        "local(envir = pinned, {", sub("^(.)", "  \\1", lines[-1]), "})"
      )
    }
  )
}

script_lines <- function(steps) {
  silent <- c("arms", "draft", "smallest", "cap", "rescaled", "scenarios")
  lines <- Map(function(name, call) {
    c(
      "", if (name %in% names(step_comments)) paste("#", step_comments[[name]]),
      if (rlang::is_call(call, "gai_group_sequential") && length(call$batch)) {
        "# It takes no more looks than there are batches"
      },
      paste(name, "<-", deparse_step(call, used = nchar(name) + 4)),
      if (!name %in% silent) sprintf("print(%s)", name)
    )
  }, names(steps), steps)
  strsplit(paste(unlist(lines), collapse = "\n"), "\n", fixed = TRUE)[[1]]
}

# Like deparse(), but laid out as a person would, and in ASCII so that it means
# the same in every locale. `used` columns of the first line are taken.
deparse_step <- function(x, indent = 0, used = indent) {
  if (is.atomic(x) && !is.null(names(x))) {
    x <- call_of("setNames", unname(x), names(x))
  } else if (is.atomic(x) && length(x) > 1) {
    x <- call_of("c", !!!as.list(x))
  }
  if (is.character(x)) {
    return(string_literal(x))
  }
  if (is.numeric(x)) {
    return(as_text(x))
  }
  if (!is.call(x) || rlang::is_call(x, c("$", "[[", "*"))) {
    return(deparse1(x))
  }
  if (rlang::is_call(x, "/")) {
    return(paste(deparse_step(x[[2]]), "/", deparse_step(x[[3]], indent)))
  }
  arguments <- as.list(x)[-1]
  tags <- sub("(.)$", "\\1 = ", rlang::names2(arguments))
  parts <- paste0(tags, vapply(arguments, deparse_step, "", indent + 2))
  line <- sprintf("%s(%s)", deparse1(x[[1]]), toString(parts))
  if (used + nchar(line) < 78) {
    return(line)
  }
  margin <- paste0("\n", strrep(" ", indent))
  paste0(
    deparse1(x[[1]]), "(",
    paste0(margin, "  ", pack_arguments(parts, 75 - indent), collapse = ","),
    margin, ")"
  )
}

# Joins neighbouring parts for as long as they fit in the `width`.
pack_arguments <- function(parts, width) {
  Reduce(function(lines, part) {
    joined <- toString(c(utils::tail(lines, 1), part))
    if (nchar(joined) <= width) {
      c(utils::head(lines, -1), joined)
    } else {
      c(lines, part)
    }
  }, parts, character())
}

string_literal <- function(text) {
  codes <- utf8ToInt(as_utf8(text))
  escapes <- sprintf(ifelse(codes > 0xFFFF, "\\U%08x", "\\u%04x"), codes)
  plain <- gsub("([\"\\\\])", "\\\\\\1", intToUtf8(codes, multiple = TRUE))
  characters <- ifelse(codes >= 32 & codes <= 126, plain, escapes)
  paste0("\"", paste(characters, collapse = ""), "\"")
}
