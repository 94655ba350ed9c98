# The phrases that a design, its protocol, boundaries and trials share. None
# speaks of an option that the design lacks. `most` limits how long a list may
# be.

# Whether chance has a part in who gets which arm.
draws_arms <- function(spec) {
  spec$policy$randomises || has_control(spec) || spec$min_prob > 0
}

label_terms <- function(spec) {
  if (seeks_effect(spec)) {
    c(good = "efficacy", bad = "futility")
  } else {
    c(good = "good", bad = "bad")
  }
}

bar_term <- function(spec) {
  if (seeks_effect(spec)) "boundary" else "bar"
}

# So many places in the study.
count_places <- function(n, spec) {
  count_of(n, if (seeks_effect(spec)) "participant" else "assignment")
}

describe_losses <- function(spec) {
  squish(spec$outcome$describe_losses %||% if (spec$rule$replaces) {
    "A participant whose outcome is lost is left out and replaced."
  } else if (drops_lost(spec)) {
    "A lost outcome is left out of the tests, and is not replaced."
  } else if (has_worst_case(spec)) {
    spec$rule$describe_worst_case(spec)
  } else {
    "The design has no way to count a lost outcome, so none may be lost."
  })
}

has_worst_case <- function(spec) {
  is.null(spec$rule$loss_obstacle)
}

no_carry_over <- "There is no carry-over: no participant's outcome depends on
  the arm that another was given."

losses_ignore_outcomes <- "Whether an outcome is lost does not depend on what it
  would have been."

# What a batch is to the rule. `order` is for one that is read row by row.
describe_reviews <- function(spec, order = "A review takes each arm's new
                             outcomes in the order of enrolment, and the first
                             decision that they earn stands.") {
  if (spec$batch > 1) {
    c(
      sprintf(
        "The data are reviewed every %s.", count_places(spec$batch, spec)
      ),
      if (spec$totals) {
        "A review takes each arm's totals since the last, as one period."
      } else {
        order
      }
    )
  }
}

# "0.2", or "0.1 (lung and skin) and 0.3 (colon)".
describe_setting <- function(values, most = 8, format = format_setting) {
  text <- format(values)
  if (length(unique(text)) == 1) {
    return(text[[1]])
  }
  arms <- vapply(split(names(values), in_order(text)), join_words, "", most)
  each <- sprintf("%s (%s)", names(arms), arms)
  join_words(each, most)
}

good_side <- function(spec) {
  if (spec$direction == "higher") "above" else "below"
}

# "3 arms and a control", with their names if `named`.
describe_arms <- function(spec, named = FALSE) {
  arms <- spec$arms
  paste0(
    count_of(sum(!arms$control), "arm"),
    if (named) sprintf(" (%s)", join_words(arms$name[!arms$control], Inf)),
    if (any(arms$control)) " and a control",
    if (spec$vacant > 0) paste(", with room for", spec$vacant, "more")
  )
}

describe_endpoint <- function(spec) {
  better <- sprintf("a %s %s", spec$direction, spec$outcome$result_name)
  better <- c(better, spec$direction)[[1]]
  sprintf("%s; %s is better", spec$outcome$description, better)
}

# What the labels are about: 'mean', or 'difference in mean from "placebo"'.
describe_contrast <- function(spec, name = describe) {
  own <- spec$outcome$result_name
  mean <- spec$shown$mean_word
  if (!has_control(spec)) {
    return(own %||% mean)
  }
  paste(
    own %||% paste("difference in", mean),
    if (is_ratio(spec)) "against" else "from", name(spec$control)
  )
}

name_gap <- function(spec) {
  if (is_ratio(spec)) "ratio" else "difference"
}

# Any limits on the guarantees of the `problems`' designs, as sentences.
describe_caveats <- function(problems) {
  unique(unlist(lapply(problems, function(problem) {
    resolve_design(problem$design)$outcome$caveat
  })))
}

describe_comparison <- function(spec) {
  if (!has_control(spec)) {
    return(NULL)
  }
  threshold <- unique(spec$threshold)
  gain <- (threshold - is_ratio(spec)) * sign(spec$outcome$unit$span)
  kind <- unique(sign(gain)) + 2
  kinds <- c(
    "non-inferiority", "superiority",
    paste("a minimum worthwhile", name_gap(spec))
  )
  if (length(gain) == 1 && gain != 0) {
    of <- if (gain < 0) ", with a margin of " else " of "
    size <- if (is_ratio(spec)) threshold else abs(gain)
    paste0(kinds[kind], of, format_setting(size))
  } else {
    paste(kinds[kind], collapse = " or ")
  }
}

# Where a label puts the contrast: "above 0.2", or "below the arm's target",
# which is followed by the values unless `most` is 0.
describe_side <- function(spec, side, most = 0) {
  above <- (side == "good") == (spec$direction == "higher")
  setting <- if (side == "bad" && seeks_effect(spec)) "target" else "threshold"
  null <- unique(null_values(spec, named_arms(spec))[[side]])
  paste(collapse = " ", c(
    if (above) "above" else "below",
    if (length(null) == 1) {
      c(if (setting == "target") "the target of", format_setting(null))
    } else {
      c(
        "the arm's", setting,
        if (most > 0) c("of", describe_setting(spec[[setting]], most)),
        if (spec$margin > 0) {
          c(if (above) "less" else "plus", format_setting(spec$margin))
        }
      )
    }
  ))
}

# What delta bounds.
describe_error <- function(spec) {
  claim <- if (seeks_effect(spec)) {
    "claim%s of efficacy"
  } else if (has_target(spec)) {
    "good label%s"
  } else {
    "label%s"
  }
  kind <- function(name) if (seeks_effect(spec)) sprintf(" (%s)", name)
  switch(spec$error,
    fdr = sprintf(
      "the expected share of %s that are wrong (false discovery rate)",
      sprintf(claim, "s")
    ),
    per_arm = paste0(
      "each arm's own chance of a wrong ", sprintf(claim, ""),
      kind("one-sided type I error")
    ),
    fwer = paste0(
      "the chance of any wrong ", sprintf(claim, ""),
      kind("one-sided, family-wise type I error")
    )
  )
}

describe_guarantee <- function(spec) {
  c(
    sprintf(
      "%s is at most %s.", capitalise(describe_error(spec)),
      format_percent(spec$delta, 7)
    ),
    if (has_target(spec)) spec$rule$describe_beta(spec),
    spec$outcome$caveat, describe_binding(spec)
  )
}

describe_binding <- function(spec) {
  squish(if (spec$rule$binding) {
    "The futility boundary is binding: the type I error holds only if an arm
    that meets it stops."
  } else if (spec$rule$overrules) {
    "The futility boundary is not binding: the type I error holds even if it is
    overruled."
  })
}

describe_caps <- function(spec, most) {
  if (any(is.finite(spec$max_per_arm))) {
    describe_setting(spec$max_per_arm, most, function(x) {
      ifelse(is.finite(x), format_count(x), "unlimited")
    })
  }
}

describe_stopping <- function(spec, who = "every arm") {
  capped <- any(is.finite(spec$max_per_arm))
  paste(collapse = ", or ", c(
    paste0(
      "when ", who, " is ", if (seeks_effect(spec)) "decided" else "labelled",
      if (capped && !spec$rule$decides) " or at its cap"
    ),
    if (is.finite(spec$n_good) && seeks_effect(spec)) {
      paste("when efficacy is shown for", count_of(spec$n_good, "arm"))
    } else if (is.finite(spec$n_good)) {
      paste("at", count_of(spec$n_good, "good label"))
    },
    if (is.finite(spec$max_n)) {
      paste("after", count_places(spec$max_n, spec), "in all")
    }
  ))
}

# What the labels are about, with no arm's name.
name_contrast <- function(spec) {
  if (is.null(spec$outcome$result_name) && has_control(spec)) {
    return("difference from the control")
  }
  describe_contrast(spec, function(control) "the control")
}

# The most that a study enrols, how many of those it can expect to analyse, and
# how long that takes, at these `caps`. NULL if it has no limit.
largest_study <- function(spec, caps = largest_caps(spec)) {
  if (!is.null(spec$outcome$largest)) {
    return(spec$outcome$largest(spec))
  }
  places <- total_places(spec, caps)
  if (spec$rule$replaces) {
    places <- ceiling(places / (1 - spec$dropout))
  }
  enrolled <- min(places, spec$max_n)
  if (is.finite(enrolled)) {
    list(
      enrolled = enrolled, time = time_to_outcomes(enrolled, spec),
      analysed = if (drops_lost(spec) && spec$dropout > 0) {
        round(enrolled * (1 - spec$dropout))
      }
    )
  }
}

# The most that a study enrols, and the time that takes, as planned and after
# any re-estimation. Each is NULL if the design does not settle it.
describe_extent <- function(spec) {
  planned <- largest_study(spec, spec$arms$cap)
  most <- largest_study(spec)
  or_extended <- function(words, extended) {
    if (most$enrolled == planned$enrolled) {
      return(words)
    }
    sprintf("%s; re-estimation may raise that to %s", words, extended)
  }
  list(
    size = if (!is.null(most)) {
      extended <- count_of(most$enrolled, "participant")
      or_extended(describe_largest(spec, planned), extended)
    },
    time = if (!is.null(most$time)) {
      or_extended(format_time(planned$time, spec), format_time(most$time, spec))
    }
  )
}

# Where the lost are replaced, the limit is on those who are analysed.
describe_largest <- function(spec, most) {
  if (spec$rule$replaces && most$enrolled < spec$max_n) {
    paste0(
      "at most ", count_of(total_places(spec), "participant"),
      " with an outcome, ",
      if (spec$dropout > 0) {
        paste("or about", format_count(most$enrolled), "with the lost")
      } else {
        "and a replacement for each who is lost"
      }
    )
  } else if (is.null(most$analysed)) {
    sprintf("at most %s", count_of(most$enrolled, "participant"))
  } else {
    sprintf(
      "at most %s, to analyse about %s",
      count_of(most$enrolled, "participant"), format_count(most$analysed)
    )
  }
}
