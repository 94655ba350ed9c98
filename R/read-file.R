# The file itself: whether it can be read, its format, and its size.

# Returns the absolute path, which file() can't take for "stdin" or a URL.
check_sheet_file <- function(path, call) {
  if (grepl("^[[:alpha:]]{2,}://|\n", path)) {
    fail("argument", c(
      "{.arg path} must be a local file, not a URL or the data themselves.",
      i = "Save the data to a file first."
    ), call = call)
  }
  problem <- if (!file.exists(path)) {
    "there is no such file"
  } else if (dir.exists(path)) {
    "it is a folder"
  } else if (file.size(path) == 0) {
    "it is empty"
  } else if (!can_open_sheet(normalizePath(path))) {
    "it is protected, or locked by another program"
  }
  if (!is.null(problem)) {
    fail("file", "Can't read {.val {path}}: {problem}.", call = call)
  }
  check_sheet_limit(file.size(path), sheet_limits$bytes, "bytes", call)
  normalizePath(path)
}

can_open_sheet <- function(path) {
  opened <- try(suppressWarnings(read_sheet_bytes(path, 1)), silent = TRUE)
  is.raw(opened)
}

read_sheet_bytes <- function(path, n = file.size(path)) {
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  readBin(connection, "raw", n)
}

# By the first bytes, since exports often have the wrong extension.
sheet_format <- function(path, call) {
  start <- paste(read_sheet_bytes(path, 32), collapse = "")
  check_not_foreign(start, call)
  switch(substr(start, 1, 8),
    "504b0304" = "xlsx",
    "d0cf11e0" = "xls",
    "text"
  )
}

# The first bytes of statistics programs' own files, and what reads them.
foreign_formats <- list(
  list("^24464c3[23]", "an SPSS", "haven::read_sav(path)"),
  list(
    "^3c73746174615f6474613e|^(6[6-9a-f]|7[0-3])0[12]01", "a Stata",
    "haven::read_dta(path)"
  ),
  list("^0{24}c2ea8160", "a SAS", "haven::read_sas(path)"),
  list("^484541444552205245434f52442a", "a SAS", "haven::read_xpt(path)")
)

check_not_foreign <- function(start, call) {
  format <- Find(function(format) grepl(format[[1]], start), foreign_formats)
  if (!is.null(format)) {
    fail("file", c(
      "This is {format[[2]]} data file, not text or an Excel workbook.",
      i = "Read it with {.code {format[[3]]}}, and give the result to
           {.fn gai_analyze}."
    ), call = call)
  }
}

check_sheet_limit <- function(size, limit, unit, call) {
  if (size > limit) {
    fail("limit", c(
      "The file has {format_count(size)} {unit}; the limit is
       {format_count(limit)}.",
      i = "Delete the rows and columns that are not needed, or split the file."
    ), call = call)
  }
}

check_sheet_shape <- function(rows, columns, call) {
  check_sheet_limit(rows, limits$log_rows + sheet_limits$header, "rows", call)
  check_sheet_limit(columns, sheet_limits$columns, "columns", call)
  check_sheet_limit(prod(rows, columns), sheet_limits$cells, "cells", call)
}
