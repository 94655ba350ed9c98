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
    caution_xls_blanks(c("1", "")),
    class = "goodarm_warning_xls"
  )
})

# R can't write a zip archive without a program, but a gzip file holds the same
# compressed bytes and checksum. `parts` is the text of each file, by name.
zip_bytes <- function(parts) {
  short <- function(...) writeBin(as.integer(c(...)), raw(), 2, "little")
  long <- function(...) writeBin(as.integer(c(...)), raw(), 4, "little")
  path <- withr::local_tempfile()
  files <- index <- raw()
  for (name in names(parts)) {
    output <- gzfile(path, "wb")
    writeBin(charToRaw(parts[[name]]), output)
    close(output)
    gzip <- readBin(path, "raw", file.size(path))
    data <- gzip[11:(length(gzip) - 8)]
    ending <- utils::tail(gzip, 8)
    header <- c(
      short(20, 0, 8, 0, 33), ending[1:4], long(length(data)), ending[5:8],
      short(nchar(name), 0)
    )
    index <- c(
      index, charToRaw("PK\1\2"), short(20), header, short(0, 0, 0),
      long(0, length(files)), charToRaw(name)
    )
    files <- c(files, charToRaw("PK\3\4"), header, charToRaw(name), data)
  }
  c(
    files, index, charToRaw("PK\5\6"), short(0, 0, rep(length(parts), 2)),
    long(length(index), length(files)), short(0)
  )
}

# Reads a workbook whose sheet "Data" has these comma-separated lines. A cell
# that starts with "=" is a formula saved with the result 0, one that starts
# with "#" is an error, and a number with two decimals has the format "0.00".
# `edit` changes the XML of the rows.
read_workbook <- function(lines, ..., merged = NULL, chart = FALSE, calc = "",
                          edit = identity) {
  parts <- list()
  write_part <- function(name, root, ...) {
    xml <- c("<", root, " xmlns:r='r'>", ..., "</", root, ">")
    parts[[name]] <<- paste(xml, collapse = "")
  }
  link <- function(type, to) {
    sprintf("<Relationship Id='%1$s' Type='r/%1$s' Target='%2$s'/>", type, to)
  }
  rows <- Map(strsplit(lines, ","), seq_along(lines), f = function(text, row) {
    cells <- sprintf(" t='inlineStr'><is><t>%s</t></is>", text)
    number <- grepl("^[0-9.]+$", text)
    style <- as.integer(grepl("[.]..$", text))
    cells[number] <- sprintf(" s='%d'><v>%s</v>", style, text)[number]
    cells[startsWith(text, "=")] <- "><f>1</f><v>0</v>"
    error <- startsWith(text, "#")
    cells[error] <- sprintf(" t='e'><v>%s</v>", text[error])
    cells <- paste0("<c r='", LETTERS[seq_along(text)], row, "'", cells, "</c>")
    c(sprintf("<row r='%d'>", row), cells[nzchar(text)], "</row>")
  })
  write_part(
    "xl/data.xml", "worksheet",
    "<sheetData>", edit(unlist(rows)), "</sheetData>",
    "<mergeCells>", sprintf("<mergeCell ref='%s'/>", merged), "</mergeCells>"
  )
  write_part("xl/chart.xml", "chartsheet")
  write_part(
    "xl/styles.xml", "styleSheet",
    "<cellXfs><xf numFmtId='0'/><xf numFmtId='2'/></cellXfs>"
  )
  write_part(
    "xl/workbook.xml", "workbook", "<sheets>",
    if (chart) "<sheet name='Chart' sheetId='1' r:id='chartsheet'/>",
    "<sheet name='Data' sheetId='2' r:id='worksheet'/></sheets>", calc
  )
  write_part("xl/_rels/workbook.xml.rels", "Relationships", link(
    c("worksheet", "chartsheet", "styles"),
    c("data.xml", "chart.xml", "styles.xml")
  ))
  write_part(
    "_rels/.rels", "Relationships", link("officeDocument", "xl/workbook.xml")
  )
  path <- withr::local_tempfile(fileext = ".xlsx")
  writeBin(zip_bytes(parts), path)
  gai_read(path, ...)
}

test_that("a chart sheet is passed over, but keeps its position", {
  lines <- c("arm,outcome", "a,1")
  read <- function(...) read_workbook(lines, chart = TRUE, ...)
  expect_identical(read(), data.frame(arm = "a", outcome = 1))
  expect_identical(read(sheet = 2), read())
  expect_refused(read(sheet = "Chart"), "file", "chart")
})

test_that("a formula's result is not believed if it awaits calculation", {
  lines <- c("arm,outcome", "a,1", "a,=1")
  expect_identical(read_workbook(lines)$outcome, c(1, 0))
  calc <- "<calcPr calcId='1' fullCalcOnLoad='1'/>"
  expect_refused(read_workbook(lines, calc = calc), "data", "Row 3")
  expect_refused(read_workbook(lines, calc = calc, blank = 0), "data", "recalc")
  expect_identical(read_workbook(lines[1:2], calc = calc)$outcome, 1)
})

test_that("a merged label fills its rows, and a merged count is refused", {
  lines <- c(
    "Report", "date,arm,successes,n", "2024-03-01,a,1,9", ",b,2,9",
    "2024-03-02,a,3,9", ",b,4,"
  )
  data <- read_workbook(lines, merged = c("A1:D1", "A3:A4", "A5:A9"))
  expect_identical(data$date, rep(c("2024-03-01", "2024-03-02"), each = 2))
  expect_refused(read_workbook(lines, merged = "D5:D6"), "data", "Rows 5 and 6")
})

test_that("numbers that are shown differently stay apart", {
  data <- read_workbook(c("day,dose,outcome", "1.1,2.50,1", "1.10,2.50,0"))
  expect_identical(data$day, c("1.1", "1.10"))
  expect_identical(data$dose, c("2.5", "2.5"))
})

test_that("rows and cells need not say where they are", {
  without <- function(pattern) function(xml) sub(pattern, "", xml)
  edits <- list(
    without(" r='[A-Z0-9]+'"), without(" r='[A-Z][0-9]'"),
    without(" r='[0-9]'"), without(" r='(B?3|C[0-9])'"),
    function(xml) gsub("='", " = '", xml)
  )
  top <- c("arm,day,outcome", "a,1.1,1")
  calc <- "<calcPr fullCalcOnLoad='1'/>"
  for (edit in edits) {
    read <- function(row, ...) read_workbook(c(top, row), ..., edit = edit)
    expect_refused(read("b,2,#DIV/0!"), "data", "Row 3 has .#DIV/0!")
    expect_refused(read("b,2,=1", calc = calc), "data", "Row 3 has .#FORMULA")
    expect_identical(
      expect_silent(read("\u00e9,1.10,0")),
      data.frame(
        arm = c("a", "\u00e9"), outcome = c(1, 0), day = c("1.1", "1.10")
      )
    )
  }
})

test_that("a cell with no place follows the last that has one", {
  read <- function(...) {
    read_workbook(c("arm,day,outcome", "a,1,1"), edit = \(xml) c(xml, ...))
  }
  error <- "<c t='e'><v>#N/A</v></c></row>"
  arm <- "<c t='inlineStr'><is><t>b</t></is></c>"
  expect_refused(read("<row r='7'/><row>", arm, "<c/>", error), "data", "Row 8")
  expect_refused(read("<row>", arm, "<c r='B3'/>", error), "data", "Row 3")
  expect_refused(
    read("<row>", arm, "<c/><c><f>1</f></c></row>"), "data", "#FORMULA"
  )
  expect_refused(read("<row>", strrep("<c/>", 1000), error), "limit", "1,001")
  expect_refused(read("<row r='20000000'>", error), "limit", "rows")
})
