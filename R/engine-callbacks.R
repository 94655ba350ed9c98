# The engine's calls to functions that users supply. They draw from R's
# generator, which is lent to them and put back. Whoever enters the engine with
# one must call local_user_rng(), as R's seed is set before each call.

callbacks_of <- function(part) {
  Filter(is.function, part$args)
}

has_callback <- function(part) {
  length(callbacks_of(part)) > 0
}

policy_callback <- function(spec, arms, call) {
  choose <- spec$policy$args$choose
  force(call)
  function(state, seed) {
    state$open <- state$open == 1
    state$mean <- from_contrast(
      spec$outcome$score_contrast(state$mean, null_contrasts(spec, arms)$good),
      spec
    )
    state <- list2DF(c(list(arm = arms), state))
    choice <- call_user("choose", seed, choose(state), call)
    position <- if (is_identifier(choice) && length(choice) == 1) {
      match(choice, if (is.numeric(choice)) seq_along(arms) else arms)
    }
    if (!isTRUE(state$open[position])) {
      fail("callback", c(
        "{.arg choose} must return the name or row number of an open arm.",
        x = "It returned {describe(choice)}.",
        i = "Open now: {.val {arms[state$open]}}."
      ), call = call)
    }
    position
  }
}

# BLOCK in src/numeric.h.
draws_per_call <- 128L

instance_callback <- function(instance, spec, call) {
  draw <- instance$args$draw
  range <- spec$range
  outcome <- spec$outcome
  force(call)
  function(arm, seed) {
    drawn <- call_user("draw", seed, draw(arm, draws_per_call), call)
    complete <- (is.numeric(drawn) || is.logical(drawn)) &&
      length(drawn) == draws_per_call
    usable <- if (complete) {
      is.finite(drawn) & drawn >= range[[1]] & drawn <= range[[2]] &
        outcome$admits(drawn) & (!spec$totals | drawn %in% range)
    }
    if (!complete || !all(usable)) {
      fail("callback", c(
        "{.code draw(arm, n)} must return {.arg n} numbers
        {if (outcome$binary) 'at the ends of' else 'in'} the range
        {describe_range(range)}.",
        x = "For arm {.val {names(instance$means)[arm]}} it returned
          {describe(if (complete) drawn[[which.min(usable)]] else drawn)}."
      ), call = call)
    }
    as.double(drawn)
  }
}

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
