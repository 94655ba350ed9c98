# Ids are integers while they all can be, and text otherwise. Either way two ids
# are the same if they read the same: 7 is "7", but not "007".

check_ids <- function(id, name, call) {
  check_supplied(id, name, call)
  if (is_plain_numeric(id) && !anyNA(id) &&
    all(id == trunc(id) & abs(id) <= .Machine$integer.max)) {
    return(as.integer(id))
  }
  check_text_column(id, name, call)
}

check_distinct_ids <- function(id, name, call) {
  check_rows(id, !duplicated(id), name, "used twice", call)
}

# Like match(), but hashes the few ids sought, not the many in the log.
match_ids <- function(id, known) {
  if (is.character(known)) {
    id <- as.character(id)
  } else if (is.character(id)) {
    number <- suppressWarnings(as.integer(id))
    id <- replace(number, which(as.character(number) != id), NA)
  }
  if (length(id) == 1) {
    return(match(id, known))
  }
  candidates <- which(known %in% id)
  candidates[match(id, known[candidates])]
}

find_rows <- function(trial, id, call = caller_env()) {
  id <- check_ids(id, "id", call)
  rows <- match_ids(id, trial$log$id)
  check_rows(
    id, !is.na(rows), "id", "not in the trial", call,
    hint = "{.fn gai_log} lists the ids that have been assigned."
  )
  rows
}
