# Bounds that agree with the labels: each arm's own two tests, inverted.

# Under FDR control or with restarts no one test is behind a label.
has_bounds <- function(design) {
  design$error == "fwer" && !design$restart
}

# A row per arm with `at_least` and `at_most`, on the user's scale.
bound_table <- function(trial, state = replay(trial)) {
  design <- trial$design
  limits <- if (!has_bounds(design)) {
    matrix(NA_real_, length(trial$arms), 2)
  } else if (has_search(design)) {
    from_unit(stagewise_limits(trial, state), design)
  } else {
    engine_limits("bounds", trial, seq_along(trial$arms))
  }
  limits <- lower_then_upper(agree_with_labels(limits, trial, state), design)
  new_table(at_least = limits[, 1], at_most = limits[, 2])
}

# Rounding on the way to the user's scale must not carry a limit across its
# null. Nor may the slack that a discrete test leaves below its level.
agree_with_labels <- function(limits, trial, state) {
  nulls <- do.call(cbind, null_values(trial$design, trial$arms))
  span <- contrast_scale(trial$design)$span
  towards <- sign(span) * c(1, -1)[col(limits)]
  labelled <- state$arms$label == col(limits)
  short <- nulls - towards * 1e-10 * pmax(abs(span), abs(nulls))
  limits[] <- towards * ifelse(
    labelled,
    pmax(towards * limits, towards * nulls),
    pmin(towards * limits, towards * short)
  )
  limits
}

stagewise_limits <- function(trial, state) {
  design <- trial$design
  arms <- length(trial$arms)
  levels <- c(good = design$delta / arms, bad = design$beta)
  numbers <- setting_numbers(design, trial$arms)
  paths <- success_paths(trial)
  t(vapply(seq_len(arms), function(arm) {
    boundaries <- trial$boundaries[[numbers[[arm]]]]
    path <- paths[[arm]]
    path <- path[path$n <= state$arms$weighed[[arm]], ]
    vapply(names(levels), function(side) {
      # A path that met a boundary after a lost outcome stopped there.
      stops <- path[[side]] >= c(Inf, boundaries$good_at_least)[path$n + 1] |
        path[[side]] <= c(-Inf, boundaries$bad_at_most)[path$n + 1]
      end <- match(TRUE, stops, nomatch = nrow(path))
      optimal_bound(
        boundaries, path$n[[end]], path[[side]][[end]], levels[[side]], side
      )
    }, 0)
  }, numeric(2)))
}

# For binary outcomes and each arm: from 0, its `n` and its welcome outcomes
# after each look, as the tests for `good` and for `bad` count them. They differ
# by the lost ones. Pending outcomes end a path.
success_paths <- function(trial) {
  log <- whole_log(trial)
  sizes <- row_sizes(trial)
  welcome <- round(sizes * to_unit(log$outcome, trial$design))
  look <- log[["period"]] %||% rep(NA, length(sizes))
  lapply(rows_by(log$arm, length(trial$arms)), function(rows) {
    rows <- rows[cumsum(is.na(log$recorded_at[rows])) == 0]
    ends <- !duplicated(look[rows], incomparables = NA, fromLast = TRUE)
    so_far <- function(x) c(0, cumsum(x)[ends])
    own <- welcome[rows]
    new_table(
      n = so_far(sizes[rows]), good = so_far(replace(own, is.na(own), 0)),
      bad = so_far(ifelse(is.na(own), sizes[rows], own))
    )
  })
}
