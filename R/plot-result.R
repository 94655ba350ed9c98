# A trial's result in a plot. Each takes a view with its result.

# With a `level`, the lines are the intervals of confint() instead.
plot_forest <- function(view, shown, level = NULL) {
  spec <- view$spec
  shown <- without_control(view$trial, shown)
  most <- if (length(shown) > most_panels) 30 else Inf
  drawn <- leading_arms(view, most, shown)
  ends <- view$result[c("ci_lower", "ci_upper")]
  if (!is.null(level)) {
    ends <- interval_table(view$trial, level)[c("lower", "upper")]
  }
  along <- if (spec$outcome$log_scale) log else identity
  table <- new_table(
    arm = in_order(view$trial$arms[drawn]),
    label = in_order(arm_words(view)[drawn]),
    estimate = along(view$result$estimate[drawn]),
    lower = along(ends[drawn, 1]), upper = along(ends[drawn, 2])
  )
  colours <- stats::setNames(
    c(label_colours, "grey20", "grey50"), c(view$words$arms, "paused")
  )
  ggplot2::ggplot(table, aes(y = .data$arm, colour = .data$label)) +
    ggplot2::geom_blank() +
    draw_settings(spec, view$trial$arms[drawn], along) +
    ggplot2::geom_linerange(
      aes(xmin = .data$lower, xmax = .data$upper),
      table[which(table$lower <= table$upper), ],
      linewidth = 0.7, show.legend = FALSE
    ) +
    ggplot2::geom_point(
      aes(.data$estimate), table[!is.na(table$estimate), ],
      shape = 15, size = 2.5
    ) +
    ggplot2::scale_colour_manual(
      view$words$heading,
      values = colours[!duplicated(names(colours))], limits = force
    ) +
    scale_y_names(labels = if (nrow(table) <= 8) wrap_names else shorten) +
    scale_x_result(spec) +
    plot_caption(
      if (is.null(level)) {
        sprintf("Each arm's estimate and %s.", name_interval(view$result))
      } else {
        paste(
          "Lines:", format_percent(level, 7),
          "intervals that hold for all arms and times at once."
        )
      },
      if (any(table$lower > table$upper, na.rm = TRUE)) {
        "A line is missing where its ends have crossed."
      },
      count_left_out(drawn, shown), spec$rule$describe_shape(view$trial, spec),
      spec$outcome$caveat
    ) +
    theme_goodarm()
}

# A ratio is drawn as its log, so that a limit of 0 runs to the edge.
scale_x_result <- function(spec) {
  title <- capitalise(describe_contrast(spec, shorten))
  if (!spec$outcome$log_scale) {
    return(ggplot2::xlab(title))
  }
  breaks <- function(limits) {
    round <- log(outer(c(1, 2, 5), 10^(-9:9)))
    round <- round[round >= limits[[1]] & round <= limits[[2]]]
    if (length(round) > 2) round else log(setdiff(pretty(exp(limits)), 0))
  }
  ggplot2::scale_x_continuous(
    paste(title, "(log scale)"),
    breaks = breaks, labels = function(x) format_number(exp(x)),
    guide = ggplot2::guide_axis(check.overlap = TRUE)
  )
}

# The threshold, and the target or the margin's edges: a line down the plot for
# each that the arms share, and a mark beside each arm for the others. `along`
# puts a value on the axis.
draw_settings <- function(spec, arms, along) {
  nulls <- null_values(spec, arms)
  values <- c(
    list(Threshold = by_arm(spec$threshold, arms)),
    if (seeks_effect(spec)) list(Target = nulls$bad),
    if (spec$margin > 0) list(Margin = nulls$good, Margin = nulls$bad)
  )
  row <- rev(seq_along(arms))
  marks <- bind_tables(Map(function(x, setting) {
    if (length(unique(x)) == 1) {
      new_table(setting = setting, x = x[[1]], from = -Inf, to = Inf)
    } else {
      new_table(setting = setting, x = x, from = row - 0.45, to = row + 0.45)
    }
  }, lapply(values, along), names(values)))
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

# The outcomes that were analysed; NULL if their kind has no curves.
plot_curves <- function(view, shown) {
  curves <- view$spec$outcome$curves(view$trial, which(view$analysed))
  if (is.null(curves)) {
    return(NULL)
  }
  arms <- view$trial$arms[union(without_control(view$trial, shown), shown)]
  steps <- curves$steps[curves$steps$arm %in% arms, ]
  steps$arm <- factor(steps$arm, arms)
  steps <- steps[steps$arm %in% steps$arm[duplicated(steps$arm)], ]
  ggplot2::ggplot(steps, aes(.data$x, .data$y, colour = .data$arm)) +
    ggplot2::geom_step() +
    ggplot2::geom_point(
      data = curves$marks[curves$marks$arm %in% steps$arm, ],
      shape = 3, size = 1, show.legend = FALSE
    ) +
    (if (nrow(steps) > 0) scale_by_name(arms, "Arm", "colour")) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(x = curves$x, y = curves$y, alt = curves$title) +
    theme_goodarm()
}
