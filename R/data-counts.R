# Count tables, and rows with weights.

import_counts <- function(rows, request) {
  counts <- check_count_pairs(request)
  rows <- c(rows, take_rows(counts, rows$row))
  rows <- drop_missing(rows, is.na(rows$successes + rows$n), request)
  check_one_row_each(rows, request)
  suspect_repeated_counts(rows, rows$successes, request)
  suspect_totals(rows, rows$successes, request)
  if (isTRUE(request$cumulative)) {
    rows <- undo_running_totals(rows, request)
  } else if (is.null(request$cumulative)) {
    suspect_running_totals(rows, request)
  }
  rows$outcome <- count_means(rows, request$design)
  review_order(rows, request)
}

count_means <- function(rows, design) {
  share <- replace(rows$successes / rows$n, rows$n == 0, NA)
  pmin(design$range[[1]] + share * diff(design$range), design$range[[2]])
}

check_count_pairs <- function(request) {
  call <- request$call
  successes <- request$columns$successes
  n <- request$columns$n
  wins <- pull_column(request$data, successes, call = call)
  sizes <- pull_column(request$data, n, call = call)
  sizes <- check_count_column(sizes, n, call)
  wins <- check_count_column(wins, successes, call)
  blank_day <- is.na(wins) & (is.na(sizes) | sizes == 0)
  wins[blank_day] <- 0
  sizes[blank_day] <- 0
  check_no_blanks(wins, successes, request)
  check_no_blanks(sizes, n, request)
  possible <- !(wins > sizes) %in% TRUE
  check_rows(wins, possible, successes, "more than the row's total", call)
  list(successes = wins, n = sizes)
}

import_weights <- function(rows, request) {
  call <- request$call
  outcome <- request$columns$outcome
  weights <- request$columns$weights
  values <- check_design_outcomes(
    pull_column(request$data, outcome, call = call), request$design, outcome,
    request$accept, call
  )
  sizes <- pull_column(request$data, weights, call = call)
  sizes <- check_count_column(sizes, weights, call)
  sizes[is.na(sizes) & is.na(values)] <- 0
  check_no_blanks(sizes, weights, request)
  check_no_blanks(replace(values, sizes %in% 0, 0), outcome, request)

  rows <- c(rows, take_rows(list(outcome = values, n = sizes), rows$row))
  blank <- is.na(rows$outcome + rows$n) & !rows$n %in% 0
  rows <- drop_missing(rows, blank, request)
  suspect_repeated_counts(rows, rows$outcome, request)
  suspect_totals(rows, rows$outcome * rows$n, request)
  suspect_skew(rows, request$design, request$arms, request$accept)
  rows
}

check_no_blanks <- function(x, name, request) {
  check_rows(
    x, !is.na(x) | request$missing == "drop", name, "missing", request$call,
    hint = "Fill it in, with 0 for none, or leave the row out with
            {.code missing = \"drop\"}."
  )
}

# Returns doubles, which may be NA. gai_read() leaves other columns as text.
check_count_column <- function(x, name, call) {
  x <- plain_values(x, call)
  if (is.character(x) && is.null(dim(x))) {
    x <- parse_count_text(x, name, call)
  }
  if (!is_plain_numeric(x) && !(is.logical(x) && all(is.na(x)))) {
    fail(
      "data", "{.field {name}} must be numeric, not {describe(x)}.",
      call = call
    )
  }
  whole <- (is.na(x) & !is.nan(x)) | (x == trunc(x) & x >= 0 & x <= 1e11)
  check_rows(x, whole %in% TRUE, name, "not a count", call)
  as.double(x)
}

parse_count_text <- function(text, name, call) {
  distinct <- unique(text)
  tidy <- trimws(valid_spelling(distinct))
  readings <- parse_number_readings(tidy, NULL, decimal_point = FALSE)
  plain <- !is.na(readings$value) & !readings$ambiguous &
    sheet_matches(tidy, "\\d[^%]*$")
  blank <- tidy %in% c(NA, "", "NA")
  place <- match(text, distinct)
  check_rows(
    text, (plain | blank)[place], name, "not plainly a count", call,
    hint = "Write it in digits alone, or make the column numeric."
  )
  readings$value[place]
}

check_one_row_each <- function(rows, request) {
  again <- if (lacks_periods(request)) anyDuplicated(rows$arm) else 0
  if (again > 0) {
    fail("data", c(
      "With a control, several rows of counts for an arm need {.arg period}.",
      x = "Arm {.val {request$arms[rows$arm[again]]}} has
           {name_rows(rows$row[rows$arm == rows$arm[again]])}.",
      i = "{suggest_period(request$data)}"
    ), call = request$call)
  }
}

# An arm's counts within a period become one row, with the first one's id.
add_up_counts <- function(rows, design) {
  cell <- combine_codes(rows[c("period", "arm")])
  sums <- lapply(rows[c("successes", "n")], sum_by, cell, max(0, cell))
  rows <- take_rows(rows, !duplicated(cell))
  rows[names(sums)] <- sums
  rows$outcome <- count_means(rows, design)
  rows
}
