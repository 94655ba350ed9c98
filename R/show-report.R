#' Write a trial's report
#'
#' One HTML file that needs no other. It opens with the conclusion and
#' [each arm's result][summary.gai_trial], as a table and a forest plot. Then
#' come who was assigned, lost and analysed, how each arm ended, the outcomes
#' that came after a decision, and [the looks][gai_looks], with the seed once
#' the trial has ended. Last are the design and its assumptions, the changes,
#' the log, and code that reproduces it all. It needs the htmltools and jsonlite
#' packages.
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
#' look instead: each arm's outcomes, result, boundaries, conditional power and
#' next look, with a plot. It prints on one page for up to about six arms.
#' Against a control it shows no outcome that awaits a look, as the full
#' report's log does, so its readers may still pause an arm or close the trial.
#'
#' @param trial A [trial][gai_trial].
#' @param path A string: the file to write. An HTML file there is replaced.
#' @param ... Must be empty.
#' @param title A string: the report's heading.
#' @param level A number between 0 and 1. If it is given, the table also has the
#'   intervals of [confint()][confint.gai_trial] at that level.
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
  level <- if (!missing(level)) check_fraction(level)
  conceal <- check_flag(conceal %||% (trial$seed >= least_secret_seed))
  if (committee && is.null(specify_trial(trial)$rule$ahead)) {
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
  view <- view_trial(trial)
  body <- if (committee) {
    report_committee(view)
  } else {
    report_body(view, level, conceal && has_secrets(trial, view$state))
  }
  page <- html_page(title, report_opening(view), body)
  write_atomically(page, destination, call)
  caution_ending(path, "HTML", ".html")
  invisible(path)
}

report_body <- function(view, level, conceal) {
  trial <- view$trial
  list(
    report_results(view, level), report_flow(view), report_looks(view, conceal),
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

report_opening <- function(view) {
  tags <- htmltools::tags
  today <- as.POSIXlt(Sys.Date())
  htmltools::tagList(
    tags$p(class = "date", sprintf(
      "%d %s %d. Made with goodarm %s.",
      today$mday, month.name[[today$mon + 1]], today$year + 1900,
      getNamespaceVersion("goodarm")
    )),
    tags$p(class = "conclusion", describe_conclusion(view))
  )
}

# A reader acts on the good arms, so more of those are named before they are
# only counted.
describe_conclusion <- function(view) {
  trial <- view$trial
  spec <- view$spec
  open <- is.na(view$state$finished_at)
  words <- view$words$arms
  arms <- Filter(length, split(trial$arms, in_order(words)[view$decision]))
  verdicts <- vapply(names(arms), function(word) {
    own <- arms[[word]]
    side <- match(word, words)
    named <- length(own) <= if (side == 1) 8 else 4
    who <- if (named) name_arms("%s", own) else count_of(length(own), "arm")
    paste0(
      switch(word,
        efficacy = paste("Efficacy was shown for", who),
        futility = paste(who, "met the futility boundary"),
        `not shown` = paste("Efficacy was not shown for", who),
        paste(who, if (length(own) == 1) "is" else "are", word)
      ),
      if (side <= 2) paste(":", spec$rule$claim(spec, label_levels[[side]])),
      ".", if (side == 1) describe_figures(view, match(own, trial$arms))
    )
  }, "")
  pending <- sum(missing_outcomes(trial)$pending)
  as_paragraphs(c(
    if (!words[[1]] %in% names(arms) && !identical(names(arms), "not shown")) {
      paste0(
        "No arm has ",
        if (seeks_effect(spec)) "shown efficacy" else "been shown to be good",
        if (open) " yet", "."
      )
    },
    if (!identical(names(arms), "undecided")) verdicts,
    paste0(
      if (is_closed(trial)) "Enrolment was closed" else "The trial is ",
      if (open) "still open" else if (!is_closed(trial)) "finished,", " after ",
      count_of(sum(row_sizes(trial)), view$words$unit),
      if (pending > 0) paste(", with", count_of(pending, "outcome"), "awaited"),
      "."
    ),
    spec$outcome$caveat
  ))
}

# The results of up to three `arms`, as a paper's abstract gives them.
describe_figures <- function(view, arms) {
  result <- view$result
  whose <- if (length(arms) > 1) paste(" for", describe_each(view$trial$arms))
  if (length(arms) <= 3) {
    paste(collapse = "", sprintf(
      " The estimate%s is %s (%s CI %s; one-sided p %s).", whose %||% "",
      format_fixed(result$estimate, view$decimals),
      format_level(result$ci_level), format_interval(view),
      sub("^= ([<>])", "\\1 ", paste("=", format_p(result)))
    )[arms])
  }
}

report_results <- function(view, level) {
  arms <- seq_along(view$trial$arms)
  table <- result_columns(view, level)[leading_arms(view), ]
  curves <- plot_curves(view, arms)
  htmltools::tagList(
    htmltools::tags$h2("Results"),
    html_table(table[!names(table) %in% left_headings], "results"),
    html_notes(describe_key(view, table)),
    html_list(describe_cautions(view)),
    if (!all(is.na(view$result$estimate))) {
      html_figure(
        plot_forest(view, arms, level = NULL), "Each arm's result",
        min(1.9 + 0.22 * length(arms), 9)
      )
    },
    if (!is.null(curves)) html_figure(curves, curves$labels$alt, 4)
  )
}

# Who was assigned to each arm, and what became of them and of it.
flow_columns <- function(view) {
  trial <- view$trial
  drawn <- draws_arms(view$spec) && trial$imported == 0
  assigned <- format_count(count_in_rows(trial, seq_len(count_rows(trial))))
  new_table(
    Arm = trial$arms,
    !!!headed(if (drawn) "randomised" else "assigned", assigned),
    !!!lapply(count_left(view), format_count),
    Analysed = format_count(count_in_rows(trial, view$analysed)),
    Status = describe_endings(view)
  )[leading_arms(view), ]
}

report_flow <- function(view) {
  tags <- htmltools::tags
  unused <- unused_columns(view)
  htmltools::tagList(
    tags$h2(name_units(view, "by arm")),
    html_table(flow_columns(view), "results"),
    html_list(describe_course(view)),
    if (!is.null(unused)) {
      list(
        tags$h2("Outcomes not analysed"), html_table(unused),
        html_notes("These came after the decision, or no look could use them.
          They change no result.")
      )
    }
  )
}

report_looks <- function(view, conceal) {
  # Where each block brings a look, the looks would show the blocks' sizes.
  by_block <- has_control(view$spec) && is.null(view$spec$rule$ahead)
  if (nrow(view$looks) == 0 || conceal && by_block) {
    return(NULL)
  }
  trial <- view$trial
  arms <- seq_along(trial$arms)
  panels <- min(length(without_control(trial, arms)), most_panels)
  height <- min(1.7 + 1.5 * ceiling(panels / if (panels > 12) 5 else 3), 10)
  ended <- !is.na(view$state$finished_at) && !has_secrets(trial, view$state)
  table <- without_blanks(look_columns(view, listed_looks(view)))
  htmltools::tagList(
    htmltools::tags$h2("Looks"), html_table(table, "results"),
    html_notes(as_paragraphs(c(
      describe_look_table(view),
      if (ended) sprintf("The trial's seed was %s.", as_text(trial$seed))
    ))),
    html_figure(
      plot_between_boundaries(view, arms), "Each arm between its boundaries",
      height
    ),
    if (!conceal && length(arms) > 1 && count_rows(trial) > length(arms)) {
      html_figure(
        plot_allocation(view, arms), "Allocation over time",
        if (needs_panels(arms)) height else 3.2
      )
    }
  )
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
  futile_at = "Futility overruled at outcome", blind = "Declared blind"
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
  changes$blind <- ifelse(changes$blind, "yes", "no: outside the guarantee")
  changes$action[changes$action == "covariate" & changes$new == 0] <-
    "covariate, not applied"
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
  times <- specify_trial(trial)$outcome$time_columns
  shown[times] <- lapply(shown[times], round, 3)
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
      paste0("summary(trial", sprintf(", level = %s", as_text(level)), ")"),
      "gai_looks(trial)",
      "autoplot(trial, type = \"intervals\")",
      "gai_log(trial)"
    )))
  )
}
