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
  check_rows(
    id, !is.na(rows), "id", "not in the trial", call,
    hint = "{.fn gai_log} lists the ids that have been assigned."
  )
  rows
}
