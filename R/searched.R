# The optimal rule in a design: the boundaries that it needs, and the data that
# they can judge. R/optimal.R has the mathematics.

has_search <- function(design) {
  design$rule$name == "optimal"
}

# For an arm_design() in a study of so many arms.
search_setting <- function(design, arms) {
  nulls <- null_contrasts(design)
  c(list(
    threshold = nulls$good, target = nulls$bad, alpha = design$delta / arms,
    beta = design$beta, cap = design$max_per_arm
  ), design$rule$args)
}

# The boundaries for each distinct setting, or NULL under any other rule.
search_design <- function(design, arms, call = caller_env()) {
  if (!has_search(design)) {
    return(NULL)
  }
  check_arms_fit(design, arms, call)
  settings <- lapply(
    setting_designs(design, arms), search_setting, length(arms)
  )
  lapply(seq_along(settings), function(i) {
    optimal_boundaries(settings[[i]]) %||% fail_small_cap(
      settings[[i]], length(arms),
      if (length(settings) > 1) arms[setting_numbers(design, arms) == i], call
    )
  })
}

fail_small_cap <- function(setting, count, arms, call) {
  smallest <- optimal_smallest_cap(setting, from = setting$cap + 1)
  fail("unreachable", c(
    paste0(
      "A {.arg max_per_arm} of {format_count(setting$cap)} is too small",
      if (!is.null(arms)) " for {.val {arms}}", "."
    ),
    x = "With {count} arm{?s}, no boundaries within it keep to both
      {.arg delta} and {.arg beta}.",
    i = if (is.na(smallest)) {
      "No cap up to {format_count(optimal_most_cap)} does. Move {.arg target}
      further from the threshold, or use {.fn rule_deadline}."
    } else {
      "The smallest that works is {format_count(smallest)}."
    }
  ), smallest = smallest, call = call)
}

are_sound_boundaries <- function(boundaries, design, arms) {
  if (!has_search(design)) {
    return(is.null(boundaries))
  }
  caps <- vapply(setting_designs(design, arms), `[[`, 0, "max_per_arm")
  types <- c(good_at_least = "double", bad_at_most = "double")
  is_sound <- function(limits, cap) {
    has_columns(limits, types) && length(limits$bad_at_most) == cap &&
      isTRUE(all(limits$bad_at_most < limits$good_at_least)) &&
      limits$good_at_least[[cap]] - limits$bad_at_most[[cap]] == 1
  }
  rlang::is_bare_list(boundaries) && length(boundaries) == length(caps) &&
    all(mapply(is_sound, boundaries, caps))
}

# The futility boundary is binding, so a group of outcomes may not step over one
# of the rule's looks.
check_at_looks <- function(trial, call) {
  log <- whole_log(trial)
  if (!has_search(trial$design) || is.null(log[["n"]] %||% log[["period"]])) {
    return(invisible())
  }
  cohort <- trial$design$rule$args$cohort
  caps <- arm_caps(trial$design, trial$arms)
  state <- replay(trial, call = call)$arms
  # Only what comes after an arm's label is of no account.
  weighed <- ifelse(is.na(state$time), caps, state$weighed)
  look <- log[["period"]] %||% seq_along(log$arm)
  look[is.na(look)] <- -which(is.na(look))
  sizes <- row_sizes(trial)
  Map(function(rows, arm, cap, weighed) {
    after <- cumsum(rowsum(sizes[rows], look[rows], reorder = FALSE))
    before <- c(0, after)[seq_along(after)]
    due <- pmin((before %/% cohort + 1) * cohort, cap)
    off <- match(TRUE, after != due & after > before + 1 & before < weighed)
    if (!is.na(off)) {
      fail("guarantee", c(
        "Arm {.val {arm}} goes from {before[[off]]} to {after[[off]]} outcomes
        in one look, but the optimal rule's next look is at {due[[off]]}.",
        i = "Its errors hold only if every look is made, in turn.",
        i = "Give the outcomes one by one in order, set {.arg cohort} to the
          size of your groups, or use {.fn rule_deadline}."
      ), call = call)
    }
  }, rows_by(log$arm, length(trial$arms)), trial$arms, caps, weighed)
  invisible()
}
