# Where a trial stands, in words: its progress, and what it waits for.

describe_finish <- function(trial, state) {
  compared <- !is.na(state$arms$label)
  labels <- as_label(state$arms$label[compared])
  if (!any(labels == "undecided")) {
    "every arm is labelled"
  } else if (sum(labels == "good") >= trial$design$n_good) {
    paste("it has", count_of(sum(labels == "good"), "good label"))
  } else if (all(labels != "undecided" | state$arms$room[compared] <= 0)) {
    "every arm is labelled or has reached its cap"
  } else {
    paste("it reached its limit of", count_of(trial$design$max_n, "assignment"))
  }
}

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

describe_progress <- function(trial, state) {
  counts <- vapply(missing_outcomes(trial), sum, 0)
  counts <- counts[counts > 0]
  control <- has_control(trial$design)
  paste0(
    toString(c(
      paste0(
        count_of(length(trial$arms) - control, "arm"),
        if (control) " and a control"
      ),
      count_of(sum(row_sizes(trial)), "assignment"),
      paste(format_count(counts), names(counts))
    )),
    if (is.na(state$finished_at)) "; open" else "; finished"
  )
}

describe_end <- function(trial, state) {
  if (is.na(state$finished_at)) {
    return(NULL)
  }
  late <- sum(row_sizes(trial)) - state$finished_at
  c(
    sprintf(
      "Finished at assignment %s: %s.", format_count(state$finished_at),
      describe_finish(trial, state)
    ),
    if (late > 0) {
      sprintf(
        "Only in the estimates: %s after that.", count_of(late, "assignment")
      )
    }
  )
}

describe_changes <- function(trial) {
  changes <- trial$changes
  amended <- sum(changes$action == "amend")
  forfeit <- changes$action == "forfeit"
  c(
    name_arms("Paused: %s.", trial$arms[is_paused(trial)]),
    if (any(forfeit)) {
      sprintf(
        "Counted as lost: %s that %s gave up when paused inside a block.",
        count_of(sum(changes$new[forfeit]), "place"),
        quote_arms(trial$arms[unique(changes$arm[forfeit])])
      )
    },
    if (amended > 0) sprintf("Amended: %s.", count_of(amended, "outcome")),
    if (trial$dropped > 0) {
      sprintf("Dropped: %s with no outcome.", count_of(trial$dropped, "row"))
    }
  )
}

# The design's words on allocation must not be taken for what happened. The log
# has no chance for a given arm, but some policies leave none for any.
describe_given_arms <- function(trial) {
  logs_chances <- !trial$design$policy$name %in% c("thompson", "custom")
  given <- seq_len(count_rows(trial)) <= trial$imported |
    logs_chances & is.na(log_column(trial, "probability"))
  if (any(given)) {
    sprintf(
      "In this trial, %s came with the arm given, not chosen by the design.",
      count_of(sum(row_sizes(trial)[given]), "assignment")
    )
  }
}

quote_arms <- function(arms) {
  join_words(describe_each(arms))
}

# The sentence with these arms in it, or NULL if there are none.
name_arms <- function(sentence, arms) {
  if (length(arms) > 0) sprintf(sentence, quote_arms(arms))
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

# Whether an outcome that one arm awaits holds up them all; see src/trial.c.
shares_one_line <- function(trial) {
  design <- trial$design
  has_control(design) || design$error == "fdr" || design$restart ||
    !is.null(trial$pages[[1]][["period"]])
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

# What keeps the open arms' evidence from being up to date, if anything.
describe_waits <- function(trial, state) {
  log <- whole_log(trial)
  awaited <- state$arms$awaited
  held <- count_held(log, awaited)
  is_early <- !is.na(log$recorded_at[awaited])
  waiting <- which(!is.na(awaited) & !is_early)
  who <- describe_each(trial$arms[waiting])
  behind <- held[waiting]
  if (shares_one_line(trial) && length(waiting) > 1) {
    who <- "Every open arm"
    behind <- sum(behind)
    waiting <- waiting[[1]]
  }
  holds <- paste(", which holds up", count_of(behind, "recorded outcome"))
  c(
    sprintf(
      "%s waits for id %s%s.", who, describe_each(log$id[awaited[waiting]]),
      ifelse(behind > 0, holds, "")
    ),
    if (any(is_early)) {
      sprintf(
        "Held for a later review: %s.",
        count_of(sum(held[is_early]), "recorded outcome")
      )
    }
  )
}

describe_open_block <- function(trial, state) {
  if (is.na(state$open_from) || !is.na(state$finished_at)) {
    return(NULL)
  }
  sprintf(
    "Unfinished block: its %s so far will be weighed once it is full.",
    count_of(count_rows(trial) - state$open_from + 1, "assignment")
  )
}

describe_discounting <- function(trial) {
  floor <- if (has_control(trial$design) && !is_bounded(trial$design)) {
    describe_floor(log_column(trial, "outcome"), log_column(trial, "n"))
  }
  if (!is.null(floor)) {
    paste(
      floor, "Labels, bounds and intervals then concern a difference that",
      "discounts large outcomes, not that of the means."
    )
  }
}

describe_notes <- function(trial, state) {
  stuck <- is_undecided(state) &
    pmax(state$arms$log_e_good, state$arms$log_e_bad) == -Inf
  c(
    describe_end(trial, state), describe_changes(trial),
    name_arms(
      "Lost outcomes have put both labels out of reach for %s.",
      trial$arms[stuck & has_search(trial$design)]
    ),
    describe_unmatched(trial), describe_open_block(trial, state),
    describe_waits(trial, state)
  )
}
