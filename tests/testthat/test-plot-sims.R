test_that("every plot of sims draws, censored or not", {
  skip_unless_long()
  designs <- list(portfolio(max_n = 1), portfolio(max_n = 500))
  for (sims in list(
    gai_simulate(designs, list(named_arms(2), named_arms(50)), 10, seed = 1),
    gai_simulate(designs, named_arms(30), 10, seed = 1),
    gai_simulate(portfolio(), named_arms(30), 10, seed = 1),
    gai_simulate(gai_methods(0.5)$opt, easy_arms(), 10, seed = 1),
    gai_simulate(designs[[1]], named_arms(2), 1, seed = 1),
    gai_simulate(all_designs(0.5)[1:9], easy_arms(), 5, seed = 1)
  )) {
    for (type in c("stopping", "finished", "allocation", "regret", "arms")) {
      expect_draws(autoplot(sims, type))
    }
  }
})

# From the top of the plot down.
box_medians <- function(plot) {
  boxes <- drawn(plot, "GeomBoxplot")
  boxes$xmiddle[order(-as.double(boxes$y))]
}

test_that("plots of sims show the numbers in their tables", {
  sims <- gai_simulate(portfolio(), easy_arms(), seed = 1)
  expect_equal(box_medians(autoplot(sims)), summary(sims)$median[1:3])
  withr::local_pdf(NULL)
  expect_s3_class(expect_invisible(plot(sims, type = "regret")), "ggplot")
})

# The text of each strip, and of the names down the side.
plot_words <- function(plot) {
  withr::local_pdf(NULL)
  built <- ggplot2::ggplot_build(plot)
  panels <- built$layout$layout
  strips <- panels[intersect(c("design", "event", "instance"), names(panels))]
  list(
    strips = unique(unlist(lapply(strips, as.character), use.names = FALSE)),
    side = rev(unlist(built$layout$panel_params[[1]]$y$get_labels()))
  )
}

test_that("an event that few runs reach gets ticks and its share, not a box", {
  skip_unless_long()
  sims <- gai_simulate(portfolio(max_n = 100), easy_arms(), seed = 1)
  stops <- as.data.frame(sims)$stop
  share <- mean(!is.na(stops))
  expect_true(share > 0 && share < 0.1)
  plot <- autoplot(sims)
  expect_equal(box_medians(plot), summary(sims)$median[1:2])
  expect_equal(drawn(plot, "GeomPoint")$x, stops[!is.na(stops)])
  expect_true(paste0(100 * share, "% ") %in% drawn(plot, "GeomText")$label)
  expect_equal(format_share(c(0, 0.016, 0.9999)), c("0%", "1.6%", ">99%"))
})

test_that("a panel that no run reached is left out, and the caption says so", {
  designs <- list(portfolio(max_n = 60), portfolio(max_n = 70))
  arms <- instance_bernoulli(c(0.51, 0.95, 0.95))
  plot <- autoplot(gai_simulate(designs, arms, 10, seed = 1))
  expect_equal(plot_words(plot), list(
    strips = c("First good label", "Second good label"),
    side = c("MOSS, portfolio rule (A)", "MOSS, portfolio rule (B)")
  ))
  expect_match(plot$labels$caption, "Left.out.*\"Stop\"")
  nothing <- autoplot(gai_simulate(portfolio(max_n = 1), arms, 2, seed = 1))
  expect_match(drawn(nothing, "GeomText")$label, "No run")
})

test_that("a search for one arm has one event, on an axis that suits it", {
  designs <- list(portfolio(n_good = 1), gai_design(0.5, n_good = 1))
  plot <- autoplot(gai_simulate(designs, easy_arms(), 10, seed = 1))
  expect_null(plot_words(plot)$strips)
  expect_equal(plot$scales$get_scales("x")$name, "Samples")
  designs[[2]] <- gai_design(0.5, 1e-200, n_good = 1)
  plot <- autoplot(gai_simulate(designs, easy_arms(), 10, seed = 1))
  expect_equal(plot$scales$get_scales("x")$name, "Samples (log scale)")
})

test_that("instances that differ in their arms are drawn against that number", {
  with_arms <- function(k, best) instance_bernoulli(c(best, rep(0.1, k - 1)))
  instances <- Map(with_arms, c(2, 20, 2, 20), c(0.9, 0.9, 0.8, 0.8))
  names(instances) <- c("gap 0.2, K = 2", "gap 0.2, K = 20", "b_2", "b_20 arms")
  sims <- gai_simulate(portfolio(n_good = 1), instances, 5, seed = 1)
  plot <- autoplot(sims)
  expect_equal(plot_words(plot)$strips, c("gap 0.2", "b"))
  points <- drawn(plot, "GeomPoint")
  table <- summary(sims)
  expect_equal(10^points$x, c(2, 20, 2, 20))
  expect_equal(10^points$y, table$mean[table$metric == "stop"])
  unnamed <- gai_simulate(portfolio(), unname(instances[1:2]), 5, seed = 1)
  events <- plot_words(autoplot(unnamed))$strips
  expect_equal(events, c("First good label", "Stop"))
  names(instances) <- letters[1:4]
  expect_false(varies_arms(gai_simulate(portfolio(), instances, 1, seed = 1)))
})

test_that("a lone name is shown only if the user chose it", {
  strips <- function(instance) {
    sims <- gai_simulate(portfolio(), instance, 5, seed = 1)
    plot_words(autoplot(sims, "allocation"))$strips
  }
  expect_null(strips(easy_arms()))
  expect_equal(strips(list(normal = easy_arms())), "normal")
})

test_that("made-up names become words, and users' names stay", {
  words <- function(...) {
    as.character(readable_data(new_table(...))[[1]])
  }
  expect_equal(
    words(design = c("lucb_g_plugin", "blocks_optimal", "blocks_optimal 1")),
    c("LUCB-G, plug-in rule", paste("Blocks, optimal rule", c("(A)", "(B)")))
  )
  expect_equal(
    words(design = c("my_design", "minimax", "ucb_deadline", "moss_mine 1")),
    c("my_design", "minimax", "UCB, deadline rule", "moss_mine 1")
  )
  expect_equal(
    words(instance = c("normal", "beta")), c("Normal outcomes", "Beta outcomes")
  )
  expect_equal(words(instance = c("normal", "severe")), c("normal", "severe"))
  expect_equal(
    words(instance = c("bernoulli", "Binary outcomes")),
    c("Binary outcomes 1", "Binary outcomes")
  )
})

test_that("every policy, rule, instance and method has its words", {
  kinds <- function(prefix) {
    exports <- getNamespaceExports("goodarm")
    sub(prefix, "", grep(prefix, exports, value = TRUE))
  }
  expect_identical(
    design_words()[c("moss_plugin", "custom_optimal")],
    c(
      moss_plugin = "MOSS, plug-in rule",
      custom_optimal = "Custom, optimal rule"
    )
  )
  expect_length(setdiff(names(gai_methods(0.5)), names(design_words())), 0)
  # These two return instances of other kinds.
  expect_setequal(
    setdiff(kinds("^instance_"), names(instance_words)),
    c("synthetic", "dose_finding")
  )
})

test_that("ticks are whole numbers, and keep clear of the next panel", {
  expect_equal(count_breaks(3)(c(-400, 10100)), c(0, 2000, 4000, 6000, 8000))
  expect_equal(count_breaks()(c(-0.1, 2.1)), 0:2)
  expect_gte(length(count_breaks()(c(0, 0.3))), 3)
})

test_that("a long name is wrapped if three lines hold it, and cut if not", {
  expect_equal(wrap_names("one two three", 7), "one two\nthree")
  expect_equal(wrap_names(strrep("x", 40), 9), "xxx...xxx")
})
