# Turns a grid into the result of gai_read(). A grid is a list of
# - cells: a matrix of tidy text, numbered as in the user's spreadsheet;
# - decimal_point: whether 1.250 can be taken for a decimal;
# - widths (text files): the number of cells in each row;
# - numbers (workbooks): a matrix of the cells stored as numbers, else NA;
# - hides_errors (.xls): whether an error looks like an empty cell;
# - merged (.xlsx): the `top` and `bottom` rows and `column` of merged cells;
# - shown (.xlsx): numbers with the decimal places of their formats, else NA.
sheet_data <- function(grid, wanted, options, call) {
  header <- find_sheet_header(grid$cells, wanted, call)
  names <- grid$cells[header, ]
  columns <- match_sheet_columns(names, header, wanted, call)
  depth <- options$header_rows %||%
    count_header_rows(grid$cells, header, columns)
  rows <- which(rowSums(grid$cells != "") > 0)
  rows <- rows[rows >= header + depth]
  check_sheet_limit(length(rows), limits$log_rows, "rows of data", call)
  if (!is.null(grid$widths)) {
    check_sheet_widths(grid, header, rows, call)
  }
  caution_rows_above(grid$cells, header, columns)
  if ("successes" %in% names(columns)) {
    # A day on which nothing was counted may have only its date.
    rows <- rows[rowSums(grid$cells[rows, columns, drop = FALSE] != "") > 0]
  }
  if (!is.null(options$blank) && sum(nzchar(names)) == 1) {
    fail("file", c(
      "With {.arg blank}, the file needs a column of ids or arms.",
      x = "In a single column, an empty outcome can't be told from no row."
    ), call = call)
  }
  if (length(grid$merged$top) > 0) {
    grid <- fill_merged_cells(grid, rows, columns, call)
  }

  data <- Map(function(role, position) {
    column <- list(
      role = role, rows = rows, text = grid$cells[rows, position],
      name = names[[position]], numbers = grid$numbers[rows, position],
      follows_header = rows == header + depth, call = call
    )
    switch(role,
      id = parse_sheet_labels(column),
      arm = parse_sheet_labels(column, options$arms),
      parse_sheet_numbers(column, options, grid$decimal_point)
    )
  }, names(columns), columns)
  if ("arm" %in% names(data)) {
    check_arm_spelling(data$arm, options$arms, rows, call)
  }
  if (identical(options$blank, 0) && "successes" %in% names(data)) {
    empty <- grid$cells[rows, columns[["successes"]]] == ""
    data$successes[empty & !is.na(data[["n"]])] <- 0
  }
  if (isTRUE(grid$hides_errors)) {
    caution_xls_blanks(grid$cells[rows, columns[names(columns) == "outcome"]])
  }
  data <- c(data, sheet_other_columns(grid, names, rows, columns, options))
  list2DF(rlang::set_names(data, make.unique(names(data))), length(rows))
}

# No NA, no spaces at the ends, and each accent stored in one way only.
tidy_sheet_cells <- function(cells) {
  cells[is.na(cells)] <- ""
  untidy <- grep("^ | $|[^ -~]", cells, perl = TRUE, useBytes = TRUE)
  cells[untidy] <- for_distinct(cells[untidy], function(text) {
    text <- utf8::utf8_normalize(valid_spelling(text))
    trimws(text, whitespace = "[\\h\\v\u200b\ufeff]")
  })
  cells
}

# In a text file, a separator too few or too many shifts cells into the wrong
# columns. Empty cells past the last name are harmless.
check_sheet_widths <- function(grid, header, rows, call) {
  width <- max(which(grid$cells[header, ] != ""))
  beyond <- grid$cells[rows, -seq_len(width), drop = FALSE]
  ragged <- rows[grid$widths[rows] < width | rowSums(beyond != "") > 0]
  if (length(ragged) > 0) {
    row <- ragged[[1]]
    fail("file", c(
      "Row {row} has {grid$widths[[row]]} cell{?s}, but the header in row
       {header} names {width} column{?s}.",
      x = "It has {quote_row(grid$cells[row, ])}.",
      i = if (grid$widths[[row]] < width) {
        "Add the missing cells, even if empty, or delete a row that is a note."
      } else {
        "Name every column, and quote any cell that holds the separator."
      }
    ), call = call)
  }
}

# Sorting a sheet together with its header leaves data above the header.
caution_rows_above <- function(cells, header, columns) {
  above <- cells[seq_len(header - 1), columns, drop = FALSE]
  values <- above[, !names(columns) %in% c("id", "arm"), drop = FALSE]
  has_value <- rowSums(array(is_sheet_value(values), dim(values))) > 0
  like_data <- has_value & rowSums(above == "") == 0
  if (any(like_data)) {
    caution("rows", c(
      "Row {which.max(like_data)} looks like data, but was left out because it
       is above the header in row {header}.",
      i = "If it is data, move the header to the top."
    ))
  }
}

sheet_other_columns <- function(grid, names, rows, columns, options) {
  others <- setdiff(seq_along(names), columns)
  data <- lapply(others, function(position) {
    text <- grid$cells[rows, position]
    # Periods shown as 1.1 and 1.10 are stored as the same number.
    shown <- grid$shown[rows, position]
    if (any(!is.na(shown))) {
      shown <- ifelse(is.na(shown), text, shown)
      text <- if (length(unique(shown)) > length(unique(text))) shown else text
    }
    text[text == ""] <- NA
    if (anyNA(text) && length(date_readings(utils::head(text, 1000))) > 0) {
      attr(text, "sheet_rows") <- rows
    }
    # A workbook's own numbers are shown with a point, whatever the mark.
    if (!is.null(options$decimal_mark) &&
      all(is.na(grid$numbers[rows, position])) &&
      any(text_matches(text, "^\\D*\\d{1,3}[.,]\\d{3}\\D*$"))) {
      attr(text, "decimal_mark") <- options$decimal_mark
    }
    text
  })
  named <- nzchar(names[others])
  names(data) <- ifelse(named, names[others], paste0("column_", others))
  data[named | !vapply(data, function(text) all(is.na(text)), NA)]
}

count_wanted_names <- function(cells, wanted) {
  found <- fold_spelling(wanted) %in% fold_spelling(tidy_sheet_cells(cells))
  # Without `successes`, "n" is an ordinary name, or short for "no".
  sum(found[names(wanted) != "n" | any(found[names(wanted) == "successes"])])
}

sheet_header_scores <- function(cells, wanted) {
  top <- seq_len(min(nrow(cells), sheet_limits$header))
  vapply(top, function(row) count_wanted_names(cells[row, ], wanted), 0)
}

# The first row with the most wanted names, as a title may have one of them.
find_sheet_header <- function(cells, wanted, call) {
  scores <- sheet_header_scores(cells, wanted)
  top <- cells[seq_along(scores), , drop = FALSE]
  likely <- likely_header(top)
  if (!any(scores > 0)) {
    blank <- !any(top != "")
    fail("file", c(
      "Can't find a header in the first {sheet_limits$header} rows: no cell is
       {.or {quote_cell(wanted[names(wanted) != 'n'])}}.",
      x = if (blank) "Those rows are empty.",
      x = if (!blank) "Row {likely} has {quote_row(top[likely, ])}.",
      i = "Give the file's column names in {.arg id}, {.arg arm} and
           {.arg outcome} or, for counts, in {.arg arm}, {.arg successes} and
           {.arg n}.",
      i = if (!blank && has_column_per_arm(top, likely)) stack_hint
    ), call = call)
  }
  best <- which.max(scores)
  # A row of data may hold a word that is also a column's name.
  given <- fold_spelling(wanted[wanted != names(wanted)])
  incomplete <- !all(given %in% fold_spelling(top[best, ]))
  is_data <- incomplete && any(is_sheet_value(top[best, ]))
  if (is_data) min(best, likely) else best
}

# Without names to go by: the fullest row above the first with a value in it.
likely_header <- function(top) {
  filled <- rowSums(top != "")
  numbers <- rowSums(array(text_matches(top, "^[-+]?[.,]?\\d"), dim(top)))
  data <- numbers > 0 & filled > max(0, filled) / 2
  above <- cumsum(data) == 0 & filled >= max(0, filled) / 2
  which.max(filled * if (any(above)) above else 1)
}

# Several columns of outcomes, and none that could name the arms.
has_column_per_arm <- function(top, header) {
  named <- nzchar(top[header, ]) & !is_id_name(top[header, ])
  below <- top[-seq_len(header), named, drop = FALSE]
  below <- below[!below %in% c("", "NA")]
  sum(named) > 1 && length(below) > 0 && all(is_sheet_value(below))
}

quote_row <- function(cells) {
  join_words(quote_cell(cells[nzchar(cells)]))
}

# The position in the header of each wanted column that is there.
match_sheet_columns <- function(names, header, wanted, call) {
  folded <- fold_spelling(names)
  # Only the wanted names are matched loosely, so only they can clash loosely.
  keys <- ifelse(folded %in% fold_spelling(wanted), folded, names)
  twice <- anyDuplicated(keys, incomparables = "")
  if (twice > 0) {
    fail("file", c(
      "The header in row {header} has {quote_cell(names[[twice]])} twice, in
       columns {match(keys[[twice]], keys)} and {twice}.",
      i = "Rename or delete one of them."
    ), call = call)
  }
  columns <- match(fold_spelling(wanted), folded)
  names(columns) <- names(wanted)
  absent <- match(TRUE, is.na(columns) & wanted != names(wanted))
  if (!is.na(absent)) {
    fail("file", c(
      "{.arg {names(wanted)[[absent]]}} names the column
       {quote_cell(wanted[[absent]])}, which the file does not have.",
      i = "The header in row {header} has {quote_row(names)}."
    ), call = call)
  }
  if (is.na(columns["successes"])) {
    columns <- columns[names(columns) != "n"]
  }
  columns[!is.na(columns)]
}

# Survey tools put each question's text, and more, under its name. A row is
# taken for that only on a plain sign, since a faulty row of data looks similar.
count_header_rows <- function(cells, header, columns) {
  below <- cells[intersect(header + 1:2, seq_len(nrow(cells))), , drop = FALSE]
  marked <- row(below)[startsWith(below, "{\"ImportId\"")]
  if (length(marked) > 0) {
    return(1 + max(marked))
  }
  measured <- columns[!names(columns) %in% c("id", "arm")]
  if (nrow(below) < 2 || any(text_matches(below[1, ], "^[-+.,:/% \\d]+$"))) {
    return(1)
  }
  text <- below[1, measured]
  if (any(text %in% c("Response", "Open-Ended Response"))) {
    return(2)
  }
  arm <- columns[names(columns) == "arm"]
  known_arm <- any(below[1, arm] %in% cells[-seq_len(header + 1), arm])
  if (known_arm || !any(text_matches(text, "\\S+ \\S+ \\S+|\\w\\?$"))) {
    return(1)
  }
  caution("rows", c(
    "Row {header + 1L} was taken for a second row of the header.",
    x = "It has {quote_row(below[1, ])}.",
    i = "If that is right, {.code header_rows = 2} stops this warning. If it is
         data, set {.code header_rows = 1}."
  ))
  2
}
