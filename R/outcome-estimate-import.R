# The tables that outcome_estimate() reads. Its log has a row for each arm,
# period and stratum:
#
# * `outcome`, the mean, the rate or the estimate, as it was given.
# * `sd` for means, `se` for estimates, and neither for rates.
# * `n`, the participants that the row adds; estimates may lack it.
# * `n_so_far`, if the row is about all of those to date.
# * `source`, its row in the data.

estimate_forms <- list(
  estimates = c("estimate", "se"), means = c("mean", "sd", "n"),
  rates = c("successes", "n"), outcomes = "outcome"
)

import_estimates <- function(rows, request) {
  form <- choose_form(request)
  check_unused_columns(request, c(
    estimate_forms[[form]], if (form == "estimates") "n"
  ))
  rows$cell <- combine_codes(c(
    list(rows$arm, rows$period %||% rows$arm),
    take_rows(request$logged, rows$row)
  ))
  running <- form == "estimates" || isTRUE(request$cumulative)
  check_form_fits(form, running, request)
  rows <- switch(form,
    estimates = read_estimates(rows, request),
    means = read_means(rows, request),
    rates = read_rates(rows, request),
    outcomes = summarise_outcomes(rows, request)
  )
  check_one_row_each(rows, request)
  if (running && !is.null(rows[["n"]])) {
    rows <- as_running(rows, request)
  } else if (form != "outcomes" && is.null(request$cumulative)) {
    caution_rising_sizes(rows, request)
  }
  rows$period <- rows$period %||% rep(1L, length(rows$row))
  rows$source <- as.double(rows$row)
  rows
}

# By the arguments that were given, or else by the columns that are there.
choose_form <- function(request) {
  given <- names(Filter(Negate(is.null), request$given))
  given <- setdiff(given, if (identical(request$given$outcome, "outcome")) {
    "outcome"
  })
  named <- vapply(estimate_forms, function(columns) {
    any(setdiff(columns, "n") %in% given)
  }, NA)
  found <- vapply(estimate_forms, function(columns) {
    names <- lapply(columns, column_for, request)
    all(unlist(names) %in% names(request$data))
  }, NA)
  if (!any(named) && sum(found) != 1) {
    fail("data", c(
      "Name the columns of {.arg data} that hold the results.",
      i = "Give {.arg mean}, {.arg sd} and {.arg n}; {.arg successes} and
        {.arg n}; {.arg estimate} and {.arg se}; or {.arg outcome}.",
      i = "Its columns are {.val {names(request$data)}}."
    ), call = request$call)
  }
  names(which(if (any(named)) named else found))[[1]]
}

column_for <- function(argument, request) {
  usual <- find_names(
    c(argument, if (argument == "se") "std.error"), request$data
  )
  found <- c(usual[usual %in% names(request$data)], argument)[[1]]
  find_names(request$given[[argument]] %||% found, request$data)
}

check_form_fits <- function(form, running, request) {
  refuse <- function(applies, what, why) {
    if (applies) fail("argument", c(what, i = why), call = request$call)
  }
  refuse(
    form == "estimates" && isFALSE(request$cumulative),
    "{.code cumulative = FALSE} can't be used with {.arg estimate}.",
    "Each estimate must come from all the data so far."
  )
  refuse(
    form == "outcomes" && running,
    "{.arg cumulative} can't be used with a row for each participant.",
    "It is for a table of means or of counts."
  )
  refuse(
    running && (length(request$logged) > 0 || length(request$period) > 1),
    "Estimates and running totals take one column of {.arg period}, and no
    {.arg strata}.",
    "Give one row for each arm and look. Strata can go into your model."
  )
  refuse(
    !request$missing %in% c("error", "drop"),
    "{.code missing = \"{request$missing}\"} can't be used with
    {.fn outcome_estimate}.",
    "Leave out a period until it is complete, or use
    {.code missing = \"drop\"}."
  )
  refuse(
    form == "outcomes" && is.null(request$period) &&
      any(lengths(lapply(searched_boundaries(request$spec), `[[`, "size")) > 1),
    "These rows need a {.arg period}, to say which look each belongs to.",
    "Name a column of dates or of cohorts."
  )
}

# A column for all the data's rows. It is checked where those are `needed`: `ok`
# says which values are not a `problem`.
pull_numbers <- function(argument, request, ok = is.finite, problem = NULL,
                         hint = NULL, needed = TRUE, read = read_numbers) {
  call <- request$call
  name <- column_for(argument, request)
  x <- read(pull_column(request$data, name, argument, call), name, call)
  check_rows(
    x, !needed | !is.na(x) | request$missing == "drop", name, "missing", call,
    hint = "Fill it in, or leave the row out with {.code missing = \"drop\"}."
  )
  check_rows(x, !needed | is.na(x) | ok(x), name, problem, call, hint)
  check_rows(x, !(needed & abs(x) > 1e100) %in% TRUE, name, "too large", call)
  x
}

# gai_read() leaves the columns that it does not know as text.
read_numbers <- function(x, name, call) {
  if (is_identifier(x) && !is_plain_numeric(x)) {
    x <- read_covariate(x, name, held = 0, call)
  }
  check_outcomes(x, c(-Inf, Inf), name, call)
}

pull_counts <- function(argument, request, ...) {
  pull_numbers(argument, request, ..., read = check_count_column)
}

# The `rows` that are `wanted` and complete, with their values in `columns`.
with_columns <- function(rows, columns, wanted, request) {
  blank <- wanted %in% c(TRUE, NA) & is.na(Reduce(`+`, columns))
  if (any(blank)) {
    suspect("missing", c(
      "Dropped {name_rows(which(blank))}, with a value missing.",
      x = "If blanks get filled in and you analyse again, the guarantee fails."
    ), "the blanks are final and unrelated to the outcome", request$accept)
  }
  rows <- take_rows(rows, (wanted %in% TRUE & !blank)[rows$row])
  c(rows, take_rows(columns, rows$row))
}

read_means <- function(rows, request) {
  n <- pull_counts("n", request)
  mean <- pull_numbers("mean", request, needed = !n %in% 0)
  sd <- pull_numbers(
    "sd", request, function(x) x >= 0, "negative",
    needed = !n %in% 0:1
  )
  check_positive_means(mean, n, column_for("mean", request), request)
  columns <- list(outcome = mean, sd = replace(sd, n %in% 1, 0), n = n)
  with_columns(rows, columns, n > 0, request)
}

check_positive_means <- function(mean, n, name, request) {
  if (is_ratio(request$spec)) {
    check_rows(
      mean, !(mean < 0 & n > 0) %in% TRUE, name, "negative", request$call,
      hint = "A ratio of means needs outcomes that can't be."
    )
  }
}

read_rates <- function(rows, request) {
  n <- pull_counts("n", request)
  successes <- pull_counts("successes", request, needed = !n %in% 0)
  check_rows(
    successes, !(successes > n) %in% TRUE, column_for("successes", request),
    "more than the row's total", request$call,
    hint = "If it has late conversions, give totals to date, and set
      {.code cumulative = TRUE}. For counts of events, give the {.arg estimate}
      and {.arg se} of a model."
  )
  check_rate_settings(request$spec, request$call)
  with_columns(rows, list(outcome = successes / n, n = n), n > 0, request)
}

check_rate_settings <- function(spec, call) {
  nulls <- unlist(null_values(spec, spec$arms$name))
  ends <- c(-has_control(spec), 1)
  if (!(has_control(spec) && is_ratio(spec)) &&
    any(nulls <= ends[[1]] | nulls >= ends[[2]], na.rm = TRUE)) {
    fail("argument", c(
      "For rates, the threshold and any target must lie between {ends[[1]]} and
      {ends[[2]]}.",
      i = "Rates are fractions: 4% is 0.04."
    ), call = call)
  }
}

summarise_outcomes <- function(rows, request) {
  outcome <- pull_numbers("outcome", request)
  check_positive_means(outcome, 1, column_for("outcome", request), request)
  rows <- with_columns(rows, list(outcome = outcome), TRUE, request)
  outcome <- rows$outcome
  cell <- match(rows$cell, unique(rows$cell))
  rows <- take_rows(rows, !duplicated(cell))
  total <- function(x) sum_by(x, cell, length(rows$row))
  rows$n <- total(rep(1, length(cell)))
  rows$outcome <- total(outcome) / rows$n
  if (all(outcome %in% 0:1)) {
    check_rate_settings(request$spec, request$call)
  } else {
    squares <- total((outcome - rows$outcome[cell])^2)
    rows$sd <- sqrt(squares / pmax(rows$n - 1, 1))
  }
  rows
}

# A model's table may list the control, with no estimate of its own.
read_estimates <- function(rows, request) {
  arm <- rows$arm[order(rows$row)]
  wanted <- !request$spec$arms$control[arm]
  ratios <- is_ratio(request$spec)
  columns <- list(
    outcome = pull_numbers(
      "estimate", request, function(x) x > 0 | !ratios, "not a ratio",
      give_ratios, wanted
    ),
    se = pull_numbers(
      "se", request, function(x) x >= 1e-100, "not a standard error",
      "It must be above 0. Check that the model could be fitted.", wanted
    )
  )
  check_rows(
    request$arms[arm], !request$arms[arm] == "(Intercept)", "The arm",
    "a model's intercept", request$call, "Keep only the arms' own terms."
  )
  check_rows(
    columns$outcome, wanted | !(columns$se > 0) %in% TRUE,
    column_for("estimate", request), "the control's", request$call,
    "Give each arm's comparison with the control, and no row for the control."
  )
  check_scale_of_estimates(columns, request)
  if (!is.null(request$given$n)) {
    columns$n <- pull_counts("n", request, needed = wanted)
  }
  with_columns(rows, columns, wanted, request)
}

give_ratios <- "With {.code log = TRUE}, give ratios, as from
  {.code tidy(fit, exponentiate = TRUE)}, and the standard errors of their
  logarithms."

# A tidied model's own `statistic` shows which scale its estimates are on.
check_scale_of_estimates <- function(columns, request) {
  statistic <- request$data[["statistic"]]
  if (!is_plain_numeric(statistic)) {
    return(invisible())
  }
  fits <- function(x) (abs(x / columns$se - statistic) < 0.02) %in% TRUE
  plain <- fits(columns$outcome)
  logged <- fits(log(pmax(columns$outcome, 0)))
  name <- column_for("estimate", request)
  if (is_ratio(request$spec)) {
    check_rows(
      columns$outcome, logged | !plain, name, "a logarithm, not a ratio",
      request$call, give_ratios
    )
  } else {
    check_rows(
      columns$outcome, plain | !logged, name, "a ratio", request$call,
      "Use {.code outcome_estimate(log = TRUE)}, with ratios for the threshold
      and the target."
    )
  }
}

check_one_row_each <- function(rows, request) {
  again <- anyDuplicated(rows$cell)
  if (again > 0) {
    fail("data", c(
      paste(
        "Arm {.val {request$arms[rows$arm[again]]}} has several rows",
        if (is.null(request$period)) "and no period:" else "in one period:",
        "{name_rows(rows$row[rows$cell == rows$cell[again]])}."
      ),
      i = "Name the columns that tell them apart in {.arg period}, with the time
        first, or delete the copies."
    ), call = request$call)
  }
}

# The position of the arm's row before each, or NA.
earlier_rows <- function(arm) {
  sorted <- order(arm)
  before <- c(NA, sorted)[seq_along(sorted)]
  replace(arm, sorted, replace(before, !duplicated(arm[sorted]), NA))
}

as_running <- function(rows, request) {
  before <- earlier_rows(rows$arm)
  rows$n_so_far <- rows$n
  rows$n <- rows$n - replace(rows$n[before], is.na(before), 0)
  fall <- match(TRUE, rows$n < 0)
  if (!is.na(fall)) {
    fail("data", c(
      "The sizes can't be totals to date.",
      x = "{.field {column_for('n', request)}} falls to
        {format_count(rows$n_so_far[fall])} in row {rows$row[fall]}, from
        {format_count(rows$n_so_far[before[fall]])} in row
        {rows$row[before[fall]]}.",
      i = "Check the order of the periods."
    ), call = request$call)
  }
  rows
}

# Traffic may rise by chance, but seldom for so long or so steeply.
caution_rising_sizes <- function(rows, request) {
  if (is.null(rows[["n"]]) || length(rows$n) == 0) {
    return(invisible())
  }
  sites <- as.list(request$data)[request$period[-1]]
  series <- combine_codes(c(
    list(rows$arm), take_rows(c(sites, request$logged), rows$row)
  ))
  sizes <- Filter(function(n) length(n) > 1, split(rows$n, series))
  rising <- vapply(sizes, function(n) {
    !is.unsorted(n) && (sum(diff(n) > 0) > 3 || max(n) > 1.4 * min(n))
  }, NA)
  if (length(sizes) > 0 && all(rising)) {
    caution("cumulative", c(
      "The rows look like totals to date, but were added up as new
      participants.",
      x = "{.field {column_for('n', request)}} grows from
        {format_count(min(sizes[[1]]))} to {format_count(max(sizes[[1]]))}.",
      i = "If they are totals to date, set {.code cumulative = TRUE}.",
      i = "If every row has new participants, {.code cumulative = FALSE} stops
        this warning."
    ))
  }
}
