skip_if_not_installed("readr")

scores <- data.frame(
  id = c("1", "2", "10"), arm = c("low dose", "mid dose", "low dose"),
  outcome = c(7, NA, 10)
)

test_that("columns may be parted by spaces", {
  layouts <- list(
    c(
      "Week 1", "id  arm       outcome", "--  --------  -------",
      "1   low dose  7", "2   mid dose", "10  low dose  10"
    ),
    utils::capture.output(print(scores, row.names = FALSE)),
    utils::capture.output(utils::write.table(scores, row.names = FALSE)),
    c("id  arm  outcome", do.call(paste, c(scores, sep = "  ")))
  )
  for (layout in layouts) {
    expect_identical(expect_silent(read_text(layout)), scores)
  }
  expect_identical(read_text(utils::capture.output(scores))[1:3], scores)
  expect_refused(
    read_text(c("id arm outcome", "1 a 1", "200 low dose 0")), "file", "Row 3"
  )
})

test_that("a survey's extra header rows are skipped", {
  rows <- c("1,low dose,7", "2,mid dose,", "10,low dose,10")
  read <- function(extra, ...) {
    read_text(c("id,arm,Q1", extra, rows), outcome = "Q1", ...)
  }
  question <- "Response ID,Group,How was your sleep?"
  imports <- toString(rep("\"{\"\"ImportId\"\":\"\"QID1\"\"}\"", 3))
  expect_identical(expect_silent(read(c(question, imports))), scores)
  expect_identical(expect_silent(read(",Response,Response")), scores)
  expect_identical(expect_suspicion(read(question), "rows", "Row 2"), scores)
  expect_identical(expect_silent(read(question, header_rows = 2)), scores)
  expect_refused(read("code,name,points"), "data", "header_rows")
  expect_refused(read("P0,low dose,did not attend"), "data", "Row 2")
})

test_that("`na` and `values` say what cells mean", {
  lines <- c("id;outcome", "99;Cured ", "2;FAILED", "3;-", "4;99,0", "5;#N/A")
  data <- read_text(
    lines,
    values = c(cured = 1, failed = 0), na = c("-", 99, "#N/A")
  )
  expect_identical(data$outcome, c(1, 0, NA, NA, NA))
  expect_identical(data$id[[1]], "99")
  recoded <- read_text(c("outcome", 1, 2), values = c("1" = 1, "2" = 0))
  expect_identical(recoded$outcome, c(1, 0))
  expect_identical(read_text(c("successes,n", "-,-"), na = "-")$n, NA_real_)
  for (values in list(1, c(a = "1"), c(a = Inf), c(a = 1, A = 0))) {
    expect_refused(read_text(lines, values = values), "argument")
  }
})

test_that("yes and no among scores are named", {
  lines <- c("outcome", "6", "no", "9", "n", "F")
  expect_suspicion(read_text(lines), "words", "rows 3, 5 and 6")
  data <- expect_silent(read_text(lines, na = c("no", "n"), values = c(F = 0)))
  expect_identical(data$outcome, c(6, NA, 9, NA, 0))
})

test_that("a file of another kind is told what it is", {
  expect_refused(read_text(c("Drug,Placebo", "1,0", "1,")), "file", "stack")
  skip_if_not_installed("haven")
  path <- withr::local_tempfile()
  haven::write_sav(scores, path)
  expect_refused(gai_read(path), "file", "read_sav")
  for (version in c(12, 14)) {
    haven::write_dta(scores, path, version = version)
    expect_refused(gai_read(path), "file", "read_dta")
  }
})

test_that("a message about a missing column quotes the header", {
  lines <- c(",dose,score", "1,Arm,7", "2,Leg,8")
  expect_refused(read_text(lines, outcome = "pain"), "file", "\"dose\"")
  expect_refused(read_text(lines[-2]), "file", "\"dose\"")
})

test_that("a full disk costs no rows", {
  skip_unless_long()
  skip_unless_installed_copy()
  skip_on_os("windows")
  skip_if_not_installed("readxl")
  text <- withr::local_tempfile(lines = c("id,outcome", paste0(1:30000, ",1")))
  workbook <- normalizePath(test_path("fixtures", "read", "titled.xlsx"))
  misnamed <- withr::local_tempfile(fileext = ".xls")
  file.copy(workbook, misnamed)
  script <- withr::local_tempfile(lines = c(
    "for (path in commandArgs(TRUE)) writeLines(tryCatch(",
    "  format(nrow(goodarm::gai_read(path))), error = function(e) class(e)[1]",
    "))"
  ))
  # No file that the child writes can grow past one block.
  command <- c(file.path(R.home("bin"), "Rscript"), script)
  command <- shQuote(c(command, text, workbook, misnamed))
  command <- paste(c("trap '' XFSZ; ulimit -f 1;", command), collapse = " ")
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = ":"))
  expect_identical(
    system(command, intern = TRUE), c("30000", "3", "goodarm_error_file")
  )
})
