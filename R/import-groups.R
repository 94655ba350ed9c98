# Groups that hold less evidence than their sizes claim: means that are given as
# so many equal outcomes, and lots or days that vary more than chance allows.

# Means given with weights -----------------------------------------------------

means_advice <- c(
  i = "If they are rates of a yes-or-no outcome, give the counts in
       {.arg successes} and {.arg n}.",
  i = "For other means, give the design
       {.code outcome = outcome_estimate(sd = )}, with a guess of one
       participant's SD. Then name the table's columns, as in
       {.code gai_analyze(design, data, mean = \"mean\", sd = \"sd\", n = \"n\",
       period = \"day\")}. That needs large samples."
)

# Refuses rows that can only be means, and warns of those that look like them.
review_means <- function(rows, request) {
  rows <- take_rows(rows, rows$n > 0)
  inside <- !rows$outcome %in% request$design$range
  if (!any(inside)) {
    return(NULL)
  }
  row <- take_rows(rows, which.max(rows$n * inside))
  taken <- sprintf(
    "With {.arg weights}, %s stands for %s of exactly %s. That hides their
    spread, so chance would pass for an effect.",
    name_rows(row$row), count_of(row$n, "outcome"), describe(row$outcome)
  )
  if (are_period_means(rows)) {
    fail("data", c(
      "{.field {request$columns$outcome}} must hold single outcomes, not means:
       it has just one value for each arm in each period.",
      x = taken, means_advice
    ), call = request$call)
  }
  if (look_like_means(rows, request)) {
    suspect("means", c(
      "{.field {request$columns$outcome}} looks like means or rates, not single
       outcomes.",
      x = taken, means_advice
    ), "each value really occurred that many times", request$accept)
  }
}

# Whether an arm's outcomes are all alike within each period and yet differ
# between periods, where chance would do that less than once in 10^13 times.
are_period_means <- function(rows) {
  cell <- combine_codes(rows[names(rows) %in% c("arm", "period")])
  value <- combine_codes(rows[c("arm", "outcome")])
  share <- count_by(rows$n, value)[value] / count_by(rows$n, rows$arm)[rows$arm]
  all(value == value[match(cell, cell)]) && sum((1 - rows$n) * log(share)) > 30
}

# Unlike the values of a scale, means are seldom shared between arms or at an
# end of the range, and lie closer together than single outcomes would.
look_like_means <- function(rows, request) {
  x <- rows$outcome
  design <- request$design
  at_end <- stats::weighted.mean(x %in% c(0, design$range), rows$n)
  if (stats::median(rows$n) < 5 || at_end > 0.5) {
    return(FALSE)
  }
  if (grepl("^(mean|avg|average)\\b", name_words(request$columns$outcome))) {
    return(TRUE)
  }
  if (lists_a_scale(rows, request)) {
    return(FALSE)
  }
  shared <- x %in% x[rows$arm != rows$arm[match(x, x)]]
  centre <- stats::weighted.mean(x, rows$n)
  sd <- design$sd %||% sqrt(prod(abs(design$range - centre)))
  diff(range(x)) < 1.5 * sd ||
    (varies(rows$arm) && sum(rows$n[shared]) < sum(rows$n) / 4)
}

# Whether the values are whole or evenly spaced, and are listed once each for an
# arm and period, or for the levels of some other column within those.
lists_a_scale <- function(rows, request) {
  x <- rows$outcome
  gaps <- diff(sort(unique(x)))
  whole <- all(x == trunc(x))
  even <- length(gaps) > 1 && stats::median(gaps) < 1.1 * min(gaps)
  keys <- rows[names(rows) %in% c("arm", "period")]
  lists <- function(column) {
    cell <- combine_codes(c(keys, list(column)))
    # A few people may all give the same rating.
    (anyDuplicated(cell) > 0 || (whole && max(rows$n) < 30)) &&
      !anyDuplicated(combine_codes(list(cell, x)))
  }
  columns <- c(rows["arm"], take_rows(request$others, rows$row))
  (whole || even) && !is.null(Find(lists, columns))
}

# Groups that vary more than chance allows -------------------------------------

variation_advice <- c(
  i = "Take each lot or day as one outcome, as in {.code gai_analyze(design,
       with(data, data.frame(arm, outcome = successes / n)))}. Labels are then
       about the average lot or day. Use {.fn rule_portfolio}, or with 20 or
       more of them, any design with {.fn outcome_estimate}.",
  i = "If the mean drifts over time, only a comparison with a control is sound."
)

# With no control an arm's mean must be the same in each of its periods, or in
# each of its rows of counts.
suspect_variation <- function(rows, request) {
  group <- rows$period %||% if (!is.null(rows$successes)) rows$row
  if (has_control(request$design) || is.null(group)) {
    return()
  }
  rows$n <- rows[["n"]] %||% rep(1, length(group))
  rows$cell <- combine_codes(list(rows$arm, group))
  rows <- take_rows(rows, !is.na(rows$outcome) & rows$n > 0)
  spread <- spread_between(rows, length(request$arms))
  tested <- which(spread$df > 0 & is.finite(spread$squares))
  # The arms together, and then each alone.
  parts <- lapply(take_rows(spread, tested), function(x) c(sum(x), x))
  times <- parts$squares / parts$df
  scale <- parts$variance / parts$df
  chance <- stats::pgamma(
    parts$squares, parts$df / scale, scale = scale, lower.tail = FALSE
  )
  plain <- chance * c(1, rep(length(tested), length(tested))) < 5e-4
  if (!any(plain & times > 1.25, na.rm = TRUE)) {
    return()
  }
  worst <- order(chance[-1], -times[-1])[[1]]
  own <- take_rows(rows, rows$arm == tested[[worst]])
  means <- rowsum(own$n * own$outcome, own$cell) / rowsum(own$n, own$cell)
  suspect("variation", c(
    paste(
      "The", if (is.null(rows$period)) "rows" else "periods",
      "of arm {.val {request$arms[own$arm[1]]}} vary",
      format_number(signif(times[[worst + 1]], 2)),
      "times as much as chance allows: their means run from",
      format_number(min(means)), "to", paste0(format_number(max(means)), ".")
    ),
    x = "With no control, an arm's mean must be the same throughout. One unusual
         lot or day can otherwise decide its label.",
    variation_advice
  ), "you know that the mean is constant", request$accept)
}

# For each arm, the sum of `squares` between its cells, in units of the variance
# of one outcome: for counts, Pearson's chi-squared. By chance it has a mean of
# `df`, and a `variance` that small cells of rare outcomes add to.
spread_between <- function(rows, arms) {
  if (!is.null(rows$successes)) {
    rows <- list(
      arm = rep(rows$arm, 2), cell = rep(rows$cell, 2),
      outcome = rep(1:0, each = length(rows$n)),
      n = c(rows$successes, rows$n - rows$successes)
    )
  }
  size <- count_by(rows$n, rows$arm, arms)
  average <- function(x) sum_by(rows$n * x, rows$arm, arms) / size
  # An arm of equal outcomes must have no spread at all, even by rounding.
  z <- rows$outcome - rows$outcome[match(rows$arm, rows$arm)]
  z <- z - average(z)[rows$arm]
  z <- z / sqrt(average(z^2))[rows$arm]
  cells <- rowsum(cbind(rows$n, rows$n * z), rows$cell, reorder = FALSE)
  over_cells <- function(x) sum_by(x, rows$arm[!duplicated(rows$cell)], arms)
  count <- over_cells(cells[, 1] > 0)
  uneven <- over_cells(1 / cells[, 1]) - count^2 / size
  list(
    squares = over_cells(cells[, 2]^2 / cells[, 1]), df = count - 1,
    variance = 2 * (count - 1) + pmax(average(z^4) - 3, 0) * uneven
  )
}
