# Users' functions draw from R's generator, which is lent to them and put back.

# Restores the generator's kinds and its state, or its lack of one, when `frame`
# exits. Without a state to hold them, R keeps the kinds out of withr's sight.
local_user_rng <- function(frame = caller_env()) {
  state <- get0(".Random.seed", globalenv(), inherits = FALSE)
  kinds <- RNGkind()
  withr::defer(restore_rng(kinds, state), frame)
}

restore_rng <- function(kinds, state) {
  # R warns of an outdated kind each time that it is chosen.
  suppressWarnings(RNGkind(kinds[[1]], kinds[[2]], kinds[[3]]))
  if (is.null(state)) {
    rlang::env_unbind(globalenv(), ".Random.seed")
  } else {
    rlang::env_poke(globalenv(), ".Random.seed", state)
  }
}

# Whoever leads to this must first call local_user_rng(). The generator is named
# because parallel workers start with another.
call_user <- function(name, seed, code, call) {
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  withCallingHandlers(code, error = function(error) {
    fail("callback", "Your {.arg {name}} failed.", call = call, parent = error)
  })
}
