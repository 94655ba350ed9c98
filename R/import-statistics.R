# gai_analyze() for an outcome that reads the data, and keeps a log, in its own
# way. `request$given` has the arguments that name columns of results.

analyse_statistics <- function(request, arm, arms, id) {
  design <- request$design
  call <- request$call
  request$logged <- read_data_columns(request, arm)
  found <- check_arm_column(pull_arms(request$data, arm, call), arms, arm, call)
  # A table of comparisons has no row for the control.
  compares <- specify(design)$outcome$compares(request) && is.null(arms)
  request$arms <- union(request$previous$arms, c(
    if (compares) setdiff(design$control, found$arms), found$arms
  ))
  request$spec <- specify(design, request$arms, call)
  periods <- find_periods(request$data, request$period, request$accept, call)
  rows <- list(row = seq_len(nrow(request$data)))
  rows$id <- find_ids(id, request) %||% rows$row
  rows$arm <- match(found$arms, request$arms)[found$position]
  rows$period <- periods$code
  rows <- request$spec$outcome$import(sort_rows(rows, request), request)

  size <- length(rows$row)
  log <- new_log(
    rows$id, rows$arm, rep(NA_real_, size), rows$outcome, seq_len(size)
  )
  own <- intersect(c("n", request$spec$outcome$log_columns), names(rows))
  log[own] <- rows[own]
  codes <- unique(rows$period)
  log$period <- if (!is.null(codes)) match(rows$period, codes)
  log[names(request$logged)] <- take_rows(request$logged, rows$row)
  trial <- new_trial(
    design, request$arms, request$seed, log,
    changes = later_changes(log, request), imported = size,
    periods = periods$names[codes],
    earlier_looks = attr(rows, "earlier_looks"), call = call
  )
  review_earlier_looks(trial, request)
  request$spec$rule$review(trial, request$accept, call)
}

# The record of any previous analysis, and any closing.
later_changes <- function(log, request) {
  previous <- request$previous
  is_new <- is.null(previous) || length(log$arm) != count_rows(previous) ||
    !all(same_cells(sort(log$outcome), sort(log_column(previous, "outcome"))))
  carry_changes(
    previous$changes, length(log$arm), if (is_new) "changed", request
  )
}

# The previous analysis's looks must be this one's first.
review_earlier_looks <- function(trial, request) {
  previous <- request$previous
  if (is.null(previous)) {
    return(invisible())
  }
  check_same_arms(request)
  then <- replay(previous)$looks
  now <- replay(trial)$looks
  again <- match_in_turn(then["arm"], now["arm"])
  ended <- !is_undecided(replay(trial))[then$arm]
  kept <- (abs(now$size[again] / then$size - 1) < 0.1) %in% TRUE
  gone <- match(TRUE, !kept & !(is.na(again) & ended))
  if (!is.na(gone)) {
    fail("conflict", c(
      "The data do not hold the looks that {.arg previous} had.",
      x = "It looked at {.val {trial$arms[then$arm[gone]]}} at a size of
        {format_count(then$size[gone])}.",
      i = "Keep the earlier rows as they were, and add new ones for each look."
    ), call = request$call)
  }
  moved <- which(abs(now$z[again] - then$z) > 1e-6)
  if (length(moved) > 0) {
    suspect("changed", c(
      "The earlier looks at {.val {trial$arms[unique(then$arm[moved])]}} are not
      as they were in {.arg previous}.",
      i = "They were made again, with the data as they are now."
    ), "these are corrections, made whatever their effect", request$accept)
  }
  review_kept_labels(trial, request)
}
