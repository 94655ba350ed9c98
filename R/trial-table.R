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
#'   * For binary outcomes, `Responders` out of the known outcomes (`Events`, if
#'     lower is better) and their `Rate`. For others, `Outcomes` and `Mean`.
#'   * `Difference`, from a control.
#'   * `At least` and `At most`: the [bounds][summary.gai_trial] that agree with
#'     the labels, rounded outwards. One that gave a label, but rounds to the
#'     value that it was tested against, is marked `>` or `<`.
#'   * `Threshold` and `Target`, where they differ by arm.
#'   * `Labelled at`, the count that earned the label, and the `Boundary` that
#'     it met. Where there is no [boundary table][gai_boundaries], the
#'     `Evidence` for the label, or for the nearer one, and its `Bar`. Evidence
#'     starts at 1, so an undecided arm with no more than that has "none".
#'   * `Lost`, if any outcomes are.
#'   * `Awaited`: pending outcomes, and the places that an open arm has left.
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
  results_table(trial, estimate_table(trial, state), state)
}

estimate_table <- function(trial, state) {
  cbind(label_table(trial, state), bound_table(trial, state))
}

# `estimates` has the columns that estimate_table() shares with summary().
results_table <- function(trial, estimates, state) {
  design <- trial$design
  decimals <- choose_decimals(estimates, design)
  missing <- missing_outcomes(trial)
  counts <- boundary_columns(trial, state)
  table <- new_table(
    !!!estimate_columns(trial, estimates, decimals),
    !!!counts %||% evidence_columns(trial, state),
    Lost = if (any(missing$lost > 0)) format_count(missing$lost),
    Awaited = awaited_column(trial, state, missing$pending)
  )
  by_count <- !is.null(counts)
  structure(table, notes = as_paragraphs(
    c(
      describe_labels(trial), describe_grounds(design, by_count),
      describe_counting(trial, state, estimates, by_count)
    ),
    c(describe_bounds(trial), describe_crossed(trial, estimates)),
    describe_discounting(trial)
  ))
}

describe_crossed <- function(trial, estimates) {
  name_arms(
    "The bounds have crossed for %s: one is wrong, or the mean has changed.",
    trial$arms[which(estimates$at_least > estimates$at_most)]
  )
}

label_words <- function(label) {
  replace(as.character(label), is.na(label), "control")
}

# Three digits of the arms' spread, and up to two more if a bound needs them to
# be compared with its threshold or target.
choose_decimals <- function(estimates, design) {
  nulls <- unlist(null_values(design, named_arms(design)))
  size <- if (is_bounded(design)) {
    min(diff(design$range), max(abs(c(nulls, estimates$mean)), na.rm = TRUE))
  } else {
    design$sd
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
  design <- trial$design
  nulls <- null_values(design, trial$arms)
  sides <- lower_then_upper(cbind("good", "bad"), design)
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

estimate_columns <- function(trial, estimates, decimals) {
  design <- trial$design
  words <- outcome_words(trial)
  columns <- list(Arm = trial$arms, Label = label_words(estimates$label))
  if (is.null(words$count)) {
    columns$Outcomes <- format_count(estimates$n)
  } else {
    share <- (estimates$mean - design$range[[1]]) / diff(design$range)
    count <- replace(share * estimates$n, estimates$n == 0, 0)
    columns[[words$count]] <- format_out_of(count, estimates$n)
  }
  heading <- if (words$mean == "mean") "Mean" else "Rate"
  columns[[heading]] <- format_fixed(estimates$mean, decimals)
  if (has_control(design)) {
    columns$Difference <- format_fixed(estimates$difference, decimals)
  }
  if (has_bounds(design)) {
    columns <- c(columns, bound_columns(trial, estimates, decimals))
  }
  settings <- list(Threshold = design$threshold, Target = design$target)
  differing <- Filter(function(values) length(unique(values)) > 1, settings)
  c(columns, lapply(differing, function(values) {
    format_fixed(by_arm(values, trial$arms), decimals)
  }))
}

awaited_column <- function(trial, state, pending) {
  open <- is_undecided(state) & is.na(state$finished_at)
  capped <- is.finite(arm_caps(trial$design, trial$arms))
  room <- state$arms$room
  more <- paste("up to", format_count(room), "more")
  more[!capped] <- "more data"
  more[is_paused(trial)] <- "paused"
  more[!open | room <= 0] <- ""
  due <- ifelse(pending > 0, paste(format_count(pending), "pending"), "")
  text <- paste0(due, ifelse(nzchar(due) & nzchar(more), ", ", ""), more)
  is_needed <- is.na(state$arms$label) & is.na(state$finished_at)
  ifelse(nzchar(text) | is_needed, text, "nothing")
}
