# A trial's periods: what each arm has in them beside the control.

# Imported periods have names, and later ones their numbers.
name_periods <- function(trial, codes) {
  if (is.null(trial$periods)) {
    return(codes)
  }
  names <- trial$periods[codes]
  ifelse(is.na(names), as.character(codes), names)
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
