#' Plan a study in the browser
#'
#' A form that asks about the study in plain words, and answers with its sample
#' size beside the classical designs, its operating characteristics under
#' scenarios that you can edit, its boundaries and its protocol. Pin a design to
#' compare it with the next. In RStudio it is also the add-in "Plan a study".
#'
#' Every figure comes from [gai_budget()], [gai_operating()], [gai_boundaries()]
#' or [gai_protocol()], and the planner gives the R script that reproduces it.
#' The protocol downloads as one HTML file, which a word processor can open.
#'
#' The planner needs the shiny and bslib packages, but no network. Only your own
#' computer can reach it, unless you give [shiny::runApp()] another `host`.
#'
#' @section The rule that it picks:
#' | Study | Rule |
#' |---|---|
#' | Against a control | [rule_optimal()] |
#' | A rate against a historical one, up to 1,000 an arm | [rule_optimal()] |
#' | A larger one reviewed daily, or any with no target | [rule_portfolio()] |
#' | Any other, and any that the optimal rule refuses | [rule_deadline()] |
#'
#' Participants are randomised in blocks. If one good arm will do, it takes
#' [policy_gittins()] where the rule allows that and results are not reviewed in
#' batches. "More settings" overrides the rule and the policy.
#'
#' Rates that are reviewed daily are planned from totals, in a large or
#' controlled study. Lost outcomes are left out if you expect dropout, and in
#' any controlled study that is not reviewed daily.
#'
#' @section Limits:
#' Up to 20 arms, which share one threshold, target and cap, and 8 scenarios.
#' A study of over 250 an arm is simulated 1,000 times, and others 4,000.
#' Work of more than a few seconds waits until you ask for it, and work of more
#' than about a minute is left to the script.
#'
#' @param design `NULL` to open on an example, or a [design][gai_design] to
#'   start from. Its settings can't differ by arm, its policy can't be custom,
#'   its looks must be evenly spaced, only its control can have a ratio, and its
#'   range must have two limits or none.
#' @return A Shiny app object. Printing it starts the planner.
#' @family planning
#' @examplesIf interactive() && rlang::is_installed(c("shiny", "bslib"))
#' gai_planner()
#'
#' gai_planner(gai_design(
#'   threshold = 0.1, target = 0.3, max_per_arm = 45,
#'   rule = rule_optimal(), policy = policy_blocks()
#' ))
#' @export
gai_planner <- function(design = NULL) {
  if (!is.null(design)) {
    design <- check_design(design)
    check_form_holds(design)
  }
  check_installed(c("shiny", "bslib"), "open the planner")
  starts <- c(
    if (!is.null(design)) list("Your design" = design_form(design)),
    example_forms()
  )
  shiny::shinyApp(
    planner_page(starts), planner_server(starts, design),
    options = list(host = "127.0.0.1")
  )
}

planner_limits <- list(
  arms = 20, scenarios = 8, name = 100,
  # Participants on an arm.
  small = 250, large = 1000,
  # In seconds: work that starts unasked, that is accepted, and that is stopped.
  unasked = 3, accepted = 45, stopped = 90
)

check_form_holds <- function(design, call = caller_env()) {
  check_real_data(design, call)
  obstacle <- if (!is.null(named_arms(design))) {
    "settings that differ by arm"
  } else if (has_callback(design$policy)) {
    "a custom policy"
  } else if (length(design$rule$args$looks) > 1) {
    "looks at given sizes"
  } else if (!all(names(design$policy$args$ratio) %in% design$control)) {
    "a ratio for an arm other than the control"
  } else if (sum(is.finite(design$range)) == 1) {
    "a range with only one limit"
  }
  if (!is.null(obstacle)) {
    fail("argument", c(
      "The planner can't show a {.arg design} with {obstacle}.",
      i = "Plan it with {.fn gai_budget} and {.fn gai_operating}."
    ), call = call)
  }
}

# The page ---------------------------------------------------------------------

planner_page <- function(starts) {
  tags <- shiny::tags
  fields <- function(group) {
    asked <- planner_questions(starts[[1]]$rule == "given")[[group]]
    tags$div(
      class = "fields",
      unname(Map(field_view, names(asked), asked, starts[1]))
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
        tags$fieldset(tags$legend("The question"), fields("question")),
        tags$fieldset(tags$legend("Participants"), fields("participants")),
        tags$details(
          tags$summary("Dropout, ratio, strata and covariates"),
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
        "output.has_steps",
        download("save_protocol", "Protocol"),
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
      "data-step" = if (question$kind != "name") question$step
    )
  )
  notes <- paste(part(c("unit", "hint", "problem")), collapse = " ")
  unit <- c(percent = "%", mean = "%", difference = "points")[question$kind]
  has_unit <- if (question$kind != "percent") list(outcome = "binary")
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
  tests <- sprintf(
    "/^(%s)$/.test(input.%s)",
    vapply(when, paste, "", collapse = "|"), names(when)
  )
  shiny::conditionalPanel(paste(c("true", tests), collapse = " && "), view)
}

# planner.js fills them in.
remark_places <- function(id) {
  shiny::tagList(
    shiny::div(id = paste0(id, "_doubt"), class = "doubt", role = "status"),
    shiny::div(id = paste0(id, "_problem"), class = "problem", role = "alert")
  )
}

# The server -------------------------------------------------------------------

planner_server <- function(starts, design) {
  function(input, output, session) {
    form <- shiny::debounce(shiny::reactive(typed_form(input)), 150)
    edits <- shiny::reactiveVal()
    pinned <- shiny::reactiveVal()
    asked <- shiny::reactiveVal()
    recall <- new_cache(200)
    plan <- shiny::reactive({
      given <- if (identical(shiny::isolate(input$start), "Your design")) design
      form_plan(form(), given, edits(), identical(asked(), form()), recall)
    })

    shiny::observeEvent(input$start, ignoreInit = TRUE, {
      start <- shiny::req(starts[[input$start]])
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
  send("has_steps", function() !is.null(plan()$steps))
  send("remarks", function() {
    form <- plan()$form
    problems <- plan()$problems
    if (rlang::is_error(headline())) {
      problems[problem_field(headline(), form)] <- list(headline())
    }
    list(
      label = lapply(all_questions(), field_label, form),
      doubt = study_doubts(plan()$study, form),
      problem = lapply(problems, problem_text, form)
    )
  })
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
    edits(list(shape = scenario_shape(study), rows = rows))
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

  download <- function(id, name, lines) {
    always_output(output, id, shiny::downloadHandler(name, function(file) {
      writeLines(as_utf8(lines(ready())), file, useBytes = TRUE)
    }))
  }
  download("save_script", "study-plan.R", function(x) plan_script(x, pinned()))
  download("save_protocol", "protocol.html", protocol_document)
}
