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
  rows <- list(row = seq_along(x), arm = rep(1L, length(x)), outcome = x)
  sorted <- if (!"order" %in% accept) find_sorted_arm(rows)
  if (!is.null(sorted)) {
    suspect("order", c(
      "{.arg x} looks sorted: {sorted$sign}.",
      i = "The evidence holds only for outcomes in order of assignment."
    ), "they stand in that order", accept)
  }
  engine <- engine_design(specify(design))
  evidence <- .Call(C_e_process, engine, list(value = x))
  new_table(n = seq_along(x), mean = cumsum(x) / seq_along(x), !!!evidence)
}

#' @rdname e_process
#' @export
e_power <- function(mean, threshold) {
  means <- check_numbers(mean)
  threshold <- check_numbers(threshold)
  check_each(means, means >= 0 & means <= 1, "numbers from 0 to 1", "mean")
  inside <- threshold > 0 & threshold < 1
  check_each(threshold, inside, "numbers strictly between 0 and 1")
  paired <- length(threshold) %in% c(1, length(means)) || length(means) == 1
  check_that(threshold, paired, "one number, or one per mean")
  rate <- divergence(means, threshold)
  if (length(rate) == length(mean)) stats::setNames(rate, names(mean)) else rate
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
#' edge of the margin that is farther from it. With a `target`, a bad label
#' takes `log(1 / beta)` over the e-power against that, and each arm counts the
#' label that comes sooner. Caps play no part.
#'
#' For normal outcomes the e-power is \eqn{g^2 / (2 \sigma^2)} at a gap \eqn{g}.
#' There is no figure for other outcomes with no bounds, or against a control.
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
  call <- environment()
  problems <- check_problems(design, instance)
  bind_tables(lapply(problems, function(problem) {
    obstacle <- lower_bound_obstacle(problem)
    if (!is.null(obstacle)) {
      fail("method", c(
        "There is no lower bound for {problem_title(problem)}.",
        x = obstacle,
        i = "{.fn gai_sample_size} gives the size of a fixed design instead."
      ), call = call)
    }
    bounds <- lower_bounds(problem_spec(problem), problem$instance)
    new_table(!!!problem$names, goal = names(bounds), n = bounds)
  }))
}

lower_bound_obstacle <- function(problem) {
  if (has_control(problem$design)) {
    "The bound is for a known threshold, and a control's mean is estimated."
  } else if (is.null(e_powers(problem_spec(problem), problem$instance))) {
    "With an infinite range, the bound is known only for normal outcomes."
  }
}

lower_bounds <- function(spec, instance) {
  rates <- e_powers(spec, instance)
  for_good <- -log(spec$delta) / rates$good
  for_bad <- -log(if (has_target(spec)) spec$beta else spec$delta) /
    rates$bad
  cost <- pmin(for_good, for_bad)
  is_good <- is_good_arm(instance$means, spec)
  good <- cumsum(sort((if (has_target(spec)) for_good else cost)[is_good]))
  names(good) <- sprintf("good_%d", seq_along(good))
  c(good, all_labels = sum(cost))
}

# The most evidence for each label that one outcome of each arm can bring.
e_powers <- function(spec, instance) {
  spec$outcome$e_powers(instance, null_contrasts(spec, names(instance$means)))
}
