# Single outcomes: what a design can take, who they came from, and what a blank
# means.

import_outcomes <- function(rows, request) {
  if (lacks_periods(request) && request$design$error == "fdr") {
    fail("guarantee", c(
      "With a control, {.code error = \"fdr\"} needs {.arg period}.",
      i = "Pairing rows by their number would judge the arms at different
           times, which the false discovery rate does not allow.",
      i = "{suggest_period(names(request$times))}"
    ), call = request$call)
  }
  outcome <- request$columns$outcome
  values <- pull_column(request$data, outcome, call = request$call)
  request$missing <- choose_missing(values, request)
  rows$outcome <- check_design_outcomes(
    values, request$design, outcome, request$accept, request$call,
    na_hint = if (request$missing == "error") {
      paste0(
        "Set {.arg missing} to {.val pending}",
        if (!drops_lost(request$design)) ", {.val worst_case}",
        " or {.val drop}. If some are lost and others are still to come, stop
        the data before the first that is to come. If a blank means 0, read the
        file with {.code gai_read(blank = 0)}."
      )
    }
  )[rows$row]
  suspect_repeated_people(rows, request)
  suspect_hidden_counts(rows, request)
  suspect_totals(rows, request)
  rows <- follow_previous(rows, request)
  suspect_variation(rows, request)
  request$spec$rule$review_shape(rows, request$spec, request$accept)
  if (request$missing == "worst_case") {
    lost <- which(is.na(rows$outcome))
    late <- late_write_offs(lost, rows, request$design, request$arms)
    suspect_write_offs(name_rows(rows$row[late]), late, request$accept)
  }
  rows
}

# The one check for gai_analyze(), gai_record(), gai_amend() and e_process().
check_design_outcomes <- function(x, design, name, accept, call,
                                  na_hint = NULL) {
  x <- check_outcomes(x, design$range, name, call, na_hint)
  spec <- specify(design, call = call)
  check_rows(
    x, is.na(x) | spec$outcome$admits(x), name, spec$outcome$not_admitted, call,
    hint = paste(
      "The design's outcome is", paste0(spec$outcome$description, "."),
      spec$rule$other_outcomes
    )
  )
  # Spreadsheets, and so gai_read(), hold "45%" as 0.45, and "102%" as 1.02.
  if (looks_like_fractions(x, spec)) {
    suspect("scale", c(
      "{.field {name}} looks like percentages that were read as fractions.",
      x = "Its largest value is {describe(max(x, na.rm = TRUE))}, in
           {name_rows(which.max(x))}, but the design's range is
           {describe_range(design$range)}.",
      i = "Spreadsheets and {.fn gai_read} take 45% as 0.45. Multiply the
           outcomes by 100, or give the design in fractions too."
    ), "the scale is right", accept)
  }
  x
}

looks_like_fractions <- function(x, spec) {
  reach <- spec$outcome$reach
  size <- if (reach >= 20) abs(x[which(x != 0)])
  if (length(size) < 2) {
    return(FALSE)
  }
  if (max(size) <= 1 && spec$range[[2]] == 100) {
    return(TRUE)
  }
  # No outcome comes near the threshold, though many would if multiplied.
  bar <- min(abs(spec$threshold))
  max(size) < reach / 20 && stats::median(size) < 2 &&
    any(size != trunc(size)) && (max(size) < bar || has_control(spec))
}

# A row for each participant ---------------------------------------------------

suspect_repeated_people <- function(rows, request) {
  columns <- Filter(is_identifier, request$others)
  columns[c(request$period, names(request$times))] <- NULL
  named <- is_id_name(names(columns))
  for (i in order(!named)) {
    # Unless it is named as such, a column of ids has many.
    codes <- length(unique(columns[[i]]))
    least <- max(10, 3 * length(request$arms), length(rows$row) / 50)
    if (codes == length(rows$row) || (!named[[i]] && codes < least)) {
      next
    }
    own <- c(rows[names(rows) %in% c("arm", "period", "row")], list(
      id = as_text(columns[[i]])[rows$row]
    ))
    own <- take_rows(own, which(!is.na(own$id) & own$id != ""))
    own$first <- match(own$id, own$id)
    if (anyDuplicated(own$first) && are_people(own, named[[i]])) {
      return(suspect_people(own, names(columns)[[i]], request$accept))
    }
  }
}

# Whether ids that recur stand for people; `first` is the row that has each
# first. A column that is not `named` as ids must show it: its codes keep to an
# arm, and to one row in a period, as ages or sites would not.
are_people <- function(rows, named) {
  again <- which(rows$first != seq_along(rows$first))
  if (!named) {
    shared <- function(group) sum((tabulate(group) / length(group))^2)
    keeps <- rows$arm == rows$arm[rows$first]
    chance <- shared(rows$arm)
    if (varies(rows$period) && chance == 1) {
      keeps <- !duplicated(combine_codes(rows[c("first", "period")]))
      chance <- 1 - shared(rows$period)
    }
    kept <- sum(keeps[again])
    if (kept <= max(0.9, chance) * length(again) ||
      imbalance(kept, length(again) - kept, chance) < 14 ||
      any(text_matches(rows$id[again], "^-?\\d*[.,]\\d+$"))) {
      return(FALSE)
    }
  }
  # Ids may be an arm's own, or count from 1 in each arm or period. With the
  # same count in every period they could as well be people who come back.
  rows <- take_rows(rows, order(rows$row))
  number <- as_number(rows$id)
  counts_in <- function(names) {
    group <- combine_codes(rows[intersect(names, names(rows))])
    isTRUE(all(number == number_within(group))) && (identical(names, "arm") ||
      !named || length(unique(tabulate(group))) > max(rows$arm))
  }
  groups <- list("arm", c("arm", "period"), "period")
  groups <- groups[c(TRUE, rep(!is.null(rows$period), 2))]
  !any(vapply(groups, counts_in, NA)) &&
    any(rows$id != rows$id[match(rows$arm, rows$arm)])
}

suspect_people <- function(rows, name, accept) {
  again <- rows$first != seq_along(rows$first)
  where <- Filter(any, list(
    "in more than one arm" = rows$arm != rows$arm[rows$first],
    "in more than one period" = rows$period != rows$period[rows$first],
    "repeated within an arm" = again
  ))
  ids <- unique(rows$id[where[[1]]])
  suspect("repeats", c(
    paste(
      count_of(length(ids), "id"), "in {.field {name}}",
      if (length(ids) == 1) "is" else "are",
      "{names(where)[[1]]}:
      {join_words(encodeString(ids, quote = '\"'), most = 4)}."
    ),
    x = "Each row counts as a new participant, but ids recur in
         {name_rows(rows$row[again])}.",
    i = "Keep one row for each person, by a rule that ignores the outcomes, such
         as the first or the final visit."
  ), "the rows are different participants", accept)
}

suspect_hidden_counts <- function(rows, request) {
  used <- c(request$columns$outcome, request$order_by, request$period)
  name <- find_size_column(request$data, used)
  if (is.null(name)) {
    return()
  }
  suspect("counts", c(
    "The rows look like rates or values with their counts in {.field {name}},
     but each was taken as one outcome.",
    i = "For rates, add a column {.field successes} (the rate times the count)
         and pass {.code successes = \"successes\", n = {describe(name)}}.",
    i = "If each value occurred that many times, pass
         {.code weights = {describe(name)}}. Never do that for means: see
         {.help outcome_estimate} for those."
  ), "each row is meant as one outcome", request$accept)
}

# Blanks -----------------------------------------------------------------------

# A file that declares its blanks has said that they are lost.
choose_missing <- function(values, request) {
  declared <- which(is_declared_missing(values))
  if (length(declared) == 0 || !request$missing_is_default ||
    anyNA(unclass(values))) {
    return(request$missing)
  }
  suspect("missing", c(
    "{.field {request$columns$outcome}} has a code for a missing value in
     {name_rows(declared)}: {describe(unclass(values)[[declared[[1]]]])}.",
    i = "These outcomes were taken as lost, and {if (drops_lost(request$design))
      'dropped' else 'count against both labels'}.",
    i = "Set {.arg missing} to choose for yourself."
  ), "they are lost", request$accept)
  request$design$lost
}

drop_missing <- function(rows, blank, request) {
  if (request$missing != "drop" || !any(blank)) {
    return(rows)
  }
  suspect("missing", c(
    "Dropped {name_rows(rows$row[blank])}, with no outcome.",
    x = "If blanks get filled in and you analyse again, the guarantee fails:
         outcomes that come early are seldom like those that come late.",
    i = if (is.null(rows[["n"]])) {
      "While outcomes may still come, use {.code missing = \"pending\"}."
    } else {
      "While outcomes may still come, stop the table before the first blank."
    }
  ), "the blanks are final and unrelated to the outcome", request$accept)
  take_rows(rows, !blank)
}

# Those of the `lost` positions that come before a known outcome in the same
# test. Writing them off can steer bets that depend on the past, and under FDR
# control the moment at which any arm is labelled.
late_write_offs <- function(lost, rows, design, arms) {
  known <- which(!is.na(rows$outcome))
  if (design$error == "fdr") {
    return(lost[lost < max(0, known)])
  }
  if (specify(design, arms)$rule$ignores_order) {
    return(integer())
  }
  last_known <- replace(integer(length(arms)), rows$arm[known], known)
  control <- match(design$control, arms, nomatch = 0)
  last_known <- pmax(last_known, max(0, last_known[control]))
  last_known[control] <- max(last_known)
  lost[lost < last_known[rows$arm[lost]]]
}

suspect_write_offs <- function(where, late, accept) {
  if (length(late) > 0) {
    suspect("lost", c(
      "{length(late)} outcome{?s} {?is/are} written off although later ones are
       known: {where}.",
      x = "Under this design the guarantee fails if those later outcomes swayed
           the decision.",
      i = "Write outcomes off by a rule fixed in advance, such as a deadline.
           Without FDR control, {.fn rule_portfolio} is valid whatever the
           reason."
    ), "they played no part", accept)
  }
}

# For a live trial, in which the `lost` rows have just been written off.
review_write_offs <- function(trial, lost, accept) {
  if (length(lost) > 0) {
    since <- min(lost):count_rows(trial)
    rows <- logged_outcomes(trial, since)
    late <- since[
      late_write_offs(match(lost, since), rows, trial$design, trial$arms)
    ]
    ids <- function() quote_cell(as_text(log_column(trial, "id", late)))
    suspect_write_offs(paste("id", join_words(ids())), late, accept)
  }
}

logged_outcomes <- function(trial, rows = NULL) {
  list(
    arm = log_column(trial, "arm", rows),
    outcome = log_column(trial, "outcome", rows)
  )
}

# A live trial is looked at each time it has grown by half, which keeps
# recording fast, and false alarms and repeats of the warning few. A known SD
# that is far too small ends a trial early, so its checks start sooner.
review_skew <- function(trial, recorded, accept) {
  spec <- specify_trial(trial)
  milestones <- round(30 * 1.5^(if (spec$outcome$subgaussian) -7:40 else 0:40))
  if (any(recorded %in% milestones)) {
    spec$rule$review_shape(logged_outcomes(trial), spec, accept)
  }
}
