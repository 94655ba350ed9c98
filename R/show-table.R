#' A trial's results, as a table to publish
#'
#' The table that [print()][summary.gai_trial] and [gai_report()] show, for
#' Quarto, R Markdown or Word. Its cells are text; for numbers use
#' [summary()][summary.gai_trial].
#'
#' @param trial A [trial][gai_trial].
#' @param ... Must be empty.
#' @param details `TRUE` or `FALSE`: whether to add the working behind the
#'   labels, which is never printed. Use `FALSE` for [knitr::kable()].
#' @return A data frame with a row per arm, and paragraphs to go under it in the
#'   attribute `"notes"`. It has those of these columns that the trial calls
#'   for:
#'
#'   * `Arm`, and its `Label` or, in a trialist's words, the `Decision`.
#'   * The outcomes analysed: `Response rate` or `Event rate` for binary ones,
#'     and otherwise `n` and `Mean (SD)`.
#'   * The `Estimate`, its interval, headed by its level, and the one-sided `p`.
#'     A limit that leaves out the threshold, but rounds to it, is marked `>` or
#'     `<`. Rates against a control also have a `Lift` and `Lift CI`.
#'   * `Threshold` and `Target`, where they differ by arm.
#'   * `Worst case`, if outcomes were dropped: whether the label "holds" or
#'     "fails" when each of them counts against it.
#'   * The outcomes that are `Lost`, `Pending` or `Not analysed`.
#'
#'   The details are:
#'
#'   * `Label`, and all known outcomes: `Responders` (or `Events`) and `Rate`,
#'     or `Outcomes` and `Mean`, with the plain `Difference` from a control.
#'   * `At least` and `At most`: the [one-sided bounds][summary.gai_trial],
#'     rounded outwards.
#'   * `Labelled at`, the count that earned the label, and the `Boundary` that
#'     it met. An undecided arm has the boundary for good at its present size.
#'   * Under [rule_optimal()] against a control: the arm's latest `Look`, `z`,
#'     `Futility z`, `Efficacy z` and `Conditional power`, from [gai_looks()].
#'   * Elsewhere, if there is no [boundary table][gai_boundaries], the evidence
#'     `For good` and `For bad`, with its peak if it nearly reached its bar.
#'     `Evidence` is the one that is nearer a label, and `Bar` is what it needs.
#'   * The outcomes `Awaited`, and the `Places left` on an open arm.
#' @family trials
#' @examples
#' design <- gai_design(
#'   threshold = 0.2, target = 0.5, max_per_arm = 25, rule = rule_optimal()
#' )
#' trial <- gai_run(design, instance_bernoulli(c(a = 0.2, b = 0.6)), seed = 1)
#' gai_table(trial)
#' attr(gai_table(trial), "notes")
#' @export
gai_table <- function(trial, ..., details = TRUE) {
  check_no_dots(...)
  trial <- check_trial(trial)
  details <- check_flag(details)
  local_decimal_point()
  view <- view_trial(trial)
  shown <- result_columns(view)
  notes <- c(
    describe_key(view, shown),
    as_paragraphs(c(describe_periods(trial), describe_cautions(view)))
  )
  more <- if (details) detail_columns(view)
  table <- new_table(!!!shown, !!!more[setdiff(names(more), names(shown))])
  attr(table, "notes") <- notes
  new_explained(table, "gai_table", notes, shown = shown)
}

#' @export
print.gai_table <- function(x, ...) {
  print_shown(x, cat_rows)
}

detail_columns <- function(view) {
  trial <- view$trial
  spec <- view$spec
  state <- view$state
  labels <- label_table(trial, state)
  decimals <- choose_decimals(spec, labels$mean)
  pending <- missing_outcomes(trial)$pending
  places <- format_count(state$arms$room)
  places[is.infinite(spec$arms$cap)] <- "no limit"
  places[is_paused(trial)] <- "paused"
  places[!is_undecided(state) | !is.na(state$finished_at)] <- ""
  awaited <- paste(format_count(pending), "pending")
  mean <- if (spec$shown$mean_word == "mean") "Mean" else "Rate"
  new_table(
    Label = replace(as.character(labels$label), is.na(labels$label), "control"),
    !!!if (spec$shown$binary) {
      share <- replace(share_of_range(labels$mean, spec), labels$n == 0, 0)
      headed(spec$shown$count_word, format_out_of(share * labels$n, labels$n))
    } else {
      list(Outcomes = format_count(labels$n))
    },
    !!!headed(mean, format_fixed(labels$mean, decimals)),
    !!!if (has_control(spec)) {
      headed(name_gap(spec), format_fixed(labels$difference, decimals))
    },
    Lift = format_lift(view$result[["lift"]]),
    !!!if (has_bounds(spec)) {
      bound_columns(trial, c(labels, bound_table(trial, state)), decimals)
    },
    !!!basis_columns(view),
    Awaited = replace(awaited, pending == 0, "nothing"), `Places left` = places
  )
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

# Its latest look if those were planned as z values, a count if there is a table
# of those, and otherwise the evidence.
basis_columns <- function(view) {
  spec <- view$spec
  if (!is.null(spec$rule$ahead) && is.null(view$looks[["count"]])) {
    columns <- c("Look", "z", "Futility z", "Efficacy z", "Conditional power")
    look_columns(view, view$latest)[columns]
  } else if (spec$shown$binary && is.null(spec$rule$table_obstacle)) {
    boundary_columns(view$trial, spec, view$state)
  } else {
    evidence_columns(view)
  }
}

boundary_columns <- function(trial, spec, state) {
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
log_bars_now <- function(view, more = 0) {
  given <- tabulate(view$state$arms$label, 2)
  fall <- shares_bars(view$spec) * log(pmax(given + more, 1))
  unname(view$spec$log_bar) - fall
}

evidence_columns <- function(view) {
  arms <- view$state$arms
  open <- is_undecided(view$state)
  next_bars <- log_bars_now(view, more = 1)
  nearer <- 1 +
    (arms$log_e_bad - next_bars[[2]] > arms$log_e_good - next_bars[[1]])
  side <- ifelse(open, nearer, arms$label)
  bar <- ifelse(open, next_bars[side], log_bars_now(view)[side])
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
