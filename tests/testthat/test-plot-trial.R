# The data drawn by the last layer with this geom.
drawn_last <- function(plot, geom) {
  plot$layers <- rev(plot$layers)
  drawn(plot, geom)
}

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
  expect_match(autoplot(crowded)$labels$caption, "at most 60 arms")
})

test_that("intervals show the bounds against each arm's threshold and target", {
  skip_unless_long()
  trial <- basket_trial()
  plot <- autoplot(trial, "intervals")
  table <- summary(trial)
  bounds <- drawn_last(plot, "GeomPoint")
  expect_equal(bounds$x, c(table$at_least, table$at_most))
  expect_equal(
    names(plot$scales$get_scales("shape")$palette(2)),
    c("At least (98.3%)", "At most (80%)")
  )
  expect_equal(drawn_last(plot, "GeomLinerange")$xmin, table$lower)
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
    gai_labels(trial)$difference[-1]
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

test_that("a trial with no boundaries says why", {
  refused <- function(trial, why) {
    expect_refused(autoplot(trial, "boundaries"), "method", why)
  }
  refused(controlled_trial(), "control")
  refused(busy_trial(), "binary")
  refused(gai_trial(gai_design(0.5), 2), "order")
  refused(gai_trial(portfolio(restart = TRUE), 2), "restart")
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
