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
      "A limit on the sample size cut {sum(runs$censored)} run{?s} short.",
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
  figures <- ratio * exp(c(ratio = 0, lower = -1, upper = 1) * quantile * se)
  figures[["ratio"]] <- ratio
  c(as.list(replace(figures, !is.finite(figures), NA)), pairs = sum(both))
}
