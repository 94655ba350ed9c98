#' Write a trial's report
#'
#' One HTML file that needs no other. It opens with the conclusion, the date and
#' [gai_table()]. Then come plots, the design in words, the intervals, the
#' changes, the log, and code that reproduces it all. It needs the htmltools and
#' jsonlite packages.
#'
#' The saved trial is embedded for download, so the file holds every id and
#' outcome. The log on the page stops at 10,000 rows; the embedded file is
#' whole. For paper or a PDF, print it from a browser: that leaves out the code,
#' and the log unless you have unfolded it.
#'
#' @param trial A [trial][gai_trial].
#' @param path A string: the file to write. An HTML file there is replaced.
#' @param ... Must be empty.
#' @param title A string: the report's heading.
#' @param level A number between 0 and 1: the level of the intervals.
#' @return `path`, invisibly.
#' @family trials
#' @examplesIf rlang::is_installed(c("htmltools", "jsonlite"))
#' trial <- gai_run(gai_design(0.5), instance_bernoulli(c(0.2, 0.8)), seed = 1)
#' path <- gai_report(trial, tempfile(fileext = ".html"))
#' unlink(path)
#' @export
gai_report <- function(trial, path, ..., title = "Trial report", level = 0.95) {
  call <- environment()
  check_no_dots(...)
  trial <- check_trial(trial)
  destination <- check_destination(path)
  title <- check_string(title)
  level <- check_fraction(level)
  check_installed(c("htmltools", "jsonlite"), "write a report")
  if (isTRUE(file.size(destination) > 0) && !is_html(destination)) {
    fail("conflict", "Won't replace {.file {path}}: it is not an HTML file.")
  }
  local_decimal_point()
  state <- replay(trial)
  summary <- summary(trial, level = level)
  page <- html_page(
    title, report_opening(trial, state), report_results(trial, state, summary),
    report_plots(trial, summary, level), report_design(trial),
    report_intervals(trial$design, summary, level), report_changes(trial),
    report_log(trial), report_code(trial, level)
  )
  write_atomically(page, destination, call)
  caution_ending(path, "HTML", ".html")
  invisible(path)
}

is_html <- function(path) {
  grepl("[.]html?$", path, ignore.case = TRUE) ||
    identical(readBin(path, "raw", 14), charToRaw("<!DOCTYPE html"))
}

report_opening <- function(trial, state) {
  tags <- htmltools::tags
  today <- as.POSIXlt(Sys.Date())
  htmltools::tagList(
    tags$p(class = "date", sprintf(
      "%d %s %d. Made with goodarm %s.",
      today$mday, month.name[[today$mon + 1]], today$year + 1900,
      getNamespaceVersion("goodarm")
    )),
    tags$p(class = "conclusion", as_paragraphs(
      c(describe_conclusion(trial, state), describe_standing(trial, state))
    ))
  )
}

report_results <- function(trial, state, summary) {
  tags <- htmltools::tags
  table <- results_table(trial, summary, state)
  notes <- c(
    paste0(describe_progress(trial, state), "."), describe_notes(trial, state),
    name_arms(
      "The interval is empty for %s, which suggests a mean that changed.",
      summary$arm[which(summary$lower > summary$upper)]
    )
  )
  htmltools::tagList(
    tags$h2("Results"), html_table(table, class = "results"),
    lapply(attr(table, "notes"), tags$p, class = "note"),
    tags$ul(lapply(notes, tags$li))
  )
}

report_plots <- function(trial, summary, level) {
  if (count_rows(trial) == 0) {
    return(NULL)
  }
  arms <- seq_along(trial$arms)
  height <- min(1.2 + 1.3 * ceiling(length(arms) / 5), 10)
  if (length(arms) <= length(safe_colours) || length(arms) > most_panels) {
    height <- 4
  }
  htmltools::tagList(
    html_figure(
      plot_intervals(trial, arms, level, summary),
      "What the data show about each arm", min(2.4 + 0.22 * length(arms), 10)
    ),
    if (is.null(boundary_plot_obstacle(trial))) {
      html_figure(
        plot_between_boundaries(trial, arms), "Each arm between its boundaries",
        height + (length(arms) %in% 4:7)
      )
    } else {
      html_figure(
        plot_evidence(trial, arms), "The evidence against the bar", height
      )
    },
    html_figure(
      plot_allocation(trial, arms), "Assignments to each arm over time", height
    )
  )
}

report_design <- function(trial) {
  tags <- htmltools::tags
  paragraphs <- as_paragraphs(
    describe_design(trial$design), describe_given_arms(trial),
    describe_trial_assumptions(trial$design)
  )
  htmltools::tagList(tags$h2("Design"), lapply(paragraphs, tags$p))
}

report_intervals <- function(design, summary, level) {
  tags <- htmltools::tags
  table <- new_table(
    Arm = summary$arm, Label = label_words(summary$label),
    !!!interval_columns(summary, level, choose_decimals(summary, design))
  )
  htmltools::tagList(
    tags$h2("Intervals and p-values"), html_table(table),
    tags$p(class = "note", as_paragraphs(
      c(describe_intervals(design, level), describe_p_values(design))
    ))
  )
}

log_headings <- c(
  id = "Id", arm = "Arm", outcome = "Outcome", status = "Status",
  probability = "Chance of this arm", recorded_at = "Recorded at assignment",
  successes = "Successes", n = "Outcomes", period = "Period",
  time = "After assignment", action = "Action", old = "Old outcome",
  new = "New outcome", places = "Places given up", reason = "Reason"
)

# Under plain headings, and without the columns that are empty.
html_log <- function(log) {
  log <- Filter(function(column) !all(is.na(column)), log)
  html_table(stats::setNames(log, log_headings[names(log)]))
}

report_changes <- function(trial) {
  changes <- gai_log(trial, type = "changes")
  if (nrow(changes) == 0) {
    return(NULL)
  }
  forfeit <- changes$action == "forfeit"
  changes$places <- replace(changes$new, !forfeit, NA)
  changes$new[forfeit] <- NA
  htmltools::tagList(htmltools::tags$h2("Changes"), html_log(changes))
}

report_log <- function(trial) {
  if (count_rows(trial) == 0) {
    return(NULL)
  }
  tags <- htmltools::tags
  shown <- utils::head(gai_log(trial), 10000)
  shown$probability <- signif(shown$probability, 3)
  if (is_count_table(trial)) {
    shown$recorded_at <- NULL
  }
  if (!is.null(shown[["successes"]])) {
    shown$outcome <- NULL
  }
  tags$details(
    tags$summary(
      "Log:", format_count(nrow(shown)), "of",
      count_of(count_rows(trial), "row")
    ),
    html_log(shown)
  )
}

report_code <- function(trial, level) {
  tags <- htmltools::tags
  json <- charToRaw(enc2utf8(paste(trial_json(trial), collapse = "\n")))
  tags$section(
    class = "screen-only", tags$h2("Reproduce"),
    tags$p(
      tags$a(
        "Download trial.json",
        href = data_uri(json, "application/json"), download = "trial.json"
      ),
      "and run this code."
    ),
    tags$pre(.noWS = "inside", paste(collapse = "\n", c(
      "library(goodarm)",
      "trial <- gai_load(\"trial.json\")",
      "trial$design",
      "gai_table(trial)",
      sprintf("summary(trial, level = %s)", as_text(level)),
      "autoplot(trial)",
      "gai_log(trial)"
    )))
  )
}
