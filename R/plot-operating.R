#' Plot operating characteristics
#'
#' By arm, each arm's chance of each label and its expected sample size are
#' drawn against its true mean, or its difference from the control. Scenarios
#' that cover many means trace out a power curve. By trial, the trial's chances
#' and its expected sample size are drawn for each scenario. Simulated figures
#' have 95% Monte Carlo limits. Up to six scenarios get shapes of their own, if
#' some have the same means.
#'
#' @param object The result of [gai_operating()].
#' @param ... Must be empty.
#' @return A ggplot. `plot()` draws it and returns it invisibly.
#' @family plots
#' @examples
#' design <- gai_design(
#'   threshold = 0.2, target = 0.4, max_per_arm = 49, rule = rule_optimal()
#' )
#' rates <- seq(0.05, 0.6, by = 0.025)
#' scenarios <- lapply(rates, function(rate) instance_bernoulli(rep(rate, 4)))
#' autoplot(gai_operating(design, scenarios))
#' @export
autoplot.gai_operating <- function(object, ...) {
  check_no_dots(...)
  by_arm <- "arm" %in% names(object)
  figures <- c(if (by_arm) label_levels else names(trial_chances), "expected_n")
  check_plot_columns(object, c(
    "design", "instance", figures, paste0(figures, "_se"),
    if (by_arm) c("mean", "threshold", "target", "role")
  ))
  plot <- if (by_arm) plot_arm_figures else plot_trial_figures
  plot(readable_data(object)) + theme_goodarm() +
    ggplot2::theme(
      legend.position = "bottom", legend.box = "vertical",
      legend.margin = ggplot2::margin(), legend.spacing = ggplot2::unit(0, "pt")
    )
}

# Makes the panel of chances span 0 to 100, and that of sizes start at 0.
panel_limits <- function(stacked) {
  panel <- in_order(levels(stacked$panel))
  new_table(panel = panel[c(1, 1, 2)], value = c(0, 100, 0))
}

plot_arm_figures <- function(table) {
  table <- place_arms(table[table$role != "control", ])
  if (nrow(table) == 0) {
    fail("argument", "{.arg object} needs an arm other than the control.",
      call = caller_env()
    )
  }
  labels <- label_levels[c(TRUE, TRUE, any(table$undecided > 1e-9))]
  stacked <- stack_figures(
    table, rlang::set_names(c(labels, "expected_n")),
    c("Chance (%)", "Expected\nsample size")
  )
  nulls <- unique(table[c("column", "threshold", "target")])
  ggplot2::ggplot(stacked, aes(.data$x, .data$value, colour = .data$figure)) +
    mark_value(nulls, "threshold", "dashed") +
    mark_value(nulls, "target", "dotted") +
    ggplot2::geom_blank(
      aes(y = .data$value), panel_limits(stacked),
      inherit.aes = FALSE
    ) +
    ggplot2::geom_line(
      aes(group = interaction(.data$figure, .data$twin)), mean_curves(stacked),
      linewidth = 0.4
    ) +
    limit_bars(stacked) +
    draw_scenarios(stacked) +
    ggplot2::scale_colour_manual(
      "Label",
      values = c(label_colours, expected_n = "black"), breaks = labels
    ) +
    ggplot2::facet_grid(
      ggplot2::vars(.data$panel),
      if (nlevels(table$column) > 1) ggplot2::vars(.data$column),
      scales = "free"
    ) +
    ggplot2::scale_x_continuous(
      attr(table, "axis"),
      guide = ggplot2::guide_axis(check.overlap = TRUE)
    ) +
    ggplot2::scale_y_continuous(NULL, labels = axis_counts) +
    ggplot2::labs(caption = paste0(
      "Dashed line: the threshold.",
      if (!all(is.na(nulls$target))) " Dotted line: the target.",
      if (nrow(with_limits(stacked)) > 0) " Bars: 95% Monte Carlo limits."
    ))
}

# Adds each arm's place: `x`, and the `column` of panels for its design and
# setting. Where there are too many settings, means are measured from their own
# thresholds instead.
place_arms <- function(table, most_settings = 4) {
  difference <- table[["difference"]] %||% (NA * table$mean)
  table$x <- ifelse(is.na(difference), table$mean, difference)
  axis <- c("mean", "difference from the control")[sort(unique(
    1 + !is.na(difference)
  ))]
  axis <- paste("True", paste(axis, collapse = ", or "))
  design <- table[["design"]] %||% factor(character(nrow(table)))
  setting <- paste0(
    format_number(table$threshold),
    ifelse(is.na(table$target), "", paste(" vs", format_number(table$target)))
  )
  columns <- length(unique(paste(as.integer(design), setting)))
  title <- as.character(wrap_names(design, 20))
  if (columns > max(most_settings, length(unique(design)))) {
    table[c("x", "target", "threshold")] <-
      table[c("x", "target", "threshold")] - table$threshold
    if (length(unique(snap(table$target))) > most_settings) {
      table$target <- NA_real_
    }
    axis <- paste(axis, "minus the arm's threshold")
  } else if (columns > length(unique(design))) {
    title <- trimws(paste0(title, "\n", setting))
  }
  table$column <- in_order(title)
  table$setting <- setting
  table$twin <- twin_scenarios(table)
  structure(table, axis = axis)
}

# Each row's scenario if two of them share all their means, as when only the
# spread differs, and so need shapes to be told apart. Otherwise one level.
twin_scenarios <- function(table, most_shapes = 6) {
  scenario <- factor(table[["instance"]] %||% character(nrow(table)))
  means <- lapply(split(signif(table$x, 10), scenario), sort)
  twins <- anyDuplicated(means) > 0 && length(means) <= most_shapes
  if (twins) scenario else factor(character(nrow(table)))
}

draw_scenarios <- function(stacked) {
  if (nlevels(stacked$twin) == 1) {
    return(ggplot2::geom_point(size = 1.3))
  }
  list(
    ggplot2::geom_point(aes(shape = .data$twin), size = 2),
    ggplot2::scale_shape("Scenario", labels = shorten, solid = FALSE)
  )
}

mark_value <- function(nulls, column, linetype) {
  ggplot2::geom_vline(
    aes(xintercept = .data[[column]]), nulls[!is.na(nulls[[column]]), ],
    linetype = linetype, colour = "grey40"
  )
}

# The mean figure at each x, in the columns where one setting has enough of them
# to suggest a curve.
mean_curves <- function(stacked, fewest = 5) {
  stacked$x <- signif(stacked$x, 10)
  keys <- stacked[c("column", "figure", "twin", "x")]
  stacked$value <- stats::ave(stacked$value, interaction(keys, drop = TRUE))
  curves <- lapply(split(stacked, stacked$column), function(own) {
    smooth <- length(unique(own$setting)) == 1 &&
      length(unique(own$x)) >= fewest
    own[smooth & !duplicated(own[names(keys)]), ]
  })
  do.call(rbind, curves)
}
