# Single outcomes: what a design can take, and what a blank means.

import_outcomes <- function(rows, request) {
  outcome <- request$columns$outcome
  values <- pull_column(request$data, outcome, call = request$call)
  request$missing <- choose_missing(values, request)
  rows$outcome <- check_design_outcomes(
    values, request$design, outcome, request$accept, request$call,
    na_hint = if (request$missing == "error") {
      "Set {.arg missing} to {.val pending}, {.val worst_case} or {.val drop}."
    }
  )[rows$row]
  suspect_repeated_ids(rows, request)
  suspect_hidden_counts(rows, request)
  rows <- review_order(rows, request)
  suspect_skew(rows, request$design, request$arms, request$accept)
  if (request$missing == "worst_case") {
    lost <- which(is.na(rows$outcome))
    late <- late_write_offs(lost, rows, request$design, request$arms)
    suspect_write_offs(name_rows(rows$row[late]), late, request$accept)
  }
  drop_missing(rows, is.na(rows$outcome), request)
}

# The one check for gai_analyze(), gai_record(), gai_amend() and e_process().
check_design_outcomes <- function(x, design, name, accept, call,
                                  na_hint = NULL) {
  x <- check_outcomes(x, design$range, name, call, na_hint)
  if (design$rule$name == "optimal") {
    check_rows(
      x, is.na(x) | x %in% design$range, name, "not an end of the range", call,
      hint = "{.fn rule_optimal} counts successes and failures. For other
              outcomes, use {.fn rule_deadline}."
    )
  }
  suspect_fractions(x, design, name, accept)
  x
}

# Spreadsheets, and so gai_read(), hold "45%" as 0.45, and "102%" as 1.02.
suspect_fractions <- function(x, design, name, accept) {
  if (looks_like_fractions(x, design)) {
    suspect("scale", c(
      "{.field {name}} looks like percentages that were read as fractions.",
      x = "Its largest value is {describe(max(x, na.rm = TRUE))}, in
           {name_rows(which.max(x))}, but the design's range is
           {describe_range(design$range)}.",
      i = "Spreadsheets and {.fn gai_read} take 45% as 0.45. Multiply the
           outcomes by 100, or give the design in fractions too."
    ), "the scale is right", accept)
  }
}

looks_like_fractions <- function(x, design) {
  reach <- outcome_reach(design)
  size <- if (reach >= 20) abs(x[which(x != 0)])
  if (length(size) < 2) {
    return(FALSE)
  }
  if (max(size) <= 1 && design$range[[2]] == 100) {
    return(TRUE)
  }
  # No outcome comes near the threshold, though many would if multiplied.
  bar <- min(abs(design$threshold))
  max(size) < reach / 20 && stats::median(size) < 2 &&
    any(size != trunc(size)) && (max(size) < bar || has_control(design))
}

# The size of the largest outcome that a design expects.
outcome_reach <- function(design) {
  if (!is_bounded(design)) {
    max(abs(design$threshold)) + 3 * design$sd
  } else {
    max(abs(design$range))
  }
}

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
    i = "These outcomes were taken as lost, and count against both labels.",
    i = "Set {.arg missing} to choose for yourself."
  ), "they are lost", request$accept)
  "worst_case"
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
  if (design$rule$ignores_order) {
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
