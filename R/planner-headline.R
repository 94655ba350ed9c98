# The answer at the top of the planner.

headline_view <- function(plan, headline, pinned) {
  if (length(plan$problems) > 0) {
    labels <- field_labels(plan$study$form)[names(plan$problems)]
    return(notice_view(sprintf(
      "Check %s to see the results.",
      join_words(sprintf("\u201c%s\u201d", labels))
    )))
  }
  if (is_form_problem(headline)) {
    return(problem_view(headline))
  }
  shiny::tagList(
    shiny::h2(describe_answer(plan$study, headline)),
    tiles_view(headline, pinned$headline),
    if (is_short_of_power(plan, headline)) {
      notice_view(sprintf(
        "The power falls short of the %s that you asked for. Allow more
        participants, or test fewer arms.", format_percent(1 - plan$study$beta)
      ))
    }
  )
}

notes_view <- function(plan, headline, pinned) {
  shiny::tagList(
    shiny::p(class = "note", describe_method(plan, headline)),
    if (!is.null(pinned)) {
      shiny::p(class = "note pinned", describe_pinned(pinned, plan$study))
    }
  )
}

notice_view <- function(...) {
  shiny::p(class = "notice", ...)
}

is_short_of_power <- function(plan, headline) {
  # A cap that was found by simulation adds a Monte Carlo error of its own.
  slack <- headline$power_se * if (is.null(plan$steps$draft)) 2 else 3
  isTRUE(headline$power + slack < 1 - plan$study$beta - 1e-9)
}

describe_answer <- function(study, headline) {
  shown <- function(x) {
    if (study$outcome == "binary") format_percent(x, 7) else format_number(x, 7)
  }
  means <- c(study$threshold, study$target) + study$baseline %||% 0
  size <- if (is.finite(headline$cap)) {
    paste("Up to", count_of(headline$cap, "participant"), "an arm")
  } else if (is.finite(headline$largest)) {
    paste("Up to", count_of(headline$largest, "participant"), "in all")
  } else {
    "No fixed limit on participants"
  }
  paste0(
    size, ", to ",
    if (is.null(study$target)) {
      paste("beat", shown(means[[1]]))
    } else {
      sprintf("tell %s from %s", shown(means[[2]]), shown(means[[1]]))
    },
    " with ", count_of(length(tested_arms(study)), "arm"),
    if (!is.null(study$control)) " and a control"
  )
}

headline_tiles <- function(headline) {
  c(
    largest = if (is.finite(headline$largest)) {
      format_count(headline$largest)
    } else {
      "No limit"
    },
    n_none = format_size(headline$n_none),
    n_all = if (!is.null(headline$n_all)) format_size(headline$n_all),
    type_1 = format_chance(headline$type_1),
    power = if (!is.null(headline$power)) format_chance(headline$power)
  )
}

tiles_view <- function(headline, pinned) {
  titles <- c(
    largest = "Most participants", n_none = "Expected if none works",
    n_all = "Expected if all work", type_1 = "Type I error, any arm",
    power = "Power, each arm"
  )
  now <- headline_tiles(headline)
  before <- if (!is.null(pinned)) headline_tiles(pinned)
  tags <- shiny::tags
  tags$dl(class = "tiles", lapply(names(now), function(id) {
    tags$div(
      tags$dt(titles[[id]]), tags$dd(now[[id]], id = paste0("tile_", id)),
      if (id %in% names(before)) {
        tags$dd(class = "pinned", paste("Pinned:", before[[id]]))
      }
    )
  }))
}

describe_method <- function(plan, headline) {
  study <- plan$study
  rule <- choose_rule(study, plan$given)
  kept <- kept_settings(plan$given)
  error <- 100 * max(headline$type_1_se, headline$power_se)
  paste(collapse = " ", squish(c(
    if (!is.null(study$daily)) describe_days(headline, study$daily),
    sprintf("It uses the %s rule, %s.", rule$title, rule$why),
    if (rule$name == "optimal" && is.null(study$cap)) {
      "Allowing a few more on an arm often lowers the expected numbers."
    },
    if (length(kept) > 0) {
      settings <- paste(names(kept), "=", vapply(kept, deparse_step, ""))
      sprintf("Your design's %s still applies.", toString(settings))
    },
    if (error > 0) {
      sprintf(
        "Simulated chances have standard errors of up to %s percentage points,
        so they differ a little between tables.", format_number(error, 2)
      )
    }
  )))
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

describe_pinned <- function(pinned, study) {
  before <- pinned$study$form
  changed <- names(before)[unlist(before) != unlist(study$form)]
  if (length(changed) == 0) {
    return("This design is pinned. Change something to compare.")
  }
  values <- vapply(changed, function(id) {
    choices <- field_choices()[[id]]
    words <- names(choices)[choices == before[[id]]] %||% before[[id]]
    if (nzchar(words)) gsub("\n", ", ", words, fixed = TRUE) else "blank"
  }, "")
  labels <- sub("^(.)", "\\L\\1", field_labels(before)[changed], perl = TRUE)
  sprintf(
    "Pinned: \u201c%s\u201d, where %s.",
    describe_answer(pinned$study, pinned$headline),
    join_words(paste(labels, "was", values), 4)
  )
}
