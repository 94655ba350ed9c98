# Where a trial stands, in words: its progress, doubts and waits.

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

describe_progress <- function(view) {
  trial <- view$trial
  counts <- vapply(missing_outcomes(trial), sum, 0)
  counts <- counts[counts > 0]
  paste0(
    toString(c(
      describe_arms(view$spec),
      count_of(sum(row_sizes(trial)), view$words$unit),
      paste(format_count(counts), names(counts))
    )),
    if (is.na(view$state$finished_at)) "; open" else "; finished"
  )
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
describe_course <- function(view) {
  trial <- view$trial
  state <- view$state
  counted <- function(n) count_of(as.double(n), view$words$unit)
  changes <- trial$changes
  amended <- sum(changes$action == "amend")
  applied <- changes$new[changes$action == "covariate"]
  closed_at <- changes$time[changes$action == "close"]
  joins <- trial_joins(trial$arms, changes)
  c(
    describe_periods(trial),
    sprintf(
      "%s opened after %s%s.", describe_each(names(joins)),
      counted(joins),
      if (has_control(trial$design)) ", with concurrent controls only" else ""
    ),
    sprintf(
      "Enrolment was closed after %s.",
      counted(c(0, cumsum(row_sizes(trial)))[closed_at + 1])
    ),
    if (!is.na(state$finished_at) && !is_closed(trial) &&
      any(is_undecided(state))) {
      sprintf(
        "Finished after %s: %s.", counted(state$finished_at),
        describe_finish(trial, state)
      )
    },
    name_arms("Paused: %s.", trial$arms[is_paused(trial)]),
    if (amended > 0) sprintf("Amended: %s.", count_of(amended, "outcome")),
    if (length(applied) > 0) {
      sprintf(
        "Corrected: %s, of which %s came too late for the test.",
        count_of(length(applied), "covariate value"), sum(applied == 0)
      )
    },
    describe_waits(trial, state)
  )
}

# An estimate compares an arm with the control in its own way.
pairs_by_order <- function(view) {
  has_control(view$spec) && !is_large_sample(view$spec) &&
    !compared_in_time(view$trial)
}

# What a reader must know before trusting the table. Most trials have nothing.
describe_cautions <- function(view) {
  trial <- view$trial
  spec <- view$spec
  changes <- trial$changes
  overruled <- overruled_sizes(trial)
  forfeit <- changes$action == "forfeit"
  squish(c(
    if (pairs_by_order(view)) {
      "With no periods, the results are not protected against drift over time."
    },
    if (!is_large_sample(spec)) describe_unmatched(trial),
    spec$rule$describe_shape(trial, spec),
    describe_unequal_losses(trial), spec$rule$cautions(trial, spec, view$state),
    name_arms(
      "The decision was close for %s: another seed might have changed it.",
      trial$arms[which(view$latest[["close"]] %||% FALSE)]
    ),
    sprintf(
      "Futility was overruled for %s, after %s.", describe_each(trial$arms),
      count_of(overruled, spec$outcome$size_word %||% "outcome")
    )[overruled > 0],
    describe_unblinded(view),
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
  ))
}

describe_unblinded <- function(view) {
  trial <- view$trial
  changes <- take_rows(trial$changes, was_blind(trial$changes) %in% FALSE)
  what <- paste("pause of", describe_each(trial$arms[changes$arm]))
  what <- replace(what, changes$action == "close", "closing")
  after <- c(0, cumsum(row_sizes(trial)))[changes$time + 1]
  if (length(after) > 0) {
    sprintf(
      "Not declared blind: %s. The error guarantee does not cover what
      followed.",
      join_words(paste("the", what, "after", count_of(after, view$words$unit)))
    )
  }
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

# What keeps the open arms' evidence from being up to date. `brief` gives only
# the wait that holds up most.
describe_waits <- function(trial, state, brief = FALSE) {
  if (!any(is_undecided(state))) {
    return(NULL)
  }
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
  if (!is.na(row) && (behind > 0 || !brief)) {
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
