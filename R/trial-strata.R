# What is known of participants before they are assigned: the columns of
# gai_assign()'s `data`, and the strata that they make.

# A log with every column that the design needs; those that it lacked are NA.
# `stratum` and `fills` are explained in src/log.h.
complete_log <- function(log, design) {
  rows <- length(log$arm)
  absent <- setdiff(log_name(data_columns(design)), names(log))
  log[absent] <- list(rep(NA_real_, rows))
  if (is.null(log[["n"]])) {
    if (has_control(design)) {
      log$period <- log[["period"]] %||% seq_len(rows)
    }
    if (!is.null(design$strata) && is.null(log[["stratum"]])) {
      log[c("stratum", "fills")] <- list(rep(NA_integer_, rows))
    }
  }
  log
}

has_sound_strata <- function(trial) {
  design <- trial$design
  levels <- trial[["levels"]]
  has_strata <- !is.null(design$strata) && !is_count_table(trial)
  all(
    log_name(data_columns(design)) %in% names(trial$pages[[1]]),
    is_stratified(trial) == has_strata,
    is.null(levels) || is.list(levels) &&
      length(levels) == length(design$strata),
    vapply(levels, is.character, NA)
  )
}

set_open_blocks <- function(trial, blocks) {
  stored <- if (length(blocks) > 1) blocks else unlist(Filter(length, blocks))
  trial["block"] <- list(stored)
  trial
}

# The rows of the latest block in each stratum.
latest_blocks <- function(trial) {
  period <- log_column(trial, "period")
  stratum <- log_column(trial, "stratum") %||% rep(1L, length(period))
  lapply(seq_along(open_blocks(trial)), function(own) {
    which(period == period[utils::tail(which(stratum == own), 1)])
  })
}

# "site Leeds, sex f", for each row of these columns.
name_strata <- function(columns) {
  do.call(paste, c(unname(Map(paste, names(columns), columns)), sep = ", "))
}

# The columns that make each of the strata so far, in order of number.
known_strata <- function(trial) {
  stratum <- log_column(trial, "stratum")
  first <- match(seq_len(max(stratum, 0, na.rm = TRUE)), stratum)
  lapply(logged_data(trial, first)[trial$design$strata], as.character)
}

# Taking data in ---------------------------------------------------------------

# The `columns` for the log, each participant's `stratum`, and the trial's
# `levels` with any that are new.
check_participants <- function(data, n, trial, new_strata, call) {
  wanted <- data_columns(trial$design)
  check_data_shape(data, n, wanted, call)
  strata <- trial$design$strata
  held <- logged_data(trial)
  held[strata] <- trial[["levels"]] %||% lapply(held[strata], function(x) {
    as.character(setdiff(x, NA))
  })
  columns <- read_columns(data, trial$design, call, held)
  levels <- lapply(strata, function(name) {
    declared <- levels(pull_column(data, name, call = call))
    check_levels(
      columns[[name]], held[[name]], declared, name, new_strata, call
    )
  })
  for (name in setdiff(wanted, strata)) {
    review_covariate(columns[[name]], name, held[[name]])
  }
  list(
    columns = stats::setNames(columns, log_name(wanted)),
    levels = if (length(levels) > 0) levels,
    stratum = if (is_stratified(trial)) number_strata(columns[strata], trial)
  )
}

# The design's strata and covariates. `held` has those of earlier participants.
read_columns <- function(data, design, call, held = NULL) {
  lapply(rlang::set_names(data_columns(design)), function(name) {
    read <- if (name %in% design$strata) read_stratum else read_covariate
    read(pull_column(data, name, call = call), name, held[[name]], call)
  })
}

read_stratum <- function(x, name, held, call) {
  text <- check_text_column(labelled_names(x), name, call)
  cells <- for_distinct(text, tidy_spaces)
  check_rows(text, nzchar(cells), name, "missing", call)
  check_no_sheet_errors(cells, name, call)
  unify_categories(text, held, name, keep_apart = !is.character(x))
}

check_data_shape <- function(data, n, wanted, call) {
  if (length(wanted) == 0 && is.null(data)) {
    return(invisible())
  }
  if (length(wanted) == 0) {
    fail("argument", c(
      "{.arg data} was given, but the design has no use for it.",
      i = "To randomise within sites, say, give {.fn gai_design} its
        {.arg strata}."
    ), call = call)
  }
  if (!is.data.frame(data)) {
    fail("argument", c(
      "{.arg data} must be a data frame with the column{?s} {.field {wanted}}.",
      i = "Give a row for each participant."
    ), call = call)
  }
  found <- vapply(find_names(wanted, data), function(name) {
    sum(as_utf8(names(data)) %in% name)
  }, 0)
  if (any(found != 1)) {
    fail("data", c(
      "{.arg data} must have one column named {.field {wanted[found != 1]}}.",
      i = "Its columns are {.val {names(data)}}."
    ), call = call)
  }
  if (nrow(data) != n) {
    fail("argument", c(
      "{.arg data} must have a row for each participant.",
      x = "It has {nrow(data)}, for {count_of(n, 'assignment')}."
    ), call = call)
  }
}

# The first participants settle a column's levels, with any that their factor
# `declares`. After that a new one must be asked for.
check_levels <- function(values, known, declared, name, new_strata, call) {
  levels <- unique(c(known, values))
  if (length(known) == 0 || new_strata) {
    declared <- as_text(declared)
    unused <- !tidy_spaces(declared) %in% c("", tidy_spaces(levels))
    declared <- declared[!is_blank(declared) & (unused | declared %in% levels)]
    levels <- unique(c(known, declared, values))
  }
  new <- match(FALSE, values %in% known)
  if (length(known) > 0 && !new_strata && !is.na(new)) {
    fail("data", c(
      "{.field {name}} in row {new} is {quote_cell(values[[new]])}, which is new
      to this trial.",
      i = "The nearest so far is
        {quote_cell(nearest_spelling(values[[new]], known))}.",
      i = "Nobody was assigned. Mend the spelling or, if it is a new stratum,
        repeat the call with {.code new_strata = TRUE}."
    ), call = call)
  }
  if (length(known) == 0 && !all(values %in% declared)) {
    caution_typos(
      count_spellings(values), "stratum", "If so, mend the data and assign again
      from the trial as it was. Names given as a factor are taken to be right."
    )
  }
  levels
}

# Strata are numbered as they first appear.
number_strata <- function(columns, trial) {
  known <- known_strata(trial)
  codes <- combine_codes(Map(c, known, columns))
  codes[length(known[[1]]) + seq_along(columns[[1]])]
}
