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

# Totals and subtotals ---------------------------------------------------------

suspect_totals <- function(rows, request) {
  single <- is.null(rows[["n"]])
  if (single && length(request$arms) < 3) {
    return()
  }
  rows$n <- rows[["n"]] %||% as.double(!is.na(rows$outcome))
  rows <- take_rows(rows, rows$n > 0)
  if (length(rows$row) < 3) {
    return()
  }
  rows$total <- rows$successes %||% (rows$n * dense_ranks(rows$outcome))
  found <- logical(length(rows$row))
  if (!single) {
    labels <- Filter(anyDuplicated, take_rows(request$others, rows$row))
    labels <- lapply(utils::head(labels, 6), function(x) match(x, x))
    # The rows of a table with weights add up only as whole sets of outcomes.
    cell <- seq_along(rows$row)
    if (is.null(rows$successes)) {
      cell <- combine_codes(c(rows["arm"], labels))
    }
    labels <- c(labels, if (length(request$period) > 1) rows["period"])
    by_arm <- lapply(labels, function(x) combine_codes(list(rows$arm, x)))
    groupings <- unique(c(by_arm, list(rows$arm), labels, list(rows$arm * 0L)))
    found <- find_totals(rows, cell, groupings, request)
  }
  rest <- take_rows(rows, !found)
  found[!found] <- find_totals(
    rest, match(rest$arm, unique(rest$arm)), list(rest$arm * 0L), request
  )
  if (any(found)) {
    suspect("totals", c(
      "The counts in {name_rows(rows$row[found])}
       ({.val {request$arms[unique(rows$arm[found])]}}) add up other rows.",
      i = "Totals would be taken for new outcomes, or for another arm. Delete
           them."
    ), "that is chance", request$accept)
  }
}

# Whether each row is in a `cell` that adds up other cells of its group, under
# any of the `groupings`. Subtotals are set aside as they are found, which
# brings a grand total to light.
find_totals <- function(rows, cell, groupings, request) {
  first <- which(!duplicated(cell))
  cells <- lapply(rows[c("n", "total")], count_by, cell)
  cells$arm <- rows$arm[first]
  cells$control <- request$spec$arms$control[cells$arm]
  cells$real <- cells$control | request$arms_are_declared
  # A total's variance, were each outcome 0 or 1, or its value's rank.
  rate <- (cells$total + 0.5) / (cells$n + 1)
  cells$variance <- cells$n * if (is.null(rows$successes)) {
    stats::cov.wt(cbind(rows$total / rows$n), rows$n, method = "ML")$cov[[1]]
  } else {
    rate * (1 - rate)
  }
  found <- logical(length(first))
  repeat {
    before <- sum(found)
    for (group in take_rows(groupings, first)) {
      for (sums in list(sums_of_rest, sums_beside, sums_anywhere)) {
        left <- which(!found & tabulate(group + 1L)[group + 1L] > 2)
        left <- left[order(group[left])]
        part <- take_rows(cells, left)
        part$group <- cumsum(!duplicated(group[left]))
        found[left[if (length(left) > 2) sure_totals(part, sums(part))]] <- TRUE
      }
    }
    if (sum(found) == before) {
      return(found[cell])
    }
  }
}

# The cells that equal one of their `sums` in both size and total, if chance
# would give so many matches less than once in 200. Near misses show how likely
# a match is. Sizes that add up by design say nothing, and are allowed a chance
# of 1 in 20. A group's last cell is the likeliest to be its total.
sure_totals <- function(cells, sums) {
  near <- abs(sums$n - cells$n[sums$cell]) < 6 * sqrt(cells$n[sums$cell])
  sums <- take_rows(sums, which(near & sums$parts > 1))
  if (!any(sums$total == cells$total[sums$cell])) {
    return(integer())
  }
  mixed <- cells$group[cells$arm != cells$arm[match(cells$group, cells$group)]]
  exempt <- cells$real & cells$group %in% mixed
  sums <- take_rows(sums, !exempt[sums$cell])
  own <- take_rows(cells, sums$cell)
  same_size <- sums$n == own$n
  same <- same_size & sums$total == own$total
  by_size <- stats::dnorm(sums$n, own$n, sqrt(2 * own$n))
  by_size[same_size & !same] <- 1
  if (are_planned(cells$n)) {
    by_size[same_size] <- 0.1
  }
  by_total <- stats::dnorm(sums$total, own$total, sqrt(2 * own$variance))
  is_last <- !duplicated(cells$group, fromLast = TRUE)[sums$cell]
  # Where outcomes hardly vary, that approximation is too low.
  chance <- ifelse(own$variance < 2, 1, by_total / ifelse(is_last, 4, 1))
  expected <- sum(by_size * chance)
  found <- unique(sums$cell[same])
  found[stats::ppois(length(found) - 1, expected, lower.tail = FALSE) < 0.005]
}

# These list sums that a `cell` might be: their `n`, `total` and number of
# `parts`. First, the rest of its group, with and without the control.
sums_of_rest <- function(cells) {
  rest <- function(counted) {
    values <- list(n = cells$n, total = cells$total, parts = 1)
    c(list(cell = seq_along(cells$n)), lapply(values, function(x) {
      x <- x * counted
      count_by(x, cells$group)[cells$group] - x
    }))
  }
  sums <- rest(rep(TRUE, length(cells$n)))
  if (any(cells$control)) Map(c, sums, rest(!cells$control)) else sums
}

# The cells just below it, and those just above.
sums_beside <- function(cells) {
  cell <- seq_along(cells$n)
  above <- sums_of_runs(take_rows(cells, rev(cell)), cell, cell + 1L)
  above$cell <- rev(cell)[above$cell]
  Map(c, sums_of_runs(cells, cell, cell + 1L), above)
}

# Any run of cells, for as many of the largest as time allows. In a few small
# groups, any set of cells.
sums_anywhere <- function(cells) {
  sizes <- tabulate(cells$group)
  if (max(sizes) > 9 || sum(sizes * 2^sizes) > 2e4) {
    cell <- order(-cells$n)
    cell <- cell[cumsum(as.double(sizes[cells$group[cell]])) <= 2e5]
    group <- cells$group[cell]
    start <- sequence(sizes[group], from = match(group, cells$group))
    return(sums_of_runs(cells, rep(cell, sizes[group]), start))
  }
  sums <- lapply(rows_by(cells$group, length(sizes)), function(own) {
    bits <- 2^(seq_along(own) - 1)
    sets <- outer(seq_len(sum(bits)), bits, `%/%`) %% 2
    absent <- which(sets == 0, arr.ind = TRUE)
    sums <- sets %*% cbind(cells$n[own], cells$total[own], 1)
    cbind(own[absent[, 2]], sums[absent[, 1], , drop = FALSE])
  })
  sums <- as.data.frame(do.call(rbind, sums))
  rlang::set_names(as.list(sums), c("cell", "n", "total", "parts"))
}

# The run from each `start` that comes nearest to its `cell` in size.
sums_of_runs <- function(cells, cell, start) {
  n <- c(0, cumsum(cells$n))
  total <- c(0, cumsum(cells$total))
  end <- findInterval(n[start] + cells$n[cell], n[-1] - cells$n / 2)
  sums <- list(
    cell = cell, n = n[end + 1] - n[start],
    total = total[end + 1] - total[start], parts = end - start + 1
  )
  group <- cells$group
  inside <- group[start] == group[cell] & group[pmax(end, 1)] == group[cell]
  take_rows(sums, which(inside & (cell < start | cell > end)))
}
