#' @export
print.gai_sims <- function(x, ...) {
  sims <- check_sims(x)
  table <- summary(sims)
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
  cells <- table[table$metric == metrics[[1]], ]
  cat_by_instance(new_table(
    instance = cells$instance, design = cells$design,
    !!!split(shown, table$metric)[shown_metrics(sims)],
    wrong = format_percent(cells$wrong),
    censored = if (any(cells$censored > 0)) format_percent(cells$censored)
  ))
  cat_paragraph(
    "Mean (SD) over runs; times count assignments.",
    if (any(partial)) "* Only over the runs that got that far; see summary()."
  )
  invisible(x)
}

#' @export
print.gai_sims_summary <- function(x, ...) {
  table <- as.data.frame(x)
  shares <- c("reached", "wrong", "censored")
  if (!all(c("design", "instance", "metric", shares) %in% names(table))) {
    return(print(table, ...))
  }
  figures <- setdiff(names(Filter(is.numeric, table)), shares)
  table[figures] <- lapply(table[figures], format_mean)
  table[shares] <- lapply(table[shares], format_percent)
  faults <- c("wrong", "censored")
  cat_by_instance(table[x$reached > 0 | x$metric == "stop", ], drop = faults)
  flagged <- table[x$wrong > 0 | x$censored > 0, ]
  flagged <- unique(flagged[c("design", "instance", faults)])
  if (nrow(flagged) == 0) {
    cat("No run had a wrong label or was censored.\n")
  } else {
    cat("\nRuns with a wrong label, or ended by max_n:\n")
    cat_table(flagged)
  }
  invisible(x)
}

cat_by_instance <- function(table, drop = NULL) {
  for (name in unique(table$instance)) {
    cat("Instance: ", encodeString(name), "\n", sep = "")
    columns <- setdiff(names(table), c("instance", drop))
    cat_table(table[table$instance == name, columns], most = 200)
  }
}
