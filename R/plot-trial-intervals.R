# Each arm's estimate, bounds and interval, against what it was tested against.

# `table` has the columns of summary().
plot_intervals <- function(trial, shown, level, table = NULL) {
  design <- trial$design
  shown <- without_control(trial, shown)
  table <- table %||% cbind(
    estimate_table(trial, replay(trial)), interval_table(trial, level)[-1]
  )
  table <- plot_data(plain_table(table)[shown, ])
  table$estimate <- table[["difference"]] %||% table$mean
  empty <- table$lower > table$upper
  crossed <- table$at_least > table$at_most
  ggplot2::ggplot(table, aes(y = .data$arm, colour = .data$label)) +
    ggplot2::geom_blank() +
    draw_settings(design, trial$arms[shown]) +
    ggplot2::geom_linerange(
      aes(xmin = .data$lower, xmax = .data$upper), table[!empty, ],
      linewidth = 0.4, show.legend = FALSE,
      position = ggplot2::position_nudge(y = -0.25 * has_bounds(design))
    ) +
    ggplot2::geom_linerange(
      aes(xmin = .data$at_least, xmax = .data$at_most),
      table[which(!crossed), ],
      linewidth = 1.8, show.legend = FALSE
    ) +
    ggplot2::geom_point(
      aes(.data$estimate, fill = .data$label), table[!is.na(table$estimate), ],
      shape = 21, size = 2.8, colour = "white"
    ) +
    scale_by_label(c("colour", "fill")) +
    scale_y_names(labels = if (nrow(table) <= 8) wrap_names else shorten) +
    ggplot2::xlab(contrast_title(trial)) +
    plot_caption(
      describe_lines(trial, level), describe_discounting(trial),
      if (any(empty, crossed, na.rm = TRUE)) {
        "A line is missing where its ends have crossed."
      }
    ) +
    theme_goodarm()
}

contrast_title <- function(trial) {
  mean <- sub("^mean$", "mean outcome", outcome_words(trial)$mean)
  if (has_control(trial$design)) {
    sprintf("Difference in %s from %s", mean, shorten(trial$design$control))
  } else {
    paste0(toupper(substr(mean, 1, 1)), substring(mean, 2))
  }
}

describe_lines <- function(trial, level) {
  intervals <- sprintf(
    "two-sided %s intervals, valid for all arms and times at once.",
    format_percent(level, 7)
  )
  if (!has_bounds(trial$design)) {
    return(paste("Lines:", intervals))
  }
  c(
    "Thick lines: the bounds from the labels' own one-sided tests.",
    paste("Thin lines:", intervals)
  )
}

# The threshold, and the target or the margin's edges: a line down the plot for
# each that the arms share, and a mark beside each arm for the others.
draw_settings <- function(design, arms) {
  nulls <- null_values(design, arms)
  values <- c(
    list(Threshold = by_arm(design$threshold, arms)),
    if (has_target(design)) list(Target = nulls$bad),
    if (design$margin > 0) list(Margin = nulls$good, Margin = nulls$bad)
  )
  row <- rev(seq_along(arms))
  marks <- bind_tables(Map(function(x, setting) {
    if (length(unique(x)) == 1) {
      new_table(setting = setting, x = x[[1]], from = -Inf, to = Inf)
    } else {
      new_table(setting = setting, x = x, from = row - 0.45, to = row + 0.45)
    }
  }, values, names(values)))
  list(
    ggplot2::geom_segment(
      aes(
        x = .data$x, xend = .data$x, y = .data$from, yend = .data$to,
        linetype = .data$setting
      ),
      plot_data(marks),
      inherit.aes = FALSE, colour = "grey15"
    ),
    ggplot2::scale_linetype_manual(
      NULL,
      values = c(Threshold = "solid", Target = "22", Margin = "22"),
      limits = force, guide = ggplot2::guide_legend(order = 1)
    )
  )
}
