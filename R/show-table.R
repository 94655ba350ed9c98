#' A trial's results, as a table to publish
#'
#' The table that [gai_report()] shows, for Quarto, R Markdown or Word. Its
#' cells are text; for numbers use [summary()][summary.gai_trial].
#'
#' @param trial A [trial][gai_trial].
#' @return A data frame with a row per arm, and those of these columns that the
#'   trial calls for:
#'
#'   * `Arm` and `Label`, which is "control" for a control.
#'   * `Worst case`, if outcomes were dropped: whether the label "holds" or
#'     "fails" when each of them counts against it.
#'   * For binary outcomes, `Responders` out of the known outcomes (`Events`, if
#'     lower is better) and their `Rate`. For others, `Outcomes` and `Mean`.
#'   * `Difference`, from a control, and for rates the `Lift`: that difference
#'     as a share of the control's rate in the same blocks or periods.
#'     Under [rule_optimal()] both are those of the arm's latest look, after
#'     any covariates.
#'   * `At least` and `At most`: the [bounds][summary.gai_trial] that agree with
#'     the labels, rounded outwards. One that gave a label, but rounds to the
#'     value that it was tested against, is marked `>` or `<`.
#'   * `Threshold` and `Target`, where they differ by arm.
#'   * `Labelled at`, the count that earned the label, and the `Boundary` that
#'     it met. An undecided arm has the boundary for good at its present size.
#'   * Under [rule_optimal()] against a control: the arm's latest `Look`, its
#'     `z`, the `Futility z` and `Efficacy z` there, and the `Conditional power`
#'     at the target. These are approximate; the exact test gives the label.
#'   * Elsewhere, if there is no [boundary table][gai_boundaries], the evidence
#'     `For good` and `For bad`, which starts at 1. Evidence for good that came
#'     within a factor of 4 of its bar, and fell back, also shows its peak.
#'     `Evidence` repeats the one that gave the label, or is nearer to giving
#'     one, and `Bar` is what it needs; the report leaves these two out.
#'   * `Lost`, if any outcomes are.
#'   * `Awaited`, the outcomes that are pending, and the `Places left` on an
#'     open arm.
#'
#'   The attribute `"notes"` holds paragraphs to print under it.
#' @family trials
#' @examples
#' design <- gai_design(
#'   threshold = 0.2, target = 0.5, max_per_arm = 25, rule = rule_optimal()
#' )
#' trial <- gai_run(design, instance_bernoulli(c(a = 0.2, b = 0.6)), seed = 1)
#' results <- gai_table(trial)
#' results
#' attr(results, "notes")
#' @export
gai_table <- function(trial) {
  trial <- check_trial(trial)
  local_decimal_point()
  state <- replay(trial)
  estimates <- estimate_table(trial, state)
  table <- results_table(trial, estimates, state)
  cautions <- describe_cautions(trial, state, estimates)
  structure(table, notes = c(
    describe_table(trial, state, estimates, table),
    as_paragraphs(c(describe_periods(trial), cautions))
  ))
}

estimate_table <- function(trial, state) {
  cbind(label_table(trial, state), bound_table(trial, state))
}

# `estimates` has the columns that estimate_table() shares with summary().
results_table <- function(trial, estimates, state) {
  spec <- specify_trial(trial)
  missing <- missing_outcomes(trial)
  places <- format_count(state$arms$room)
  places[is.infinite(spec$arms$cap)] <- "no limit"
  places[is_paused(trial)] <- "paused"
  places[!is_undecided(state) | !is.na(state$finished_at)] <- ""
  columns <- estimate_columns(trial, estimates)
  new_table(
    !!!columns[1:2],
    `Worst case` = if (any(missing$lost > 0)) worst_case_column(trial, state),
    !!!columns[-(1:2)],
    !!!if (spec$rule$relabels) {
      look_columns(latest_looks(trial), trial)
    } else {
      boundary_columns(trial, state) %||% evidence_columns(trial, state)
    },
    Lost = if (any(missing$lost > 0)) format_count(missing$lost),
    Awaited = ifelse(
      missing$pending > 0, paste(format_count(missing$pending), "pending"),
      "nothing"
    ),
    `Places left` = places
  )
}

# Where futility rejects nothing, it has nothing to survive.
worst_case_column <- function(trial, state) {
  spec <- specify_trial(trial)
  if (drops_lost(spec) && has_worst_case(spec)) {
    holds <- survives_worst_case(trial, state)
    holds[spec$rule$relabels & as_label(state$arms$label) %in% "bad"] <- NA
    ifelse(is.na(holds), "", ifelse(holds, "holds", "fails"))
  }
}

# Without the columns that repeat others, or say nothing.
shown_results <- function(table) {
  table$Awaited[table$Awaited == "nothing"] <- ""
  optional <- names(table) %in%
    c("Worst case", "Conditional power", "Awaited", "Places left")
  idle <- vapply(table[optional], function(x) all(x %in% c("", "no limit")), NA)
  table[setdiff(names(table), c("Evidence", "Bar", names(which(idle))))]
}

label_words <- function(label) {
  replace(as.character(label), is.na(label), "control")
}

# Estimates and bounds ---------------------------------------------------------

estimate_columns <- function(trial, estimates) {
  spec <- specify_trial(trial)
  decimals <- choose_decimals(estimates, spec)
  endpoint <- trial_words(trial)$shown
  columns <- list(Arm = trial$arms, Label = label_words(estimates$label))
  if (!endpoint$binary) {
    columns$Outcomes <- format_count(estimates$n)
  } else {
    share <- (estimates$mean - spec$range[[1]]) / diff(spec$range)
    count <- replace(share * estimates$n, estimates$n == 0, 0)
    columns[[endpoint$count_word]] <- format_out_of(count, estimates$n)
  }
  numbers <- list(estimates$mean, estimates[["difference"]])
  mean <- if (endpoint$mean_word == "mean") "Mean" else "Rate"
  names(numbers) <- c(mean, "Difference")
  settings <- list(Threshold = spec$threshold, Target = spec$target)
  differing <- Filter(function(values) length(unique(values)) > 1, settings)
  c(
    columns, lapply(Filter(length, numbers), format_fixed, decimals),
    if (has_control(spec) && mean == "Rate") {
      list(Lift = format_lift(trial, estimates$difference))
    },
    if (has_bounds(spec)) bound_columns(trial, estimates, decimals),
    lapply(lapply(differing, by_arm, trial$arms), format_fixed, decimals)
  )
}

format_lift <- function(trial, difference) {
  lift <- if (specify_trial(trial)$rule$relabels) {
    # The engine adds half a success and half a failure to the control's rate.
    n <- latest_looks(trial)$n_control
    welcome <- round(look_inference(trial)$rate * (n + 1) - 0.5)
    difference / from_unit(welcome / n, specify_trial(trial))
  } else {
    period_differences(trial, relative = TRUE)
  }
  ifelse(is.finite(lift), sprintf("%+.1f%%", 100 * lift), "")
}

# Three digits of the arms' spread, and up to two more if a bound needs them to
# be compared with its threshold or target.
choose_decimals <- function(estimates, spec) {
  nulls <- unlist(null_values(spec, named_arms(spec)))
  size <- if (is_bounded(spec)) {
    min(diff(spec$range), max(abs(c(nulls, estimates$mean)), na.rm = TRUE))
  } else {
    spec$sd
  }
  least <- if (size > 0) max(3 - ceiling(log10(size)), 0) else 3
  exact <- vapply(least + 0:2, function(decimals) {
    all(abs(round(nulls, decimals) - nulls) < 1e-9 * 10^-decimals)
  }, NA)
  least + match(TRUE, exact, nomatch = 1) - 1
}

# Rounded outwards, so that a bound short of its threshold looks short of it.
format_limit <- function(x, decimals, outwards) {
  rounded <- outwards(round(x * 10^decimals, 9)) / 10^decimals
  replace(format_fixed(rounded, decimals), is.infinite(x), "none")
}

# The bound behind a label must look clear of the value that it was tested
# against. It gets up to two more digits for that, and failing those a sign.
bound_columns <- function(trial, estimates, decimals) {
  spec <- specify_trial(trial)
  nulls <- null_values(spec, trial$arms)
  sides <- lower_then_upper(cbind("good", "bad"), spec)
  column <- function(bound, side, outwards, sign) {
    labelled <- estimates$label %in% side
    for (digits in decimals + 0:2) {
      text <- format_limit(bound, digits, outwards)
      touches <- labelled & text == format_fixed(nulls[[side]], digits)
      if (!any(touches)) {
        return(text)
      }
    }
    text <- format_limit(bound, decimals, outwards)
    touches <- labelled & text == format_fixed(nulls[[side]], decimals)
    paste0(ifelse(touches, sign, ""), text)
  }
  list(
    `At least` = column(estimates$at_least, sides[[1]], floor, ">"),
    `At most` = column(estimates$at_most, sides[[2]], ceiling, "<")
  )
}

# What each label rests on -----------------------------------------------------

# A count beside its boundary; NULL if the trial has no boundary table.
boundary_columns <- function(trial, state) {
  spec <- trial_words(trial)
  if (!spec$shown$binary || !is.null(spec$rule$table_obstacle)) {
    return(NULL)
  }
  arms <- state$arms
  n <- arms$weighed
  good <- as_label(arms$label) != "bad"
  higher <- spec$direction == "higher"
  counted <- function(welcome) if (higher) welcome else n - welcome
  limits <- limit_finder(spec)
  limit <- numeric(length(n))
  for (own in split(seq_along(n), boundary_groups(spec, trial[["truth"]]))) {
    found <- limits(own[[1]], n[own], trial[["truth"]][[own[[1]]]])
    found <- attainable(found, n[own])
    limit[own] <- ifelse(good[own], found$good_at_least, found$bad_at_most)
  }
  open <- is_undecided(state)
  count <- counted(ifelse(good, arms$sum_good, arms$sum_bad))
  boundary <- paste0(
    ifelse(open, "good: ", ""), format_count(counted(limit)),
    ifelse(good == higher, " or more", " or fewer")
  )
  list(
    `Labelled at` = replace(format_out_of(count, n), open, ""),
    Boundary = replace(boundary, is.na(limit), "")
  )
}

# Each label's bar, were `more` arms to take it beside those that have.
log_bars_now <- function(trial, state, more = 0) {
  spec <- specify_trial(trial)
  shared <- spec$error == "fdr" & c(TRUE, !has_target(spec))
  given <- tabulate(state$arms$label, 2)
  unname(spec$log_bar) - shared * log(pmax(given + more, 1))
}

evidence_columns <- function(trial, state) {
  arms <- state$arms
  open <- is_undecided(state)
  next_bars <- log_bars_now(trial, state, more = 1)
  nearer <- 1 +
    (arms$log_e_bad - next_bars[[2]] > arms$log_e_good - next_bars[[1]])
  side <- ifelse(open, nearer, arms$label)
  bar <- ifelse(open, next_bars[side], log_bars_now(trial, state)[side])
  good <- format_evidence(arms$log_e_good)
  bad <- format_evidence(arms$log_e_bad)
  peak <- format_evidence(arms$peak_good)
  fell_back <- peak != good & arms$peak_good > max(next_bars[[1]] - log(4), 0)
  columns <- list(
    Evidence = paste(ifelse(side == 1, good, bad), "for", label_levels[side]),
    Bar = format_evidence(bar),
    `For good` = ifelse(fell_back, sprintf("%s (peak %s)", good, peak), good),
    `For bad` = bad
  )
  lapply(columns, replace, is.na(side) | arms$weighed == 0, "")
}

# Rounded down to three digits, so that evidence short of its bar looks it.
format_evidence <- function(log_e) {
  value <- exp(pmin(pmax(log_e, -10), 30)) * (1 + 1e-12)
  unit <- pmax(10^(floor(log10(value)) - 2), 0.01)
  rounded <- floor(value / unit) * unit
  text <- ifelse(value < 10, format_fixed(rounded, 2), format_mean(rounded))
  text <- sub(".00", "", text, fixed = TRUE)
  text[which(value < 0.01)] <- "<0.01"
  replace(text, which(value > 1e9), ">1 billion")
}

# The key to the table ---------------------------------------------------------

# The trial's specification, with the words that suit its data.
trial_words <- function(trial) {
  seen <- !all(is.na(log_column(trial, "outcome")))
  specify_trial(trial, if (seen) known_values(trial) else NA)
}

# Two paragraphs: on the labels, and on the bounds. `table` is NULL where the
# columns that the labels rest on are not shown.
describe_table <- function(trial, state, estimates, table = NULL) {
  spec <- trial_words(trial)
  labels <- label_terms(spec)
  squish(as_paragraphs(c(
    sprintf(
      "%s means that %s.", capitalise(labels),
      vapply(names(labels), spec$rule$claim, "", spec = spec)
    ),
    spec$rule$describe_between(spec),
    if (any(nzchar(table[["z"]]))) {
      "The z values and boundaries are approximate; an exact test decides."
    },
    if (any(nzchar(table[["Conditional power"]]))) {
      "Conditional power, also approximate, is the chance of ending good if the
      arm goes on and its true difference is the target."
    },
    if (!is.null(table$Bar)) describe_bars(trial, state),
    if (!is.null(table$Boundary)) "A count at a boundary earns its label.",
    if (spec$rule$relabels) {
      c(describe_estimate(trial), describe_uncompared(trial, estimates))
    } else {
      describe_counting(trial, state, estimates)
    },
    if (any(missing_outcomes(trial)$lost > 0)) {
      c(describe_losses(spec), if (!has_worst_case(spec)) {
        "With no bounds or with covariates, this rule has no worst case to try."
      })
    },
    if (any(nzchar(table[["Worst case"]]))) {
      "\"Worst case\" tests each label with every lost outcome against it."
    },
    if (all(c("Boundary", "Lost") %in% names(table)) &&
      !drops_lost(trial$design)) {
      "\"Labelled at\" includes lost outcomes, and the arm's totals do not."
    }
  ), describe_bounds(spec)))
}

describe_bars <- function(trial, state) {
  bars <- log_bars_now(trial, state, more = is.na(state$finished_at))
  bars <- unique(format_evidence(bars))
  sprintf(
    "The evidence starts at 1, and its %s is %s%s.", bar_term(trial$design),
    join_words(paste0(bars, if (length(bars) > 1) c(" for good", " for bad"))),
    if (trial$design$error == "fdr") " now (each label lowers it)" else ""
  )
}

# Why an arm's totals, in `estimates`, are not what its label rests on.
describe_counting <- function(trial, state, estimates) {
  spec <- specify_trial(trial)
  labelled <- as_label(state$arms$label) %in% c("good", "bad")
  control <- estimates$mean[is_control(spec, trial$arms)]
  gaps <- abs(estimates$mean - control - estimates[["difference"]])
  c(
    if (spec$restart) {
      "The open arms start again after each label."
    } else if (any(labelled & estimates$n > state$arms$weighed)) {
      "Outcomes that came after an arm's label are only in its totals."
    },
    if (any(gaps > 10^-choose_decimals(estimates, spec), na.rm = TRUE)) {
      paste(
        "A difference uses only the control's outcomes",
        if (compared_in_time(trial)) {
          "from the same block or period."
        } else {
          "that pair off with the arm's, in the order of the rows."
        }
      )
    }
  )
}

# The chance that each bound is wrong, named by its heading.
bound_errors <- function(spec) {
  tests <- if (spec$rule$relabels) c(1, 1) else 1:2
  errors <- lower_then_upper(rbind(exp(-spec$log_bar[tests])), spec)
  c(`At least` = errors[[1]], `At most` = errors[[2]])
}

# Rounded down, so as to claim no more than holds.
format_level <- function(error) {
  decimals <- pmax(3, 1 - floor(log10(error)))
  format_percent(floor((1 - error) * 10^decimals + 1e-6) / 10^decimals, 15)
}

describe_bounds <- function(spec) {
  if (!has_bounds(spec)) {
    return(paste(
      "There are no bounds that agree with the labels:",
      if (spec$restart) {
        "with restarts, no one test is behind a label."
      } else {
        "under FDR control, a label depends on the other arms too."
      }
    ))
  }
  errors <- bound_errors(spec)
  headings <- describe_each(names(errors))
  c(sprintf(
    "The bounds on the %s come from the labels' own one-sided tests, so an arm
    is good exactly when %s reaches %s. For each arm, %s is wrong with a chance
    of at most %s, and %s with a chance of at most %s.",
    name_contrast(spec), headings[[1 + (spec$direction == "lower")]],
    if (spec$margin > 0) "the margin's worse edge" else "its threshold",
    headings[[1]], format_percent(errors[[1]]),
    headings[[2]], format_percent(errors[[2]])
  ), if (spec$rule$relabels) {
    sprintf(
      "Together they are the rule's own two-sided %s interval, which allows for
      the looks.", format_level(sum(errors))
    )
  }, if (spec$rule$relabels && spec$shown$binary) {
    "For rates those chances are approximate."
  })
}
