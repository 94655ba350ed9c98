# What all plots share.

#' @importFrom ggplot2 aes autoplot
#' @export
ggplot2::autoplot

# The plot() method of every class that has an autoplot() method.
draw <- function(x, ...) {
  plot <- autoplot(x, ...)
  print(plot)
  invisible(plot)
}

theme_goodarm <- function(...) {
  ggplot2::theme_bw() +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      strip.background = ggplot2::element_rect(fill = "grey95"),
      panel.spacing.x = ggplot2::unit(1, "lines"),
      plot.caption = ggplot2::element_text(hjust = 0),
      plot.caption.position = "plot"
    ) +
    ggplot2::theme(...)
}

# Okabe and Ito's colours, which colour-blind readers can tell apart.
safe_colours <- c(
  "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"
)

label_colours <- c(good = "#0072B2", bad = "#D55E00", undecided = "grey50")

scale_by_name <- function(names, title, aesthetics = c("colour", "fill"),
                          labels = shorten) {
  if (length(unique(names)) <= length(safe_colours)) {
    ggplot2::scale_colour_manual(
      title,
      values = safe_colours, labels = labels, aesthetics = aesthetics
    )
  } else {
    ggplot2::scale_colour_viridis_d(
      title,
      end = 0.9, labels = labels, aesthetics = aesthetics
    )
  }
}

scale_by_label <- function(aesthetics = "colour", ...) {
  ggplot2::scale_colour_manual(
    "Label",
    values = label_colours, aesthetics = aesthetics, ...
  )
}

# For where there is room: a name is cut only if three lines cannot hold it.
wrap_names <- function(names, width = 28) {
  lines <- strwrap(shorten(names, 4 * width), width + 1, simplify = FALSE)
  fits <- vapply(lines, function(own) {
    length(own) <= 3 && all(nchar(own, "width") <= width)
  }, NA)
  ifelse(fits, vapply(lines, paste, "", collapse = "\n"), shorten(names, width))
}

# About `n` round numbers, whole if possible. None is so near the right edge
# that its label would run into the next panel's, or off the page.
count_breaks <- function(n = 5) {
  function(limits) {
    for (wanted in n + 0:3) {
      breaks <- pretty(limits, wanted)
      along <- (breaks - limits[[1]]) / diff(limits)
      breaks <- breaks[which(along >= 0 & along <= 1 - 0.2 / n)]
      if (length(breaks) >= min(n, 3)) break
    }
    whole <- breaks[abs(breaks - round(breaks)) < 1e-9]
    if (length(whole) >= 2) whole else breaks
  }
}

scale_x_counts <- function(title, ..., breaks = count_breaks()) {
  ggplot2::scale_x_continuous(
    title,
    breaks = breaks, labels = axis_counts,
    guide = ggplot2::guide_axis(check.overlap = TRUE), ...
  )
}

scale_x_log_counts <- function(title, ...) {
  ggplot2::scale_x_log10(
    paste(title, "(log scale)"),
    labels = axis_counts, guide = ggplot2::guide_axis(check.overlap = TRUE), ...
  )
}

scale_y_chance <- function(title) {
  ggplot2::scale_y_continuous(title, labels = format_percent, limits = c(0, 1))
}

# Names down the side, the first at the top; crowded ones are thinned out.
scale_y_names <- function(title = NULL, labels = shorten) {
  ggplot2::scale_y_discrete(
    title,
    limits = rev, labels = labels,
    guide = ggplot2::guide_axis(check.overlap = TRUE)
  )
}

# A panel for each combination of the `columns`, if there are any. The more
# stand side by side, the less room each title has.
facet_by_words <- function(columns, ..., ncol = NULL,
                           width = max(20, 56 / (ncol %||% 2))) {
  if (length(columns) > 0) {
    labeller <- ggplot2::as_labeller(function(names) wrap_names(names, width))
    ggplot2::facet_wrap(columns, labeller = labeller, ncol = ncol, ...)
  }
}

# Each row's panel, numbered from 1.
panel_codes <- function(table, panels) {
  codes <- lapply(table[panels], as.integer)
  as.integer(in_order(do.call(paste, c(list(character(nrow(table))), codes))))
}

# A column of names, or one blank name if readable_data() dropped it.
names_in <- function(table, column) {
  table[[column]] %||% factor(character(nrow(table)))
}

# At most about `most` of the positions, evenly spread, with the first and last.
thin <- function(positions, most = 600) {
  count <- length(positions)
  positions[unique(round(seq(1, count, length.out = min(count, most))))]
}
