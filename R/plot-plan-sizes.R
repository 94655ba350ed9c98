# Sample sizes as bars: a group for each design, or for each scenario if there
# is only one design.

size_colours <- c(
  "Maximum" = "#0072B2", "Expected" = "#56B4E9",
  "Expected if stopped at the first good label" = "#009E73",
  "Fixed design" = "grey60"
)

plot_sizes <- function(table) {
  apart <- varying(table, c("design", "instance"))
  bars <- size_bars(table, apart)
  rows <- levels(bars$row)
  ggplot2::ggplot(bars, aes(y = .data$y)) +
    ggplot2::geom_col(
      aes(.data$value, fill = .data$figure),
      width = 0.9 * bars$slot[1], orientation = "y", position = "identity"
    ) +
    ggplot2::geom_linerange(
      aes(xmin = .data$lower, xmax = .data$upper), bars[bars$has_limits, ]
    ) +
    (if (nrow(bars) <= 24) {
      ggplot2::geom_text(
        aes(.data$end, label = paste0(" ", format_count(.data$value))),
        hjust = 0, size = 3
      )
    }) +
    facet_by_words(apart[-1]) +
    ggplot2::scale_fill_manual(
      NULL,
      values = size_colours, labels = function(x) wrap_names(x, 22),
      guide = if (length(apart) > 0) "legend" else "none"
    ) +
    scale_x_counts(
      "Total sample size",
      expand = ggplot2::expansion(c(0, if (length(apart) > 1) 0.3 else 0.15))
    ) +
    ggplot2::scale_y_continuous(
      NULL,
      breaks = -seq_along(rows), labels = wrap_names(rows),
      expand = ggplot2::expansion(add = 0.1)
    ) +
    ggplot2::labs(caption = if (any(bars$has_limits)) {
      "The line on a maximum is its 95% Monte Carlo interval."
    }) +
    theme_plan(if (length(apart) > 1) nlevels(table$instance) else 1)
}

# A row per bar, with its place `y` and the height of its `slot`.
size_bars <- function(table, apart) {
  table$full <- table[["expected_full_n"]] %||% table$expected_n
  if (!any(round(table$expected_n) < round(table$full), na.rm = TRUE)) {
    table$expected_n <- NA
  }
  columns <- c("n", "full", "expected_n", "fixed_n")
  bars <- stack_columns(table, stats::setNames(names(size_colours), columns))
  bars$figure <- droplevels(bars$figure)
  if (length(apart) > 0) {
    bars$row <- droplevels(bars[[apart[[1]]]])
    kinds <- nlevels(bars$figure)
    offset <- as.integer(bars$figure) - (kinds + 1) / 2
  } else {
    bars$row <- bars$figure
    kinds <- 1
    offset <- 0
  }
  bars$slot <- rep(0.8 / kinds, nrow(bars))
  bars$y <- -as.integer(bars$row) - offset * bars$slot
  bars$has_limits <- bars$figure == "Maximum" & bars$lower < bars$upper &
    is.finite(bars$upper)
  bars$end <- ifelse(bars$has_limits, bars$upper, bars$value)
  bars
}
