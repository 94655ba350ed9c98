# The engine's calls to functions that users supply. Whoever enters the engine
# with one must call local_user_rng(), as R's seed is set before each call.

callbacks_of <- function(part) {
  Filter(is.function, part$args)
}

has_callback <- function(part) {
  length(callbacks_of(part)) > 0
}

policy_callback <- function(design, arms, call) {
  choose <- design$policy$args$choose
  force(call)
  function(state, seed) {
    state$open <- state$open == 1
    if (!is_bounded(design)) {
      state$mean <- null_contrasts(design, arms)$good + atanh(
        2 * state$mean - 1
      )
    }
    state$mean <- from_contrast(state$mean, design)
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

instance_callback <- function(instance, design, call) {
  draw <- instance$args$draw
  range <- design$range
  binary <- has_search(design)
  force(call)
  function(arm, seed) {
    drawn <- call_user("draw", seed, draw(arm, draws_per_call), call)
    complete <- (is.numeric(drawn) || is.logical(drawn)) &&
      length(drawn) == draws_per_call
    usable <- if (complete) {
      is.finite(drawn) & drawn >= range[[1]] & drawn <= range[[2]] &
        (!binary | drawn %in% range)
    }
    if (!complete || !all(usable)) {
      fail("callback", c(
        "{.code draw(arm, n)} must return {.arg n} numbers
        {if (binary) 'at the ends of' else 'in'} the range
        {describe_range(range)}.",
        x = "For arm {.val {names(instance$means)[arm]}} it returned
          {describe(if (complete) drawn[[which.min(usable)]] else drawn)}."
      ), call = call)
    }
    as.double(drawn)
  }
}
