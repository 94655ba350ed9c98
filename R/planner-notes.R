# The notes under the planner's answer.

notes_view <- function(plan, headline, pinned) {
  shiny::tagList(
    shiny::p(class = "note", describe_method(plan, headline)),
    if (!is.null(pinned)) {
      shiny::p(class = "note pinned", describe_pinned(pinned, plan$study))
    }
  )
}

describe_method <- function(plan, headline) {
  study <- plan$study
  rule <- choose_rule(study, plan$given)
  kept <- kept_settings(plan$given)
  error <- 100 * max(headline$type_1_se, headline$power_se)
  paste(collapse = " ", squish(c(
    if (!is.null(study$daily)) describe_days(headline, study$daily),
    if (study$looks == "daily") describe_batch_totals(study$daily),
    sprintf("It uses the %s rule, %s.", rule$title, rule$why),
    if (is.null(study$cap)) describe_found_cap(headline, rule),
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

describe_found_cap <- function(headline, rule) {
  if (is.data.frame(headline$next_caps)) {
    describe_saving(headline$next_caps)
  } else if (rule$name == "optimal") {
    "Allowing a few more on an arm often lowers the expected numbers."
  } else if (isTRUE(headline$cap > headline$smallest_cap)) {
    sprintf(
      "The cap is above the smallest that was found, %s, to leave room for
      simulation error.", format_count(headline$smallest_cap)
    )
  }
}

# The first larger cap that saves a tenth.
describe_saving <- function(budget) {
  own <- budget[budget$method == "this design", ]
  sizes <- own$expected_n_null
  better <- match(TRUE, sizes <= 0.9 * sizes[[1]])
  if (!is.na(better)) {
    sprintf(
      "Consider a cap of %s: an arm that fails would expect %s participants, not
      %s.", format_count(own$max_per_arm[[better]]),
      format_size(sizes[[better]]), format_size(sizes[[1]])
    )
  }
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
