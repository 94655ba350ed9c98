# How a design allocates and stops, in the manner of R/design-words.R.

describe_allocation <- function(design) {
  c(
    describe_policy(design),
    if (design$min_prob > 0) {
      sprintf(
        "Every open arm has at least a %s chance at each %s.",
        format_percent(design$min_prob),
        if (has_control(design)) "of the policy's choices" else "assignment"
      )
    },
    if (design$batch > 1) {
      sprintf(
        "The data are reviewed every %s.", count_of(design$batch, "assignment")
      )
    },
    if (design$delay > 0) {
      sprintf(
        "An outcome is used no sooner than %s after its own.",
        count_of(design$delay, "assignment")
      )
    },
    if (design$restart) "After each label the open arms start afresh."
  )
}

describe_policy <- function(design) {
  policy <- design$policy
  blocks <- policy$name == "blocks"
  even <- policy$name == "uniform" && has_control(design) &&
    design$min_prob == 0
  squish(c(
    if (blocks) {
      describe_blocks(policy$args$repeats)
    } else if (even) {
      "Participants are split equally among the open arms and the control, in
      blocks that hold each once, in random order."
    } else {
      sprintf("Arms are chosen by the %s.", describe_part(policy, "policy"))
    },
    if (has_control(design) && blocks) {
      "The control has as many places in a block as the arm with most."
    } else if (has_control(design) && !even) {
      "Its choices form blocks, each with one place for the control, and the
      order within a block is random."
    },
    if (has_control(design)) {
      "An arm is compared only with the control in the same block."
    }
  ))
}

describe_blocks <- function(repeats) {
  sizes <- sort(unique(repeats))
  times <- if (all(sizes <= 2)) c("once", "twice")[sizes] else sizes
  paste0(
    "Participants are randomised in permuted blocks, each holding every open ",
    "arm ",
    sub(" and ", " or ", join_words(times, Inf), fixed = TRUE),
    if (any(sizes > 2)) " times",
    if (length(sizes) > 1) " (drawn at random for each block)", "."
  )
}

describe_stopping <- function(design, most = 8) {
  capped <- any(is.finite(design$max_per_arm))
  ends <- c(
    paste0(
      "when every arm", if (has_control(design)) " but the control",
      " is labelled", if (capped && !has_search(design)) " or at its cap"
    ),
    if (is.finite(design$n_good)) {
      paste("at", count_of(design$n_good, "good label"))
    },
    if (is.finite(design$max_n)) {
      paste("after", count_of(design$max_n, "assignment"), if (capped) "in all")
    }
  )
  c(
    if (capped) describe_caps(design, most),
    sprintf("The study stops %s.", paste(trimws(ends), collapse = ", or "))
  )
}

describe_caps <- function(design, most) {
  caps <- design$max_per_arm
  but <- if (has_control(design)) ", other than the control," else ""
  if (length(unique(caps)) == 1) {
    return(sprintf(
      "Each arm%s is capped at %s.", but, count_of(caps[[1]], "participant")
    ))
  }
  format <- function(x) ifelse(is.finite(x), format_count(x), "unlimited")
  sprintf(
    "The caps on participants are %s.", describe_setting(caps, most, format)
  )
}
