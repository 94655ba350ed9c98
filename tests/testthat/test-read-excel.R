skip_if_not_installed("readxl")

read_fixture <- function(name, ...) {
  gai_read(test_path("fixtures", "read", name), ...)
}

# titled.xlsx has a sheet of notes, then a table at B4 under a title, whose ids
# are numbers in the format "000" and whose outcomes are shown as percentages.
titled <- data.frame(
  id = c("007", "008", "010"),
  arm = c("low", "high", "low"),
  outcome = c(0.45, 1 / 3, NA),
  Seen = c("2024-01-31", "2024-02-01", "2024-02-02")
)

test_that("a workbook reads as the user sees it", {
  expect_equal(read_fixture("titled.xlsx"), titled)
  expect_equal(read_fixture("titled.xlsx", sheet = 2), titled)
  expect_error(read_fixture("titled.xlsx", arms = "low"), "Row 6")
})

test_that("the contents decide the format, not the extension", {
  path <- withr::local_tempfile(fileext = ".xls")
  file.copy(test_path("fixtures", "read", "titled.xlsx"), path)
  expect_equal(gai_read(path), titled)
  writeLines(c("id\toutcome", "01\t1"), path)
  expect_identical(gai_read(path), data.frame(id = "01", outcome = 1))
})

test_that("stored numbers keep their value among cells of text", {
  data <- read_fixture("sheets.xlsx", sheet = "mixed") |>
    expect_suspicion("words")
  expect_identical(data$outcome, c(0.5, 1, 1, 1.125))
})

test_that("errors, unsaved formulas and dates are not outcomes", {
  expect_snapshot(error = TRUE, {
    read_fixture("sheets.xlsx", sheet = "error")
    read_fixture("sheets.xlsx", sheet = "formula")
    read_fixture("sheets.xlsx", sheet = "date")
  })
})

test_that("a sheet is not picked at random", {
  expect_snapshot(error = TRUE, {
    read_fixture("sheets.xlsx")
    read_fixture("sheets.xlsx", sheet = 9)
  })
})

test_that("a far-off cell is refused before the sheet is filled in", {
  expect_error(read_fixture("stray-cell.xlsx"), class = "goodarm_error_limit")
})

test_that("a damaged workbook is a file error", {
  path <- withr::local_tempfile(fileext = ".xlsx")
  whole <- test_path("fixtures", "read", "titled.xlsx")
  writeBin(readBin(whole, "raw", 500), path)
  expect_error(gai_read(path), class = "goodarm_error_file")
})

test_that("the old format reads, with a warning about empty outcomes", {
  data <- gai_read(
    readxl::readxl_example("datasets.xls"),
    arm = "feed", outcome = "weight"
  )
  expect_identical(data$arm, as.character(datasets::chickwts$feed))
  expect_identical(data$outcome, datasets::chickwts$weight)
  expect_warning(
    caution_xls_blanks(data.frame(outcome = NA)),
    class = "goodarm_warning_xls"
  )
})
