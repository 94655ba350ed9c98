test_that("the boundaries agree with gai_analyze() on both sides, at every n", {
  skip_unless_long()
  for (design in order_free_designs()) {
    table <- gai_boundaries(design, arms = 4, n = c(1:60, 5000, 1e9))
    for (row in split(table, seq_len(nrow(table)))) {
      # With no boundary, the most extreme count must fall short.
      good <- if (is.na(row$good_at_least)) row$n + 1 else row$good_at_least
      bad <- if (is.na(row$bad_at_most)) -1 else row$bad_at_most
      counts <- pmin(pmax(c(good, good - 1, bad, bad + 1), 0), row$n)
      wins <- if (design$direction == "higher") counts else row$n - counts
      data <- data.frame(arm = 1:4, wins, size = row$n)
      labels <- gai_labels(
        gai_analyze(design, data, successes = "wins", n = "size")
      )
      expect_equal(labels$label == "good", counts >= good)
      expect_equal(labels$label == "bad", counts <= bad)
    }
  }
})

test_that("boundaries are given in successes for either direction", {
  table <- gai_boundaries(portfolio(0.3, direction = "lower"), 2, 100)
  mirror <- gai_boundaries(portfolio(0.7), 2, 100)
  expect_equal(table$good_at_most, 100 - mirror$good_at_least)
  expect_equal(table$bad_at_least, 100 - mirror$bad_at_most)
})

test_that("the oracle's boundary is Wald's line", {
  design <- gai_design(0.5, rule = rule_oracle())
  table <- gai_boundaries(design, instance_bernoulli(0.75), n = 20:40)
  expect_equal(
    table$good_at_least, ceiling((log(40) + 20:40 * log(2)) / log(3))
  )
  expect_true(all(is.na(table$bad_at_most)))
})

# The operating characteristics of one printed table, from its text alone.
follow_printed <- function(lines, mean, cap) {
  rows <- grep("^ *[0-9]+( to [0-9]+)? +[0-9-]+ +[0-9-]+$", lines, value = TRUE)
  limits <- matrix(NA, cap, 2)
  for (cells in strsplit(trimws(rows), " +")) {
    numbers <- suppressWarnings(as.numeric(cells[cells != "to"]))
    n <- range(utils::head(numbers, -2))
    limits[n[1]:n[2], ] <- rep(utils::tail(numbers, 2), each = diff(n) + 1)
  }
  sign <- if (any(grepl("(Good|Efficacy) if events at most", lines))) -1 else 1
  mass <- 1
  total <- c(good = 0, bad = 0, expected_n = 0)
  for (n in seq_len(cap)) {
    total[["expected_n"]] <- total[["expected_n"]] + sum(mass)
    mass <- c(mass * (1 - mean), 0) + c(0, mass * mean)
    bad <- which(sign * 0:n <= sign * limits[n, 1])
    good <- which(sign * 0:n >= sign * limits[n, 2])
    total[1:2] <- total[1:2] + c(sum(mass[good]), sum(mass[bad]))
    mass[c(good, bad)] <- 0
  }
  total
}

test_that("what is printed reproduces the operating characteristics", {
  budget <- function(threshold, target, ...) {
    gai_design(threshold, target = target, max_per_arm = 30, ...)
  }
  designs <- list(
    budget(0.2, 0.5, rule = rule_optimal()),
    budget(0.6, 0.3, rule = rule_optimal(cohort = 7), direction = "lower"),
    budget(0.6, 0.3, rule = rule_portfolio(), direction = "lower"),
    portfolio(0.3, max_per_arm = 200)
  )
  for (design in designs) {
    lines <- capture.output(gai_boundaries(design, 2))
    exact <- gai_operating(design, instance_bernoulli(c(0.4, 0.4)))
    expect_equal(
      follow_printed(lines, 0.4, design$max_per_arm),
      unlist(exact[1, c("good", "bad", "expected_n")])
    )
  }
})

test_that("arms with the same settings share a printed table", {
  table <- gai_boundaries(three_baskets(), 3)
  expect_equal(table$n, c(1:25, 1:22, 1:25))
  lines <- capture.output(table)
  parts <- split(lines, cumsum(grepl("^Stopping boundaries", lines)))
  expect_match(parts[[1]][[1]], "arms a and c (threshold 0.2", fixed = TRUE)
  expect_match(parts[[2]][[1]], "arm b (threshold 0.3", fixed = TRUE)
  exact <- gai_exact(
    three_baskets(), instance_bernoulli(c(a = 0.4, b = 0.4, c = 0.4))
  )
  expect_equal(follow_printed(parts[[2]], 0.4, 22)[["good"]], exact$good[[2]])
  expect_no_match(printed_text(table[1:3, ]), "Stopping")
})

test_that("boundaries print a row wherever one changes", {
  expect_snapshot({
    gai_boundaries(portfolio(0.2, target = 0.5, max_per_arm = 15), 2)
    gai_boundaries(portfolio(direction = "lower", batch = 5), 3, c(5, 50))
  })
})

test_that("an arm's limits follow stored boundaries, and end at its cap", {
  design <- three_baskets()
  arms <- c("a", "b", "c")
  stored <- searched_boundaries(specify(design, arms))
  stored[[2]]$good_at_least[[22]] <- 3
  find <- limit_finder(c(specify(design, arms), list(boundaries = stored)))
  expect_equal(find(2, c(0, 22, 23))$good_at_least, c(NA, 3, NA))
})

test_that("a design with no table says why", {
  budget <- function(...) portfolio(0.2, target = 0.4, max_per_arm = 50, ...)
  expect_snapshot(error = TRUE, {
    gai_boundaries(gai_design(0.5), 2, 10)
    gai_boundaries(gai_methods(0.5)$opt, 2, 10)
    gai_boundaries(replace(budget(), "rule", list(rule_deadline())), 2)
    gai_boundaries(budget(control = "placebo"), 2)
    gai_boundaries(budget(range = c(-Inf, Inf), sd = 1), 2)
    gai_boundaries(portfolio(), 2)
  })
})

test_that("a table too large for memory is refused before it is begun", {
  expect_refused(gai_boundaries(portfolio(), 2, 1:1e8), "limit")
  expect_refused(gai_boundaries(portfolio(max_per_arm = 1e9), 2), "limit")
  expect_refused(gai_power(portfolio(), easy_arms(), 1:1e8), "limit")
  expect_refused(gai_detectable(portfolio(), 2, 1:1e8), "limit")
  withr::local_options(goodarm.max_memory = 1e-5)
  expect_refused(gai_exact(portfolio(), easy_arms(), by = "n"), "limit")
})
