# The planner's tabs. All text goes through htmltools, which escapes it.

# `view()` of the step's value, or the reason that it has none.
step_view <- function(plan, value_of, name, view) {
  value <- value_of(plan, name)
  if (is_form_problem(value)) problem_view(value) else view(value)
}

problem_view <- function(problem) {
  notice_view(problem$text, if (problem$waits) {
    shiny::tags$button(
      "Work it out",
      type = "button", class = button_class, "data-action" = "work"
    )
  })
}

# `columns` is a named list of text. The first column heads each row.
table_view <- function(columns, caption, marked = FALSE) {
  tags <- shiny::tags
  columns <- Filter(Negate(is.null), columns)
  marked <- rep_len(marked, length(columns[[1]]))
  rows <- lapply(seq_along(marked), function(i) {
    cells <- unname(lapply(columns, `[[`, i))
    tags$tr(
      class = if (marked[[i]]) "marked",
      tags$th(cells[[1]], scope = "row"), lapply(cells[-1], tags$td)
    )
  })
  tags$div(class = "figures", tabindex = "0", tags$table(
    tags$caption(caption),
    tags$thead(tags$tr(lapply(names(columns), tags$th, scope = "col"))),
    tags$tbody(rows)
  ))
}

# The paragraphs that print() puts after a table.
words_view <- function(x) {
  lapply(unname(attr(x, "explanation")$paragraphs), shiny::p, class = "words")
}

budget_view <- function(plan, value_of) {
  if (is.null(plan$steps$budget)) {
    return(shiny::p("Say what would be worth having to get a sample size."))
  }
  step_view(plan, value_of, "budget", function(budget) {
    shiny::tagList(designs_view(plan, budget), words_view(budget))
  })
}

designs_view <- function(plan, budget) {
  own <- budget$method == "this design"
  searched <- !is.null(plan$steps$draft)
  cap <- if (searched) budget$upper[[1]] else plan$study$cap
  in_use <- own & budget$max_per_arm %in% cap
  names <- sub("^(.)", "\\U\\1", budget$method, perl = TRUE)
  names[own & !in_use] <- "This design, smallest cap"
  caption <- paste0("Participants on one arm", if (!is.null(plan$study$total)) {
    ", if the total budget were no limit"
  })
  table_view(list(
    Design = names, Cap = format_count(budget$max_per_arm),
    "Expected if it fails" = format_size(budget$expected_n_null),
    "Expected if it works" = format_size(budget$expected_n_target),
    "Type I error" = format_chance(budget$type_1),
    Power = format_chance(budget$power)
  ), caption, in_use)
}

editor_view <- function(study, rows) {
  tags <- shiny::tags
  cell <- function(text, title) {
    tags$td(
      tags$input(class = "form-control", value = text, "aria-label" = title)
    )
  }
  titles <- c("Scenario", study$arms)
  tags$div(
    class = "editor", "data-most" = planner_limits$scenarios,
    tags$div(class = "figures", tags$table(
      tags$caption(sprintf(
        "Suppose that the true %s were these",
        if (study$outcome == "binary") "rates (%)" else "means"
      )),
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

operating_view <- function(plan, value_of) {
  if (is_form_problem(plan$scenarios)) {
    return(notice_view("Correct the scenarios to see their figures."))
  }
  step_view(plan, value_of, "by_trial", function(trial) {
    daily <- plan$study$daily
    whole <- table_view(list(
      Scenario = trial$instance, "Any arm good" = format_chance(trial$any_good),
      "Type I error" = format_chance(trial$wrong_good),
      "All right" = format_chance(trial$all_right),
      "Expected participants" = format_size(trial$expected_n),
      Days = if (!is.null(daily)) ceiling(trial$expected_n / daily)
    ), "The whole study")
    arms <- step_view(plan, value_of, "by_arm", function(arms) {
      arms_view(plan, arms)
    })
    shiny::tagList(whole, words_view(trial), arms)
  })
}

arms_view <- function(plan, arms) {
  binary <- plan$study$outcome == "binary"
  means <- unlist(plan$scenarios, use.names = FALSE)
  first <- !duplicated(arms$instance)
  table_view(list(
    Scenario = ifelse(first, arms$instance, ""), Arm = arms$arm,
    Truth = if (binary) format_percent(means, 7) else format_number(means, 7),
    "Good (efficacy)" = format_chance(arms$good),
    "Bad (futility)" = format_chance(arms$bad),
    Undecided = if (any(arms$undecided > 1e-9, na.rm = TRUE)) {
      format_chance(arms$undecided)
    },
    "Expected participants" = format_size(arms$expected_n)
  ), "How each arm ends")
}

boundaries_view <- function(plan, value_of) {
  if (is.null(plan$steps$boundaries)) {
    return(shiny::p(
      "This design has no table of counts: an arm stops when its evidence",
      "reaches the bar that the protocol states. There is a table for a rate",
      "against a historical one, under the optimal or the portfolio rule."
    ))
  }
  step_view(plan, value_of, "boundaries", function(table) {
    lower <- plan$study$direction == "lower"
    limits <- if (lower) {
      list(
        "Bad with at least" = table$bad_at_least,
        "Good with at most" = table$good_at_most
      )
    } else {
      list(
        "Bad with at most" = table$bad_at_most,
        "Good with at least" = table$good_at_least
      )
    }
    shown <- !is.na(limits[[1]]) | !is.na(limits[[2]])
    table_view(
      lapply(c(list("Outcomes so far" = table$n), limits), function(x) {
        blank_missing(format_count(x), x)[shown]
      }),
      "The count of yes outcomes that stops an arm"
    )
  })
}

protocol_view <- function(plan, value_of) {
  step_view(plan, value_of, "protocol", function(protocol) {
    unname(Map(function(heading, text) {
      shiny::tagList(shiny::h3(heading), shiny::p(text))
    }, names(protocol), unclass(protocol)))
  })
}

script_view <- function(plan, pinned = NULL) {
  script <- paste(plan_script(plan, pinned), collapse = "\n")
  shiny::pre(script, tabindex = "0", .noWS = "inside")
}
