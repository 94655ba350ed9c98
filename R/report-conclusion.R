# The two sentences that a report opens with.

describe_conclusion <- function(trial, state) {
  label <- as_label(state$arms$label)
  if (all(label == "undecided", na.rm = TRUE)) {
    return(paste0(
      "No arm has been shown to be good or bad",
      if (is.na(state$finished_at)) " yet", "."
    ))
  }
  arms <- split(trial$arms, label)
  given <- names(Filter(length, arms))
  clauses <- vapply(given, function(side) {
    describe_labelled(trial, arms[[side]], side, in_full = side == given[[1]])
  }, "")
  if (length(arms$good) == 0) {
    clauses <- c("No arm has been shown to be good", clauses)
  }
  paste0(paste(clauses, collapse = "; "), ".")
}

# '"a" and "b" are good (response rate above 0.2)'. A committee acts on the good
# arms, so more of those are named before they are only counted.
describe_labelled <- function(trial, arms, side, in_full) {
  named <- length(arms) <= if (side == "good") 8 else 4
  verdict <- paste(
    if (named) quote_arms(arms) else count_of(length(arms), "arm"),
    if (length(arms) == 1) "is" else "are", side
  )
  if (side == "undecided") {
    return(verdict)
  }
  claim <- c(
    if (in_full) describe_contrast(trial), describe_claim(trial$design, side)
  )
  sprintf("%s (%s)", verdict, paste(claim, collapse = " "))
}

describe_standing <- function(trial, state) {
  pending <- sum(missing_outcomes(trial)$pending)
  assigned <- count_of(sum(row_sizes(trial)), "assignment")
  paste0(
    if (is.na(state$finished_at)) {
      paste("The trial is still open after", assigned)
    } else {
      paste("The trial is finished, after", assigned)
    },
    if (pending > 0) {
      sprintf(", with %s awaited", count_of(pending, "outcome"))
    },
    "."
  )
}
