# A trial's state in words, for printing and reports.

describe_finish <- function(trial, state) {
  compared <- !is.na(state$arms$label)
  labels <- as_label(state$arms$label[compared])
  if (!any(labels == "undecided")) {
    "every arm is labelled"
  } else if (sum(labels == "good") >= trial$design$n_good) {
    paste("it has", count_of(sum(labels == "good"), "good label"))
  } else if (all(labels != "undecided" | state$arms$room[compared] <= 0)) {
    "every arm is labelled or has reached its cap"
  } else {
    paste("it reached its limit of", count_of(trial$design$max_n, "assignment"))
  }
}

describe_progress <- function(trial, state) {
  assigned <- sum(row_sizes(trial))
  counts <- c(
    pending = sum(is_pending(trial)), lost = sum(is_lost(trial))
  )
  counts <- counts[counts > 0]
  paste0(
    toString(c(
      count_of(length(trial$arms), "arm"), count_of(assigned, "assignment"),
      paste(format_count(counts), names(counts))
    )),
    if (is.na(state$finished_at)) "; open" else "; finished"
  )
}

describe_bar <- function(trial) {
  design <- trial$design
  c(
    sprintf(
      "Good means %s %s.", good_side(design), format_number(design$threshold, 7)
    ),
    describe_margin(design),
    sprintf(
      "A label needs a log evidence of %.2f",
      log_bar(design, length(trial$arms))
    ),
    if (design$error == "fdr") "less the log of the number of such labels",
    sprintf(
      "(%s rule, delta = %s).", design$rule$title,
      format_number(design$delta, 7)
    )
  )
}

# What keeps each open arm's evidence from being up to date, if anything.
describe_waits <- function(trial, state) {
  log <- whole_log(trial)
  awaited <- state$arms$awaited
  recorded <- !is.na(log$recorded_at)
  behind <- which(recorded & seq_along(log$arm) >= awaited[log$arm])
  held <- tabulate(log$arm[behind], length(trial$arms))
  pending <- which(!is.na(awaited) & !recorded[awaited])
  early <- which(recorded[awaited])
  c(
    sprintf(
      "%s waits for id %s%s.", describe_each(trial$arms[pending]),
      describe_each(log$id[awaited[pending]]),
      ifelse(
        held[pending] > 0,
        paste(", which holds up", count_of(held[pending], "recorded outcome")),
        ""
      )
    ),
    if (length(early) > 0) {
      sprintf(
        "Held for a later review: %s.",
        count_of(sum(held[early]), "recorded outcome")
      )
    }
  )
}

describe_notes <- function(trial, state) {
  paused <- describe_each(trial$arms[is_paused(trial)])
  amended <- sum(trial$changes$action == "amend")
  late <- sum(row_sizes(trial)) - state$finished_at
  c(
    if (!is.na(state$finished_at)) {
      sprintf(
        "Finished at assignment %s: %s.", format_count(state$finished_at),
        describe_finish(trial, state)
      )
    },
    if (isTRUE(late > 0)) {
      sprintf(
        "Only in the estimates: %s after that.", count_of(late, "assignment")
      )
    },
    if (length(paused) > 0) sprintf("Paused: %s.", join_words(paused)),
    if (amended > 0) sprintf("Amended: %s.", count_of(amended, "outcome")),
    if (trial$dropped > 0) {
      sprintf("Dropped: %s with no outcome.", count_of(trial$dropped, "row"))
    },
    describe_unmatched(trial), describe_waits(trial, state)
  )
}

# The columns of gai_labels() and confint() as text.
format_labels <- function(table) {
  blank_missing <- function(text, values) replace(text, is.na(values), "")
  formats <- list(
    time = format_count, n = format_count,
    log_e_good = function(x) sprintf("%.2f", round(x, 2) + 0),
    p_good = function(x) format_number(x, 2)
  )
  formats$log_e_bad <- formats$log_e_good
  formats$p_bad <- formats$p_good
  for (name in names(Filter(is.numeric, table))) {
    formatter <- formats[[name]] %||% function(x) format(zapsmall(x, 3))
    table[[name]] <- blank_missing(formatter(table[[name]]), table[[name]])
  }
  table
}

#' @export
print.gai_trial <- function(x, ...) {
  trial <- check_trial(x)
  state <- replay(trial)
  table <- label_table(trial, state)
  cat("<goodarm trial> ", describe_progress(trial, state), "\n", sep = "")
  cat_table(format_labels(table[!startsWith(names(table), "p_")]))
  cat_paragraph(describe_bar(trial))
  notes <- describe_notes(trial, state)
  writeLines(utils::head(notes, 15))
  if (length(notes) > 15) {
    cat("... and more arms wait; see gai_pending().\n")
  }
  invisible(x)
}

#' @export
as.data.frame.gai_trial <- function(x, ...) {
  gai_labels(x)
}

#' @export
summary.gai_trial <- function(object, ..., level = 0.95) {
  check_no_dots(...)
  object <- check_trial(object)
  state <- replay(object)
  labels <- label_table(object, state)
  table <- new_table(
    !!!labels[c("arm", "label", "time", "n", "mean")],
    !!!confint(object, level = level)[c("lower", "upper")],
    !!!labels[c("p_good", "p_bad")], !!!bound_table(object, state),
    difference = labels[["difference"]]
  )
  note <- sprintf(
    "The intervals (%s) and p-values hold for all arms and all times at once.",
    format_percent(level, 7)
  )
  if (object$design$margin > 0) {
    note <- paste(
      note,
      "Each p-value tests against the far edge of the margin, not against",
      "the threshold."
    )
  }
  new_explained(table, "gai_trial_summary", note)
}

#' @export
print.gai_trial_summary <- function(x, ...) {
  print_explained(x, format_labels)
}
