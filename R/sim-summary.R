#' Summarise simulations
#'
#' `as.data.frame()` gives a row per run, and `summary()` condenses them. All
#' times count assignments.
#'
#' @param x,object Sims from [gai_simulate()].
#' @param ... Must be empty for `summary()`; ignored otherwise.
#' @return `as.data.frame()` returns a row per design, instance and `run`:
#'
#'   * `first_good`, `second_good`: when those good labels came.
#'   * `stop`: when every arm was labelled, or `n_good` was reached.
#'   * `regret`: the sum, up to the first good label, of how far each pulled
#'     arm's mean falls short of the best.
#'   * `wrong`: whether any label was wrong. With a `target` that includes bad
#'     labels, which `beta` bounds; [gai_operating()] keeps the two apart.
#'   * `censored`: whether `max_n` or `max_per_arm` ended the run first, or
#'     it was given up among [arms at the threshold][gai_simulate].
#'   * `n`: the assignments used.
#'
#'   A time that never came is `NA`, and so is the regret up to it.
#'
#'   `summary()` returns a data frame with a row per design, instance and
#'   `metric`. `reached` is the share of runs in which the metric exists;
#'   `mean`, `sd`, `se` and the quantiles `q10`, `median` and `q90` describe
#'   those runs, wrong ones included. `wrong` and `censored` are shares of all
#'   runs.
#' @family simulation
#' @examples
#' design <- gai_design(threshold = 0.5, max_n = 4000)
#' sims <- gai_simulate(design, instance_synthetic(), runs = 100, seed = 1)
#' summary(sims)
#' head(as.data.frame(sims))
#' @export
summary.gai_sims <- function(object, ...) {
  check_no_dots(...)
  summarise_sims(check_sims(object))
}

summarise_sims <- function(sims) {
  table <- by_cell(sims, function(cell) {
    runs <- cell_runs(cell)
    new_table(
      metric = metrics, !!!bind_tables(lapply(runs[metrics], describe_metric)),
      wrong = mean(runs$wrong), censored = mean(runs$censored)
    )
  })
  class(table) <- c("gai_sims_summary", class(table))
  table
}

#' @rdname summary.gai_sims
#' @export
as.data.frame.gai_sims <- function(x, ...) {
  by_cell(check_sims(x), cell_runs)
}

metrics <- c("first_good", "second_good", "stop", "regret")

check_sims <- function(x, arg = caller_arg(x), call = caller_env()) {
  check_object(x, "gai_sims", "the result of `gai_simulate()`", arg, call)
  check_parts(
    runs = is_number(x[["runs"]]), seed = is_number(x[["seed"]]),
    cells = rlang::is_bare_list(x[["cells"]]) && length(x[["cells"]]) > 0,
    .call = call
  )
  x$cells <- lapply(x$cells, check_cell, x$runs, call)
  x
}

check_cell <- function(cell, runs, call) {
  check_parts(
    cells = rlang::is_bare_list(cell) && rlang::is_bare_list(cell[["results"]]),
    .call = call
  )
  cell$design <- check_design(cell$design, "design", call)
  cell$instance <- check_instance(cell$instance, "instance", call)
  per_arm <- cell$results[c("label", "time", "earned_by", "n", "mean")]
  check_parts(
    names = is.list(cell$names) && identical(
      lapply(cell$names, rlang::is_string),
      list(design = TRUE, instance = TRUE)
    ) && all(validEnc(unlist(cell$names))),
    results = all(vapply(per_arm, is.numeric, NA)) &&
      all(lengths(per_arm) == runs * length(cell$instance$means)),
    labels = all(per_arm$label >= 1 & per_arm$label <= length(label_levels)),
    regret = rlang::is_double(cell$results$regret, n = runs),
    .call = call
  )
  cell
}

by_cell <- function(sims, tabulate) {
  bind_tables(lapply(sims$cells, function(cell) {
    new_table(!!!cell$names, !!!tabulate(cell))
  }))
}

# A field of the results as a matrix of arms by runs.
cell_matrix <- function(cell, values) {
  matrix(values, nrow = length(cell$instance$means))
}

# `label` is one label, or one per arm. A control has none.
cell_has_label <- function(cell, label) {
  control <- is_control(cell$design, names(cell$instance$means))
  codes <- match(label, label_levels, nomatch = 0) * !control
  cell_matrix(cell, cell$results$label == codes)
}

cell_is_wrong <- function(cell) {
  cell_has_label(cell, wrong_labels(cell$instance$means, problem_spec(cell)))
}

# For each run, the `ranks`-th smallest of the `times` where `among` is TRUE.
ranked_times <- function(times, among, ranks) {
  cells <- which(among)
  run <- (cells - 1) %/% nrow(among) + 1
  sorted <- times[cells][order(run, times[cells])]
  count <- colSums(among)
  before <- cumsum(count) - count
  lapply(ranks, function(rank) sorted[replace(before + rank, count < rank, NA)])
}

cell_runs <- function(cell) {
  good <- cell_has_label(cell, "good")
  times <- ranked_times(cell$results$time, good, 1:2)
  used <- colSums(cell_matrix(cell, cell$results$n))
  censored <- colSums(cell_has_label(cell, "undecided")) > 0 &
    colSums(good) < cell$design$n_good
  new_table(
    run = seq_along(used), first_good = times[[1]], second_good = times[[2]],
    stop = replace(used, censored, NA),
    regret = cell$results$regret * abs(problem_spec(cell)$outcome$unit$span),
    wrong = colSums(cell_is_wrong(cell)) > 0, censored = censored, n = used
  )
}

# A second good label is worth showing only if one is sought and could be right.
shown_metrics <- function(sims) {
  could_be_good <- vapply(sims$cells, function(cell) {
    wrong <- wrong_labels(cell$instance$means, problem_spec(cell))
    min(sum(!wrong %in% "good") - has_control(cell$design), cell$design$n_good)
  }, 0)
  setdiff(metrics, if (all(could_be_good < 2)) "second_good")
}

describe_metric <- function(values) {
  reached <- values[!is.na(values)]
  quantiles <- stats::quantile(reached, c(0.1, 0.5, 0.9), names = FALSE)
  new_table(
    mean = if (length(reached) > 0) mean(reached) else NA_real_,
    sd = stats::sd(reached), se = stats::sd(reached) / sqrt(length(reached)),
    q10 = quantiles[[1]], median = quantiles[[2]], q90 = quantiles[[3]],
    reached = length(reached) / length(values)
  )
}

# Printing ---------------------------------------------------------------------

metric_words <- c(
  first_good = "First good label", second_good = "Second good label",
  stop = "Finish", regret = "Regret", n = "Sample size"
)

#' @export
print.gai_sims <- function(x, ...) {
  sims <- check_sims(x)
  table <- summarise_sims(sims)
  runs <- count_of(x$runs, "run")
  cat("<goodarm sims> ", runs, " each, seed ", as_text(x$seed), "\n", sep = "")
  shown <- ifelse(
    table$reached == 0, "-",
    paste0(format_mean(table$mean), " (", format_mean(table$sd), ")")
  )
  partial <- table$reached > 0 & table$reached < 1 &
    table$metric %in% shown_metrics(sims)
  shown[partial] <- paste0(shown[partial], "*")
  figures <- split(shown, table$metric)[shown_metrics(sims)]
  names(figures) <- metric_words[names(figures)]
  cells <- table[table$metric == metrics[[1]], ]
  cat_by_scenario(cells, c(figures, fault_columns(cells)))
  cat_paragraph(
    "Mean (SD) over runs; times count assignments.", describe_faults(cells),
    if (any(partial)) "* Only over the runs that got that far; see summary().",
    describe_caveats(sims$cells)
  )
  invisible(x)
}

#' @export
print.gai_sims_summary <- function(x, ...) {
  table <- as.data.frame(x)
  figures <- c(
    Mean = "mean", SD = "sd", SE = "se",
    "10%" = "q10", Median = "median", "90%" = "q90"
  )
  columns <- c(
    "design", "instance", "metric", figures, "reached", "wrong", "censored"
  )
  if (!setequal(columns, names(table)) || nrow(table) == 0 ||
    !all(table$metric %in% metrics)) {
    print(table, ...)
    return(invisible(x))
  }
  rows <- table[table$reached > 0 | table$metric == "stop", ]
  cat_by_scenario(rows, c(
    list(Measure = metric_words[as.character(rows$metric)]),
    lapply(figures, function(name) {
      replace(format_mean(rows[[name]]), is.na(rows[[name]]), "-")
    }),
    list("Reached in" = format_chance(rows$reached))
  ))
  cells <- table[!duplicated(table[c("design", "instance")]), ]
  if (all(cells$wrong == 0 & cells$censored == 0)) {
    cat("No run had a wrong label or was cut short.\n")
  } else {
    cat("\n")
    cat_rows(new_table(!!!shown_names(cells), !!!fault_columns(cells)))
    cat_paragraph(describe_faults(cells))
  }
  invisible(x)
}

fault_columns <- function(cells) {
  list(
    "Any wrong" = format_chance(cells$wrong),
    "Cut short" = if (any(cells$censored > 0)) format_chance(cells$censored)
  )
}

describe_faults <- function(cells) {
  cut_short <- if (any(cells$censored > 0)) {
    ", and Cut short the share that ended with arms still to label"
  }
  paste0("Any wrong is the share of runs with a wrong label", cut_short, ".")
}

# The `columns` of text that go with the rows of `table`, under the name of each
# scenario that has one.
cat_by_scenario <- function(table, columns) {
  names <- readable_data(table[c("design", "instance")])
  shown <- new_table(
    Design = if (!is.null(names$design)) as.character(names$design), !!!columns
  )
  if (is.null(names$instance)) {
    return(cat_rows(shown))
  }
  for (name in levels(names$instance)) {
    cat("Scenario: ", encodeString(name), "\n", sep = "")
    cat_rows(shown[names$instance == name, , drop = FALSE])
  }
}

# Comparing --------------------------------------------------------------------

#' Compare designs in pairs
#'
#' The ratio of each design's mean to that of a reference design. Designs meet
#' the same outcomes in the same run, so the ratio is far more precise than the
#' two means. Its interval comes from the delta method on the log scale.
#'
#' @param sims Sims from [gai_simulate()], with at least two designs.
#' @param reference A string: the name of the reference design. `NULL` takes the
#'   first.
#' @param ... Must be empty.
#' @param level A number between 0 and 1: the confidence level.
#' @return A data frame with a row per other design, instance and `metric`:
#'   `reference`, `ratio`, `lower`, `upper`, and `pairs`, the number of runs in
#'   which both designs reached the metric. Only those runs are used, so a
#'   warning is given if `max_n` or `max_per_arm` cut runs short; the metric
#'   `"n"`, the assignments used, always covers every run.
#' @family simulation
#' @examples
#' designs <- list(
#'   paper = gai_design(0.5),
#'   portfolio = gai_design(0.5, rule = rule_portfolio())
#' )
#' gai_compare(gai_simulate(designs, instance_synthetic(), seed = 1))
#' @export
gai_compare <- function(sims, reference = NULL, ..., level = 0.95) {
  check_no_dots(...)
  runs <- by_cell(check_sims(sims), cell_runs)
  level <- check_fraction(level)
  designs <- unique(runs$design)
  if (length(designs) < 2) {
    fail("argument", "{.arg sims} must have at least two designs to compare.")
  }
  reference <- check_choice(reference %||% designs, designs, "reference")
  censored <- any(runs$censored)
  if (censored) {
    caution("censored", c(
      "{sum(runs$censored)} run{?s} {?was/were} cut short with arms still to
        label.",
      i = "Each ratio but that of {.val n} leaves out the pairs that did not get
        that far, and may be biased."
    ))
  }
  grid <- expand.grid(
    metric = c(metrics, if (censored) "n"),
    design = setdiff(designs, reference),
    instance = unique(runs$instance), stringsAsFactors = FALSE
  )
  bind_tables(Map(function(metric, design, instance) {
    of <- function(name) {
      runs[[metric]][runs$design == name & runs$instance == instance]
    }
    new_table(
      design = design, instance = instance, metric = metric,
      reference = reference, !!!paired_ratio(of(design), of(reference), level)
    )
  }, grid$metric, grid$design, grid$instance))
}

paired_ratio <- function(own, reference, level) {
  both <- !is.na(own) & !is.na(reference)
  own <- own[both]
  reference <- reference[both]
  ratio <- mean(own) / mean(reference)
  influence <- own / mean(own) - reference / mean(reference)
  se <- stats::sd(influence) / sqrt(sum(both))
  quantile <- stats::qt((1 + level) / 2, df = max(sum(both) - 1, 1))
  figures <- ratio * c(ratio = 1, exp(c(lower = -1, upper = 1) * quantile * se))
  c(as.list(replace(figures, !is.finite(figures), NA)), pairs = sum(both))
}

#' @export
gai_labels.gai_sims <- function(x, ...) { # nolint: object_name_linter.
  sims <- check_sims(x)
  any_control <- any(vapply(sims$cells, function(x) has_control(x$design), NA))
  table <- by_cell(sims, function(cell) {
    arms <- names(cell$instance$means)
    results <- cell$results
    control <- is_control(cell$design, arms)
    means <- cell_matrix(cell, from_unit(results$mean, problem_spec(cell)))
    baseline <- rep(means[match(TRUE, control), ], each = length(arms))
    new_table(
      run = rep(seq_len(sims$runs), each = length(arms)),
      arm = rep(arms, sims$runs), label = replace(results$label, control, NA),
      time = results$time, n = results$n, mean = as.vector(means),
      difference = if (any_control) replace(c(means) - baseline, control, NA),
      wrong = as.vector(cell_is_wrong(cell))
    )
  })
  table$label <- as_label(table$label)
  table
}

#' @rdname tidiers
#' @export
tidy.gai_sims <- function(x, ...) {
  as.data.frame(summary(x))
}

#' @rdname tidiers
#' @export
glance.gai_sims <- function(x, ...) {
  runs <- as.data.frame(x)
  new_table(
    designs = length(unique(runs$design)),
    instances = length(unique(runs$instance)),
    runs = x$runs, pulls = sum(runs$n), seed = x$seed,
    wrong = mean(runs$wrong), censored = mean(runs$censored)
  )
}
