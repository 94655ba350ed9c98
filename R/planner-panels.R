# The planner's tabs, and the protocol to download. All text is escaped.

# `view()` of the plan, or the reason that a step behind it has no value.
panel_view <- function(plan, view) {
  force(plan)
  tryCatch(view(plan), error = function(error) problem_view(error, plan))
}

problem_view <- function(error, plan) {
  notice_view(
    problem_text(error, plan$form),
    if (isTRUE(error[["waits"]])) {
      shiny::tags$button(
        "Work it out",
        type = "button", class = button_class, "data-action" = "work"
      )
    }
  )
}

notice_view <- function(...) {
  shiny::p(class = "notice", ...)
}

# `columns` are those that print() shows, as text. The first heads each row.
# The rows are built as text, because a tag for each cell is slow.
table_view <- function(columns, caption, marked = FALSE) {
  tags <- shiny::tags
  cells <- lapply(unname(columns), htmltools::htmlEscape)
  rows <- paste0(
    ifelse(marked, "<tr class=\"marked\">", "<tr>"), "<th scope=\"row\">",
    cells[[1]],
    "</th><td>", do.call(paste, c(cells[-1], sep = "</td><td>")), "</td></tr>"
  )
  tags$div(class = "figures", tabindex = "0", tags$table(
    tags$caption(caption),
    tags$thead(tags$tr(lapply(names(columns), tags$th, scope = "col"))),
    tags$tbody(shiny::HTML(rows))
  ))
}

# The lines that print() puts after a table, and on request those of summary().
words_view <- function(x) {
  paragraphs <- function(part) {
    lapply(unname(attr(x, "explanation")[[part]]), shiny::p)
  }
  shiny::tagList(
    paragraphs("paragraphs"),
    shiny::tags$details(shiny::tags$summary("Details"), paragraphs("details"))
  )
}

budget_view <- function(plan) {
  if (is.null(plan$steps$budget)) {
    return(shiny::p("Say what would be worth having to get a sample size."))
  }
  budget <- step_value(plan, "budget")
  design <- step_value(plan, "design")
  in_use <- budget$method == "this design" & if (counts_events(design)) {
    budget$events == design$outcome$args$events
  } else {
    budget$max_per_arm == design$max_per_arm
  }
  columns <- if (counts_events(design)) {
    events_columns(budget, design$time_unit)
  } else {
    budget_columns(budget, design)
  }
  # The page has one figure for each: the bound, and the whole study's power.
  alone <- plan_headline(plan)$interact
  if (alone || any(budget$type_1_se > 0, na.rm = TRUE)) {
    columns[c("Type I error", if (alone) "Power")] <- NULL
  }
  caption <- paste0("Sample sizes", if (alone) ", if each arm ran on its own")
  shiny::tagList(table_view(columns, caption, in_use), words_view(budget))
}

editor_view <- function(study, rows) {
  tags <- shiny::tags
  cell <- function(text, title) {
    tags$td(
      tags$input(class = "form-control", value = text, "aria-label" = title)
    )
  }
  titles <- c("Scenario", study$arms)
  truth <- switch(study$outcome,
    binary = "true rates (%)",
    time = "control's median and the hazard ratios",
    "true means"
  )
  tags$div(
    class = "editor", "data-most" = planner_limits$scenarios,
    tags$div(class = "figures", tags$table(
      tags$caption(sprintf("Suppose that the %s were these", truth)),
      tags$thead(tags$tr(lapply(titles, tags$th, scope = "col"), tags$td())),
      tags$tbody(lapply(rows, function(row) {
        tags$tr(
          unname(Map(cell, row, titles)),
          tags$td(tags$button("Remove", type = "button", class = button_class))
        )
      }))
    ))
  )
}

operating_view <- function(plan) {
  if (is.null(plan$scenarios)) {
    return(notice_view("Correct the scenarios to see their figures."))
  }
  trial <- step_value(plan, "by_trial")
  arms <- operating_columns(step_value(plan, "by_arm"))
  if (plan$study$outcome != "time") {
    # The means as they were typed, which scores are not simulated on.
    arms$Mean <- format_outcome(unname(unlist(plan$scenarios)), plan$study)
    arms$Difference <- NULL
  }
  if (stops_at_enough(plan$study)) {
    arms$`which is` <- NULL
  }
  shiny::tagList(
    table_view(operating_columns(trial), "The whole study"),
    if (any(trial$method == "simulate") && is.null(plan$kept$error)) {
      shiny::p(squish(sprintf(
        "Each scenario is a simulation of its own, so its chances scatter
        around the true ones. The true type I error is within its bound of %s.",
        format_percent(plan$study$delta, 7)
      )))
    },
    words_view(trial), table_view(arms, "How each arm ends")
  )
}

boundaries_view <- function(plan) {
  if (is.null(plan$steps$boundaries)) {
    return(shiny::p(
      "This design has no table of counts: an arm stops when its evidence",
      "reaches the boundary that the protocol states."
    ))
  }
  table <- step_value(plan, "boundaries")
  section <- attr(table, "explanation")$sections[[1]]
  if (!is.null(table[["look"]])) {
    return(table_view(boundary_looks(table, section), "Approximate boundaries"))
  }
  caption <- "The count of yes outcomes that stops an arm"
  table_view(boundary_changes(table, section), caption)
}

protocol_view <- function(plan) {
  protocol <- step_value(plan, "protocol")
  unname(Map(function(heading, text) {
    shiny::tagList(shiny::h3(heading), shiny::p(text))
  }, names(protocol), unclass(protocol)))
}

script_view <- function(plan, pinned = NULL) {
  script <- paste(plan_script(plan, pinned), collapse = "\n")
  shiny::pre(script, tabindex = "0", .noWS = "inside")
}

# The protocol to download: one HTML file that needs nothing else. It leaves out
# the script, which would reveal the block sizes.
protocol_document <- function(plan) {
  plan$asked <- TRUE
  section <- function(title, view, step = "design") {
    if (step %in% names(plan$steps)) {
      shiny::tagList(shiny::h2(title), panel_view(plan, view))
    }
  }
  page <- html_page(
    "Statistical design",
    shiny::div(class = "conclusion", panel_view(plan, shortfall_view)),
    section("Protocol", protocol_view),
    section("Beside the classical designs", budget_view, "budget"),
    section("Scenarios", operating_view),
    section("Stopping boundaries", boundaries_view, "boundaries")
  )
  # What is folded away would not be printed.
  gsub("<details>", "<details open>", page, fixed = TRUE)
}
