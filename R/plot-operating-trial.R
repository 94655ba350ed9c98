# The plot of operating characteristics by trial.

trial_chances <- c(
  any_good = "Any arm labelled good", wrong_good = "Family-wise type I error",
  all_right = "All right"
)

plot_trial_figures <- function(table) {
  table$scenario <- table[["instance"]] %||% factor(character(nrow(table)))
  table$colour <- table[["design"]] %||% factor(character(nrow(table)))
  figures <- c(
    rlang::set_names(paste(trial_chances, "(%)"), names(trial_chances)),
    expected_n = "Expected sample size"
  )
  stacked <- stack_figures(table, figures, c("chance", "size"))
  origin <- new_table(figure = in_order(unname(figures)), value = 0)
  dodge <- ggplot2::position_dodge(0.5)
  ggplot2::ggplot(
    stacked, aes(.data$value, .data$scenario, colour = .data$colour)
  ) +
    ggplot2::geom_blank(aes(x = .data$value), origin, inherit.aes = FALSE) +
    ggplot2::geom_linerange(
      aes(xmin = .data$from, xmax = .data$to),
      position = dodge, orientation = "y", na.rm = TRUE
    ) +
    ggplot2::geom_point(position = dodge) +
    ggplot2::facet_wrap("figure", scales = "free_x") +
    scale_by_name(table$colour, "Design", "colour") +
    scale_x_counts(NULL) +
    scale_y_names(labels = wrap_names) +
    (if (nlevels(table$colour) == 1) ggplot2::guides(colour = "none")) +
    ggplot2::labs(caption = if (nrow(with_limits(stacked)) > 0) {
      "Bars: 95% Monte Carlo limits."
    })
}
