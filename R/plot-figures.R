# What the plots of budgets and of operating characteristics share.

check_plot_columns <- function(object, needed, call = caller_env()) {
  if (!all(needed %in% names(object)) || nrow(object) == 0) {
    fail(
      "argument", "{.arg object} needs rows, and columns {.field {needed}}.",
      call = call
    )
  }
}

# A row for each of the `figures`, which are column names with their words as
# values. Chances are in percent, and share a panel.
stack_figures <- function(table, figures, panels) {
  stacked <- do.call(rbind, lapply(names(figures), function(column) {
    is_size <- startsWith(column, "expected_n")
    scale <- if (is_size) 1 else 100
    value <- scale * table[[column]]
    reach <- scale * stats::qnorm(0.975) * table[[paste0(column, "_se")]]
    new_table(
      !!!table,
      figure = figures[[column]], panel = panels[[1 + is_size]], value = value,
      from = pmax(value - reach, 0),
      to = pmin(value + reach, if (is_size) Inf else 100)
    )
  }))
  stacked$figure <- in_order(stacked$figure)
  stacked$panel <- in_order(stacked$panel)
  stacked[!is.na(stacked$value), ]
}

# The rows that have Monte Carlo limits.
with_limits <- function(stacked) {
  stacked[which(stacked$to > stacked$from), ]
}

limit_bars <- function(stacked) {
  ggplot2::geom_linerange(
    aes(ymin = .data$from, ymax = .data$to), with_limits(stacked),
    show.legend = FALSE
  )
}
