# The planner's answers. All text goes through htmltools, which escapes it.

headline_view <- function(plan, headline, pinned) {
  if (is.null(plan$steps)) {
    faulty <- all_questions()[names(plan$problems)]
    labels <- sprintf("\u201c%s\u201d", lapply(faulty, field_label, plan$form))
    return(notice_view(
      sprintf("Check %s to see the results.", join_words(labels))
    ))
  }
  if (rlang::is_error(headline)) {
    return(problem_view(headline, plan))
  }
  shiny::tagList(
    shiny::h2(describe_answer(plan$study, headline)),
    tiles_view(headline, pinned$headline), shortfall_view(plan, headline)
  )
}

describe_answer <- function(study, headline) {
  means <- c(study$target, study$threshold) + study$baseline %||% 0
  means <- vapply(means, format_outcome, "", study)
  size <- if (is.finite(headline$cap)) {
    paste("Up to", count_of(headline$cap, "participant"), "an arm")
  } else if (is.finite(headline$largest)) {
    paste("Up to", count_of(headline$largest, "participant"), "in all")
  } else {
    "No fixed limit on participants"
  }
  paste0(
    size, if (is.null(study$target)) ", to beat " else ", to tell ",
    paste(means, collapse = " from "),
    " with ", count_of(length(tested_arms(study)), "arm"),
    if (!is.null(study$control)) " and a control"
  )
}

format_outcome <- function(x, study) {
  if (study$outcome == "binary") format_percent(x, 7) else format_number(x, 7)
}

tiles_view <- function(headline, pinned) {
  tags <- shiny::tags
  tile <- function(id, title, format) {
    if (!is.null(headline[[id]])) {
      tags$div(
        tags$dt(title),
        tags$dd(format(headline[[id]]), id = paste0("tile_", id)),
        if (!is.null(pinned[[id]])) {
          tags$dd(class = "pinned", paste("Pinned:", format(pinned[[id]])))
        }
      )
    }
  }
  limit <- function(n) if (is.finite(n)) format_count(n) else "No limit"
  proviso <- if (!is.null(headline$power_one)) ", if all work"
  tags$dl(
    class = "tiles",
    tile("largest", "Most participants", limit),
    tile("n_none", "Expected if none works", format_size),
    tile("n_all", "Expected if all work", format_size),
    tile("type_1", "Type I error, any arm", format_chance),
    tile("power", paste0("Power, each arm", proviso), format_chance),
    tile("power_one", "Power if one works", format_chance)
  )
}

shortfall_view <- function(plan, headline = plan_headline(plan)) {
  # A cap that was found by simulation adds a Monte Carlo error of its own.
  slack <- headline$power_se * if (is.null(headline$smallest_cap)) 2 else 3
  power <- headline[["power"]] %||% headline$power_one
  if (isTRUE(power + slack < plan$study$power - 1e-9)) {
    notice_view(squish(sprintf(
      "If %s arm works, the power falls short of the %s that you asked for: it
      is %s. Allow more participants, or test fewer arms.",
      if (is.null(headline[["power"]])) "one" else "every",
      format_percent(plan$study$power), format_chance(power)
    )))
  }
}

notes_view <- function(plan, headline, pinned) {
  study <- plan$study
  error <- 100 * max(headline$type_1_se, headline$power_se)
  notes <- c(
    if (!is.null(study$daily)) describe_days(headline, study$daily),
    if (reads_totals(plan)) "It is planned from daily totals.",
    sprintf("It uses the %s rule, %s.", plan$rule$title, plan$rule$why),
    if (!is.null(plan$policy$why)) {
      sprintf("Its policy is %s, %s.", plan$policy$title, plan$policy$why)
    },
    describe_conduct(plan$form),
    if (isTRUE(study$dropout > 0) && leaves_out_lost(study)) {
      "Lost outcomes are left out, which assumes that they are lost at random."
    },
    if (isTRUE(headline$cap > headline$smallest_cap)) {
      sprintf(
        "The cap is above the smallest found, %s.",
        if (plan$rule$spare_cap > 0) {
          "so that arms stop sooner on average"
        } else {
          "to allow for simulation error"
        }
      )
    },
    if (length(plan$kept) > 0) {
      kept <- paste(names(plan$kept), "=", vapply(plan$kept, deparse_step, ""))
      sprintf("Your design's %s still applies.", toString(kept))
    },
    if (error > 0) {
      error <- format_number(error, 2)
      sprintf("Standard errors are up to %s percentage points.", error)
    }
  )
  shiny::tagList(
    shiny::p(class = "note", paste(notes, collapse = " ")),
    if (!is.null(pinned)) {
      shiny::p(class = "note pinned", describe_pinned(pinned, plan$form))
    }
  )
}

# These answers are folded away, but change the figures.
describe_conduct <- function(form) {
  asked <- vapply(asked_questions(form), `[[`, "", "id")
  conduct <- planner_questions()$conduct
  given <- Filter(function(id) {
    !trimws(form[[id]]) %in% c(conduct[[id]]$default, "0")
  }, intersect(names(conduct), asked))
  if (length(given) > 0) {
    answers <- paste(describe_fields(form, given, "%s: %s"), collapse = "; ")
    sprintf("It allows for your other answers (%s).", answers)
  }
}

# Each field's label and text, in the `template`.
describe_fields <- function(form, ids, template) {
  mapply(function(question, text) {
    words <- names(which(question$choices == text)) %||% gsub("\n", ", ", text)
    if (in_percent(question, form)) words <- sub("([0-9])$", "\\1%", words)
    sprintf(
      template, sub("^(.)", "\\L\\1", field_label(question, form), perl = TRUE),
      if (nzchar(words)) words else "blank"
    )
  }, all_questions()[ids], form[ids])
}

describe_days <- function(headline, daily) {
  days <- function(n) count_of(ceiling(n / daily), "day")
  paste0(
    "At ", format_count(daily), " a day, expect to enrol for ",
    days(headline$n_none), " if none works",
    if (!is.null(headline$n_all)) {
      sprintf(" and %s if all do", days(headline$n_all))
    },
    if (is.finite(headline$largest)) {
      sprintf("; %s at most", days(headline$largest))
    },
    "."
  )
}

describe_pinned <- function(pinned, form) {
  changed <- names(which(unlist(pinned$form) != unlist(form)))
  if (length(changed) == 0) {
    return("This design is pinned. Change something to compare.")
  }
  changes <- describe_fields(pinned$form, changed, "%s was %s")
  sprintf(
    "Pinned: \u201c%s\u201d, where %s.",
    describe_answer(pinned$study, pinned$headline), join_words(changes, 4)
  )
}

# Panels -----------------------------------------------------------------------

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
table_view <- function(columns, caption, marked = FALSE) {
  tags <- shiny::tags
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
  cap <- step_value(plan, "design")$max_per_arm
  in_use <- budget$method == "this design" & budget$max_per_arm == cap
  proviso <- if (!is.null(plan$study$max_n)) {
    ", if the total budget were no limit"
  }
  caption <- paste0("Sample sizes", proviso)
  table <- table_view(budget_columns(budget), caption, in_use)
  shiny::tagList(table, words_view(budget))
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

operating_view <- function(plan) {
  if (is.null(plan$scenarios)) {
    return(notice_view("Correct the scenarios to see their figures."))
  }
  trial <- step_value(plan, "by_trial")
  whole <- operating_columns(trial)
  if (!is.null(plan$study$daily)) {
    whole$Days <- ceiling(trial$expected_n / plan$study$daily)
  }
  # The means as they were typed, which scores are not simulated on.
  arms <- operating_columns(step_value(plan, "by_arm"))
  arms$Mean <- format_outcome(unname(unlist(plan$scenarios)), plan$study)
  arms$Difference <- NULL
  shiny::tagList(
    table_view(whole, "The whole study"), words_view(trial),
    table_view(arms, "How each arm ends")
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

# The protocol to download: one HTML file that needs nothing else.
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
    section("Stopping boundaries", boundaries_view, "boundaries"),
    section("The R script for these figures", script_view)
  )
  # What is folded away would not be printed.
  gsub("<details>", "<details open>", page, fixed = TRUE)
}
