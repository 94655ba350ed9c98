#' Plot a trial
#'
#' Up to seven arms share a panel, each in its own colour; more get a panel
#' each. Past 60 arms, only the good ones and the leaders are named; choose
#' others with `arms`.
#'
#' @param object,x A [trial][gai_trial].
#' @param type A string.
#'
#'   * `"evidence"`: each arm's evidence for each label, against the bar.
#'   * `"allocation"`: its assignments over time.
#'   * `"intervals"`: a forest plot of [its result][summary.gai_trial], against
#'     the threshold and any target or margin.
#'   * `"boundaries"`: its responders against its number of outcomes, between
#'     its two [boundaries][gai_boundaries]. If the threshold is above a half,
#'     it counts the non-responders, which leaves more room between them. Where
#'     a count does not decide, it is the plot of [gai_looks()].
#'   * `"curves"`: its outcomes as a curve, for a kind of [outcome][outcomes]
#'     that has one.
#' @param ... Must be empty; `plot()` passes it to `autoplot()`.
#' @param level A number between 0 and 1. If it is given, the forest plot has
#'   the intervals of [confint()][confint.gai_trial] at that level instead.
#' @param arms Optionally, a character vector: the arms to show.
#' @return A ggplot. `plot()` draws it and returns it invisibly.
#' @family plots
#' @examples
#' trial <- gai_run(gai_design(0.5), instance_synthetic(), seed = 1)
#' autoplot(trial)
#' autoplot(trial, type = "intervals")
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
                                 "boundaries", "curves"
                               ),
                               ..., level = 0.95, arms = NULL) {
  check_no_dots(...)
  trial <- check_trial(object)
  level <- if (!missing(level)) check_fraction(level)
  types <- c("evidence", "allocation", "intervals", "boundaries", "curves")
  # Fewer were once the default.
  is_default <- length(type) > 2 && identical(type, types[seq_along(type)])
  type <- check_choice(if (is_default) types else type, types, arg = "type")
  shown <- if (is.null(arms)) seq_along(trial$arms) else find_arms(trial, arms)
  if (length(without_control(trial, shown)) == 0) {
    fail("argument", "{.arg arms} must name an arm that is not a control.")
  }
  view <- view_looks(trial)
  switch(type,
    evidence = plot_evidence(view, shown),
    allocation = plot_allocation(view, shown),
    intervals = plot_forest(add_result(view), shown, level),
    boundaries = plot_between_boundaries(view, shown),
    curves = plot_curves(add_result(view), shown) %||%
      fail("method", "This trial's outcome has no curves to plot.")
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

count_left_out <- function(drawn, shown) {
  if (length(drawn) < length(shown)) {
    sprintf(
      "Of %s, %d are shown, with the good ones first.",
      count_of(length(shown), "arm"), length(drawn)
    )
  }
}

# A panel for each of the `arms`, headed by its name and its `label`.
facet_by_arm <- function(arms, labels) {
  many <- length(arms) > 12
  columns <- if (many) 5 + (length(arms) > 30) else if (length(arms) > 9) 4
  names <- shorten(arms, if (many) 20 else 24)
  stacked <- max(nchar(paste(names, labels), "width")) >= if (many) 17 else 24
  headings <- paste0(names, if (stacked) "\n" else ": ", labels)
  list(
    ggplot2::facet_wrap(
      "arm",
      ncol = columns,
      labeller = function(panels) list(headings[match(panels$arm, arms)])
    ),
    ggplot2::theme(
      legend.position = "bottom", legend.margin = ggplot2::margin(),
      panel.spacing.x = ggplot2::unit(0.5, "lines"),
      strip.text = ggplot2::element_text(margin = ggplot2::margin(2, 0, 2, 0))
    )
  )
}

# A path per arm from (0, 0), through the `steps` whose value is not NA.
arm_paths <- function(view, shown, steps) {
  arms <- view$trial$arms
  rows <- lapply(rows_by(steps$arm, length(arms))[shown], function(own) {
    c(0, thin(own[!is.na(steps$value[own])])) + 1
  })
  arm <- rep(seq_along(shown), lengths(rows))
  rows <- unlist(rows)
  new_table(
    arm = as_factor(arm, arms[shown]),
    time = c(0, steps$time)[rows], value = c(0, steps$value)[rows],
    last = !duplicated(arm, fromLast = TRUE)
  )
}

# Coloured by arm if there are colours enough. In a panel of its own an arm has
# the colour of its `side` or its label. In a crowd only the leaders have any.
plot_paths <- function(view, shown, paths, caption = NULL) {
  arms <- view$trial$arms
  position <- match(levels(paths$arm), arms)[paths$arm]
  crowded <- length(shown) > most_panels
  if (needs_panels(shown)) {
    label <- as_label(view$state$arms$label)[position]
    paths$key <- paths[["side"]] %||% label
    colours <- scale_by_decision(
      view, if (is.null(paths[["side"]])) view$words$heading else "Evidence for"
    )
  } else {
    named <- shown
    if (crowded) {
      good <- sum(view$decision[shown] %in% "efficacy")
      named <- without_control(view$trial, shown)
      named <- leading_arms(view, if (good > 0) min(good, 6) else 3, named)
      others <- count_of(length(shown) - length(named), "arm")
      caption <- c(caption, sprintf("The other %s are in grey.", others))
    }
    paths$key <- factor(arms[position], arms[named])
    paths <- paths[order(!is.na(paths$key)), ]
    keys <- shorten(arms[named])
    colours <- ggplot2::scale_colour_manual(
      "Arm",
      values = safe_colours, na.value = "grey75", breaks = arms[named],
      labels = if (crowded) paste0(keys, ": ", arm_words(view)[named]) else keys
    )
  }
  paths$line <- in_order(paste(as.integer(paths$arm), paths[["side"]]))
  ggplot2::ggplot(paths, aes(
    .data$time, .data$value,
    group = .data$line, colour = .data$key
  )) +
    ggplot2::geom_step(data = paths[paths$arm %in% paths$arm[!paths$last], ]) +
    ggplot2::geom_point(data = paths[paths$last, ]) +
    colours +
    ggplot2::expand_limits(x = c(0, 4)) +
    scale_x_counts(name_units(view, "in all"), breaks = count_breaks(3)) +
    plot_caption(caption, view$spec$outcome$caveat) +
    theme_goodarm() +
    (if (needs_panels(shown)) facet_by_arm(arms[shown], arm_words(view)[shown]))
}

name_units <- function(view, where) {
  paste0(capitalise(view$words$unit), "s ", where)
}

# For a factor of labels, in the view's words. A control is black.
scale_by_decision <- function(view, title) {
  ggplot2::scale_colour_manual(
    title,
    values = label_colours, na.value = "black", breaks = label_levels,
    limits = force, labels = stats::setNames(view$words$arms[1:3], label_levels)
  )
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

plot_allocation <- function(view, shown) {
  # A control goes last, so that the others keep their colours in each plot.
  shown <- union(without_control(view$trial, shown), shown)
  sizes <- row_sizes(view$trial)
  arm <- log_column(view$trial, "arm")
  so_far <- stats::ave(sizes, arm, FUN = cumsum)
  steps <- list(arm = arm, time = cumsum(sizes), value = so_far)
  plot_paths(view, shown, arm_paths(view, shown, steps)) +
    scale_y_counts(name_units(view, "on the arm"))
}

# Evidence is drawn as its log, and marked as itself.
plot_evidence <- function(view, shown) {
  spec <- view$spec
  shown <- without_control(view$trial, shown)
  tests <- spec$rule$trace(view$trial, spec)
  sides <- as_factor(1:2, label_levels[1:2])
  paths <- do.call(rbind, lapply(seq_along(tests), function(side) {
    cbind(arm_paths(view, shown, tests[[side]]), side = sides[side])
  }))
  first <- unname(spec$log_bar)
  now <- log_bars_now(view)
  bars <- new_table(side = sides, first = first, now = now)[seq_along(tests), ]
  fallen <- bars[bars$now < bars$first, ]
  panels <- needs_panels(shown)
  colour <- if (panels && diff(first) != 0) quote(side)
  draw_bars <- function(bars, height, linetype) {
    ggplot2::geom_hline(
      aes(yintercept = .data[[height]], colour = !!colour), bars,
      linetype = linetype, show.legend = FALSE
    )
  }
  headings <- paste("Evidence for", view$words$arms[1:2])
  names(headings) <- sides
  plot_paths(view, shown, paths, caption = as_paragraphs(c(
    "An arm stops when its evidence reaches a dashed line.",
    if (nrow(fallen) > 0) "That has since fallen to the dotted line.",
    if (any(paths$value == -Inf)) {
      "A path that drops to the floor has that label out of reach."
    }
  ))) +
    draw_bars(bars, "first", "dashed") +
    (if (nrow(fallen) > 0) draw_bars(fallen, "now", "dotted")) +
    (if (!panels) {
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
