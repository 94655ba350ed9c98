# From the log of outcome_estimate() to scores, and from a critical z back to a
# contrast. src/summary.c has the tests of means and of rates.

estimate_statistics <- function(trial, spec) {
  log <- whole_log(trial)
  check_parts(log = is_sound_estimates(log, spec), .call = NULL)
  rows <- if (is.null(log[["se"]])) {
    compare_summaries(log, spec)
  } else {
    compare_estimates(log, spec)
  }
  add_scores(rows[order(rows$round), ], spec)
}

is_sound_estimates <- function(log, spec) {
  sizes <- log[intersect(c("n", "n_so_far", "sd", "se"), names(log))]
  numbers <- unlist(c(sizes, log["outcome"]), use.names = FALSE)
  is.double(numbers) && is.integer(log[["period"]]) && isTRUE(all(
    any(c("n", "se") %in% names(log)), abs(numbers) <= 1e100,
    unlist(sizes, use.names = FALSE) >= 0,
    log$arm %in% seq_len(nrow(spec$arms)), diff(c(1, log$period)) %in% 0:1,
    is.null(log[["se"]]) | !spec$arms$control[log$arm]
  ))
}

add_scores <- function(rows, spec) {
  nulls <- null_values(spec, spec$arms$name)
  test_at <- function(nulls) {
    standardise(rows, rep_len(nulls, nrow(spec$arms))[rows$arm], spec)
  }
  good <- test_at(nulls$good)
  root <- sign(spec$outcome$unit$span) * sqrt(good$information)
  # The portfolio could stop on a handful of outcomes, so it waits.
  root[!spec$rule$decides & !good$enough] <- NA
  new_table(
    !!!rows, sample = good$sample,
    score = root * good$z, information = good$information,
    score_bad = root * test_at(nulls$bad)$z, information_bad = good$information
  )
}

# The places under the cap at which the design's guesses give each row's SE.
implied_sizes <- function(log, spec) {
  yield <- vapply(setting_arms(spec), function(arm) {
    block_yield(arm, spec)$information
  }, 0)
  pmax(round((spec$sd / log$se)^2 / yield[spec$arms$setting[log$arm]]), 1)
}

# The cap counts those who are lost too.
compare_estimates <- function(log, spec) {
  size <- if (is.null(log[["n"]])) {
    implied_sizes(log, spec)
  } else {
    round(log$n_so_far / (1 - spec$dropout))
  }
  new_table(
    row = seq_along(log$arm), arm = log$arm, round = log$period,
    time = assigned_by(log), size = size, held = TRUE,
    estimate = log$outcome, se = log$se
  )
}

# For each row, the participants up to the end of its period.
assigned_by <- function(log) {
  n <- log[["n"]] %||% rep(1, length(log$arm))
  cumsum(count_by(n, log$period))[log$period]
}

# A row for each arm and period, with a Summary of src/summary.h in `own`, and
# in `control` if there is one.
compare_summaries <- function(log, spec) {
  control <- spec$arms$control[log$arm]
  own <- which(!control)
  strata <- unname(log[log_name(spec$strata)])
  cell <- combine_codes(c(list(log$period), strata))
  sides <- list(own = own)
  if (has_control(spec)) {
    partner <- which(control)[match(cell[own], cell[control])]
    sides <- take_rows(list(own = own, control = partner), !is.na(partner))
  }
  arm <- log$arm[sides$own]
  so_far <- function(x) stats::ave(x, arm, FUN = cumsum)
  n <- lapply(sides, function(rows) (log[["n_so_far"]] %||% log$n)[rows])
  # Mantel and Haenszel's weights keep a changing split from biasing the means.
  weight <- 1 / Reduce(`+`, lapply(n, function(n) 1 / n))
  add_up <- if (is.null(log[["n_so_far"]])) so_far else identity
  summaries <- Map(function(rows, n) {
    freedom <- add_up(n - 1)
    list(
      n = add_up(weight)^2 / add_up(weight^2 / n),
      mean = add_up(weight * log$outcome[rows]) / add_up(weight),
      variance = add_up((n - 1) * (log[["sd"]][rows] %||% NA)^2) / freedom,
      freedom = freedom
    )
  }, sides, n)
  size <- stats::ave(log$n, log$arm, FUN = cumsum) / (1 - spec$dropout)
  rows <- new_table(
    row = sides$own, arm = arm, round = log$period[sides$own],
    time = assigned_by(log)[sides$own], size = round(size[sides$own]),
    are_rates = is.null(log[["sd"]]), !!!unlist(summaries, recursive = FALSE)
  )
  rows$estimate <- if (!has_control(spec)) {
    rows$own.mean
  } else if (is_ratio(spec)) {
    rows$own.mean / rows$control.mean
  } else {
    rows$own.mean - rows$control.mean
  }
  rows[!duplicated(combine_codes(rows[c("arm", "round")]), fromLast = TRUE), ]
}

# Each row's `z` at its `null`, its `information`, the `sample` that normal
# theory rests on, and whether that is `enough` to look at all.
standardise <- function(rows, null, spec) {
  if (!is.null(rows[["se"]])) {
    information <- (spec$sd / rows$se)^2
    return(list(
      z = contrast_gap(rows$estimate, null, is_ratio(spec)) / rows$se,
      information = information, enough = TRUE,
      sample = rows$size
    ))
  }
  side <- function(name) {
    columns <- rlang::set_names(c("n", "mean", "variance", "freedom"))
    lapply(columns, function(column) {
      rep_len(as.double(rows[[paste0(name, ".", column)]]), length(null))
    })
  }
  .Call(C_standardise, list(
    own = side("own"), control = if (has_control(spec)) side("control"),
    null = as.double(null), are_rates = any(rows$are_rates),
    as_ratio = is_ratio(spec)
  ))
}

# By bisection, on a scale that brings every possible contrast within -1 to 1.
estimate_contrasts <- function(look, critical, trial, spec) {
  if (!is.null(look[["se"]])) {
    return(wald_contrasts(look, critical, trial, spec))
  }
  if (is.nan(look$estimate)) {
    return(NA * critical)
  }
  contrast <- if (is_ratio(spec) && has_control(spec)) {
    function(x) (1 + x) / (1 - x)
  } else if (look$are_rates) {
    if (has_control(spec)) identity else function(x) (1 + x) / 2
  } else {
    sd <- sqrt(look$own.variance + sum(look[["control.variance"]]))
    centre <- look$own.mean - sum(look[["control.mean"]])
    function(x) centre + sd * x / (1 - x^2)
  }
  aim <- sign(spec$outcome$unit$span) * critical
  low <- rep(-1, length(aim))
  high <- -low
  for (step in 1:50) {
    middle <- (low + high) / 2
    above <- (standardise(look, contrast(middle), spec)$z > aim) %in% TRUE
    low[above] <- middle[above]
    high[!above] <- middle[!above]
  }
  found <- contrast(ifelse(low == -1, low, high))
  if (is_ratio(spec)) pmax(found, 0) else found
}
