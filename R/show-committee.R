# A trial's latest look, as a monitoring committee reads it. Nothing here shows
# an outcome that no look has used: whoever may pause an arm or close the trial
# must not have seen those.

report_committee <- function(view) {
  tags <- htmltools::tags
  table <- result_columns(view)
  table[c("Lift", "Lift CI")] <- NULL
  latest <- latest_looks_held(view)
  ahead <- planned_looks_ahead(view)
  looks <- look_columns(view, latest)
  looks$Decision <- NULL
  due <- c(ahead$n, NA_real_)[match(latest$arm, ahead$arm)]
  size <- tolower(view$spec$outcome$size_heading)
  looks[[paste("Next look at", size)]] <- format_fixed(due, 0)
  tags$section(
    class = "committee",
    html_table(table[!names(table) %in% left_headings], "results"),
    html_table(flow_columns(view), "results"),
    html_list(c(describe_cautions(view), describe_binding(view$spec))),
    if (nrow(latest) > 0) {
      list(
        tags$h2("Latest look"), html_table(without_blanks(looks), "results"),
        html_notes(as_paragraphs(c(
          describe_look_table(view, latest, abridged = FALSE),
          describe_spread(view)
        )))
      )
    },
    html_figure(
      plot_between_boundaries(view, seq_along(view$trial$arms)),
      "Each arm between its boundaries", 3.2
    ),
    html_notes(describe_key(view, table))
  )
}

# The SD that the looks have found, beside the one that the power rests on.
describe_spread <- function(view) {
  spec <- view$spec
  found <- view$latest[["sd"]]
  if (!is.null(spec$sd) && !all(is.na(found))) {
    ends <- unique(format_number(range(found, na.rm = TRUE)))
    sprintf(
      "The SD within arms%s is %s so far, and the plan assumed %s.",
      if (is.null(spec$covariates)) "" else ", after adjustment,",
      paste(ends, collapse = " to "),
      format_number(spec$sd * sqrt(1 - spec$correlation^2))
    )
  }
}
