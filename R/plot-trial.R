#' Plot a trial
#'
#' Up to seven arms each get a colour; more are coloured by their label.
#'
#' @param object,x A [trial][gai_trial].
#' @param type A string. `"evidence"`: each arm's evidence against the bar.
#'   `"allocation"`: its assignments over time. `"intervals"`: its mean and
#'   [interval][confint.gai_trial].
#' @param ... Must be empty; `plot()` passes it to `autoplot()`.
#' @param level A number between 0 and 1: the level of the intervals.
#' @return A ggplot. `plot()` draws it and returns it invisibly.
#' @family plots
#' @examples
#' trial <- gai_run(gai_design(0.5), instance_synthetic(), seed = 1)
#' autoplot(trial)
#' autoplot(trial, type = "allocation")
#' @export
autoplot.gai_trial <- function(object,
                               type = c("evidence", "allocation", "intervals"),
                               ..., level = 0.95) {
  check_no_dots(...)
  trial <- check_trial(object)
  level <- check_fraction(level)
  switch(check_choice(type, c("evidence", "allocation", "intervals")),
    evidence = plot_evidence(trial),
    allocation = plot_allocation(trial),
    intervals = plot_intervals(
      cbind(gai_labels(trial), interval_table(trial, level)[-1]),
      trial$design, level
    )
  )
}

#' @rdname autoplot.gai_trial
#' @export
plot.gai_trial <- function(x, ...) {
  draw(x, ...)
}

# A path per arm from (0, 0): `value` at the rows where it is not NA.
arm_paths <- function(trial, labels, value) {
  time <- cumsum(row_sizes(trial))
  rows <- lapply(rows_by(
    log_column(trial, "arm"), length(trial$arms)
  ), function(rows) {
    thin(rows[!is.na(value[rows])])
  })
  arm <- rep(seq_along(rows), lengths(rows) + 1)
  rows <- unlist(lapply(rows, function(own) c(0, own))) + 1
  new_table(
    arm = as_factor(arm, trial$arms), label = as_label(labels[arm]),
    time = c(0, time)[rows], value = c(0, value)[rows],
    last = !duplicated(arm, fromLast = TRUE)
  )
}

plot_paths <- function(paths) {
  by_arm <- nlevels(paths$arm) <= length(safe_colours)
  colour <- if (by_arm) "arm" else "label"
  colours <- if (by_arm) {
    scale_by_name(paths$arm, "Arm", "colour")
  } else {
    scale_by_label()
  }
  moved <- paths$arm %in% paths$arm[!paths$last]
  ggplot2::ggplot(paths, aes(
    .data$time, .data$value,
    group = .data$arm, colour = .data[[colour]]
  )) +
    ggplot2::geom_step(data = paths[moved, ], alpha = if (by_arm) 1 else 0.6) +
    ggplot2::geom_point(data = paths[paths$last, ]) +
    colours +
    ggplot2::expand_limits(x = c(0, 4)) +
    scale_x_counts("Assignments in the trial") +
    theme_goodarm()
}

plot_evidence <- function(trial) {
  state <- replay(trial, trace = TRUE)
  trace <- matrix(state$trace, ncol = 2)
  paths <- do.call(rbind, lapply(1:2, function(side) {
    paths <- arm_paths(trial, state$arms$label, trace[, side])
    titles <- c("Evidence that the arm is good", "Evidence that the arm is bad")
    cbind(paths, side = as_factor(side, titles))
  }))
  bar <- log_bar(trial$design, length(trial$arms))
  plot_paths(paths) +
    ggplot2::geom_hline(yintercept = bar, linetype = "dashed") +
    ggplot2::facet_wrap("side") +
    ggplot2::labs(y = "Log evidence", caption = paste0(
      "The dashed line is the bar for a label",
      if (trial$design$error == "fdr") "; it falls as labels are given", "."
    ))
}

plot_allocation <- function(trial) {
  labels <- replay(trial)$arms$label
  so_far <- stats::ave(row_sizes(trial), log_column(trial, "arm"), FUN = cumsum)
  plot_paths(arm_paths(trial, labels, so_far)) +
    ggplot2::scale_y_continuous("Assignments to the arm", labels = axis_counts)
}

# `table` has the columns of gai_labels() and confint().
plot_intervals <- function(table, design, level) {
  table <- plot_data(table)
  empty <- table$lower > table$upper
  ggplot2::ggplot(table, aes(y = .data$arm, colour = .data$label)) +
    ggplot2::geom_vline(xintercept = design$threshold, linetype = "dashed") +
    ggplot2::geom_blank() +
    ggplot2::geom_linerange(
      aes(xmin = .data$lower, xmax = .data$upper), table[!empty, ]
    ) +
    ggplot2::geom_point(aes(.data$mean), table[table$n > 0, ]) +
    scale_by_label() +
    scale_y_names() +
    ggplot2::labs(x = "Mean outcome", caption = paste(
      format_percent(level, 7),
      "intervals, valid for all arms and times at once.",
      "The dashed line is the threshold.",
      if (any(empty)) "\nA point with no line has an empty interval."
    )) +
    theme_goodarm()
}
