# One sheet of a workbook as a grid: see sheet_data().
read_excel_grid <- function(path, format, wanted, sheet, call) {
  check_installed(c("readxl", "utf8"), "read an Excel file", call)
  if (format == "xlsx") {
    unzipped <- try_workbook(utils::unzip(path, list = TRUE)$Length, call)
    check_sheet_limit(sum(unzipped), sheet_limits$bytes, "bytes unzipped", call)
  }
  # readxl trusts the extension over the contents.
  if (!identical(readxl::excel_format(path), format)) {
    copy <- withr::local_tempfile(fileext = paste0(".", format))
    # On a full disk, file.copy() can report success for part of a file.
    copied <- succeeds(file.copy(path, copy, copy.mode = FALSE))
    if (!copied || !identical(file.size(copy), file.size(path))) {
      fail("file", c(
        "Can't copy the workbook to the temporary folder, which may be full.",
        i = "It needs no copy if you change its name to end in .{format}."
      ), call = call)
    }
    path <- copy
  }
  if (format == "xls") {
    position <- choose_excel_sheet(path, sheet, FALSE, wanted, call)
    return(c(read_excel_cells(path, position, NA, call), hides_errors = TRUE))
  }
  # What readxl does not report is taken from the workbook's XML.
  part <- function(ending) try_workbook(read_xlsx_part(path, ending), call)
  book <- part("workbook.xml")
  links <- xml_find(part("workbook.xml.rels"), "<Relationship\\s[^>]*>")
  ids <- xml_value(xml_find(book, "<sheet\\s[^>]*>"), "\\w+:id")
  links <- links[match(ids, xml_value(links, "Id"))]
  charts <- grepl("/chartsheet$", xml_value(links, "Type"))
  position <- choose_excel_sheet(path, sheet, charts, wanted, call)
  xml <- part(sub("^/", "", xml_value(links[position], "Target"))) |>
    number_xlsx_cells()
  check_xlsx_extent(xml, call)
  grid <- read_excel_cells(path, position, NA, call) |>
    restore_xlsx_formats(xml, part("styles.xml")) |>
    restore_xlsx_errors(xml, book)
  merged <- xml_value(xml_find(xml, "<mergeCell\\s[^>]*>"), "ref")
  first <- xlsx_places(sub(":.*", "", merged))
  last <- xlsx_places(sub(".*:", "", merged))
  grid$merged <- list(top = first[, 1], bottom = last[, 1], column = first[, 2])
  grid
}

try_workbook <- function(code, call) {
  tryCatch(code, error = function(error) {
    fail("file", c(
      "Can't read the file as an Excel workbook.",
      i = "It may be damaged, have a password or be in another format. Save it
           again as .xlsx or CSV."
    ), parent = error, call = call)
  })
}

# The position of the sheet to read. `charts` marks those that have no cells.
choose_excel_sheet <- function(path, sheet, charts, wanted, call) {
  sheets <- try_workbook(readxl::excel_sheets(path), call)
  positions <- seq_along(sheets)[!charts]
  if (!is.null(sheet)) {
    chosen <- match(sheet, if (is.numeric(sheet)) seq_along(sheets) else sheets)
    if (is.na(chosen)) {
      fail("argument", c(
        "The workbook has no sheet {describe(sheet)}.",
        i = "It has {join_words(quote_cell(sheets))}."
      ), call = call)
    }
    positions <- intersect(positions, chosen)
  }
  if (length(positions) == 0) {
    fail("file", c(
      "The sheet holds a chart, and no cells.",
      i = "The workbook has {join_words(quote_cell(sheets))}."
    ), call = call)
  }
  if (length(positions) == 1) {
    return(positions)
  }
  names_found <- vapply(positions, function(position) {
    top <- read_excel_cells(path, position, sheet_limits$header, call)
    max(0, sheet_header_scores(top$cells, wanted))
  }, 0)
  # One name alone may be a word in a sheet of notes.
  likely <- positions[names_found >= max(1, min(2, max(names_found)))]
  if (length(likely) > 1) {
    fail("file", c(
      "The sheets {join_words(quote_cell(sheets[likely]))} each have data.",
      i = "Choose one with {.arg sheet}."
    ), call = call)
  }
  c(likely, positions)[[1]]
}

# The range starts at A1 so that row numbers are those of the spreadsheet.
read_excel_cells <- function(path, position, last_row, call) {
  table <- try_workbook(readxl::read_excel(
    path, position,
    range = readxl::cell_limits(c(1, 1), c(last_row, NA)),
    col_names = FALSE, col_types = "list", progress = FALSE,
    .name_repair = "minimal"
  ), call)
  values <- as.list(unlist(table, recursive = FALSE, use.names = FALSE))
  is_date <- vapply(values, is.object, NA)
  is_number <- vapply(values, is.double, NA) & !is_date
  is_other <- !is_date & !is_number

  numbers <- matrix(NA_real_, nrow(table), ncol(table))
  numbers[is_number] <- as.double(values[is_number])
  cells <- matrix("", nrow(table), ncol(table))
  cells[is_number] <- sprintf("%.15g", numbers[is_number])
  times <- .POSIXct(round(as.double(values[is_date])), "UTC")
  cells[is_date] <- sub(" 00:00:00", "", format(times, "%Y-%m-%d %H:%M:%S"))
  cells[is_other] <- vapply(values[is_other], as.character, "")
  list(cells = tidy_sheet_cells(cells), numbers = numbers, decimal_point = TRUE)
}

caution_xls_blanks <- function(outcomes) {
  if (any(outcomes == "")) {
    caution("xls", c(
      "{sum(outcomes == '')} outcome{?s} {?was/were} read as empty, but in an
       .xls file an error such as #DIV/0! looks the same.",
      i = "Save the workbook as .xlsx to have such cells reported."
    ))
  }
}

read_xlsx_part <- function(path, ending) {
  parts <- utils::unzip(path, list = TRUE)
  part <- match(TRUE, endsWith(parts$Name, ending))
  if (is.na(part)) {
    return("")
  }
  connection <- withr::local_connection(unz(path, parts$Name[[part]], "rb"))
  xml <- rawToChar(readBin(connection, "raw", parts$Length[[part]]))
  # Some programs put a namespace before every tag, or spaces around "=".
  gsub_bytes("</?\\K\\w+:|=\\K\\s+|\\s++(?:(?==)|(*SKIP)(*FAIL))", "", xml)
}

xml_find <- function(xml, pattern) {
  found <- gregexpr(pattern, xml, perl = TRUE, useBytes = TRUE)
  as.character(unlist(regmatches(xml, found)))
}

# The value of an attribute in each tag, or "" where it is absent.
xml_value <- function(tags, attribute) {
  pattern <- sprintf("(?s)^(?:[^>]*?\\s%s=[\"']([^\"']*))?.*", attribute)
  sub(pattern, "\\1", tags, perl = TRUE, useBytes = TRUE)
}

# "AB" is column 28.
xlsx_column <- function(letters) {
  vapply(strsplit(letters, ""), function(digits) {
    sum(match(digits, LETTERS) * 26^(rev(seq_along(digits)) - 1))
  }, 0)
}

# Column 28 is "AB". A sheet ends before "ZZZ".
xlsx_letters <- function(columns) {
  pairs <- paste0(rep(LETTERS, each = 26), LETTERS)
  names <- c(LETTERS, pairs, paste0(rep(pairs, each = 26), LETTERS))
  names[pmin(columns, length(names))]
}

# The rows and columns of cells such as "B4", as a matrix that indexes the grid.
xlsx_places <- function(references) {
  cbind(
    as.integer(sub("^[A-Z]+", "", references)),
    xlsx_column(sub("[0-9]+$", "", references))
  )
}

# A row or a cell need not give its place in the attribute `r`, and then follows
# the one before it. Returns the sheet with that attribute in every cell.
number_xlsx_cells <- function(sheet) {
  if (!text_matches(sheet, "<c(?=[\\s/>])(?![^>]*\\sr=)")) {
    return(sheet)
  }
  # Cut before each row and cell, at a mark that XML can't hold.
  marked <- gsub_bytes("<(?=(?:row|c)[\\s/>])", "\001<", sheet)
  pieces <- strsplit(marked, "\001", fixed = TRUE, useBytes = TRUE)[[1]]
  is_cell <- text_matches(pieces, "^<c[\\s/>]")
  given <- xml_value(pieces, "r")
  rows <- as.double(gsub_bytes("\\D", "", given))
  columns <- for_distinct(gsub_bytes("[^A-Z]", "", given), xlsx_column)
  rows <- count_on(replace(rows, 1, 0), !is_cell)
  bare <- is_cell & given == ""
  columns <- count_on(replace(columns, bare, NA), is_cell)
  pieces[bare] <- paste0(
    "<c r='", xlsx_letters(columns[bare]), sprintf("%.0f'", rows[bare]),
    gsub_bytes("^<c", "", pieces[bare])
  )
  paste(pieces, collapse = "")
}

# Fills each NA with the last known number, plus the `steps` taken since.
count_on <- function(numbers, steps) {
  taken <- cumsum(steps)
  known <- !is.na(numbers)
  taken + (numbers - taken)[known][cumsum(known)]
}

# readxl fills the whole rectangle, so one stray cell far from the table can
# exhaust memory. The size that the sheet declares is not reliable.
check_xlsx_extent <- function(sheet, call) {
  cell <- "<c\\s(?:[^>]*?\\s)?r=[\"']"
  not_empty <- "(?=[^>]*+(?<!/)>)"
  columns <- xml_find(sheet, paste0(cell, "\\K[A-Z]+", not_empty))
  rows <- xml_find(sheet, paste0(cell, "[A-Z]+\\K[0-9]+", not_empty))
  width <- max(0, xlsx_column(unique(columns)))
  check_sheet_shape(max(0, as.double(rows)), width, call)
}

# readxl gives an empty cell for an error, and for a formula that was saved
# without its result. Either would pass for an outcome that is not yet known.
# A program that can't calculate may also save 0, and ask for a recalculation.
restore_xlsx_errors <- function(grid, sheet, book) {
  formula <- "<f\\b[^>]*+(?:(?<=/)>|>[^<]*</f>)\\s*"
  errors <- xml_find(sheet, paste0(
    "<c\\s[^>]*\\bt=[\"']e[\"'][^>]*>\\s*(?:", formula, ")?<v>[^<]+"
  ))
  stale <- text_matches(c(book, sheet), paste0(
    "<(?:calcPr|sheetCalcPr)\\s[^>]*",
    "(?:fullCalcOnLoad=.(?:1|true)|calcCompleted=.(?:0|false))"
  ))
  pending <- xml_find(sheet, if (any(stale)) {
    "<c\\s[^>]*>\\s*<f\\b"
  } else {
    paste0(
      "<c\\s(?:[^>]*>\\s*", formula, "|(?![^>]*\\bt=[\"']str)[^>]*>\\s*",
      formula, "<v(?:\\s*/|></v)>\\s*)</c>"
    )
  })
  places <- xlsx_places(xml_value(c(errors, pending), "r"))
  text <- c(
    gsub_bytes("(?s).*<v>", "", errors),
    rep("#FORMULA!", length(pending))
  )
  inside <- within_sheet_grid(places, grid)
  grid$cells[places[inside, , drop = FALSE]] <- text[inside]
  grid
}

# With the format "000" the user sees 007 where the file holds 7, and with
# "0.00", which is built in as number 2, 1.10 for 1.1.
restore_xlsx_formats <- function(grid, sheet, styles) {
  formats <- xml_find(styles, "<numFmt\\s[^>]*Code=\"(?:00+|0+\\.0+)\"[^>]*>")
  used <- styles |>
    xml_find("(?s)<cellXfs.*?</cellXfs>") |>
    xml_find("<xf\\b[^>]*>") |>
    xml_value("numFmtId")
  ids <- c(xml_value(formats, "numFmtId"), "2")
  codes <- c(xml_value(formats, "formatCode"), "0.00")[match(used, ids)]
  grid$shown <- array(NA_character_, dim(grid$cells))
  for (style in which(!is.na(codes))) {
    tag <- sprintf("<c\\s[^>]*\\bs=[\"']%d[\"'][^>]*>", style - 1L)
    places <- xlsx_places(xml_value(xml_find(sheet, tag), "r"))
    places <- places[within_sheet_grid(places, grid), , drop = FALSE]
    decimals <- nchar(sub("^0+[.]?", "", codes[[style]]))
    numbers <- grid$numbers[places]
    exact <- which(numbers == round(numbers, decimals))
    layout <- sprintf("%%0%d.%df", nchar(codes[[style]]), decimals)
    part <- if (decimals == 0) "cells" else "shown"
    grid[[part]][places[exact, , drop = FALSE]] <-
      sprintf(layout, numbers[exact])
  }
  grid
}

within_sheet_grid <- function(places, grid) {
  which(places[, 1] <= nrow(grid$cells) & places[, 2] <= ncol(grid$cells))
}

# A merged cell keeps its value in its first row only. A label belongs to all
# its rows, but an outcome or a count would be counted twice.
fill_merged_cells <- function(grid, rows, columns, call) {
  merged <- grid$merged
  tall <- merged$top %in% rows & merged$bottom > merged$top
  merged <- take_rows(merged, which(tall & merged$column <= ncol(grid$cells)))
  extra <- pmin(merged$bottom, nrow(grid$cells)) - merged$top
  from <- cbind(rep(merged$top, extra), rep(merged$column, extra))
  to <- cbind(from[, 1] + sequence(extra), from[, 2])
  measured <- columns[!names(columns) %in% c("id", "arm")]
  shared <- match(TRUE, to[, 2] %in% measured & to[, 1] %in% rows)
  if (!is.na(shared)) {
    fail("data", c(
      "Rows {from[shared, 1]} and {to[shared, 1]} share a merged outcome or
       count, in column {to[shared, 2]}.",
      i = "Unmerge the cells, and give each row its own value."
    ), call = call)
  }
  grid$cells[to] <- grid$cells[from]
  grid$shown[to] <- grid$shown[from]
  grid
}
