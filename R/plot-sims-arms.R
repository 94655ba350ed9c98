# Mean sample sizes against the number of arms.

# For each cell, the number of its `arms`, and the `family` of instances that it
# is in. That is their name without the number, or their kind if the name was
# made up. Instances that would then coincide are told apart by their order.
arm_families <- function(sims) {
  of_cells <- function(get) unlist(lapply(sims$cells, get))
  arms <- of_cells(function(cell) length(cell$instance$means))
  name <- of_cells(function(cell) cell$names$instance)
  kind <- of_cells(function(cell) cell$instance$name)
  family <- ifelse(name_stem(name) == kind, instance_words[kind], name)
  number <- sprintf(
    "(?i)((?<![a-z])(k|arms)[ =_]*)?(?<!\\d|\\d[.])%d(?![.]?\\d)([ _-]*arms?)?",
    arms
  )
  family <- mapply(sub, number, "", family, perl = TRUE, USE.NAMES = FALSE)
  family <- trimws(sub("()", "", family, fixed = TRUE), whitespace = "[ ,:._-]")
  place <- stats::ave(match(name, name), family, arms, FUN = function(x) {
    match(x, unique(x))
  })
  repeated <- family %in% family[place > 1]
  family[repeated] <- sprintf("%s (%d)", family, place)[repeated]
  new_table(arms = arms, family = family)
}

varies_arms <- function(sims) {
  families <- arm_families(sims)
  all(table(unique(families)$family) > 1)
}

plot_by_arms <- function(sims) {
  events <- shown_events(sims)
  means <- sims_data(sims, function(cell) {
    runs <- cell_runs(cell)
    # A run that was cut short would have stopped later still.
    runs$stop <- runs$n
    figures <- bind_tables(lapply(runs[names(events)], describe_metric))
    complete <- figures$reached == 1 &
      !(names(events) == "stop" & any(runs$censored))
    new_table(event = unname(events), !!!figures, complete = complete)
  })
  families <- arm_families(sims)
  means$arms <- rep(families$arms, each = length(events))
  means$instance <- in_order(rep(families$family, each = length(events)))
  means$design <- names_in(means, "design")
  means <- means[means$reached > 0, ]
  means$fold <- exp(2 * pmax(means$se, 0, na.rm = TRUE) / means$mean)
  panels <- varying(means, c("instance", "event"))
  across <- if (length(panels) == 2) {
    length(events)
  } else {
    panels_across(means, panels)
  }
  curve <- panel_codes(means, c("design", panels))
  ggplot2::ggplot(means, aes(.data$arms, .data$mean, colour = .data$design)) +
    ggplot2::geom_line(
      aes(linetype = .data$design),
      data = means[curve %in% curve[duplicated(curve)], ]
    ) +
    ggplot2::geom_linerange(
      aes(ymin = .data$mean / .data$fold, ymax = .data$mean * .data$fold),
      show.legend = FALSE
    ) +
    ggplot2::geom_point(aes(shape = .data$complete), fill = "white") +
    ggplot2::scale_shape_manual(
      values = c(`TRUE` = 16, `FALSE` = 21), guide = "none"
    ) +
    design_legend(means$design, "colour", "linetype", 1:6) +
    facet_by_words(panels, ncol = across) +
    scale_x_log_counts("Arms", breaks = arm_breaks(means$arms)) +
    ggplot2::scale_y_log10(
      paste("Mean", tolower(count_title(sims)), "(log scale)"),
      labels = axis_counts
    ) +
    ggplot2::labs(caption = paste(
      "Bars: two standard errors each way.",
      if (!all(means$complete)) {
        "Open points: some runs were cut short, or never got that far."
      }
    )) +
    theme_sims()
}

# The numbers that were simulated, but for those too near an earlier one.
arm_breaks <- function(arms) {
  room <- (max(arms) / min(arms))^(1 / 5)
  Reduce(function(kept, next_one) {
    if (next_one >= room * max(kept)) c(kept, next_one) else kept
  }, sort(unique(arms)))
}
