#' Labels and their evidence
#'
#' @param x A [trial][gai_trial], or sims from [gai_simulate()].
#' @param ... Must be empty.
#' @return A data frame with a row per arm:
#'
#'   * `arm`, and `label`: a factor with levels `good`, `bad` and `undecided`.
#'     A control's is `NA`.
#'   * `time`: the assignments made when the label came, or `NA`.
#'   * `n` and `mean`: the number and the plain mean of the arm's outcomes.
#'     Adaptive sampling biases a mean; [confint()][confint.gai_trial] is valid.
#'   * With a control, `difference`: the arm's mean less the control's. In a
#'     trial it is taken within each period or block and then averaged, so under
#'     drift it is not the difference of the two `mean`s. Under [rule_optimal()]
#'     it is that of the arm's latest look, after any covariates. For an outcome
#'     on the scale of ratios, it holds the ratio.
#'
#'   A trial also has:
#'
#'   * `log_e_good`, `log_e_bad`: the log evidence, frozen once there is a
#'     label.
#'   * `p_good`, `p_bad`: anytime p-values against each label being wrong, from
#'     the highest evidence so far and adjusted for all arms. With a `margin`
#'     they test its far edge, not the threshold. With `error = "fwer"`, a label
#'     comes when one falls to `delta`. With a `target`, `p_bad` tests that, is
#'     not adjusted, and brings its label at `beta`. With `error = "per_arm"`
#'     neither is adjusted for the other arms.
#'
#'   Sims have that row for every `design`, `instance` and `run`, and `wrong`.
#' @family trials
#' @examples
#' design <- gai_design(threshold = 0.5)
#' gai_labels(gai_run(design, instance_synthetic(), seed = 1))
#' gai_labels(gai_simulate(design, instance_synthetic(), runs = 2, seed = 1))
#' @export
gai_labels <- function(x, ...) {
  check_supplied(x, "x", environment())
  check_no_dots(...)
  UseMethod("gai_labels")
}

#' @export
gai_labels.default <- function(x, ...) {
  fail_argument(
    x, "a trial or the result of `gai_simulate()`", "x", caller_env()
  )
}

#' @export
gai_labels.gai_trial <- function(x, ...) {
  trial <- check_trial(x)
  state <- replay(trial)
  label_table(trial, state)
}

label_table <- function(trial, state) {
  spec <- specify_trial(trial)
  moments <- spec$outcome$moments %||% arm_moments
  arms <- moments(trial, which(!is.na(log_column(trial, "outcome"))))
  new_table(
    arm = trial$arms, label = as_label(state$arms$label),
    time = state$arms$time, n = arms$n,
    mean = replace(arms$mean, arms$n == 0, NA),
    !!!lapply(
      spec$rule$evidence(trial, spec, state), replace, spec$arms$control, NA
    )
  )
}

# From label_table(), each arm's `score`: how far it leads its threshold, times
# the root of its size. The `order` has the good arms first and the bad last,
# and within a label the highest scores first.
rank_arms <- function(labels, spec) {
  along <- if (spec$outcome$log_scale) log else identity
  lead <- along(labels[["difference"]] %||% labels$mean) -
    along(spec$arms$threshold)
  score <- sqrt(labels$n) * if (spec$direction == "higher") lead else -lead
  list(score = score, order = order(c(1, 3, 2)[labels$label], -score))
}

# For each arm: whether it has the same label when every lost outcome counts as
# the worst case. NA if it has no label.
survives_worst_case <- function(trial, state = replay(trial)) {
  label <- replace(state$arms$label, !is.finite(state$arms$time), NA)
  lost <- missing_outcomes(trial)$lost > 0
  affected <- lost | any(lost[is_control(trial$design, trial$arms)])
  trial$design$lost <- "worst_case"
  label == ifelse(affected, replay(trial)$arms$label, label)
}

#' A trial's log
#'
#' @param trial A [trial][gai_trial].
#' @param ... Must be empty.
#' @param type A string: `"assignments"`, or the `"changes"` made by
#'   [gai_amend()], [gai_pause()], [gai_resume()], [gai_add_arm()] and
#'   [gai_close()].
#' @return A data frame. For `"assignments"`, a row per assignment, in order:
#'
#'   * `id`, `arm` and `outcome`.
#'   * `status`: `"recorded"`, `"amended"`, `"pending"` or `"lost"`.
#'   * `probability`: the chance that the arm had, given the past and the run's
#'     order for ties. It is `NA` for imported rows, and for Thompson and custom
#'     policies after the opening round. In a block it is given the block's
#'     make-up.
#'   * `recorded_at`: the assignments made when the outcome was recorded.
#'   * `period`, if there are any: its name, or the number of the block.
#'   * The columns of the design's `strata`. One whose name is taken gets
#'     `data:` in front.
#'
#'   A count table has a row per group, with its mean as `outcome`, and also
#'   `successes` and `n`.
#'
#'   For `"changes"`: `time`, `action`, `arm`, `id`, `old`, `new`, `reason` and
#'   `blind`. `time` counts the log's rows before the change. `blind` is `TRUE`
#'   for a pause or a closing that was declared so, `FALSE` for one that the
#'   guarantee [does not cover][gai_pause], and otherwise `NA`. `old` and `new`
#'   depend on the action:
#'
#'   * `"amend"`: the outcome before and after.
#'   * `"covariate"`: `reason` begins with the values before and after. `new` is
#'     1 if the correction was applied, and 0 if a look had used the old value.
#'   * `"overrule"`: the futility label had come after `old` assignments in all,
#'     and `new` of the arm's outcomes.
#'   * `"forfeit"`: a pause cost the arm `new` places.
#'   * `"rebalance"`: with `strata`, the open blocks were ended, and the arm had
#'     had `new` participants more than its share, or fewer if that is negative.
#'     Its cap moved by as many.
#'   * `"add"`: `new` is 1 if the trial had run out of open arms.
#'   * `"close"`: under [rule_optimal()] against a control, `new` looks had been
#'     made.
#' @family trials
#' @examples
#' trial <- gai_run(gai_design(0.5), instance_synthetic(), seed = 1)
#' head(gai_log(trial))
#' @export
gai_log <- function(trial, ..., type = c("assignments", "changes")) {
  check_no_dots(...)
  trial <- check_trial(trial)
  type <- check_choice(type, c("assignments", "changes"))
  check_log_values(trial)
  log <- whole_log(trial)
  changes <- trial$changes
  if (type == "changes") {
    blind <- was_blind(changes)
    return(new_table(
      time = changes$time, action = changes$action,
      arm = trial$arms[changes$arm], id = log$id[changes$row],
      old = replace(changes$old, !is.na(blind), NA),
      !!!changes[c("new", "reason")], blind = blind
    ))
  }
  status <- rep("recorded", count_rows(trial))
  status[changes$row[changes$action == "amend"]] <- "amended"
  status[is_lost(trial)] <- "lost"
  status[is.na(log$recorded_at)] <- "pending"
  table <- new_table(
    id = log$id, arm = trial$arms[log$arm], outcome = log$outcome,
    status = status, probability = log$probability,
    recorded_at = log$recorded_at, successes = log[["successes"]],
    n = log[["n"]], period = name_periods(trial, log[["period"]])
  )
  own <- intersect(specify_trial(trial)$outcome$log_columns, names(log))
  table[own] <- log[own]
  table$date <- if (!all(is.na(log[["date"]]))) as_day(log$date)
  data <- logged_data(trial)
  taken <- names(data) %in% names(table)
  names(data)[taken] <- log_name(names(data)[taken])
  new_table(!!!table, !!!data)
}

# Tidiers ----------------------------------------------------------------------

#' Tidy tables of trials and sims
#'
#' Methods for the generics that broom uses.
#'
#' @param x A [trial][gai_trial], or sims from [gai_simulate()].
#' @param conf.int `TRUE` to add the intervals of [confint.gai_trial()], as
#'   `conf.low` and `conf.high`, and the [one-sided bounds][summary.gai_trial]
#'   `at_least` and `at_most`.
#' @param conf.level A number between 0 and 1: the level of `conf.low` and
#'   `conf.high`.
#' @param ... Ignored.
#' @return A data frame.
#'
#'   For a trial, `tidy()` gives [gai_labels()] and
#'   [each arm's result][summary.gai_trial]: `estimate`, `ci_lower`, `ci_upper`,
#'   `ci_level`, `p_value` and any lift. `glance()` gives one row that counts
#'   the `arms`, the `assigned`, `pending` and `lost` outcomes and the `good`,
#'   `bad` and `undecided` arms, and says if the trial is `finished`. A control
#'   is one of the `arms` but has no label, and `control` names it.
#'
#'   `best_guess` is the arm to take if you had to stop now. It is a good arm if
#'   there is one, and otherwise an undecided arm that is ahead of its
#'   threshold, or else `NA`. Among those it has the largest lead, times the
#'   square root of `n`. Only a good label carries a guarantee.
#'
#'   For sims, `tidy()` gives the table of [summary.gai_sims()]. `glance()`
#'   gives one row that counts the `designs`, `instances`, `runs` of each pair
#'   and `pulls` in all, with the `seed` and the shares `wrong` and `censored`.
#' @examples
#' trial <- gai_run(gai_design(0.5), instance_synthetic(), seed = 1)
#' tidy(trial)
#' glance(trial)
#' @name tidiers
NULL

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

# broom fixes these argument names.
# nolint start: object_name_linter.
#' @rdname tidiers
#' @export
tidy.gai_trial <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  # nolint end
  trial <- check_trial(x)
  state <- replay(trial)
  table <- label_table(trial, state)
  if (check_flag(conf.int)) {
    intervals <- confint(trial, level = check_fraction(conf.level))
    table[c("conf.low", "conf.high")] <- intervals[c("lower", "upper")]
    table <- cbind(table, bound_table(trial, state))
  }
  spec <- specify_trial(trial)
  cbind(table, spec$rule$result(trial, spec, state))
}

#' @rdname tidiers
#' @export
glance.gai_trial <- function(x, ...) {
  trial <- check_trial(x)
  state <- replay(trial)
  missing <- lapply(missing_outcomes(trial), function(x) as.integer(sum(x)))
  labels <- label_table(trial, state)
  ranks <- rank_arms(labels, specify_trial(trial))
  ahead <- labels$label == "good" | is_undecided(state) & ranks$score > 0
  new_table(
    arms = length(trial$arms), assigned = sum(row_sizes(trial)), !!!missing,
    !!!c(table(as_label(state$arms$label))),
    finished = !is.na(state$finished_at), control = trial$design$control,
    best_guess = trial$arms[intersect(ranks$order, which(ahead))[1]]
  )
}
