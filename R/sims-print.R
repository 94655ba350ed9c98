# Sims and their summaries in the reader's words.

metric_words <- c(
  first_good = "First good label", second_good = "Second good label",
  stop = "Finish", regret = "Regret", n = "Sample size"
)

#' @export
print.gai_sims <- function(x, ...) {
  sims <- check_sims(x)
  table <- summarise_sims(sims)
  cat(
    "<goodarm sims> ", count_of(x$runs, "run"), " each, seed ",
    as_text(x$seed), "\n",
    sep = ""
  )
  shown <- ifelse(
    table$reached == 0, "-",
    paste0(format_mean(table$mean), " (", format_mean(table$sd), ")")
  )
  partial <- table$reached > 0 & table$reached < 1 &
    table$metric %in% shown_metrics(sims)
  shown[partial] <- paste0(shown[partial], "*")
  figures <- split(shown, table$metric)[shown_metrics(sims)]
  names(figures) <- metric_words[names(figures)]
  cells <- table[table$metric == metrics[[1]], ]
  cat_by_scenario(cells, c(figures, fault_columns(cells)))
  cat_paragraph(
    "Mean (SD) over runs; times count assignments.", describe_faults(cells),
    if (any(partial)) "* Only over the runs that got that far; see summary()."
  )
  invisible(x)
}

#' @export
print.gai_sims_summary <- function(x, ...) {
  table <- as.data.frame(x)
  figures <- c(
    Mean = "mean", SD = "sd", SE = "se",
    "10%" = "q10", Median = "median", "90%" = "q90"
  )
  columns <- c(
    "design", "instance", "metric", figures, "reached", "wrong", "censored"
  )
  if (!setequal(columns, names(table)) || nrow(table) == 0 ||
    !all(table$metric %in% metrics)) {
    print(table, ...)
    return(invisible(x))
  }
  rows <- table[table$reached > 0 | table$metric == "stop", ]
  cat_by_scenario(rows, c(
    list(Measure = metric_words[as.character(rows$metric)]),
    lapply(figures, function(name) format_figure(rows[[name]])),
    list("Reached in" = format_chance(rows$reached))
  ))
  cells <- table[!duplicated(table[c("design", "instance")]), ]
  if (all(cells$wrong == 0 & cells$censored == 0)) {
    cat("No run had a wrong label or was cut short.\n")
  } else {
    cat("\n")
    cat_rows(new_table(!!!shown_names(cells), !!!fault_columns(cells)))
    cat_paragraph(describe_faults(cells))
  }
  invisible(x)
}

format_figure <- function(x) {
  replace(format_mean(x), is.na(x), "-")
}

fault_columns <- function(cells) {
  list(
    "Any wrong" = format_chance(cells$wrong),
    "Cut short" = if (any(cells$censored > 0)) format_chance(cells$censored)
  )
}

describe_faults <- function(cells) {
  paste0(
    "Any wrong is the share of runs with a wrong label",
    if (any(cells$censored > 0)) {
      ", and Cut short the share that a limit on the sample size ended"
    },
    "."
  )
}

# The `columns` of text that go with the rows of `table`, under the name of each
# scenario that has one.
cat_by_scenario <- function(table, columns) {
  names <- readable_data(table[c("design", "instance")])
  shown <- new_table(
    Design = if (!is.null(names$design)) as.character(names$design), !!!columns
  )
  if (is.null(names$instance)) {
    return(cat_rows(shown))
  }
  for (name in levels(names$instance)) {
    cat("Scenario: ", encodeString(name), "\n", sep = "")
    cat_rows(shown[names$instance == name, , drop = FALSE])
  }
}
