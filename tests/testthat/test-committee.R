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
  })
})

test_that("a reviewer can recompute z as the protocol says", {
  trial <- dose_trial(36)
  log <- gai_log(trial)
  log <- log[log$arm != "a", ]
  means <- tapply(log$outcome, log[c("period", "arm")], mean)
  s <- stats::sigma(stats::lm(outcome ~ factor(period) + arm, log))
  # Each block has two of each, and so a weight of 1.
  z <- mean(means[, "b"] - means[, "c"]) * sqrt(nrow(means)) / s
  expect_equal(gai_table(trial)$z[[3]], format_fixed(z, 2))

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

test_that("the committee sees no outcome that awaits a look", {
  page <- page_text(dose_trial(48), committee = TRUE)
  expect_match(page, "Conditional power.*Next look at n.*<td>24</td>")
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
  looks <- look_table(trial)
  plot <- autoplot(trial, type = "boundaries")
  expect_no_condition(ggplot2::ggplot_build(plot))
  expect_setequal(ggplot2::layer_data(plot, 5)$y, c(looks$z, looks$difference))
  ends <- autoplot(trial)$data
  expect_equal(ends$value[ends$last], gai_labels(trial)$log_e_good[-1])

  table <- gai_boundaries(trial$design, 2)
  expect_setequal(
    ggplot2::layer_data(autoplot(table), 2)$y, unlist(plain_table(table)[4:7])
  )
})

test_that("a rate's lift is that of its latest look", {
  days <- data.frame(
    arm = c("c", "a"), day = rep(1:2, each = 2), successes = c(10, 15, 0, 5),
    n = c(50, 50, 5, 5)
  )
  trial <- gai_analyze(rate_design(200, 4), days, period = "day")
  table <- gai_table(trial)
  expect_equal(table$Lift[table$Arm == "a"], "+50.0%")
  expect_match(attr(table, "notes")[[1]], "change no label: 5 in \"a\"")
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
    exact_powers(trial, specify_trial(trial), replay(trial)),
    format_power(stats::pbinom(needed - 1, 20, 0.4, lower.tail = FALSE))
  )
})

test_that("a protocol for rates states this rule's null hypothesis", {
  protocol <- gai_protocol(rate_design(200, 4, baseline = 0.3), 1, runs = 2)
  expect_match(protocol[["Assumptions"]], "helps no participant")
})

test_that("a look that is out of step with the plan's rows says so", {
  after <- function(n) {
    day <- data.frame(day = 1, arm = c("c", "a"), successes = n / 2, n)
    printed(gai_analyze(rate_design(200, 4), day, period = "day"))
  }
  expect_match(after(100), "numbered as they were held")
  expect_no_match(after(60), "numbered")
})

test_that("a closed trial's report keeps the powers that its committee saw", {
  powers <- function(trial) {
    looks <- look_table(trial)
    look_columns(looks[looks$arm == "b", ], trial)[["Conditional power"]]
  }
  trial <- dose_trial(48)
  closed <- suppressWarnings(gai_close(trial))
  expect_match(powers(trial), "%")
  expect_identical(powers(closed), c(powers(trial), ""))
})
