# `at_least` and `at_most` under the optimal rule, with no control.

# Ordered by stage, a bound can lie on the wrong side of the plain rate. It then
# gives way to the wider one from the ordering of the result.
boundaries_bounds <- function(trial, spec, state) {
  limits <- vapply(arm_courses(trial, spec, state), function(course) {
    levels <- c(good = course$arm$alpha, bad = course$arm$beta)
    limits <- stagewise_limits(course, levels, spec$rule$args)
    outward <- c(-1, 1)
    wrong <- which(outward * limits < outward * plain_rate(course))
    if (length(wrong) > 0) {
      by_rate <- tail_limits(course_tails(course), levels)
      wider <- outward * pmax(outward * limits, outward * by_rate)
      limits[wrong] <- wider[wrong]
    }
    limits
  }, numeric(2))
  agree_with_labels(from_contrast(t(limits), spec), spec, state)
}

stagewise_limits <- function(course, levels, args) {
  path <- course$path
  vapply(names(levels), function(side) {
    # A path that met a boundary after a lost outcome stopped there.
    own <- followed_by(side, course$boundaries, args, course$overruled)
    stops <- path[[side]] >= c(Inf, own$good_at_least)[path$n + 1] |
      path[[side]] <= c(-Inf, own$bad_at_most)[path$n + 1]
    end <- match(TRUE, stops, nomatch = nrow(path))
    # The ranking of paths is the planned one, whatever was overruled.
    optimal_bound(
      followed_by(side, course$boundaries, args), path$n[[end]],
      path[[side]][[end]], levels[[side]], side
    )
  }, 0, USE.NAMES = FALSE)
}

# A one-sided confidence bound, wrong with chance at most `level`: `at_least`
# for the side "good" and `at_most` for "bad". Ways of stopping are ordered by
# stage: an earlier good or a later bad ranks higher, and then more successes.
optimal_bound <- function(boundaries, n, successes, level, side) {
  good <- side == "good"
  end <- path_end(boundaries, n, successes, outcome = if (good) 0 else 1)

  # Cut off there, the boundaries give this side's label to just those paths
  # that rank at least as far towards it.
  cut <- lapply(boundaries, `[`, seq_len(end$n))
  cut$good_at_least[[end$n]] <- end$successes + !good
  cut$bad_at_most[[end$n]] <- end$successes - good
  excess <- function(mean) boundary_chances(cut, mean)[[side]] - level

  widest <- if (good) 0 else 1
  if (excess(widest) >= 0) {
    return(widest)
  }
  if (excess(1 - widest) <= 0) {
    return(1 - widest)
  }
  # The search leaves far more room below each error than this tolerance, so a
  # label's bound clears the threshold or the target.
  stats::uniroot(excess, c(0, 1), tol = .Machine$double.xmin)$root
}

# Where a path stops if every further outcome is `outcome`.
path_end <- function(boundaries, n, successes, outcome) {
  sizes <- seq(max(n, 1), length(boundaries$good_at_least))
  counts <- successes + outcome * (sizes - n)
  stops <- counts >= boundaries$good_at_least[sizes] |
    counts <= boundaries$bad_at_most[sizes]
  first <- match(TRUE, stops)
  list(n = sizes[[first]], successes = counts[[first]])
}
