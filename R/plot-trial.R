#' Plot a trial
#'
#' Up to seven arms share a panel, each in its own colour; more get a panel
#' each. Past 60 arms there is no room for their names, so choose some with
#' `arms`.
#'
#' @param object,x A [trial][gai_trial].
#' @param type A string.
#'
#'   * `"evidence"`: each arm's evidence for each label, against the bar.
#'   * `"allocation"`: its assignments over time.
#'   * `"intervals"`: its mean, or its difference from the control, with the
#'     [bounds][summary.gai_trial] that agree with its label and its
#'     [interval][confint.gai_trial], against the threshold and any target or
#'     margin.
#'   * `"boundaries"`: its responders against its number of outcomes, between
#'     its two [boundaries][gai_boundaries]. This needs binary outcomes and a
#'     design with a boundary table. If the threshold is above a half, it counts
#'     the non-responders, which leaves more room between the boundaries.
#' @param ... Must be empty; `plot()` passes it to `autoplot()`.
#' @param level A number between 0 and 1: the level of the intervals.
#' @param arms Optionally, a character vector: the arms to show.
#' @return A ggplot. `plot()` draws it and returns it invisibly.
#' @family plots
#' @examples
#' trial <- gai_run(gai_design(0.5), instance_synthetic(), seed = 1)
#' autoplot(trial)
#' autoplot(trial, type = "allocation")
#'
#' design <- gai_design(
#'   threshold = 0.2, target = 0.5, max_per_arm = 25, rule = rule_optimal()
#' )
#' trial <- gai_run(design, instance_bernoulli(c(a = 0.2, b = 0.6)), seed = 1)
#' autoplot(trial, type = "boundaries")
#' @export
autoplot.gai_trial <- function(object,
                               type = c(
                                 "evidence", "allocation", "intervals",
                                 "boundaries"
                               ),
                               ..., level = 0.95, arms = NULL) {
  check_no_dots(...)
  trial <- check_trial(object)
  level <- check_fraction(level)
  types <- c("evidence", "allocation", "intervals", "boundaries")
  # The first three alone were once the default.
  type <- check_choice(if (identical(type, types[1:3])) types else type, types,
    arg = "type"
  )
  shown <- if (is.null(arms)) seq_along(trial$arms) else find_arms(trial, arms)
  if (length(without_control(trial, shown)) == 0) {
    fail("argument", "{.arg arms} must name an arm that is not a control.")
  }
  switch(type,
    evidence = plot_evidence(trial, shown),
    allocation = plot_allocation(trial, shown),
    intervals = plot_intervals(trial, shown, level),
    boundaries = plot_between_boundaries(trial, shown)
  )
}

#' @rdname autoplot.gai_trial
#' @export
plot.gai_trial <- function(x, ...) {
  draw(x, ...)
}

# Here and below, `shown` holds the positions of the arms to draw.
without_control <- function(trial, shown) {
  shown[!is_control(trial$design, trial$arms[shown])]
}

most_panels <- 60

needs_panels <- function(shown) {
  length(shown) > length(safe_colours) && length(shown) <= most_panels
}

# A panel for each arm, headed by its name and its label.
facet_by_arm <- function(trial, state, shown) {
  many <- length(shown) > 12
  columns <- if (many) 5 + (length(shown) > 30) else if (length(shown) > 9) 4
  names <- shorten(trial$arms[shown], if (many) 20 else 24)
  labels <- label_words(as_label(state$arms$label[shown]))
  stacked <- max(nchar(paste(names, labels), "width")) >= if (many) 17 else 24
  headings <- paste0(names, if (stacked) "\n" else ": ", labels)
  list(
    ggplot2::facet_wrap(
      "arm",
      ncol = columns, labeller = function(panels) {
        list(headings[match(panels$arm, trial$arms[shown])])
      }
    ),
    ggplot2::theme(
      legend.position = "bottom", legend.margin = ggplot2::margin(),
      panel.spacing.x = ggplot2::unit(0.5, "lines"),
      strip.text = ggplot2::element_text(margin = ggplot2::margin(2, 0, 2, 0))
    )
  )
}

# A path per arm from (0, 0): `value` at the rows where it is not NA.
arm_paths <- function(trial, state, shown, value) {
  time <- cumsum(row_sizes(trial))
  rows <- rows_by(log_column(trial, "arm"), length(trial$arms))[shown]
  rows <- lapply(rows, function(own) c(0, thin(own[!is.na(value[own])])) + 1)
  arm <- rep(seq_along(shown), lengths(rows))
  rows <- unlist(rows)
  labels <- label_words(as_label(state$arms$label[shown]))
  new_table(
    arm = as_factor(arm, trial$arms[shown]),
    label = factor(labels, c(label_levels, "control"))[arm],
    time = c(0, time)[rows], value = c(0, value)[rows],
    last = !duplicated(arm, fromLast = TRUE)
  )
}

# `colour` names a column of `paths`.
plot_paths <- function(paths, colour) {
  moved <- paths$arm %in% paths$arm[!paths$last]
  crowded <- nlevels(paths$arm) > most_panels
  colours <- if (colour == "arm") {
    scale_by_name(paths$arm, "Arm", "colour")
  } else {
    ggplot2::scale_colour_manual(
      if (colour == "label") "Label" else "Evidence for",
      values = c(label_colours, control = "black"), limits = force
    )
  }
  ggplot2::ggplot(paths, aes(
    .data$time, .data$value,
    group = interaction(.data$arm, .data[[colour]], drop = TRUE),
    colour = .data[[colour]]
  )) +
    ggplot2::geom_step(data = paths[moved, ], alpha = if (crowded) 0.6 else 1) +
    ggplot2::geom_point(data = paths[paths$last, ]) +
    colours +
    ggplot2::expand_limits(x = c(0, 4)) +
    scale_x_counts("Assignments in the trial", breaks = count_breaks(3)) +
    theme_goodarm()
}

scale_y_counts <- function(title) {
  whole <- function(limits) unique(round(pretty(limits, 4)))
  ggplot2::scale_y_continuous(title, breaks = whole, labels = axis_counts)
}

arm_or_label <- function(shown) {
  if (length(shown) <= length(safe_colours)) "arm" else "label"
}

# The caption's sentences, in lines that fit a page.
plot_caption <- function(...) {
  lines <- strwrap(c(...), 105)
  ggplot2::labs(caption = if (length(lines) > 0) paste(lines, collapse = "\n"))
}

describe_crowding <- function(shown) {
  if (length(shown) > most_panels) {
    sprintf("Choose at most %d arms to see each by name.", most_panels)
  }
}

plot_allocation <- function(trial, shown) {
  state <- replay(trial)
  # A control goes last, so that the others keep their colours in each plot.
  shown <- union(without_control(trial, shown), shown)
  so_far <- stats::ave(row_sizes(trial), log_column(trial, "arm"), FUN = cumsum)
  plot_paths(arm_paths(trial, state, shown, so_far), arm_or_label(shown)) +
    scale_y_counts("Assignments to the arm") +
    (if (needs_panels(shown)) facet_by_arm(trial, state, shown)) +
    plot_caption(describe_crowding(shown))
}
