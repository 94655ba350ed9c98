# Turns a grid into the result of gai_read(). A grid is a list of
# - cells: a matrix of tidy text, numbered as in the user's spreadsheet;
# - decimal_point: whether 1.250 can be taken for a decimal;
# - widths (text files): the number of cells in each row;
# - numbers (workbooks): a matrix of the cells stored as numbers, else NA.
sheet_data <- function(grid, wanted, options, call) {
  header <- find_sheet_header(grid$cells, wanted, call)
  names <- grid$cells[header, ]
  columns <- match_sheet_columns(names, header, wanted, call)
  depth <- options$header_rows %||%
    count_header_rows(grid$cells, header, columns)
  rows <- which(rowSums(grid$cells != "") > 0)
  rows <- rows[rows >= header + depth]
  check_sheet_limit(length(rows), limits$log_rows, "rows of data", call)
  check_sheet_widths(grid, header, rows, call)
  caution_rows_above(grid$cells, header, columns)
  if ("successes" %in% names(columns)) {
    # A day on which nothing was counted may have only its date.
    rows <- rows[rowSums(grid$cells[rows, columns, drop = FALSE] != "") > 0]
  }

  data <- Map(function(role, position) {
    column <- list(
      role = role, rows = rows, text = grid$cells[rows, position],
      name = names[[position]], numbers = grid$numbers[rows, position],
      follows_header = rows == header + depth
    )
    switch(role,
      id = parse_sheet_labels(column, NULL, call),
      arm = parse_sheet_labels(column, options$arms, call),
      parse_sheet_numbers(column, options, grid$decimal_point, call)
    )
  }, names(columns), columns)
  if ("arm" %in% names(data)) {
    check_arm_spelling(data$arm, options$arms, rows, call)
  }
  data <- c(data, sheet_other_columns(grid$cells, names, rows, columns))
  list2DF(rlang::set_names(data, make.unique(names(data))), length(rows))
}

# No NA, no spaces at the ends, and each accent stored in one way only.
tidy_sheet_cells <- function(cells) {
  cells[is.na(cells)] <- ""
  untidy <- grep("^ | $|[^ -~]", cells, perl = TRUE, useBytes = TRUE)
  distinct <- unique(cells[untidy])
  tidy <- utf8::utf8_normalize(valid_spelling(distinct))
  tidy <- trimws(tidy, whitespace = "[\\h\\v\u200b\ufeff]")
  cells[untidy] <- tidy[match(cells[untidy], distinct)]
  cells
}

# In a text file, a separator too few or too many shifts cells into the wrong
# columns. Empty cells past the last name are harmless.
check_sheet_widths <- function(grid, header, rows, call) {
  if (is.null(grid$widths)) {
    return()
  }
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

sheet_other_columns <- function(cells, names, rows, columns) {
  others <- setdiff(seq_along(names), columns)
  data <- lapply(others, function(position) {
    text <- cells[rows, position]
    replace(text, text == "", NA)
  })
  named <- nzchar(names[others])
  names(data) <- ifelse(named, names[others], paste0("column_", others))
  data[named | !vapply(data, function(text) all(is.na(text)), NA)]
}
