#' Plot a plan
#'
#' Each plot shows the numbers in the table that it is given: power curves and
#' detectable gaps with their bands, sample sizes beside the expected and the
#' fixed-design numbers, the boundary chart, and exact distributions.
#'
#' @param object,x The result of [gai_power()], [gai_sample_size()],
#'   [gai_detectable()], [gai_boundaries()] or [gai_exact()].
#' @param type Optionally, a string. Each result has one plot, named in the same
#'   order `"power"`, `"sample_size"`, `"detectable"`, `"boundaries"` and
#'   `"exact"`.
#' @param ... Must be empty; `plot()` passes it to `autoplot()`.
#' @return A ggplot. `plot()` draws it and returns it invisibly.
#' @family plots
#' @examples
#' design <- gai_design(threshold = 0.5, rule = rule_portfolio())
#' arms <- instance_bernoulli(c(0.3, 0.7))
#' autoplot(gai_power(design, arms, n = 1:40 * 10, goal = "all_labels"))
#' @export
autoplot.gai_plan <- function(object, type = NULL, ...) {
  check_no_dots(...)
  # Each plot, with the columns that it needs.
  band <- c("n", "lower", "upper")
  plots <- list(
    power = list(plot_power, band, "instance", "power", "goal"),
    sample_size = list(plot_sizes, band, "instance", "expected_n", "fixed_n"),
    detectable = list(plot_detectable, band, "gap"),
    boundaries = list(plot_boundaries, "n", "good_at_least", "bad_at_most"),
    exact = list(plot_exact, "instance", "arm", "good", "bad")
  )
  own <- names(plots)[paste0("gai_", names(plots)) %in% class(object)]
  check_parts(class = length(own) == 1, .call = environment())
  plot <- plots[[check_choice(type %||% own, own, "type")]]
  needed <- c("design", unlist(plot[-1]))
  if (!all(needed %in% names(object)) || nrow(object) == 0) {
    fail("argument", "{.arg object} needs rows, and columns {.field {needed}}.")
  }
  plot[[1]](plot_data(object)) + theme_goodarm()
}

#' @rdname autoplot.gai_plan
#' @export
plot.gai_plan <- function(x, ...) {
  draw(x, ...)
}

# Curves with bands. Colour tells designs apart, or instances if there is only
# one design.
plot_bands <- function(table, y) {
  by_instance <- nlevels(table$design) == 1 && nlevels(table$instance) > 1
  colour <- if (by_instance) "instance" else "design"
  faceted <- !by_instance && nlevels(table$instance) > 1
  few <- length(unique(table$n)) <= 12
  ggplot2::ggplot(table, aes(
    .data$n, .data[[y]],
    ymin = .data$lower, ymax = .data$upper, colour = .data[[colour]]
  )) +
    (if (length(unique(table$n)) > 1) {
      list(
        ggplot2::geom_ribbon(
          aes(fill = .data[[colour]]),
          colour = NA, alpha = 0.25, na.rm = TRUE
        ),
        ggplot2::geom_line(na.rm = TRUE)
      )
    }) +
    (if (few) ggplot2::geom_pointrange(size = 0.2, na.rm = TRUE)) +
    (if (faceted) facet_by_name("instance")) +
    scale_by_name(table[[colour]], if (by_instance) "Instance" else "Design") +
    scale_x_counts("Assignments")
}

plot_power <- function(table) {
  plot_bands(table, "power") +
    scale_y_chance("Power") +
    ggplot2::labs(caption = sprintf(
      "The chance of %s with no wrong label.",
      describe_goal(as.character(table$goal[[1]]))
    ))
}

plot_detectable <- function(table) {
  plot_bands(table, "gap") +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(y = "Smallest detectable gap from the threshold")
}

plot_sizes <- function(table) {
  figures <- c(
    n = "Planned maximum", expected_n = "Expected use", fixed_n = "Fixed design"
  )
  long <- stack_columns(table, figures)
  ggplot2::ggplot(table, aes(y = .data$instance)) +
    ggplot2::geom_linerange(
      aes(xmin = .data$lower, xmax = .data$upper),
      colour = safe_colours[[1]], na.rm = TRUE
    ) +
    ggplot2::geom_point(
      aes(.data$value, colour = .data$figure, shape = .data$figure), long,
      size = 2.5
    ) +
    facet_by_name("design") +
    scale_by_name(figures, NULL, "colour") +
    ggplot2::scale_shape_manual(NULL, values = c(16, 2, 0)) +
    ggplot2::expand_limits(x = 0) +
    scale_x_counts("Assignments") +
    scale_y_names()
}

# The named columns one above the other, as `figure` and `value`, less NAs.
stack_columns <- function(table, titles) {
  long <- table[rep(seq_len(nrow(table)), length(titles)), ]
  long$figure <- as_factor(rep(seq_along(titles), each = nrow(table)), titles)
  long$value <- unlist(table[names(titles)], use.names = FALSE)
  long[!is.na(long$value), ]
}

plot_boundaries <- function(table) {
  lower <- which(!is.na(table$good_at_most) | !is.na(table$bad_at_least))
  table$good_at_least[lower] <- table$good_at_most[lower]
  table$bad_at_most[lower] <- table$bad_at_least[lower]
  long <- stack_columns(table, c(good_at_least = "good", bad_at_most = "bad"))
  by_arm <- "arm" %in% names(table)
  dense <- length(unique(table$n)) > 25
  ggplot2::ggplot(long, aes(.data$n, .data$value, colour = .data$figure)) +
    (if (dense) ggplot2::geom_step() else ggplot2::geom_point()) +
    (if (nrow(long) > 0) facet_by_name(c("design", if (by_arm) "arm"))) +
    ggplot2::expand_limits(x = 0, y = 0) +
    (if (nrow(long) > 0) scale_by_label()) +
    scale_x_counts("Outcomes of the arm") +
    ggplot2::scale_y_continuous("Successes", labels = axis_counts) +
    ggplot2::labs(caption = "An arm goes on while it stays between the two.")
}

plot_exact <- function(table) {
  long <- stack_columns(table, c(good = "good", bad = "bad"))
  panels <- c("design", "instance")
  panels <- panels[vapply(table[panels], nlevels, 0L) > 1]
  if (!"n" %in% names(table)) {
    return(
      ggplot2::ggplot(long, aes(.data$value, .data$arm, fill = .data$figure)) +
        ggplot2::geom_col() +
        (if (length(panels) > 0) facet_by_name(panels, scales = "free_y")) +
        scale_by_label("fill") +
        ggplot2::scale_x_continuous("Chance", labels = format_percent) +
        scale_y_names()
    )
  }
  # A label can come only at some n, so zeros and the far tail are left out.
  peak <- stats::ave(
    long$value, long$design, long$instance, long$arm,
    FUN = max
  )
  long <- long[long$value > peak / 1000, ]
  panels <- c(panels, if (nlevels(long$arm) <= 12) "arm" else "figure")
  ggplot2::ggplot(long, aes(.data$n, .data$value, colour = .data$figure)) +
    ggplot2::geom_point(size = 0.4) +
    (if (nrow(long) > 0) facet_by_name(panels, scales = "free")) +
    (if (nrow(long) > 0) scale_by_label()) +
    scale_x_counts("Outcomes of the arm") +
    ggplot2::labs(y = "Chance of the label at exactly that outcome")
}
