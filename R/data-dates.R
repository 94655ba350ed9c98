# Dates and times in a user's columns.

# Each way to read a column as times, in seconds, with NA for a blank. There is
# none if it holds anything else, and two if 01/02/2024 could be either day.
date_readings <- function(x) {
  if (inherits(x, c("Date", "POSIXt"))) {
    seconds <- if (inherits(x, "Date")) 86400 else 1
    return(list(as.double(x) * seconds))
  }
  if (!(is.character(x) || is.factor(x)) || !is.null(dim(x))) {
    return(list())
  }
  x <- as.character(x)
  distinct <- setdiff(x, c(NA, ""))
  # A few cells are enough to rule most columns out.
  if (length(parse_times(utils::head(distinct, 20))) == 0) {
    return(list())
  }
  lapply(parse_times(distinct), `[`, match(x, distinct))
}

parse_times <- function(text) {
  if (length(text) == 0) {
    return(list())
  }
  text <- trimws(valid_spelling(text))
  before_clock <- "(?<=\\d)(?:T|,? +|:(?=\\d\\d:\\d\\d:))\\d\\d?:\\d\\d"
  start <- regexpr(before_clock, text, perl = TRUE)
  start[start < 0] <- 1e3
  clock <- for_distinct(substring(text, start + 1), parse_clock)
  day <- substr(text, 1, start - 1)
  days <- unique(day)
  readings <- lapply(parse_days(days), function(dates) {
    86400 * dates[match(day, days)] + clock
  })
  unique(Filter(Negate(anyNA), readings))
}

for_distinct <- function(x, f) {
  distinct <- unique(x)
  f(distinct)[match(x, distinct)]
}

# Seconds since midnight: 0 for no text, and NA for text that is no time.
parse_clock <- function(text) {
  pattern <- paste0(
    "(?i)^ *(\\d\\d?):(\\d\\d)(?::(\\d\\d(?:\\.\\d+)?))? ?([ap]m)? ?",
    "(?:Z|UTC|GMT|([-+])(\\d\\d):?(\\d\\d)?)?$"
  )
  found <- regexpr(pattern, text, perl = TRUE)
  part <- function(i) {
    start <- attr(found, "capture.start")[, i]
    substr(text, start, start + attr(found, "capture.length")[, i] - 1)
  }
  number <- function(i) pmax(as.double(part(i)), 0, na.rm = TRUE)
  half <- match(part(4), c("am", "pm", "AM", "PM"))
  hour <- number(1)
  hour <- ifelse(is.na(half), hour, hour %% 12 + 12 * (half %% 2 == 0))
  zone <- ifelse(part(5) == "-", -1, 1) * (60 * number(6) + number(7))
  seconds <- 60 * (60 * hour + number(2) - zone) + number(3)
  replace(seconds, found < 0 & nzchar(text), NA)
}

# The days since 1970 under each layout that fits all of the text.
parse_days <- function(text) {
  text <- chartr("A-Z", "a-z", text)
  weekday <- "^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +"
  text <- sub(weekday, "", text, perl = TRUE)
  text <- gsub("(?<=\\d)(?:st|nd|rd|th)\\b", "", text, perl = TRUE)
  # By hand, as strptime() knows only the months of the locale.
  for (month in 1:12) {
    name <- chartr("A-Z", "a-z", c(month.name[[month]], month.abb[[month]]))
    name <- paste0(paste(name, collapse = "|"), "t?")
    text <- sub(name, paste0(" m", month, " "), text, perl = TRUE)
  }
  text <- trimws(gsub("[-/., ]+", " ", text))
  fits <- vapply(date_layouts, function(layout) {
    all(grepl(layout_pattern(layout), text, perl = TRUE))
  }, NA)
  lapply(date_layouts[fits], function(layout) {
    if (!grepl("%d", layout, fixed = TRUE)) {
      text <- paste(text, "1")
      layout <- paste(layout, "%d")
    }
    as.double(as.Date(text, layout))
  })
}

# A month given by name has become "m1" to "m12".
date_layouts <- c(
  "%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d",
  "%Y m%m %d", "%d m%m %Y", "m%m %d %Y", "%d m%m %y", "m%m %d %y",
  "%Y %m", "%m %Y", "%Y m%m", "m%m %Y"
)

layout_pattern <- function(layout) {
  layout <- sub("%Y", "[12][0-9]{3}", layout, fixed = TRUE)
  layout <- sub("%y", "[0-9]{2}", layout, fixed = TRUE)
  paste0("^", gsub("%[md]", "[0-9]{1,2}", layout), "$")
}

# The ranks of a column's values in time, under each reading: dates, numbers,
# or text that differs only in its numbers, such as "week 2" and "2024-Q1".
time_ranks <- function(x, call) {
  x <- plain_values(x, call)
  readings <- date_readings(x)
  if (is_plain_numeric(x) || inherits(x, "difftime")) {
    readings <- list(as.double(x))
  } else if (length(readings) == 0 && is.character(x)) {
    readings <- numbered_readings(x)
  }
  unique(lapply(readings, function(time) match(time, sort(unique(time)))))
}

numbered_readings <- function(x) {
  text <- setdiff(x, c(NA, ""))
  year <- "(?:([12]\\d{3})(?=[- ]?[A-Za-z]))?"
  pattern <- paste0("^", year, "(\\D*?)((?:^-)?\\d+(?:\\.\\d+)?)$")
  part <- function(i) sub(pattern, paste0("\\", i), text, perl = TRUE)
  if (!all(sheet_matches(text, pattern)) || length(unique(part(2))) != 1) {
    return(list())
  }
  years <- pmax(as.double(part(1)), 0, na.rm = TRUE)
  list((1e6 * years + as.double(part(3)))[match(x, text)])
}

check_one_reading <- function(readings, x, name, call) {
  if (length(readings) > 1) {
    check_rows(
      as.character(x), readings[[1]] == readings[[2]], name,
      "a date with more than one reading", call, as_date_hint
    )
  }
}

as_date_hint <- "Say which part is the day, as in
  {.code as.Date(x, format = \"%d/%m/%Y\")}."
