# Two doses and a control in whole blocks of six, with a look after every six
# blocks. `late` moves the outcomes of "b" that come after the first look.
dose_trial <- function(n, ..., effect = c(c = 0, a = -1, b = 0.45), late = 0) {
  design <- relabel_design(48, 4, ..., binding = FALSE, lost = "drop")
  trial <- gai_assign(gai_trial(design, names(effect), seed = 1), n)
  record_pending(trial, function(log) {
    moved <- log$id > 36 & log$arm == "b"
    unname(effect[log$arm]) + sin(7 * log$id) + late * moved
  })
}

page_text <- function(trial, ...) {
  skip_if_not_installed("htmltools")
  skip_if_not_installed("jsonlite")
  path <- gai_report(trial, withr::local_tempfile(fileext = ".html"), ...)
  paste(readLines(path), collapse = "\n")
}

test_that("a design, its boundaries and its trial speak of this rule", {
  trial <- dose_trial(48)
  expect_snapshot({
    trial$design
    gai_boundaries(trial$design, 2)
    trial
    summary(trial)
    gai_looks(trial)
  })
})

test_that("a reviewer can recompute the plain z as the protocol says", {
  trial <- dose_trial(36)
  log <- gai_log(trial)
  log <- log[log$arm != "a", ]
  means <- tapply(log$outcome, log[c("period", "arm")], mean)
  s <- stats::sigma(stats::lm(outcome ~ factor(period) + arm, log))
  # Each block has two of each, and so a weight of 1.
  z <- mean(means[, "b"] - means[, "c"]) * sqrt(nrow(means)) / s
  looks <- gai_looks(trial)
  expect_equal(with(looks, difference * sqrt(compared / 2) / sd)[[2]], z)
  expect_equal(gai_table(trial)$z[[3]], format_fixed(looks$z[[2]], 2))

  protocol <- gai_protocol(trial$design, trial$arms, runs = 2)
  expect_match(protocol[["Test"]], "sqrt(W) / s", fixed = TRUE)
  expect_match(protocol[["Error rates"]], "too small.*not binding")
  ample <- gai_protocol(relabel_design(90, 4), 2, runs = 2)
  expect_match(ample[["Error rates"]], "not guaranteed.*is binding")
  expect_equal(attr(protocol, "boundaries")$n, 1:4 * 12)
})

test_that("boundaries are mirrored where lower is better, and have no `n`", {
  higher <- gai_boundaries(relabel_design(48, 4), 2)
  design <- relabel_design(48, 4, target = -0.5, direction = "lower")
  lower <- gai_boundaries(design, 2)
  expect_equal(lower$z_efficacy, higher$z_efficacy)
  expect_equal(lower$efficacy, -higher$efficacy)
  expect_output(print(lower), ">= +[0-9.]+ +>= +-?[0-9.]+ +<= +-[0-9.]+")
  expect_refused(gai_boundaries(design, 2, n = 1:9), "argument")
  mixed <- list(a = design, b = phase_two())
  expect_refused(gai_boundaries(mixed, 2), "argument")
})

test_that("no printout of a running trial has an outcome that awaits a look", {
  shown <- function(trial) {
    lapply(list(trial, summary(trial), gai_table(trial)), printed_text)
  }
  expect_identical(shown(dose_trial(48, late = 9)), shown(dose_trial(48)))
  moved <- shown(dose_trial(72, late = 1))
  expect_false(identical(moved, shown(dose_trial(72))))
})

test_that("the outcomes shown by arm are those that the looks compared", {
  withr::local_seed(1)
  design <- relabel_design(30, 3, strata = "site", lost = "drop", sd = 2)
  for (seed in 1:6) {
    trial <- gai_trial(design, c("c", "a", "b"), seed = seed)
    for (step in 1:8) {
      if (glance(trial)$finished) break
      sites <- data.frame(site = c("x", "y", "z")[c(1:3, sample(3, 6, TRUE))])
      trial <- suppressWarnings(gai_assign(trial, 9, data = sites))
      trial <- record_pending(trial, function(log) {
        lost <- stats::runif(nrow(log)) < 0.2
        replace(stats::rnorm(nrow(log), -2 * (log$arm == "a")), lost, NA)
      })
      if (step == 8 && seed %% 2 == 0) {
        trial <- suppressWarnings(gai_close(trial))
      }
    }
    view <- view_trial(trial)
    analysed <- count_in_rows(trial, view$analysed)
    expect_equal(analysed[-1], view$latest$compared[-1])
    expect_gte(analysed[[1]], max(view$latest$compared_control[-1]))
  }
})

test_that("the committee sees no outcome that awaits a look", {
  page <- page_text(dose_trial(48), committee = TRUE)
  expect_match(page, "Mean \\(SD\\).*Conditional power.*Next look at n\">24<")
  expect_identical(page_text(dose_trial(48, late = 9), committee = TRUE), page)
  expect_false(identical(
    gai_table(dose_trial(48, late = 9)), gai_table(dose_trial(48))
  ))
  expect_refused(page_text(basket_trial(), committee = TRUE), "method")
})

test_that("overruled futility is in the printout and the report", {
  trial <- gai_resume(dose_trial(36), "a")
  expect_output(print(trial), "Futility was overruled for \"a\", after 12")
  skip_unless_long()
  expect_match(page_text(trial), "was overruled.*futility, overruled")
})

test_that("plots show the looks that the table does", {
  trial <- dose_trial(48)
  looks <- gai_looks(trial)
  plot <- autoplot(trial, type = "boundaries")
  expect_no_condition(ggplot2::ggplot_build(plot))
  expect_equal(drawn_last(plot, "GeomPoint")$y, looks$z)
  expect_equal(drawn_last(autoplot(looks), "GeomPoint")$y, looks$z)
  # Only the arm that is open has looks to come.
  limits <- drawn(plot, "GeomPoint")
  expect_equal(as.vector(tapply(limits$x, limits$PANEL, max)), c(12, 48))
  expect_equal(drawn_last(autoplot(looks[2, ]), "GeomPoint")$y, looks$z[[2]])
  expect_refused(autoplot(looks[1:3]), "argument")
  ends <- autoplot(trial)$data
  expect_equal(ends$value[ends$last], gai_labels(trial)$log_e_good[-1])

  table <- gai_boundaries(trial$design, 2)
  expect_setequal(
    ggplot2::layer_data(autoplot(table), 2)$y, unlist(plain_table(table)[4:7])
  )
})

test_that("a table with a row for each arm is analysed whole", {
  counts <- data.frame(arm = c("a", "c"), successes = c(33, 21), n = c(72, 70))
  for (design in list(rate_design(80, 1), portfolio(0, control = "c"))) {
    table <- gai_table(gai_analyze(design, counts, final = TRUE))
    expect_setequal(table$`Response rate`, c("33/72 (45.8%)", "21/70 (30.0%)"))
  }
})

test_that("a rate's lift is that of its latest look", {
  days <- data.frame(
    arm = c("c", "a"), day = rep(1:2, each = 2), successes = c(10, 15, 0, 5),
    n = c(50, 50, 5, 5)
  )
  trial <- gai_analyze(rate_design(200, 4), days, period = "day")
  table <- gai_table(trial)
  expect_equal(table$Lift[table$Arm == "a"], "+50.0%")
  expect_equal(table$`Response rate`, c("10/50 (20.0%)", "15/50 (30.0%)"))
  expect_equal(table$`Not analysed`, c("5", "5"))
})

test_that("with no control, conditional power is exact", {
  design <- gai_design(
    0.2,
    target = 0.4, max_per_arm = 40, rule = rule_optimal(looks = 2)
  )
  trial <- gai_assign(gai_trial(design, 1, seed = 1), 20)
  trial <- gai_record(trial, 1:20, rep(1:0, c(6, 14)))
  needed <- gai_boundaries(design, 1)$good_at_least[[40]] - 6
  expect_equal(
    gai_looks(trial)$power, stats::pbinom(needed - 1, 20, 0.4, FALSE)
  )
  expect_snapshot(gai_looks(trial))
  expect_match(page_text(trial, committee = TRUE), "6/20 \\(30.0%.*at n\">40<")
})

test_that("a protocol for rates states this rule's null hypothesis", {
  protocol <- gai_protocol(rate_design(200, 4, baseline = 0.3), 1, runs = 2)
  expect_match(protocol[["Assumptions"]], "helps no participant")
})

test_that("an arm that has stopped or been closed has no conditional power", {
  trial <- dose_trial(48)
  expect_equal(is.na(gai_looks(trial)$power), c(TRUE, FALSE))
  closed <- gai_looks(gai_close(trial, blind = TRUE))
  expect_equal(closed$arm, c("a", "b", "b"))
  expect_equal(closed$power, c(gai_looks(trial)$power, NA))
})

test_that("each arm's ending is told as it was", {
  endings <- function(trial) describe_endings(view_looks(trial))
  expect_equal(
    endings(dose_trial(48)),
    c("", "Stopped for futility at look 1", "Still open")
  )
  design <- gai_design(
    0.2,
    target = 0.4, max_per_arm = 43, rule = rule_optimal(looks = c(13, 43))
  )
  run <- function(first, later, n = 43, ...) {
    outcome <- c(1:13 <= first, 1:30 <= later)[seq_len(n)]
    data <- data.frame(arm = "a", outcome = as.double(outcome))
    gai_analyze(design, data, accept = suspicion_kinds, ...)
  }
  expect_equal(endings(run(9, 0)), "Stopped for efficacy at look 1")
  expect_equal(endings(run(5, 20)), "Efficacy at the last look")
  expect_equal(endings(run(5, 5, 25, final = TRUE)), "Enrolment ended")
  capped <- run(5, 2)
  expect_equal(endings(capped), "Reached its cap")
  expect_no_match(printed_text(capped), "[Ff]utility|Stopping early")
  expect_match(printed_text(capped), "a +not shown")
})

test_that("a z that is short of its boundary looks it", {
  looks <- list(z = c(2.689, 2.691, 0.101), futility = 0.1, efficacy = 2.69)
  expect_equal(z_columns(looks, NULL, 1:2)$z, c("<2.69", "2.69", ">0.10"))
})

test_that("a choice that was not blind is marked", {
  trial <- suppressWarnings(gai_pause(dose_trial(48), "b"))
  marked <- "Not declared blind: the pause of \"b\" after 48 participants"
  expect_match(printed_text(trial), marked)
  blind <- gai_pause(dose_trial(48), "b", blind = TRUE)
  expect_no_match(printed_text(blind), "blind")
  skip_unless_long()
  expect_match(page_text(trial), paste0(marked, ".*no: outside the guarantee"))
})

test_that("a final report has what a paper needs", {
  skip_unless_long()
  design <- relabel_design(48, 4, lost = "drop", dropout = 0.1, delay = 12)
  arms <- instance_normal(c(c = 0, a = -1, b = 2), 1)
  trial <- gai_run(design, arms, seed = 7)
  page <- page_text(trial)
  expect_match(page, paste(
    "Efficacy was shown for \"b\"", "The estimate is [0-9.]+ \\(97.5% CI",
    "Mean \\(SD\\)", "Each arm's result", "Randomised", "Lost", "Analysed",
    "Stopped for futility at look", "Outcomes not analysed", "Efficacy z",
    "seed was 7",
    sep = ".*"
  ))
  expect_no_match(page_text(dose_trial(48)), "seed was|Outcomes not analysed")
})
