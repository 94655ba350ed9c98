#' A trial's looks
#'
#' Each arm at each look, with the z that decides: an arm stops exactly when its
#' `z` is at or beyond a boundary. A high z favours the arm, also where lower
#' outcomes are better. The table holds no outcome that awaits a look.
#'
#' What z is depends on the rule.
#'
#' * Under [rule_optimal()] with no control, it is the arm's count, less that
#'   expected at the threshold, over its standard deviation there.
#' * Under [rule_optimal()] against a control, it is the state of the test, put
#'   on the scale of the planned [boundaries][gai_boundaries]. It is usually
#'   near the difference over its standard error.
#' * The other rules look whenever the evidence changes. Evidence of \eqn{E} has
#'   a z of \eqn{\sqrt{2 \log E}}, which is negative if it is for bad.
#'
#' @param trial A [trial][gai_trial].
#' @param x,object The result of `gai_looks()`.
#' @param ... Must be empty; `plot()` passes it to `autoplot()`.
#' @return A data frame with a row for each arm and look:
#'
#'   * `arm`, the number of the `look`, and `n`, the arm's size by then.
#'   * `z`, and the `futility` and `efficacy` boundaries. One that is infinite
#'     can't be met at that look.
#'   * `decision`: a factor with levels `efficacy` (the label good), `futility`
#'     (bad), `continue` and `not shown`. The last is for an arm that reached
#'     its cap, or the end of enrolment, without showing efficacy.
#'
#'   [rule_optimal()] adds `overruled`, whether the arm went on from futility,
#'   and `power`, its chance of efficacy from there if its true value is the
#'   target. With no control it also gives the `count` and its boundaries,
#'   `futility_count` and `efficacy_count`. If its looks come off schedule,
#'   `power` is for those that have since been made, so an earlier look's may
#'   change. Against a control it gives the
#'   outcomes `compared` and `compared_control`, their plain `difference` and
#'   `sd`, and whether the decision was so `close` that another seed might have
#'   changed it. With `extend` it gives the `cap` as each look left it.
#'   The other rules add `log_e_good` and `log_e_bad`.
#'
#'   Counts are printed in place of z values where there are any, and of many
#'   looks only each arm's latest. `autoplot()`
#'   returns a ggplot, and `plot()` draws it.
#' @family trials
#' @examples
#' design <- gai_design(
#'   threshold = 0.2, target = 0.4, max_per_arm = 50,
#'   rule = rule_optimal(looks = 3)
#' )
#' trial <- gai_run(design, instance_bernoulli(c(a = 0.2, b = 0.4)), seed = 1)
#' gai_looks(trial)
#' autoplot(gai_looks(trial))
#' @export
gai_looks <- function(trial) {
  trial <- check_trial(trial)
  local_decimal_point()
  explain_looks(view_looks(trial))
}

explain_looks <- function(view) {
  new_explained(
    view$looks, "gai_looks", describe_look_table(view),
    shown = without_blanks(look_columns(view, listed_looks(view))),
    ahead = planned_looks_ahead(view), words = view$words,
    caveat = view$spec$outcome$caveat
  )
}

#' @export
print.gai_looks <- function(x, ...) {
  print_shown(x, function(table) if (nrow(table) > 0) cat_rows(table))
}

# What every display of a trial starts from: its `spec` and `state`, the `words`
# that suit it, its `looks`, each arm's `latest` (a row of NAs if it has had
# none), and each arm's `decision`, which is NA for a control.
view_looks <- function(trial) {
  spec <- trial_words(trial)
  state <- replay(trial)
  looks <- spec$rule$looks(trial, spec)
  looks <- take_rows(looks, order(match(looks$arm, trial$arms)))
  rows <- length(looks$arm) + 1 - match(trial$arms, rev(looks$arm))
  if (!is.null(looks[["power"]])) {
    over <- !is_undecided(state) | is_closed(trial) | !is.na(state$finished_at)
    looks$power[rows[over & !is.na(rows)]] <- NA
  }
  latest <- list2DF(take_rows(looks, rows))
  decision <- as_factor(state$arms$label, look_decisions)
  decision[latest$decision %in% "not shown"] <- "not shown"
  words <- display_words(spec)
  words$size <- spec$outcome$size_word %||% words$unit
  words$unit <- spec$outcome$row_word(trial) %||% words$unit
  list(
    trial = trial, spec = spec, state = state, words = words,
    looks = list2DF(looks), latest = latest, decision = decision
  )
}

# The trial's specification, with the words that suit its data.
trial_words <- function(trial) {
  seen <- !all(is.na(log_column(trial, "outcome")))
  specify_trial(trial, if (seen) known_values(trial) else NA)
}

# A trialist's words, or a screen's. `arms` and `looks` have one for each of the
# `look_decisions`.
display_words <- function(spec) {
  if (seeks_effect(spec)) {
    list(
      unit = "participant", heading = "Decision", looks = look_decisions,
      arms = replace(look_decisions, 3, "undecided")
    )
  } else {
    list(
      unit = "sample", heading = "Label", arms = label_levels[c(1:3, 3)],
      looks = c("good", "bad", "continue", "undecided")
    )
  }
}

# The looks that are planned for the arms still open; NULL if there are none.
planned_looks_ahead <- function(view) {
  spec <- view$spec
  open <- which(view$decision == "continue" & is.na(view$state$finished_at))
  if (!is.null(spec$rule$ahead) && length(open) > 0 && !is_closed(view$trial)) {
    bind_tables(lapply(open, function(arm) {
      new_table(
        arm = spec$arms$name[[arm]], !!!spec$rule$ahead(spec, view$state, arm)
      )
    }))
  }
}

# As text ----------------------------------------------------------------------

lists_every_look <- function(view) {
  nrow(view$looks) <= 100 && all(view$looks$look <= 25)
}

listed_looks <- function(view) {
  if (lists_every_look(view)) view$looks else latest_looks_held(view)
}

latest_looks_held <- function(view) {
  view$latest[!is.na(view$latest$look), ]
}

# For some rows of the view's `looks`.
look_columns <- function(view, looks) {
  sides <- capitalise(view$words$looks[2:1])
  marked <- function(mark) strrep(paste0(", ", mark), looks[[mark]] %in% TRUE)
  statistic <- if (is.null(looks[["count"]])) z_columns else count_columns
  size <- view$spec$outcome$size_heading
  new_table(
    Arm = looks$arm, Look = format_fixed(looks$look, 0),
    Date = if (!is.null(looks[["date"]])) format(looks$date, digits = 3),
    !!!stats::setNames(list(format_count(looks$n)), size),
    !!!statistic(looks, view$spec, sides),
    Decision = paste0(
      view$words$looks[looks$decision], marked("overruled"), marked("close")
    ),
    `Conditional power` = format_power(looks[["power"]] %||% NA),
    Cap = if (!is.null(looks[["cap"]])) format_fixed(looks$cap, 0)
  )
}

# A z that has not met a boundary must not seem to have.
z_columns <- function(looks, spec, sides) {
  limits <- lapply(looks[c("futility", "efficacy")], function(z) {
    replace(format_fixed(z, 2), is.infinite(z), "none")
  })
  z <- format_fixed(looks$z, 2)
  sign <- character(length(z))
  sign[which(z == limits$futility & looks$z > looks$futility)] <- ">"
  sign[which(z == limits$efficacy & looks$z < looks$efficacy)] <- "<"
  c(list(z = paste0(sign, z)), stats::setNames(limits, paste(sides, "z")))
}

count_columns <- function(looks, spec, sides) {
  ways <- c("or fewer", "or more")
  limits <- Map(function(count, way) {
    ifelse(is.na(count), "none", paste(format_count(count), way))
  }, looks[c("futility_count", "efficacy_count")],
  if (spec$direction == "higher") ways else rev(ways))
  stats::setNames(
    c(list(format_count(looks$count)), limits),
    c(spec$shown$count_word, paste(sides, "at"))
  )
}

# Whole percentages, which never round to a certainty.
format_power <- function(power) {
  text <- sprintf("%.0f%%", 100 * power)
  text <- ifelse(power > 0.995, ">99%", ifelse(power < 0.005, "<1%", text))
  blank_missing(text, power)
}

without_blanks <- function(table) {
  table[vapply(table, function(cells) any(nzchar(cells)), NA)]
}

# The key to look_columns(), as one paragraph.
describe_look_table <- function(view, looks = listed_looks(view),
                                abridged = !lists_every_look(view)) {
  if (nrow(looks) == 0) {
    return("There has been no look yet.")
  }
  squish(as_paragraphs(c(
    if (abridged) {
      sprintf(
        "Of %s in all, each arm's latest is shown.",
        count_of(nrow(view$looks), "look")
      )
    },
    if (is.null(looks[["count"]])) {
      c(
        "An arm stops when its z is at or beyond a boundary.",
        if (view$spec$direction == "lower") "A high z favours the arm."
      )
    } else {
      "An arm stops when its count meets a boundary."
    },
    if (any(looks[["compared"]] < looks$n)) {
      "An arm's n includes any participants who could not be compared."
    },
    if (!all(is.na(looks[["power"]]))) {
      "Conditional power is the chance of efficacy if the arm goes on and its
      true value is the target."
    },
    if (any(looks[["close"]])) {
      "A close decision might have gone the other way with another seed."
    },
    view$spec$outcome$caveat
  )))
}

# Why each arm ended, or that it has not. A control's is blank.
describe_endings <- function(view) {
  latest <- view$latest
  words <- view$words$looks[view$decision]
  full <- (latest$n >= view$spec$arms$cap) %in% TRUE
  cause <- if (is_closed(view$trial)) "Enrolment ended" else "The trial ended"
  text <- if (!seeks_effect(view$spec)) {
    paste("Labelled", words)
  } else {
    ifelse(
      latest[["last"]] %||% full, paste(capitalise(words), "at the last look"),
      sprintf("Stopped for %s at look %s", words, format_count(latest$look))
    )
  }
  short <- view$decision %in% c("continue", "not shown")
  text[short] <- ifelse(full, "Reached its cap", cause)[short]
  open <- view$decision %in% "continue" & is.na(view$state$finished_at)
  text[open] <- ifelse(is_paused(view$trial), "Paused", "Still open")[open]
  blank_missing(text, view$decision)
}
