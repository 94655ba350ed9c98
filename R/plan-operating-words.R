# Operating characteristics in the reader's words.

#' @export
print.gai_operating <- function(x, ...) {
  print_explained(x, operating_columns, cat_rows)
}

operating_columns <- function(table) {
  shown <- if (is.null(table[["arm"]])) shown_by_trial else shown_by_arm
  new_table(!!!shown_names(table), !!!shown(table))
}

shown_by_arm <- function(table) {
  meanings <- c(
    null = "type I error", worthwhile = "power", between = "", control = ""
  )
  gap <- function(x) if (!is.null(x)) blank_missing(format_number(x, 4), x)
  timed <- !is.null(table[["median"]])
  list(
    Arm = table$arm, Mean = if (!timed) format_number(table$mean, 4),
    Median = if (timed) format_number(table$median, 4),
    Difference = gap(table[["difference"]]), Ratio = gap(table[["ratio"]]),
    Good = format_chance(table$good), "which is" = meanings[table$role],
    Bad = format_chance(table$bad),
    Undecided = if (any(table$undecided > 1e-9, na.rm = TRUE)) {
      format_chance(table$undecided)
    },
    "Expected n" = format_size(table$expected_n),
    "Expected events" = if (timed) format_size(table$expected_events),
    "Expected duration" = if (timed) format_size(table$expected_duration)
  )
}

shown_by_trial <- function(table) {
  list(
    "Any good" = format_chance(table$any_good),
    "Type I error" = format_chance(table$wrong_good),
    FDR = if (!is.null(table[["fdr"]])) format_chance(table$fdr),
    "All right" = format_chance(table$all_right),
    "Expected n" = format_size(table$expected_n),
    "Largest n" = ifelse(
      is.finite(table$largest_n), format_count(table$largest_n), "no limit"
    ),
    "Expected duration" = if (!is.null(table[["expected_duration"]])) {
      format_size(table$expected_duration)
    }
  )
}

describe_operating <- function(problems, figures, table, job) {
  designs <- lapply(problems, `[[`, "design")
  by_arm <- "arm" %in% names(table)
  trials <- if (by_arm && length(problems) <= 15) {
    describe_whole_trials(problems, figures)
  }
  few <- length(problems) <= 2
  list(
    brief = as_paragraphs(c(
      if (!by_arm) {
        "The type I error is family-wise. All right is the chance that every
        worthwhile arm is labelled good, and no null arm is."
      } else if (few) {
        trials
      } else {
        "For the family-wise type I error, use by = \"trial\"."
      },
      describe_caveats(problems), describe_dropouts(problems),
      if (!is.null(table[["expected_duration"]])) {
        units <- unique(vapply(designs, `[[`, "", "time_unit"))
        sprintf("Durations are in %s.", join_words(paste0(units, "s")))
      },
      unique(unlist(lapply(designs, describe_understatement))),
      describe_methods(table$method, job)
    )),
    details = as_paragraphs(if (!few) trials, c(
      if (by_arm) {
        "Good and Bad are the chances of each label, and n counts participants."
      } else {
        "A null arm is at or short of the threshold, and n counts the
        participants in all arms."
      },
      if (any(vapply(designs, has_overrun, NA))) {
        "Expected n includes those who join while outcomes are awaited."
      },
      describe_errors(table)
    ))
  )
}

describe_whole_trials <- function(problems, figures) {
  names <- readable_data(bind_tables(lapply(problems, `[[`, "names")))
  names <- lapply(unname(names[varying(names, names(names))]), as.character)
  names <- do.call(paste, c(lapply(names, shorten, 60), sep = "; "))
  unlist(Map(function(problem, own, name) {
    most <- largest_size(problem)
    parts <- c(
      if ("null" %in% arm_roles(problem)) {
        paste("family-wise type I error", format_chance(own$trial$wrong_good))
      },
      if (!is.na(own$trial$fdr)) {
        paste("false discovery rate", format_chance(own$trial$fdr))
      },
      paste("expected n", format_size(own$trial$expected_n))
    )
    spec <- problem_spec(problem)
    time <- expected_duration(own, spec)
    paste0(
      "Whole trial", name, ": ", toString(parts),
      if (is.finite(most)) paste(" of at most", format_count(most)),
      sprintf(", in %s", format_time(time, spec)), "."
    )
  }, problems, figures, if (length(names) > 0) sprintf(" (%s)", names) else ""))
}
