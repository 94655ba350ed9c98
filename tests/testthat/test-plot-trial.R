test_that("plots draw with a control, a search, restarts and counts", {
  skip_unless_long()
  trials <- varied_trials()
  for (kind in c("control", "cohorts", "restart", "days", "ratings")) {
    for (type in c("evidence", "allocation", "intervals")) {
      expect_draws(autoplot(trials[[kind]], type))
    }
  }
  for (kind in c("new", "basket", "lower", "cohorts", "margin", "oracle")) {
    expect_draws(autoplot(trials[[kind]], "boundaries"))
  }
})

test_that("above seven arms, each has a panel with its name and label", {
  skip_unless_long()
  trial <- gai_run(portfolio(), instance_bernoulli(rep(0:1, 4)), seed = 1)
  for (type in c("evidence", "allocation", "boundaries")) {
    plot <- autoplot(trial, type)
    panels <- ggplot2::ggplot_build(plot)$layout$layout["arm"]
    expect_equal(
      unlist(plot$facet$params$labeller(panels)),
      paste0(trial$arms, c(": bad", ": good"))
    )
  }
  awkward <- gai_run(portfolio(max_n = 99), named_arms(9), seed = 1)
  crowded <- gai_run(portfolio(max_n = 99), named_arms(61), seed = 1)
  expect_draws(autoplot(awkward))
  expect_draws(autoplot(crowded))
})

test_that("in a crowd, plots name the good arms", {
  counts <- data.frame(
    arm = paste0("p", 1:70), n = 100, successes = replace(rep(50, 70), 66, 95)
  )
  trial <- gai_analyze(portfolio(), counts)
  for (type in c("evidence", "allocation")) {
    keys <- autoplot(trial, type)$scales$get_scales("colour")$labels
    expect_equal(keys, "p66: good")
  }
  forest <- autoplot(trial, "intervals")
  expect_equal(levels(forest$data$arm)[[1]], "p66")
  expect_match(forest$labels$caption, "Of 70 arms, 30 are shown")
})

test_that("a forest plot has each result, threshold and target", {
  skip_unless_long()
  trial <- basket_trial()
  plot <- autoplot(trial, "intervals")
  table <- summary(trial)
  lines <- drawn(plot, "GeomLinerange")
  expect_equal(c(lines$xmin, lines$xmax), c(table$ci_lower, table$ci_upper))
  marks <- drawn(plot, "GeomSegment")
  expect_equal(marks$x, c(0.1, 0.3, 0.1, 0.5, 0.7, 0.5))
  rows <- as.numeric(drawn(plot, "GeomPoint")$y)
  expect_equal(as.numeric(marks$y + marks$yend) / 2, c(rows, rows))

  margin <- autoplot(gai_trial(portfolio(margin = 0.1), 2), "intervals")
  expect_equal(drawn(margin, "GeomSegment")$x, c(0.5, 0.4, 0.6))
})

test_that("with a control, intervals are for the differences", {
  trial <- controlled_trial()
  expect_equal(
    drawn(autoplot(trial, "intervals"), "GeomPoint")$x,
    tidy(trial)$estimate[-1]
  )
  expect_refused(autoplot(trial, arms = "placebo"), "argument", "not a control")
  expect_refused(autoplot(trial, arms = "top"), "argument", "must name arms")
})

test_that("a labelled arm's path ends on its boundary", {
  design <- optimal_design(target = 0.15, direction = "lower", delay = 5)
  trial <- gai_run(design, easy_arms(), seed = 1)
  plot <- autoplot(trial, "boundaries")
  ends <- drawn(plot, "GeomPoint")
  expect_equal(paste0(ends$y, "/", ends$x), gai_table(trial)$`Labelled at`)
  met <- merge(ends[c("PANEL", "x", "y")], drawn(plot, "GeomStep"))
  expect_equal(
    met$colour[order(met$PANEL)],
    unname(label_colours[gai_table(trial)$Label])
  )
})

test_that("where no count decides, the boundaries are those of z", {
  skip_unless_long()
  trials <- list(
    controlled_trial(), busy_trial(), gai_trial(gai_design(0.5), 2),
    gai_run(portfolio(restart = TRUE), easy_arms(), seed = 1)
  )
  for (trial in trials) {
    plot <- autoplot(trial, "boundaries")
    expect_equal(plot$labels$y, "z")
    expect_draws(plot)
    expect_draws(autoplot(gai_looks(trial)))
  }
})

test_that("at a high rate, the plot counts the rarer outcome", {
  skip_unless_long()
  data <- data.frame(arm = "a", outcome = c(1, 1, 0, 1, 1))
  keys <- c(higher = "Good at or below", lower = "Good at or above")
  for (direction in names(keys)) {
    trial <- gai_analyze(portfolio(0.8, direction = direction), data)
    plot <- autoplot(trial, "boundaries")
    expect_equal(drawn(plot, "GeomPoint")$y, 1)
    expect_match(plot$scales$get_scales("y")$name, "Non-responders|no event")
    expect_equal(
      plot$scales$get_scales("colour")$labels[["good"]], keys[[direction]]
    )
  }
})
