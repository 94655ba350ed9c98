printed <- function(x) utils::capture.output(print(x))

test_that("trials and their summaries print in the reader's words", {
  expect_snapshot({
    busy_trial()
    summary(busy_trial())
    basket_trial()
    controlled_trial()
    summary(controlled_trial())
  })
})

test_that("the summary keeps its columns, and prints plainly once edited", {
  table <- summary(basket_trial())
  expect_named(table, c(
    "arm", "label", "time", "n", "mean", "lower", "upper", "p_good", "p_bad",
    "at_least", "at_most", "open", "estimate", "ci_lower", "ci_upper",
    "ci_level", "p_value"
  ))
  expect_output(print(table[1, ]), "at_least")
  attr(table, "explanation")$shown <- NULL
  expect_output(print(table), "p_good.*one-sided")
})

test_that("only a level that is asked for brings a second interval", {
  trial <- basket_trial()
  expect_no_match(printed(summary(trial)), "for all arms")
  expect_match(
    printed_text(summary(trial, level = 0.9)),
    sprintf("90%% for all arms.* %.3f to", confint(trial, level = 0.9)$lower[1])
  )
})

test_that("a table leads with the result, and prints without its details", {
  trial <- controlled_trial()
  brief <- gai_table(trial, details = FALSE)
  expect_named(brief, c(
    "Arm", "Label", "n", "Mean (SD)", "Estimate", "95% CI", "p", "Not analysed"
  ))
  expect_equal(names(gai_table(trial))[seq_along(brief)], names(brief))
  expect_identical(printed(gai_table(trial)), printed(brief))
  log <- gai_log(trial)
  first <- log$outcome[log$arm == "high"][seq_len(as.double(brief$n[[3]]))]
  expect_equal(
    brief$`Mean (SD)`[[3]],
    sprintf("%.2f (%.2f)", mean(first), stats::sd(first))
  )
  expect_refused(gai_table(trial, details = NA), "argument")
})

test_that("any trial shows the outcomes behind its labels, and no others", {
  skip_unless_long()
  withr::local_seed(1)
  for (case in 1:60) {
    trial <- suppressWarnings(random_trial(any_design()))
    view <- view_trial(trial)
    expect_no_warning(lines <- c(
      printed(trial), printed(gai_table(trial)), printed(gai_looks(trial))
    ))
    expect_no_match(lines, "\\b(NA|NaN|NULL)\\b")
    flow <- c(count_left(view), list(count_in_rows(trial, view$analysed)))
    expect_equal(Reduce(`+`, flow), tabulate(log_column(trial, "arm"), 4))
    if (!has_control(view$spec)) {
      rows <- view$spec$rule$analysed(trial, view$spec, view$state)
      counted <- count_in_rows(trial, rows & counted_sizes(trial) > 0)
      labelled <- !is_undecided(view$state)
      expect_equal(counted[labelled], view$state$arms$weighed[labelled])
    }
  }
  blocks <- portfolio(policy = policy_blocks(5))
  view <- view_trial(gai_run(blocks, easy_arms(), seed = 1))
  expect_equal(
    count_in_rows(view$trial, view$analysed), view$state$arms$weighed
  )
})

test_that("a bad label that is tested at its own level says so", {
  run <- function(...) {
    printed_text(gai_run(portfolio(...), instance_bernoulli(0), seed = 1))
  }
  expect_match(run(target = 0.5, beta = 0.1), "level\\sof\\sits\\sown,\\s10%")
  expect_no_match(run(), "its\\sown")
})

test_that("rounding takes no p past alpha, nor a limit to its threshold", {
  p <- c(0.025, 0.0250001, 0.02504, 0.0166, 0.31415, 1, 1e-9, NA)
  level <- replace(rep(0.95, 8), 4, 1 - 0.1 / 3)
  expect_equal(
    format_p(list(p_value = p, ci_level = level)),
    c("0.025", ">0.025", "0.02504", "0.0166", "0.31", "1", "<0.0001", "")
  )
  expect_equal(
    format_p(list(p_value = c(3e-5, 1e-9), ci_level = 1 - c(1e-5, 1e-5))),
    c("0.00003", "<0.000001")
  )
  view <- view_trial(gai_trial(portfolio(), 3))
  view$result$ci_lower <- c(0.50001, 0.49999, 0.1)
  view$result$ci_upper <- c(0.9, 0.9, 0.49999)
  expect_equal(
    format_interval(view),
    c(">0.500 to 0.900", "0.500 to 0.900", "0.100 to <0.500")
  )
})

test_that("of many arms, the good ones and the leaders fit on a screen", {
  counts <- data.frame(
    arm = paste0("p", 1:200), n = 100,
    successes = replace(rep(c(10, 45), 100), c(150, 7, 90), c(95, 60, 62))
  )
  trial <- gai_analyze(portfolio(), counts)
  lines <- printed(trial)
  expect_lte(length(lines), 24)
  expect_equal(sub(" .*", "", lines[3:5]), c("p150", "p90", "p7"))
  expect_match(lines[[18]], "185 more arms: 86 undecided and 99 bad")
  expect_equal(summary(trial)$arm, counts$arm)

  guess <- function(rows, ...) {
    glance(gai_analyze(portfolio(...), counts[rows, ]))$best_guess
  }
  expect_equal(guess(1:200), "p150")
  expect_equal(guess(1:100), "p90")
  expect_equal(guess(1:6), NA_character_)
  expect_equal(guess(c(2, 7), direction = "lower"), "p2")
  counts[7, c("n", "successes")] <- c(4, 4)
  expect_equal(guess(1:100), "p90")
})

test_that("an outcome answers for its columns, name, scale and caveat", {
  view <- view_trial(controlled_trial())
  view$spec$shown$arm_columns <- function(trial, rows, format) {
    list(Deaths = c("7", "8", "9"))
  }
  view$spec$outcome[c("result_name", "log_scale", "caveat")] <-
    list("hazard ratio", TRUE, "In large samples.")
  view$spec$outcome$curves <- function(trial, rows) {
    steps <- data.frame(arm = rep(trial$arms, each = 2), x = 0:1, y = 1:0)
    list(title = "Survival", x = "Months", y = "Alive", steps = steps)
  }
  view$spec$threshold <- 1
  view$result[-1, 1:3] <- list(c(0.9, 0.5), c(0, 0.25), c(Inf, 0.8))
  table <- result_columns(view)
  expect_equal(names(table)[3:4], c("Deaths", "Hazard ratio"))
  expect_match(describe_key(view, table)[[2]], "ratio against.*large samples")
  plot <- plot_forest(view, 1:3)
  expect_equal(drawn(plot, "GeomLinerange")$xmin, log(c(0, 0.25)))
  expect_match(plot$labels$caption, "large samples")
  expect_draws(plot)
  expect_equal(nrow(drawn(plot_curves(view, 1:3), "GeomStep")), 6)
  expect_refused(autoplot(view$trial, "curves"), "method")
})

test_that("a label stays on its arm's line, however long the name", {
  names <- paste(strrep("secukinumab\n", 9), c("25 mg", "300 mg"))
  arms <- instance_bernoulli(stats::setNames(0:1, names))
  trial <- gai_run(portfolio(), arms, seed = 1)
  for (width in c(40, 80)) {
    withr::local_options(width = width)
    for (lines in list(printed(trial), printed(summary(trial)))) {
      lines <- lines[cumsum(startsWith(lines, "Arm")) > 0]
      expect_match(lines[[2]], "25 mg +bad")
      expect_match(lines[[3]], "300 mg +good")
      expect_lte(max(nchar(lines[1:7])), width)
    }
  }
})

test_that("a label's count is the first to meet the printed boundary", {
  for (direction in c("higher", "lower")) {
    design <- portfolio(0.45, direction = direction, delay = 6)
    trial <- gai_run(design, easy_arms(), seed = 1)
    table <- gai_table(trial)
    log <- gai_log(trial)
    for (i in seq_along(trial$arms)) {
      ones <- cumsum(log$outcome[log$arm == table$Arm[[i]]])
      n <- seq_along(ones)
      limits <- gai_boundaries(design, trial$arms, n)
      side <- match(table$Label[[i]], c("good", "bad"))
      limit <- limits[[c("good_at_least", "bad_at_most")[[side]]]]
      if (direction == "lower") limit <- n - limit
      upwards <- (side == 1) == (direction == "higher")
      at <- match(TRUE, if (upwards) ones >= limit else ones <= limit)
      expect_equal(table$`Labelled at`[[i]], paste0(ones[[at]], "/", at))
      expect_equal(
        table$Boundary[[i]],
        paste(limit[[at]], if (upwards) "or more" else "or fewer")
      )
      all <- table[[c(higher = "Responders", lower = "Events")[[direction]]]]
      expect_equal(all[[i]], paste0(max(ones), "/", max(n)))
      expect_match(table[[3]][[i]], paste0("^", ones[[at]], "/", at, " "))
      expect_equal(table$`Not analysed`[[i]], format(max(n) - at))
    }
  }
})

test_that("rounding takes no bound past its threshold, nor evidence its bar", {
  expect_equal(
    format_limit(c(0.2 - 1e-10, 0.2, 0.29, -Inf, NA), 3, floor),
    c("0.199", "0.200", "0.290", "none", "")
  )
  expect_equal(format_limit(0.3 + 1e-10, 3, ceiling), "0.301")
  expect_equal(choose_decimals(specify(portfolio(0.2345)), 0.5), 4)
  expect_equal(
    format_evidence(log(c(79.999, 80, 0, 1234, Inf))),
    c("79.9", "80", "<0.01", "1,230", ">1 billion")
  )
})

test_that("under FDR control the bar has fallen, and there are no bounds", {
  trial <- gai_run(portfolio(error = "fdr"), easy_arms(), seed = 1)
  table <- gai_table(trial)
  expect_equal(table$Label, c("bad", "bad", "good", "good"))
  expect_equal(table$Bar, rep(format(4 / 0.05 / 2), 4))
  expect_false("At least" %in% names(table))
})

test_that("with a control, all arms wait in one line", {
  trial <- controlled_trial(pending = 2)
  waits <- grep("waits", printed(trial), value = TRUE)
  expect_equal(
    waits,
    "The evidence waits for id 2, which is older than 59 recorded outcomes."
  )
})

test_that("the control waits for nothing once every arm is decided", {
  design <- gai_design(0, control = "placebo", policy = policy_blocks())
  trial <- gai_assign(gai_trial(design, c("placebo", "a"), seed = 1), n = 80)
  rows <- gai_pending(trial)
  rows <- rows[-max(which(rows$arm[1:76] == "placebo")), ]
  trial <- gai_record(trial, rows$id, rows$arm == "a")
  expect_true(glance(trial)$finished)
  expect_no_match(printed(trial), "waits")
})

test_that("a forfeit is reported", {
  design <- portfolio(0, control = "arm1", policy = policy_blocks(repeats = 2))
  trial <- gai_assign(gai_trial(design, 2, seed = 1))
  left <- 2 - sum(gai_log(trial)$arm == "arm2")
  expect_output(
    print(gai_pause(trial, "arm2")), paste("Counted as lost:", left, "place")
  )
})

test_that("tidy() and glance() know of a control", {
  trial <- controlled_trial(pending = 61)
  expect_equal(glance(trial), data.frame(
    arms = 3, assigned = 61, pending = 1, lost = 0, good = 1, bad = 0,
    undecided = 1, finished = FALSE, control = "placebo", best_guess = "high"
  ))
  columns <- c("difference", "at_least", "at_most", "ci_lower", "p_value")
  expect_equal(
    as.list(tidy(trial, conf.int = TRUE)[columns]),
    unclass(summary(trial))[columns]
  )
})

test_that("a decimal comma changes nothing that a trial prints", {
  trial <- basket_trial()
  show <- function() {
    list(printed(trial), printed(summary(trial)), gai_table(trial))
  }
  expect_no_warning(shown <- withr::with_options(list(OutDec = ","), show()))
  expect_equal(shown, show())
})

test_that("every kind of trial prints, with no raw name or missing value", {
  skip_unless_long()
  for (trial in varied_trials()) {
    expect_no_warning(lines <- c(printed(trial), printed(summary(trial))))
    expect_no_match(lines, "_|\\b(NA|NaN|NULL)\\b")
    expect_false(anyNA(gai_table(trial)))
  }
})

test_that("the summary and a split say which arms are open", {
  expect_equal(summary(basket_trial())$open, c(FALSE, FALSE, TRUE))
  expect_equal(gai_split(busy_trial(), 10)$open, c(TRUE, FALSE, TRUE))
  trial <- controlled_trial()
  expect_equal(summary(trial)$open, c(TRUE, TRUE, FALSE))
  expect_equal(summary(gai_pause(trial, "low"))$open, c(FALSE, FALSE, FALSE))
  full <- gai_assign(gai_trial(portfolio(max_per_arm = 9), 2), 9, arm = "arm1")
  expect_equal(summary(full)$open, c(FALSE, TRUE))
  ended <- gai_run(portfolio(max_n = 4), easy_arms(), seed = 1)
  expect_equal(summary(ended)$open, rep(FALSE, 4))
})

test_that("the bound behind a label never looks like its threshold", {
  trial <- gai_trial(portfolio(), 2)
  at_least <- function(bound) {
    estimates <- list(label = c("good", "bad"), at_least = c(bound, 0.1))
    bound_columns(trial, c(estimates, at_most = 1), 3)$`At least`
  }
  expect_equal(at_least(0.51), c("0.510", "0.100"))
  expect_equal(at_least(0.50042), c("0.5004", "0.1000"))
  expect_equal(at_least(0.5), c(">0.500", "0.100"))
})

test_that("a table is set tighter before it wraps, and keeps its names", {
  table <- new_table(
    Arms = c("colon, biliary and thyroid", ""), Method = c("ours", "theirs"),
    "Type I error" = "1.66%", "Expected n" = "10.0"
  )
  shown <- function(width) {
    withr::local_options(width = width)
    cat_rows(table)
  }
  expect_snapshot(for (width in c(60, 52, 40)) shown(width))
})

test_that("a website's trial fits the console", {
  days <- data.frame(
    arm = c("current", "blue", "green", "compact"), day = rep(1:14, each = 4),
    successes = c(30, 42, 31, 20), n = 1000
  )
  trial <- gai_analyze(portfolio(0, control = "current"), days, period = "day")
  expect_snapshot(trial)
})

test_that("wherever revenue has bounds, it is said what they are not for", {
  skip_unless_long()
  skip_if_not_installed("htmltools")
  skip_if_not_installed("jsonlite")
  sales <- data.frame(
    arm = c("old", "new"), day = rep(1:4, each = 50),
    outcome = c(0, 0, 0, 0, 35, 0, 0, 12, 0, 0) * rep(1:20, each = 10)
  )
  design <- portfolio(0, control = "old", range = c(0, Inf), sd = 100)
  trial <- gai_analyze(design, sales, period = "day")
  expect_no_warning(texts <- list(
    printed(trial), printed(summary(trial)), attr(gai_table(trial), "notes"),
    autoplot(trial, "intervals")$labels$caption,
    readLines(gai_report(trial, withr::local_tempfile(fileext = ".html")))
  ))
  for (text in texts) {
    expect_match(paste(text, collapse = " "), "discounts\\slarge\\soutcomes")
  }
  expect_warning(confint(trial), class = "goodarm_warning_skew")
  expect_no_warning(confint(controlled_trial()))
})

test_that("a trial prints at most four lines under its table", {
  days <- data.frame(
    arm = c("old", "new"), day = rep(c("Mon", "Tue", "Wed"), each = 2),
    successes = 30, n = 1000
  )
  trial <- gai_analyze(portfolio(0, control = "old"), days, period = "day")
  lines <- printed(trial)
  expect_lte(length(lines) - match("", lines), 4)
  expect_match(lines, "3 periods: \"Mon\" to \"Wed\"", all = FALSE)
})

test_that("rows that are paired by order are not said to be concurrent", {
  rows <- data.frame(
    arm = c(rep(c("old", "new"), 20), "old", "old"),
    outcome = c(rep(c(0, 1, 1, 1, 0), 8), 1, 1)
  )
  trial <- gai_analyze(portfolio(0, control = "old"), rows)
  notes <- paste(attr(gai_table(trial), "notes"), collapse = " ")
  expect_match(notes, "in the order of the rows")
  expect_no_match(notes, "same (time|block)")
  expect_match(printed_text(trial), "not protected against drift")
})

test_that("a near miss shows its evidence for good, and how high it came", {
  rows <- data.frame(arm = "a", outcome = c(rep(1, 6), 0, 0, 0, 0.5))
  trial <- gai_analyze(gai_design(0.5), rows)
  evidence <- cumprod(1 + 2 * (0:5) / (1:6) * 0.5)
  expect_match(
    gai_table(trial)$`For good`,
    sprintf("^0[.][0-9]+ \\(peak %s", floor(max(evidence)))
  )
  expect_equal(gai_table(trial)$Bar, "40")
})

test_that("pending outcomes and free places have a column each", {
  table <- gai_table(basket_trial())
  expect_equal(table$Awaited, c("nothing", "nothing", "1 pending"))
  expect_equal(table$`Places left`, c("", "", "13"))
})

test_that("a count that overruns its cap has a boundary, and a note", {
  counts <- data.frame(
    arm = c("a", "b", "c"), successes = c(17, 1, 3), n = c(26, 22, 9)
  )
  design <- portfolio(0.15, target = 0.45, max_per_arm = 20)
  table <- gai_table(gai_analyze(design, counts))
  uncapped <- gai_boundaries(portfolio(0.15, target = 0.45), 3, counts$n)
  expect_equal(table$Boundary, c(
    paste(uncapped$good_at_least[[1]], "or more"),
    paste(uncapped$bad_at_most[[2]], "or fewer"),
    paste("good:", uncapped$good_at_least[[3]], "or more")
  ))
  expect_match(attr(table, "notes"), "cap.*\"a\" and \"b\"", all = FALSE)
})

test_that("a running trial prints the same wherever its blocks end", {
  design <- conduct_design(repeats = 2:4)
  trial <- gai_assign(gai_trial(design, c("c", "a"), seed = 1), 20)
  trial <- gai_record(trial, setdiff(1:20, 3), rep(0:1, length.out = 19))
  other <- without_shortcut(trial)
  other$pages[[1]]$period <- rep(1:10, each = 2)
  waits <- function(trial) describe_waits(trial, replay(trial))
  expect_match(waits(trial), "id 3, which is older than 17 recorded")
  expect_equal(waits(other), waits(trial))
})

test_that("rates against a control have their lift", {
  days <- data.frame(
    arm = c("old", "new", "old"), day = c(1, 1, 2), wins = c(40, 50, 90),
    size = 1000
  )
  trial <- suppressWarnings(gai_analyze(
    portfolio(0, control = "old"), days,
    successes = "wins", n = "size", period = "day"
  ))
  table <- gai_table(trial)
  expect_equal(table$Lift[table$Arm == "new"], "+25.0%")
  expect_null(gai_table(controlled_trial())$Lift)
})

test_that("a label shows whether it survives the worst case", {
  run <- function(lost) {
    design <- conduct_design(lost = "drop", max_per_arm = 200, delay = 150)
    trial <- gai_assign(gai_trial(design, c("c", "a"), seed = 1), 120)
    gai_close(record_pending(trial, function(log) {
      replace(as.double(log$arm == "a" | log$id %% 2 == 0), lost(log), NA)
    }))
  }
  few <- gai_table(run(function(log) 1))
  expect_equal(few$`Worst case`, c("", "holds"))
  expect_no_match(attr(few, "notes"), "differs plainly")
  many <- gai_table(run(function(log) which(log$arm == "a")[1:60 %% 3 > 0]))
  expect_equal(many$`Worst case`, c("", "fails"))
  expect_match(attr(many, "notes"), "\"a\" and the control", all = FALSE)
})
