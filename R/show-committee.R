# A trial's planned looks, as a monitoring committee reads them. Nothing here
# shows an outcome that no look has used: whoever may pause an arm or close the
# trial must not have seen those.

# An arm can't stop at a look whose boundary is infinite.
format_boundary <- function(x, decimals = 2) {
  replace(format_fixed(x, decimals), is.infinite(x), "none")
}

look_columns <- function(looks, trial) {
  stopped <- looks$label == "bad" & specify_trial(trial)$rule$binding
  ended <- is_closed(trial) & !duplicated(looks$arm, fromLast = TRUE)
  goes_on <- !is.na(looks$power) & !stopped & !ended
  list(
    Look = format_fixed(looks$look, 0), z = format_fixed(looks$z, 2),
    `Futility z` = format_boundary(looks$z_futility),
    `Efficacy z` = format_boundary(looks$z_efficacy),
    `Conditional power` = ifelse(goes_on, format_power(looks$power), "")
  )
}

# Whole percentages, which never round to a certainty.
format_power <- function(power) {
  text <- sprintf("%.0f%%", 100 * power)
  ifelse(power > 0.995, ">99%", ifelse(power < 0.005, "<1%", text))
}

# The outcomes behind each look, and their SD if they are measurements.
compared_columns <- function(looks, spec, decimals) {
  list(
    `Outcomes compared` = ifelse(is.na(looks$n), "", sprintf(
      "%s vs %s", format_count(looks$n), format_count(looks$n_control)
    )),
    SD = if (!spec$shown$binary) format_fixed(looks$sd, decimals)
  )
}

# From the plan alone, since the log would show where a block ends.
describe_first_look <- function(trial) {
  if (!is_closed(trial)) {
    sizes <- lapply(searched_boundaries(specify_trial(trial)), `[[`, "size")
    paste(
      "It awaits at least", count_of(min(unlist(sizes)), "participant"),
      "of one arm in finished blocks or periods, and all the outcomes of those."
    )
  } else if (any(is_pending(trial))) {
    "It will be the last, and awaits the pending outcomes."
  }
}

describe_estimate <- function(trial) {
  covariates <- trial$design$covariates
  if (count_looks(trial) == 0) {
    return(c("There has been no look yet.", describe_first_look(trial)))
  }
  c(paste0(
    "The difference is that at the arm's latest look",
    if (!is.null(covariates)) {
      paste(", adjusted for", join_words(describe_each(covariates)))
    }, ".", if (trial$design$direction == "lower") " A high z favours the arm."
  ), describe_renumbering(trial))
}

# A look that comes late, or an arm that joins late, puts the looks out of step
# with the rows of the plan.
describe_renumbering <- function(trial) {
  spec <- specify_trial(trial)
  looks <- latest_looks(trial)
  seen <- which(!is.na(looks$look))
  nearest <- vapply(seen, function(arm) {
    planned <- spec$boundaries[[spec$arms$setting[[arm]]]]$size
    which.min(abs(planned - looks$size[[arm]]))
  }, 0L)
  name_arms(
    "For %s, find the look in the planned boundaries by its size: looks are
    numbered as they were held.", trial$arms[seen[nearest != looks$look[seen]]]
  )
}

# A reader who checks z against its boundaries would otherwise suspect a slip.
describe_disagreement <- function(trial) {
  looks <- latest_looks(trial)
  by_z <- ifelse(
    looks$z >= looks$z_efficacy, "good",
    ifelse(looks$z <= looks$z_futility, "bad", "undecided")
  )
  name_arms(
    "For %s the exact test, which decides, differs from what z suggests.",
    trial$arms[which(by_z != looks$label)]
  )
}

# Mostly those that came after a label, or await the next look.
describe_uncompared <- function(trial, estimates) {
  left <- estimates$n - pmax(latest_looks(trial)$n, 0, na.rm = TRUE)
  some <- left > 0 & !is.na(estimates$label)
  if (any(some)) {
    c(
      sprintf(
        "Outcomes that no look has compared change no label: %s.",
        join_words(paste(
          format_count(left[some]), "in", describe_each(trial$arms[some])
        ))
      ),
      if (length(look_exceptions(trial)) > 0) {
        "A block in which an arm was stopped stays out of its test."
      }
    )
  }
}

# The report's table of every look.
report_looks <- function(trial, summary) {
  spec <- trial_words(trial)
  looks <- if (spec$rule$relabels) look_table(trial)
  if (NROW(looks) == 0) {
    return(NULL)
  }
  looks <- looks[order(match(looks$arm, trial$arms)), ]
  decimals <- choose_decimals(summary, spec)
  columns <- Filter(function(x) any(nzchar(x)), look_columns(looks, trial))
  overruled <- looks$label == "bad" &
    looks$n <= overruled_sizes(trial)[match(looks$arm, trial$arms)]
  verdicts <- c("efficacy", "futility", "go on")[looks$label]
  verdicts[is_cut_short(looks) & looks$label == "bad"] <- "ended early"
  list(htmltools::tags$h2("Looks"), html_table(new_table(
    Arm = looks$arm, !!!columns[1], !!!compared_columns(looks, spec, decimals),
    Difference = format_fixed(looks$difference, decimals), !!!columns[-1],
    Status = paste0(verdicts, ifelse(overruled, ", overruled", ""))
  )))
}

# The committee's page ---------------------------------------------------------

report_committee <- function(trial, state, summary) {
  tags <- htmltools::tags
  spec <- trial_words(trial)
  table <- shown_results(results_table(trial, summary, state))
  notes <- describe_table(trial, state, summary, table)
  if (spec$rule$relabels) {
    totals <- c("Outcomes", "Mean", "Rate", spec$shown$count_word)
    table <- new_table(!!!append(
      table[setdiff(names(table), totals)], after = 2,
      compared_columns(
        latest_looks(trial), spec, choose_decimals(summary, spec)
      )
    ))
    sd <- spec$sd * sqrt(1 - spec$correlation^2)
    notes[[1]] <- as_paragraphs(c(notes[[1]], sprintf(
      "The planned power needs an SD of %s%s.", format_number(sd),
      if (is.null(spec$covariates)) "" else " after adjustment"
    )))
  } else {
    table$`Conditional power` <- exact_powers(trial, spec, state)
    notes[[1]] <- paste(
      notes[[1]], "Conditional power is the chance of ending good if the arm",
      "goes on, and its true rate is the target."
    )
  }
  table <- Filter(function(cells) any(nzchar(cells)), table)
  table$`Places left` <- NULL
  table$`Next look at n` <- next_looks(trial, spec, state)
  shown <- without_control(trial, seq_along(trial$arms))
  tags$section(
    class = "committee", html_table(table, class = "results"),
    tags$ul(lapply(
      c(describe_cautions(trial, state, summary), describe_binding(spec)),
      tags$li
    )),
    html_figure(
      plot_between_boundaries(trial, shown), "Each arm between its boundaries",
      3.6
    ),
    lapply(notes, tags$p, class = "note")
  )
}

# The size at which each open arm is next due.
next_looks <- function(trial, spec, state) {
  open <- which(is_undecided(state) & is.na(state$finished_at))
  done <- if (spec$rule$relabels) latest_looks(trial)$size
  done <- pmax(done %||% state$arms$weighed, 0, na.rm = TRUE)
  due <- vapply(open, function(arm) {
    sizes <- spec$boundaries[[spec$arms$setting[[arm]]]][["size"]] %||%
      look_sizes(spec$arms$cap[[arm]], spec$rule$args)
    min(sizes[sizes > done[[arm]]], max(sizes))
  }, 0)
  if (length(open) > 0) replace(rep("", length(done)), open, format_count(due))
}

# With no control: over all paths between the boundaries, from the arm's count.
exact_powers <- function(trial, spec, state) {
  label <- as_label(state$arms$label)
  vapply(seq_along(label), function(arm) {
    limits <- spec$boundaries[[spec$arms$setting[[arm]]]]
    rate <- spec$arms$null_bad[[arm]]
    ahead <- setdiff(
      seq_len(spec$arms$cap[[arm]]), seq_len(state$arms$weighed[[arm]])
    )
    stopped <- c(good = TRUE, bad = spec$rule$binding, undecided = FALSE)
    if (stopped[[label[[arm]]]] || length(ahead) == 0 || is_closed(trial)) {
      return("")
    }
    going <- 1
    power <- 0
    for (n in ahead) {
      going <- c(going * (1 - rate), 0) + c(0, going * rate)
      count <- state$arms$sum_good[[arm]] + seq_along(going) - 1
      good <- count >= limits$good_at_least[[n]]
      power <- power + sum(going[good])
      going[good | count <= limits$bad_at_most[[n]]] <- 0
    }
    format_power(power)
  }, "")
}
