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
  misread <- if (isTRUE(request$cumulative)) {
    rows <- undo_running_totals(rows, request)
    suspect_late(rows, request)
  } else if (is.null(request$cumulative)) {
    suspect_running_totals(rows, request)
  }
  totals <- suspect_totals(rows, request)
  if (is.null(copies %||% totals)) {
    suspect_breakdowns(rows, request)
  }
  rows$outcome <- count_means(rows, request$design)
  # A rate that climbs for that reason needs no second warning.
  if (!is.null(misread)) {
    return(follow_previous(rows, request, review = NULL))
  }
  suspect_variation(rows, request)
  follow_previous(rows, request)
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
  check_rows(
    wins, possible, successes, "more than the row's total", call,
    hint = if (!is.null(request$period)) {
      paste(
        "It may include late conversions, by an earlier period's visitors.",
        late_advice[[1]]
      )
    }
  )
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
  if (is.null(review_means(rows, request))) {
    suspect_totals(rows, request)
    suspect_variation(rows, request)
    request$spec$rule$review_shape(rows, request$spec, request$accept)
  }
  follow_previous(rows, request, review = NULL)
}

check_no_blanks <- function(x, name, request) {
  check_rows(
    x, !is.na(x) | request$missing == "drop", name, "missing", request$call,
    hint = "Fill it in, with 0 for none, or leave the row out with
            {.code missing = \"drop\"}."
  )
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
