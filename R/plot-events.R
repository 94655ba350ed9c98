#' @rdname autoplot.gai_budget
#' @export
autoplot.gai_events <- function(object, ...) {
  check_no_dots(...)
  unit <- attr(object, "explanation")$unit %||% "time unit"
  panels <- c("Events", "Participants on an arm", paste0(capitalise(unit), "s"))
  sizes <- c(
    "At the last look", "Expected at the threshold", "Expected at the target"
  )
  columns <- c(
    "events", "max_per_arm", "duration",
    outer(
      c("expected_events", "expected_n", "expected_duration"),
      c("_null", "_target"), paste0
    )
  )
  check_plot_columns(object, c("method", columns))
  names <- sprintf(
    "%s\n(%s events, cap %s)", object$method, format_count(object$events),
    format_count(object$max_per_arm)
  )
  long <- expand.grid(
    name = factor(names, rev(unique(names))), panel = in_order(panels),
    size = in_order(sizes)
  )
  long$value <- unlist(object[columns], use.names = FALSE)
  ggplot2::ggplot(long[is.finite(long$value), ], aes(
    .data$value, .data$name, colour = .data$size, shape = .data$size
  )) +
    ggplot2::geom_point(size = 2.4, position = ggplot2::position_dodge(0.4)) +
    ggplot2::facet_wrap("panel", scales = "free_x") +
    ggplot2::scale_colour_manual(NULL, values = unname(safe_colours[1:3])) +
    ggplot2::scale_shape(NULL) +
    ggplot2::expand_limits(x = 0) +
    scale_x_counts(NULL, breaks = count_breaks(3)) +
    ggplot2::ylab(NULL) +
    theme_goodarm(legend.position = "bottom")
}
