#' Write a trial's report
#'
#' One HTML file that needs no other: the design in words, the labels and
#' intervals, plots, the changes, the log, and code that reproduces it all. The
#' saved trial is embedded for download, so the report holds every id and
#' outcome. The log on the page stops at 10,000 rows; the embedded file is
#' whole. It needs the htmltools and jsonlite packages.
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
  tags <- htmltools::tags
  summary <- summary(trial, level = level)
  body <- tags$body(
    tags$h1(title), report_results(trial, summary),
    report_plots(trial, summary, level), report_records(trial),
    report_code(trial, level)
  )
  write_atomically(c(
    "<!DOCTYPE html>", "<html lang=\"en\"><head><meta charset=\"utf-8\">",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">",
    as.character(tags$title(title)), "<style>", report_style, "</style></head>",
    as.character(body), "</html>"
  ), destination, call)
  invisible(path)
}

is_html <- function(path) {
  grepl("[.]html?$", path, ignore.case = TRUE) ||
    identical(readBin(path, "raw", 14), charToRaw("<!DOCTYPE html"))
}

report_style <- c(
  "body { font: 16px/1.5 system-ui, sans-serif; color: #222;",
  "  max-width: 56rem; margin: 2rem auto; padding: 0 1rem; }",
  "table { border-collapse: collapse; font-variant-numeric: tabular-nums; }",
  "th, td { padding: 0.2rem 0.6rem; border-bottom: 1px solid #ddd;",
  "  text-align: right; white-space: pre-wrap; }",
  "img { max-width: 100%; }",
  "pre { background: #f5f5f5; padding: 1rem; overflow-x: auto; }"
)

report_results <- function(trial, summary) {
  tags <- htmltools::tags
  state <- replay(trial)
  empty <- describe_each(summary$arm[summary$lower > summary$upper])
  notes <- c(
    describe_notes(trial, state),
    if (length(empty) > 0) {
      sprintf(
        "The interval is empty for %s, which suggests a mean that changed.",
        join_words(empty)
      )
    }
  )
  htmltools::tagList(
    tags$p(paste0(describe_progress(trial, state), ".")),
    tags$h2("Design"),
    tags$p(paste(describe_design(trial$design), collapse = " ")),
    tags$p(
      "The guarantee assumes that each arm's mean stayed constant, and that",
      "the range, the threshold and the arms were fixed in advance."
    ),
    tags$h2("Labels and intervals"),
    html_table(format_labels(plain_table(summary))),
    tags$p(paste(describe_bar(trial), collapse = " ")),
    tags$p(attr(summary, "explanation")$paragraphs),
    tags$ul(lapply(notes, tags$li))
  )
}

report_plots <- function(trial, summary, level) {
  if (count_rows(trial) == 0) {
    return(NULL)
  }
  htmltools::tagList(
    htmltools::tags$h2("Plots"),
    html_plot(plot_evidence(trial), "Evidence for each arm against the bar"),
    html_plot(
      plot_intervals(summary, trial$design, level),
      "Each arm's mean and interval",
      height = min(2 + 0.2 * length(trial$arms), 14)
    ),
    html_plot(plot_allocation(trial), "Assignments to each arm over time")
  )
}

report_records <- function(trial) {
  tags <- htmltools::tags
  changes <- gai_log(trial, type = "changes")
  shown <- utils::head(gai_log(trial), 10000)
  htmltools::tagList(
    tags$h2("Changes"),
    if (nrow(changes) > 0) html_table(changes) else tags$p("None."),
    tags$h2("Log"),
    tags$details(
      open = if (nrow(shown) <= 50) NA,
      tags$summary(
        format_count(nrow(shown)), "of", count_of(count_rows(trial), "row")
      ),
      html_table(shown)
    )
  )
}

report_code <- function(trial, level) {
  tags <- htmltools::tags
  json <- charToRaw(enc2utf8(paste(trial_json(trial), collapse = "\n")))
  htmltools::tagList(
    tags$h2("Reproduce"),
    tags$p(
      tags$a(
        "Download trial.json",
        href = data_uri(json, "application/json"), download = "trial.json"
      ),
      "and run this code. The report was made with goodarm",
      paste0(getNamespaceVersion("goodarm"), ".")
    ),
    tags$pre(.noWS = "inside", paste(collapse = "\n", c(
      "library(goodarm)",
      "trial <- gai_load(\"trial.json\")",
      "trial$design",
      sprintf("summary(trial, level = %s)", format_number(level, 15)),
      "autoplot(trial)",
      "gai_log(trial)"
    )))
  )
}

# Built as text because a tag for each of thousands of cells is slow.
html_table <- function(table) {
  cells <- function(tag, values) {
    text <- htmltools::htmlEscape(replace(as_text(values), is.na(values), ""))
    sprintf("<%s>%s</%s>", tag, text, tag)
  }
  rows <- c(
    paste(cells("th", names(table)), collapse = ""),
    do.call(paste0, lapply(unname(table), cells, tag = "td"))
  )
  lines <- c("<table>", sprintf("<tr>%s</tr>", rows), "</table>")
  htmltools::HTML(paste(lines, collapse = "\n"))
}

html_plot <- function(plot, description, height = 4) {
  path <- withr::local_tempfile(fileext = ".png")
  ggplot2::ggsave(
    path, plot,
    width = 8, height = height, dpi = 110, bg = "white"
  )
  image <- readBin(path, "raw", file.size(path))
  htmltools::tags$img(src = data_uri(image, "image/png"), alt = description)
}

data_uri <- function(bytes, type) {
  encoded <- gsub("\n", "", jsonlite::base64_enc(bytes), fixed = TRUE)
  paste0("data:", type, ";base64,", encoded)
}
