# Boundaries in a plot: with a trial's paths between them, and alone.

# Why the trial has no such plot, as a message for fail(), or NULL.
boundary_plot_obstacle <- function(trial) {
  spec <- specify_trial(trial)
  if (spec$rule$relabels) {
    return(NULL)
  }
  spec$rule$table_obstacle %||% if (trial$design$restart) {
    "With {.arg restart}, the counts start again after each label."
  } else if (!narrow_outcome(spec, known_values(trial))$binary) {
    "Boundaries are for binary outcomes, and this trial has others."
  }
}

plot_between_boundaries <- function(trial, shown, call = caller_env()) {
  spec <- specify_trial(trial)
  obstacle <- boundary_plot_obstacle(trial)
  if (!is.null(obstacle)) {
    fail("method", c(
      "This trial has no boundaries to plot.",
      x = obstacle, i = "Use {.code type = \"evidence\"}."
    ), call = call)
  }
  state <- replay(trial)
  if (spec$rule$relabels) {
    return(plot_trial_looks(trial, state, without_control(trial, shown)))
  }
  drawn <- utils::head(shown, most_panels)
  paths <- count_paths(trial, state, drawn)
  limits <- count_limits(trial, drawn, max(paths$n))
  # At a high rate all would hug the diagonal, so count the rarer outcome.
  zeros <- mean(spec$threshold) > mean(spec$range)
  higher <- spec$direction == "higher"
  if (higher == zeros) {
    paths$value <- paths$n - paths$value
    limits[c("value", "far")] <- list(limits$n - limits$value, -limits$far)
  }
  counted <- if (higher) "Responders" else "Events"
  others <- if (higher) "Non-responders" else "Outcomes with no event"
  keys <- capitalise(label_terms(spec))
  sides <- c("above", "below")[if (higher == zeros) 2:1 else 1:2]
  keys <- stats::setNames(paste(keys, "at or", sides), c("good", "bad"))
  late <- paths$arm %in% paths$arm[!paths$weighed]
  draw_paths <- function(rows, ...) {
    rows <- rows & paths$arm %in% paths$arm[rows & paths$n > 0]
    ggplot2::geom_line(aes(group = .data$side), paths[rows, ], ...)
  }
  ggplot2::ggplot(mapping = aes(.data$n, .data$value)) +
    boundary_layers(limits, keys) +
    draw_paths(late, colour = "grey60") +
    draw_paths(paths$weighed) +
    ggplot2::geom_point(data = paths[paths$last, ]) +
    scale_x_counts("Outcomes on the arm", breaks = count_breaks(4)) +
    scale_y_counts(if (zeros) others else counted) +
    theme_goodarm() +
    facet_by_arm(trial, state, drawn) +
    plot_caption(
      "An arm is labelled when its path first meets a boundary at a look.",
      if (any(overruled_sizes(trial) > 0)) "Futility has been overruled.",
      if (any(late)) "Outcomes in grey are not part of the evidence.",
      if (any(paths$side == "bad")) {
        "A path forks at a lost outcome; each boundary judges the far branch."
      },
      if (length(shown) > most_panels) {
        sprintf("Only the first %d arms are shown.", most_panels)
      }
    )
}

# The path that the test for good follows, and that for bad where it differs.
count_paths <- function(trial, state, shown) {
  paths <- bind_tables(Map(function(path, arm) {
    end <- sum(path$n <= state$arms$weighed[[arm]])
    rows <- sort(union(thin(seq_len(nrow(path))), end))
    sides <- c("good", if (any(path$bad != path$good)) "bad")
    n <- rep(path$n[rows], length(sides))
    new_table(
      arm = trial$arms[[arm]], side = rep(sides, each = length(rows)), n = n,
      value = unlist(path[rows, sides]),
      weighed = n <= path$n[[end]], last = n == path$n[[end]]
    )
  }, success_paths(trial)[shown], shown))
  plot_data(paths)
}

# As far as the cap, unless that would leave the paths too small to read.
count_limits <- function(trial, shown, longest) {
  spec <- specify_trial(trial)
  find_limits <- limit_finder(spec)
  limits <- plot_data(bind_tables(lapply(shown, function(arm) {
    reach <- max(spec$arms$cap[[arm]], longest)
    if (reach > max(3 * longest, 100)) {
      reach <- max(ceiling(1.1 * longest), 30)
    }
    n <- round(seq(1, reach, length.out = min(reach, most_boundary_rows)))
    found <- attainable(find_limits(arm, n, trial[["truth"]][[arm]]), n)
    new_table(
      arm = trial$arms[[arm]], figure = rep(c("good", "bad"), each = length(n)),
      n = c(n, n), value = c(found$good_at_least, found$bad_at_most)
    )
  })))
  limits$far <- ifelse(limits$figure == "good", Inf, -Inf)
  limits$stretch <- cumsum(is.na(limits$value) | limits$n == 1)
  limits[!is.na(limits$value), ]
}

# Planned looks against a control ----------------------------------------------

# The `columns` on the z and the effect scale, as a `value` for each `scale`.
stack_scales <- function(table, columns) {
  scales <- stats::setNames(c("z statistic", "Difference"), columns)
  long <- stack_columns(table, scales)
  long$scale <- long$figure
  long[is.finite(long$value), ]
}

# A line needs two looks.
join_looks <- function(long, ...) {
  line <- do.call(paste, long[names(long) %in% look_keys])
  ggplot2::geom_path(data = long[line %in% line[duplicated(line)], ], ...)
}

look_keys <- c("design", "arm", "scale", "side")

# `table` has the columns of gai_boundaries().
plot_looks <- function(table) {
  long <- do.call(rbind, Map(function(column, side) {
    own <- stack_scales(table, paste0(c("z_", ""), column))
    own$side <- factor(rep(side, nrow(own)), c("good", "bad"))
    own[names(own) %in% c(look_keys, "n", "value")]
  }, c("efficacy", "futility"), c("good", "bad")))
  ggplot2::ggplot(long, aes(.data$n, .data$value)) +
    join_looks(long, aes(colour = .data$side), linetype = "dotted") +
    ggplot2::geom_point(aes(colour = .data$side), shape = 18, size = 2.5) +
    ggplot2::scale_colour_manual(
      "Approximate boundary",
      values = label_colours, labels = c(good = "Efficacy", bad = "Futility")
    ) +
    ggplot2::expand_limits(x = 0) +
    scale_x_counts("Participants on the arm", breaks = count_breaks(3)) +
    ggplot2::ylab(NULL) +
    theme_goodarm() +
    ggplot2::theme(legend.position = "bottom", strip.placement = "outside")
}

facet_by_scale <- function(panels, labeller) {
  ggplot2::facet_grid(
    ggplot2::vars(.data$scale), ggplot2::vars(!!!rlang::syms(panels)),
    scales = "free_y", switch = "y", labeller = ggplot2::as_labeller(labeller)
  )
}

plot_planned_looks <- function(table) {
  table <- merge_alike_arms(table)
  plot_looks(table) +
    facet_by_scale(varying(table, c("design", "arm")), wrap_names) +
    plot_caption("An arm stops at a look, marked here, if it is at or beyond
      either boundary. The exact test decides.")
}

# Looks to come have the planned boundaries. Many arms get the z scale alone.
plot_trial_looks <- function(trial, state, shown) {
  spec <- specify_trial(trial)
  drawn <- utils::head(shown, most_panels)
  looks <- look_table(trial)
  looks <- looks[looks$arm %in% trial$arms[drawn], ]
  looks$n <- looks$size
  limits <- bind_tables(lapply(drawn, function(arm) {
    made <- looks[looks$arm == trial$arms[[arm]], ]
    planned <- new_table(arm = trial$arms[[arm]], !!!arm_plan(spec, arm)$looks)
    due <- planned$n > max(made$n, 0) & !any(made$last)
    rbind(made[names(planned)], planned[due, ])
  }))
  few <- length(drawn) <= 4
  if (!few) {
    limits[c("efficacy", "futility")] <- looks$difference[] <- NA_real_
  }
  labels <- label_words(as_label(state$arms$label[drawn]))
  headings <- paste0(shorten(trial$arms[drawn], 20), ": ", labels)
  panel <- function(table) {
    table$arm <- factor(table$arm, trial$arms[drawn])
    if (few) levels(table$arm) <- make.unique(headings)
    table
  }
  path <- stack_scales(panel(looks), c("z", "difference"))
  plot_looks(panel(limits)) +
    join_looks(path) +
    ggplot2::geom_point(data = path) +
    (if (few) {
      facet_by_scale("arm", identity)
    } else {
      list(facet_by_arm(trial, state, drawn), ggplot2::ylab("z statistic"))
    }) +
    plot_caption(as_paragraphs(c(
      "Black: the arm at each look. The exact test decides.",
      if (few) "Later boundaries for the difference take the design's guesses.",
      name_arms(
        "Futility was overruled for %s.", trial$arms[overruled_sizes(trial) > 0]
      ),
      if (length(shown) > most_panels) {
        sprintf("Only the first %d arms are shown.", most_panels)
      }
    )))
}

# The chart of gai_boundaries() ------------------------------------------------

plot_boundaries <- function(table) {
  table <- merge_alike_arms(table)
  panels <- varying(table, c("design", "arm"))
  long <- boundary_edges(table, panels)
  count <- max(panel_codes(table, panels))
  breaks <- count_breaks(if (count > few_panels) 2 else 5)
  counted <- 1 + any(!long$lower) + 2 * any(long$lower)
  top <- if (nrow(long) > 0) 1.25 * max(long$value, 1) else Inf
  ggplot2::ggplot(long, aes(.data$n, .data$value)) +
    boundary_layers(long) +
    (if (nrow(long) > 0) facet_by_words(panels, width = panel_width(count))) +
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

# A label's region reaches from its boundary's `value` to `far`. A `stretch` is
# a run of looks to be joined up, and a look that stands alone is a point.
boundary_layers <- function(long, keys = c(good = "good", bad = "bad")) {
  is_joined <- long$stretch %in% long$stretch[duplicated(long$stretch)]
  joined <- long[is_joined, ]
  alone <- long[!is_joined, ]
  line <- aes(colour = .data$figure, group = .data$stretch)
  region <- aes(ymin = .data$value, ymax = .data$far, !!!line)
  list(
    if (nrow(joined) > 0) {
      list(
        ggplot2::geom_ribbon(
          aes(!!!region, fill = .data$figure), as_steps(joined),
          colour = NA, alpha = 0.15
        ),
        ggplot2::geom_step(line, joined)
      )
    },
    if (nrow(alone) > 0) {
      list(
        ggplot2::geom_linerange(
          region, alone,
          alpha = 0.3, show.legend = FALSE
        ),
        ggplot2::geom_point(line, alone, show.legend = nrow(joined) == 0)
      )
    },
    if (nrow(long) > 0) scale_by_label(c("colour", "fill"), labels = keys)
  )
}

# A row per boundary and n, in the user's counts, for boundary_layers().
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
