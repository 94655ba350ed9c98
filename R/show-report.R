#' Write a trial's report
#'
#' One HTML file that needs no other. It opens with the conclusion, the date and
#' [gai_table()]. Then come plots, the intervals, any losses by arm and balance
#' by stratum, the design and its assumptions, the changes, the log, and code
#' that reproduces it all. It needs the htmltools and jsonlite packages.
#'
#' The saved trial is embedded for download, so the file holds every id and
#' outcome. The log on the page stops at 10,000 rows; the embedded file is
#' whole. For paper or a PDF, print it from a browser: that leaves out the code,
#' and the log unless you have unfolded it.
#'
#' While a live trial has random assignments still to make, the saved trial, the
#' log, the block sizes and the plots over time would give them away. `conceal`
#' leaves those out. The report still shows results by arm, so keep it from
#' those who enrol participants.
#'
#' @section For a monitoring committee:
#' Under [rule_optimal()], `committee = TRUE` writes a summary of the latest
#' look instead: each arm's result, boundaries, conditional power and next look,
#' with a plot. It prints on one page for up to about eight arms. Against a
#' control it shows no outcome that awaits a look, as the full report's totals
#' do, so its readers may still pause an arm or close the trial.
#'
#' @param trial A [trial][gai_trial].
#' @param path A string: the file to write. An HTML file there is replaced.
#' @param ... Must be empty.
#' @param title A string: the report's heading.
#' @param level A number between 0 and 1: the level of the intervals.
#' @param conceal `TRUE` or `FALSE`: whether to keep back the seed and the
#'   blocks while they could give an assignment away. `NULL` does so if the
#'   trial began with `seed = "secret"`.
#' @param committee `TRUE` or `FALSE`: whether to write only the committee's
#'   summary.
#' @return `path`, invisibly.
#' @family trials
#' @examplesIf rlang::is_installed(c("htmltools", "jsonlite"))
#' trial <- gai_run(gai_design(0.5), instance_bernoulli(c(0.2, 0.8)), seed = 1)
#' path <- gai_report(trial, tempfile(fileext = ".html"))
#' unlink(path)
#' @export
gai_report <- function(trial, path, ..., title = "Trial report", level = 0.95,
                       conceal = NULL, committee = FALSE) {
  call <- environment()
  check_no_dots(...)
  trial <- check_trial(trial)
  destination <- check_destination(path)
  committee <- check_flag(committee)
  if (committee && missing(title)) {
    title <- "Summary for the monitoring committee"
  }
  title <- check_string(title)
  level <- check_fraction(level)
  conceal <- check_flag(conceal %||% (trial$seed >= least_secret_seed))
  if (committee && is.null(specify_trial(trial)$rule$search)) {
    fail("method", c(
      "This trial's rule has no planned looks to summarise for a committee.",
      i = "Leave out {.arg committee} for the full report."
    ))
  }
  check_installed(c("htmltools", "jsonlite"), "write a report")
  if (isTRUE(file.size(destination) > 0) &&
    !grepl("[.]html?$", destination, ignore.case = TRUE) &&
    !identical(readBin(destination, "raw", 14), charToRaw("<!DOCTYPE html"))) {
    fail("conflict", "Won't replace {.file {path}}: it is not an HTML file.")
  }
  local_decimal_point()
  state <- replay(trial)
  summary <- summary(trial, level = level)
  body <- if (committee) {
    report_committee(trial, state, summary)
  } else {
    conceal <- conceal && has_secrets(trial, state)
    report_body(trial, state, summary, level, conceal)
  }
  page <- html_page(title, report_opening(trial, state), body)
  write_atomically(page, destination, call)
  caution_ending(path, "HTML", ".html")
  invisible(path)
}

report_body <- function(trial, state, summary, level, conceal) {
  list(
    report_results(trial, state, summary), report_looks(trial, summary),
    report_plots(trial, summary, level, conceal),
    report_intervals(specify_trial(trial), summary, level),
    report_losses(trial),
    report_balance(trial), report_design(trial, conceal), report_changes(trial),
    if (conceal) {
      htmltools::tags$p(class = "note", "The trial is running, so its log, its
        block sizes and its saved file are left out, to keep allocation
        concealed.")
    } else {
      list(report_log(trial), report_code(trial, level))
    }
  )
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
    tags$p(class = "conclusion", describe_conclusion(trial, state))
  )
}

# A committee acts on the good arms, so more of those are named before they are
# only counted.
describe_conclusion <- function(trial, state) {
  spec <- trial_words(trial)
  open <- is.na(state$finished_at)
  terms <- c(
    sub("[(]", "(stopped for ", label_terms(spec)),
    ended = "bad (enrolment ended early)", undecided = "undecided"
  )
  ends <- factor(as_label(state$arms$label), names(terms))
  arms <- Filter(length, split(
    trial$arms, replace(ends, ran_out(trial), "ended")
  ))
  verdicts <- vapply(names(arms), function(end) {
    own <- arms[[end]]
    side <- if (end == "ended") "bad" else end
    named <- length(own) <= if (side == "good") 8 else 4
    who <- if (named) name_arms("%s", own) else count_of(length(own), "arm")
    is <- if (length(own) == 1) "is" else "are"
    if (side == "undecided") {
      return(paste(who, is, "undecided."))
    }
    sprintf("%s %s %s: %s.", who, is, terms[[end]], spec$rule$claim(spec, side))
  }, "")
  pending <- sum(missing_outcomes(trial)$pending)
  unlabelled <- identical(names(arms), "undecided")
  as_paragraphs(c(
    if (is.null(arms$good)) {
      paste0(
        "No arm has been shown to be good", if (unlabelled) " or bad",
        if (open) " yet", "."
      )
    },
    if (!unlabelled) verdicts,
    paste0(
      if (is_closed(trial)) "Enrolment was closed" else "The trial is ",
      if (open) "still open" else if (!is_closed(trial)) "finished,", " after ",
      count_of(sum(row_sizes(trial)), "assignment"),
      if (pending > 0) paste(", with", count_of(pending, "outcome"), "awaited"),
      "."
    )
  ))
}

report_results <- function(trial, state, summary) {
  tags <- htmltools::tags
  table <- results_table(trial, summary, state)
  key <- describe_table(trial, state, summary, table)
  notes <- c(
    describe_cautions(trial, state, summary),
    name_arms(
      "The interval is empty for %s, which suggests a mean that changed.",
      summary$arm[which(summary$lower > summary$upper)]
    ),
    describe_course(trial, state)
  )
  htmltools::tagList(
    tags$h2("Results"), html_table(shown_results(table), class = "results"),
    lapply(key, tags$p, class = "note"), tags$ul(lapply(notes, tags$li))
  )
}

report_plots <- function(trial, summary, level, conceal) {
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
      "What the data show about each arm", min(2.9 + 0.2 * length(arms), 10)
    ),
    if (is.null(boundary_plot_obstacle(trial))) {
      html_figure(
        plot_between_boundaries(trial, arms), "Each arm between its boundaries",
        height + (length(arms) %in% 4:7)
      )
    } else if (!conceal) {
      html_figure(plot_evidence(trial, arms), "The evidence over time", height)
    },
    if (!conceal && length(arms) > 1 && count_rows(trial) > length(arms)) {
      html_figure(plot_allocation(trial, arms), "Assignments over time", height)
    }
  )
}

report_intervals <- function(spec, summary, level) {
  tags <- htmltools::tags
  table <- new_table(
    Arm = summary$arm, Label = label_words(summary$label),
    !!!interval_columns(spec, summary, level)
  )
  htmltools::tagList(
    tags$h2("Intervals and p-values"), html_table(table),
    tags$p(
      class = "note", as_paragraphs(describe_intervals(spec, summary, level))
    )
  )
}

report_losses <- function(trial) {
  counts <- count_losses(trial)
  if (any(counts$lost > 0)) {
    share <- sprintf("%.1f%%", 100 * counts$lost / counts$due)
    list(htmltools::tags$h2("Lost outcomes"), html_table(new_table(
      Arm = trial$arms, Lost = format_out_of(counts$lost, counts$due),
      Share = replace(share, counts$due == 0, "")
    )))
  }
}

report_balance <- function(trial) {
  strata <- logged_data(trial)[trial$design$strata]
  if (length(strata) > 0 && count_rows(trial) > 0) {
    arm <- as_factor(log_column(trial, "arm"), trial$arms)
    sizes <- tapply(
      row_sizes(trial), list(name_strata(strata), arm), sum, default = 0
    )
    list(htmltools::tags$h2("Participants by stratum"), html_table(c(
      list(Stratum = rownames(sizes)), lapply(asplit(sizes, 2), format_count)
    )))
  }
}

report_design <- function(trial, conceal) {
  tags <- htmltools::tags
  spec <- trial_words(trial)
  fields <- design_fields(spec, most = Inf, conceal)
  # The log has no chance for a given arm, but some policies leave none for any.
  given <- seq_len(count_rows(trial)) <= trial$imported |
    spec$policy$logs_chances & is.na(log_column(trial, "probability"))
  if (length(trial$arms) == 1) {
    fields <- fields[names(fields) != "Allocation"]
  } else if (any(given)) {
    fields[["Allocation"]] <- as_paragraphs(c(
      if (!all(given)) paste0(fields[["Allocation"]], ";"),
      count_of(sum(row_sizes(trial)[given]), "assignment"),
      "came with the arm given, not chosen by the design"
    ))
  }
  assumptions <- describe_assumptions(spec, compared_in_time(trial))
  htmltools::tagList(
    tags$h2("Design"),
    tags$dl(unname(Map(function(label, text) {
      list(tags$dt(label), tags$dd(text))
    }, names(fields), fields))),
    tags$h2("Assumptions"), tags$p(as_paragraphs(assumptions))
  )
}

log_headings <- c(
  id = "Id", arm = "Arm", outcome = "Outcome", status = "Status",
  probability = "Chance of this arm", recorded_at = "Recorded at assignment",
  successes = "Successes", n = "Outcomes", period = "Period",
  time = "After assignment", action = "Action", old = "Old outcome",
  new = "New outcome", places = "Places given up", reason = "Reason",
  futile_at = "Futility overruled at outcome"
)

# Without empty columns. All but the user's `own` get plain headings.
html_log <- function(log, own = NULL) {
  log <- Filter(function(column) !all(is.na(column)), log)
  ours <- names(log) %in% setdiff(names(log_headings), own)
  names(log)[ours] <- log_headings[names(log)[ours]]
  html_table(log)
}

report_changes <- function(trial) {
  changes <- gai_log(trial, type = "changes")
  if (nrow(changes) == 0) {
    return(NULL)
  }
  counts_places <- changes$action %in% c("forfeit", "rebalance")
  changes$places <- replace(changes$new, !counts_places, NA)
  changes$futile_at <- replace(changes$new, changes$action != "overrule", NA)
  changes[changes$action != "amend", c("old", "new")] <- NA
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
    html_log(shown, data_columns(trial$design))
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

# An HTML page that needs no other file, for screen and paper ------------------

html_page <- function(title, ...) {
  tags <- htmltools::tags
  style <- readLines(system.file("report.css", package = "goodarm"))
  c(
    "<!DOCTYPE html>", "<html lang=\"en\"><head><meta charset=\"utf-8\">",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">",
    as.character(tags$title(title)), "<style>", style, "</style></head>",
    as.character(tags$body(tags$h1(title), ...)), "</html>"
  )
}

# Built as text because a tag for each of thousands of cells is slow.
html_table <- function(table, class = "plain") {
  cells <- function(values, heading, tag) {
    text <- replace(as_text(values), is.na(values), "")
    style <- if (heading %in% text_headings) {
      sprintf(" class=\"words%s\"", ifelse(grepl("\\S{20}", text), " long", ""))
    }
    sprintf(
      "<%s%s>%s</%s>", tag, style %||% "", htmltools::htmlEscape(text), tag
    )
  }
  rows <- function(columns, tag) {
    columns <- unname(Map(cells, columns, names(table), tag))
    sprintf("<tr>%s</tr>", do.call(paste0, columns))
  }
  htmltools::HTML(paste(collapse = "\n", c(
    sprintf("<div class=\"table\"><table class=\"%s\">", class),
    "<thead>", rows(names(table), "th"), "</thead>",
    "<tbody>", rows(table, "td"), "</tbody></table></div>"
  )))
}

html_figure <- function(plot, caption, height) {
  tags <- htmltools::tags
  path <- withr::local_tempfile(fileext = ".png")
  ggplot2::ggsave(
    path, plot,
    width = 8, height = height, dpi = 170, bg = "white"
  )
  image <- readBin(path, "raw", file.size(path))
  tags$figure(
    tags$figcaption(caption),
    tags$img(src = data_uri(image, "image/png"), alt = caption)
  )
}

data_uri <- function(bytes, type) {
  encoded <- gsub("\n", "", jsonlite::base64_enc(bytes), fixed = TRUE)
  paste0("data:", type, ";base64,", encoded)
}
