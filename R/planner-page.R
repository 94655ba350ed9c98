# The planner's page: the form, and the places where the answers go.

planner_page <- function(starts) {
  tags <- shiny::tags
  shiny::bootstrapPage(
    title = "Plan a study", lang = "en-GB", theme = bslib::bs_theme(version = 5),
    htmltools::htmlDependency(
      "goodarm-planner", getNamespaceVersion("goodarm"), "planner",
      package = "goodarm", script = "planner.js",
      stylesheet = c("planner.css", "results.css")
    ),
    tags$a(
      "Skip to the results",
      href = "#results", class = "visually-hidden-focusable skip"
    ),
    tags$div(
      class = "planner",
      tags$header(
        tags$h1("Plan a study"),
        shiny::selectInput("start", "Start from", names(starts), selectize = FALSE)
      ),
      tags$section(
        class = "answer", id = "results", tabindex = "-1",
        "aria-label" = "The answer",
        shiny::uiOutput("headline", "aria-live" = "polite")
      ),
      tags$section(
        class = "questions", "aria-label" = "The study",
        question_fields(starts[[1]]), conduct_fields(starts[[1]]),
        further_fields(starts[[1]])
      ),
      tags$main(class = "details", planner_buttons(), planner_tabs())
    )
  )
}

planner_buttons <- function() {
  look <- "btn-sm btn-outline-primary"
  shiny::div(
    class = "actions",
    shiny::actionButton("pin", "Pin this design", class = look),
    shiny::conditionalPanel(
      "output.has_pin", shiny::actionButton("unpin", "Unpin", class = look)
    ),
    shiny::conditionalPanel(
      "output.has_steps",
      class = "downloads",
      shiny::downloadButton("save_protocol", "Protocol", class = look),
      shiny::downloadButton("save_script", "R script", class = look)
    )
  )
}

planner_tabs <- function() {
  tab <- shiny::tabPanel
  shiny::tabsetPanel(
    id = "tab",
    tab("Sample size", shiny::uiOutput("budget")),
    tab(
      "Scenarios", shiny::uiOutput("editor"), field_message("scenarios"),
      shiny::uiOutput("operating")
    ),
    tab(
      "Boundaries",
      shiny::plotOutput("boundary_plot", height = "auto"),
      shiny::uiOutput("boundaries")
    ),
    tab("Protocol", shiny::uiOutput("protocol")),
    tab("R script", shiny::uiOutput("script"))
  )
}

# Each choice's values, named by their words.
field_choices <- function(given = TRUE) {
  own <- c("Choose for me" = "auto", "As in your design" = if (given) "given")
  list(
    outcome = c(
      "Yes or no" = "binary", "A measurement" = "measurement",
      "A score with limits" = "score"
    ),
    direction = c(Higher = "higher", Lower = "lower"),
    compare = c("A historical value" = "historical", "A control arm" = "control"),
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
  rate <- "input.outcome == 'binary'"
  field_group(
    "The question",
    field("outcome"), field("direction"),
    field("lowest", when = score), field("highest", when = score),
    field("compare"),
    field("sd", "Of one outcome; a guess", when = "input.outcome != 'binary'"),
    shiny::div(class = "break"),
    field("threshold", "An arm must beat this", historical, rate),
    field("target", "The power is for this", historical, rate),
    field("control", when = control, step = NULL),
    field("baseline", "What you expect of it", control, rate),
    field("lead", "0 asks for superiority", control, rate, step = 0.1),
    field("gain", "Arm minus control", control, rate, step = 0.1),
    field("arms", "One name a line, or just how many"),
    shiny::div(
      class = "stacked",
      field("delta", "One-sided, over all arms", percent = "true"),
      field("power", percent = "true")
    )
  )
}

conduct_fields <- function(form) {
  field <- function(...) form_field(form, ...)
  field_group(
    "Participants",
    field("cap", "Blank finds what is needed"),
    field("total", "Your budget, if you have one", step = 10),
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

# `when` and `percent` are conditions in JavaScript: for showing the field, and
# its percent sign. The arrow keys move a number by its `step`.
form_field <- function(form, id, hint = NULL, when = "true", percent = "false",
                       step = 1) {
  tags <- shiny::tags
  choices <- field_choices(form$rule == "given")[[id]]
  control <- if (!is.null(choices)) {
    tags$select(class = "form-select", unname(Map(function(value, words) {
      tags$option(words, value = value, selected = if (value == form[[id]]) NA)
    }, choices, names(choices))))
  } else if (id == "arms") {
    tags$textarea(form[[id]], class = "form-control", rows = 4)
  } else {
    tags$input(
      type = "text", class = "form-control", value = form[[id]],
      autocomplete = "off", "data-step" = step
    )
  }
  shiny::conditionalPanel(
    when,
    class = "field",
    tags$label("for" = id, shiny::textOutput(paste0(id, "_label"), inline = TRUE)),
    shiny::div(
      class = "entry",
      shiny::tagAppendAttributes(
        control,
        id = id, "aria-describedby" = sprintf("%s_hint %s_problem", id, id)
      ),
      shiny::conditionalPanel(percent, "%", class = "unit")
    ),
    shiny::div(hint, id = paste0(id, "_hint"), class = "hint"),
    field_message(id)
  )
}

field_message <- function(id) {
  shiny::tagAppendAttributes(
    shiny::textOutput(paste0(id, "_problem")),
    class = "problem", role = "alert"
  )
}
