# The yardstick for a planned sample size: a fixed design that gives every arm
# the same number of binary outcomes and then runs exact binomial tests. Each is
# one-sided at delta / K, since only one of an arm's two can be wrong.

fixed_power <- function(per_arm, problem, goal) {
  design <- problem$design
  means <- problem$instance$means
  level <- design$delta / length(means)
  edge <- unlist(null_contrasts(design))
  good_from <- stats::qbinom(level, per_arm, edge[[1]], lower.tail = FALSE) + 1
  bad_to <- per_arm - 1 -
    stats::qbinom(level, per_arm, 1 - edge[[2]], lower.tail = FALSE)

  # With a margin both tests may reject; the threshold then decides.
  middle <- floor(per_arm * mean(edge))
  split <- pmin(pmax(middle, good_from - 1), bad_to)
  overlap <- good_from <= bad_to
  good_from[overlap] <- split[overlap] + 1
  bad_to[overlap] <- split[overlap]

  wrong <- wrong_labels(means, design)
  needed <- goal_arms(problem, goal)
  met <- none_good <- 1
  for (arm in which(!duplicated(means))) {
    mean <- unit_means(means[[arm]], design)
    good <- stats::pbinom(good_from - 1, per_arm, mean, lower.tail = FALSE)
    bad <- stats::pbinom(bad_to, per_arm, mean)
    right_good <- good * !identical(wrong[[arm]], "good")
    right_bad <- bad * !identical(wrong[[arm]], "bad")
    undecided <- 1 - good - bad
    may_wait <- goal == "first_good" || !needed[[arm]]
    copies <- sum(means == means[[arm]])
    met <- met * (right_good + right_bad + may_wait * undecided)^copies
    none_good <- none_good * (right_bad + undecided)^copies
  }
  if (goal == "first_good") met - none_good else met
}

# Power is saw-toothed in the sample size, so once a size is found to be enough
# the ones below it are tried too. NA if the outcomes are not binary.
fixed_sample_size <- function(problem, goal, power) {
  if (!is_binary(problem$instance, problem$design)) {
    return(NA_real_)
  }
  suffices <- function(per_arm) fixed_power(per_arm, problem, goal) >= power
  sizes <- unique(ceiling(1.05^(0:500)))
  enough <- sizes[match(TRUE, suffices(sizes))]
  if (is.na(enough)) {
    return(NA_real_)
  }
  near <- seq(ceiling(enough / 2), enough, length.out = min(enough, 20000))
  near <- unique(round(near))
  length(problem$instance$means) * near[match(TRUE, suffices(near))]
}
