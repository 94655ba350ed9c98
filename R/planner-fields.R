# The form's fields on the page.

# Each choice's values, named by their words.
field_choices <- function(given = TRUE) {
  own <- c("Choose for me" = "auto", "As in your design" = if (given) "given")
  list(
    outcome = c(
      "Yes or no" = "binary", "A measurement" = "measurement",
      "A score with limits" = "score"
    ),
    direction = c(Higher = "higher", Lower = "lower"),
    compare = c(
      "A historical value" = "historical", "A control arm" = "control"
    ),
    looks = c(
      "After each outcome" = "each", "In cohorts on an arm" = "cohort",
      "In batches" = "batch", "Once a day" = "daily"
    ),
    rule = c(
      own,
      Optimal = "optimal", Deadline = "deadline", Portfolio = "portfolio"
    ),
    policy = c(
      own,
      "Randomised blocks" = "blocks", "Adaptive: Thompson" = "thompson",
      "Adaptive: MOSS" = "moss"
    )
  )
}

question_fields <- function(form) {
  field <- function(...) form_field(form, ...)
  score <- "input.outcome == 'score'"
  historical <- "input.compare == 'historical'"
  control <- "input.compare == 'control'"
  field_group(
    "The question",
    field("outcome"), field("direction"),
    field("lowest", when = score), field("highest", when = score),
    field("compare"),
    field("sd", "Of one outcome; a guess", when = "input.outcome != 'binary'"),
    shiny::div(class = "break"),
    field("threshold", "The threshold to beat", historical, "%"),
    field("target", "The target, for the power", historical, "%"),
    field("control", when = control, step = NULL),
    field("baseline", "What you expect of it", control, "%"),
    field("lead", "Threshold; 0 is superiority", control, "points", step = 0.1),
    field("gain", "Target; arm minus control", control, "points", step = 0.1),
    field("arms", "A name a line, or how many"),
    shiny::div(
      class = "stacked",
      field("delta", "One-sided, over all arms", unit = "%"),
      field("power", unit = "%")
    )
  )
}

conduct_fields <- function(form) {
  field <- function(...) form_field(form, ...)
  field_group(
    "Participants",
    field("cap", "Blank finds what is needed"),
    field("total", "Most in all; may be blank", step = 10),
    field("daily", "In all arms; gives the duration"),
    field("delay", "How many more join before an outcome is known"),
    field("looks"),
    field("size", when = "input.looks == 'cohort' || input.looks == 'batch'")
  )
}

further_fields <- function(form) {
  field <- function(...) form_field(form, ...)
  shiny::tags$details(
    shiny::tags$summary("More settings"),
    shiny::div(
      class = "fields", field("rule"), field("policy"),
      field("runs", "Blank suits the study's size", step = 100), field("seed")
    )
  )
}

field_group <- function(title, ...) {
  shiny::tags$fieldset(
    shiny::tags$legend(title), shiny::div(class = "fields", ...)
  )
}

# The field shows `when` that JavaScript is true. It always has its `unit`,
# and its `rate_unit` if the outcome is yes or no.
form_field <- function(form, id, hint = NULL, when = "true", rate_unit = NULL,
                       unit = NULL, step = 1) {
  label <- if (id %in% varying_labels) {
    shiny::textOutput(paste0(id, "_label"), inline = TRUE)
  } else {
    field_labels(form)[[id]]
  }
  shiny::conditionalPanel(when, shiny::div(
    class = "field", shiny::tags$label("for" = id, label),
    shiny::div(
      class = "entry",
      shiny::tagAppendAttributes(
        field_control(form, id, step),
        id = id,
        "aria-describedby" = paste0(
          id, c("_unit", "_hint", "_problem"),
          collapse = " "
        )
      ),
      shiny::conditionalPanel(
        if (is.null(unit)) "input.outcome == 'binary'" else "true",
        shiny::span(unit, rate_unit, id = paste0(id, "_unit"), class = "unit")
      )
    ),
    shiny::div(hint, id = paste0(id, "_hint"), class = "hint"),
    doubt_place(id), field_message(id)
  ))
}

# Numbers are typed as text, since a browser would send a slip as a blank. The
# arrow keys move one by its `step`.
field_control <- function(form, id, step) {
  tags <- shiny::tags
  choices <- field_choices(form$rule == "given")[[id]]
  option <- function(value, words) {
    tags$option(words, value = value, selected = if (value == form[[id]]) NA)
  }
  if (!is.null(choices)) {
    options <- unname(Map(option, choices, names(choices)))
    tags$select(class = "form-select", options)
  } else if (id == "arms") {
    tags$textarea(form[[id]], class = "form-control", rows = 4)
  } else {
    tags$input(
      type = "text", class = "form-control", value = form[[id]],
      autocomplete = "off", "data-step" = step
    )
  }
}

# planner.js fills it in.
field_message <- function(id) {
  shiny::div(id = paste0(id, "_problem"), class = "problem", role = "alert")
}
