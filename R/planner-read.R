# How a form's answers are read. Typed text only ever becomes a number or a
# string.

# The `study`, and the `problems` of the fields that could not be read.
read_form <- function(form) {
  study <- problems <- list()
  asked <- asked_questions(form)
  for (name in names(asked)) {
    answer <- or_error(read_answer(asked[[name]], form, study))
    if (rlang::is_error(answer)) {
      problems[[asked[[name]]$id]] <- answer
    } else {
      study[[name]] <- answer
    }
  }
  list(form = form, study = with_implied(study), problems = problems)
}

# The answers that follow from others, to questions that were not asked.
with_implied <- function(study) {
  timed <- study$outcome == "time"
  implied <- list(
    test = "exact", lost = "auto", review = "looks", time_unit = "day",
    threshold = if (identical(study$aim, "superiority")) as.double(timed),
    batch = if (identical(study$review, "daily")) study$accrual,
    strata = if (isTRUE(study$sites > 1)) "site"
  )
  utils::modifyList(Filter(length, implied), study)
}

# `study` holds the answers so far.
read_answer <- function(question, form, study) {
  text <- form[[question$id]]
  arg <- field_label(question, form)
  read <- function(reader, ...) {
    rlang::exec(reader, text, ..., !!!question$limits, arg = arg)
  }
  percent <- in_percent(question, form)
  ends <- outcome_range(study)
  switch(question$kind,
    choice = text,
    flag = if (nzchar(text)) as.logical(text),
    names = read(read_typed_names),
    ratio = read(read_typed_ratio, study$arms, study$control),
    name = read(read_typed_name),
    arms = read(read_typed_arms, study$control),
    number = read(read_typed),
    count = read(read_typed, check = check_count),
    percent = read(read_inside, percent = percent),
    mean = read(read_inside, ends, percent),
    margin = -better_sign(study) * read(read_inside, c(0, diff(ends)), percent),
    difference = read(read_inside, c(-1, 1) * diff(ends), percent)
  )
}

outcome_range <- function(study) {
  if (identical(study$outcome, "binary")) {
    c(0, 1)
  } else {
    c(study$lowest %||% -Inf, study$highest %||% Inf)
  }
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

read_typed_names <- function(text, arg) {
  names <- trimws(strsplit(text, "[\r\n]+")[[1]])
  unlist(lapply(names[nzchar(names)], read_typed_name, arg))
}

# One name a line, or one number that counts the arms. Any control comes first.
read_typed_arms <- function(text, control, arg) {
  names <- read_typed_names(text, arg)
  if (length(names) == 1 && grepl(typed_number, names)) {
    most <- planner_limits$arms
    count <- read_typed(names, check = check_count, max = most, arg = arg)
    names <- setdiff(paste("Arm", seq_len(count + 1)), control)[seq_len(count)]
  }
  names <- as.character(names)
  names <- names[!fold_spelling(names) %in% fold_spelling(control %||% "")]
  twin <- anyDuplicated(fold_spelling(names))
  if (twin > 0) {
    fail("argument", "{.arg {arg}} has {.val {names[[twin]]}} twice. Names must
      differ by more than case or spaces.")
  }
  if (length(names) > planner_limits$arms) {
    fail("limit", "The planner takes up to {planner_limits$arms} arms.")
  }
  c(control, check_arm_names(names, arg))
}

# An arm's share and the control's become the weights that are not 1.
read_typed_ratio <- function(text, arms, control, arg) {
  if (!nzchar(trimws(text))) {
    return(NULL)
  }
  parts <- strsplit(text, ":", fixed = TRUE)[[1]]
  if (length(parts) != 2) {
    fail("argument", "{.arg {arg}} needs an arm's share and then the control's,
      such as 3:2.")
  }
  shares <- vapply(
    parts, read_typed, 0, check = check_count, max = 100, arg = arg
  )
  common <- max(which(shares[[1]] %% 1:100 + shares[[2]] %% 1:100 == 0))
  weights <- stats::setNames(shares[1 + arms %in% control] / common, arms)
  if (any(weights > 1)) weights[weights > 1]
}

# Doubts: questions about entries that are allowed, but look like slips --------

study_doubts <- function(study, form) {
  doubts <- list()
  asked <- asked_questions(form)
  for (name in intersect(names(asked), names(study))) {
    id <- asked[[name]]$id
    if (!is.null(asked[[name]]$doubt)) {
      doubts[[id]] <- asked[[name]]$doubt(study[[name]], study, form[[id]])
    }
  }
  doubts
}

doubt_names <- function(names, study, text) {
  names <- setdiff(names, study$control)
  if (length(names) == 1 && grepl("[,;]", names)) {
    "This is one name. For several, put each on its own line."
  }
}

doubt_fraction <- function(share, study, text) {
  typed <- or_error(read_typed(text, arg = "text"))
  share <- abs(share)
  # It was read as a percentage, but had no sign to say so.
  if (is.numeric(typed) && share < abs(typed) && share < 0.01) {
    meant <- format_number(1e4 * share, 7)
    squish(sprintf(
      "Did you mean %1$s%%? Then type %1$s. It is taken as %2$s; type the %%
      sign to confirm that.", meant, format_percent(share, 7)
    ))
  }
}

# `is_like()` says whether a difference could be a mean beside the control's.
doubt_difference <- function(is_like) {
  function(difference, study, text) {
    baseline <- study$baseline
    measurable <- study$direction == "higher" && outcome_range(study)[[1]] == 0
    if (measurable && isTRUE(is_like(difference, baseline))) {
      sprintf(
        "This means %s against %s. For %s, type %s.",
        format_outcome(baseline + difference, study),
        format_outcome(baseline, study), format_outcome(difference, study),
        typed_means(difference - baseline, study)
      )
    }
  }
}
