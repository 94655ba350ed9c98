# The planner's questions, and how their answers are read. A *form* holds each
# field's text as it was typed, and a *study* the checked values. Typed text
# only ever becomes a number or a string.

# A question is one entry in planner_questions(), from which come its field, its
# reading, its messages and its place in the script.
#
# * In the `label`, "{}" stands for "rate" or "mean".
# * `kind` is a case of read_answer(), which passes `...` on as limits.
# * It is asked `when` each of those other fields has one of those values.
# * The study holds the answer under its `argument`, by default the entry's
#   name. It is passed to the "design", "rule" or "policy" that it `sets`.
# * The arrow keys move it by `step`, and `doubt()` may hint at a slip.
question <- function(label, kind, default = "", ..., hint = NULL, when = NULL,
                     choices = NULL, argument = NULL, sets = "", step = 1,
                     doubt = NULL) {
  list(
    label = label, kind = kind, default = default, limits = list(...),
    hint = hint, when = when, choices = choices, argument = argument,
    sets = sets, step = step, doubt = doubt
  )
}

# By group, in the order in which they are shown and read.
planner_questions <- function(given = TRUE) {
  choice <- function(label, ...) {
    question(label, "choice", ..1[[1]], choices = c(...))
  }
  part <- function(label, offers) {
    choice(
      label,
      "Choose for me" = "auto", "As in your design" = if (given) "given",
      stats::setNames(names(offers), vapply(offers, `[[`, "", "words"))
    )
  }
  score <- list(outcome = "score")
  historical <- list(compare = "historical")
  controlled <- list(compare = "control")
  list(
    question = list(
      outcome = choice(
        "Kind of outcome",
        "Yes or no" = "binary", "A measurement" = "measurement",
        "A score with limits" = "score"
      ),
      direction = choice("Which is better", Higher = "higher", Lower = "lower"),
      lowest = question("Lowest possible", "mean", "0", when = score),
      highest = question("Highest possible", "mean", "10", when = score),
      compare = choice(
        "Compared with",
        "A historical value" = "historical", "A control arm" = "control"
      ),
      sd = question(
        "Standard deviation", "number",
        min = 0, open = "lower", hint = "Of one outcome; a guess",
        when = list(outcome = c("measurement", "score")), sets = "design"
      ),
      threshold = question(
        "Historical {}", "mean",
        hint = "The threshold to beat", when = historical, sets = "design",
        doubt = doubt_fraction
      ),
      target = question(
        "Target {}", "mean",
        optional = TRUE, hint = "Worth having; sets the power",
        when = historical, sets = "design", doubt = doubt_fraction
      ),
      control = question(
        "Control's name", "name", "control",
        when = controlled, sets = "design"
      ),
      baseline = question(
        "Control's {}", "mean",
        hint = "What you expect of it", when = controlled,
        doubt = doubt_fraction
      ),
      lead = question(
        "Difference to beat", "difference", "0",
        hint = "Threshold; 0 is superiority", when = controlled, step = 0.1,
        argument = "threshold", sets = "design",
        doubt = doubt_difference(rivals_mean)
      ),
      gain = question(
        "Difference worth having", "difference",
        optional = TRUE, hint = "Target; arm minus control", when = controlled,
        step = 0.1, argument = "target", sets = "design",
        doubt = doubt_difference(`>`)
      ),
      arms = question(
        "Arms to test", "arms", "4",
        hint = "A name a line, or how many", doubt = doubt_arms
      ),
      delta = question(
        "Type I error", "percent", "5",
        ends = c(0, 1), hint = "One-sided, over all arms", sets = "design"
      ),
      power = question("Power", "percent", "80", ends = c(0.01, 1))
    ),
    participants = list(
      cap = question(
        "Cap per arm", "count",
        max = 1e9, optional = TRUE, hint = "Blank finds what is needed",
        argument = "max_per_arm", sets = "design"
      ),
      total = question(
        "Total budget", "count",
        max = 1e9, optional = TRUE, hint = "Most in all; may be blank",
        step = 10, argument = "max_n", sets = "design"
      ),
      daily = question(
        "Participants a day", "count",
        max = limits$batch, optional = TRUE,
        hint = "In all arms; gives the duration"
      ),
      delay = question(
        "Delay", "count", "0",
        min = 0, max = limits$batch, optional = TRUE, sets = "design",
        hint = "How many more join before an outcome is known"
      ),
      review = choice(
        "Results are reviewed",
        "After each outcome" = "each", "In cohorts on an arm" = "cohort",
        "In batches" = "batch", "Once a day" = "daily"
      ),
      cohort = question(
        "Cohort size", "count", "10",
        max = 1000, when = list(review = "cohort"), sets = "rule"
      ),
      batch = question(
        "Batch size", "count", "10",
        max = limits$batch, when = list(review = "batch"), sets = "design"
      )
    ),
    more = list(
      rule = part("Stopping rule", planner_offers$rule),
      policy = part("Allocation", planner_offers$policy),
      runs = question(
        "Simulated trials", "count",
        min = 100, max = 1e6, optional = TRUE, step = 100,
        hint = "Blank suits the study's size"
      ),
      seed = question("Seed", "count", "1", min = 0, max = .Machine$integer.max)
    )
  )
}

all_questions <- function() {
  do.call(c, unname(planner_questions()))
}

# The questions that this form asks, each with its `id`, named by argument.
asked_questions <- function(form) {
  asked <- list()
  questions <- all_questions()
  for (id in names(questions)) {
    question <- questions[[id]]
    if (all(unlist(Map(`%in%`, form[names(question$when)], question$when)))) {
      asked[[question$argument %||% id]] <- c(question, id = id)
    }
  }
  asked
}

field_label <- function(question, form) {
  value <- if (form$outcome == "binary") "rate" else "mean"
  sub("{}", value, question$label, fixed = TRUE)
}

fill_form <- function(...) {
  blank <- lapply(all_questions(), `[[`, "default")
  utils::modifyList(blank, Filter(length, list(...)))
}

example_forms <- function() {
  list(
    "Phase II trial" = fill_form(
      threshold = "20", target = "40", arms = "10 mg\n20 mg\n40 mg\n80 mg",
      cap = "49"
    ),
    "Website test" = fill_form(
      compare = "control", control = "current", baseline = "3", gain = "0.6",
      arms = "new headline\nshorter form\nfree delivery", total = "120,000",
      daily = "5,000", review = "daily"
    ),
    "Blood pressure trial" = fill_form(
      outcome = "measurement", direction = "lower", sd = "12",
      compare = "control", control = "placebo", baseline = "-3", gain = "-6",
      arms = "low\nhigh"
    )
  )
}

design_form <- function(design) {
  binary <- identical(design$range, c(0, 1)) && is.null(design$sd)
  score <- is_bounded(design) && !binary
  form <- fill_form(
    outcome = if (binary) "binary" else if (score) "score" else "measurement",
    direction = design$direction, compare = if (has_control(design)) "control",
    review = if (design$batch > 1) {
      "batch"
    } else if (isTRUE(design$rule$args$cohort > 1)) {
      "cohort"
    },
    rule = "given", policy = "given"
  )
  values <- Filter(length, c(
    design[setdiff(names(design), c("rule", "policy"))],
    design$rule$args, design$policy$args,
    lowest = design$range[[1]], highest = design$range[[2]],
    power = 1 - design$beta, baseline = if (!is_bounded(design)) 0
  ))
  asked <- asked_questions(form)
  for (name in intersect(names(asked), names(values))) {
    value <- values[[name]]
    if (is.numeric(value)) {
      scale <- 100^in_percent(asked[[name]], form)
      value <- if (is.finite(value)) as_text(as_typed(scale * value)) else ""
    }
    form[[asked[[name]]$id]] <- value
  }
  form
}

# Without the dust of arithmetic, so that the script can spell it exactly.
as_typed <- function(x) {
  as.double(sprintf("%.14g", x))
}

in_percent <- function(question, form) {
  question$kind == "percent" ||
    (form$outcome == "binary" && question$kind %in% c("mean", "difference"))
}

# Reading ----------------------------------------------------------------------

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
  list(form = form, study = study, problems = problems)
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
    name = read(read_typed_name),
    arms = read(read_typed_arms, study$control),
    number = read(read_typed),
    count = read(read_typed, check = check_count),
    percent = read(read_inside, percent = percent),
    mean = read(read_inside, ends, percent),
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

# Doubts: hints beside entries that are allowed, but look like slips -----------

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

doubt_arms <- function(arms, study, text) {
  if (length(tested_arms(study)) == 1 && grepl("[,;]", tested_arms(study))) {
    "This is one arm. For several, put each on its own line."
  }
}

doubt_fraction <- function(rate, study, text) {
  if (study$outcome == "binary" && rate < 0.01 && !grepl("%", text)) {
    meant <- format_number(1e4 * rate, 7)
    sprintf(
      "This is %s. For %s%%, type %s.", format_percent(rate, 7), meant, meant
    )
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
