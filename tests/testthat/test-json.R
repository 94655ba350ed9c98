skip_if_not_installed("jsonlite")

test_that("every shape of value comes back, and has its own checksum", {
  odd <- c("Inf", "names", "values", "rows", "", "a\"\\\n\t", "\u00e9")
  values <- list(
    NULL, Inf, -Inf, NA_real_, 0, 1, TRUE, "1", double(), list(), c(-Inf, Inf),
    c(1, 2), c(2, 1), c(1, NA), c(1, Inf), list(1, 2), list(c(1, 2)), c(a = 1),
    c(b = 1), c(a = 1, b = Inf), c(b = Inf, a = 1), list(a = 1),
    stats::setNames(seq_along(odd) / 3, odd),
    list(list(good = c(NA, 3), bad = NA_real_), list(double(), 1))
  )
  for (value in values) {
    field <- list(value = value, control = "Inf", arms = odd)
    expect_identical(json_value(jsonlite::parse_json(json_text(field))), field)
  }
  expect_identical(anyDuplicated(vapply(values, value_hash, "")), 0L)
})

test_that("cells agree with a general JSON parser, over several pages", {
  withr::local_seed(1)
  rows <- page_rows + 3
  columns <- list(
    id = c(intToUtf8(1:127, multiple = TRUE), "\\\"", "\U1f600", 130:rows),
    time = c(NA, -.Machine$integer.max, 3:rows),
    old = c(NA, 1e15, 2^53, -5e-324, 10^runif(rows - 4, -20, 20))
  )
  bytes <- unlist(json_table("log", columns, end = "}"))
  bytes <- c(charToRaw("{"), bytes)
  theirs <- jsonlite::parse_json(as_utf8(rawToChar(bytes)))$log$rows
  for (j in 1:3) {
    cells <- lapply(theirs, function(row) row[[j]] %||% NA)
    expect_identical(unlist(cells), columns[[j]])
  }
  cells <- .Call(C_split_json, bytes, 1000)$tables[[1]]
  expect_identical(
    json_columns(cells, names(columns), c(time = "integer")), columns
  )
})

test_that("a file loads however it is laid out or encoded", {
  path <- local_trial_path()
  trial <- gai_save(busy_trial(c(awkward_names, "rows")), path)
  lines <- readLines(path, encoding = "UTF-8")
  text <- paste(lines, collapse = "\r\n")
  layouts <- list(
    charToRaw(jsonlite::minify(text)), charToRaw(jsonlite::prettify(text)),
    charToRaw(paste0("\ufeff", gsub("\u9ad8", "\\u9ad8", text, fixed = TRUE))),
    iconv(paste0("\ufeff", text), "UTF-8", "UTF-16LE", toRaw = TRUE)[[1]],
    line_bytes(c(
      "{", lines[4], lines[3], utils::head(lines[-(1:4)], -1), ",",
      sub(",", "}", lines[2])
    ))
  )
  for (bytes in layouts) {
    writeBin(bytes, path)
    expect_identical(gai_load(path), trial)
  }
})

test_that("printing options change neither the file nor the trial", {
  build <- function() {
    design <- gai_design(0.25, 1e-5, max_n = 1e5)
    trial <- gai_trial(design, c(0.5, 1e5), seed = 1e5)
    gai_record(gai_assign(trial, id = c(1e10, 2.5)), 2.5, 1 / 3)
  }
  trial <- build()
  lines <- trial_json(trial)
  withr::local_options(OutDec = ",", scipen = -9, digits = 1)
  expect_identical(trial_json(build()), lines)
  expect_identical(reloaded(build()), trial)
})

test_that("a file that is no trial is refused by its first bytes", {
  path <- local_trial_path()
  local_internal("read_bytes", function(path) stop("The whole file was read."))
  for (start in c("id,arm", "{\"a\": 1}", "{\"type\": \"map\"}")) {
    writeLines(start, path)
    expect_refused(gai_load(path), "file", "not a goodarm trial")
  }
  expect_refused(gai_save(busy_trial(), path), "conflict")
})

test_that("a file that is cut short, or has a faulty row, is refused", {
  skip_unless_long()
  path <- local_trial_path()
  lines <- trial_json(busy_trial())
  bytes <- line_bytes(lines)
  for (size in length(bytes) - c(2:12, 30, 38)) {
    writeBin(bytes[seq_len(size)], path)
    expect_refused(gai_load(path), "file", "valid JSON")
  }
  row <- grep("^ *\\[\"003\"", lines)
  for (cells in c("1", "\"3\", \"mid\", 1e999, 0, 9", "3, \"mid\", 1, 0, 9")) {
    writeLines(replace(lines, row, paste0("[", cells, "],")), path)
    expect_refused(gai_load(path), "file", paste("Line", row))
  }
})
