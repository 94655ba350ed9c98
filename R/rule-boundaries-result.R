# The optimal rule with no control: one result for each arm, from an ordering of
# the ways in which it can end. vignette("guarantees") has the arguments.

boundaries_result <- function(trial, spec, state) {
  found <- vapply(arm_courses(trial, spec, state), function(course) {
    tails <- if (course$unfinished) open_tails(course) else course_tails(course)
    rate <- plain_rate(course)
    c(
      tail_limits(tails, course$arm$alpha), rate,
      if (tails$one_end) mean(tail_limits(tails, 0.5)) else rate,
      tails$higher(course$arm$null_good)
    )
  }, numeric(5))
  new_result(t(found), found[5, ], spec$arms$alpha, spec, state)
}

# Of the outcomes that were weighed and are known.
plain_rate <- function(course) {
  last <- course$path[nrow(course$path), ]
  last$good / (last$n - last$bad + last$good)
}

# For each arm: its row of the specification, its `boundaries`, whether they are
# `binding`, its `path` as far as that was weighed, and whether it is
# `unfinished`. Futility was `overruled` up to one size, and the arm has
# `passed` over any up to another.
arm_courses <- function(trial, spec, state) {
  binding <- is_binding(spec$rule$args)
  Map(
    function(position, path, weighed, undecided, overruled) {
      arm <- spec_arm(spec, position)
      list(
        arm = arm, boundaries = arm_boundaries(spec, position),
        binding = binding, path = path[path$n <= weighed, ],
        unfinished = undecided && weighed < arm$cap, overruled = overruled,
        passed = if (binding) 0 else max(overruled, weighed - 1)
      )
    },
    seq_along(trial$arms), success_paths(trial, spec), state$arms$weighed,
    is_undecided(state), spec$overruled
  )
}

# An arm that is unfinished has no end to order. Its tails are 1 over the
# likelihood ratio of a rate drawn evenly from those beyond, which hold whenever
# they are read.
open_tails <- function(course) {
  last <- course$path[nrow(course$path), ]
  tail <- function(count, rate) {
    if (rate * last$n >= count) {
      return(1)
    }
    beyond <- stats::pbinom(count, last$n + 1, rate) / (1 - rate)
    min((last$n + 1) * stats::dbinom(count, last$n, rate) / beyond, 1)
  }
  list(
    higher = function(rate) tail(last$good, rate),
    lower = function(rate) tail(last$n - last$bad, 1 - rate), one_end = FALSE
  )
}

# The ordering -----------------------------------------------------------------

# Ends rank by label, and within a label by their rate (Emerson and Fleming
# 1990). A last look that is off schedule may leave a count with no label.
rank_ends <- function(boundaries, n, count) {
  good <- count >= boundaries$good_at_least[[n]]
  2 * (good + (good | count > boundaries$bad_at_most[[n]])) + count / n
}

# The sizes at which some count would end an arm.
stopping_sizes <- function(boundaries) {
  n <- seq_along(boundaries$good_at_least)
  n[boundaries$good_at_least <= n | boundaries$bad_at_most >= 0 | n == max(n)]
}

# As functions of the true rate, the chances of an end at least as high as the
# arm's, and at least as low. Outcomes that are lost or yet to come may leave it
# more than `one_end`, and each tail then takes the one that makes it largest.
course_tails <- function(course) {
  ranks <- possible_ranks(course)
  list(
    higher = tail_chance(course, function(rank) rank >= ranks[[1]], TRUE),
    lower = tail_chance(course, function(rank) rank <= ranks[[2]], FALSE),
    one_end = ranks[[1]] == ranks[[2]]
  )
}

# The lowest and the highest of the ends that an arm's path allows.
possible_ranks <- function(course) {
  boundaries <- course$boundaries
  path <- course$path
  sizes <- stopping_sizes(boundaries)
  seen <- findInterval(sizes, path$n)
  fewest <- diff(c(0, path$good[seen]))
  most <- diff(c(0, path$bad[seen] + sizes - path$n[seen]))
  going <- c(0, 0)
  ranks <- NULL
  for (look in seq_along(sizes)) {
    n <- sizes[[look]]
    going <- going + c(fewest[[look]], most[[look]])
    good <- boundaries$good_at_least[[n]]
    bad <- if (n > course$passed) boundaries$bad_at_most[[n]] else -1
    extremes <- pmin(pmax(c(0, bad, good, n), going[[1]]), going[[2]])
    ends <- extremes >= good | extremes <= bad | look == length(sizes)
    ranks <- c(ranks, rank_ends(boundaries, n, extremes[ends]))
    going <- c(max(going[[1]], bad + 1), min(going[[2]], good - 1))
    if (going[[1]] > going[[2]]) {
      break
    }
  }
  range(ranks)
}

# The chance of an end whose rank `counts`, as a function of the true rate.
# Those are the `upper` ranks or the lower. Futility that is not binding is
# taken to be obeyed just where it counts, so that no way of overruling gives a
# larger chance.
tail_chance <- function(course, counts, upper) {
  boundaries <- course$boundaries
  sizes <- stopping_sizes(boundaries)
  last <- max(sizes)
  # Of the paths to each count, the share that has not stopped.
  n <- count <- 0
  share <- 1
  ends <- vector("list", length(sizes))
  for (look in seq_along(sizes[-1])) {
    share <- .Call(C_carry_shares, list(
      share = share, lowest = count[[1]], from = n, to = sizes[[look]]
    ))
    count <- count[[1]] + seq_along(share) - 1
    n <- sizes[[look]]
    counted <- counts(rank_ends(boundaries, n, count))
    stops <- count >= boundaries$good_at_least[[n]] |
      count <= boundaries$bad_at_most[[n]] & (course$binding | counted)
    own <- stops & counted & share > 0
    ends[[look]] <- rbind(rep(n, sum(own)), count[own], share[own])
    share[stops] <- 0
    band <- if (all(stops)) 1 else min(which(!stops)):max(which(!stops))
    count <- count[band]
    share <- share[band]
  }
  ends <- matrix(as.double(unlist(ends)), nrow = 3)
  # The last look may be far beyond the cap, so its ends are not listed.
  below <- sum(counts(rank_ends(boundaries, last, 0:last)) != upper)
  function(rate) {
    onwards <- stats::pbinom(below - 1 - count, last - n, rate, !upper)
    sum(ends[3, ] * stats::dbinom(ends[2, ], ends[1, ], rate)) +
      sum(share * stats::dbinom(count, n, rate) * onwards)
  }
}

# The rates at which the two tails have these chances.
tail_limits <- function(tails, chances) {
  unlist(Map(function(tail, chance, widest) {
    excess <- function(rate) tail(rate) - chance
    if (excess(widest) >= 0) {
      widest
    } else if (excess(1 - widest) <= 0) {
      1 - widest
    } else {
      stats::uniroot(excess, c(0, 1), tol = 1e-13)$root
    }
  }, unname(tails[c("higher", "lower")]), chances, c(0, 1)))
}
