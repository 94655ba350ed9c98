# Each arm's evidence over time. It is drawn as its log, and marked as itself.

plot_evidence <- function(trial, shown) {
  shown <- without_control(trial, shown)
  state <- replay(trial, trace = TRUE)
  trace <- matrix(state$trace, ncol = 2)
  sides <- as_factor(1:2, label_levels[1:2])
  paths <- do.call(rbind, lapply(1:2, function(side) {
    cbind(arm_paths(trial, state, shown, trace[, side]), side = sides[side])
  }))
  first <- log_bar(trial$design, length(trial$arms), levels(sides))
  now <- log_bars_now(trial, state)
  bars <- new_table(side = sides, first = first, now = now)
  layout <- if (needs_panels(shown)) {
    facet_by_arm(trial, state, shown)
  } else {
    ggplot2::facet_wrap("side", labeller = ggplot2::as_labeller(function(side) {
      paste("Evidence that the arm is", side)
    }))
  }
  plot_paths(paths, if (needs_panels(shown)) "side" else arm_or_label(shown)) +
    draw_bars(bars, in_colour = needs_panels(shown) && diff(first) != 0) +
    layout +
    ggplot2::scale_y_continuous(
      "Evidence (log scale)",
      breaks = evidence_breaks, labels = evidence_labels
    ) +
    plot_caption(
      paste(c(
        "A dashed line is the bar for a label.",
        if (any(now < first)) {
          "It falls as labels are given, and is now the dotted one."
        }
      ), collapse = " "),
      if (any(paths$value == -Inf)) {
        "A path that drops to the floor has that label out of reach."
      },
      describe_crowding(shown)
    )
}

draw_bars <- function(bars, in_colour) {
  line <- function(bars, height, linetype) {
    ggplot2::geom_hline(
      aes(yintercept = .data[[height]], colour = !!if (in_colour) quote(side)),
      bars,
      linetype = linetype, show.legend = FALSE
    )
  }
  fallen <- bars[bars$now < bars$first, ]
  list(
    line(bars, "first", "dashed"),
    if (nrow(fallen) > 0) line(fallen, "now", "dotted")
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
