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
  stacked <- stack_figures(table, sizes, c("chance", "size"))
  if (nrow(stacked) == 0) {
    fail("argument", "{.arg object} needs a row with a cap that works.")
  }
  plot_sizes_by_cap(stacked) + theme_goodarm() +
    ggplot2::theme(legend.position = "bottom")
}

plot_sizes_by_cap <- function(stacked) {
  own <- stacked[stacked$method == "this design", ]
  joined <- stats::ave(own$value, own$setting, own$figure, FUN = length) > 1
  short <- stacked[!stacked$has_power, ]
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
    scales_by_method() +
    facet_budget(nlevels(stacked$setting)) +
    scale_x_counts("Cap: the most participants on an arm") +
    ggplot2::scale_y_continuous(
      "Expected participants per arm",
      labels = axis_counts, limits = c(0, NA)
    ) +
    ggplot2::labs(caption = if (nrow(short) > 0) {
      "Hollow points: caps that fall short of the power."
    })
}

# Only for a budget as it was made, and where the work is short.
with_larger_caps <- function(budget, most = 300) {
  made <- attr(budget, "explanation")
  cap <- budget$max_per_arm[budget$method == "this design"]
  unedited <- identical(as.list(plain_table(budget)), as.list(made$table))
  if (!unedited || length(cap) != 1 || cap > most) {
    return(budget)
  }
  caps <- ceiling(cap * c(1.02, 1.06, 1.12, 1.2, 1.3, 1.45))
  # With cohorts, a cap between looks may fail where a smaller one works.
  suppressWarnings(
    rlang::exec(gai_budget, !!!made$arguments, max_per_arm = caps),
    classes = c("goodarm_warning_unreachable", "goodarm_warning_scale")
  )
}

scales_by_method <- function() {
  methods <- c(
    "this design", "single stage", "Simon's optimal", "Simon's minimax"
  )
  named <- function(values) stats::setNames(values, methods)
  present <- function(all) intersect(methods, all)
  list(
    ggplot2::scale_colour_manual(
      NULL,
      values = named(safe_colours[1:4]), limits = present
    ),
    ggplot2::scale_shape_manual(
      NULL,
      values = named(c(16, 15, 17, 18)), limits = present
    )
  )
}

# A row of panels for each setting, unless there are too many to read.
facet_budget <- function(settings, most = 4) {
  rows <- if (settings > 1 && settings <= most) ggplot2::vars(.data$setting)
  ggplot2::facet_grid(rows, ggplot2::vars(.data$figure), scales = "free_y")
}
