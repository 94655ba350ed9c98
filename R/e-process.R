#' The sequential test on its own
#'
#' `e_process()` follows the evidence through one vector of outcomes.
#' `e_power()` is the fastest rate, per outcome, at which log evidence can grow
#' against the hardest distribution with a given mean: the Bernoulli
#' Kullback-Leibler divergence (the paper's Theorems 1 and 2).
#'
#' If the mean is at most the threshold, the chance that `log_e_good` ever
#' reaches `log(1 / alpha)` is at most `alpha`; likewise for `log_e_bad` if the
#' mean is at least the threshold.
#'
#' @param x A numeric or logical vector of outcomes, in order of assignment.
#'   There is a warning if they look sorted.
#' @param threshold A number strictly inside `range`; for `e_power()`, a numeric
#'   vector strictly between 0 and 1.
#' @param ... Must be empty.
#' @param rule A [rule][rules], other than the oracle.
#' @inheritParams gai_design
#' @inheritParams suspicions
#' @param mean A numeric vector between 0 and 1.
#' @return `e_process()` returns a data frame with a row per outcome: `n`, the
#'   running `mean`, `log_e_good` and `log_e_bad`. `e_power()` returns a numeric
#'   vector.
#' @examples
#' exp(e_process(c(1, 1, 0, 1), threshold = 0.5)$log_e_good)
#'
#' e_power(c(0.55, 0.6), threshold = 0.5)
#' @export
e_process <- function(x, threshold, ..., rule = rule_plugin(),
                      range = c(0, 1), accept = NULL) {
  call <- environment()
  check_no_dots(...)
  check_supplied(x, "x", call)
  design <- gai_design(check_number(threshold), rule = rule, range = range)
  check_real_data(design)
  accept <- check_accept(accept)
  x <- check_design_outcomes(
    x, design, "x", accept, call,
    na_hint = "{.fn gai_analyze} has ways to deal with missing outcomes."
  )
  suspect_sorted_vector(x, accept)
  engine <- engine_design(specify(design))
  evidence <- .Call(C_e_process, engine, list(value = x))
  new_table(n = seq_along(x), mean = cumsum(x) / seq_along(x), !!!evidence)
}

suspect_sorted_vector <- function(x, accept) {
  rows <- list(row = seq_along(x), arm = rep(1L, length(x)), outcome = x)
  sorted <- if (!"order" %in% accept) find_sorted_arm(rows)
  if (!is.null(sorted)) {
    suspect("order", c(
      "{.arg x} looks sorted: {sorted$sign}.",
      i = "The evidence holds only for outcomes in order of assignment."
    ), "they stand in that order", accept)
  }
}
