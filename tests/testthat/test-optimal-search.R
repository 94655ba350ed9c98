new_setting <- function(threshold = 0.2, target = 0.4, alpha = 0.0125,
                        beta = 0.2, cap = 49, cohort = 1, null_weight = 0.5) {
  as.list(environment())
}

# Every way of stopping, with the number of paths that lead to it.
ways_of_stopping <- function(boundaries) {
  paths <- 1
  ways <- NULL
  for (n in seq_along(boundaries$good_at_least)) {
    paths <- c(paths, 0) + c(0, paths)
    good <- 0:n >= boundaries$good_at_least[[n]]
    stops <- paths > 0 & (good | 0:n <= boundaries$bad_at_most[[n]])
    ways <- rbind(ways, cbind(n, successes = 0:n, good, paths)[stops, ])
    paths[stops] <- 0
  }
  as.data.frame(ways)
}

way_chances <- function(ways, mean) {
  ways$paths * mean^ways$successes * (1 - mean)^(ways$n - ways$successes)
}

plain_chances <- function(boundaries, means) {
  ways <- ways_of_stopping(boundaries)
  total <- function(of) {
    vapply(means, \(mean) sum(of * way_chances(ways, mean)), 0)
  }
  list(
    good = total(ways$good), bad = total(1 - ways$good),
    expected_n = total(ways$n)
  )
}

# Checks the errors, and returns the two expected sample sizes.
expect_keeps_errors <- function(setting, chances = plain_chances) {
  at <- chances(
    optimal_boundaries(setting), c(setting$threshold, setting$target)
  )
  expect_equal(at$good + at$bad, c(1, 1))
  expect_lte(at$good[[1]], setting$alpha)
  expect_lte(at$bad[[2]], setting$beta)
  invisible(at$expected_n)
}

varied_settings <- list(
  new_setting(),
  new_setting(cap = 58, cohort = 5),
  new_setting(cap = 60, cohort = 100),
  new_setting(0.01, 0.2, 0.05, 0.1, cap = 30, cohort = 4, null_weight = 1),
  new_setting(0.85, 0.99, 0.05, 0.2, cap = 30, null_weight = 0),
  new_setting(0.05, 0.9, 0.1, 0.2, cap = 6),
  new_setting(0.5, 1, 0.05, 0.2, cap = 8)
)

test_that("the designs are as short as a plain reference search finds", {
  # Caps are those of Simon's optimal and minimax designs, from clinfun. `total`
  # is the sum of the reference search's two expected sample sizes.
  known <- data.frame(
    threshold = rep(c(0.2, 0.05, 0.1, 0.2, 0.3, 0.5, 0.2, 0.6), each = 2),
    target = rep(c(0.4, 0.25, 0.3, 0.4, 0.5, 0.7, 0.35, 0.75), each = 2),
    alpha = rep(0.05 / c(4, 1, 1, 1, 3, 1, 1, 2), each = 2),
    beta = rep(c(0.2, 0.2, 0.2, 0.1, 0.2, 0.2, 0.2, 0.1), each = 2),
    cap = c(63, 49, 17, 16, 29, 25, 54, 45, 72, 54, 43, 37, 72, 53, 124, 103)
  )
  total <- c(
    48.32, 55.76, 20.78, 21.39, 25.78, 27.16, 47.62, 53.79,
    52.46, 60.65, 42.89, 49.05, 58.89, 73.12, 106.98, 129.54
  )
  for (row in seq_along(total)) {
    sizes <- expect_keeps_errors(do.call(new_setting, known[row, ]))
    expect_lte(sum(sizes), 1.01 * total[[row]])
  }
})

test_that("the errors hold at the threshold, the target and beyond", {
  means <- 0:20 / 20
  for (setting in varied_settings) {
    expect_keeps_errors(setting)
    boundaries <- optimal_boundaries(setting)
    chances <- boundary_chances(boundaries, means)
    expect_equal(chances, plain_chances(boundaries, means))
    expect_gte(min(diff(chances$good)), -1e-14)
  }
})

test_that("boundaries are canonical", {
  for (setting in varied_settings) {
    boundaries <- optimal_boundaries(setting)
    n <- seq_len(setting$cap)
    look <- n %% setting$cohort == 0 | n == setting$cap
    expect_equal(boundaries$good_at_least[!look], n[!look] + 1)
    expect_equal(boundaries$bad_at_most[!look], rep(-1, sum(!look)))

    good <- boundaries$good_at_least[look]
    bad <- boundaries$bad_at_most[look]
    added <- diff(c(0, n[look]))
    expect_equal(rev(good - bad)[[1]], 1)
    expect_true(all(good > bad))
    # Neither limit falls or lies further out than a count could reach.
    expect_true(all(diff(good) >= 0 & diff(bad) >= 0))
    expect_true(all(diff(c(1, good)) <= added))
    # From the highest count that goes on, bad can still be reached; and good
    # from the lowest.
    for (at in which(good - bad > 1)) {
      later <- -seq_len(at)
      expect_true(any(good[[at]] - 1 <= bad[later]))
      expect_true(any(bad[[at]] + 1 + cumsum(added[later]) >= good[later]))
    }
  }
})

# The first two come from passes of the search that few other settings need.
test_that("released designs keep their boundaries", {
  settings <- list(
    new_setting(0.19, 0.78, 0.15, 0.05, cap = 9),
    new_setting(0.31, 0.58, 0.0025, 0.15, 70, cohort = 5, null_weight = 1),
    new_setting(cap = 48), new_setting(cap = 58, cohort = 5)
  )
  expect_snapshot(for (setting in settings) {
    writeLines(vapply(optimal_boundaries(setting), paste, "", collapse = " "))
  })
})

test_that("an arm stops only at the looks that were asked for", {
  stops <- function(looks, cap = 60) {
    setting <- c(new_setting(cap = cap), list(looks = looks))
    expect_keeps_errors(setting)
    unique(ways_of_stopping(optimal_boundaries(setting))$n)
  }
  expect_equal(stops(4), c(15, 30, 45, 60))
  expect_equal(stops(3, cap = 58), c(20, 39, 58))
  expect_equal(stops(c(19, 40, 70)), c(19, 40, 60))
  expect_equal(min(stops(12:60)), 12)
  expect_equal(stops(1), 60)
  expect_equal(
    optimal_boundaries(c(new_setting(cap = 60), looks = 12)),
    optimal_boundaries(new_setting(cap = 60, cohort = 5))
  )
})

test_that("with two looks it does as well as Simon's designs", {
  # His optimal design for 20% against 40% goes on with 4 of 13, up to 43.
  setting <- new_setting(alpha = 0.05, cap = 43, null_weight = 1)
  sizes <- expect_keeps_errors(c(setting, list(looks = c(13, 43))))
  expect_lte(sizes[[1]], 13 + 30 * stats::pbinom(3, 13, 0.2, FALSE))
})

test_that("if futility is not binding, the type I error holds without it", {
  ignoring_futility <- function(setting) {
    boundaries <- optimal_boundaries(setting)
    boundaries$bad_at_most[-setting$cap] <- -1
    plain_chances(boundaries, setting$threshold)$good / setting$alpha
  }
  settings <- c(varied_settings, list(c(new_setting(cap = 60), looks = 4)))
  for (binding in settings) {
    binding$cap <- binding$cap + 2
    setting <- c(binding, binding = FALSE)
    expect_lte(ignoring_futility(setting), 1)
    expect_lte(
      sum(expect_keeps_errors(setting)), 1.1 * sum(expect_keeps_errors(binding))
    )
  }
  expect_gt(ignoring_futility(new_setting()), 1)
  expect_false(keeps_errors(
    optimal_boundaries(new_setting()), c(new_setting(), binding = FALSE)
  ))
  # An overruled arm may outlast boundaries that end at an earlier look.
  longer <- c(new_setting(cap = 75, cohort = 5), binding = FALSE)
  short <- optimal_boundaries(replace(longer, "cap", 55))
  expect_true(keeps_errors(extend_boundaries(short, longer), longer))
})

test_that("the weight moves outcomes between the two means", {
  for_null <- expect_keeps_errors(new_setting(null_weight = 1))
  for_target <- expect_keeps_errors(new_setting(null_weight = 0))
  expect_lt(for_null[[1]], for_target[[1]])
  expect_gt(for_null[[2]], for_target[[2]])
})

test_that("the smallest cap works, and a smaller one does not", {
  expect_equal(optimal_smallest_cap(new_setting()), 48)
  expect_keeps_errors(new_setting(cap = 48))
  expect_null(optimal_boundaries(new_setting(cap = 47)))
  expect_null(optimal_boundaries(new_setting(cap = 1)))
  expect_equal(optimal_smallest_cap(new_setting(target = 0.201)), NA_real_)
  # Every priced guide stops too soon here, but 3 or more of 5 keeps the errors.
  expect_keeps_errors(new_setting(0.1, 0.57, 0.025, 0.5, 5, null_weight = 1))
})

test_that("with one look, the caps that work are those of a single test", {
  setting <- new_setting(cohort = 100)
  works <- function(cap) {
    !is.null(optimal_boundaries(replace(setting, "cap", cap)))
  }
  caps <- 45:60
  critical <- stats::qbinom(0.9875, caps, 0.2)
  single <- stats::pbinom(critical, caps, 0.4) <= 0.2
  expect_equal(vapply(caps, works, NA), single)
  gap <- caps[!single & cumsum(single) > 0][[1]]
  expect_equal(
    optimal_smallest_cap(setting, from = gap), min(caps[single & caps > gap])
  )
})

test_that("boundaries for an earlier look serve a later cap unchanged", {
  short <- optimal_boundaries(new_setting(cap = 55, cohort = 5))
  long <- extend_boundaries(short, new_setting(cap = 63, cohort = 5))
  expect_equal(ways_of_stopping(long), ways_of_stopping(short))
  last <- short$bad_at_most[[55]]
  expect_equal(long$bad_at_most[60:63], c(last, -1, -1, last))
})

test_that("bounds cover the mean, and agree with the labels", {
  for (setting in varied_settings[c(1, 2, 5)]) {
    boundaries <- optimal_boundaries(setting)
    ways <- ways_of_stopping(boundaries)
    bounds <- function(level, side) {
      mapply(optimal_bound, ways$n, ways$successes, MoreArgs = list(
        boundaries = boundaries, level = level, side = side
      ))
    }
    at_least <- bounds(setting$alpha, "good")
    at_most <- bounds(setting$beta, "bad")
    expect_gte(min(at_least[ways$good == 1]), setting$threshold)
    expect_lte(max(at_most[ways$good == 0]), setting$target)

    # A miss is likeliest at a bound itself, where its chance is just the level.
    misses <- function(means, beyond) {
      vapply(means, \(mean) sum(way_chances(ways, mean)[beyond(mean)]), 0)
    }
    low <- misses(at_least[at_least > 0], \(mean) at_least >= mean)
    high <- misses(at_most[at_most < 1], \(mean) at_most <= mean)
    expect_equal(range(low), rep(setting$alpha, 2))
    expect_equal(range(high), rep(setting$beta, 2))
  }
})

test_that("with one look, bounds are Clopper and Pearson's", {
  boundaries <- optimal_boundaries(new_setting(cap = 60, cohort = 60))
  bound <- \(side) optimal_bound(boundaries, 60, 17, 0.05, side)
  expected <- stats::binom.test(17, 60, conf.level = 0.9)$conf.int
  expect_equal(c(bound("good"), bound("bad")), c(expected))
})

test_that("bounds only tighten along a path", {
  for (setting in varied_settings[1:2]) {
    boundaries <- optimal_boundaries(setting)
    successes <- floor(0.32 * 0:setting$cap)
    stops <- successes[-1] >= boundaries$good_at_least |
      successes[-1] <= boundaries$bad_at_most
    bounds <- function(side) {
      vapply(0:match(TRUE, stops), function(n) {
        optimal_bound(boundaries, n, successes[[n + 1]], 0.05, side)
      }, 0)
    }
    at_least <- bounds("good")
    at_most <- bounds("bad")
    expect_equal(c(at_least[[1]], at_most[[1]]), c(0, 1))
    expect_gte(min(diff(at_least)), 0)
    expect_lte(max(diff(at_most)), 0)
    expect_lt(min(at_most) - max(at_least), 0.3)
  }
})

test_that("a damaged setting cannot crash the search", {
  whole <- c(
    new_setting(cohort = NULL), critical = 17, good_looks = 49,
    bad_looks = 49, binding = TRUE
  )
  expect_length(.Call(C_optimal_search, replace(whole, "beta", 0.5)), 2)
  for (field in setdiff(names(whole), c("cohort", "binding"))) {
    for (value in c(-1, NA)) {
      damaged <- replace(whole, field, value)
      expect_error(.Call(C_optimal_search, damaged), class = "goodarm_error")
    }
  }
})

test_that("large caps neither underflow nor lose ground", {
  skip_unless_long()
  sizes <- function(...) {
    sum(expect_keeps_errors(new_setting(...), boundary_chances))
  }
  expect_lte(sizes(cap = optimal_limits$cap_with_many_looks), sizes(cap = 100))
  expect_lt(sizes(0.5, 0.535, cap = 2000), sizes(0.5, 0.535, cap = 1950))
  expect_lt(sizes(0.001, 0.004, cap = 3000, cohort = 50), 3000)
})

test_that("caps from Simon's minimax down work, and larger are no worse", {
  skip_unless_long()
  skip_if_not_installed("clinfun")
  grid <- expand.grid(
    threshold = c(0.02, 0.1, 0.3, 0.5, 0.7), gap = c(0.17, 0.28),
    alpha = c(0.01, 0.1), beta = c(0.1, 0.2)
  )
  for (row in seq_len(nrow(grid))) {
    setting <- with(grid[row, ], {
      new_setting(threshold, threshold + gap, alpha, beta)
    })
    smallest <- optimal_smallest_cap(setting)
    simon <- simon_designs(setting, smallest)$designs
    expect_lte(smallest, simon[["Simon's minimax"]]$max_per_arm)
    totals <- vapply(smallest + 0:5, function(cap) {
      sum(expect_keeps_errors(replace(setting, "cap", cap)))
    }, 0)
    expect_lte(max(totals / cummin(totals)), 1.005)
  }
})

test_that("few looks allow a larger cap", {
  refused <- function(most, ...) {
    design <- function(cap) {
      phase_two(max_per_arm = cap, rule = rule_optimal(...))
    }
    expect_s3_class(design(most), "gai_design")
    expect_refused(
      design(most + 1), "limit", paste("max_per_arm.*", format_count(most))
    )
  }
  refused(10000)
  refused(10000, looks = 101)
  refused(50000, looks = 100)
  refused(50000, looks = c(200, 400))
  refused(20000, cohort = 200)
})

test_that("a large design keeps its errors, by sums of dbinom()", {
  setting <- c(new_setting(0.97, 0.975, cap = 12000), looks = 2)
  limits <- take_rows(optimal_boundaries(setting), c(6000, 12000))
  good <- limits$good_at_least
  between <- seq(limits$bad_at_most[[1]] + 1, good[[1]] - 1)
  chance <- function(mean) {
    later <- pbinom(good[[2]] - between - 1, 6000, mean, lower.tail = FALSE)
    pbinom(good[[1]] - 1, 6000, mean, lower.tail = FALSE) +
      sum(dbinom(between, 6000, mean) * later)
  }
  expect_lte(chance(0.97), 0.0125)
  expect_gte(chance(0.975), 0.8)
})

test_that("the search by strides is as good as that by single outcomes", {
  skip_unless_long()
  for (binding in c(TRUE, FALSE)) {
    sizes <- vapply(c(5000, 5001), function(cap) {
      setting <- c(
        new_setting(0.03, 0.039, cap = cap), looks = 25, binding = binding
      )
      found <- optimal_boundaries(setting)
      mean(boundary_chances(found, c(0.03, 0.039))$expected_n)
    }, 0)
    expect_equal(sizes[[2]], sizes[[1]], tolerance = 0.002)
  }
})

test_that("each distinct problem is searched for once", {
  searched <- 0
  search_all <- function() {
    for (problem in 1:600) recall_search(list(problem), {
      searched <<- searched + 1
      NULL
    })
  }
  searches$found <- searches$rows <- NULL
  search_all()
  search_all()
  expect_identical(searched, 600)
})

test_that("the search for the smallest cap shows its progress", {
  steps <- NULL
  local_internal("local_progress", function(total) {
    function(completed) steps <<- c(steps, completed / total)
  })
  setting <- c(new_setting(), looks = 1)
  cap <- optimal_smallest_cap(setting)
  expect_length(steps, cap - fewest_with_power(setting, 100))
  expect_true(length(steps) > 0 && all(diff(c(0, steps, 1)) > 0))
})

test_that("a billion values are refused by name, before they are read", {
  many <- 1:1e9
  expect_refused(rule_optimal(looks = many), "limit", "`looks` has")
  expect_refused(policy_blocks(many), "limit", "`repeats` has")
  expect_refused(instance_bernoulli(many), "limit", "`means` has")
  expect_refused(e_process(many, 0.5), "limit", "`x` has")
  expect_refused(gai_boundaries(phase_two(), 1, many), "limit", "of `n`")
  expect_refused(
    gai_budget(phase_two(), 1, max_per_arm = many), "limit", "`max_per_arm` has"
  )
  expect_refused(phase_two(max_per_arm = many), "argument", "max_per_arm")
})
