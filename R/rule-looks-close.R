# Choices made between looks, and the last look that a closing brings on.

# Whether a look has used each row of the log. A stratum's block waits until it
# is full.
is_looked_at <- function(trial, state) {
  if (is_stratified(trial)) {
    return(rerun_looks(trial, list(looked = TRUE)))
  }
  seq_len(count_rows(trial)) <= max(state$looks$row, 0)
}

# The trial as its latest look knew it. Later outcomes are pending again, with
# no covariates, and later rows of counts have not come.
as_last_looked_at <- function(trial) {
  looked <- is_looked_at(trial, replay(trial))
  log <- whole_log(trial)
  if (is_count_table(trial)) {
    log <- take_rows(log, looked)
    trial$imported <- as.double(sum(looked))
  } else {
    hidden <- c("outcome", "recorded_at", log_name(trial$design$covariates))
    log[hidden] <- lapply(log[hidden], replace, !looked & !is_lost(trial), NA)
  }
  trial$pages <- paginate(log)
  trial
}

# Once enrolment is over, all that a closing can do is to pass over a look.
looks_must_not_see <- function(trial, spec, action, cut) {
  state <- replay(trial)
  if (!is.na(state$finished_at)) {
    open <- is_undecided(state)
    planned <- lengths(lapply(spec$boundaries, `[[`, "size"))
    passed <- pmax(look_inference(trial)$passed[open], 0, na.rm = TRUE)
    if (all(passed + 1 >= planned[spec$arms$setting[open]])) {
      return(NULL)
    }
  }
  which(!is_looked_at(trial, state))
}

# For the engine's records: whether each is a last look short of the arm's cap.
is_cut_short <- function(looks) {
  looks$last == 1 & looks$size < looks$end
}

# All but a look that the end of enrolment brought on.
count_planned_looks <- function(trial) {
  looks <- replay(trial)$looks
  max(setdiff(looks$round, looks$round[is_cut_short(looks)]), 0)
}

# Whether each arm has too few participants since its latest interim look for a
# last look to rest on. No outcome since then plays a part.
is_just_after_look <- function(trial, state) {
  looks <- latest_looks(state, among = state$looks$last == 0)
  arm <- log_column(trial, "arm")
  since <- sum_by(row_sizes(trial), arm, length(trial$arms)) - looks$size
  (since < pmin(looks$size, looks$end - looks$size) / 4) %in% TRUE
}

caution_closing <- function(trial) {
  state <- replay(trial)
  arms <- trial$arms[is_undecided(state) & is_just_after_look(trial, state)]
  if (length(arms) > 0 && is.na(state$finished_at)) {
    caution("closing", c(
      "Closing now leaves next to no new outcomes for the last look at
      {.val {arms}}.",
      x = "Even an arm that was doing well will then probably end bad.",
      i = "To enrol more first, discard this result unseen and go on from the
        trial as it was. See {.help gai_close}."
    ))
  }
}

describe_thin_look <- function(trial) {
  state <- replay(trial)
  bad <- as_label(state$arms$label) == "bad"
  ran_out <- bad & is_cut_short(latest_looks(state))
  name_arms(paste(
    "Enrolment ended just after a look, so the last had next to no new",
    "outcomes for %s. Bad then means only that efficacy was not shown."
  ), trial$arms[which(ran_out & is_just_after_look(trial, state))])
}

# For data that were imported as final. Outcomes still pending go to the last
# look.
review_final <- function(trial) {
  if (any(is_pending(trial))) {
    closing <- trial$changes$action == "close"
    trial$changes$new[closing] <- count_planned_looks(trial)
  }
  thin <- describe_thin_look(trial)
  if (!is.null(thin)) {
    caution("closing", c(
      "{thin}", i = "See {.arg final} in {.help gai_analyze}."
    ))
  }
  trial
}
