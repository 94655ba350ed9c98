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

# For each arm, the mean score and the null of the test that it can pass sooner,
# mirrored if need be so that the first is the larger. Both are NA for a control.
nearer_sides <- function(design, instance) {
  means <- instance$means
  mean <- snap(to_contrast(arm_contrasts(means, design), design))
  edge <- null_contrasts(design, names(means))
  good <- bad <- mean
  if (!is_bounded(design)) {
    good <- 0.5 + squashed_moment(mean - edge$good)
    bad <- 0.5 + squashed_moment(mean - edge$bad)
    edge <- list(good = 0.5, bad = 0.5)
  }
  rising <- divergence(pmax(good, edge$good), edge$good) >
    divergence(pmin(bad, edge$bad), edge$bad)
  list(
    mean = ifelse(rising, good, 1 - bad),
    threshold = ifelse(rising, edge$good, 1 - edge$bad)
  )
}
