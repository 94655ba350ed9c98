# A trial's log is kept in pages of equal size, so that a step in a long trial
# copies one page and not the whole log.

# PAGE_ROWS in src/log.h. Stored trials depend on it.
page_rows <- 8192L

# Columns with a row per assignment; src/log.h explains them. A lost outcome is
# NA but has a `recorded_at`. It may also have `period`. Rows that stand for
# several outcomes have `n`, and in a count table `successes` too.
new_log <- function(id = integer(), arm = integer(), probability = double(),
                    outcome = double(), recorded_at = integer()) {
  list(
    id = id, arm = arm, probability = probability, outcome = outcome,
    recorded_at = recorded_at
  )
}

# Every page is full but the last, which may be empty.
paginate <- function(log) {
  rows <- length(log$arm)
  lapply(seq(0, rows, by = page_rows), function(before) {
    lapply(log, `[`, before + seq_len(min(page_rows, rows - before)))
  })
}

are_sound_pages <- function(pages) {
  if (!rlang::is_bare_list(pages) || length(pages) == 0 ||
    !is_sound_log(pages[[1]])) {
    return(FALSE)
  }
  types <- column_types(pages[[1]])
  columns <- unlist(unname(pages), recursive = FALSE)
  last <- length(columns[[length(columns)]])
  sizes <- c(rep(page_rows, length(pages) - 1), min(last, page_rows - 1L))
  identical(column_types(columns), rep(types, length(pages))) &&
    all(lengths(columns) == rep(sizes, each = length(types)))
}

is_sound_log <- function(log) {
  has_columns(log, column_types(new_log()[-1])) &&
    !any(vapply(log, is.object, NA)) &&
    typeof(log[["id"]]) %in% c("integer", "character") &&
    is.integer(log[["period"]] %||% 0L)
}

has_columns <- function(columns, types) {
  rlang::is_bare_list(columns) && all(names(types) %in% names(columns)) &&
    identical(column_types(columns[names(types)]), types) &&
    length(unique(lengths(columns))) == 1
}

column_types <- function(columns) {
  vapply(columns, typeof, "")
}

append_rows <- function(columns, more) {
  Map(c, columns, more[names(columns)])
}

count_rows <- function(trial) {
  last <- length(trial$pages)
  (last - 1L) * page_rows + length(trial$pages[[last]]$arm)
}

is_count_table <- function(trial) {
  !is.null(trial$pages[[1]][["n"]])
}

whole_log <- function(trial) {
  as.list(bind_tables(trial$pages))
}

# One column; `rows` must exist.
log_column <- function(trial, name, rows = NULL) {
  pages <- trial$pages
  if (length(rows) > 0) {
    skipped <- (min(rows) - 1) %/% page_rows
    pages <- pages[(skipped + 1):ceiling(max(rows) / page_rows)]
    rows <- rows - skipped * page_rows
  }
  column <- unlist(lapply(pages, `[[`, name), use.names = FALSE)
  if (is.null(rows)) column else column[rows]
}

log_replace <- function(trial, name, rows, values) {
  values <- rep_len(values, length(rows))
  page <- (rows - 1L) %/% page_rows + 1L
  for (own in split(seq_along(rows), page)) {
    number <- page[[own[[1]]]]
    positions <- rows[own] - (number - 1L) * page_rows
    trial$pages[[number]][[name]][positions] <- values[own]
  }
  trial
}

log_append <- function(trial, more) {
  last <- length(trial$pages)
  # The first text in a column turns all its earlier values into text.
  held <- trial$pages[[last]]
  if (any(vapply(more[names(held)], is.character, NA) >
    vapply(held, is.character, NA))) {
    trial$pages <- paginate(append_rows(whole_log(trial), more))
  } else {
    tail <- paginate(append_rows(trial$pages[[last]], more))
    trial$pages <- c(trial$pages[-last], tail)
  }
  trial
}

# The assignments that each row stands for.
row_sizes <- function(trial) {
  log_column(trial, "n") %||% rep(1, count_rows(trial))
}

is_pending <- function(trial, rows = NULL) {
  is.na(log_column(trial, "recorded_at", rows))
}

# The outcomes that each row adds to its arm's count.
counted_sizes <- function(trial) {
  dropped <- drops_lost(trial$design) & !is_pending(trial) &
    is.na(log_column(trial, "outcome"))
  row_sizes(trial) * !dropped
}

is_lost <- function(trial) {
  is.na(log_column(trial, "outcome")) & !is_pending(trial) &
    !is_count_table(trial)
}

# Ids --------------------------------------------------------------------------

# Ids are integers while they all can be, and text otherwise. Either way two ids
# are the same if they read the same: 7 is "7", but not "007".

check_ids <- function(id, name, call) {
  check_supplied(id, name, call)
  if (is_plain_numeric(id) && !anyNA(id) &&
    all(id == trunc(id) & abs(id) <= .Machine$integer.max)) {
    return(as.integer(id))
  }
  text <- check_text_column(id, name, call)
  if (is_plain_numeric(id) && is.double(id)) {
    warn_of_long_ids(as.double(id), text, name)
  }
  text
}

# From 2^53 up, R has rounded a number before we see it. Fractions are kept to
# 15 digits.
warn_of_long_ids <- function(id, text, name) {
  long <- which(abs(id) >= 2^53 | as.double(text) != id)
  if (length(long) > 0) {
    caution("digits", c(
      "{.field {name}} in row {long[[1]]} has more digits than a number keeps,
      so different ids may be taken for one.",
      x = "It is kept as {.val {text[[long[[1]]]]}}.",
      x = if (length(long) > 1) "{length(long) - 1} more {?is/are} as long.",
      i = "Give the ids as text, as {.fn gai_read} does."
    ))
  }
}

check_distinct_ids <- function(id, name, call) {
  check_rows(id, !duplicated(id), name, "used twice", call)
}

# The rows that have these ids, or NA.
match_ids <- function(id, trial) {
  if (is.character(trial$pages[[1]]$id)) {
    id <- as.character(id)
  } else if (is.character(id)) {
    number <- suppressWarnings(as.integer(id))
    id <- replace(number, which(as.character(number) != id), NA)
  }
  if (length(id) == 1) {
    .Call(C_find_id, list(id = id, pages = trial$pages))
  } else {
    match(id, log_column(trial, "id"))
  }
}

find_rows <- function(trial, id, call = caller_env()) {
  id <- check_ids(id, "id", call)
  rows <- match_ids(id, trial)
  if (anyNA(rows) && is.character(id)) {
    rows <- match_respelt_ids(id, rows, as_text(log_column(trial, "id")))
  }
  check_rows(
    id, !is.na(rows), "id", "not in the trial", call,
    hint = "{.fn gai_log} lists the ids that have been assigned."
  )
  rows
}

# The known outcomes. A row of counts logs its mean, but stands for the ends of
# the range.
known_values <- function(trial) {
  if (!is.null(trial$pages[[1]][["successes"]])) {
    return(trial$design$range)
  }
  outcome <- log_column(trial, "outcome")
  outcome[!is.na(outcome)]
}
