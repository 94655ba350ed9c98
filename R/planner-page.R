# The planner's page: the form, and the places where the answers go.

planner_page <- function(starts) {
  tags <- shiny::tags
  shiny::bootstrapPage(
    title = "Plan a study", lang = "en-GB",
    theme = bslib::bs_theme(version = 5),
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
        shiny::selectInput(
          "start", "Start from", names(starts),
          selectize = FALSE
        )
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
      tags$main(
        class = "details",
        shiny::uiOutput("notes"), planner_buttons(), planner_tabs()
      )
    )
  )
}

button_class <- "btn btn-sm btn-outline-primary"

planner_buttons <- function() {
  row <- function(...) shiny::div(class = "buttons", ...)
  download <- function(...) shiny::downloadButton(..., class = button_class)
  shiny::div(
    class = "actions",
    row(
      shiny::actionButton("pin", "Pin this design", class = button_class),
      shiny::conditionalPanel(
        "output.has_pin",
        shiny::actionButton("unpin", "Unpin", class = button_class)
      )
    ),
    shiny::conditionalPanel("output.has_steps", row(
      download("save_protocol", "Protocol"), download("save_script", "R script")
    ))
  )
}

editor_buttons <- function() {
  shiny::conditionalPanel("output.has_steps", shiny::div(
    class = "buttons",
    shiny::tags$button(
      "Add a scenario",
      id = "add_scenario", type = "button", class = button_class
    ),
    shiny::actionButton("reset", "Reset", class = button_class)
  ))
}

planner_tabs <- function() {
  tab <- shiny::tabPanel
  shiny::tabsetPanel(
    id = "tab",
    tab("Sample size", shiny::uiOutput("budget")),
    tab(
      "Scenarios", shiny::uiOutput("editor"), field_message("scenarios"),
      editor_buttons(), shiny::uiOutput("operating")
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
