# Each arm's exact chances of its labels.

# Beyond this many, panels are too small to read.
most_arm_panels <- 36

plot_exact <- function(table) {
  plot <- if ("n" %in% names(table)) plot_exact_by_n else plot_exact_by_arm
  plot(table)
}

plot_exact_by_arm <- function(table) {
  table$undecided <- pmax(1 - table$good - table$bad, 0)
  shown <- c("good", if (any(table$undecided > 1e-6)) "undecided", "bad")
  long <- stack_columns(table, rlang::set_names(shown))
  panels <- varying(table, c("design", "instance"))
  ggplot2::ggplot(long, aes(.data$value, .data$arm, fill = .data$figure)) +
    ggplot2::geom_col(
      position = ggplot2::position_stack(reverse = TRUE), width = 0.7
    ) +
    facet_by_words(panels, scales = "free_y") +
    scale_by_label("fill") +
    ggplot2::scale_x_continuous("Chance", labels = format_percent) +
    scale_y_names() +
    theme_plan(max(panel_codes(table, panels)))
}

# A label can come only at some n, so its chances are drawn as running totals.
plot_exact_by_n <- function(table) {
  panels <- varying(table, c("design", "instance", "arm"))
  long <- running_chances(table, panels)
  crowded <- max(long$arm_code) > most_arm_panels
  if (crowded) {
    panels <- setdiff(panels, "arm")
  }
  count <- max(panel_codes(long, panels))
  ggplot2::ggplot(long, aes(
    .data$n, .data$value,
    colour = .data$figure, group = interaction(.data$arm_code, .data$figure)
  )) +
    ggplot2::geom_step(alpha = if (crowded) 0.4 else 1) +
    facet_by_words(panels, width = panel_width(count)) +
    scale_by_label() +
    scale_x_arm_sizes(long, count) +
    ggplot2::scale_y_continuous(
      "Chance of the label by then",
      labels = format_percent, limits = c(0, 1),
      breaks = seq(0, 1, by = if (count > 3) 0.5 else 0.25)
    ) +
    ggplot2::labs(caption = c(
      if (min(table$n) > 1) "The totals count only the rows that were given.",
      if (crowded) "Each line is one arm."
    )[1]) +
    theme_plan(count)
}

# Logarithmic if one arm needs ten times as many as another.
scale_x_arm_sizes <- function(long, panels) {
  title <- "Participants on the arm"
  if (max(long$end) > 10 * min(long$end)) {
    scale_x_log_counts(title, breaks = 10^(0:12))
  } else {
    scale_x_counts(title, breaks = count_breaks(if (panels > 3) 3 else 5))
  }
}

# An arm's `end` is when all but a thousandth of its labels have come. Its
# curves start just before the first of them, and stay level after the end.
running_chances <- function(table, panels) {
  table$arm_code <- panel_codes(table, panels)
  parts <- lapply(split(table, table$arm_code), function(own) {
    own <- own[order(own$n), ]
    own$good <- pmin(cumsum(own$good), 1)
    own$bad <- pmin(cumsum(own$bad), 1)
    total <- own$good + own$bad
    first <- max(match(TRUE, total > 0, nomatch = 1) - 1, 1)
    last <- match(TRUE, total > 0.999 * max(total), nomatch = nrow(own))
    own$end <- own$n[[last]]
    early <- first:min(last, first + 200)
    own[c(sort(union(early, thin(first:last, 400))), last), ]
  })
  curves <- bind_tables(parts)
  curves$n[cumsum(vapply(parts, nrow, 0L))] <- max(curves$end)
  stack_columns(curves, c(good = "good", bad = "bad"))
}
