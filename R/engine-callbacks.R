# The engine's calls to functions that users supply. They draw from R's
# generator, which is lent to them and put back. Whoever enters the engine with
# one must call local_user_rng(), as R's seed is set before each call.

callbacks_of <- function(part) {
  Filter(is.function, part$args)
}

has_callback <- function(part) {
  length(callbacks_of(part)) > 0
}

# Whether a custom policy's function asks for a place to keep things.
keeps_state <- function(choose) {
  later <- as.list(formals(choose))[-1]
  "state" %in% names(later) && rlang::is_missing(later[["state"]])
}

policy_callback <- function(spec, arms, call) {
  choose <- spec$policy$args$choose
  stateful <- keeps_state(choose)
  run <- memory <- NULL
  force(call)
  function(state, seed) {
    if (!identical(state$run, run)) {
      run <<- state$run
      memory <<- new.env(parent = emptyenv())
    }
    state$run <- NULL
    state$open <- state$open == 1
    state$mean <- from_contrast(
      spec$outcome$score_contrast(state$mean, null_contrasts(spec, arms)$good),
      spec
    )
    state$variance <- state$variance * spec$outcome$unit$span^2
    state <- list2DF(c(list(arm = arms), state))
    choice <- call_user(
      "choose", seed,
      if (stateful) choose(state, state = memory) else choose(state), call
    )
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

# For each arm, the functions that src/rule-custom.c asks for its two tests.
rule_callbacks <- function(spec, call) {
  force(call)
  lapply(seq_len(nrow(spec$arms)), function(position) {
    arm <- spec_arm(spec, position)
    sides <- c(ask_good = "good", ask_bad = "bad")
    lapply(sides, rule_callback, arm, spec, call)
  })
}

# Each call takes all the outcomes so far, so the time grows as their square.
most_custom_outcomes <- 250000

# The engine sends new scores, and says how many came `before` them. That is 0
# at the start of a run.
rule_callback <- function(side, arm, spec, call) {
  evidence <- spec$rule$args$evidence
  null <- arm[[paste0("null_", side)]]
  # As if higher were better.
  scale <- new_scale(
    if (is_bounded(spec)) spec$range[[1]] else 0, abs(spec$outcome$unit$span)
  )
  shown <- function(contrast) signif(from_unit(contrast, scale = scale), 15)
  threshold <- shown(null)
  x <- log_e <- numeric()
  refuse <- function(must, found) {
    fail("callback", c(
      paste("{.arg evidence} must", must),
      x = paste(
        "For arm {.val {arm$name}} and the side {.val {side}}, given
        {count_of(length(x), 'outcome')},", found
      )
    ), call = call)
  }
  function(new) {
    if (new$before >= most_custom_outcomes) {
      fail("limit", c(
        "A custom rule takes at most {format_count(most_custom_outcomes)}
        outcomes of an arm, and {.val {arm$name}} has no label by then.",
        i = "Give the design a {.arg max_per_arm}, or check {.arg evidence}."
      ), call = call)
    }
    old <- seq_len(new$before)
    x <<- c(x[old], shown(spec$outcome$score_contrast(new$score, null)))
    earlier <- log_e[old]
    log_e <<- call_user("evidence", NULL, evidence(x, threshold, side), call)
    if (!is.numeric(log_e) || length(log_e) != length(x) || anyNA(log_e)) {
      refuse(
        "return a number for each outcome, and no {.code NA}.",
        "it returned {describe(if (is.numeric(log_e) && anyNA(log_e)) NA else
        log_e)}."
      )
    }
    # Infinities that agree differ by NaN.
    moved <- abs(log_e[old] - earlier) > 1e-8 * (1 + pmin(abs(earlier), 1e300))
    if (any(moved, na.rm = TRUE)) {
      refuse(
        "depend only on the outcomes up to each of its values.",
        "it changed some of the values that it gave before."
      )
    }
    as.double(log_e[new$before + seq_along(new$score)])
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

# Whoever leads to this with a `seed` must first call local_user_rng(). The
# generator is named because parallel workers start with another.
call_user <- function(name, seed, code, call) {
  if (!is.null(seed)) {
    set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  }
  withCallingHandlers(code, error = function(error) {
    fail("callback", "Your {.arg {name}} failed.", call = call, parent = error)
  })
}
