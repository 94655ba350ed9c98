skip_if_not_installed("htmltools")
skip_if_not_installed("jsonlite")

report_text <- function(trial, ...) {
  path <- withr::local_tempfile(fileext = ".html")
  gai_report(trial, path, ...)
  paste(readLines(path, encoding = "UTF-8"), collapse = "\n")
}

test_that("users' text stays text, and the report needs no other file", {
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
  html <- report_text(busy_trial())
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

test_that("a new trial has a report, and other files are safe from it", {
  expect_match(report_text(gai_trial(portfolio(), 2)), "0 assignments")
  path <- withr::local_tempfile(fileext = ".json")
  gai_save(busy_trial(), path)
  expect_refused(gai_report(busy_trial(), path), "conflict")
})
