# The planner's page.

# `opening` is from open_on().
planner_page <- function(opening) {
  tags <- shiny::tags
  questions <- planner_questions("Your design" %in% names(opening$starts))
  fields <- function(group) {
    asked <- questions[[group]]
    tags$div(
      class = "fields",
      unname(Map(field_view, names(asked), asked, list(opening$form)))
    )
  }
  shiny::bootstrapPage(
    title = "Plan a study", lang = "en-GB",
    theme = bslib::bs_theme(version = 5),
    htmltools::htmlDependency(
      "goodarm-planner", getNamespaceVersion("goodarm"), "planner",
      package = "goodarm", script = "planner.js",
      stylesheet = "planner.css"
    ),
    tags$a(
      "Skip to the results",
      href = "#results", class = "visually-hidden-focusable skip"
    ),
    tags$div(
      class = "planner",
      tags$header(
        tags$h1("Plan a study"),
        tags$label("Start from", "for" = "start"),
        tags$select(
          id = "start", class = "form-select",
          lapply(names(opening$starts), function(x) tags$option(x, value = x))
        )
      ),
      tags$section(
        class = "answer", id = "results", tabindex = "-1",
        "aria-label" = "The answer",
        if (!is.null(opening$problem)) {
          shiny::p(
            id = "link_fault", class = "notice", role = "alert",
            error_text(opening$problem), "The form was not filled in from it."
          )
        },
        shiny::uiOutput("headline", "aria-live" = "polite")
      ),
      tags$section(
        class = "questions", "aria-label" = "The study",
        tags$fieldset(tags$legend("The question"), fields("question")),
        tags$fieldset(tags$legend("Participants"), fields("participants")),
        tags$details(
          tags$summary("Dropout, ratio, sites and covariates"),
          fields("conduct")
        ),
        tags$details(tags$summary("More settings"), fields("more"))
      ),
      planner_details()
    )
  )
}

planner_details <- function() {
  place <- shiny::uiOutput
  tab <- shiny::tabPanel
  buttons <- function(when, ...) {
    shiny::conditionalPanel(when, shiny::div(class = "buttons", ...))
  }
  button <- function(...) shiny::actionButton(..., class = button_class)
  download <- function(...) shiny::downloadButton(..., class = button_class)
  shiny::tags$main(
    class = "details", place("notes"),
    shiny::div(
      class = "actions",
      buttons(
        "true", button("pin", "Pin this design"),
        shiny::conditionalPanel("output.has_pin", button("unpin", "Unpin"))
      ),
      buttons(
        "output.has_script",
        shiny::conditionalPanel(
          "output.has_protocol", download("save_protocol", "Protocol")
        ),
        download("save_script", "R script")
      )
    ),
    shiny::tabsetPanel(
      id = "tab",
      tab("Sample size", place("budget")),
      tab(
        "Scenarios", place("editor"), remark_places("scenarios"),
        buttons(
          "output.has_steps",
          button("add_scenario", "Add a scenario"), button("reset", "Reset")
        ),
        place("operating")
      ),
      tab(
        "Boundaries",
        shiny::plotOutput("boundary_plot", height = "auto"), place("boundaries")
      ),
      tab("Protocol", place("protocol")),
      tab("R script", place("script"))
    )
  )
}

button_class <- "btn btn-sm btn-outline-primary"

# Numbers are typed as text, since a browser would send a slip as a blank.
field_view <- function(id, question, form) {
  tags <- shiny::tags
  text <- form[[id]]
  part <- function(name) paste0(id, "_", name)
  entry <- switch(question$kind,
    flag = ,
    choice = tags$select(class = "form-select", unname(Map(
      function(value, words) {
        tags$option(words, value = value, selected = if (value == text) NA)
      }, question$choices, names(question$choices)
    ))),
    arms = tags$textarea(text, class = "form-control", rows = 4),
    names = tags$textarea(text, class = "form-control", rows = 1),
    tags$input(
      type = "text", class = "form-control", value = text, autocomplete = "off",
      "data-step" = if (!question$kind %in% c("name", "ratio")) question$step
    )
  )
  notes <- paste(part(c("unit", "hint", "problem")), collapse = " ")
  units <- c(
    percent = "%", mean = "%", difference = "points", margin = "points"
  )
  unit <- units[question$kind]
  rates <- quote(outcome == "binary")
  has_unit <- if (question$kind == "percent") TRUE else rates
  shown_when(question$when, tags$div(
    class = "field",
    tags$label("for" = id, id = part("label"), field_label(question, form)),
    tags$div(
      class = "entry",
      shiny::tagAppendAttributes(entry, id = id, "aria-describedby" = notes),
      if (!is.na(unit)) {
        shown_when(has_unit, tags$span(unit, id = part("unit"), class = "unit"))
      }
    ),
    tags$div(question$hint, id = part("hint"), class = "hint"),
    remark_places(id)
  ))
}

shown_when <- function(when, view) {
  inputs <- lapply(rlang::set_names(all.vars(when)), function(id) {
    as.name(paste0("input.", id))
  })
  script <- deparse1(do.call(substitute, list(when, inputs)))
  shiny::conditionalPanel(if (isTRUE(when)) "true" else script, view)
}

# planner.js fills them in.
remark_places <- function(id) {
  shiny::tagList(
    shiny::div(id = paste0(id, "_doubt"), class = "doubt", role = "status"),
    shiny::div(id = paste0(id, "_problem"), class = "problem", role = "alert")
  )
}
