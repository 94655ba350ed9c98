# Count tables and rows with weights, and what they would count twice.

import_counts <- function(rows, request) {
  counts <- check_count_pairs(request)
  rows <- c(rows, take_rows(counts, rows$row))
  rows <- drop_missing(rows, is.na(rows$successes + rows$n), request)
  again <- if (lacks_periods(request)) anyDuplicated(rows$arm) else 0
  if (again > 0) {
    fail("data", c(
      "With a control, several rows of counts for an arm need {.arg period}.",
      x = "Arm {.val {request$arms[rows$arm[again]]}} has
           {name_rows(rows$row[rows$arm == rows$arm[again]])}.",
      i = "{suggest_period(names(request$times))}"
    ), call = request$call)
  }
  copies <- suspect_repeated_counts(rows, rows$successes, request)
  if (isTRUE(request$cumulative)) {
    rows <- undo_running_totals(rows, request)
  } else if (is.null(request$cumulative)) {
    suspect_running_totals(rows, request)
  }
  totals <- suspect_totals(rows, request)
  if (is.null(copies %||% totals)) {
    suspect_breakdowns(rows, request)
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
  suspect_totals(rows, request)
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
  readings <- parse_numbers(tidy, NULL, FALSE, whole = TRUE)
  plain <- !is.na(readings$value) & !readings$ambiguous &
    text_matches(tidy, "\\d[^%]*$")
  blank <- tidy %in% c(NA, "", "NA")
  place <- match(text, distinct)
  check_rows(
    text, (plain | blank)[place], name, "not plainly a count", call,
    hint = "Write it in digits alone, or make the column numeric."
  )
  readings$value[place]
}

# Exports that overlap repeat whole rows, with their dates. By chance, only
# some of the rows that share an arm and a date would agree.
suspect_repeated_counts <- function(rows, value, request) {
  when <- c(request$period, names(Filter(is_dated, request$times)))
  if (length(when) == 0 && !any(is_id_name(names(request$others)))) {
    return()
  }
  weighted <- request$columns$shape == "weights"
  labels <- c(rows["arm"], take_rows(request$others, rows$row))
  cell <- combine_codes(c(labels, if (weighted) list(value)))
  again <- duplicated(cell) & rows$n > 0
  copy <- duplicated(combine_codes(list(cell, value, rows$n)))
  if (sum(again) > 1 && all(copy[again])) {
    suspect("repeats", c(
      "Earlier rows are repeated exactly in {name_rows(rows$row[again])}.",
      i = "Their outcomes count twice. If they were pasted twice, use
           {.code unique(data)}."
    ), "they are new outcomes", request$accept)
  }
}

# A report may break the same people down by sex and then by age. Every arm's
# first rows then add up to an exact share of all its rows.
suspect_breakdowns <- function(rows, request) {
  rows <- take_rows(rows, order(rows$arm, rows$row))
  parts <- lapply(rows[c("successes", "n")], function(x) {
    sums <- count_by(x, rows$arm)
    so_far <- cumsum(x) - (cumsum(sums) - sums)[rows$arm]
    list(so_far = so_far, times = sums[rows$arm] / so_far)
  })
  cut <- which(parts$n$times == parts$successes$times & parts$n$times %in% 2:20)
  # Even sizes, or few successes or failures, would do so by chance.
  wins <- parts$successes$so_far[cut]
  cut <- cut[wins * (parts$n$so_far[cut] - wins) > 1000]
  if (length(cut) > 0 && all(rows$arm %in% rows$arm[cut]) &&
    !are_planned(rows$n[rows$n > 0 & rows$arm == rows$arm[[1]]])) {
    own <- rows$row[rows$arm == rows$arm[[cut[[1]]]]]
    first <- own <= rows$row[[cut[[1]]]]
    suspect("repeats", c(
      paste0(
        "The people of ", name_rows(own[first]), " seem to be counted again",
        " in ", name_rows(own[!first]), "."
      ),
      i = "If the table breaks them down in several ways, keep only one."
    ), "they are new outcomes", request$accept)
  }
}

are_planned <- function(sizes) {
  all(sizes %% max(2, min(sizes)) == 0) || all(sizes %% 5 == 0)
}

# Running totals ---------------------------------------------------------------

undo_running_totals <- function(rows, request) {
  before <- previous_totals(rows, request)
  if (has_control(request$design) && !is.null(rows$period)) {
    check_no_gaps(rows, before, request)
  }
  steps <- lapply(rows[c("successes", "n")], function(total) {
    ifelse(rows$n == 0, 0, total - c(0, total)[before + 1])
  })
  fall <- match(TRUE, steps$successes < 0 | steps$successes > steps$n)
  if (!is.na(fall)) {
    fail("data", c(
      "The counts in {name_rows(rows$row[fall])} can't be running totals.",
      x = "It has {describe_counts(rows, fall)}, after
           {describe_counts(rows, before[fall])} in
           {name_rows(rows$row[before[fall]])}.",
      i = "Neither successes nor failures may fall. Mend the counts, or put the
           rows in time order with {.arg period} or {.arg order_by}."
    ), call = request$call)
  }
  rows[names(steps)] <- steps
  rows
}

describe_counts <- function(rows, position) {
  paste(
    format_count(rows$successes[position]), "of", format_count(rows$n[position])
  )
}

# A step over two periods would be compared with the control's step over one.
check_no_gaps <- function(rows, before, request) {
  filled <- which(rows$n > 0)
  site <- site_codes(rows, request)[filled]
  turn <- rep(NA, length(before))
  turn[filled] <- stats::ave(rows$period[filled], site, FUN = function(period) {
    match(period, unique(period))
  })
  gap <- match(TRUE, turn - c(NA, turn)[before + 1] > 1)
  if (!is.na(gap)) {
    fail("data", c(
      "Arm {.val {request$arms[rows$arm[gap]]}} has no total for a period
       between {name_rows(rows$row[c(before[gap], gap)])}.",
      i = "An arm and the control must cover the same time. Give the total, even
           if unchanged, or delete that period for every arm."
    ), call = request$call)
  }
}

# Totals run within an arm, and within a site if the period names one.
total_series <- function(rows, request) {
  combine_codes(list(rows$arm, site_codes(rows, request)))
}

site_codes <- function(rows, request) {
  sites <- as.list(request$data)[request$period[-1]]
  sites <- Filter(function(x) length(date_readings(x)) == 0, sites)
  combine_codes(c(list(integer(length(rows$row))), take_rows(sites, rows$row)))
}

# The position of the series' last row with any outcomes, or 0 if none.
previous_totals <- function(rows, request) {
  series <- total_series(rows, request)
  filled <- which(rows$n > 0)
  filled <- filled[order(series[filled])]
  before <- c(0L, filled)[seq_along(filled)] * duplicated(series[filled])
  replace(integer(length(series)), filled, before)
}

suspect_running_totals <- function(rows, request) {
  filled <- which(rows$n > 0)
  series <- split(filled, total_series(rows, request)[filled])
  series <- series[lengths(series) > 1]
  words <- "\\b(cum|cumul\\w*|running|to date|so far|ytd)\\b"
  named <- any(grepl(words, name_words(unlist(request$columns[-1]))))
  # An export may have the newest row first.
  series <- Find(
    function(series) are_running_totals(series, rows, named),
    list(series, lapply(series, rev))
  )
  if (!is.null(series)) {
    rows <- take_rows(rows, series[[which.max(lengths(series))]])
    caution("cumulative", c(
      "The counts look like running totals, but were added up as new outcomes.",
      x = "Arm {.val {request$arms[rows$arm[1]]}} grows from
           {describe_counts(rows, 1)} to {describe_counts(rows, length(rows$n))}
           in {name_rows(rows$row)}.",
      i = "If they are totals to date, set {.code cumulative = TRUE}.",
      i = "If every row has new outcomes, {.code cumulative = FALSE} stops this
           warning."
    ))
  }
}

# Traffic may rise by chance, and for all arms at once. So the rise must be
# long or even, or the successes must fit the steps better than the rows.
are_running_totals <- function(series, rows, named) {
  fit <- 0
  spread <- numeric()
  for (own in series) {
    totals <- take_rows(rows[c("successes", "n")], own)
    steps <- lapply(totals, function(total) diff(c(0, total)))
    if (any(steps$successes < 0 | steps$successes > steps$n)) {
      return(FALSE)
    }
    fit <- fit + binomial_fit(steps) - binomial_fit(totals)
    spread <- c(spread, max(steps$n) / min(steps$n))
  }
  rises <- vapply(series, function(own) sum(diff(rows$n[own]) > 0), 0)
  rises <- max(0, rises)
  even <- rises > 1 && stats::median(spread) < min(1.25^(rises - 1), 2)
  rises > 0 && (named || even || fit + lfactorial(rises + 1) > log(200))
}

binomial_fit <- function(counts) {
  rate <- sum(counts$successes) / sum(counts$n)
  sum(stats::dbinom(counts$successes, counts$n, rate, log = TRUE))
}
