# The cells of one column as ids, arms or numbers. A column is a list of its
# `role` in the result, its `name` in the file, and for each cell its `text`,
# its place in `rows`, whether it `follows_header` and, in a workbook, its value
# in `numbers`.

# Stops at the first cell that is `bad`, and counts the others.
check_sheet_cells <- function(column, bad, problem, remedy, call) {
  if (any(bad)) {
    fail("data", c(
      "Row {column$rows[bad][[1]]} has {describe_cell(column$text[bad][[1]])}
       in the column {quote_cell(column$name)}.",
      x = problem,
      i = remedy,
      i = if (sum(bad) > 1) "{count_of(sum(bad), 'row')} have this problem."
    ), call = call)
  }
}

describe_cell <- function(text) {
  if (nzchar(text)) quote_cell(text) else "nothing"
}

sheet_matches <- function(text, pattern) {
  grepl(pattern, text, perl = TRUE, useBytes = TRUE)
}

check_sheet_errors <- function(column, call) {
  error <- "^#(?:N/A|NV|[A-Z][A-Z/0_]+[!?]|#+)$"
  check_sheet_cells(
    column, sheet_matches(column$text, error),
    "That is a spreadsheet error, or a formula with no saved result.",
    "Mend or clear the cell in the spreadsheet, and save it again.", call
  )
}

# A `declared` name is taken as it is, even if it is "Total" or "NA".
parse_sheet_labels <- function(column, declared, call) {
  check_sheet_errors(column, call)
  refuse <- function(pattern, problem, remedy) {
    bad <- sheet_matches(column$text, pattern) & !column$text %in% declared
    check_sheet_cells(column, bad, problem, remedy, call)
  }
  or_declare <- if (column$role == "arm") ", or declare the arm in {.arg arms}"
  refuse(
    "(?i)^(?:(?:grand |sub-?)?totals?|sum|mean|average|overall) ?:?$",
    "That looks like a row of totals.",
    paste0("Delete the row", or_declare, ".")
  )
  refuse(
    "^(?:NA|N/A|n/a)?$",
    "Every row needs its {column$role}.",
    "Fill in the cell, or delete a row that holds totals, units or a note."
  )
  refuse(
    "[\\x01-\\x1f]",
    "An {column$role} can't hold a line break, a tab or a control character.",
    "Retype the cell, and look for a stray quote."
  )
  refuse(
    "^\\d[.,]\\d+[eE]\\+(?:1[1-9]|[2-9]\\d)$",
    "A spreadsheet has rounded a long number, and digits are lost.",
    "Format the column as text and enter it again."
  )
  check_sheet_cells(
    column, column$text == column$name & !column$text %in% declared,
    "That looks like the header again.",
    paste0("Delete the row", or_declare, "."), call
  )
  # Exports write ="007" to keep Excel from dropping the zeros.
  sub("^=\"(.*)\"$", "\\1", column$text, perl = TRUE)
}

parse_sheet_numbers <- function(column, options, decimal_point, call) {
  codes <- options$codes
  if (column$role != "outcome") {
    codes <- codes[is.na(codes)]
  }
  code <- match_cell_codes(column$text, codes)
  values <- as.double(codes[code])
  cells <- c("rows", "text", "numbers", "follows_header")
  column[cells] <- take_rows(column[cells], is.na(code))
  mark <- options$decimal_mark
  values[is.na(code)] <- parse_uncoded_cells(column, mark, decimal_point, call)
  if (column$role == "outcome") {
    caution_words_among_scores(column, values)
  }
  values
}

parse_uncoded_cells <- function(column, decimal_mark, decimal_point, call) {
  check_sheet_errors(column, call)
  values <- column$numbers %||% rep(NA_real_, length(column$text))
  typed <- is.na(values)
  distinct <- unique(column$text[typed])
  place <- replace(match(column$text, distinct), !typed, NA)
  readings <- parse_number_readings(distinct, decimal_mark, decimal_point)
  check_sheet_cells(
    column, typed & readings$ambiguous[place],
    "Its mark could separate decimals or thousands.",
    "Set {.arg decimal_mark} to {.val .} or {.val ,}.", call
  )
  values[typed] <- readings$value[place[typed]]
  if (column$role == "outcome") {
    check_sheet_outcomes(column, values, decimal_mark, call)
  } else {
    check_sheet_counts(column, values, call)
  }
  values
}

is_only_first_text <- function(column, unread) {
  identical(unread, column$follows_header) &&
    !any(sheet_matches(column$text[unread], "^\\W*\\d"))
}

is_blank_cell <- function(text) {
  sheet_matches(text, "(?i)^(?:NA|N/A)?$")
}

check_sheet_outcomes <- function(column, values, decimal_mark, call) {
  unknown <- is_blank_cell(column$text)
  unread <- !is.finite(values) & !unknown
  check_sheet_cells(
    column, unread,
    paste0(
      "An outcome must be a number",
      if (!is.null(decimal_mark)) {
        paste0(" with the decimal mark \"", decimal_mark, "\"")
      },
      ", a percentage, TRUE/FALSE or yes/no."
    ),
    paste(
      "Mend the cell, or say what it means in {.arg values} or {.arg na}.",
      if (is_only_first_text(column, unread)) {
        "If the row is part of the header, set {.arg header_rows}."
      }
    ), call
  )
  percent <- endsWith(column$text, "%")
  check_sheet_cells(
    column, any(percent) & !percent & !unknown & abs(values) > 1,
    "Other outcomes are percentages, so this one may have lost its % sign.",
    "Write all the outcomes in the same way.", call
  )
}

check_sheet_counts <- function(column, values, call) {
  whole <- is.finite(values) & values >= 0 & values == trunc(values)
  check_sheet_cells(
    column, !(whole | is_blank_cell(column$text)) | endsWith(column$text, "%"),
    "A count must be a whole number, 0 or more.",
    "Mend the cell, or name it in {.arg na} if it means a missing count.", call
  )
}
