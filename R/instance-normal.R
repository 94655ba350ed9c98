#' Normal outcomes to simulate
#'
#' For a design whose `range` is `c(-Inf, Inf)`.
#'
#' @param means A numeric vector: each arm's mean. Its names name the arms.
#' @param sd A positive number, or one per arm: the true standard deviation,
#'   which need not be the design's guess.
#' @return An instance, of class `gai_instance`.
#' @family instances
#' @examples
#' instance_normal(c(placebo = -3, low = -5, high = -10), sd = 12)
#' @export
instance_normal <- function(means, sd) {
  call <- environment()
  means <- check_means(means, -1e100, 1e100)
  sd <- check_sds(sd, means)
  check_each(sd, sd > 0 & sd <= 1e100, "positive numbers", "sd", call)
  new_instance(
    "normal", list(means = means, sd = sd), means, Map(c, unname(means), sd),
    support = c(-Inf, Inf)
  )
}
