# The columns of gai_table() that show what each label rests on: a count beside
# its boundary, or evidence beside its bar.

# The boundaries of one arm, by its position, after each of `n` outcomes.
trial_limits <- function(trial, arm, n) {
  boundary_limits(
    trial$design, trial$arms, arm, n, trial$boundaries, trial[["truth"]][[arm]]
  )
}

# Welcome outcomes as the table counts them: events, if lower is better.
as_counted <- function(welcome, n, design) {
  if (design$direction == "higher") welcome else n - welcome
}

# Arms with one setting share their boundaries, unless those follow the truth.
boundaries_met <- function(trial, arms, n, good) {
  tables <- setting_numbers(trial$design, trial$arms)[arms]
  if (trial$design$rule$needs_truth) {
    tables <- arms
  }
  met <- numeric(length(arms))
  for (own in split(seq_along(arms), tables)) {
    limits <- trial_limits(trial, arms[[own[[1]]]], n[own])
    met[own] <- ifelse(good[own], limits$good_at_least, limits$bad_at_most)
  }
  met
}

# NULL if the trial has no boundary table.
boundary_columns <- function(trial, state) {
  counted <- !is.null(outcome_words(trial)$count)
  if (!counted || is.null(trial_limits(trial, 1, 1))) {
    return(NULL)
  }
  design <- trial$design
  arms <- state$arms
  labelled <- which(as_label(arms$label) != "undecided")
  good <- as_label(arms$label[labelled]) == "good"
  n <- arms$weighed[labelled]
  welcome <- ifelse(good, arms$sum_good[labelled], arms$sum_bad[labelled])
  limit <- boundaries_met(trial, labelled, n, good)
  columns <- list(
    `Labelled at` = format_out_of(as_counted(welcome, n, design), n),
    Boundary = paste(
      format_count(as_counted(limit, n, design)),
      ifelse(good == (design$direction == "higher"), "or more", "or fewer")
    )
  )
  lapply(columns, replace, x = character(length(trial$arms)), list = labelled)
}

# Each label's bar, were `more` arms to take it beside those that have.
log_bars_now <- function(trial, state, more = 0) {
  design <- trial$design
  shared <- design$error == "fdr" & c(TRUE, !has_target(design))
  given <- tabulate(state$arms$label, 2)
  log_bar(design, length(trial$arms), c("good", "bad")) -
    shared * log(pmax(given + more, 1))
}

evidence_columns <- function(trial, state) {
  arms <- state$arms
  open <- is_undecided(state)
  next_bars <- log_bars_now(trial, state, more = 1)
  nearer <- 1 +
    (arms$log_e_bad - next_bars[[2]] > arms$log_e_good - next_bars[[1]])
  side <- ifelse(open, nearer, arms$label)
  log_e <- ifelse(side == 1, arms$log_e_good, arms$log_e_bad)
  bar <- ifelse(open, next_bars[side], log_bars_now(trial, state)[side])
  columns <- list(
    Evidence = paste(format_evidence(log_e), "for", label_levels[side]),
    Bar = format_evidence(bar)
  )
  columns$Evidence[which(open & log_e <= 0)] <- "none"
  lapply(columns, replace, is.na(side) | arms$weighed == 0, "")
}

# Rounded down to three digits, so that evidence short of its bar looks it.
format_evidence <- function(log_e) {
  value <- exp(pmin(pmax(log_e, -10), 30)) * (1 + 1e-12)
  unit <- pmax(10^(floor(log10(value)) - 2), 0.01)
  text <- format_mean(floor(value / unit) * unit)
  text[which(value < 0.01)] <- "under 0.01"
  replace(text, which(value > 1e9), "over a billion")
}

# How to read those columns.
describe_grounds <- function(design, by_count) {
  c(
    sprintf(
      "Under the %s rule an arm is labelled when its %s.", design$rule$title,
      if (by_count) "count meets a boundary" else "evidence reaches the bar"
    ),
    if (design$error == "fdr") "The bar falls as labels are given."
  )
}

describe_bar <- function(design, bar) {
  sprintf(
    "The bar for the evidence %s %s.",
    if (design$error == "fdr") "falls with each label, and is" else "is", bar
  )
}

# Why an arm's totals, in `estimates`, are not what its label rests on.
describe_counting <- function(trial, state, estimates, by_count) {
  labelled <- as_label(state$arms$label) %in% c("good", "bad")
  lost <- missing_outcomes(trial)$lost > 0
  c(
    if (trial$design$restart) {
      "The open arms start again after each label."
    } else if (any(labelled & estimates$n > state$arms$weighed)) {
      "Outcomes after a label are in the totals only."
    },
    if (differs_from_totals(trial, estimates)) {
      "A difference uses only the control's outcomes from the same time."
    },
    if (any(lost)) {
      "A lost outcome counts as the worst result for good, the best for bad."
    },
    if (by_count && any(lost & labelled)) {
      sprintf(
        "It is counted so in \"Labelled at\", but left out of %s.",
        describe(count_heading(trial$design))
      )
    }
  )
}

# Whether a reader who subtracts the printed means gets another difference.
differs_from_totals <- function(trial, estimates) {
  if (!has_control(trial$design)) {
    return(FALSE)
  }
  control <- estimates$mean[is_control(trial$design, trial$arms)]
  gaps <- abs(estimates$mean - control - estimates$difference)
  any(gaps > 10^-choose_decimals(estimates, trial$design), na.rm = TRUE)
}
