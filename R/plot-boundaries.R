# Boundaries in a plot: with a trial's paths between them, and alone.

# Whether each arm is a count of binary outcomes between fixed limits.
has_count_paths <- function(trial) {
  spec <- specify_trial(trial)
  !has_control(spec) && is.null(spec$rule$table_obstacle) && !spec$restart &&
    narrow_outcome(spec, known_values(trial))$binary
}

plot_between_boundaries <- function(view, shown) {
  trial <- view$trial
  if (!has_count_paths(trial)) {
    names <- trial$arms[without_control(trial, shown)]
    return(plot_trial_looks(explain_looks(view), names))
  }
  spec <- view$spec
  state <- view$state
  drawn <- leading_arms(view, most_panels, shown)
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
  keys <- capitalise(view$words$arms[1:2])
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
    facet_by_arm(trial$arms[drawn], arm_words(view)[drawn]) +
    plot_caption(
      "An arm stops when its path first meets a boundary at a look.",
      if (any(overruled_sizes(trial) > 0)) "Futility has been overruled.",
      if (any(late)) "Outcomes in grey are not part of the evidence.",
      if (any(paths$side == "bad")) {
        "A path forks at a lost outcome; each boundary judges the far branch."
      },
      count_left_out(drawn, shown)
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

# Looks as z values ------------------------------------------------------------

#' @rdname gai_looks
#' @export
autoplot.gai_looks <- function(object, ...) {
  check_no_dots(...)
  needed <- c("arm", "n", "z", "futility", "efficacy", "decision")
  if (!all(needed %in% names(object))) {
    fail("argument", "{.arg object} must have the columns {.field {needed}}.")
  }
  ahead <- explanation_of(object)$ahead
  plot_trial_looks(object, unique(c(object$arm, ahead$arm)))
}

#' @rdname gai_looks
#' @export
plot.gai_looks <- function(x, ...) {
  draw(x, ...)
}

# `looks` is from gai_looks(), and `arms` are names. Looks to come have the
# planned boundaries.
plot_trial_looks <- function(looks, arms) {
  about <- explanation_of(looks)
  words <- about$words$looks %||% look_decisions
  looks <- plain_table(looks)
  latest <- looks$decision[nrow(looks) + 1 - match(arms, rev(looks$arm))]
  latest[is.na(latest)] <- "continue"
  ends <- (about$words$arms %||% words)[latest]
  drawn <- utils::head(seq_along(arms), most_panels)
  if (length(arms) > most_panels) {
    drawn <- order(latest != "efficacy")[drawn]
  }
  in_panels <- function(table) {
    table$arm <- factor(table$arm, arms[drawn])
    table[unlist(lapply(split(seq_len(nrow(table)), table$arm), thin)), ]
  }
  limits <- rbind(looks[c("arm", "n", "futility", "efficacy")], about$ahead)
  sides <- c(efficacy = "good", futility = "bad")
  limits <- stack_columns(in_panels(limits), sides)
  limits$side <- limits$figure
  path <- in_panels(looks)
  path$value <- path$z
  few <- all(table(path$arm) <= 30)
  starts <- in_panels(new_table(arm = arms, n = 0, value = 0))
  ggplot2::ggplot(starts, aes(.data$n, .data$value)) +
    ggplot2::geom_blank() +
    draw_looks(limits[is.finite(limits$value), ], words[1:2], few) +
    join_looks(path) +
    ggplot2::geom_point(
      data = path[few | !duplicated(path$arm, fromLast = TRUE), ]
    ) +
    scale_x_counts(
      name_sizes(about$words[["size"]] %||% "sample"),
      breaks = count_breaks(3)
    ) +
    ggplot2::ylab("z") +
    (if (length(drawn) > 0) facet_by_arm(arms[drawn], ends[drawn])) +
    plot_caption(
      "An arm stops when its z, in black, meets a boundary at a look.",
      name_arms(
        "Futility was overruled for %s.",
        unique(looks$arm[looks[["overruled"]]])
      ),
      count_left_out(drawn, arms), about$caveat
    )
}

# The axis for looks that count this `unit`.
name_sizes <- function(unit) {
  whose <- if (unit == "event") "the arm and the control" else "the arm"
  paste0(capitalise(unit), "s on ", whose)
}

# Boundaries whose `side` is good or bad, with these `keys`.
draw_looks <- function(long, keys, as_points = TRUE) {
  colour <- aes(colour = .data$side)
  list(
    join_looks(long, colour, linetype = if (as_points) "dotted" else "solid"),
    if (as_points) ggplot2::geom_point(colour, long, shape = 18, size = 2.5),
    if (nrow(long) > 0) {
      ggplot2::scale_colour_manual(
        "Boundary",
        values = label_colours,
        labels = stats::setNames(capitalise(keys), c("good", "bad"))
      )
    },
    ggplot2::expand_limits(x = 0),
    theme_goodarm(legend.position = "bottom", strip.placement = "outside")
  )
}

# A line needs two looks.
join_looks <- function(long, ...) {
  line <- do.call(paste, long[names(long) %in% look_keys])
  ggplot2::geom_path(data = long[line %in% line[duplicated(line)], ], ...)
}

look_keys <- c("design", "arm", "scale", "side")

# `table` has the columns of gai_boundaries().
plot_planned_looks <- function(table) {
  unit <- attr(table, "counts") %||% "participant"
  table <- merge_alike_arms(table)
  long <- do.call(rbind, Map(function(column, side) {
    scales <- c("z statistic", "Estimate")
    own <- stack_columns(
      table, stats::setNames(scales, paste0(c("z_", ""), column))
    )
    own$scale <- own$figure
    own$side <- factor(rep(side, nrow(own)), c("good", "bad"))
    own[is.finite(own$value), names(own) %in% c(look_keys, "n", "value")]
  }, c("efficacy", "futility"), c("good", "bad")))
  panels <- rlang::syms(varying(table, c("design", "arm")))
  ggplot2::ggplot(long, aes(.data$n, .data$value)) +
    draw_looks(long, look_decisions[1:2]) +
    scale_x_counts(name_sizes(unit), breaks = count_breaks(3)) +
    ggplot2::ylab(NULL) +
    ggplot2::facet_grid(
      ggplot2::vars(.data$scale), ggplot2::vars(!!!panels),
      scales = "free_y", switch = "y",
      labeller = ggplot2::as_labeller(wrap_names)
    ) +
    plot_caption("An arm stops at a look, marked here, if its z is at or beyond
      either boundary. The estimates rest on the design's guesses.")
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
