# Confidence bounds under the optimal rule, with no control.

stagewise_limits <- function(trial, spec, state) {
  paths <- success_paths(trial)
  args <- spec$rule$args
  t(vapply(seq_along(paths), function(arm) {
    asked <- spec_arm(spec, arm)
    levels <- c(good = asked$alpha, bad = asked$beta)
    boundaries <- spec$boundaries[[asked$setting]]
    path <- paths[[arm]]
    path <- path[path$n <= state$arms$weighed[[arm]], ]
    vapply(names(levels), function(side) {
      # A path that met a boundary after a lost outcome stopped there.
      own <- followed_by(side, boundaries, args, spec$overruled[[arm]])
      stops <- path[[side]] >= c(Inf, own$good_at_least)[path$n + 1] |
        path[[side]] <= c(-Inf, own$bad_at_most)[path$n + 1]
      end <- match(TRUE, stops, nomatch = nrow(path))
      # The ranking of paths is the planned one, whatever was overruled.
      optimal_bound(
        followed_by(side, boundaries, args), path$n[[end]],
        path[[side]][[end]], levels[[side]], side
      )
    }, 0)
  }, numeric(2)))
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
