# Plans as tables in the reader's words. Columns that say nothing, or that the
# paragraphs give, are left out.

#' @export
print.gai_plan <- function(x, ...) {
  print_explained(x, function(table) {
    said <- intersect(c("design", "instance", "method", "goal"), names(table))
    table[setdiff(said, varying(table, said))] <- NULL
    # Only the first rows are shown, so one more stands in for all the rest.
    first <- format_plan(utils::head(table, 61), class(x)[[1]])
    list2DF(lapply(first, `[`, pmin(seq_len(nrow(table)), 61)))
  })
}

format_plan <- function(table, class) {
  figures <- switch(class,
    gai_power = power_columns(table),
    gai_sample_size = sample_size_columns(table),
    gai_detectable = detectable_columns(table),
    gai_exact = exact_columns(table)
  )
  format_columns(if (is.null(figures)) table else with_names(figures, table))
}

with_names <- function(figures, table) {
  names <- readable_data(table[names(table) %in% c("design", "instance")])
  names <- utils::modifyList(as.list(table), as.list(names))
  method <- match(table$method, c("exact", "simulate", NA))
  new_table(
    Design = names[["design"]], Scenario = names[["instance"]], !!!figures,
    Method = if (length(method) > 0) c("exact", "simulated", "")[method]
  )
}

format_columns <- function(table) {
  numbers <- vapply(table, is.numeric, NA)
  table[numbers] <- lapply(table[numbers], format_figures)
  table
}

power_columns <- function(table) {
  list(
    Assignments = table$n, Power = format_chances(table$power),
    Limits = format_limits(table, function(x) format_chances(round(x, 5)))
  )
}

sample_size_columns <- function(table) {
  list(
    `Sample size` = table$n, Limits = format_limits(table, format_figures),
    Expected = round(table[["expected_full_n"]] %||% table$expected_n),
    `Fixed design` = if (!all(is.na(table$fixed_n))) table$fixed_n
  )
}

detectable_columns <- function(table) {
  three_digits <- function(x) replace(format_number(signif(x, 3)), is.na(x), "")
  list(
    Assignments = table$n, `Detectable gap` = three_digits(table$gap),
    Limits = format_limits(table, three_digits),
    `Arm's mean` = replace(format_number(table$mean, 4), is.na(table$mean), "")
  )
}

exact_columns <- function(table) {
  if ("n" %in% names(table)) {
    return(list(
      Arm = table$arm, n = table$n, Good = table$good, Bad = table$bad
    ))
  }
  list(
    Arm = table$arm, Mean = format_number(table$mean, 4),
    Good = format_chances(table$good), Bad = format_chances(table$bad),
    Undecided = format_chances(round(table$cut_off, 8)),
    `Expected n` = format_mean(table$expected_n), `Median n` = table$median_n,
    `90% within` = table$q90_n
  )
}

# "58 to 63", or NULL if the limits all print alike.
format_limits <- function(table, format) {
  lower <- format(table$lower)
  upper <- format(table$upper)
  if (any(lower != upper)) {
    ifelse(nzchar(lower), paste(lower, "to", upper), "")
  }
}

# Percentages that read 0 or 100 only if the chance is.
format_chances <- function(x) {
  text <- sprintf("%.1f%%", 100 * x)
  text[x > 0 & x < 0.0005] <- "<0.1%"
  text[x < 1 & x >= 0.9995] <- ">99.9%"
  text
}

# A column of counts in full, or of anything else to three digits.
format_figures <- function(x) {
  known <- x[!is.na(x)]
  counts <- all(known == round(known)) || all(known >= 10)
  text <- if (counts) format_count(x) else format_number(signif(x, 3))
  replace(text, is.na(x), "")
}
