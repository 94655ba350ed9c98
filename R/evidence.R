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
#' @param x A numeric or logical vector of outcomes, in order.
#' @param threshold A number strictly inside `range`; for `e_power()`, a numeric
#'   vector strictly between 0 and 1.
#' @param ... Must be empty.
#' @param rule A [rule][rules], other than the oracle.
#' @inheritParams gai_design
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
                      range = c(0, 1)) {
  call <- environment()
  check_no_dots(...)
  check_supplied(x, "x", call)
  design <- gai_design(check_number(threshold), rule = rule, range = range)
  check_real_data(design)
  x <- check_outcomes(
    x, design$range, "x", call,
    na_hint = "{.fn gai_analyze} has ways to deal with missing outcomes."
  )
  evidence <- .Call(C_e_process, design_spec(design, "x"), list(value = x))
  new_table(n = seq_along(x), mean = cumsum(x) / seq_along(x), !!!evidence)
}

#' @rdname e_process
#' @export
e_power <- function(mean, threshold) {
  call <- environment()
  means <- check_numbers(mean)
  threshold <- check_numbers(threshold)
  check_each(
    means, means >= 0 & means <= 1, "numbers from 0 to 1", "mean", call
  )
  check_each(
    threshold, threshold > 0 & threshold < 1,
    "numbers strictly between 0 and 1", "threshold", call
  )
  if (!length(threshold) %in% c(1, length(means)) && length(means) > 1) {
    fail_argument(threshold, "one number, or one per mean", "threshold", call)
  }
  rate <- divergence(means, threshold)
  if (length(rate) == length(mean)) stats::setNames(rate, names(mean)) else rate
}

divergence <- function(mean, threshold) {
  term <- function(p, q) replace(p * log1p((p - q) / q), p == 0, 0)
  pmax(term(mean, threshold) + term(1 - mean, 1 - threshold), 0)
}

#' The paper's lower bound on sample size
#'
#' Theorem 4 of Cho, Meier, Gan and Kallus (2025): as `delta` falls to zero, the
#' i-th good label takes `log(1 / delta)` times the sum of `1 / e_power()` over
#' the i best arms, and labelling every arm takes that sum over all arms.
#'
#' This is a yardstick, not a plan; see [gai_sample_size()] for that. At usual
#' error rates binary arms need several times as many samples, while arms with a
#' small variance can need fewer. With a `margin`, each arm is measured from the
#' edge of the margin that is farther from it.
#'
#' @inheritParams gai_simulate
#' @return A data frame with `design`, `instance`, `goal` and `n`. The goals are
#'   `"good_1"`, `"good_2"` and so on for each good arm, then `"all_labels"`.
#'   `n` is `Inf` if it includes an arm at the threshold.
#' @family planning
#' @examples
#' gai_lower_bound(gai_design(threshold = 0.5), instance_synthetic())
#' @export
gai_lower_bound <- function(design, instance) {
  problems <- check_problems(design, instance)
  bind_tables(lapply(problems, function(problem) {
    bounds <- lower_bounds(problem$design, problem$instance)
    new_table(!!!problem$names, goal = names(bounds), n = bounds)
  }))
}

lower_bounds <- function(design, instance) {
  side <- nearer_sides(design, instance)
  cost <- -log(design$delta) / divergence(side$mean, side$threshold)
  good <- cumsum(sort(cost[is_good_arm(instance$means, design)]))
  names(good) <- sprintf("good_%d", seq_along(good))
  c(good, all_labels = sum(cost))
}

# For each arm, the test that it can pass sooner, mirrored if need be so that
# its mean is at or above that test's threshold.
nearer_sides <- function(design, instance) {
  mean <- unit_means(instance$means, design)
  edge <- unit_thresholds(design)
  rising <- divergence(pmax(mean, edge[[1]]), edge[[1]]) >
    divergence(pmin(mean, edge[[2]]), edge[[2]])
  list(
    mean = ifelse(rising, mean, 1 - mean),
    threshold = ifelse(rising, edge[[1]], 1 - edge[[2]])
  )
}
