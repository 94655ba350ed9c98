# The record of changes to a trial's course.

# A forfeit has in `new` the places that a pause cost; see src/forfeit.h. Its
# `row` is its block's latest, or NA if that is the trial's latest. An arm that
# was added when the trial had run out of others has a `new` of 1. A futility
# label that was overruled came after `old` assignments and `new` of the arm's
# outcomes. Under a rule with planned looks, a closing came after `new` interim
# looks; NA stands for all that imported data reach before their last period.
# A pause or a closing has an `old` of 1 if it was declared blind, and of 0 if
# it was not and the guarantee needed it to be.
# A covariate's correction has a `new` of 1 if it was applied, and otherwise 0.
change_actions <- c(
  "amend", "pause", "resume", "forfeit", "add", "close", "overrule",
  "rebalance", "covariate"
)

# Each was made after `time` assignments.
new_changes <- function(time = integer(), action = character(),
                        arm = integer(), row = integer(), old = double(),
                        new = double(), reason = character()) {
  as.list(new_table(
    time = time, action = action, arm = arm, row = row, old = old, new = new,
    reason = reason
  ))
}

add_changes <- function(trial, action, arm = NA_integer_, reason = NULL,
                        row = NA_integer_, old = NA_real_, new = NA_real_) {
  trial$changes <- append_rows(trial$changes, new_changes(
    count_rows(trial), action, arm, row, old, new, reason %||% NA_character_
  ))
  trial
}

is_sound_changes <- function(changes, trial) {
  has_columns(changes, column_types(new_changes())) && all(
    changes$arm %in% seq_along(trial$arms) | changes$action == "close",
    changes$action %in% change_actions,
    !changes$action %in% c("amend", "covariate") |
      changes$row >= 1 & changes$row <= count_rows(trial),
    changes$action != "overrule" | (changes$new >= 0) %in% TRUE,
    changes$time >= 0, !is.infinite(c(changes$old, changes$new))
  )
}

is_paused <- function(trial) {
  changes <- trial$changes
  switched <- changes$action %in% c("pause", "resume")
  paused <- logical(length(trial$arms))
  paused[changes$arm[switched]] <- changes$action[switched] == "pause"
  paused
}

# For each change: TRUE, FALSE, or NA where the question did not arise.
was_blind <- function(changes) {
  replace(changes$old == 1, !changes$action %in% c("pause", "close"), NA)
}

is_closed <- function(trial) {
  "close" %in% trial$changes$action
}

# For each arm, the outcomes up to which its futility has been overruled.
overruled_sizes <- function(trial) {
  changes <- trial$changes
  rows <- which(changes$action == "overrule")
  replace(numeric(length(trial$arms)), changes$arm[rows], changes$new[rows])
}

# The times at which arms were added, named by arm, or NULL.
trial_joins <- function(arms, changes) {
  added <- which(changes$action == "add")
  if (length(added) > 0) {
    stats::setNames(as.double(changes$time[added]), arms[changes$arm[added]])
  }
}

closing <- function(time) {
  new_changes(
    time, "close", NA_integer_, NA_integer_, NA_real_, NA_real_, NA_character_
  )
}
