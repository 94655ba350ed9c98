# Times in a user's columns. A *reading* gives each value a number that rises
# with time, or NA. Text may have several, as 01/02/2024 does.

# The readings of a column of dates, in seconds, with NA for a blank. There is
# none if it holds anything else.
date_readings <- function(x) {
  if (inherits(x, c("Date", "POSIXt"))) {
    seconds <- if (inherits(x, "Date")) 86400 else 1
    return(list(as.double(x) * seconds))
  }
  if (!(is.character(x) || is.factor(x)) || !is.null(dim(x))) {
    return(list())
  }
  x <- as.character(x)
  text <- setdiff(x, c(NA, ""))
  lapply(Filter(Negate(anyNA), parse_times(text)), `[`, match(x, text))
}

# A reading for each order that a column may have: dates, numbers, or text that
# differs only in its numbers. With `odd`, they may leave out a few values.
time_readings <- function(x, call, odd = FALSE) {
  x <- plain_values(x, call)
  if (inherits(x, c("Date", "POSIXt", "difftime"))) {
    return(list(as.double(x)))
  }
  x <- if (is_plain_numeric(x)) as.double(x) else as.character(x)
  values <- setdiff(x, c(NA, if (is.character(x)) ""))
  readings <- if (is.double(x)) number_readings(values) else parse_text(values)
  readings <- Filter(function(time) odd || !anyNA(time), readings)
  # 1.1 and 1.10 are not decimals, if they can be anything else.
  apart <- vapply(readings, anyDuplicated, 0, incomparables = NA) == 0
  readings <- readings[apart | !any(apart)]
  if (length(readings) > 1) {
    evenest <- order(vapply(readings, unevenness, 0))
    orders <- lapply(readings, order)
    readings <- readings[evenest][match(unique(orders), orders[evenest])]
  }
  lapply(readings, `[`, match(x, values))
}

# The longest step between times, as a multiple of the shortest.
unevenness <- function(time) {
  steps <- diff(sort(unique(time)))
  if (length(steps) == 0) 1 else max(steps) / min(steps)
}

# Whether each time first appears after all earlier ones.
is_followed <- function(time) {
  !is.unsorted(unique(time), na.rm = TRUE)
}

# Those that read the most values, if that is over half.
fullest <- function(readings) {
  share <- vapply(readings, function(time) mean(!is.na(time)), 0)
  readings[which(share > 0.5 & share == max(0, share))]
}

parse_text <- function(text) {
  dates <- parse_times(text)
  if (length(dates) > 0 && !anyNA(dates[[1]])) {
    return(dates)
  }
  text <- trimws(valid_spelling(text))
  days <- parse_times(text, c("%d %m", "%m %d"))
  all_days <- length(days) > 0 && !anyNA(days[[1]])
  pairs <- if (!all_days) parse_number_pairs(text)
  # "week 2", "-1" or "3 months", but not the day and month 01.02.
  numbers <- capture_numbers(text, "((?:^-)?(?:(?!0\\d)\\d+\\.)?\\d+)", 1)
  fullest(c(number_readings(numbers[[1]]), pairs, days, dates))
}

# "2024-Q1", "W52 23" or "cycle 1 day 8": either number may be the larger unit.
parse_number_pairs <- function(text) {
  numbers <- capture_numbers(text, "(\\d+)(\\D+)(\\d+)", c(1, 3))
  years <- vapply(numbers, function(x) all(x %in% c(NA, 1000:2999)), NA)
  in_order <- all(text_matches(text, "\\d[.:]\\d"))
  larger <- if (any(years)) which(years) else if (in_order) 1 else 1:2
  unlist(recursive = FALSE, lapply(larger, function(i) {
    year <- numbers[[i]]
    part <- numbers[[3 - i]]
    size <- max(0, part, na.rm = TRUE) - min(1, part, na.rm = TRUE) + 1
    # A week that spans a new year may be given the other year's number.
    has <- function(week) year %in% year[part == week]
    shift <- (part == 1 & has(52) & !has(2)) - (part >= 52 & has(1) & !has(51))
    list(size * year + part, size * (year + shift) + part - shift / 2)
  }))
}

# The numbers that the `groups` of a pattern capture, where the rest of the text
# is the commonest rest, and otherwise NA.
capture_numbers <- function(text, pattern, groups) {
  pattern <- paste0("^(\\D*?)", pattern, "(\\D*)$")
  part <- function(groups, rows) {
    sub(pattern, paste0("\\", groups, collapse = "#"), text[rows], perl = TRUE)
  }
  fits <- which(text_matches(text, pattern))
  words <- part(setdiff(seq_len(max(groups) + 2), groups + 1), fits)
  words <- for_distinct(words, fold_spelling)
  kinds <- match(words, words)
  usual <- fits[kinds == which.max(tabulate(kinds))]
  none <- rep(NA_real_, length(text))
  lapply(groups + 1, function(group) {
    replace(none, usual, as.double(part(group, usual)))
  })
}

# Numbers rise with time, unless they fit much better as a count that starts
# again (weeks 51, 52, 1, 2) or as a day and month (31.01, 1.02).
number_readings <- function(x) {
  known <- x[!is.na(x)]
  if (!length(unique(known)) %in% 2:366 || any(known < 1 | known > 366)) {
    return(list(x))
  }
  if (all(known %% 1 == 0)) {
    longest <- function(time) max(diff(sort(time)))
    cycle <- Find(function(cycle) cycle >= max(known), c(12, 31, 53, 366))
    others <- Filter(x = cycle_readings(x, cycle), function(time) {
      3 * longest(time) < longest(x) ||
        (is_followed(time) && longest(time) <= longest(x) + 1)
    })
  } else {
    others <- c(
      parse_times(sprintf("%.2f", x), "%d %m"), parse_times(as_text(x), "%d %m")
    )
    others <- Filter(x = others, function(time) {
      3 * unevenness(time) < unevenness(x)
    })
  }
  c(list(x), others)
}

# Times with no year go round. They may begin after a long gap, or at the first
# row if the rows follow from there and that needs no leap of most of a year.
cycle_readings <- function(time, cycle) {
  from <- function(start) (time - start) %% cycle + start
  known <- sort(unique(time))
  gaps <- diff(c(max(known) - cycle, known))
  longest <- utils::head(order(-gaps), 2)
  starts <- known[longest[gaps[longest] >= max(gaps) / 2]]
  first <- time[!is.na(time)][[1]]
  if (is_followed(from(first)) &&
    (first == known[[1]] || max(gaps) < 0.75 * cycle)) {
    starts <- c(starts, first)
  }
  lapply(unique(starts), from)
}

# The readings of distinct texts as dates, in seconds.
parse_times <- function(text, layouts = date_layouts) {
  # A few cells are enough to rule most columns out.
  if (length(text) == 0 ||
    (length(text) > 20 && length(parse_times(text[1:20], layouts)) == 0)) {
    return(list())
  }
  text <- trimws(valid_spelling(text))
  gap <- "(?i)(?<=\\d)(?:T|:(?=\\d\\d:\\d\\d:))|(?<=\\w),? +"
  start <- regexpr(sprintf("(?:%s)\\d\\d?:\\d\\d", gap), text, perl = TRUE)
  start[start < 0] <- 1e3
  clock <- for_distinct(substring(text, start + 1), parse_clock)
  day <- substr(text, 1, start - 1)
  days <- unique(day)
  readings <- fullest(lapply(parse_days(days, layouts), function(dates) {
    86400 * dates[match(day, days)] + clock
  }))
  yearless <- !grepl("%[Yy]", names(readings))
  rounds <- lapply(readings[yearless], cycle_readings, 366 * 86400)
  readings <- unique(c(readings[!yearless], unlist(rounds, recursive = FALSE)))
  # Taken for years, the days of a month would make a study last decades.
  years <- vapply(readings, function(time) diff(range(time, na.rm = TRUE)), 0) /
    (365 * 86400)
  readings[years < 15 | all(years >= 15)]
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

# The days since 1970 under each layout that fits any of the text. A missing
# year is a leap year.
parse_days <- function(text, layouts) {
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
  patterns <- sub("%Y", "[12][0-9]{3}", sub("%y", "[0-9]{2}", layouts))
  patterns <- paste0("^", gsub("%[md]", "[0-9]{1,2}", patterns), "$")
  names(patterns) <- layouts
  fits <- Filter(any, lapply(patterns, text_matches, text = text))
  Map(fits, names(fits), f = function(fit, layout) {
    absent <- !c(grepl("%d", layout), grepl("%[Yy]", layout))
    text <- paste(text, paste(c(1, 2000)[absent], collapse = " "))
    layout <- paste(layout, paste(c("%d", "%Y")[absent], collapse = " "))
    as.double(as.Date(replace(text, !fit, NA), layout))
  })
}

# A month given by name has become "m1" to "m12".
date_layouts <- c(
  "%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d",
  "%Y m%m %d", "%d m%m %Y", "m%m %d %Y", "%d m%m %y", "m%m %d %y",
  "%Y %m", "%m %Y", "%Y m%m", "m%m %Y", "m%m %y", "%d m%m", "m%m %d", "m%m"
)
