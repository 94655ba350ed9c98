# What a trial's labels, bounds and evidence mean, in words.

# Whether every known outcome is at one end of the range.
has_binary_log <- function(trial) {
  design <- trial$design
  outcome <- log_column(trial, "outcome")
  is_bounded(design) && (!is.null(trial$pages[[1]][["successes"]]) ||
    all(outcome[!is.na(outcome)] %in% design$range))
}

count_heading <- function(design) {
  if (design$direction == "higher") "Responders" else "Events"
}

# What to call the outcomes at the top of the range, if they are to be counted,
# and their mean. A few scores that happen to be extreme are not counted.
outcome_words <- function(trial) {
  design <- trial$design
  is_rate <- all(design$range == 0:1)
  counted <- has_search(design) || is_rate && has_binary_log(trial) &&
    !all(is.na(log_column(trial, "outcome")))
  list(
    count = if (counted) count_heading(design),
    mean = mean_word(design, counted)
  )
}

# What the labels are about: "mean", or "difference in mean from "placebo"".
describe_contrast <- function(trial) {
  mean <- outcome_words(trial)$mean
  control <- trial$design$control
  if (is.null(control)) {
    return(mean)
  }
  sprintf("difference in %s from %s", mean, describe(control))
}

# Where a label puts that: "above 0.2", or "below the arm's target".
describe_claim <- function(design, side) {
  above <- (side == "good") == (design$direction == "higher")
  setting <- if (side == "bad" && has_target(design)) "target" else "threshold"
  null <- unique(null_values(design, named_arms(design))[[side]])
  paste(c(
    if (above) "above" else "below",
    if (length(null) > 1) {
      paste("the arm's", setting)
    } else {
      c(if (setting == "target") "the target of", format_number(null, 7))
    },
    if (length(null) > 1 && design$margin > 0) {
      c(if (above) "less" else "plus", format_number(design$margin, 7))
    }
  ), collapse = " ")
}

describe_labels <- function(trial) {
  design <- trial$design
  c(
    sprintf(
      "Good means that the %s is %s, and bad that it is %s.",
      describe_contrast(trial), describe_claim(design, "good"),
      describe_claim(design, "bad")
    ),
    if (design$margin > 0 || has_target(design)) {
      "Between the two, neither label is wrong."
    }
  )
}

# The heading of the bound that comes from each label's test.
bound_headings <- function(design) {
  headings <- lower_then_upper(cbind("At least", "At most"), design)
  c(good = headings[[1]], bad = headings[[2]])
}

# "1.25% (delta over 4 arms)", for each label's test.
describe_bound_errors <- function(trial) {
  design <- trial$design
  compared <- length(trial$arms) - has_control(design)
  tests <- bar_multiplier(design, length(trial$arms))
  over <- count_of(tests, if (tests > compared) "test" else "arm")
  shared <- if (tests == 1) "delta" else paste("delta over", over)
  errors <- exp(-log_bar(design, length(trial$arms), c("good", "bad")))
  sprintf(
    "%s (%s)", format_percent(errors),
    c(shared, if (has_target(design)) "beta" else shared)
  )
}

describe_bounds <- function(trial) {
  design <- trial$design
  if (!has_bounds(design)) {
    return(sprintf(
      "There are no bounds that agree with the labels: %s.",
      if (design$restart) {
        "with restarts, no one test is behind a label"
      } else {
        "under FDR control, a label depends on the other arms too"
      }
    ))
  }
  headings <- describe_each(bound_headings(design))
  errors <- describe_bound_errors(trial)
  c(
    sprintf(
      "The bounds on the %s come from the labels' own one-sided tests.",
      if (has_control(design)) "difference" else outcome_words(trial)$mean
    ),
    if (errors[[1]] == errors[[2]]) {
      sprintf("Each is wrong with a chance of at most %s.", errors[[1]])
    } else {
      sprintf(
        "For each arm, %s is wrong with a chance of at most %s, and %s %s.",
        headings[[1]], errors[[1]], headings[[2]],
        paste("with at most", errors[[2]])
      )
    }
  )
}

describe_bounds_briefly <- function(trial) {
  design <- trial$design
  if (has_bounds(design)) {
    errors <- exp(-log_bar(design, length(trial$arms), c("good", "bad")))
    errors <- unique(format_percent(lower_then_upper(rbind(errors), design)))
    sprintf(
      "Per arm, %s wrong with a chance of at most %s.",
      if (length(errors) == 1) "each bound is" else "the two bounds are",
      join_words(errors)
    )
  }
}

describe_intervals <- function(design, level) {
  c(
    sprintf(
      "The %s intervals are two-sided and hold for all arms and times at once.",
      format_percent(level, 7)
    ),
    paste(
      "They are a separate statement from the labels, so a labelled arm's may",
      "still cover the threshold."
    ),
    if (has_bounds(design)) {
      sprintf(
        "The bounds agree: an arm is good exactly when %s reaches %s.",
        describe(bound_headings(design)[["good"]]),
        if (design$margin > 0) "the margin's worse edge" else "its threshold"
      )
    }
  )
}

describe_p_values <- function(design) {
  c(
    "The p-values hold however often the data were looked at.",
    if (has_target(design)) {
      "That for good is adjusted for all arms; that for bad tests the target."
    } else {
      "They are adjusted for all arms."
    },
    if (design$error == "fdr") {
      "Under FDR control a label can come before its p-value is down to delta."
    },
    if (has_search(design)) {
      "Under the optimal rule they go no lower than delta and beta."
    },
    if (design$margin > 0) {
      "Each tests against the far edge of the margin, not the threshold."
    }
  )
}

describe_trial_assumptions <- function(design) {
  c(
    sprintf(
      "The guarantee assumes that each arm's %s stayed constant, and that %s.",
      if (has_control(design)) "difference from the control" else "mean",
      "the design and the arms were fixed in advance"
    ),
    if (!is_bounded(design) && has_control(design)) {
      "It also assumes that a treatment only shifts the outcomes."
    } else if (!is_bounded(design)) {
      "It also assumes that outcomes are symmetric about their mean."
    }
  )
}
