# Box plots of what some simulated runs never reach, such as a good label.

# `events` holds a title for each metric, named by it.
plot_boxes <- function(sims, events, axis) {
  events <- events[names(events) %in% shown_metrics(sims)]
  runs <- event_runs(sims, events)
  layout <- box_layout(runs)
  runs$row <- if (is.null(layout$side)) "" else runs[[layout$side]]
  empty <- share_reached(runs, layout$panels) == 0
  if (all(empty)) {
    return(plot_nothing(events))
  }
  left_out <- unique(runs[empty, layout$panels, drop = FALSE])
  runs <- runs[!empty, ]
  across <- if (is.null(layout$bands)) {
    panels_across(runs, layout$panels)
  } else {
    length(unique(runs$instance))
  }
  ggplot2::ggplot(runs, aes(.data$value, .data$row)) +
    box_marks(runs, c(layout$panels, layout$bands)) +
    box_panels(layout, across) +
    box_axis(runs, layout, axis, across) +
    scale_y_names(labels = if (nlevels(runs$row) > 6) shorten else wrap_names) +
    ggplot2::labs(caption = box_caption(runs, left_out)) +
    theme_sims(
      axis.ticks.length.y = if (is.null(layout$side)) ggplot2::unit(0, "pt"),
      strip.text.y = ggplot2::element_text(angle = 0)
    )
}

# Which column goes down the `side`, and which make `panels`. If all three vary,
# designs are `bands` across the panels.
box_layout <- function(runs) {
  columns <- intersect(c("design", "event", "instance"), names(runs))
  varying <- columns[vapply(runs[columns], nlevels, 0L) > 1]
  if (length(varying) == 3) {
    return(list(side = "event", panels = "instance", bands = "design"))
  }
  side <- if (length(varying) > 0) varying[[1]]
  # The axis title names a lone event.
  named <- setdiff(columns, if (!"event" %in% varying) "event")
  list(side = side, panels = setdiff(named, side))
}

box_panels <- function(layout, across) {
  if (is.null(layout$bands)) {
    return(wrap_panels(layout$panels, across))
  }
  ggplot2::facet_grid(
    design ~ instance,
    scales = "free_x", labeller = strip_labeller(3)
  )
}

# With many arms the first good label is far sooner than the stop, and on one
# plain axis its box would be a sliver.
box_axis <- function(runs, layout, title, across) {
  room <- if (any(runs$share < 1)) 0.17 * min(across, 3) else 0.1
  expand <- ggplot2::expansion(c(0.04, room))
  spreads <- if (identical(layout$side, "event")) {
    by(runs, runs[["instance"]] %||% rep(1, nrow(runs)), function(own) {
      medians <- tapply(own$value, own$event, stats::median, na.rm = TRUE)
      max(medians, na.rm = TRUE) / min(medians, na.rm = TRUE)
    })
  }
  if (any(spreads > 30, na.rm = TRUE)) {
    scale_x_log_counts(title, expand = expand)
  } else {
    narrow_counts(title, across, expand = expand, limits = c(0, NA))
  }
}

# A row per run and event, with the `share` of runs in which the event came.
event_runs <- function(sims, events) {
  runs <- sims_data(sims, function(cell) {
    new_table(
      event = rep(unname(events), each = sims$runs),
      value = unlist(cell_runs(cell)[names(events)], use.names = FALSE)
    )
  })
  runs$share <- share_reached(runs, setdiff(names(runs), "value"))
  runs$boxed <- runs$share >= 0.5 & round(runs$share * sims$runs) >= 5
  runs
}

# For each row, over all the rows that match it in `columns`.
share_reached <- function(runs, columns) {
  codes <- lapply(unname(runs[columns]), as.integer)
  do.call(stats::ave, c(list(as.double(!is.na(runs$value))), codes))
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

plot_nothing <- function(events) {
  words <- sprintf(
    "No run got as far as a good label%s.",
    if ("stop" %in% names(events)) " or a stop" else ""
  )
  ggplot2::ggplot() +
    ggplot2::annotate("text", 0, 0, label = words) +
    ggplot2::theme_void()
}
