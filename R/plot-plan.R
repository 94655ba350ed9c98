#' Plot a plan
#'
#' Each plot shows the numbers in the table that it is given: power curves and
#' detectable gaps with their bands, sample sizes beside the expected and the
#' fixed-design numbers, the boundary chart, and each arm's exact chance of each
#' label, in all or as its outcomes accrue.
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
  plot[[1]](readable_data(object))
}

#' @rdname autoplot.gai_plan
#' @export
plot.gai_plan <- function(x, ...) {
  draw(x, ...)
}

# Those of the `columns` that tell rows apart.
varying <- function(table, columns) {
  Filter(function(column) length(unique(table[[column]])) > 1, columns)
}

# A panel for each combination of the `columns`, if there are any.
facet_by_words <- function(columns, ..., width = 28) {
  if (length(columns) > 0) {
    labeller <- ggplot2::as_labeller(function(names) wrap_names(names, width))
    ggplot2::facet_wrap(columns, labeller = labeller, ...)
  }
}

# Each row's panel, numbered from 1.
panel_codes <- function(table, panels) {
  codes <- lapply(table[panels], as.integer)
  as.integer(in_order(do.call(paste, c(list(character(nrow(table))), codes))))
}

# The characters that fit on a line of each of so many panels' titles.
panel_width <- function(panels) {
  if (panels > few_panels) 16 else 24
}

# Panels need the width that a legend would take, and many need smaller text.
theme_plan <- function(panels = 1) {
  theme_goodarm() +
    ggplot2::theme(legend.position = if (panels > 1) "bottom" else "right") +
    if (panels > few_panels) {
      ggplot2::theme(
        strip.text = ggplot2::element_text(
          size = 7, margin = ggplot2::margin(2, 0, 2, 0)
        ),
        axis.text = ggplot2::element_text(size = 7),
        panel.spacing.x = ggplot2::unit(0.5, "lines"),
        panel.spacing.y = ggplot2::unit(0.25, "lines")
      )
    }
}

few_panels <- 9

# The named columns one above the other, as `figure` and `value`, less NAs.
stack_columns <- function(table, titles) {
  long <- table[rep(seq_len(nrow(table)), length(titles)), ]
  long$figure <- as_factor(rep(seq_along(titles), each = nrow(table)), titles)
  long$value <- unlist(table[names(titles)], use.names = FALSE)
  long[!is.na(long$value), ]
}

# Curves with bands. Colour tells designs apart, or scenarios if there is only
# one design.
plot_bands <- function(table, y) {
  apart <- varying(table, c("design", "instance"))
  table$curve <- if (length(apart) > 0) table[[apart[[1]]]] else ""
  sizes <- length(unique(table$n))
  title <- if ("design" %in% apart) "Design" else "Scenario"
  ggplot2::ggplot(table, aes(
    .data$n, .data[[y]],
    ymin = .data$lower, ymax = .data$upper, colour = .data$curve
  )) +
    (if (sizes > 1) {
      list(
        ggplot2::geom_ribbon(
          aes(fill = .data$curve),
          colour = NA, alpha = 0.25, na.rm = TRUE
        ),
        ggplot2::geom_line(na.rm = TRUE)
      )
    }) +
    (if (sizes <= 12) ggplot2::geom_pointrange(size = 0.2, na.rm = TRUE)) +
    facet_by_words(apart[-1]) +
    scale_by_name(table$curve, title, labels = wrap_names) +
    (if (length(apart) == 0) ggplot2::guides(colour = "none", fill = "none")) +
    scale_x_counts("Total sample size") +
    theme_plan(if (length(apart) > 1) nlevels(table$instance) else 1)
}

plot_power <- function(table) {
  goal <- as.character(table$goal[[1]])
  # The table does not say whether a margin or a target decides which those are.
  aim <- if (goal == "all_good") "labelling good every arm that must be"
  plot_bands(table, "power") +
    scale_y_chance("Power") +
    ggplot2::labs(caption = sprintf(
      "The chance of %s with no wrong label.", aim %||% describe_goal(goal)
    ))
}

plot_detectable <- function(table) {
  plot_bands(table, "gap") +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(y = "Smallest detectable gap from the threshold")
}
