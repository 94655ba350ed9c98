# The optimal rule with no control: each arm's looks, as counts and as z values.

boundaries_looks <- function(trial, spec) {
  state <- replay(trial)
  bind_tables(Map(
    function(course, label, ended) {
      looks <- counted_looks(course, label, ended, spec$rule$args)
      present_looks(looks, course, ended, spec)
    },
    arm_courses(trial, spec, state), as.character(as_label(state$arms$label)),
    has_ended(state)
  ))
}

# At each look, `n`, the `count` of welcome outcomes, and the limits `good` and
# `bad` on that count. A lost outcome that counts as the worst case is not in
# the count, and lowers the limit for bad, whose test takes it as welcome.
counted_looks <- function(course, label, ended, args) {
  boundaries <- course$boundaries
  path <- course$path[!duplicated(course$path$n), ]
  sizes <- boundaries[["sizes"]] %||% look_sizes(course$arm$cap, args)
  latest <- path[nrow(path), ]
  path <- path[path$n %in% sizes, ]
  good <- boundaries$good_at_least[path$n]
  bad <- boundaries$bad_at_most[path$n]
  # Once a test has met the other label's boundary, its own is out of reach.
  since <- function(met) cumsum(met) > met
  no_good <- since(course$binding & path$good <= bad)
  no_bad <- since(path$bad >= good)
  looks <- new_table(
    n = path$n, count = path$good, good = replace(good, no_good, Inf),
    bad = replace(bad - (path$bad - path$good), no_bad, -Inf)
  )
  met <- switch(label,
    good = looks$count >= looks$good,
    bad = looks$count <= looks$bad & looks$n == latest$n,
    undecided = !ended || latest$n %in% c(0, looks$n)
  )
  if (any(met)) {
    return(looks)
  }
  # The trial ended with the arm between two looks.
  certain <- if (label == "undecided") {
    c(good = Inf, bad = -Inf)
  } else {
    certain_limits(boundaries, latest$n)
  }
  rbind(looks[looks$n < latest$n, ], new_table(
    n = latest$n, count = latest$good,
    good = if (any(no_good)) Inf else certain[["good"]],
    bad = certain[["bad"]] - (latest$bad - latest$good)
  ))
}

# After a closing at `n` outcomes, the limits on the counts whose label no
# further outcomes could have changed.
certain_limits <- function(boundaries, n) {
  ahead <- seq_along(boundaries$good_at_least) - n
  good <- boundaries$good_at_least[ahead > 0]
  bad <- boundaries$bad_at_most[ahead > 0]
  ahead <- ahead[ahead > 0]
  earlier <- function(limits, none) c(none, limits[-length(limits)])
  c(
    good = min(pmax(good, cummax(earlier(bad + 1, 0)))[good <= n + ahead]),
    bad = max(pmin(bad - ahead, cummin(earlier(good - ahead - 1, n))))
  )
}

present_looks <- function(looks, course, ended, spec) {
  n <- looks$n
  good <- replace(looks$good, looks$good > n, Inf)
  bad <- replace(looks$bad, looks$bad < 0, -Inf)
  decision <- ifelse(looks$count >= good, 1, ifelse(looks$count <= bad, 2, 3))
  at_cap <- n >= length(course$boundaries$good_at_least)
  overruled <- decision == 2 & n <= course$overruled & !at_cap
  is_over <- at_cap | ended & n == max(course$path$n)
  decision[decision == 2 & at_cap | decision == 3 & is_over] <- 4
  goes_on <- (decision == 3 | decision == 2 & !course$binding) & !is_over
  power <- conditional_powers(
    course$boundaries, course$arm$null_bad, n, looks$count
  )
  null <- course$arm$null_good
  as_z <- function(count) (count - n * null) / sqrt(n * null * (1 - null))
  as_counted <- function(count) {
    count <- replace(count, is.infinite(count), NA)
    if (spec$direction == "higher") count else n - count
  }
  new_table(
    arm = course$arm$name, look = seq_along(n), n = n, z = as_z(looks$count),
    futility = as_z(bad), efficacy = as_z(good),
    decision = as_factor(decision, look_decisions), overruled = overruled,
    count = as_counted(looks$count), futility_count = as_counted(bad),
    efficacy_count = as_counted(good),
    power = replace(power * is.finite(looks$good), !goes_on, NA)
  )
}

# The exact chance of ending good, at this true `rate`, for an arm that goes on
# from each `count` in `n` outcomes and obeys the boundaries ahead.
conditional_powers <- function(boundaries, rate, n, count) {
  last <- length(boundaries$good_at_least)
  sizes <- sort(union(stopping_sizes(boundaries), n), decreasing = TRUE)
  sizes <- sizes[sizes >= min(n, last) & sizes <= last]
  asked <- match(sizes, n)
  power <- rep(NA_real_, length(n))
  # At the size in hand the chance is 0 below the count `lowest`, then
  # `chances`, and then 1.
  lowest <- boundaries$good_at_least[[last]]
  chances <- numeric()
  for (i in seq_along(sizes)[-1]) {
    step <- sizes[[i - 1]] - sizes[[i]]
    fewest <- stats::qbinom(1e-14, step, rate)
    most <- stats::qbinom(1e-14, step, rate, lower.tail = FALSE)
    going_on <- function(counts) {
      places <- outer(counts - lowest + 2, fewest:most, `+`)
      places[] <- c(0, chances, 1)[pmin(pmax(places, 1), length(chances) + 2)]
      c(places %*% stats::dbinom(fewest:most, step, rate))
    }
    if (!is.na(asked[[i]])) {
      power[[asked[[i]]]] <- going_on(count[[asked[[i]]]])
    }
    good <- boundaries$good_at_least[[sizes[[i]]]]
    bad <- boundaries$bad_at_most[[sizes[[i]]]]
    from <- min(max(lowest - most, bad + 1), good)
    beyond <- min(lowest + length(chances) - fewest, good)
    chances <- going_on(from + seq_len(max(beyond - from, 0)) - 1)
    lowest <- from
  }
  power
}
