# The planner's answers. All text goes through htmltools, which escapes it.

headline_view <- function(plan, headline, pinned) {
  # On a small screen the field may be far from the answer.
  remarks <- function(texts) {
    labels <- lapply(all_questions()[names(texts)], field_label, plan$form)
    lapply(sprintf("Check \u201c%s\u201d. %s", labels, texts), function(text) {
      notice_view(sub("^Check (.+)[.] \\1", "\\1", text, perl = TRUE))
    })
  }
  if (is.null(plan$steps)) {
    problems <- lapply(plan$problems, problem_text, plan$form)
    return(shiny::tagList(remarks(problems)))
  }
  shiny::tagList(
    if (rlang::is_error(headline)) {
      problem_view(headline, plan)
    } else {
      shiny::tagList(
        shiny::h2(describe_answer(plan$study, headline)),
        tiles_view(headline, pinned$headline), shortfall_view(plan, headline)
      )
    },
    remarks(study_doubts(plan$study, plan$form))
  )
}

describe_answer <- function(study, headline) {
  spec <- headline$spec
  cap <- spec$design$max_per_arm
  size <- if (is.finite(cap) && spec$rule$replaces && spec$dropout > 0) {
    sprintf(
      "Enrol about %s an arm at most, for %s",
      format_count(ceiling(cap / (1 - spec$dropout))), count_of(cap, "outcome")
    )
  } else if (spec$rule$extend > 1) {
    sprintf(
      "Plan for %s an arm, and extend to %s at most",
      count_of(cap, "participant"),
      format_count(largest_caps(spec, cap))
    )
  } else if (is.finite(cap)) {
    paste("Up to", count_of(cap, "participant"), "an arm")
  } else if (is.finite(headline$largest)) {
    paste("Up to", count_of(headline$largest, "participant"), "in all")
  } else {
    "No fixed limit on participants"
  }
  means <- c(if (seeks_target(study)) study$target, study$threshold)
  means <- vapply(means + study$baseline %||% 0, format_outcome, "", study)
  aim <- if (identical(study$aim, "non-inferiority")) {
    margin <- if (counts_events(spec)) study$threshold else abs(study$threshold)
    c(
      "show non-inferiority within",
      if (counts_events(spec)) "a hazard ratio of",
      typed_means(margin, study), if (study$outcome == "binary") "points"
    )
  } else {
    c(
      if (seeks_target(study)) "tell" else "beat",
      if (counts_events(spec)) "a hazard ratio of",
      paste(means, collapse = " from ")
    )
  }
  if (counts_events(spec)) {
    size <- paste(size, "and", count_of(spec$outcome$args$events, "event"))
  }
  paste(
    c(paste0(size, ", to"), aim, "with", describe_arms(spec)), collapse = " "
  )
}

format_outcome <- function(x, study) {
  if (study$outcome == "binary") format_percent(x, 7) else format_number(x, 7)
}

supposing <- function(spec) {
  if (sum(!spec$arms$control) == 1) {
    return(c(none = "if it does not work", all = "if it works"))
  }
  c(none = "if none works", all = "if all work", one = "if one works")
}

tiles_view <- function(headline, pinned) {
  tags <- shiny::tags
  tile <- function(id, title, format) {
    text <- function(x) {
      if (id == "longest") format_time(x$longest, x$spec) else format(x[[id]])
    }
    if (!is.null(headline[[id]])) {
      tags$div(
        tags$dt(title), tags$dd(text(headline), id = paste0("tile_", id)),
        if (!is.null(pinned[[id]])) {
          tags$dd(class = "pinned", paste("Pinned:", text(pinned)))
        }
      )
    }
  }
  limit <- function(n) if (is.finite(n)) format_count(n) else "No limit"
  error <- c(
    fwer = "Type I error", per_arm = "An arm's type I error",
    fdr = "False discovery rate"
  )[[headline$spec$error]]
  case <- supposing(headline$spec)
  expected <- function(working) {
    tile(paste0("n_", working), paste("Expected", case[working]), format_size)
  }
  power <- if (!is.null(headline$power_one)) {
    paste("Power", case[["all"]])
  } else if (length(case) == 3) {
    "Power, each arm"
  }
  tags$dl(
    class = "tiles",
    tile("largest", "Most participants", limit),
    tile("longest", "Duration, in full"),
    expected("none"), expected("one"), expected("all"),
    tile(
      "type_1", paste0(error, ", at most"), function(x) format_percent(x, 7)
    ),
    tile("power_all", power %||% "Power", format_chance),
    tile("power_one", "Power if one works", format_chance)
  )
}

shortfall_view <- function(plan, headline = plan_headline(plan)) {
  power <- headline$power_all %||% headline$power_one
  if (isTRUE(power + 3 * headline$power_se < plan$study$power - 1e-9)) {
    notice_view(squish(sprintf(
      "If %s arm works, the power falls short of the %s that you asked for: it
      is %s. Allow more participants, or test fewer arms.",
      if (is.null(headline$power_all)) "one" else "every",
      format_percent(plan$study$power), format_chance(power)
    )))
  }
}

notes_view <- function(plan, headline, pinned) {
  study <- plan$study
  spec <- headline$spec
  notes <- c(
    if (!is.null(headline$durations)) {
      times <- format_time(headline$durations, spec)
      cases <- paste(times, supposing(spec)[headline$working])
      sprintf("Expect %s.", join_words(cases))
    },
    spec$outcome$caveat,
    if (reads_totals(plan)) "It is planned from daily totals.",
    sprintf("It uses the %s rule, %s.", plan$rule$title, plan$rule$why),
    if (!offers_looks(study) && !is.null(study$control)) {
      "The large-sample test usually needs fewer participants."
    },
    if (!is.null(plan$policy$why)) {
      sprintf("Its policy is %s, %s.", plan$policy$title, plan$policy$why)
    },
    if (early_loss(study) > 0) {
      sprintf(
        "A useless arm may end the study first, so an arm on its own is given %s
        power.", format_percent(1 - spec$beta, 7)
      )
    },
    describe_conduct(plan$form),
    if (isTRUE(study$dropout > 0) && leaves_out_lost(study)) {
      "Lost outcomes are left out, which assumes that they are lost at random."
    },
    if (length(plan$kept) > 0) {
      kept <- paste(names(plan$kept), "=", vapply(plan$kept, deparse_step, ""))
      sprintf("Your design's %s still applies.", toString(kept))
    },
    if (headline$power_se > 0) {
      sprintf(
        "The power is simulated, with a standard error of %s points.",
        format_number(100 * headline$power_se, 2)
      )
    }
  )
  shiny::tagList(
    shiny::p(class = "note", squish(paste(notes, collapse = " "))),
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
