# Where a grid's header is, and which columns it names.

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
    fail_sheet_header(top, likely, wanted, call)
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
  numbers <- rowSums(array(sheet_matches(top, "^[-+]?[.,]?\\d"), dim(top)))
  data <- numbers > 0 & filled > max(0, filled) / 2
  above <- cumsum(data) == 0 & filled >= max(0, filled) / 2
  which.max(filled * if (any(above)) above else 1)
}

fail_sheet_header <- function(top, likely, wanted, call) {
  blank <- !any(top != "")
  fail("file", c(
    "Can't find a header in the first {sheet_limits$header} rows: no cell is
     {.or {quote_cell(wanted[names(wanted) != 'n'])}}.",
    x = if (blank) {
      "Those rows are empty."
    } else {
      "Row {likely} has {quote_row(top[likely, ])}."
    },
    i = "Give the file's column names in {.arg id}, {.arg arm} and
         {.arg outcome} or, for counts, in {.arg arm}, {.arg successes} and
         {.arg n}.",
    i = if (!blank && has_column_per_arm(top, likely)) stack_hint
  ), call = call)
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
  if (nrow(below) < 2 || any(sheet_matches(below[1, ], "^[-+.,:/% \\d]+$"))) {
    return(1)
  }
  text <- below[1, measured]
  if (any(text %in% c("Response", "Open-Ended Response"))) {
    return(2)
  }
  later <- cells[-seq_len(header + 1), columns[names(columns) == "arm"]]
  known_arm <- any(below[1, columns[names(columns) == "arm"]] %in% later)
  if (known_arm || !any(sheet_matches(text, "\\S+ \\S+ \\S+|\\w\\?$"))) {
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
