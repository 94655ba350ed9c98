test_that("every trial plot draws, whatever the trial", {
  skip_unless_long()
  counts <- data.frame(arm = c("a", "b"), wins = c(3, 0), size = c(10, 0))
  trials <- list(
    gai_trial(portfolio(), 2), busy_trial(),
    gai_run(gai_methods(0.5)$hdoc, named_arms(2), seed = 1),
    gai_run(portfolio(max_n = 900, error = "fdr"), named_arms(12), seed = 1),
    gai_analyze(portfolio(), counts, successes = "wins", n = "size"),
    gai_analyze(
      portfolio(), data.frame(arm = "a", outcome = rep(0:1, each = 99)),
      accept = "order"
    )
  )
  for (trial in trials) {
    for (type in c("evidence", "allocation", "intervals")) {
      expect_draws(autoplot(trial, type))
    }
  }
})

test_that("trial plots show the numbers in their tables", {
  trial <- gai_run(portfolio(), easy_arms(), seed = 1)
  labels <- gai_labels(trial)
  evidence <- autoplot(trial)
  expect_equal(
    drawn(evidence, "GeomPoint")$y, c(labels$log_e_good, labels$log_e_bad)
  )
  expect_equal(unique(drawn(evidence, "GeomHline")$yintercept), log(80))
  expect_equal(drawn(autoplot(trial, "allocation"), "GeomPoint")$y, labels$n)
  expect_equal(
    drawn(autoplot(trial, "intervals", level = 0.95), "GeomLinerange")$xmin,
    confint(trial)$lower
  )
})

test_that("long names are shortened and stay distinct", {
  names <- paste0(strrep("a", 30), 1:3, strrep("b", 30))
  short <- shorten(c(names, names[[1]], "brief"))
  expect_lte(max(nchar(short)), 30)
  expect_equal(match(short, short), c(1, 2, 3, 1, 5))
})
