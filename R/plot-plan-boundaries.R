# The boundary chart of a plan.

plot_boundaries <- function(table) {
  table <- merge_alike_arms(table)
  panels <- varying(table, c("design", "arm"))
  long <- boundary_edges(table, panels)
  count <- max(panel_codes(table, panels))
  breaks <- count_breaks(if (count > few_panels) 2 else 5)
  counted <- 1 + any(!long$lower) + 2 * any(long$lower)
  top <- if (nrow(long) > 0) 1.25 * max(long$value, 1) else Inf
  ggplot2::ggplot(long, aes(
    .data$n, .data$value,
    colour = .data$figure, group = .data$stretch
  )) +
    (if (nrow(long) > 0) {
      list(
        boundary_layers(long), scale_by_label(c("colour", "fill")),
        facet_by_words(panels, width = panel_width(count))
      )
    }) +
    ggplot2::expand_limits(x = c(0, max(table$n)), y = 0) +
    ggplot2::coord_cartesian(ylim = c(0, min(top, max(table$n)))) +
    scale_x_counts("Participants on the arm", breaks = breaks) +
    ggplot2::scale_y_continuous(
      c("Count", "Successes", "Events", "Successes or events")[[counted]],
      breaks = breaks, labels = axis_counts
    ) +
    ggplot2::labs(caption = if (nrow(long) > 0) {
      "An arm stops with a label when its count first meets that boundary."
    } else {
      "No count is enough for a label at these sizes."
    }) +
    theme_plan(count)
}

boundary_layers <- function(long) {
  is_joined <- long$stretch %in% long$stretch[duplicated(long$stretch)]
  joined <- long[is_joined, ]
  alone <- long[!is_joined, ]
  region <- aes(ymin = .data$value, ymax = .data$far)
  list(
    if (nrow(joined) > 0) {
      list(
        ggplot2::geom_ribbon(
          aes(!!!region, fill = .data$figure), as_steps(joined),
          colour = NA, alpha = 0.15
        ),
        ggplot2::geom_step(data = joined)
      )
    },
    if (nrow(alone) > 0) {
      list(
        ggplot2::geom_linerange(
          region, alone,
          alpha = 0.3, show.legend = FALSE
        ),
        ggplot2::geom_point(data = alone, show.legend = nrow(joined) == 0)
      )
    }
  )
}

# A row per boundary and n, in the user's counts. The region of a label reaches
# from `value` to `far`, and a `stretch` is a run of looks to be joined up.
boundary_edges <- function(table, panels) {
  table$lower <- FALSE
  if (all(c("good_at_most", "bad_at_least") %in% names(table))) {
    table$lower <- !is.na(table$good_at_most) | !is.na(table$bad_at_least)
  }
  panel <- panel_codes(table, panels)
  table <- table[order(panel, table$n), ]
  table$row <- seq_len(nrow(table))
  dense <- length(unique(table$n)) > 25 || all(diff(sort(unique(table$n))) == 1)
  long <- stack_columns(table, c(good_at_least = "good", bad_at_most = "bad"))
  long$far <- long$n * (xor(long$figure == "good", long$lower))
  long$value <- ifelse(long$lower, long$n - long$value, long$value)
  follows <- diff(long$row) == 1 & diff(sort(panel)[long$row]) == 0 &
    diff(as.integer(long$figure)) == 0
  long$stretch <- cumsum(c(TRUE, !(dense & follows)))[seq_len(nrow(long))]
  long[unlist(lapply(split(seq_len(nrow(long)), long$stretch), thin, 2000)), ]
}

# Each row's value is held until the next row's n.
as_steps <- function(long) {
  rows <- which(diff(long$stretch) == 0)
  held <- long[rows, ]
  held[c("n", "far")] <- long[rows + 1, c("n", "far")]
  steps <- rbind(held, long)
  steps[order(steps$stretch, steps$n), ]
}

# Arms with the same boundaries share a panel, which bears their names.
merge_alike_arms <- function(table) {
  if (!"arm" %in% names(table)) {
    return(table)
  }
  table$arm <- droplevels(as.factor(table$arm))
  figures <- split(table[names(table) != "arm"], table$arm)
  keys <- vapply(figures, function(own) rlang::hash(as.list(own)), "")
  groups <- split(levels(table$arm), in_order(keys))
  table <- table[table$arm %in% vapply(groups, `[[`, "", 1), ]
  table$arm <- droplevels(table$arm)
  levels(table$arm) <- make.unique(vapply(groups, join_words, "", most = 3))
  table
}
