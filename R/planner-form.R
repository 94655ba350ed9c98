# The planner's questions. A *form* holds each field's text as it was typed, and
# a *study* the checked values.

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
  columns <- function(label, hint) {
    question(
      label, "names",
      hint = hint, when = controlled, sets = "design", doubt = doubt_names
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
        hint = "What you expect of it", when = controlled, sets = "design",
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
        hint = "A name a line, or how many", doubt = doubt_names
      ),
      delta = question(
        "Type I error", "percent", "5",
        ends = c(0, 1), hint = "One-sided, over all arms", sets = "design"
      ),
      power = question("Power", "percent", "80", ends = c(0.01, 1)),
      n_good = question(
        "Good arms wanted", "count",
        optional = TRUE, hint = "1 if one will do; blank for all",
        sets = "design"
      )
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
        "As often as helps" = "each", "At planned looks" = "looks",
        "In cohorts on an arm" = "cohort", "In batches" = "batch",
        "Once a day" = "daily"
      ),
      looks = question(
        "Looks", "count", "4",
        max = 1000, hint = "Evenly spaced, to the cap",
        when = list(review = "looks"), sets = "rule"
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
    conduct = list(
      dropout = question(
        "Dropout", "percent",
        ends = c(0, 0.9), closed = TRUE, optional = TRUE,
        hint = "Outcomes that never come", sets = "design"
      ),
      lost = choice(
        "A lost outcome is",
        "Choose for me" = "auto", "Left out" = "drop",
        "The worst case" = "worst_case"
      ),
      ratio = question(
        "Control's ratio", "ratio",
        max = 100, hint = "2 is twice an arm's share",
        when = controlled, sets = "policy"
      ),
      strata = columns("Strata", "Such as site; a name a line"),
      covariates = columns("Covariates", "Known at entry; a name a line"),
      correlation = question(
        "Their correlation", "number",
        min = -0.99, max = 0.99, optional = TRUE, step = 0.1,
        hint = "With the outcome; a guess", when = controlled, sets = "design"
      ),
      spare_arms = question(
        "Spare arms", "count",
        min = 0, max = planner_limits$arms, optional = TRUE,
        hint = "Places for arms that join later", sets = "design"
      ),
      binding = question(
        "A futility stop", "flag",
        choices = c("Is final" = "", "May be overruled" = "FALSE"),
        sets = "rule"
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
      arms = "new headline\nshorter form\nfree delivery",
      daily = "5,000", review = "daily"
    ),
    "Blood pressure trial" = fill_form(
      outcome = "measurement", direction = "lower", sd = "12",
      compare = "control", control = "placebo", baseline = "-3", gain = "-6",
      arms = "low\nhigh", review = "looks", binding = "FALSE", dropout = "10",
      covariates = "baseline", correlation = "0.6"
    )
  )
}

design_form <- function(design) {
  binary <- identical(design$range, c(0, 1)) && is.null(design$sd)
  score <- is_bounded(design) && !binary
  form <- fill_form(
    outcome = if (binary) "binary" else if (score) "score" else "measurement",
    direction = design$direction, compare = if (has_control(design)) "control",
    review = if (design$totals && design$batch > 1) {
      "daily"
    } else if (!is.null(design$rule$args$looks)) {
      "looks"
    } else if (design$batch > 1) {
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
    power = 1 - design$beta, baseline = if (!is_bounded(design)) 0,
    daily = if (design$totals) design$batch
  ))
  asked <- asked_questions(form)
  for (name in intersect(names(asked), names(values))) {
    value <- values[[name]]
    if (is.numeric(value)) {
      scale <- 100^in_percent(asked[[name]], form)
      value <- if (is.finite(value)) as_text(as_typed(scale * value)) else ""
    }
    form[[asked[[name]]$id]] <- paste(value, collapse = "\n")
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
