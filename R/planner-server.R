# The planner's reactions.

planner_server <- function(starts, design) {
  function(input, output, session) {
    typed <- shiny::reactive(typed_form(input))
    form <- shiny::debounce(typed, 150)
    edits <- shiny::reactiveVal()
    pinned <- shiny::reactiveVal()
    asked <- shiny::reactiveVal()
    plan <- shiny::reactive({
      given <- if (identical(shiny::isolate(input$start), "Your design")) design
      plan <- form_plan(form(), given, edited_rows(edits(), form()))
      c(plan, patient = identical(asked(), form()))
    })
    value_of <- step_worker(announce_step)
    headline <- shiny::reactive({
      if (length(plan()$problems) == 0) plan_headline(plan(), value_of)
    })

    shiny::observeEvent(input$start, ignoreInit = TRUE, {
      start <- shiny::req(starts[[input$start]])
      edits(NULL)
      for (id in names(start)) {
        session$sendInputMessage(id, list(value = start[[id]]))
      }
    })
    shiny::observeEvent(input$work, asked(form()))

    serve_answer(input, output, plan, headline, pinned)
    serve_fields(output, typed, plan, headline)
    serve_editor(input, output, plan, edits)
    serve_tabs(output, plan, pinned, value_of)
    serve_downloads(output, plan, pinned, value_of)
  }
}

# Whatever the browser sends, each field is one string and each choice is known.
typed_form <- function(input) {
  choices <- field_choices()
  lapply(rlang::set_names(names(blank_form)), function(id) {
    text <- input[[id]]
    shiny::req(rlang::is_string(text) && text %in% (choices[[id]] %||% text))
    as_utf8(text)
  })
}

always_output <- function(output, id, render) {
  output[[id]] <- render
  shiny::outputOptions(output, id, suspendWhenHidden = FALSE)
}

# A value for the page's scripts, which has no place of its own on the page.
value_output <- function(output, id, value) {
  always_output(output, id, shiny::createRenderFunction(value))
}

announce_step <- function(name, work) {
  if (!name %in% names(step_activities)) {
    return(work)
  }
  progress <- shiny::Progress$new()
  on.exit(progress$close())
  progress$set(message = step_activities[[name]])
  work
}

serve_answer <- function(input, output, plan, headline, pinned) {
  answered <- function() !is.null(headline()) && !is_form_problem(headline())
  shiny::observeEvent(input$pin, {
    if (answered()) pinned(c(plan(), list(headline = headline())))
  })
  shiny::observeEvent(input$unpin, pinned(NULL))
  output$headline <- shiny::renderUI({
    headline_view(plan(), headline(), pinned())
  })
  output$notes <- shiny::renderUI({
    if (answered()) notes_view(plan(), headline(), pinned())
  })
  value_output(output, "has_pin", function() !is.null(pinned()))
  value_output(output, "has_steps", function() !is.null(plan()$steps))
}

serve_fields <- function(output, typed, plan, headline) {
  problems <- shiny::reactive({
    problems <- plan()$problems
    if (is_form_problem(headline()) && !is.null(headline()$field)) {
      problems[[headline()$field]] <- headline()
    }
    if (is_form_problem(plan()$scenarios)) {
      problems$scenarios <- plan()$scenarios
    }
    problems
  })
  lapply(varying_labels, function(id) {
    label <- shiny::renderText(field_labels(typed())[[id]])
    always_output(output, paste0(id, "_label"), label)
  })
  doubts <- shiny::reactive(study_doubts(plan()$study))
  lapply(doubted_fields, function(id) {
    doubt <- shiny::renderText(doubts()[[id]])
    always_output(output, paste0(id, "_doubt"), doubt)
  })
  value_output(output, "problems", function() lapply(problems(), `[[`, "text"))
}

# Edited scenarios last for as long as their columns mean the same.
scenario_shape <- function(form) {
  list(form$outcome, form$compare, length(read_study(form)$arms))
}

edited_rows <- function(edits, form) {
  if (identical(edits$shape, scenario_shape(form))) edits$rows
}

serve_editor <- function(input, output, plan, edits) {
  shiny::observeEvent(input$scenarios, {
    study <- plan()$study
    rows <- lapply(input$scenarios$rows, function(row) {
      as_utf8(as.character(unlist(row)))
    })
    shiny::req(
      length(rows) %in% seq_len(planner_limits$scenarios),
      all(lengths(rows) == length(study$arms) + 1)
    )
    edits(list(shape = scenario_shape(study$form), rows = rows))
  })
  # The editor is drawn again only when the form changes, or on a reset, so that
  # an edit keeps its focus.
  shown <- shiny::reactiveVal()
  shiny::observe({
    shown(if (!is.null(plan()$steps)) plan()$study)
  })
  shiny::observeEvent(input$reset, edits(NULL), priority = 1)
  output$editor <- shiny::renderUI({
    input$reset
    editor_view(shiny::req(shown()), shiny::isolate(plan()$rows))
  })
}

serve_tabs <- function(output, plan, pinned, value_of) {
  ready <- shiny::reactive({
    shiny::req(plan()$steps)
    plan()
  })
  output$budget <- shiny::renderUI(budget_view(ready(), value_of))
  output$operating <- shiny::renderUI(operating_view(ready(), value_of))
  output$boundaries <- shiny::renderUI(boundaries_view(ready(), value_of))
  output$protocol <- shiny::renderUI(protocol_view(ready(), value_of))
  output$script <- shiny::renderUI(script_view(ready(), pinned()))

  boundaries <- shiny::reactive({
    shiny::req(plan()$steps$boundaries)
    table <- value_of(plan(), "boundaries")
    if (!is_form_problem(table)) table
  })
  output$boundary_plot <- shiny::renderPlot(
    autoplot(shiny::req(boundaries())),
    height = 280, res = 96,
    alt = "The boundaries of the table below, against the number of outcomes."
  )
}

serve_downloads <- function(output, plan, pinned, value_of) {
  download <- function(name, lines) {
    shiny::downloadHandler(name, function(file) {
      shiny::req(plan()$steps)
      writeLines(as_utf8(lines()), file, useBytes = TRUE)
    })
  }
  always_output(output, "save_script", download("study-plan.R", function() {
    plan_script(plan(), pinned())
  }))
  always_output(output, "save_protocol", download("protocol.html", function() {
    protocol_document(plan(), value_of)
  }))
}
