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
  by_n <- "n" %in% names(object)
  plots <- list(
    power = list(plot_power, band, "instance", "power", "goal"),
    sample_size = list(plot_sizes, band, "instance", "expected_n", "fixed_n"),
    detectable = list(plot_detectable, band, "gap"),
    boundaries = if ("look" %in% names(object)) {
      sides <- c("efficacy", "futility")
      list(plot_planned_looks, "n", sides, paste0("z_", sides))
    } else {
      list(plot_boundaries, "n", "good_at_least", "bad_at_most")
    },
    exact = list(
      if (by_n) plot_exact_by_n else plot_exact_by_arm,
      "instance", "arm", "good", "bad"
    )
  )
  own <- names(plots)[paste0("gai_", names(plots)) %in% class(object)]
  check_parts(class = length(own) == 1, .call = environment())
  plot <- plots[[check_choice(type %||% own, own, "type")]]
  check_plot_columns(object, c("design", unlist(plot[-1])))
  counts <- attr(object, "explanation")$sections[[1]]$counts
  plot[[1]](structure(readable_data(object), counts = counts))
}

#' @rdname autoplot.gai_plan
#' @export
plot.gai_plan <- function(x, ...) {
  draw(x, ...)
}

check_plot_columns <- function(object, needed, call = caller_env()) {
  if (!all(needed %in% names(object)) || nrow(object) == 0) {
    fail(
      "argument", "{.arg object} needs rows, and columns {.field {needed}}.",
      call = call
    )
  }
}

# The characters that fit on a line of each of so many panels' titles.
panel_width <- function(panels) {
  if (panels > few_panels) 16 else 24
}

# Panels need the width that a legend would take, and many need smaller text.
theme_plan <- function(panels = 1) {
  theme_goodarm(legend.position = if (panels > 1) "bottom" else "right") +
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
  band <- ggplot2::geom_ribbon(
    aes(fill = .data$curve),
    colour = NA, alpha = 0.25, na.rm = TRUE
  )
  ggplot2::ggplot(table, aes(
    .data$n, .data[[y]],
    ymin = .data$lower, ymax = .data$upper, colour = .data$curve
  )) +
    (if (sizes > 1) list(band, ggplot2::geom_line(na.rm = TRUE))) +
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

size_colours <- c(
  "Maximum" = "#0072B2", "Expected" = "#56B4E9",
  "Expected if stopped at the first good label" = "#009E73",
  "Fixed design" = "grey60"
)

# Sample sizes as bars: a group for each design, or for each scenario if there
# is only one design.
plot_sizes <- function(table) {
  apart <- varying(table, c("design", "instance"))
  bars <- size_bars(table, apart)
  rows <- levels(bars$row)
  ggplot2::ggplot(bars, aes(y = .data$y)) +
    ggplot2::geom_col(
      aes(.data$value, fill = .data$figure),
      width = 0.9 * bars$slot[1], orientation = "y", position = "identity"
    ) +
    ggplot2::geom_linerange(
      aes(xmin = .data$lower, xmax = .data$upper), bars[bars$has_limits, ]
    ) +
    (if (nrow(bars) <= 24) {
      ggplot2::geom_text(
        aes(.data$end, label = paste0(" ", format_count(.data$value))),
        hjust = 0, size = 3
      )
    }) +
    facet_by_words(apart[-1]) +
    ggplot2::scale_fill_manual(
      NULL,
      values = size_colours, labels = function(x) wrap_names(x, 22),
      guide = if (length(apart) > 0) "legend" else "none"
    ) +
    scale_x_counts(
      "Total sample size",
      expand = ggplot2::expansion(c(0, if (length(apart) > 1) 0.3 else 0.15))
    ) +
    ggplot2::scale_y_continuous(
      NULL,
      breaks = -seq_along(rows), labels = wrap_names(rows),
      expand = ggplot2::expansion(add = 0.1)
    ) +
    ggplot2::labs(caption = if (any(bars$has_limits)) {
      "The line on a maximum is its 95% Monte Carlo interval."
    }) +
    theme_plan(if (length(apart) > 1) nlevels(table$instance) else 1)
}

# A row per bar, with its place `y` and the height of its `slot`.
size_bars <- function(table, apart) {
  table$full <- table[["expected_full_n"]] %||% table$expected_n
  if (!any(round(table$expected_n) < round(table$full), na.rm = TRUE)) {
    table$expected_n <- NA
  }
  columns <- c("n", "full", "expected_n", "fixed_n")
  bars <- stack_columns(table, stats::setNames(names(size_colours), columns))
  bars$figure <- droplevels(bars$figure)
  bars$row <- droplevels(bars[[c(apart, "figure")[[1]]]])
  kinds <- if (length(apart) > 0) nlevels(bars$figure) else 1
  offset <- pmin(as.integer(bars$figure), kinds) - (kinds + 1) / 2
  bars$slot <- rep(0.8 / kinds, nrow(bars))
  bars$y <- -as.integer(bars$row) - offset * bars$slot
  bars$has_limits <- bars$figure == "Maximum" & bars$lower < bars$upper &
    is.finite(bars$upper)
  bars$end <- ifelse(bars$has_limits, bars$upper, bars$value)
  bars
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
  crowded <- max(long$arm_code) > 36 # More panels are too small to read.
  if (crowded) {
    panels <- setdiff(panels, "arm")
  }
  count <- max(panel_codes(long, panels))
  title <- "Participants on the arm"
  ggplot2::ggplot(long, aes(
    .data$n, .data$value,
    colour = .data$figure, group = interaction(.data$arm_code, .data$figure)
  )) +
    ggplot2::geom_step(alpha = if (crowded) 0.4 else 1) +
    facet_by_words(panels, width = panel_width(count)) +
    scale_by_label() +
    (if (max(long$end) > 10 * min(long$end)) {
      scale_x_log_counts(title, breaks = 10^(0:12))
    } else {
      scale_x_counts(title, breaks = count_breaks(if (count > 3) 3 else 5))
    }) +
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
