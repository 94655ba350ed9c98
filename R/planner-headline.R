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
    shortfall_view(plan, headline)
  )
}

shortfall_view <- function(plan, headline) {
  if (!is_form_problem(headline) && is_short_of_power(plan, headline)) {
    notice_view(squish(sprintf(
      "If every arm works, the power falls short of the %s that you asked for:
      it is %s. Allow more participants, or test fewer arms.",
      format_percent(1 - plan$study$beta), format_chance(headline$power)
    )))
  }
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
    power = if (!is.null(headline$power)) format_chance(headline$power),
    power_one = if (!is.null(headline$power_one)) {
      format_chance(headline$power_one)
    }
  )
}

tiles_view <- function(headline, pinned) {
  titles <- c(
    largest = "Most participants", n_none = "Expected if none works",
    n_all = "Expected if all work", type_1 = "Type I error, any arm",
    power = "Power, each arm", power_one = "Power if one works"
  )
  now <- headline_tiles(headline)
  if (!is.null(headline$power_one)) {
    titles[["power"]] <- "Power, each arm, if all work"
  }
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
