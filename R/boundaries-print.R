# Boundaries as a protocol shows them: for each design, a table for each group
# of arms that share one, with a row wherever a boundary changes.

# Enough for any cap that the optimal rule takes.
most_boundary_rows <- 5000

# `complete` says that the table has every n up to each cap.
new_boundaries <- function(table, studies, complete) {
  sections <- Map(function(study, name) {
    groups <- unname(split(study$arms, first_with_boundaries(study)))
    list(
      design = name, lower = study$design$direction == "lower",
      complete = complete, arms = vapply(groups, `[[`, "", 1),
      headings = vapply(
        groups, boundary_heading, "", study, if (length(studies) > 1) name
      ),
      notes = boundary_notes(study$design, length(study$arms), complete)
    )
  }, studies, names(studies))
  plan <- new_plan(table, "gai_boundaries", character())
  attr(plan, "explanation")$sections <- unname(sections)
  plan
}

boundary_heading <- function(arms, study, design_name) {
  design <- arm_design(study$design, arms[[1]])
  whose <- if (length(arms) < length(study$arms)) {
    paste(if (length(arms) == 1) "arm" else "arms", join_words(arms, Inf))
  } else if (length(arms) == 1) {
    "a single arm"
  } else {
    paste("each of", count_of(length(arms), "arm"))
  }
  settings <- c(
    paste("threshold", format_number(design$threshold, 7)),
    if (has_target(design)) paste("target", format_number(design$target, 7)),
    if (design$margin > 0) paste("margin", format_number(design$margin, 7)),
    if (design$rule$needs_truth) {
      paste("true mean", format_number(study$means[[arms[[1]]]], 7))
    },
    if (has_arm_caps(design)) {
      paste("at most", count_of(design$max_per_arm, "participant"))
    }
  )
  if (!is.null(design_name)) {
    whose <- paste(whose, "in design", describe(design_name))
  }
  sprintf("Stopping boundaries for %s (%s)", whose, toString(settings))
}

boundary_notes <- function(design, arms, complete) {
  lower <- design$direction == "lower"
  ends_early <- is.finite(design$max_n) || design$n_good < arms
  reading <- c(
    sprintf(
      "Count an arm's %s (outcomes of %s) in order of assignment. The arm stops
      with a label the first time that its count meets a boundary.",
      if (lower) "events" else "successes", format_number(design$range[[2]], 15)
    ),
    "A dash means that no count is enough.",
    if (complete) "At any number of outcomes not listed, the arm goes on.",
    if (has_search(design)) {
      "The boundary for bad (futility) is binding."
    } else if (has_arm_caps(design)) {
      "An arm that reaches its cap between the boundaries ends undecided."
    },
    if (design$batch > 1 || design$delay > 0) {
      "With batches or delay, more may be assigned before a label is known."
    },
    if (design$restart) "After each label the open arms' counts start again.",
    if (ends_early) describe_stopping(design)
  )
  errors <- c(
    sprintf("The boundaries are for a study of %s.", count_of(arms, "arm")),
    describe_guarantee(design)
  )
  c(paste(reading, collapse = " "), paste(errors, collapse = " "))
}

#' @export
print.gai_boundaries <- function(x, ...) {
  explanation <- attr(x, "explanation")
  table <- plain_table(x)
  if (!is.list(explanation) || is.null(explanation$sections) ||
    !identical(table, explanation$table)) {
    return(NextMethod())
  }
  for (i in seq_along(explanation$sections)) {
    section <- explanation$sections[[i]]
    cat(if (i > 1) "\n")
    cat_boundaries(table[table$design == section$design, ], section)
  }
  invisible(x)
}

cat_boundaries <- function(table, section) {
  for (i in seq_along(section$arms)) {
    own <- table
    if ("arm" %in% names(table)) {
      own <- table[table$arm == section$arms[[i]], ]
    }
    cat_paragraph(section$headings[[i]])
    cat("\n")
    cat_table(boundary_changes(own, section), most_boundary_rows)
    cat("\n")
  }
  cat_paragraph(section$notes[[1]])
  cat("\n")
  cat_paragraph(section$notes[[2]])
}

# A row for each stretch of consecutive n with the same two limits.
boundary_changes <- function(table, section) {
  good <- if (section$lower) table$good_at_most else table$good_at_least
  bad <- if (section$lower) table$bad_at_least else table$bad_at_most
  changes <- function(x) diff(replace(x, is.na(x), -1)) != 0
  starts <- c(TRUE, diff(table$n) != 1 | changes(good) | changes(bad))
  from <- which(starts)
  to <- c(from[-1] - 1, nrow(table))
  blank <- is.na(good[from]) & is.na(bad[from])
  shown <- !(section$complete & blank) | all(blank)
  from <- from[shown]
  to <- to[shown]
  counts <- function(x) replace(format_count(x), is.na(x), "-")
  columns <- list(
    ifelse(
      from == to, counts(table$n[from]),
      paste(counts(table$n[from]), "to", counts(table$n[to]))
    ),
    counts(bad[from]), counts(good[from])
  )
  headers <- if (section$lower) {
    c("Bad if events at least", "Good if events at most")
  } else {
    c("Bad if successes at most", "Good if successes at least")
  }
  list2DF(stats::setNames(columns, c("Outcomes", paste0(" ", headers))))
}
