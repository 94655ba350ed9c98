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
  plot(readable_data(object)) + theme_goodarm(
    legend.position = "bottom", legend.box = "vertical",
    legend.margin = ggplot2::margin(), legend.spacing = ggplot2::unit(0, "pt")
  )
}

plot_arm_figures <- function(table) {
  table <- place_arms(table[table$role != "control", ])
  if (nrow(table) == 0) {
    fail("argument", "{.arg object} needs an arm other than the control.",
      call = caller_env()
    )
  }
  labels <- label_levels[c(TRUE, TRUE, any(table$undecided > 1e-9))]
  stacked <- stack_figures(table, rlang::set_names(c(labels, "expected_n")))
  nulls <- unique(table[c("column", "threshold", "target")])
  # The panel of chances spans 0 to 100, and that of sizes starts at 0.
  panel <- in_order(levels(stacked$panel))
  spans <- new_table(panel = panel[c(1, 1, 2)], value = c(0, 100, 0))
  twins <- nlevels(stacked$twin) > 1
  ggplot2::ggplot(stacked, aes(.data$x, .data$value, colour = .data$figure)) +
    mark_value(nulls, "threshold", "dashed") +
    mark_value(nulls, "target", "dotted") +
    ggplot2::geom_blank(aes(y = .data$value), spans, inherit.aes = FALSE) +
    ggplot2::geom_line(
      aes(group = interaction(.data$figure, .data$twin)), mean_curves(stacked),
      linewidth = 0.4
    ) +
    limit_bars(stacked) +
    ggplot2::geom_point(
      if (twins) aes(shape = .data$twin),
      size = if (twins) 2 else 1.3
    ) +
    ggplot2::scale_shape("Scenario", labels = shorten, solid = FALSE) +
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
      if (any(stacked$has_limits)) " Bars: 95% Monte Carlo limits."
    ))
}

# Adds each arm's place: `x`, and the `column` of panels for its design and
# setting. Where there are too many settings, means are measured from their own
# thresholds instead.
place_arms <- function(table, most_settings = 4) {
  difference <- table[["difference"]] %||% table[["ratio"]] %||%
    (NA * table$mean)
  table$x <- ifelse(is.na(difference), table$mean, difference)
  shown <- c(anyNA(difference), !all(is.na(difference)))
  gap <- if (is.null(table[["ratio"]])) "difference from" else "ratio to"
  axis <- c("mean", paste(gap, "the control"))[shown]
  axis <- paste("True", paste(axis, collapse = ", or "))
  design <- names_in(table, "design")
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
  # Scenarios with the same means, as when only the spread differs, need shapes
  # to be told apart. There are six.
  scenario <- droplevels(names_in(table, "instance"))
  means <- lapply(split(signif(table$x, 10), scenario), sort)
  table$twin <- if (anyDuplicated(means) && length(means) <= 6) scenario
  table$twin <- names_in(table, "twin")
  structure(table, axis = axis)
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

trial_chances <- c(
  any_good = "Any arm labelled good", wrong_good = "Family-wise type I error",
  all_right = "All right"
)

plot_trial_figures <- function(table) {
  table$scenario <- names_in(table, "instance")
  table$colour <- names_in(table, "design")
  figures <- c(
    rlang::set_names(paste(trial_chances, "(%)"), names(trial_chances)),
    expected_n = "Expected sample size"
  )
  stacked <- stack_figures(table, figures)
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
    ggplot2::labs(caption = if (any(stacked$has_limits)) {
      "Bars: 95% Monte Carlo limits."
    })
}

#' Plot a budget
#'
#' Each design's expected sample size per arm against its cap, at the threshold
#' and at the target: lower and further left is better. A cap that falls short
#' of the power has a hollow point.
#'
#' The design is drawn at the caps in the table. If that has only the smallest,
#' and it is at most 300, a few larger ones are worked out to show what they
#' buy.
#'
#' For a time to event it shows each design's events, participants and time.
#'
#' @param object The result of [gai_budget()].
#' @inheritParams autoplot.gai_operating
#' @inherit autoplot.gai_operating return
#' @family plots
#' @examples
#' design <- gai_design(
#'   threshold = 0.1, target = 0.3, max_per_arm = 30, rule = rule_optimal()
#' )
#' autoplot(gai_budget(design, arms = 1))
#' @export
autoplot.gai_budget <- function(object, ...) {
  check_no_dots(...)
  sizes <- c(
    expected_n_null = "At the threshold", expected_n_target = "At the target"
  )
  check_plot_columns(object, c(
    "method", "max_per_arm", "has_power", "threshold", "target",
    names(sizes), paste0(names(sizes), "_se")
  ))
  table <- plot_data(with_larger_caps(object))
  table$setting <- in_order(paste(
    format_setting(table$threshold), "vs", format_setting(table$target)
  ))
  stacked <- stack_figures(table, sizes)
  if (nrow(stacked) == 0) {
    fail("argument", "{.arg object} needs a row with a cap that works.")
  }
  own <- stacked[stacked$method == "this design", ]
  joined <- stats::ave(own$value, own$setting, own$figure, FUN = length) > 1
  short <- stacked[!stacked$has_power, ]
  methods <- c(
    "this design", "single stage", "Simon's optimal", "Simon's minimax",
    "group sequential"
  )
  by_method <- function(scale, values) {
    values <- stats::setNames(values, methods)
    scale(NULL, values = values, limits = function(x) intersect(methods, x))
  }
  # A row of panels for each setting, unless there are too many to read.
  rows <- if (nlevels(stacked$setting) %in% 2:4) ggplot2::vars(.data$setting)
  ggplot2::ggplot(stacked, aes(
    .data$max_per_arm, .data$value,
    colour = .data$method, shape = .data$method, group = .data$setting
  )) +
    ggplot2::geom_line(data = own[joined, ], show.legend = FALSE) +
    limit_bars(stacked) +
    ggplot2::geom_point(size = 2.4) +
    ggplot2::geom_point(
      data = short, colour = "white", shape = 16, size = 1.4
    ) +
    by_method(ggplot2::scale_colour_manual, safe_colours[1:5]) +
    by_method(ggplot2::scale_shape_manual, c(16, 15, 17, 18, 8)) +
    ggplot2::facet_grid(rows, ggplot2::vars(.data$figure), scales = "free_y") +
    scale_x_counts("Cap: the most participants on an arm") +
    ggplot2::scale_y_continuous(
      "Expected participants per arm",
      labels = axis_counts, limits = c(0, NA)
    ) +
    ggplot2::labs(caption = if (nrow(short) > 0) {
      "Hollow points: caps that fall short of the power."
    }) +
    theme_goodarm(legend.position = "bottom")
}

# Only for a budget as it was made, and where the work is short.
with_larger_caps <- function(budget, most = 300) {
  made <- explanation_of(budget)
  cap <- budget$max_per_arm[budget$method == "this design"]
  if (is.null(made) || length(cap) != 1 || cap > most) {
    return(budget)
  }
  caps <- ceiling(cap * c(1.02, 1.06, 1.12, 1.2, 1.3, 1.45))
  # With cohorts, a cap between looks may fail where a smaller one works.
  suppressWarnings(
    rlang::exec(gai_budget, !!!made$arguments, max_per_arm = caps),
    classes = c("goodarm_warning_unreachable", "goodarm_warning_scale")
  )
}

# A row for each of the `figures`, which are column names with their words as
# values, with its 95% limits. Chances are in percent, and share a panel.
stack_figures <- function(table, figures) {
  long <- stack_columns(table, figures)
  errors <- unlist(table[paste0(names(figures), "_se")], use.names = FALSE)
  errors <- errors[!is.na(unlist(table[names(figures)], use.names = FALSE))]
  is_size <- startsWith(names(figures), "expected_n")[long$figure]
  scale <- ifelse(is_size, 1, 100)
  reach <- scale * stats::qnorm(0.975) * errors
  long$panel <- in_order(c("Chance (%)", "Expected\nsample size")[1 + is_size])
  long$value <- scale * long$value
  long$from <- pmax(long$value - reach, 0)
  long$to <- pmin(long$value + reach, ifelse(is_size, Inf, 100))
  long$has_limits <- (long$to > long$from) %in% TRUE
  long
}

limit_bars <- function(stacked) {
  ggplot2::geom_linerange(
    aes(ymin = .data$from, ymax = .data$to), stacked[stacked$has_limits, ],
    show.legend = FALSE
  )
}
