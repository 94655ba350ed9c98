# From the form's text to a study: checked values, on the outcome's own scale.
# Typed text only ever becomes a number or a string.

# The study, with `problems` for the fields that could not be read.
read_study <- function(form) {
  labels <- field_labels(form)
  problems <- list()
  field <- function(id, read, ...) {
    tryCatch(
      read(form[[id]], ..., arg = labels[[id]]),
      goodarm_error = function(error) {
        problems[[id]] <<- form_problem(error, form, id)
        NULL
      }
    )
  }
  study <- c(
    read_question(form, field), read_conduct(form, field),
    form[c("outcome", "direction", "looks", "rule", "policy")]
  )
  c(study, list(form = form, problems = problems))
}

read_question <- function(form, field) {
  binary <- form$outcome == "binary"
  controlled <- form$compare == "control"
  range <- switch(form$outcome,
    binary = c(0, 1),
    measurement = c(-Inf, Inf),
    score = {
      lowest <- field("lowest", read_typed)
      c(lowest, field("highest", read_typed, lowest %||% -Inf, open = "lower"))
    }
  )
  mean <- function(id, ..., difference = FALSE) {
    ends <- if (length(range) == 2) range else c(-Inf, Inf)
    if (difference) {
      ends <- c(-1, 1) * diff(ends)
    }
    field(id, read_inside, ends, percent = binary, ...)
  }
  ids <- argument_fields(form)
  control <- if (controlled) field("control", read_typed_name)
  list(
    range = range, control = control,
    sd = if (!binary) field("sd", read_typed, min = 0, open = "lower"),
    threshold = mean(ids[["threshold"]], difference = controlled),
    target = mean(ids[["target"]], difference = controlled, optional = TRUE),
    baseline = if (controlled) mean("baseline"),
    arms = field("arms", read_typed_arms, control)
  )
}

read_conduct <- function(form, field) {
  count <- function(id, ...) field(id, read_typed, check = check_count, ...)
  power <- field("power", read_inside, c(0.01, 1), percent = TRUE)
  list(
    delta = field("delta", read_inside, c(0, 1), percent = TRUE),
    beta = as_typed(1 - power),
    cap = count("cap", max = 1e9, optional = TRUE),
    total = count("total", max = 1e9, optional = TRUE),
    daily = count(
      "daily",
      max = limits$batch, optional = form$looks != "daily"
    ),
    size = if (form$looks %in% c("cohort", "batch")) {
      count("size", max = if (form$looks == "batch") limits$batch else 1000)
    },
    delay = count("delay", min = 0, max = limits$batch, optional = TRUE),
    runs = count("runs", min = 100, max = 1e6, optional = TRUE),
    seed = count("seed", min = 0, max = .Machine$integer.max)
  )
}

# Commas are taken only between thousands, so that "0,2" is refused.
typed_number <- paste0(
  "^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+|[1-9][0-9]{0,2}(,[0-9]{3})+)",
  "([eE][-+]?[0-9]+)?$"
)

read_typed <- function(text, ..., check = check_number, optional = FALSE, arg) {
  text <- sub("\u2212", "-", trimws(text), fixed = TRUE)
  if (!nzchar(text)) {
    return(if (!optional) fail("argument", "{.arg {arg}} needs a number."))
  }
  value <- if (grepl(typed_number, text)) {
    as_typed(as.double(gsub(",", "", text, fixed = TRUE)))
  } else {
    shorten(text)
  }
  check(value, ..., arg = arg)
}

read_inside <- function(text, ends, percent, ..., closed = FALSE, arg) {
  scale <- if (percent) 100 else 1
  if (percent) {
    text <- sub("([0-9]) *% *$", "\\1", text)
  }
  value <- read_typed(
    text, scale * ends[[1]], scale * ends[[2]],
    open = if (closed) character() else c("lower", "upper"), ..., arg = arg
  )
  if (!is.null(value)) as_typed(value / scale)
}

read_typed_name <- function(text, arg) {
  if (!nzchar(trimws(text)) || nchar(text) > planner_limits$name) {
    fail("argument", "{.arg {arg}} needs a name of 1 to {planner_limits$name}
      characters.")
  }
  check_string(trimws(text), arg)
}

# One name a line, or one number that counts the arms. Any control comes first.
read_typed_arms <- function(text, control, arg) {
  names <- trimws(strsplit(text, "[\r\n]+")[[1]])
  names <- names[nzchar(names)]
  if (length(names) == 1 && grepl(typed_number, names)) {
    most <- planner_limits$arms
    count <- read_typed(names, check = check_count, max = most, arg = arg)
    names <- setdiff(paste("Arm", seq_len(count + 1)), control)[seq_len(count)]
  }
  names <- vapply(names[!names %in% control], read_typed_name, "", arg)
  if (length(names) > planner_limits$arms) {
    fail("limit", "The planner takes up to {planner_limits$arms} arms.")
  }
  c(control, check_arm_names(unname(names), arg))
}
