# The planner's server.

planner_server <- function(starts, design, link = NULL) {
  function(input, output, session) {
    opening <- open_on(
      shiny::isolate(session$clientData$url_search), starts, link
    )
    form <- shiny::debounce(shiny::reactive(typed_form(input)), 150)
    edits <- shiny::reactiveVal(if (length(opening$scenarios) > 0) {
      scenario_edits(opening$scenarios, read_form(opening$form)$study, NULL)
    })
    pinned <- shiny::reactiveVal()
    asked <- shiny::reactiveVal()
    recall <- new_cache(200)
    given <- function() {
      if (identical(shiny::isolate(input$start), "Your design")) design
    }
    plan <- shiny::reactive({
      form_plan(form(), given(), edits(), identical(asked(), form()), recall)
    })

    # The address changes before any slow work starts.
    shiny::observe(priority = 2, {
      rows <- edited_rows(read_form(form())$study, edits())
      shiny::updateQueryString(link_query(form(), rows, !is.null(given())))
    })
    shiny::observeEvent(input$start, ignoreInit = TRUE, {
      start <- shiny::req(opening$starts[[input$start]])
      edits(NULL)
      for (id in names(start)) {
        session$sendInputMessage(id, list(value = start[[id]]))
      }
    })
    shiny::observeEvent(input$work, asked(form()))

    serve_answer(input, output, plan, pinned)
    serve_editor(input, output, plan, edits)
    serve_tabs(output, plan, pinned)
  }
}

# Whatever the browser sends, each field is one string and each choice is known.
typed_form <- function(input) {
  questions <- all_questions()
  Map(function(id, question) {
    text <- input[[id]]
    shiny::req(rlang::is_string(text) && text %in% (question$choices %||% text))
    as_utf8(text)
  }, names(questions), questions)
}

always_output <- function(output, id, render) {
  output[[id]] <- render
  shiny::outputOptions(output, id, suspendWhenHidden = FALSE)
}

serve_answer <- function(input, output, plan, pinned) {
  headline <- shiny::reactive({
    if (!is.null(plan()$steps)) or_error(plan_headline(plan()))
  })
  answered <- function() !is.null(headline()) && !rlang::is_error(headline())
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

  # These are for the page's scripts, and have no place of their own.
  send <- function(id, value) {
    always_output(output, id, shiny::createRenderFunction(value))
  }
  send("has_pin", function() !is.null(pinned()))
  problems <- shiny::reactive({
    failed <- rlang::is_error(headline())
    field <- if (failed) problem_field(headline(), plan()$form)
    replace(plan()$problems, field, list(headline()))
  })
  send("has_steps", function() !is.null(plan()$steps))
  send("remarks", function() {
    form <- plan()$form
    list(
      texts = list(
        label = lapply(all_questions(), field_label, form),
        doubt = study_doubts(plan()$study, form),
        problem = lapply(problems(), problem_text, form)
      ),
      offers_looks = offers_looks(form)
    )
  })

  # Work that is too long for the page still has its script.
  download <- function(what, name, ready, lines) {
    send(paste0("has_", what), ready)
    handler <- shiny::downloadHandler(name, function(file) {
      shiny::req(ready())
      writeLines(as_utf8(lines()), file, useBytes = TRUE)
    })
    always_output(output, paste0("save_", what), handler)
  }
  sound <- function() length(problems()) == 0
  download(
    "script", "study-plan.R", sound, function() plan_script(plan(), pinned())
  )
  download(
    "protocol", "protocol.html", function() sound() && answered(),
    function() protocol_document(plan())
  )
}

serve_editor <- function(input, output, plan, edits) {
  shiny::observeEvent(input$scenarios, {
    study <- plan()$study
    rows <- lapply(input$scenarios$rows, function(row) {
      as_utf8(as.character(unlist(row)))
    })
    shiny::req(plan()$steps, length(rows) > 0, all(lengths(rows) > 0))
    edits(scenario_edits(rows, study))
  })
  # The editor is drawn again only when the form changes, or on a reset, so that
  # an edit keeps its focus.
  shown <- shiny::reactiveVal()
  shiny::observe(shown(if (!is.null(plan()$steps)) plan()$study))
  shiny::observeEvent(input$reset, edits(NULL), priority = 1)
  output$editor <- shiny::renderUI({
    input$reset
    editor_view(shiny::req(shown()), shiny::isolate(plan()$rows))
  })
}

serve_tabs <- function(output, plan, pinned) {
  ready <- shiny::reactive({
    shiny::req(plan()$steps)
    plan()
  })
  output$budget <- shiny::renderUI(panel_view(ready(), budget_view))
  output$operating <- shiny::renderUI(panel_view(ready(), operating_view))
  output$boundaries <- shiny::renderUI(panel_view(ready(), boundaries_view))
  output$protocol <- shiny::renderUI(panel_view(ready(), protocol_view))
  output$script <- shiny::renderUI(script_view(ready(), pinned()))
  output$boundary_plot <- shiny::renderPlot(
    height = function() if (is.null(ready()$study$control)) 280 else 440,
    res = 96,
    alt = "The boundaries of the table below, against the size of an arm.",
    {
      table <- or_error(step_value(ready(), "boundaries"))
      shiny::req(is.data.frame(table))
      autoplot(table)
    }
  )
}
