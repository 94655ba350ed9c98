#' Tidy tables of trials and sims
#'
#' Methods for the generics that broom uses.
#'
#' @param x A [trial][gai_trial], or sims from [gai_simulate()].
#' @param conf.int `TRUE` to add the intervals of [confint.gai_trial()], as
#'   `conf.low` and `conf.high`, and the [bounds][summary.gai_trial] that agree
#'   with the labels, `at_least` and `at_most`. With a control, all are for the
#'   `difference`.
#' @param conf.level A number between 0 and 1: the intervals' level.
#' @param ... Ignored.
#' @return A data frame.
#'
#'   For a trial, `tidy()` gives [gai_labels()]. `glance()` gives one row that
#'   counts the `arms`, the `assigned`, `pending` and `lost` outcomes and the
#'   `good`, `bad` and `undecided` arms, and says if the trial is `finished`.
#'   A control is one of the `arms` but has no label, and `control` names it.
#'
#'   For sims, `tidy()` gives the table of [summary.gai_sims()]. `glance()`
#'   gives one row that counts the `designs`, `instances`, `runs` of each pair
#'   and `pulls` in all, with the `seed` and the shares `wrong` and `censored`.
#' @examples
#' trial <- gai_run(gai_design(0.5), instance_synthetic(), seed = 1)
#' tidy(trial, conf.int = TRUE)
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
  table <- gai_labels(x)
  if (check_flag(conf.int)) {
    intervals <- confint(x, level = check_fraction(conf.level))
    table[c("conf.low", "conf.high")] <- intervals[c("lower", "upper")]
    table <- cbind(table, bound_table(check_trial(x)))
  }
  table
}

#' @rdname tidiers
#' @export
glance.gai_trial <- function(x, ...) {
  trial <- check_trial(x)
  state <- replay(trial)
  missing <- lapply(missing_outcomes(trial), function(x) as.integer(sum(x)))
  new_table(
    arms = length(trial$arms), assigned = sum(row_sizes(trial)), !!!missing,
    !!!c(table(as_label(state$arms$label))),
    finished = !is.na(state$finished_at), control = trial$design$control
  )
}

#' @rdname tidiers
#' @export
tidy.gai_sims <- function(x, ...) {
  as.data.frame(summary(x))
}

#' @rdname tidiers
#' @export
glance.gai_sims <- function(x, ...) {
  runs <- as.data.frame(x)
  new_table(
    designs = length(unique(runs$design)),
    instances = length(unique(runs$instance)),
    runs = x$runs, pulls = sum(runs$n), seed = x$seed,
    wrong = mean(runs$wrong), censored = mean(runs$censored)
  )
}
