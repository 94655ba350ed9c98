# With strata the caps bind on the total, and each arm may end a little over or
# under its own; src/overbooking.h says how. A trial keeps each such move of a
# cap among its changes, as a "rebalance" of `new` places.

# The engine gives and takes the time, the arm and the places of each in turn.
cap_changes <- function(cap_moves) {
  if (length(cap_moves) == 0) {
    return(new_changes())
  }
  parts <- matrix(cap_moves, nrow = 3)
  new_changes(
    as.integer(parts[1, ]), "rebalance", as.integer(parts[2, ]), NA_integer_,
    NA_real_, parts[3, ], NA_character_
  )
}

add_cap_moves <- function(trial, cap_moves) {
  if (length(cap_moves) > 0) {
    trial$changes <- append_rows(trial$changes, cap_changes(cap_moves))
  }
  trial
}

engine_cap_moves <- function(changes) {
  own <- changes$action == "rebalance"
  as.double(rbind(changes$time[own], changes$arm[own], changes$new[own]))
}

# How far each arm's cap has moved.
moved_places <- function(trial) {
  changes <- trial$changes
  own <- changes$action == "rebalance"
  sum_by(changes$new[own], changes$arm[own], length(trial$arms))
}
