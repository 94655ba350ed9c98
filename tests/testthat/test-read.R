skip_if_not_installed("readr")

read_outcomes <- function(outcomes, ..., separator = ";") {
  ids <- c("id", seq_along(outcomes))
  read_text(paste(ids, c("outcome", outcomes), sep = separator), ...)$outcome
}

clean <- data.frame(
  id = c("007", "008", "010"),
  arm = c("low", "\u00e9lev\u00e9", "low"),
  outcome = c(0.45, 1, NA)
)
lines <- c(
  "id,arm,outcome", "007,low,0.45", "008,\u00e9lev\u00e9,1", "010,low,"
)

test_that("the example sheet reads", {
  data <- gai_read(system.file("extdata", "outcomes.csv", package = "goodarm"))
  expect_identical(data$id, sprintf("%03d", 1:12))
  expect_identical(data$outcome, c(0, 1, 1, 0, 0, 1, 1, 1, 1, 0, NA, NA))
})

test_that("the way a table is laid out makes no difference", {
  semicolons <- chartr(",.", ";,", lines)
  layouts <- list(
    lines,
    semicolons,
    c("sep=;", semicolons),
    chartr(",", "\t", lines),
    chartr(",", "|", lines),
    paste0(lines, "\r"),
    paste0(lines, collapse = "\r"),
    paste0(lines, ",,"),
    paste0(",", lines),
    paste0(" \"", gsub(",", "\" , \"", lines), "\" "),
    gsub(",", "\u00a0, ", lines),
    gsub("\u00e9", "e\u0301", lines),
    sub("^([0-9]+)", "=\"\\1\"", lines),
    c("ID, Arm ,OUTCOME", lines[-1]),
    c("", "Outcome", "Exported; by a, b, c, d, e", "", lines),
    c(lines[1:2], "", "  ", ",,", lines[3:4], "", "")
  )
  for (layout in layouts) {
    expect_identical(expect_silent(read_text(layout)), clean)
  }
  expect_identical(read_from_bytes(charToRaw("outcome\n0,5"))$outcome, 0.5)
  expect_identical(read_text(lines[[1]]), clean[0, ])
})

test_that("Unicode is recognised with or without a byte-order mark", {
  marked <- c(paste0("\ufeff", lines[[1]]), lines[-1])
  for (encoding in c("UTF-8", "UTF-16LE", "UTF-16BE")) {
    expect_identical(read_text(lines, saved_as = encoding), clean)
    expect_identical(read_text(marked, saved_as = encoding), clean)
  }
  expect_identical(read_text(marked, encoding = "latin1"), clean)
})

test_that("a code page is guessed aloud, or given", {
  expect_warning(
    data <- read_text(lines, saved_as = "CP1252"),
    "Row 3",
    class = "goodarm_warning_encoding"
  )
  expect_identical(data, clean)
  russian <- c("arm,outcome", "\u0434\u0430,1")
  data <- read_text(russian, saved_as = "CP1251", encoding = "CP1251")
  expect_identical(data$arm, "\u0434\u0430")
  expect_error(
    read_text(lines, saved_as = "CP1252", encoding = "UTF-8"),
    class = "goodarm_error_file"
  )
})

test_that("a file that mixes encodings is an error", {
  mixed <- c(charToRaw("arm\n\u00e9\n"), as.raw(0xe9))
  expect_error(read_from_bytes(mixed), "line 3", class = "goodarm_error_file")
})

test_that("outcomes may be numbers, percentages or words", {
  expect_identical(
    read_outcomes(c("TRUE", "false", "Yes", "no", "NA", "", "n/a", "\uff11")),
    c(1, 0, 1, 0, NA, NA, NA, 1)
  )
  expect_identical(
    read_outcomes(c("45%", "7 %", "12,3%", "0")),
    c(0.45, 0.07, 0.123, 0)
  )
  expect_identical(
    read_outcomes(c("1e-2", "\u22121", ".5", "1\u00a0234,5", "1,234,567")),
    c(0.01, -1, 0.5, 1234.5, 1234567)
  )
})

test_that("anything else in the outcome column is an error", {
  for (cell in c("<5", "2024-01-31", "1.2.3", "0x1", "Inf", "1e999", "-")) {
    expect_error(read_outcomes(cell), "Row 2", class = "goodarm_error_data")
  }
  expect_snapshot(error = TRUE, {
    read_outcomes(c("1", "{stop()}", "`x`"))
    read_outcomes("#DIV/0!")
    read_outcomes(c("45%", "45"))
  })
})

test_that("1,250 is read only when its mark is known", {
  expect_identical(read_outcomes(c("1,250", "0,5")), c(1.25, 0.5))
  expect_identical(read_outcomes(c("1,250", "0.5")), c(1250, 0.5))
  expect_identical(read_outcomes(c("1.250", "0,5")), c(1250, 0.5))
  expect_identical(read_outcomes("1.250", separator = ","), 1.25)
  expect_identical(read_outcomes("1,250", decimal_mark = ","), 1.25)
  expect_identical(read_outcomes("1,250", decimal_mark = "."), 1250)
  expect_error(read_outcomes("1.250"), "decimal_mark")
  expect_error(read_outcomes("\"1,250\"", separator = ","), "decimal_mark")
  expect_error(read_outcomes(c("1,250", "0,5", "0.5")), "decimal_mark")
  expect_snapshot(error = TRUE, {
    read_outcomes(c("1", "1,250"))
    read_outcomes("0,5", decimal_mark = ".")
  })
})

test_that("count tables have numeric counts", {
  expect_identical(
    read_text(c("N,Arm,Successes", "20,low,3")),
    data.frame(arm = "low", successes = 3, n = 20)
  )
  expect_identical(read_text(c("outcome,N", "1,some"))$N, "some")
  for (cell in c("some", "-1", "2.5", "100%")) {
    expect_error(
      read_text(c("arm,successes,n", paste0("low,", cell, ",20"))),
      class = "goodarm_error_data"
    )
  }
})

test_that("columns can have other names, and other columns are kept", {
  data <- read_text(
    c(",Note,Dose Group,Score,outcome", "1,5\" tall,low,1,", "2,,high,0,07"),
    arm = "dose  group", outcome = "score"
  )
  expect_identical(data, data.frame(
    arm = c("low", "high"), outcome = c(1, 0), column_1 = c("1", "2"),
    Note = c("5\" tall", NA), outcome.1 = c(NA, "07")
  ))
  expect_named(read_text(c("id,outcome", "a,1"), arm = "id"), names(clean)[-1])
})

test_that("rows are numbered as a spreadsheet shows them", {
  text <- c(
    "Title", "", "arm,outcome,note", "low,1,\"a \"\"long\"\"", "note\"", "",
    "low,0,", "Low,1,"
  )
  expect_identical(read_text(text[-8])$note, c("a \"long\"\nnote", NA))
  expect_snapshot(error = TRUE, {
    read_text(text)
    read_text(text, arms = c("high", "low"))
  })
  expect_warning(
    read_text(c(text[-8], "lwo,1,")), "Row 7",
    class = "goodarm_warning_spelling"
  )
})

test_that("a broken table is an error that names the row", {
  expect_snapshot(error = TRUE, {
    read_text(c("arm,outcome", "low,1", "low,0,5"))
    read_text(c("id,arm,outcome", "1,0.5"))
    read_text(c("arm,outcome", "\"low,1", "high,0", "\"low\",1"))
    read_text(c("arm,outcome,Outcome ", "low,1,0"))
    read_text(c("dose,score", "low,1"))
    read_text(c("arm,score", "low,1"), outcome = "result")
    read_text(c("arm,outcome", "low,1", "Total,1"))
    read_text(c("arm,outcome", "low,1", ",1"))
    read_text(c("id,outcome", "1.23457E+11,1"))
    read_from_bytes(as.raw(c(31, 139, 8, 0, 1, 2, 3, 4)))
  })
  expect_error(read_text(""), class = "goodarm_error_file")
  expect_error(read_text(c("arm", "\"a", "b\"")), "line break")
  expect_error(read_text(c("arm", "low", "NA")), "Row 3")
  expect_error(read_text(c("arm", "low", "arm", "low")), "Row 3")
  declared <- c("Total", "NA")
  expect_identical(read_text(c("arm", declared), arms = declared)$arm, declared)
})

test_that("rows that may be lost get a warning", {
  expect_warning(read_text(lines[c(2, 1, 3)]), class = "goodarm_warning_rows")
  expect_warning(
    read_text(c("arm,outcome,note", "low,1,\"", "high,0,\"")),
    class = "goodarm_warning_rows"
  )
})

test_that("the path must be a local file with something in it", {
  for (path in list("file:///data.csv", "id,outcome\n1,1", 1, NA_character_)) {
    expect_error(gai_read(path), class = "goodarm_error_argument")
  }
  expect_error(gai_read(tempdir()), "folder", class = "goodarm_error_file")
  expect_error(read_from_bytes(raw()), class = "goodarm_error_file")
  expect_snapshot(gai_read("absent{1}.csv"), error = TRUE)
})

test_that("options are checked", {
  options <- list(
    list("low"), list(id = NULL), list(id = "x", arm = "X"), list(arms = 1),
    list(sheet = 1), list(encoding = "none"), list(decimal_mark = c(".", ","))
  )
  for (option in options) {
    expect_error(
      do.call(read_text, c(list(lines), option)),
      class = "goodarm_error_argument"
    )
  }
})

test_that("input past the limits is refused", {
  too_big <- list(
    columns = strrep("a,", 1001),
    cells = paste0("id", strrep(",", 999), strrep("\n", 6e4)),
    rows = strrep("\n", 1.1e7)
  )
  for (unit in names(too_big)) {
    expect_error(
      read_text(too_big[[unit]]), unit,
      class = "goodarm_error_limit"
    )
  }
})

test_that("a count is whole, which settles what its mark means", {
  read_n <- function(n, separator = ";") {
    rows <- paste("a", 1, paste0("\"", n, "\""), sep = separator)
    read_text(c(paste("arm", "successes", "n", sep = separator), rows))$n
  }
  expect_identical(read_n(c("1,296", "2,000", "987")), c(1296, 2000, 987))
  expect_identical(read_n(c("1.296", "2.000")), c(1296, 2000))
  expect_identical(read_n("2,000", separator = ","), 2000)
  expect_refused(read_n("2,000"), "data", "decimal_mark")
  expect_refused(read_n(c("1,296", "12,5")), "data", "whole")
  expect_refused(read_n("1.296", separator = ","), "data", "whole")
})

test_that("`blank` says what an empty cell means", {
  flags <- c("arm,outcome", "a,Y", "a,", "b,NA", "b, ", ",")
  expect_identical(read_text(flags)$outcome, c(1, NA, NA, NA))
  expect_identical(read_text(flags, blank = 0)$outcome, c(1, 0, NA, 0))
  counts <- c("arm,successes,n", "a,,20", "b,3,20", "c,,")
  expect_identical(read_text(counts, blank = 0)$successes, c(0, 3, NA))
  expect_identical(read_text(counts, blank = 1)$successes, c(NA, 3, NA))
  expect_refused(read_text(flags, blank = "0"), "argument", "blank")
  expect_refused(read_text(c("outcome", "Y", "", "Y"), blank = 0), "file")
})

test_that("no option changes what a file means", {
  skip_if_not_installed("readxl")
  doses <- c("arm;outcome;;day", "10 \u00b5g;0,00001;x;1.5", "b;-99.5;;100000")
  read_all <- function() {
    list(
      read_text(doses, na = -99.5, encoding = "UTF-8"),
      read_text(doses, na = -99.5, encoding = "latin1", saved_as = "latin1"),
      read_text(doses, values = c("-99.5" = 1e5), saved_as = "UTF-16LE"),
      gai_read(test_path("fixtures", "read", "titled.xlsx")),
      gai_read(readxl::readxl_example("datasets.xls"), outcome = "weight")
    )
  }
  expected <- read_all()
  expect_identical(expected[[1]]$arm, c("10 \u00b5g", "b"))
  expect_identical(expected[[1]]$outcome, c(1e-5, NA))
  settings <- list(
    list(
      readr.default_locale = readr::locale(
        "fr",
        decimal_mark = ",", tz = "Asia/Tokyo", encoding = "latin1"
      ),
      readr.edition = 2, readr.read_lazy = TRUE, readr.show_col_types = TRUE
    ),
    list(OutDec = ",", scipen = -9, digits = 1, digits.secs = 6),
    list(encoding = "latin1", scipen = 99, unzip = "", warn = 2)
  )
  for (setting in settings) {
    found <- expect_silent(withr::with_options(setting, read_all()))
    expect_identical(found, expected)
  }
})
