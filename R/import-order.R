# When the rows came, and their order, on which the guarantee rests.

sort_rows <- function(rows, request) {
  name <- request$order_by
  call <- request$call
  if (!is.null(name)) {
    x <- pull_column(request$data, name, "order_by", call)
    check_time_type(x, name, call)
    readings <- if (is.ordered(x)) list(as.integer(x))
    readings <- readings %||% time_readings(x, call)
    if (length(readings) == 0 && length(x) > 0) {
      fail("data", c(
        "To give an order, {.field {name}} must hold dates, times or numbers.",
        i = "Convert it first, as with {.fn as.Date}."
      ), call = call)
    }
    check_rows(x, !is.na(unlist(readings[1])), name, "missing", call)
    time <- choose_reading(readings, x, name, request$accept, call)
    rows$time <- dense_ranks(time)
    rows <- take_rows(rows, order(rows$time))
  }
  if (is.null(rows$period)) rows else take_rows(rows, order(rows$period))
}

# The columns that may say when each row was assigned, likeliest first. Each
# says whether it is `dated`, whether it `follows` each arm's rows, and whether
# it `leads` all rows. They are judged on a sample, as reading times is slow.
find_time_columns <- function(rows, request) {
  if (!is.null(request$order_by)) {
    given <- list(dated = FALSE, follows = TRUE, leads = TRUE)
    return(rlang::set_names(list(given), request$order_by))
  }
  rows <- take_rows(rows, evenly_spaced(length(rows$row), 2000))
  series <- combine_codes(rows[names(rows) %in% c("arm", "period")])
  names <- names(request$others)
  columns <- request$others[!names %in% request$period & !is_id_name(names)]
  times <- lapply(take_rows(columns, rows$row), describe_times, rows, series)
  times <- Filter(Negate(is.null), times)
  times[order(-vapply(times, function(x) 2 * x$follows + x$dated, 0))]
}

describe_times <- function(x, rows, series) {
  readings <- c(date_readings(x), number_dates(x))
  dated <- length(readings) > 0
  # Dates of birth span decades, and those of an event have blanks.
  readings <- Filter(function(time) {
    known <- time[!is.na(time)]
    varies(known) && length(known) > 0.9 * length(time) &&
      (!dated || diff(range(known)) < 10 * 365 * 86400)
  }, if (dated) readings else time_readings(x, call = NULL))
  time <- Find(function(x) length(time_falls(x, series)) == 0, readings)
  follows <- !is.null(time)
  if (if (dated) length(readings) > 0 else is_counter(time, rows, series)) {
    leads <- follows && !is.unsorted(time, na.rm = TRUE)
    list(dated = dated, follows = follows, leads = leads)
  }
}

# Numbers that look like dates of this century, in seconds: Unix times, a
# spreadsheet's days, or 20240131. Those that only count up by one are not.
number_dates <- function(x) {
  x <- if (is_identifier(x)) as_number(x)
  days <- if (isTRUE(stats::median(x, na.rm = TRUE) %/% 1e6 == 20)) {
    as.double(as.Date(sprintf("%.0f", x), "%Y%m%d"))
  }
  readings <- list(x, x / 1000, (x - 25569) * 86400, days * 86400)
  Filter(x = readings, function(time) {
    known <- time[!is.na(x)]
    length(known) > 0 && isTRUE(all(known > 9.5e8 & known < 2.5e9)) &&
      (anyDuplicated(known) > 0 || any(diff(sort(x)) > 1))
  })
}

as_number <- function(x) {
  suppressWarnings(as.double(valid_spelling(as.character(x))))
}

is_dated <- function(column) {
  column$dated
}

# A number such as a day or a cohort is shared between arms, and covers many
# rows unless each arm has few. A numbering of each arm's rows is not one.
is_counter <- function(time, rows, series) {
  !is.null(time) && any(time != time[match(series, series)], na.rm = TRUE) &&
    mean(time %in% time[rows$arm != rows$arm[match(time, time)]]) > 0.5 &&
    (!is.unsorted(time, na.rm = TRUE) ||
      anyDuplicated(combine_codes(list(series, time))) > 0 ||
      !is.null(rows$period))
}

# The rank of each row's time in one of those columns, with NA for a blank.
read_times <- function(name, rows, request) {
  if (!is.null(rows[["time"]])) {
    return(rows[["time"]])
  }
  x <- request$others[[name]][rows$row]
  # Where many texts keep the rows' order, telling them apart is enough.
  if (request$times[[name]]$leads && is.character(x) && length(x) > 1e4) {
    return(cumsum(c(TRUE, (x[-1] != x[-length(x)]) %in% TRUE)))
  }
  readings <- time_readings(x, call = NULL)
  falls <- vapply(readings, function(x) length(time_falls(x, rows$arm)), 0)
  if (length(readings) > 0) dense_ranks(readings[[which.min(falls)]])
}

dense_ranks <- function(x) {
  match(x, sort(unique(x)))
}

# Returns the rows, in date order if that mends outcomes that look sorted.
review_order <- function(rows, request) {
  if (!is.null(rows$period) || "order" %in% request$accept) {
    return(rows)
  }
  sorted <- find_sorted_arm(rows)
  dates <- if (is.null(request$order_by)) find_stray_dates(rows, request)
  by_date <- if (!is.null(sorted) && isTRUE(dates$certain)) {
    take_rows(rows, order(dates$time))
  }
  mended <- !is.null(by_date) && is.null(find_sorted_arm(by_date))
  # Arms are compared within strata, whose means may differ and come in turn.
  if (is.null(sorted) ||
    (!mended && explains_order(strata_of(rows, request), rows))) {
    suspect_stray_dates(dates)
    return(rows)
  }
  suspect_sorted(rows, sorted, dates, mended, request)
  if (mended) by_date else rows
}

suspect_sorted <- function(rows, sorted, dates, mended, request) {
  group <- find_grouping(rows, request)
  suspect("order", c(
    if (is.null(group)) {
      "The rows look sorted by outcome, or by something related to it."
    } else {
      "The rows are grouped by {.field {group}}, and the outcomes differ between
       those groups."
    },
    x = "In arm {.val {request$arms[sorted$arm]}}, {sorted$sign}.",
    i = if (mended) {
      "They were analysed in the order of {.field {dates$name}} instead.
       {.code order_by = {describe(dates$name)}} does that without a warning."
    } else if (!is.null(group) && has_control(request$design)) {
      "If {.field {group}} was known before assignment, set
       {.code period = {describe(group)}} to compare the arms within it."
    } else {
      "Labels hold only for rows in order of assignment. Name a column that
       gives it in {.arg order_by}, or one of days or cohorts in {.arg period}.
       Failing that, analyse a table of counts."
    },
    i = if (isTRUE(dates$ambiguous)) {
      paste("{.field {dates$name}} can be read in two ways.", as_date_hint)
    }
  ), "the rows stand in order of assignment", request$accept)
}

strata_of <- function(rows, request) {
  take_rows(request$logged[log_name(request$design$strata)], rows$row)
}

# Whether the rows of each code, from 1, stand together.
are_grouped <- function(codes) {
  sum(diff(codes) != 0) < max(1, codes)
}

# The name of a column such as a site, by which each arm's rows are listed, and
# which accounts for outcomes that look sorted. NULL if there is none.
find_grouping <- function(rows, request) {
  by_arm <- take_rows(rows, order(rows$arm))
  Find(function(name) {
    column <- take_rows(request$others[name], by_arm$row)
    cell <- combine_codes(c(by_arm["arm"], column))
    max(cell) <= length(cell) / 5 && are_grouped(cell) &&
      explains_order(column, by_arm)
  }, names(request$others))
}

# Whether outcomes vary within the levels of the `columns`, and no longer look
# sorted once each arm's mean in each level is allowed for.
explains_order <- function(columns, rows) {
  if (length(columns) == 0) {
    return(FALSE)
  }
  known <- !is.na(rows$outcome)
  cell <- combine_codes(take_rows(c(rows["arm"], columns), known))
  rows <- take_rows(rows, known)
  within <- Filter(varies, split(rows$outcome, cell))
  means <- sum_by(rows$outcome, cell, max(cell)) / tabulate(cell)
  rows$outcome <- rows$outcome - means[cell]
  length(within) > 0 && is.null(find_exact_sort(within)) &&
    is.null(find_sorted_arm(rows))
}

suspect_stray_dates <- function(dates) {
  if (isTRUE(dates$far)) {
    suspect("order", c(
      "The rows are not in the order of {.field {dates$name}}: it goes back in
       {name_rows(dates$rows)}.",
      i = "If that is when they were assigned, set
           {.code order_by = {describe(dates$name)}}.",
      i = if (dates$ambiguous) paste("It has two readings.", as_date_hint)
    ), "the rows stand in order of assignment", accept = NULL)
  }
}

# NULL unless the data have dates and none of them follows the rows. They are
# `certain` if they give exactly one order. The date of an outcome or a visit
# strays a little from the order of assignment, but not `far`.
find_stray_dates <- function(rows, request) {
  dates <- Filter(is_dated, request$times)
  readings <- if (length(dates) > 0 && !dates[[1]]$follows) {
    time_readings(request$others[[names(dates)[[1]]]][rows$row], call = NULL)
  }
  if (length(readings) == 0) {
    return(NULL)
  }
  time <- readings[[1]]
  by_time <- order(rows$arm, time)
  moved <- abs(number_within(rows$arm)[by_time] - sequence(tabulate(rows$arm)))
  list(
    name = names(dates)[[1]], time = time, ambiguous = length(readings) > 1,
    certain = length(dates) == 1 && length(readings) == 1 && !anyNA(time),
    rows = rows$row[time_falls(time, rows$arm)],
    far = mean(moved / tabulate(rows$arm)[rows$arm[by_time]]) > 0.12
  )
}

# The positions whose time is before that of the previous row of their series.
time_falls <- function(time, series) {
  known <- which(!is.na(time))
  known <- known[order(series[known])]
  known[-1][diff(time[known]) < 0 & diff(series[known]) == 0]
}

# Outcomes that were sorted ----------------------------------------------------

# NULL, or an `arm` and the `sign` that gives it away. Each test allows for arms
# that stop on their results, and for a spread that changes while the mean does
# not. Their bars keep false alarms to about 1 in 500.
find_sorted_arm <- function(rows) {
  known <- which(!is.na(rows$outcome))
  arms <- split(known, as_factor(rows$arm[known], seq_len(max(0, rows$arm))))
  arms <- Filter(function(own) varies(rows$outcome[own]), arms)
  outcomes <- lapply(arms, function(own) rows$outcome[own])
  # A group's rate is no single outcome, so only an exact sort tells.
  found <- find_exact_sort(outcomes) %||%
    if (is.null(rows[["n"]])) find_pattern(outcomes)
  if (is.null(found)) {
    return(NULL)
  }
  own <- arms[[found$arm]]
  x <- rows$outcome[own]
  row <- rows$row[own]
  span <- paste("from row", row[[1]], "to row", row[[length(row)]])
  early <- seq_len(found$cut %||% 0)
  list(arm = rows$arm[[own[[1]]]], sign = switch(found$kind,
    rise = paste("the outcomes never fall", span),
    fall = paste("the outcomes never rise", span),
    runs = paste("like outcomes come in long runs", span),
    shift = paste(
      "the mean is", format_number(mean(x[early])), "up to row",
      row[[found$cut]], "and", format_number(mean(x[-early])), "after it"
    )
  ))
}

find_exact_sort <- function(outcomes) {
  rising <- !vapply(outcomes, is.unsorted, NA)
  falling <- !vapply(outcomes, function(x) is.unsorted(-x), NA)
  surprise <- numeric(length(outcomes))
  surprise[rising | falling] <- vapply(outcomes[rising | falling], function(x) {
    # The number of distinct orders, over the places where it could have ended.
    lfactorial(length(x) - 1) - sum(lfactorial(rle(x)$lengths))
  }, 0)
  together <- (all(rising) || all(falling)) && sum(surprise) > log(100)
  if (together || any(surprise > log(100 * length(outcomes)))) {
    arm <- which.max(surprise)
    list(arm = arm, kind = if (rising[[arm]]) "rise" else "fall")
  }
}

find_pattern <- function(outcomes) {
  bar <- log(length(outcomes))
  for (arm in which(lengths(outcomes) >= 12)) {
    x <- outcomes[[arm]]
    x <- (x / 2 - min(x) / 2) / (max(x) / 2 - min(x) / 2)
    shift <- find_shift(x)
    if (isTRUE(shift$surprise > bar + 10)) {
      return(list(arm = arm, kind = "shift", cut = shift$cut))
    }
    if (isTRUE(run_surprise(x) > bar + 6)) {
      return(list(arm = arm, kind = "runs"))
    }
  }
  NULL
}

# The cut that best parts outcomes in [0, 1] into two means. Its surprise, a
# log likelihood ratio, is the larger of the binomial one and a normal one.
find_shift <- function(x) {
  n <- length(x)
  cut <- seq_len(n - 1)
  if (n > 200) {
    steps <- round(exp(seq(0, log(n / 2), length.out = 100)))
    cut <- unique(c(steps, n - steps))
  }
  mean <- mean(x)
  gap <- cumsum(x - mean)[cut]
  squares <- cumsum((x - mean)^2)
  total <- squares[[n]]
  share <- cut / n
  variance <- pmax(
    share * (1 - share) * total,
    (1 - share)^2 * squares[cut] + share^2 * (total - squares[cut])
  )
  fit <- function(size, gap) {
    size * divergence(pmin(pmax(mean + gap / size, 0), 1), mean)
  }
  surprise <- pmax(gap^2 / (2 * variance), fit(cut, gap) + fit(n - cut, -gap))
  list(cut = cut[which.max(surprise)], surprise = max(surprise))
}

# Rows sorted within sites or weeks leave neighbours alike.
run_surprise <- function(x) {
  centred <- x - mean(x)
  products <- centred[-1] * centred[-length(x)]
  variance <- max(sum(products^2), sum(centred^2)^2 / length(x))
  max(0, sum(products))^2 / (2 * variance)
}
