stopping_for <- function(stops, looks, cap = max(looks), ..., beta = 0.2,
                         rates = c(0.2, 0.4)) {
  gai_design(
    rates[[1]],
    target = rates[[2]], max_per_arm = cap, beta = beta,
    rule = rule_optimal(looks = looks, stops = stops, ...)
  )
}

boundaries_of <- function(design) {
  searched_boundaries(specify(design, "a"))[[1]]
}

test_that("a look stops an arm only for what it is there for", {
  kinds <- c("futility", "efficacy", "both")
  for (binding in c(TRUE, FALSE)) {
    design <- stopping_for(kinds, c(12, 22, 32, 44), binding = binding)
    table <- gai_boundaries(design, 1)
    expect_equal(table$n[!is.na(table$good_at_least)], c(22, 32, 44))
    expect_equal(table$n[!is.na(table$bad_at_most)], c(12, 32, 44))
  }
  design <- stopping_for("futility", c(13, 43))
  expect_equal(labels_of(one_arm(design, rep(1, 42))), c(a = "undecided"))
  looks <- looks_of(one_arm(design, rep(1, 43)))
  expect_equal(looks$efficacy[[1]], Inf)
  expect_equal(as.character(looks$decision), c("continue", "efficacy"))
})

test_that("with two looks for futility, the search finds Simon's designs", {
  skip_if_not_installed("clinfun")
  simon <- clinfun::ph2simon(0.2, 0.4, 0.05, 0.2, 50)$out
  for (row in c(1, which.min(simon[, "EN(p0)"]))) {
    looks <- unname(simon[row, c("n1", "n")])
    found <- boundaries_of(stopping_for("futility", looks, null_weight = 1))
    expect_equal(found$bad_at_most[looks], unname(simon[row, c("r1", "r")]))
  }
})

test_that("no boundaries with the same stops are better", {
  sizes <- c(8, 16, 26)
  rates <- c(0.2, 0.45)
  paths <- expand.grid(lapply(diff(c(0, sizes)), seq, from = 0))
  chances <- vapply(rates, function(rate) {
    Reduce(`*`, Map(dbinom, paths, diff(c(0, sizes)), rate))
  }, numeric(nrow(paths)))
  counts <- t(apply(paths, 1, cumsum))
  size_of <- function(limits, stops) {
    good <- t(t(counts) >= replace(limits, which(stops == "futility"), Inf))
    bad <- t(t(counts) < replace(limits, which(stops == "efficacy"), 0))
    end <- max.col(good | bad, "first")
    power <- colSums(chances[good[cbind(seq_along(end), end)], ])
    if (power[[1]] <= 0.05 && power[[2]] >= 0.8) {
      mean(sizes[end] %*% chances)
    } else {
      Inf
    }
  }
  candidates <- expand.grid(0:9, 0:11, 8:11)
  kinds <- c("futility", "efficacy")
  for (stops in asplit(as.matrix(expand.grid(kinds, kinds)), 1)) {
    found <- boundaries_of(stopping_for(c(stops), sizes, rates = rates))
    expect_equal(
      mean(boundary_chances(found, rates)$expected_n),
      min(apply(candidates, 1, size_of, stops))
    )
  }
})

test_that("the search keeps to its stops with many looks or a large cap", {
  for (stops in c("futility", "efficacy")) {
    other <- if (stops == "futility") "good_at_least" else "bad_at_most"
    designs <- list(
      stopping_for(stops, NULL, 40),
      stopping_for(stops, 3, 6000, rates = c(0.02, 0.025))
    )
    for (design in designs) {
      table <- gai_boundaries(design, 1)
      expect_equal(table$n[!is.na(table[[other]])], design$max_per_arm)
    }
  }
})

test_that("a budget's rival has the same stops", {
  skip_if_not_installed("rpact")
  used <- vapply(stop_kinds, function(stops) {
    budget <- gai_budget(stopping_for(stops, 2, 44), 1)
    rival <- budget[budget$method == "group sequential", ]
    with(rival, c(expected_n_null, expected_n_target) / max_per_arm)
  }, numeric(2))
  expect_equal(max.col(used), match(c("efficacy", "futility"), stop_kinds))
})

test_that("stops are printed, saved and checked", {
  design <- stopping_for(c("futility", "futility", "both"), 4, 44)
  words <- "for futility only at looks 1 and 2; for either at look 3"
  expect_output(print(design), words)
  path <- withr::local_tempfile()
  trial <- gai_trial(design, "a")
  gai_save(trial, path)
  expect_identical(gai_load(path)$design, design)
  trial$design <- stopping_for("efficacy", 4, 44)
  expect_error(gai_labels(trial), class = "goodarm_error")

  expect_identical(rule_optimal(stops = "both"), rule_optimal())
  refused <- function(words, ...) {
    expect_refused(rule_optimal(...), "argument", words)
  }
  refused("`stops` must hold", stops = "safety")
  refused("`stops` must hold", stops = NA_character_)
  refused("`stops` must be", stops = TRUE)
  refused("makes 3 before its last", looks = 4, stops = c("both", "futility"))
  refused("`looks` is not given", stops = c("both", "futility"))
  expect_refused(
    stopping_for("both", 2, 44, extend = 2), "argument", "needs a `control`"
  )
})
