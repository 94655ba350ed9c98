# What readxl does not report about an .xlsx sheet, taken from its XML: the
# size before it is read, error cells, and zeros added by a number format.

read_xlsx_markup <- function(path, position) {
  parts <- utils::unzip(path, list = TRUE)
  read_part <- function(ending) {
    part <- match(TRUE, endsWith(parts$Name, ending))
    if (is.na(part)) {
      return("")
    }
    connection <- unz(path, parts$Name[[part]], "rb")
    on.exit(close(connection))
    xml <- rawToChar(readBin(connection, "raw", parts$Length[[part]]))
    # Some programs put a namespace before every tag.
    gsub_bytes("</?\\K\\w+:", "", xml)
  }
  sheets <- xml_find(read_part("workbook.xml"), "<sheet\\s[^>]*>")
  links <- xml_find(read_part("workbook.xml.rels"), "<Relationship\\s[^>]*>")
  link <- xml_value(links, "Id") == xml_value(sheets[[position]], "\\w+:id")
  list(
    sheet = read_part(sub("^/", "", xml_value(links[link], "Target"))),
    styles = read_part("styles.xml")
  )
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

# The rows and columns of cell tags, as a matrix that indexes the grid.
xlsx_places <- function(tags) {
  references <- xml_value(tags, "r")
  cbind(
    as.integer(sub("^[A-Z]+", "", references)),
    xlsx_column(sub("[0-9]+$", "", references))
  )
}

# readxl fills the whole rectangle, so one stray cell far from the table can
# exhaust memory. The size that the sheet declares is not reliable.
xlsx_extent <- function(sheet) {
  cell <- "<c\\s(?:[^>]*?\\s)?r=[\"']"
  not_empty <- "(?=[^>]*+(?<!/)>)"
  columns <- xml_find(sheet, paste0(cell, "\\K[A-Z]+", not_empty))
  rows <- xml_find(sheet, paste0(cell, "[A-Z]+\\K[0-9]+", not_empty))
  c(
    rows = max(0, as.double(rows)),
    columns = max(0, xlsx_column(unique(columns)))
  )
}

# readxl gives an empty cell for an error, and for a formula that was saved
# without its result. Either would pass for an outcome that is not yet known.
restore_xlsx_errors <- function(grid, xml) {
  formula <- "<f\\b[^>]*+(?:(?<=/)>|>[^<]*</f>)\\s*"
  errors <- xml_find(xml$sheet, paste0(
    "<c\\s[^>]*\\bt=[\"']e[\"'][^>]*>\\s*(?:", formula, ")?<v>[^<]+"
  ))
  pending <- xml_find(xml$sheet, paste0(
    "<c\\s(?:[^>]*>\\s*", formula, "|(?![^>]*\\bt=[\"']str)[^>]*>\\s*",
    formula, "<v(?:\\s*/|></v)>\\s*)</c>"
  ))
  places <- xlsx_places(c(errors, pending))
  text <- c(
    gsub_bytes("(?s).*<v>", "", errors),
    rep("#FORMULA!", length(pending))
  )
  inside <- within_sheet_grid(places, grid)
  grid$cells[places[inside, , drop = FALSE]] <- text[inside]
  grid
}

# With the format "000", the user sees the id 007 where the file holds 7.
restore_xlsx_zeros <- function(grid, xml) {
  formats <- xml_find(xml$styles, "<numFmt\\s[^>]*formatCode=\"00+\"[^>]*>")
  styles <- xml$styles |>
    xml_find("(?s)<cellXfs.*?</cellXfs>") |>
    xml_find("<xf\\b[^>]*>")
  format <- match(xml_value(styles, "numFmtId"), xml_value(formats, "numFmtId"))
  for (style in which(!is.na(format))) {
    digits <- nchar(xml_value(formats[[format[[style]]]], "formatCode"))
    tag <- sprintf("<c\\s[^>]*\\bs=[\"']%d[\"'][^>]*>", style - 1L)
    places <- xlsx_places(xml_find(xml$sheet, tag))
    places <- places[within_sheet_grid(places, grid), , drop = FALSE]
    places <- places[which(grid$numbers[places] %% 1 == 0), , drop = FALSE]
    grid$cells[places] <- sprintf("%0*.0f", digits, grid$numbers[places])
  }
  grid
}

within_sheet_grid <- function(places, grid) {
  which(places[, 1] <= nrow(grid$cells) & places[, 2] <= ncol(grid$cells))
}
