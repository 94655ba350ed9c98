skip_if_not_installed("htmltools")
skip_if_not_installed("jsonlite")

report_text <- function(trial, ...) {
  path <- withr::local_tempfile(fileext = ".html")
  gai_report(trial, path, ...)
  paste(readLines(path, encoding = "UTF-8"), collapse = "\n")
}

test_that("users' text stays text, and the report needs no other file", {
  skip_unless_long()
  trial <- gai_assign(busy_trial(awkward_names), id = "</td><img src=x>")
  html <- report_text(trial, title = "<i>Study</i>")
  expect_false(grepl("<script|<i>|<img src=x", html))
  for (text in c(
    awkward_names, "</td><img src=x>", "Copied from the wrong line"
  )) {
    expect_match(html, htmltools::htmlEscape(text), fixed = TRUE)
  }
  expect_length(gregexpr("<img src=\"data:image/png", html)[[1]], 3)
  expect_false(grepl("(src|href)=\"(?!data:)", html, perl = TRUE))
})

test_that("the report's code and embedded file reproduce the trial", {
  skip_unless_long()
  trial <- busy_trial()
  withr::with_options(list(OutDec = ","), {
    expect_no_warning(html <- report_text(trial, level = 0.9))
  })
  expect_match(html, "summary(trial, level = 0.9)", fixed = TRUE)
  find <- function(pattern) regmatches(html, regexec(pattern, html))[[1]][[2]]
  withr::local_dir(withr::local_tempdir())
  writeBin(
    jsonlite::base64_dec(find("application/json;base64,([^\"]+)")), "trial.json"
  )
  code <- gsub("&lt;", "<", find("<pre>([^<]+)</pre>"))
  session <- new.env()
  eval(parse(text = code), session)
  expect_identical(session$trial, busy_trial())
})

test_that("the report opens with its conclusion, the date and the table", {
  skip_unless_long()
  trial <- basket_trial()
  before <- Sys.Date()
  html <- report_text(trial)
  days <- as.POSIXlt(c(before, Sys.Date()))
  dates <- paste(days$mday, month.name[days$mon + 1], days$year + 1900)
  expect_match(html, paste(dates, collapse = "|"))

  conclusion <- regexpr("Efficacy was shown for \"lung\"", html, fixed = TRUE)
  expect_gt(conclusion, 0)
  expect_lt(conclusion, regexpr("<table", html))
  table <- html_table(gai_table(trial)[1:8], "results")
  expect_match(html, table, fixed = TRUE)
  expect_match(html, "Stopped for efficacy.*Stopped for futility.*Still open")
  expect_match(html, "27 assignments came with the arm given")
  headings <- regmatches(html, gregexpr("[^>]*</th>", html))[[1]]
  expect_match(headings, "^([A-Z0-9]|[npz]<)[^_]*$")
})

test_that("the conclusion claims what the labels do, and no more", {
  conclude <- function(trial) {
    cat_paragraph(describe_conclusion(view_trial(trial)))
  }
  sure <- function(count) instance_bernoulli(rep(0:1, count))
  expect_snapshot({
    conclude(busy_trial())
    conclude(basket_trial())
    conclude(controlled_trial())
    conclude(gai_run(portfolio(margin = 0.1), sure(15), seed = 1))
    conclude(gai_run(portfolio(), instance_bernoulli(0), seed = 1))
  })
})

test_that("reports of other kinds of trial show no missing value", {
  skip_unless_long()
  kinds <- c("paused", "lower", "fdr", "days", "ratings")
  for (trial in varied_trials()[kinds]) {
    expect_no_warning(html <- report_text(trial))
    expect_no_match(gsub("\"data:[^\"]*", "", html), "\\b(NA|NaN|NULL)\\b")
  }
})

test_that("a new trial has a report, and other files are safe from it", {
  expect_match(report_text(gai_trial(portfolio(), 2)), "0 samples")
  path <- withr::local_tempfile(fileext = ".json")
  gai_save(busy_trial(), path)
  expect_refused(gai_report(busy_trial(), path), "conflict")
})

test_that("a report has the trial's conduct, and conceals it while it runs", {
  design <- conduct_design(
    ratio = c(c = 2), strata = "site", lost = "drop", spare_arms = 1
  )
  sites <- data.frame(site = rep(c("<York>", "Hull"), c(12, 6)))
  trial <- gai_trial(design, c("c", "a"), seed = 2^51)
  trial <- gai_add_arm(gai_assign(trial, 18, data = sites), "b")
  trial <- record_pending(trial, function(log) c(NA, rep(0, 17)))
  secrets <- c("json;base64", "repeats", "Period", "Chance of", "over time")
  shows <- function(html) vapply(secrets, grepl, NA, html, fixed = TRUE)

  html <- report_text(trial)
  expect_false(any(shows(html)))
  expect_match(html, "ratio = 2 for c")
  expect_match(html, "\"b\" opened after 18 participants, with concurrent")
  log <- gai_log(trial)
  expect_match(html, sprintf(
    "Randomised\">%d</td><td data-heading=\"Lost\">1<",
    sum(log$arm == log$arm[[1]])
  ))
  york <- table(factor(log$arm[1:12], trial$arms))
  expect_match(
    html, paste0("York&gt;</td>", paste0("<td>", york, "</td>", collapse = ""))
  )
  skip_unless_long()
  expect_true(all(shows(report_text(trial, conceal = FALSE))))
  expect_true(all(shows(report_text(replace(trial, "seed", 1)))))
  html <- report_text(gai_close(trial, blind = TRUE))
  expect_true(all(shows(html)))
  expect_match(html, "Enrolment was closed after 18 participants.*>site</th>")
})
