# The one result as text: the table that every printout and report leads with,
# and its key.

view_trial <- function(trial) {
  add_result(view_looks(trial))
}

# To view_looks() this adds the `result`, the `decimals` to show it with, and
# whether each row of the log was `analysed`, or is known but `unused`.
add_result <- function(view) {
  trial <- view$trial
  spec <- view$spec
  result <- spec$rule$result(trial, spec, view$state)
  known <- !is.na(log_column(trial, "outcome"))
  used <- spec$rule$analysed(trial, spec, view$state)
  c(view, list(
    result = result, analysed = known & used, unused = known & !used,
    decimals = choose_decimals(
      spec, result$estimate, result$ci_upper - result$ci_lower
    )
  ))
}

# Each arm's participants among some rows of the log.
count_in_rows <- function(trial, rows) {
  arm <- log_column(trial, "arm")
  sum_by(row_sizes(trial)[rows], arm[rows], length(trial$arms))
}

arm_words <- function(view) {
  words <- view$words$arms[view$decision]
  words[view$decision %in% "continue" & is_paused(view$trial)] <- "paused"
  replace(words, is.na(words), "control")
}

most_listed <- 15

# Up to `most` of the positions `among`. Many are put in order: a control, the
# good arms, and then the others, each with the most promising first.
leading_arms <- function(view, most = Inf, among = seq_along(view$decision)) {
  if (length(among) <= min(most, most_listed)) {
    return(among)
  }
  ranked <- rank_arms(label_table(view$trial, view$state), view$spec)$order
  utils::head(intersect(c(which(is.na(view$decision)), ranked), among), most)
}

# "... and 185 more arms: 60 undecided and 125 bad.", or NULL.
describe_rest <- function(view, shown) {
  rest <- table(arm_words(view)[-shown])
  rest <- rest[order(match(names(rest), view$words$arms[c(1, 3, 2, 4)]))]
  counts <- if (length(rest) > 1) format_count(c(rest)) else "all"
  if (length(rest) > 0) {
    sprintf(
      "... and %s: %s.", count_of(sum(rest), "more arm"),
      join_words(paste(counts, names(rest)))
    )
  }
}

# The table --------------------------------------------------------------------

# With a `level`, the intervals of confint() stand beside the result.
result_columns <- function(view, level = NULL) {
  trial <- view$trial
  spec <- view$spec
  result <- view$result
  fixed <- function(x) format_fixed(x, view$decimals)
  lifts <- result[names(result) %in% c("lift_lower", "lift_upper")]
  settings <- list(Threshold = spec$threshold, Target = spec$target)
  differing <- Filter(function(values) length(unique(values)) > 1, settings)
  without_blanks(new_table(
    Arm = trial$arms, !!!headed(view$words$heading, arm_words(view)),
    !!!arm_columns(view, view$analysed),
    !!!headed(spec$outcome$result_name %||% "estimate", fixed(result$estimate)),
    !!!headed(name_interval(result, "CI"), format_interval(view)),
    Level = if (is.null(common_level(result))) format_level(result$ci_level),
    p = format_p(result), Lift = format_lift(result[["lift"]]),
    `Lift CI` = join_ends(lapply(lifts, format_lift)),
    !!!if (!is.null(level)) confint_column(view, level),
    !!!lapply(lapply(differing, by_arm, trial$arms), fixed),
    `Worst case` = worst_case_column(view),
    !!!lapply(count_left(view), format_count)
  ))
}

left_headings <- c("Lost", "Pending", "Not analysed")

# Each arm's outcomes that are not behind its result, by the reasons that arise.
count_left <- function(view) {
  counts <- c(
    missing_outcomes(view$trial)[c("lost", "pending")],
    list(count_in_rows(view$trial, view$unused))
  )
  Filter(function(n) any(n > 0), stats::setNames(counts, left_headings))
}

# The outcomes in these rows of the log, in their own kind's terms.
arm_columns <- function(view, rows) {
  columns <- view$spec$shown$arm_columns %||% mean_columns
  columns(view$trial, which(rows), function(x) format_fixed(x, view$decimals))
}

# Three digits of the arms' spread, or enough for two of the narrowest of the
# `widths`, and up to two more if a threshold or target needs them.
choose_decimals <- function(spec, values, widths = NULL) {
  nulls <- unlist(null_values(spec, named_arms(spec)))
  size <- if (spec$outcome$log_scale) {
    10
  } else if (is_bounded(spec)) {
    min(diff(spec$range), max(abs(c(nulls, values)), na.rm = TRUE))
  } else {
    spec$sd
  }
  size <- min(size, 10 * widths[which(widths > 1e-6 * size)])
  least <- if (size > 0) max(3 - ceiling(log10(size)), 0) else 3
  exact <- vapply(least + 0:2, function(decimals) {
    all(abs(round(nulls, decimals) - nulls) < 1e-9 * 10^-decimals)
  }, NA)
  least + match(TRUE, exact, nomatch = 1) - 1
}

# NULL if the arms' levels differ, and empty if no arm has a result.
common_level <- function(result) {
  levels <- unique(result$ci_level[!is.na(result$ci_level)])
  if (length(levels) <= 1) levels
}

name_interval <- function(result, noun = "confidence interval") {
  paste(c(format_level(common_level(result)), noun), collapse = " ")
}

# Rounded down, so as to claim no more than holds.
format_level <- function(level) {
  decimals <- pmax(3, 1 - floor(log10(1 - level)))
  shown <- floor(level * 10^decimals + 1e-6) / 10^decimals
  blank_missing(format_percent(shown, 15)[seq_along(level)], level)
}

# An interval that leaves out the threshold must not seem to reach it.
format_interval <- function(view) {
  nulls <- null_values(view$spec, view$trial$arms)$good
  join_ends(Map(function(limit, sign) {
    text <- format_fixed(limit, view$decimals)
    touches <- text == format_fixed(nulls, view$decimals) &
      match.fun(sign)(limit, nulls)
    paste0(ifelse(touches %in% TRUE, sign, ""), text)
  }, view$result[c("ci_lower", "ci_upper")], c(">", "<")))
}

join_ends <- function(ends) {
  if (length(ends) > 0) {
    ifelse(nzchar(ends[[1]]), paste(ends[[1]], "to", ends[[2]]), "")
  }
}

# Two digits, or as many as it takes to stay on the right side of alpha.
format_p <- function(result) {
  p <- result$p_value
  alpha <- signif((1 - result$ci_level) / 2, 10)
  shown <- signif(p, 5)
  for (digits in 4:2) {
    agrees <- which((signif(p, digits) <= alpha) == (p <= alpha))
    shown[agrees] <- signif(p, digits)[agrees]
  }
  least <- 10^floor(log10(min(1e-4, alpha[which(alpha > 0)])))
  text <- formatC(pmax(shown, least), digits = 5, format = "fg")
  sign <- ifelse(p < least, "<", ifelse(p > alpha & shown <= alpha, ">", ""))
  blank_missing(paste0(sign, trimws(text)), p)
}

format_lift <- function(lift) {
  if (!is.null(lift)) {
    text <- sprintf("%+.*f%%", 1L - (abs(lift) >= 1) %in% TRUE, 100 * lift)
    blank_missing(replace(text, lift %in% Inf, "Inf"), lift)
  }
}

confint_column <- function(view, level) {
  ends <- interval_table(view$trial, level)
  text <- join_ends(lapply(ends[-1], format_fixed, view$decimals))
  text[which(ends$lower > ends$upper)] <- "empty"
  headed(paste(format_percent(level, 7), "for all arms"), text)
}

# Where futility tests nothing, it has nothing to survive.
worst_case_column <- function(view) {
  trial <- view$trial
  if (drops_lost(view$spec) && has_worst_case(view$spec) &&
    any(missing_outcomes(trial)$lost > 0)) {
    labels <- label_table(trial, view$state)
    holds <- survives_worst_case(trial, view$state)
    holds[labels$label %in% "bad" & is.na(labels$p_bad)] <- NA
    blank_missing(ifelse(holds, "holds", "fails"), holds)
  }
}

# The key ----------------------------------------------------------------------

# What the decisions mean. Unless `full`, only what could be misread.
describe_decisions <- function(view, full = TRUE) {
  spec <- view$spec
  words <- capitalise(view$words$arms)
  means <- function(word, side) {
    sprintf("%s means that %s.", word, spec$rule$claim(spec, side))
  }
  c(
    means(words[[1]], "good"),
    if (full || seeks_effect(spec) && "futility" %in% view$decision) {
      means(words[[2]], "bad")
    },
    if (has_target(spec) && "bad" %in% arm_words(view)) {
      sprintf(
        "Bad is tested at a level of its own, %s, so a bad arm's interval may
        hold the threshold.", format_percent(spec$beta, 7)
      )
    },
    if ("not shown" %in% arm_words(view)) {
      "Not shown means that the arm came to its end without showing efficacy."
    },
    if (full) spec$rule$describe_between(spec)
  )
}

describe_estimates <- function(view, full = TRUE) {
  spec <- view$spec
  if (all(is.na(view$result$estimate))) {
    return(spec$outcome$caveat)
  }
  level <- common_level(view$result)
  early <- view$decision %in% c("efficacy", "futility") &
    !(view$latest[["last"]] %||% (view$latest$n >= spec$arms$cap))
  c(
    if (has_control(spec) && (full || !is.null(spec$covariates))) {
      paste0(
        "The estimate is the ", describe_contrast(spec),
        if (!is.null(spec$covariates)) {
          paste(", adjusted for", join_words(describe_each(spec$covariates)))
        }, "."
      )
    },
    if (isTRUE(level > 0)) {
      sprintf(
        "%s needs a one-sided p of at most %s.",
        capitalise(view$words$arms[[1]]), format_number((1 - level) / 2)
      )
    } else {
      "The p-values are one-sided."
    },
    if (any(early, na.rm = TRUE)) {
      paste(
        "Stopping early tends to exaggerate an estimate;",
        "its interval allows for that."
      )
    },
    spec$outcome$caveat
  )
}

# The whole key to `table`, from result_columns(), in paragraphs.
describe_key <- function(view, table) {
  spec <- view$spec
  squish(as_paragraphs(describe_decisions(view), c(
    describe_estimates(view),
    if ("p" %in% names(table)) {
      c(sprintf(
        "The interval and p come from the test that decides, so %s goes with an
        interval that lies %s %s.", view$words$arms[[1]], good_side(spec),
        if (spec$margin > 0) "the margin's worse edge" else "the threshold"
      ), spec$rule$describe_result(spec))
    },
    if ("Lift" %in% names(table)) {
      "Lift is the difference as a share of the control's rate."
    }
  ), c(
    if (pairs_by_order(view)) {
      "The outcomes are analysed in the order of the rows."
    } else if (has_control(spec) && !is_large_sample(spec) && nrow(table) > 2) {
      "Each arm is compared with the control in its own blocks or periods."
    },
    if (spec$restart) "The open arms start again after each label.",
    if ("Not analysed" %in% names(table)) {
      "Outcomes that no look has used, such as those that came after a decision,
      are not analysed."
    },
    if ("Lost" %in% names(table)) describe_losses(spec),
    if ("Worst case" %in% names(table)) {
      "\"Worst case\" tests each decision with every lost outcome against it."
    }
  )))
}

# Outcomes that were not analysed. While a trial runs, nobody who could pause or
# close it may see them by arm, so this is NULL.
unused_columns <- function(view) {
  some <- count_in_rows(view$trial, view$unused) > 0
  if (any(some) && !is.na(view$state$finished_at) &&
    !(any(is_undecided(view$state)) && any(is_pending(view$trial)))) {
    columns <- arm_columns(view, view$unused)
    table <- new_table(Arm = view$trial$arms, !!!columns)
    if (length(columns) > 0) table[some, ]
  }
}
