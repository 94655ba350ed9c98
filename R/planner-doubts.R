# Hints beside entries that are allowed, but look like slips. They stop nothing.

doubted_fields <- c("arms", "threshold", "target", "baseline", "lead", "gain")

doubt_place <- function(id) {
  if (id %in% doubted_fields) {
    shiny::tagAppendAttributes(
      shiny::textOutput(paste0(id, "_doubt")),
      class = "hint fw-bold", role = "status"
    )
  }
}

study_doubts <- function(study) {
  fraction <- function(id) {
    typed_percent <- grepl("%", study$form[[id]], fixed = TRUE)
    if (study$outcome == "binary" && !typed_percent) doubt_fraction(study[[id]])
  }
  doubts <- if (study$form$compare == "control") {
    list(
      baseline = fraction("baseline"),
      lead = doubt_difference(study$threshold, study, rivals_mean),
      gain = doubt_difference(study$target, study, `>`)
    )
  } else {
    list(threshold = fraction("threshold"), target = fraction("target"))
  }
  Filter(length, c(doubts, list(arms = doubt_arms(tested_arms(study)))))
}

doubt_arms <- function(arms) {
  if (length(arms) == 1 && grepl("[,;]", arms)) {
    "This is one arm. For several, put each on its own line."
  }
}

doubt_fraction <- function(rate) {
  if (isTRUE(rate < 0.01)) {
    meant <- format_number(1e4 * rate, 7)
    sprintf(
      "This is %s. For %s%%, type %s.", format_percent(rate, 7), meant, meant
    )
  }
}

# `is_like()` says whether a difference could be a mean beside the control's.
doubt_difference <- function(difference, study, is_like) {
  baseline <- study$baseline
  measurable <- study$direction == "higher" && isTRUE(study$range[1] == 0)
  if (!measurable || !isTRUE(is_like(difference, baseline))) {
    return(NULL)
  }
  binary <- study$outcome == "binary"
  typed <- function(x) format_number(as_typed(100^binary * x), 7)
  shown <- function(x) paste0(typed(x), if (binary) "%")
  sprintf(
    "This means %s against %s. For %s, type %s.", shown(baseline + difference),
    shown(baseline), shown(difference), typed(difference - baseline)
  )
}
