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
#'   * `censored`: whether `max_n` or `max_per_arm` ended the run first.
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
  cell_has_label(cell, wrong_labels(cell$instance$means, cell$design))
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
    regret = cell$results$regret * abs(unit_scale(cell$design)$span),
    wrong = colSums(cell_is_wrong(cell)) > 0, censored = censored, n = used
  )
}

# A second good label is worth showing only if one could be right.
shown_metrics <- function(sims) {
  could_be_good <- vapply(sims$cells, function(cell) {
    sum(!wrong_labels(cell$instance$means, cell$design) %in% "good") -
      has_control(cell$design)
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
