#' Plot simulations
#'
#' Designs stand side by side, with a panel per instance. They go by the names
#' in the lists that you gave to [gai_simulate()]. Unnamed ones are described in
#' words, and lettered in order where they would read alike.
#'
#' @param object,x Sims from [gai_simulate()].
#' @param type A string. `"stopping"`: the distributions of the number of
#'   samples at the first and second good labels and at the stop. `"arms"`:
#'   their means against the number of arms. `"finished"`: the chance of having
#'   stopped by each number of samples. `"allocation"`: each arm's mean number
#'   of samples. `"regret"`: the distribution of the regret up to the first good
#'   label.
#'
#'   Under `"arms"`, instances share a panel if their names are the same but for
#'   the number of arms, as `"easy 10"` and `"easy 50"` are. It is the default
#'   if every panel then has several numbers of arms.
#' @param ... Must be empty; `plot()` passes it to `autoplot()`.
#' @return A ggplot. `plot()` draws it and returns it invisibly.
#'
#'   A box describes the runs that got that far, and their share is written
#'   beside it unless all did. If they are fewer than half, or fewer than five,
#'   each is a tick instead. A panel that no run reached is left out, and the
#'   caption says so.
#' @family plots
#' @examples
#' designs <- gai_methods(threshold = 0.5)[c("minimax", "hdoc")]
#' sims <- gai_simulate(designs, instance_synthetic(), runs = 50, seed = 1)
#' autoplot(sims)
#' autoplot(sims, type = "finished")
#' @export
autoplot.gai_sims <- function(object,
                              type = c(
                                "stopping", "finished", "allocation", "regret",
                                "arms"
                              ),
                              ...) {
  check_no_dots(...)
  sims <- check_sims(object)
  types <- eval(formals()$type)
  type <- if (missing(type) && varies_arms(sims)) "arms" else type
  switch(check_choice(type, types),
    stopping = plot_boxes(sims, shown_events(sims), count_title(sims)),
    arms = plot_by_arms(sims),
    finished = plot_finished(sims),
    allocation = plot_shares(sims),
    regret = plot_boxes(
      sims, c(regret = "First good label"),
      "Regret up to the first good label, in outcome units"
    )
  )
}

#' @rdname autoplot.gai_sims
#' @export
plot.gai_sims <- function(x, ...) {
  draw(x, ...)
}

# Titles, named by metric. The good label that ends a run is its stop.
shown_events <- function(sims) {
  most <- max(vapply(sims$cells, function(cell) cell$design$n_good, 0))
  events <- c(
    first_good = if (most > 1) "First good label",
    second_good = if (most > 2) "Second good label", stop = "Stop"
  )
  events[names(events) %in% shown_metrics(sims)]
}

count_title <- function(sims) {
  trials <- vapply(sims$cells, function(cell) seeks_effect(cell$design), NA)
  if (all(trials)) "Participants" else "Samples"
}

# by_cell(), ready to plot.
sims_data <- function(sims, tabulate) {
  kinds <- vapply(sims$cells, function(cell) cell$instance$name, "")
  names(kinds) <- vapply(sims$cells, function(cell) cell$names$instance, "")
  readable_data(by_cell(sims, tabulate), kinds)
}

# How many panels stand side by side.
panels_across <- function(table, columns, most = 3) {
  panels <- max(panel_codes(table, columns))
  min(panels, if (panels == 4) 2 else most)
}

narrow_counts <- function(title, across, ...) {
  scale_x_counts(title, breaks = count_breaks(max(2, 6 %/% across)), ...)
}

theme_sims <- function(...) {
  theme_goodarm(
    legend.position = "bottom", legend.key.height = ggplot2::unit(0.8, "lines"),
    ...
  )
}

# Tells designs apart by colour, and for print in grey by the aesthetic `also`.
design_legend <- function(designs, colour, also = NULL, values = NULL) {
  widest <- max(nchar(shorten(levels(designs)), "width"))
  across <- min(nlevels(designs), 80 %/% (widest + 6))
  guide <- if (widest > 0) ggplot2::guide_legend(ncol = across) else "none"
  list(
    scale_by_name(designs, "Design", colour, labels = wrap_names),
    if (!is.null(also)) {
      ggplot2::scale_discrete_manual(
        also,
        name = "Design", values = rep_len(values, nlevels(designs)),
        labels = wrap_names
      )
    },
    do.call(ggplot2::guides, rlang::rep_named(c(colour, also), list(guide)))
  )
}

plot_finished <- function(sims) {
  curves <- sims_data(sims, function(cell) {
    runs <- cell_runs(cell)
    stops <- sort(runs$stop)
    n <- unique(c(0, thin(stops), max(runs$n)))
    new_table(n = n, chance = findInterval(n, stops) / sims$runs)
  })
  panels <- intersect("instance", names(curves))
  across <- panels_across(curves, panels)
  curves$design <- names_in(curves, "design")
  ggplot2::ggplot(curves, aes(.data$n, .data$chance)) +
    # Designs can have the same curve, and one must show through the other.
    ggplot2::geom_step(aes(colour = .data$design, linetype = .data$design)) +
    design_legend(curves$design, "colour", "linetype", 1:6) +
    facet_by_words(panels, scales = "free_x", ncol = across) +
    narrow_counts(count_title(sims), across) +
    scale_y_chance("Chance of having finished") +
    theme_sims()
}

plot_shares <- function(sims) {
  shares <- sims_data(sims, function(cell) {
    pulls <- cell_matrix(cell, cell$results$n)
    new_table(arm = names(cell$instance$means), n = rowMeans(pulls))
  })
  arms <- max(lengths(lapply(sims$cells, function(cell) cell$instance$means)))
  shares$design <- names_in(shares, "design")
  designs <- nlevels(shares$design)
  panels <- intersect("instance", names(shares))
  across <- panels_across(shares, panels, most = 2)
  # Where bars would be too thin to tell apart, points stand in for them.
  points <- designs > 1 && designs * arms > 40
  plot <- ggplot2::ggplot(shares, aes(.data$n, .data$arm))
  plot <- if (points) {
    plot +
      ggplot2::geom_point(aes(colour = .data$design, shape = .data$design)) +
      design_legend(shares$design, "colour", "shape", c(1, 2, 0, 3:6, 8))
  } else {
    plot + design_legend(shares$design, "fill") + ggplot2::geom_col(
      aes(fill = .data$design),
      position = ggplot2::position_dodge2(reverse = TRUE), width = 0.7
    )
  }
  title <- paste("Expected number of", tolower(count_title(sims)))
  # Arms near the threshold can take so many that the rest would pile up at 0.
  axis <- if (points && min(shares$n) >= 1 &&
    max(shares$n) > 100 * min(shares$n)) {
    scale_x_log_counts(title, expand = ggplot2::expansion(0.08))
  } else {
    narrow_counts(title, across, limits = if (points) c(0, NA))
  }
  plot + axis +
    facet_by_words(panels, scales = "free", ncol = across) +
    scale_y_names("Arm", labels = if (arms > 6) shorten else wrap_names) +
    theme_sims(axis.text.y = ggplot2::element_text(size = if (arms > 20) 7))
}

# Box plots --------------------------------------------------------------------

# Of what some runs never reach, such as a good label. `events` holds a title
# for each metric, named by it.
plot_boxes <- function(sims, events, axis) {
  runs <- sims_data(sims, function(cell) {
    new_table(
      event = rep(unname(events), each = sims$runs),
      value = unlist(cell_runs(cell)[names(events)], use.names = FALSE)
    )
  })
  reached <- !is.na(runs$value)
  if (!any(reached)) {
    or_stop <- if ("stop" %in% names(events)) " or a stop"
    words <- paste0("No run got as far as a good label", or_stop, ".")
    text <- ggplot2::annotate("text", 0, 0, label = words)
    return(ggplot2::ggplot() + text + ggplot2::theme_void())
  }
  columns <- intersect(c("design", "event", "instance"), names(runs))
  runs$share <- stats::ave(as.double(reached), panel_codes(runs, columns))
  runs$boxed <- runs$share >= 0.5 & round(runs$share * sims$runs) >= 5

  # One column goes down the `side`, and the others make `panels`. If all three
  # vary, designs are `bands` across those. The axis title names a lone event.
  apart <- varying(runs, columns)
  bands <- if (length(apart) == 3) "design"
  side <- utils::head(setdiff(apart, bands), 1)
  panels <- setdiff(columns, c(side, bands, setdiff("event", apart)))
  runs$row <- if (length(side) == 0) "" else runs[[side]]
  empty <- !stats::ave(reached, panel_codes(runs, panels), FUN = any)
  left_out <- unique(runs[empty, panels, drop = FALSE])
  runs <- runs[!empty, ]
  if (is.null(bands)) {
    across <- panels_across(runs, panels)
    facets <- facet_by_words(panels, scales = "free_x", ncol = across)
  } else {
    across <- length(unique(runs$instance))
    facets <- ggplot2::facet_grid(
      design ~ instance,
      scales = "free_x",
      labeller = ggplot2::as_labeller(function(names) wrap_names(names, 20))
    )
  }
  ggplot2::ggplot(runs, aes(.data$value, .data$row)) +
    box_marks(runs, c(panels, bands)) +
    facets +
    box_axis(runs, panels, axis, across) +
    scale_y_names(labels = if (nlevels(runs$row) > 6) shorten else wrap_names) +
    ggplot2::labs(caption = box_caption(runs, left_out)) +
    theme_sims(
      axis.ticks.length.y = if (length(side) == 0) ggplot2::unit(0, "pt"),
      strip.text.y = ggplot2::element_text(angle = 0)
    )
}

# Beside a far larger value on a plain axis, a box would be a sliver.
box_axis <- function(runs, panels, title, across) {
  room <- if (any(runs$share < 1)) 0.17 * min(across, 3) else 0.1
  expand <- ggplot2::expansion(c(0.04, room))
  runs <- runs[!is.na(runs$value), ]
  panel <- panel_codes(runs, panels)
  box <- panel_codes(runs, setdiff(names(Filter(is.factor, runs)), "row"))
  medians <- stats::ave(runs$value, box, FUN = stats::median)
  spreads <- tapply(runs$value, panel, max) / tapply(medians, panel, min)
  if (min(runs$value) >= 1 && any(spreads > 30)) {
    scale_x_log_counts(title, expand = expand)
  } else {
    narrow_counts(title, across, expand = expand, limits = c(0, NA))
  }
}

box_marks <- function(runs, panels) {
  reached <- runs[!is.na(runs$value), ]
  rows <- runs[!duplicated(interaction(runs[c("row", panels)])), ]
  list(
    ggplot2::geom_blank(data = rows),
    if (any(reached$boxed)) {
      ggplot2::geom_boxplot(
        data = reached[reached$boxed, ],
        orientation = "y", fill = "#CFE5F3", outlier.size = 0.5, width = 0.6
      )
    },
    ggplot2::geom_point(
      data = reached[!reached$boxed, ],
      shape = "|", size = 3, alpha = 0.6
    ),
    ggplot2::geom_text(
      aes(Inf, label = sprintf("%s ", format_share(.data$share))),
      rows[rows$share < 1, ],
      hjust = 1, size = 3
    )
  )
}

# Short of all is never rounded up to 100%.
format_share <- function(share) {
  ifelse(share > 0.99, ">99%", format_percent(share, digits = 2))
}

# `left_out` has a column for each thing that names a panel.
box_caption <- function(runs, left_out) {
  missing <- do.call(paste, c(lapply(left_out, shorten, 60), sep = ": "))
  sentences <- c(
    if (any(runs$boxed)) "Boxes: median and quartiles.",
    if (any(!runs$boxed & runs$share > 0)) {
      "Ticks: single runs, where too few got that far for a box."
    },
    if (any(runs$share < 1)) {
      "Percentages: the share of runs that got that far; only those are drawn."
    },
    if (nrow(left_out) > 0) {
      paste0(
        "Left out, as no run got that far: ",
        join_words(dQuote(missing, FALSE), most = 4), "."
      )
    }
  )
  paste(strwrap(paste(sentences, collapse = " "), 100), collapse = "\n")
}
