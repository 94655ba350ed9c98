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
