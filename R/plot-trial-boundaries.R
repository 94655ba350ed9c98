# Each arm's responders against its outcomes, between its two boundaries.

# Why the trial has no such plot, as a message for fail(), or NULL.
boundary_plot_obstacle <- function(trial) {
  boundary_obstacle(trial$design) %||% if (trial$design$restart) {
    "With {.arg restart}, the counts start again after each label."
  } else if (!has_binary_log(trial)) {
    "Boundaries are for binary outcomes, and this trial has others."
  }
}

plot_between_boundaries <- function(trial, shown, call = caller_env()) {
  design <- trial$design
  obstacle <- boundary_plot_obstacle(trial)
  if (!is.null(obstacle)) {
    fail("method", c(
      "This trial has no boundaries to plot.",
      x = obstacle, i = "Use {.code type = \"evidence\"}."
    ), call = call)
  }
  state <- replay(trial)
  drawn <- utils::head(shown, most_panels)
  paths <- count_paths(trial, state, drawn)
  limits <- count_limits(trial, drawn, max(paths$n))
  late <- paths[paths$arm %in% paths$arm[!paths$weighed], ]
  ggplot2::ggplot(mapping = aes(.data$n, .data$count)) +
    draw_limits(limits, design) +
    draw_counts(late, colour = "grey60") +
    draw_counts(paths[paths$weighed, ]) +
    ggplot2::geom_point(data = paths[paths$last, ]) +
    scale_x_counts("Outcomes on the arm", breaks = count_breaks(4)) +
    scale_y_counts(plotted_heading(design)) +
    theme_goodarm() +
    facet_by_arm(trial, state, drawn) +
    plot_caption(
      "An arm is labelled when its path first meets a boundary.",
      if (nrow(late) > 0) "Outcomes in grey are not part of the evidence.",
      if (any(paths$side == "bad")) {
        "A path forks at a lost outcome; each boundary judges the far branch."
      },
      if (length(shown) > most_panels) {
        sprintf("Only the first %d arms are shown.", most_panels)
      }
    )
}

# At a high rate the paths and the boundaries would all hug the diagonal, so the
# rarer outcome is counted.
plots_zeros <- function(design) {
  mean(design$threshold) > mean(design$range)
}

plots_welcome <- function(design) {
  (design$direction == "higher") != plots_zeros(design)
}

as_plotted <- function(welcome, n, design) {
  if (plots_welcome(design)) welcome else n - welcome
}

plotted_heading <- function(design) {
  if (!plots_zeros(design)) {
    count_heading(design)
  } else if (design$direction == "higher") {
    "Non-responders"
  } else {
    "Outcomes with no event"
  }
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
      count = as_plotted(unlist(path[rows, sides]), n, trial$design),
      weighed = n <= path$n[[end]], last = n == path$n[[end]]
    )
  }, success_paths(trial)[shown], shown))
  plot_data(paths)
}

# As far as the cap, unless that would leave the paths too small to read.
count_limits <- function(trial, shown, longest) {
  caps <- arm_caps(trial$design, trial$arms)
  limits <- bind_tables(lapply(shown, function(arm) {
    reach <- if (caps[[arm]] <= max(3 * longest, 100)) {
      caps[[arm]]
    } else {
      min(caps[[arm]], max(ceiling(1.1 * longest), 30))
    }
    most <- if (has_search(trial$design)) reach else min(reach, 600)
    n <- round(seq(1, reach, length.out = most))
    limits <- trial_limits(trial, arm, n)
    welcome <- c(limits$good_at_least, limits$bad_at_most)
    new_table(
      arm = trial$arms[[arm]], side = rep(c("good", "bad"), each = most),
      n = c(n, n), count = as_plotted(welcome, c(n, n), trial$design)
    )
  }))
  limits <- plot_data(limits)
  limits[!is.na(limits$count), ]
}

# A line needs two points.
with_company <- function(points) {
  line <- points[c("arm", "side")]
  points[duplicated(line) | duplicated(line, fromLast = TRUE), ]
}

draw_counts <- function(paths, ...) {
  paths <- with_company(paths)
  if (nrow(paths) > 0) {
    ggplot2::geom_line(aes(group = .data$side), paths, ...)
  }
}

# A rule that looks only after each cohort has points for boundaries.
draw_limits <- function(limits, design) {
  in_cohorts <- isTRUE(design$rule$args$cohort > 1)
  if (!in_cohorts) {
    limits <- with_company(limits)
  }
  if (nrow(limits) == 0) {
    return(NULL)
  }
  words <- c(good = "Good", bad = "Bad")
  sides <- c("above", "below")[if (plots_welcome(design)) 1:2 else 2:1]
  words[] <- paste(words, "at or", sides)
  list(
    if (in_cohorts) {
      ggplot2::geom_point(aes(colour = .data$side), limits, shape = 0, size = 3)
    } else {
      ggplot2::geom_step(aes(colour = .data$side), limits, direction = "mid")
    },
    ggplot2::scale_colour_manual(
      NULL,
      values = label_colours[names(words)], labels = words
    )
  )
}
