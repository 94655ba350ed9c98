#' Print and summarise a trial
#'
#' `print()` shows [gai_table()] with a short key, and anything that holds the
#' trial up or casts doubt on it. `summary()` adds intervals and p-values, the
#' full key, and the trial's pauses, amendments and waits.
#'
#' @section Bounds and intervals:
#' `at_least` and `at_most` invert the one-sided tests that give the labels. So,
#' where higher is better, an arm is good exactly when `at_least` reaches its
#' threshold (less any margin); where lower is better, `at_most` has that part.
#' Each bound has its own test's error: `delta` over the number of arms (or
#' twice that number, for a rule with `sides = 2`), but `beta` for the test
#' against a target. So they are two statements, and not one interval. They stop
#' moving once the arm is labelled. With `error = "fdr"` or `restart` no one
#' test gives a label, so they are `NA`.
#'
#' `lower` and `upper` are the two-sided intervals of
#' [confint()][confint.gai_trial]. They hold for all arms at once, at a level of
#' your choice, and may cover the threshold of a labelled arm.
#'
#' With a control, both are for the difference from it. Under [rule_optimal()]
#' with a control, `difference` is that at the arm's latest look, after any
#' covariates; both bounds have the error of the test for good; and `p_bad` is
#' `NA`, since futility tests nothing.
#'
#' @param object,x A [trial][gai_trial].
#' @param ... For `summary()`, must be empty.
#' @param level A number between 0 and 1: the level of the intervals.
#' @return `summary()` returns a data frame with a row per arm: `arm`, `label`,
#'   `time`, `n`, `mean`, `lower`, `upper`, `p_good`, `p_bad`, `at_least`,
#'   `at_most`, `difference` (with a control) and `open`. An arm is `open` if it
#'   could have the next assignment: it is not labelled, paused or at its cap,
#'   and the trial is not finished. A control is open while any other arm is.
#'   [gai_labels()] explains the rest. It prints with plain headings, and with
#'   the bounds first.
#' @family trials
#' @examples
#' design <- gai_design(0.5, rule = rule_portfolio())
#' trial <- gai_run(design, instance_bernoulli(c(a = 0.3, b = 0.7)), seed = 1)
#' trial
#' summary(trial)
#' summary(trial)$at_least
#' @export
summary.gai_trial <- function(object, ..., level = 0.95) {
  check_no_dots(...)
  trial <- check_trial(object)
  level <- check_fraction(level)
  local_decimal_point()
  state <- replay(trial)
  labels <- estimate_table(trial, state)
  table <- new_table(
    !!!labels[c("arm", "label", "time", "n", "mean")],
    !!!warn_if_empty(interval_table(trial, level))[c("lower", "upper")],
    !!!labels[c("p_good", "p_bad", "at_least", "at_most")],
    difference = labels[["difference"]], open = is_open(trial, state)
  )
  new_explained(
    table, "gai_trial_summary",
    c(describe_table(trial, state, table), as_paragraphs(
      describe_intervals(trial$design, level),
      c(describe_course(trial, state), describe_cautions(trial, state, table))
    )),
    shown = new_table(
      !!!estimate_columns(trial, table),
      !!!interval_columns(trial$design, table, level)
    )
  )
}

interval_columns <- function(design, table, level) {
  decimals <- choose_decimals(table, design)
  ends <- paste(
    sub("none", "-Inf", format_limit(table$lower, decimals, floor)), "to",
    sub("none", "Inf", format_limit(table$upper, decimals, ceiling))
  )
  ends[which(table$lower > table$upper)] <- "empty"
  format_p <- function(p) ifelse(p < 1e-4, "<0.0001", sprintf("%.2g", p))
  columns <- list(
    ends, format_p(table$p_good), format_p(table$p_bad),
    replace(format_count(table$time), is.na(table$time), "")
  )
  names(columns) <- c(
    paste(format_percent(level, 7), "interval"), "p for good", "p for bad",
    "Labelled at assignment"
  )
  if (all(is.na(table$p_bad))) {
    columns$`p for bad` <- NULL
  }
  lapply(columns, replace, is.na(table$label), "")
}

describe_intervals <- function(design, level) {
  rule <- resolve_part(design$rule, "rule", design)
  squish(c(
    sprintf(
      "The %s intervals are two-sided, and hold for all arms and times at once.
      They do not come from the labels' tests, so the interval of a labelled arm
      may still cover the threshold.", format_percent(level, 7)
    ),
    if (rule$relabels) {
      "They use all the outcomes and no covariates. The p-value is the rule's
      own, and allows for the looks and for all arms."
    } else if (has_target(design)) {
      "The p-values hold however often the data were looked at. The p-value for
      good (efficacy) is adjusted for all arms. The p-value for bad (futility)
      tests the target, and is not adjusted."
    } else {
      "The p-values hold however often the data were looked at. They are
      adjusted for all arms."
    },
    if (design$error == "fdr") {
      "Under FDR control a label can come before its p-value is down to delta."
    },
    if (!is.null(rule$search) && !rule$relabels) {
      "Under this rule the p-values go no lower than delta and beta."
    },
    if (design$margin > 0) {
      "Each p-value tests the far edge of the margin, not the threshold."
    }
  ))
}

#' @export
print.gai_trial_summary <- function(x, ...) {
  shown <- attr(x, "explanation")[["shown"]]
  if (is.null(shown)) {
    print_explained(x, identity)
  } else {
    print_explained(x, function(table) shown, cat_arms)
  }
}

#' @rdname summary.gai_trial
#' @export
print.gai_trial <- function(x, ...) {
  trial <- check_trial(x)
  local_decimal_point()
  state <- replay(trial)
  estimates <- estimate_table(trial, state)
  table <- shown_results(results_table(trial, estimates, state))
  spec <- trial_words(trial)
  if (spec$rule$relabels && !any(is_paused(trial))) {
    table$`Places left` <- NULL
  }
  cat("<goodarm trial> ", describe_progress(trial, state), "\n", sep = "")
  cat_arms(table)
  cat("\n")
  levels <- join_words(unique(format_level(bound_errors(spec))))
  bounds <- if (has_bounds(spec$design)) {
    sprintf("The bounds are one-sided, at %s.", levels)
  }
  lines <- as_paragraphs(
    sprintf(
      "Good: %s %s. Bad: %s.", spec$endpoint$contrast_word,
      describe_claim(spec, "good"), describe_claim(spec, "bad")
    ),
    if (spec$rule$relabels) {
      c(describe_estimate(trial), if (count_looks(trial) > 0) {
        "The z values and any power are approximate."
      })
    } else if (is.null(table$Boundary)) {
      describe_bars(trial, state)
    },
    c(bounds, "See summary() for more."),
    c(
      describe_periods(trial), describe_cautions(trial, state, estimates),
      describe_waits(trial, state, brief = TRUE)
    )
  )
  lapply(lines, cat_paragraph)
  invisible(x)
}

#' @export
as.data.frame.gai_trial <- function(x, ...) {
  gai_labels(x)
}

# Where a trial stands ---------------------------------------------------------

# Each arm's numbers of outcomes that are `pending` and `lost`.
missing_outcomes <- function(trial) {
  arm <- log_column(trial, "arm")
  sizes <- row_sizes(trial)
  pending <- is_pending(trial)
  lost <- is.na(log_column(trial, "outcome")) & !pending
  lapply(list(pending = pending, lost = lost), function(rows) {
    sum_by(sizes[rows], arm[rows], length(trial$arms))
  })
}

is_undecided <- function(state) {
  as_label(state$arms$label) %in% "undecided"
}

# Whether each arm could have the next assignment. A control can while any
# other arm can.
is_open <- function(trial, state) {
  open <- is_accruing(trial, state) & is.na(state$finished_at)
  open | is_control(trial$design, trial$arms) & any(open)
}

# Whether the trial has draws to come, which its seed or its blocks would give
# away. A spare place can reopen it. Imported rows alone, with the default seed,
# hold no secret.
has_secrets <- function(trial, state) {
  spec <- specify_trial(trial)
  goes_on <- is.na(state$finished_at) || spec$vacant > 0 && !is_closed(trial)
  imported <- trial$imported >= max(count_rows(trial), 1) && trial$seed == 1
  goes_on && draws_arms(spec) && length(trial$arms) + spec$vacant > 1 &&
    !imported && !is_count_table(trial) && is.null(trial[["truth"]])
}

describe_progress <- function(trial, state) {
  counts <- vapply(missing_outcomes(trial), sum, 0)
  counts <- counts[counts > 0]
  paste0(
    toString(c(
      describe_arms(specify_trial(trial)),
      count_of(sum(row_sizes(trial)), "assignment"),
      paste(format_count(counts), names(counts))
    )),
    if (is.na(state$finished_at)) "; open" else "; finished"
  )
}

describe_finish <- function(trial, state) {
  compared <- !is.na(state$arms$label)
  labels <- as_label(state$arms$label[compared])
  if (!any(labels == "undecided")) {
    "every arm is labelled"
  } else if (sum(labels == "good") >= trial$design$n_good) {
    paste("it has", count_of(sum(labels == "good"), "good label"))
  } else if (all(labels != "undecided" | state$arms$room[compared] <= 0)) {
    "every arm is labelled or has reached its cap"
  } else if (is_closed(trial)) {
    "enrolment was closed"
  } else if (state$finished_at < trial$design$max_n) {
    "the control has used all its places"
  } else {
    paste("it reached its limit of", count_of(trial$design$max_n, "assignment"))
  }
}

# The reader's check on the order in which the periods were taken.
describe_periods <- function(trial) {
  count <- length(trial$periods)
  if (count > 0) {
    ends <- describe_each(trial$periods[unique(c(1, count))])
    paste0(count_of(count, "period"), ": ", paste(ends, collapse = " to "), ".")
  }
}

# What has happened that casts no doubt on the table.
describe_course <- function(trial, state) {
  late <- sum(row_sizes(trial)) - state$finished_at
  changes <- trial$changes
  amended <- sum(changes$action == "amend")
  joins <- trial_joins(trial$arms, changes)
  c(
    describe_periods(trial),
    sprintf(
      "%s opened after %s%s.", describe_each(names(joins)),
      count_of(as.double(joins), "assignment"),
      if (has_control(trial$design)) ", with concurrent controls only" else ""
    ),
    sprintf(
      "Enrolment was closed after %s.",
      count_of(changes$time[changes$action == "close"], "assignment")
    ),
    if (!is.na(state$finished_at) && !is_closed(trial)) {
      sprintf(
        "Finished at assignment %s: %s.", format_count(state$finished_at),
        describe_finish(trial, state)
      )
    },
    if (isTRUE(late > 0)) {
      sprintf("Only in the estimates: %s.", count_of(late, "later assignment"))
    },
    name_arms("Paused: %s.", trial$arms[is_paused(trial)]),
    if (amended > 0) sprintf("Amended: %s.", count_of(amended, "outcome")),
    describe_waits(trial, state)
  )
}

# What a reader must know before trusting the table. Most trials have nothing.
describe_cautions <- function(trial, state, estimates) {
  arms <- state$arms
  changes <- trial$changes
  spec <- specify_trial(trial)
  overruled <- overruled_sizes(trial)
  forfeit <- changes$action == "forfeit"
  stuck <- is_undecided(state) & pmax(arms$log_e_good, arms$log_e_bad) == -Inf
  c(
    if (has_control(trial$design) && !compared_in_time(trial)) {
      "With no periods, the labels are not protected against drift over time."
    },
    describe_unmatched(trial), describe_discounting(trial),
    describe_unequal_losses(trial),
    if (spec$rule$relabels) describe_disagreement(trial),
    sprintf(
      "Futility was overruled for %s, after %s.", describe_each(trial$arms),
      count_of(overruled, "outcome")
    )[overruled > 0],
    name_arms(
      "More outcomes than the cap allows were used for %s.",
      trial$arms[arms$weighed > spec$arms$cap & !spec$rule$relabels]
    ),
    name_arms(
      "The bounds have crossed for %s: one is wrong, or the mean has changed.",
      trial$arms[which(estimates$at_least > estimates$at_most)]
    ),
    name_arms(
      "Lost outcomes have put both labels out of reach for %s.",
      trial$arms[stuck]
    ),
    if (any(forfeit)) {
      sprintf(
        "Counted as lost: %s that %s gave up when paused inside a block.",
        count_of(sum(changes$new[forfeit]), "place"),
        join_words(describe_each(trial$arms[unique(changes$arm[forfeit])]))
      )
    },
    if (trial$dropped > 0) {
      sprintf("Dropped: %s with no outcome.", count_of(trial$dropped, "row"))
    }
  )
}

# Each arm's numbers `lost`, out of those `due`: all that are not pending.
count_losses <- function(trial) {
  missing <- missing_outcomes(trial)
  arm <- log_column(trial, "arm")
  sizes <- sum_by(row_sizes(trial), arm, length(trial$arms))
  list(lost = missing$lost, due = sizes - missing$pending)
}

# Each arm against the control, or else the rest, by Fisher's test. Equal rates
# of loss draw this in at most 1 trial in 100.
describe_unequal_losses <- function(trial) {
  own <- count_losses(trial)
  control <- is_control(trial$design, trial$arms)
  rest <- lapply(own, function(x) if (any(control)) x[control] else sum(x) - x)
  tail <- function(a, b) {
    stats::phyper(a$lost, a$due, b$due, a$lost + b$lost)
  }
  p <- 2 * sum(!control) * pmin(tail(own, rest), tail(rest, own))
  name_arms(paste(
    "The share of outcomes lost differs plainly between %s and the",
    if (any(control)) "control," else "other arms,",
    "so losses may depend on the treatment or the outcome."
  ), trial$arms[p < 0.01])
}

describe_discounting <- function(trial) {
  floor <- if (has_control(trial$design) && !is_bounded(trial$design)) {
    describe_floor(log_column(trial, "outcome"), log_column(trial, "n"))
  }
  if (!is.null(floor)) {
    affected <- if (specify_trial(trial)$rule$relabels) {
      "The bounds are then approximate, and the intervals"
    } else {
      "Labels, bounds and intervals then"
    }
    paste(
      floor, affected, "concern a difference that discounts large outcomes,",
      "not that of the means."
    )
  }
}

# What keeps the open arms' evidence from being up to date. `brief` gives only
# the wait that holds up most.
describe_waits <- function(trial, state, brief = FALSE) {
  log <- whole_log(trial)
  if (has_control(trial$design) && has_secrets(trial, state)) {
    return(describe_oldest_wait(trial, state, log, brief))
  }
  awaited <- state$arms$awaited
  held <- count_held(log, awaited)
  is_early <- !is.na(log$recorded_at[awaited])
  waiting <- which(!is.na(awaited) & !is_early)
  who <- describe_each(trial$arms[waiting])
  behind <- held[waiting]
  if (state$one_line && length(waiting) > 1) {
    who <- "Every open arm"
    behind <- sum(behind)
    waiting <- waiting[[1]]
  }
  holds <- paste(", which holds up", count_of(behind, "recorded outcome"))
  waits <- sprintf(
    "%s waits for id %s%s.", who, describe_each(log$id[awaited[waiting]]),
    ifelse(behind > 0, holds, "")
  )
  listed <- which(behind > 0 | !brief)
  most <- if (brief) 1 else 8
  c(
    waits[utils::head(listed[order(-behind[listed])], most)],
    if (length(listed) > most) "Other arms wait too; see gai_pending().",
    if (any(is_early)) {
      sprintf(
        "Held for a later review: %s.",
        count_of(sum(held[is_early]), "recorded outcome")
      )
    }
  )
}

# Ignores the blocks, since what each arm waits for would show where they end.
describe_oldest_wait <- function(trial, state, log, brief) {
  counts <- (is_undecided(state) | is.na(state$arms$label))[log$arm]
  row <- match(TRUE, counts & is.na(log$recorded_at))
  behind <- sum(counts & !is.na(log$recorded_at) & seq_along(counts) > row)
  if (!is.na(row) && any(is_undecided(state)) && (behind > 0 || !brief)) {
    paste0(
      "The evidence waits for id ", describe_each(log$id[[row]]),
      if (behind > 0) {
        paste(", which is older than", count_of(behind, "recorded outcome"))
      }, "."
    )
  }
}

# For each arm, the recorded outcomes from its row in `from` on. A period is
# weighed whole, so one that has begun counts from its start.
count_held <- function(log, from) {
  if (!is.null(log[["period"]])) {
    start <- match(log$period[from], log$period, incomparables = NA)
    from <- ifelse(is.na(start), from, start)
  }
  held <- which(!is.na(log$recorded_at) & seq_along(log$arm) >= from[log$arm])
  sizes <- log[["n"]][held] %||% rep(1, length(held))
  sum_by(sizes, log$arm[held], length(from))
}

# The sentence with these arms in it, or NULL if there are none.
name_arms <- function(sentence, arms) {
  if (length(arms) > 0) sprintf(sentence, join_words(describe_each(arms)))
}
