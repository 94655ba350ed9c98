# A trial's periods: what each arm has in them beside the control.

# Imported periods have names, and later ones their numbers.
name_periods <- function(trial, codes) {
  if (is.null(trial$periods)) {
    return(codes)
  }
  names <- trial$periods[codes]
  ifelse(is.na(names), as.character(codes), names)
}

# Whether arms meet only the control's outcomes of their own period. Imported
# rows with no periods are paired by their number, however far apart they were.
compared_in_time <- function(trial) {
  trial$imported == 0 || !is.null(trial$periods)
}

# A row for each arm but the control in each period where it has known outcomes:
# their number `n` and `mean`, and the `control_n` and `control_mean` there.
period_cells <- function(trial) {
  outcome <- log_column(trial, "outcome")
  sizes <- row_sizes(trial)
  known <- which(!is.na(outcome) & sizes > 0)
  arms <- length(trial$arms)
  period <- log_column(trial, "period")[known] %||% 1
  key <- (period - 1) * arms + log_column(trial, "arm")[known] - 1
  cells <- unique(key)
  cell <- match(key, cells)
  n <- sum_by(sizes[known], cell, length(cells))
  mean <- sum_by(sizes[known] * outcome[known], cell, length(cells)) / n
  arm <- cells %% arms + 1
  partner <- match(cells - arm + match(trial$design$control, trial$arms), cells)
  new_table(
    period = cells %/% arms + 1, arm = arm, n = n, mean = mean,
    control_n = n[partner], control_mean = mean[partner]
  )[!is_control(trial$design, trial$arms)[arm], ]
}

# Each period counts as its number of pairs, as it does in the evidence.
period_differences <- function(trial) {
  cells <- period_cells(trial)
  cells <- cells[!is.na(cells$control_n), ]
  pairs <- pmin(cells$n, cells$control_n)
  total <- function(x) sum_by(x, cells$arm, length(trial$arms))
  difference <- total(pairs * (cells$mean - cells$control_mean)) / total(pairs)
  replace(difference, is.nan(difference), NA)
}

# A sentence on the imported outcomes that have no control beside them, or NULL.
describe_unmatched <- function(trial) {
  if (!has_control(trial$design) || trial$imported == 0) {
    return(NULL)
  }
  rows <- seq_len(min(trial$imported, count_rows(trial)))
  period <- log_column(trial, "period", rows) %||% rep(1L, length(rows))
  sizes <- row_sizes(trial)[rows]
  control <- is_control(
    trial$design, trial$arms
  )[log_column(trial, "arm", rows)]
  alone <- sizes > 0 & !period %in% period[control & sizes > 0]
  if (!any(alone)) {
    return(NULL)
  }
  periods <- unique(period[alone])
  sprintf(
    "No control to compare with, and so no evidence: %s%s.",
    count_of(sum(sizes[alone]), "outcome"),
    if (is.null(trial$periods)) {
      " beyond the number that the control has"
    } else {
      paste(
        if (length(periods) == 1) " in period" else " in periods",
        join_words(describe_each(name_periods(trial, periods)), most = 5)
      )
    }
  )
}

# Gives the rows of a look the same `period`, where the user named none.
group_rows <- function(rows, request) {
  shape <- request$columns$shape
  if (shape == "counts") {
    if (!is.null(rows$period)) {
      rows <- add_up_counts(rows, request$design)
    }
    return(rows)
  }
  if (lacks_periods(request)) {
    suspect_unused_dates(request)
  }
  if (shape == "weights") {
    rows$period <- rows$period %||% rep(1L, length(rows$row))
    rows <- take_rows(rows, rows$n > 0)
  } else if (lacks_periods(request)) {
    rows$period <- integer(length(rows$row))
    rows$period[order(rows$arm)] <- sequence(tabulate(rows$arm))
    rows <- take_rows(rows, order(rows$period))
  }
  rows
}

# The first column that could be the `period`, or NA.
likely_period <- function(data) {
  named <- name_words(names(data)) %in%
    c("period", "day", "week", "month", "cohort", "block")
  c(names(find_date_columns(data)), names(data)[named], NA)[[1]]
}

suggest_period <- function(data) {
  name <- likely_period(data)
  if (is.na(name)) {
    "Name the column that holds each row's day or cohort in `period`."
  } else {
    paste0("To compare like with like, set `period = ", describe(name), "`.")
  }
}

suspect_unused_dates <- function(request) {
  if (!is.na(likely_period(request$data))) {
    suspect("period", c(
      "Arms were compared with the control regardless of
       {.field {likely_period(request$data)}}.",
      x = "That needs means that are constant over time.",
      i = "{suggest_period(request$data)} Each period needs some of the
           control's rows, so round times to days or weeks."
    ), "the means are constant", request$accept)
  }
}

# The columns that may say when each participant was assigned. The date of a
# birth, a visit or an outcome does not.
find_date_columns <- function(data) {
  words <- name_words(names(data))
  entry <- paste0(
    "^(?:date|day|time|month|week|date ?time|time ?stamp|when|datum|fecha|",
    "created(?: at| on)?|start date)$|",
    "\\b(?:enrol|rand|assign|alloc|recruit|entry)"
  )
  columns <- as.list(data)[grepl(entry, words, perl = TRUE)]
  Filter(function(x) is_time_column(utils::head(x, 1000)), columns)
}
