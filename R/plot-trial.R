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
#'   * `"intervals"`: its mean, or its difference from the control, against the
#'     threshold and any target or margin. A line is its two-sided
#'     [interval][confint.gai_trial], and two triangles are the one-sided
#'     [bounds][summary.gai_trial] that agree with its label. Under
#'     [rule_optimal()] against a control the line joins those bounds instead,
#'     at the rule's own level.
#'   * `"boundaries"`: its responders against its number of outcomes, between
#'     its two [boundaries][gai_boundaries]. This needs binary outcomes and a
#'     design with a boundary table. If the threshold is above a half, it counts
#'     the non-responders, which leaves more room between the boundaries. Under
#'     [rule_optimal()] against a control, it is instead the arm's z and its
#'     difference at each look, between approximate boundaries.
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
arm_paths <- function(trial, state, shown, value,
                      time = cumsum(row_sizes(trial)),
                      arm = log_column(trial, "arm")) {
  rows <- rows_by(arm, length(trial$arms))[shown]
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

# Coloured by `side`, or else by arm if there are colours enough, or by label.
plot_paths <- function(paths, by_side = FALSE, caption = NULL) {
  few <- nlevels(paths$arm) <= length(safe_colours)
  colour <- if (by_side) "side" else if (few) "arm" else "label"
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
    plot_caption(caption, if (crowded) {
      sprintf("Choose at most %d arms to see each by name.", most_panels)
    }) +
    theme_goodarm()
}

scale_y_counts <- function(title) {
  whole <- function(limits) unique(round(pretty(limits, 4)))
  ggplot2::scale_y_continuous(title, breaks = whole, labels = axis_counts)
}

# The caption's sentences, in lines that fit a page.
plot_caption <- function(...) {
  lines <- strwrap(c(...), 105)
  ggplot2::labs(caption = if (length(lines) > 0) paste(lines, collapse = "\n"))
}

plot_allocation <- function(trial, shown) {
  state <- replay(trial)
  # A control goes last, so that the others keep their colours in each plot.
  shown <- union(without_control(trial, shown), shown)
  so_far <- stats::ave(row_sizes(trial), log_column(trial, "arm"), FUN = cumsum)
  plot_paths(arm_paths(trial, state, shown, so_far)) +
    scale_y_counts("Assignments to the arm") +
    (if (needs_panels(shown)) facet_by_arm(trial, state, shown))
}

# Evidence is drawn as its log, and marked as itself.
plot_evidence <- function(trial, shown) {
  spec <- specify_trial(trial)
  shown <- without_control(trial, shown)
  state <- replay(trial, trace = TRUE)
  trace <- matrix(state$trace, ncol = 2)
  tests <- if (spec$rule$relabels) 1 else 1:2
  sides <- as_factor(1:2, label_levels[1:2])
  paths <- do.call(rbind, lapply(tests, function(side) {
    paths <- if (spec$rule$relabels) {
      looks <- state$looks
      log_e <- log(looks$wealth) + spec$log_bar[["good"]]
      arm_paths(trial, state, shown, log_e, looks$time, looks$arm)
    } else {
      arm_paths(trial, state, shown, trace[, side])
    }
    cbind(paths, side = sides[side])
  }))
  first <- unname(spec$log_bar)
  now <- log_bars_now(trial, state)
  bars <- new_table(side = sides, first = first, now = now)[tests, ]
  fallen <- bars[bars$now < bars$first, ]
  panels <- needs_panels(shown)
  colour <- if (panels && diff(first) != 0) quote(side)
  draw_bars <- function(bars, height, linetype) {
    ggplot2::geom_hline(
      aes(yintercept = .data[[height]], colour = !!colour), bars,
      linetype = linetype, show.legend = FALSE
    )
  }
  headings <- label_terms(spec)
  headings[] <- paste("Evidence for", headings)
  plot_paths(paths, by_side = panels, caption = as_paragraphs(c(
    sprintf("A dashed line is the %s for a label.", bar_term(spec)),
    if (nrow(fallen) > 0) "It has since fallen to the dotted line.",
    if (any(paths$value == -Inf)) {
      "A path that drops to the floor has that label out of reach."
    }
  ))) +
    draw_bars(bars, "first", "dashed") +
    (if (nrow(fallen) > 0) draw_bars(fallen, "now", "dotted")) +
    (if (panels) {
      facet_by_arm(trial, state, shown)
    } else {
      ggplot2::facet_wrap("side", labeller = ggplot2::as_labeller(headings))
    }) +
    ggplot2::scale_y_continuous(
      "Evidence (log scale)",
      breaks = evidence_breaks, labels = evidence_labels
    )
}

# Whole powers of ten, as natural logs.
evidence_breaks <- function(limits) {
  powers <- pretty(limits / log(10), 4)
  log(10) * powers[abs(powers - round(powers)) < 1e-9]
}

evidence_labels <- function(breaks) {
  powers <- round(breaks / log(10))
  ifelse(
    abs(powers) <= 4,
    format(10^powers, scientific = FALSE, drop0trailing = TRUE, trim = TRUE),
    sprintf("1e%.0f", powers)
  )
}

# `table` has the columns of summary().
plot_intervals <- function(trial, shown, level, table = NULL) {
  spec <- specify_trial(trial)
  shown <- without_control(trial, shown)
  table <- table %||% cbind(
    estimate_table(trial, replay(trial)), interval_table(trial, level)[-1]
  )
  table <- plot_data(plain_table(table)[shown, ])
  table$estimate <- table[["difference"]] %||% table$mean
  errors <- bound_errors(spec)
  own <- spec$rule$relabels
  if (own) {
    table[c("lower", "upper")] <- table[c("at_least", "at_most")]
  }
  empty <- table$lower > table$upper
  ggplot2::ggplot(table, aes(y = .data$arm, colour = .data$label)) +
    ggplot2::geom_blank() +
    draw_settings(spec, trial$arms[shown]) +
    ggplot2::geom_linerange(
      aes(xmin = .data$lower, xmax = .data$upper), table[!empty, ],
      show.legend = FALSE
    ) +
    ggplot2::geom_point(
      aes(.data$estimate), table[!is.na(table$estimate), ],
      size = 2.5
    ) +
    (if (!own) draw_bounds(table, errors)) +
    scale_by_label() +
    scale_y_names(labels = if (nrow(table) <= 8) wrap_names else shorten) +
    ggplot2::xlab(capitalise(describe_contrast(trial_words(trial), shorten))) +
    plot_caption(
      if (own) {
        sprintf(
          "Lines: each arm's two bounds, the rule's own two-sided %s interval.",
          format_level(sum(errors))
        )
      } else {
        paste(
          "Lines: two-sided", format_percent(level, 7),
          "intervals, valid for all arms and times at once."
        )
      },
      if (any(empty)) "A line is missing where its ends have crossed.",
      describe_discounting(trial)
    ) +
    theme_goodarm()
}

# Each bound is a statement of its own, at its own level, so nothing joins them.
draw_bounds <- function(table, errors) {
  keys <- sprintf("%s (%s)", names(errors), format_level(errors))
  bounds <- new_table(
    arm = rep(table$arm, 2), label = rep(table$label, 2),
    x = c(table$at_least, table$at_most), key = rep(keys, each = nrow(table))
  )
  bounds <- bounds[is.finite(bounds$x), ]
  if (nrow(bounds) > 0) {
    list(
      ggplot2::geom_point(
        aes(.data$x, shape = .data$key), bounds,
        size = 2.2, stroke = 0.7, position = ggplot2::position_nudge(y = -0.22)
      ),
      ggplot2::scale_shape_manual(
        "One-sided bound",
        values = stats::setNames(c(2, 6), keys),
        guide = ggplot2::guide_legend(order = 2)
      )
    )
  }
}

# The threshold, and the target or the margin's edges: a line down the plot for
# each that the arms share, and a mark beside each arm for the others.
draw_settings <- function(spec, arms) {
  nulls <- null_values(spec, arms)
  values <- c(
    list(Threshold = by_arm(spec$threshold, arms)),
    if (has_target(spec)) list(Target = nulls$bad),
    if (spec$margin > 0) list(Margin = nulls$good, Margin = nulls$bad)
  )
  row <- rev(seq_along(arms))
  marks <- bind_tables(Map(function(x, setting) {
    if (length(unique(x)) == 1) {
      new_table(setting = setting, x = x[[1]], from = -Inf, to = Inf)
    } else {
      new_table(setting = setting, x = x, from = row - 0.45, to = row + 0.45)
    }
  }, values, names(values)))
  list(
    ggplot2::geom_segment(
      aes(
        x = .data$x, xend = .data$x, y = .data$from, yend = .data$to,
        linetype = .data$setting
      ),
      plot_data(marks),
      inherit.aes = FALSE, colour = "grey15"
    ),
    ggplot2::scale_linetype_manual(
      NULL,
      values = c(Threshold = "solid", Target = "22", Margin = "22"),
      limits = force, guide = ggplot2::guide_legend(order = 1)
    )
  )
}
