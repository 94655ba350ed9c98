# Patients' times to an event, from a user's columns.

# `outcome` names a column of times and one of statuses, or a Surv. Gives each
# row's `time`, whether it ended in the `event`, and its `entry` if that column
# is named. With dates both are in the `unit`, entries count from the first, and
# `date` is the day on which each time ends. A blank time or status is NA.
read_survival <- function(data, outcome, entry, unit, call) {
  ends <- read_ends(data, outcome, call)
  start <- if (!is.null(entry)) {
    read_clock(pull_column(data, entry, "entry", call), entry, call)
  }
  clock <- read_clock(ends$time, outcome[[1]], call)
  times <- if (is.null(start$dates) && is.null(clock$dates)) {
    times_from_numbers(start, clock, call)
  } else {
    times_from_dates(start, clock, days_in_unit[[unit]], call)
  }
  check_rows(start$cells, !is.na(times$entry), entry, "missing", call)
  check_rows(
    clock$cells, is.na(times$time) | times$time >= 0, clock$name,
    if (is.null(clock$dates)) "negative" else "before the date of entry", call
  )
  # Times that were equal before some arithmetic must still be tied.
  times$time <- signif(times$time, 11)
  c(times, list(event = ends$event))
}

read_ends <- function(data, outcome, call) {
  usable <- is.character(outcome) && length(outcome) %in% 1:2 &&
    all(utils::head(rlang::names2(outcome), -1) %in% c("", "time")) &&
    utils::tail(rlang::names2(outcome), 1) %in% c("", "event", "censored")
  usage <- "Name the column of times and then that of statuses, as in
    {.code outcome = c(\"months\", \"died\")}, or one column that is a
    {.fn survival::Surv}."
  if (!usable) {
    fail("argument", c(
      "{.arg outcome} does not name a time to an event.", i = usage
    ), call = call)
  }
  columns <- lapply(unname(outcome), function(name) {
    pull_column(data, name, "outcome", call, hint = usage)
  })
  if (length(columns) == 2) {
    return(list(time = columns[[1]], event = read_status(
      columns[[2]], outcome[[2]], rlang::names2(outcome)[[2]], call
    )))
  }
  surv <- columns[[1]]
  if (!inherits(surv, "Surv") || !identical(attr(surv, "type"), "right")) {
    fail("data", c(
      "{.field {outcome}} is not a {.fn Surv} of right-censored times.",
      i = usage
    ), call = call)
  }
  list(time = unclass(surv)[, 1], event = unclass(surv)[, 2] == 1)
}

# Statuses ---------------------------------------------------------------------

status_words <- list(
  event = c(
    "event", "dead", "death", "died", "deceased", "failed", "failure",
    "progressed", "progression", "relapse", "relapsed", "recurrence"
  ),
  censored = c(
    "censored", "censor", "alive", "living", "no event", "event free",
    "ongoing", "lost", "withdrawn"
  )
)

# Whether each row had the event. `sense` is what the user says that a flag
# marks: "event", "censored" or "".
read_status <- function(x, name, sense, call) {
  if (!is_label_column(x)) {
    fail("data", "{.field {name}} must hold a status, not {describe(x)}.",
         call = call)
  }
  words <- for_distinct(as_text(labelled_names(x)), function(text) {
    replace(name_words(text), is_blank(text), NA)
  })
  if (all(words %in% c(unlist(status_words), NA))) {
    return(replace(words %in% status_words$event, is.na(words), NA))
  }
  cells <- as_text(plain_values(x, call))
  codes <- for_distinct(cells, function(text) {
    parse_numbers(tidy_spaces(valid_spelling(text)), ".", TRUE)$value
  })
  # In ADaM each reason for censoring may have its own number.
  is_adam <- grepl("cnsr", name_words(name)) && sense != "event"
  fits <- codes %in% 0:1 | is_adam & (codes > 1 & codes %% 1 == 0) %in% TRUE
  check_rows(
    plain_values(x, call), fits | is_blank(cells), name, "neither 0 nor 1",
    call, hint = "Other codes can be read in more than one way, so make a column
      that is {.code TRUE} for an event, as in {.code status == 2}. If the time
      and the status are swapped, name the time first."
  )
  if (sense == "" && !is_adam) {
    check_status_name(x, name, words, call)
  }
  if (is_adam || sense == "censored") codes == 0 else codes == 1
}

# A column called "cens" has 1 for an event in some data and 0 in others.
check_status_name <- function(x, name, words, call) {
  doubtful <- "cens|alive|living|survived|survivor|free|ongoing|\\bno\\b"
  labels <- words[plain_values(x, call) %in% 1]
  if (any(grepl(doubtful, c(name_words(name), unique(labels))))) {
    fail("data", c(
      "A 1 in {.field {name}} could mean an event or a censored time.",
      i = "Say which: in {.arg outcome}, write
        {.code censored = {describe(name)}} or
        {.code event = {describe(name)}}."
    ), call = call)
  }
}

# Times ------------------------------------------------------------------------

days_in_unit <- c(day = 1, week = 7, month = 365.25 / 12, year = 365.25)

# From days since 1970, which arithmetic may have left a hair short.
as_day <- function(days) {
  .Date(floor(days + 1e-6))
}

# A column's `cells` as `numbers`, with the `days` in their unit if its class or
# its name says, or else as `dates`: days since 1970, or text.
read_clock <- function(x, name, call) {
  x <- plain_values(x, call)
  clock <- list(name = name, cells = x)
  if (inherits(x, c("Date", "POSIXt"))) {
    days <- date_readings(x)[[1]] / 86400
    check_rows(days, !is.infinite(days), name, "infinite", call)
    return(c(clock, list(dates = days)))
  }
  if (inherits(x, "difftime")) {
    numbers <- check_outcomes(as.double(x), c(-Inf, Inf), name, call)
    days <- as.double(as.difftime(1, units = units(x)), units = "days")
    return(c(clock, list(numbers = numbers, days = days)))
  }
  if (is.character(x) || is.factor(x)) {
    text <- for_distinct(as_text(x), function(x) tidy_spaces(valid_spelling(x)))
    text[text %in% c("", "NA", "N/A")] <- NA
    first <- utils::head(text[!is.na(text)])
    if (length(first) > 0 && !any(is_sheet_value(first))) {
      return(c(clock, list(dates = text)))
    }
    read <- parse_numbers(text, attr(x, "decimal_mark"), TRUE)
    check_rows(
      text, is.na(text) | !is.na(read$value) & !read$ambiguous, name,
      "not a plain number", call
    )
    x <- read$value
  }
  words <- sub("s$", "", strsplit(name_words(name), " ")[[1]])
  days <- days_in_unit[names(days_in_unit) %in% words]
  c(clock, list(
    numbers = check_outcomes(x, c(-Inf, Inf), name, call),
    days = if (length(days) == 1) unname(days)
  ))
}

times_from_numbers <- function(start, clock, call) {
  if (isTRUE(start$days != clock$days)) {
    fail("data", c(
      "{.field {start$name}} and {.field {clock$name}} seem to be in different
      units.",
      i = "Convert one to the unit of the other, and rename it."
    ), call = call)
  }
  # Days as SAS or a spreadsheet counts them, 20240131, or a Unix time.
  entries <- start$numbers[!is.na(start$numbers)]
  if (length(entries) > 0 && min(entries) > 1e4) {
    fail("data", c(
      "{.field {start$name}} looks like dates that are kept as numbers.",
      i = "Convert it with {.fn as.Date}, or count from the study's start."
    ), call = call)
  }
  list(time = clock$numbers, entry = start$numbers)
}

times_from_dates <- function(start, clock, unit, call) {
  if (is.null(start$dates)) {
    fail("data", c(
      "{.field {clock$name}} holds dates, so {.arg entry} must too.",
      i = "Name the column of the dates of randomisation in {.arg entry}."
    ), call = call)
  }
  if (is.null(clock$dates) && is.null(clock$days)) {
    fail("data", c(
      "{.field {start$name}} holds dates, but the unit of {.field {clock$name}}
      is not known.",
      i = "In its place, name the column of dates on which the times end, such
        as ADaM's {.field ADT}. Or put the unit in its name, as in
        {.field {paste0(clock$name, '_days')}} or
        {.field {paste0(clock$name, '_months')}}."
    ), call = call)
  }
  if (is.null(clock$dates)) {
    entry <- read_days(list(start), call)[[1]]
    time <- clock$numbers * clock$days
  } else {
    days <- read_days(list(start, clock), call)
    entry <- days[[1]]
    time <- days[[2]] - entry
  }
  list(
    time = time / unit, entry = (entry - min(entry, Inf, na.rm = TRUE)) / unit,
    date = entry + time
  )
}

# Days since 1970 for each of the `clocks`. All their text is read in one way,
# and 01/02/2024 only if just one way has nobody end before they enter.
read_days <- function(clocks, call) {
  cells <- lapply(clocks, `[[`, "dates")
  text <- setdiff(unlist(Filter(is.character, cells)), NA)
  if (length(text) == 0) {
    return(cells)
  }
  layouts <- grep("%[Yy]", date_layouts, value = TRUE)
  readings <- lapply(parse_times(text, layouts), function(seconds) {
    lapply(cells, function(x) {
      if (is.character(x)) seconds[match(x, text)] / 86400 else x
    })
  })
  for (i in which(vapply(cells, is.character, NA))) {
    read <- if (length(readings) > 0) !is.na(readings[[1]][[i]]) else FALSE
    check_rows(
      cells[[i]], read | is.na(cells[[i]]), clocks[[i]]$name,
      "not a date with its year, or not written as the others are", call
    )
  }
  early <- vapply(readings, function(days) {
    sum(days[[length(days)]] < days[[1]], na.rm = TRUE)
  }, 0)
  if (sum(early == 0) > 1) {
    fail("data", c(
      "Dates such as {quote_cell(text[[1]])} can be read in more than one way.",
      i = "Convert them with {.fn as.Date}, giving their format."
    ), call = call)
  }
  readings[[which.min(early)]]
}
