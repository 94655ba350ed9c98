#' Plot simulations
#'
#' Designs stand side by side, with a panel per instance.
#'
#' @param object,x Sims from [gai_simulate()].
#' @param type A string. `"stopping"`: the distributions of the times of the
#'   first and second good labels and of the stop. `"finished"`: the chance of
#'   having stopped by each number of assignments. `"allocation"`: each arm's
#'   mean number of assignments. `"regret"`: the distribution of the regret.
#' @param ... Must be empty; `plot()` passes it to `autoplot()`.
#' @return A ggplot. `plot()` draws it and returns it invisibly. Where runs did
#'   not get as far as a box's metric, the share that did is written beside it.
#' @family plots
#' @examples
#' designs <- gai_methods(threshold = 0.5)[c("minimax", "hdoc")]
#' sims <- gai_simulate(designs, instance_synthetic(), runs = 50, seed = 1)
#' autoplot(sims)
#' autoplot(sims, type = "finished")
#' @export
autoplot.gai_sims <- function(object,
                              type = c(
                                "stopping", "finished", "allocation", "regret"
                              ),
                              ...) {
  check_no_dots(...)
  sims <- check_sims(object)
  type <- check_choice(type, c("stopping", "finished", "allocation", "regret"))
  plot <- switch(type,
    stopping = plot_boxes(sims, c(
      first_good = "First good label", second_good = "Second good label",
      stop = "Stop"
    ), "Assignments"),
    finished = plot_finished(sims),
    allocation = plot_shares(sims),
    regret = plot_boxes(
      sims, c(regret = "Up to the first good label"), "Regret, in outcome units"
    )
  )
  plot + theme_goodarm() + ggplot2::theme(legend.position = "bottom")
}

#' @rdname autoplot.gai_sims
#' @export
plot.gai_sims <- function(x, ...) {
  draw(x, ...)
}

# `titles` is named by the metrics.
plot_boxes <- function(sims, titles, axis) {
  runs <- by_cell(sims, cell_runs)
  titles <- titles[names(titles) %in% shown_metrics(sims)]
  long <- plot_data(bind_tables(lapply(names(titles), function(metric) {
    new_table(
      !!!runs[c("design", "instance")],
      metric = titles[[metric]], value = runs[[metric]]
    )
  })))
  groups <- long[c("design", "instance", "metric")]
  reached <- stats::aggregate(list(share = !is.na(long$value)), groups, mean)
  short <- reached[reached$share < 1, ]
  room <- if (nrow(short) > 0) 0.4 else 0.06
  ggplot2::ggplot(long[!is.na(long$value), ], aes(y = .data$design)) +
    ggplot2::geom_blank(aes(0), reached) +
    ggplot2::geom_boxplot(
      aes(.data$value),
      orientation = "y", fill = "#CFE5F3", outlier.size = 0.5, width = 0.6
    ) +
    ggplot2::geom_text(
      aes(Inf, label = format_percent(.data$share)), short,
      hjust = 1.1, size = 3, colour = label_colours[["bad"]]
    ) +
    ggplot2::facet_grid(
      instance ~ metric,
      scales = "free_x", labeller = ggplot2::as_labeller(shorten)
    ) +
    scale_x_counts(axis, expand = ggplot2::expansion(c(0.04, room))) +
    scale_y_names() +
    ggplot2::labs(caption = if (nrow(short) > 0) {
      "Percentages: the share of runs that got that far, and are in the box."
    })
}

plot_finished <- function(sims) {
  curves <- plot_data(by_cell(sims, function(cell) {
    runs <- cell_runs(cell)
    stops <- sort(runs$stop)
    n <- unique(c(0, thin(stops), max(runs$n)))
    new_table(n = n, chance = findInterval(n, stops) / sims$runs)
  }))
  ggplot2::ggplot(curves, aes(.data$n, .data$chance, colour = .data$design)) +
    # Designs can have the same curve, and one must show through the other.
    ggplot2::geom_step(aes(linetype = .data$design)) +
    ggplot2::scale_linetype_manual(
      "Design",
      values = rep_len(1:6, nlevels(curves$design)), labels = shorten
    ) +
    facet_by_name("instance", scales = "free_x") +
    scale_by_name(curves$design, "Design", "colour") +
    scale_x_counts("Assignments") +
    scale_y_chance("Chance of having finished")
}

plot_shares <- function(sims) {
  shares <- plot_data(by_cell(sims, function(cell) {
    pulls <- cell_matrix(cell, cell$results$n)
    new_table(arm = names(cell$instance$means), n = rowMeans(pulls))
  }))
  ggplot2::ggplot(shares, aes(.data$n, .data$arm, fill = .data$design)) +
    ggplot2::geom_col(position = ggplot2::position_dodge2(reverse = TRUE)) +
    facet_by_name("instance", scales = "free") +
    scale_by_name(shares$design, "Design", "fill") +
    scale_x_counts("Mean assignments per run") +
    scale_y_names()
}
