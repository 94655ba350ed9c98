#' Outcomes: what is measured
#'
#' An outcome says what each participant's result can be. From that follow the
#' checks on your data, the words in printouts, the outcomes that plans assume,
#' and the fixed design that stands beside them. Give one to [gai_design()].
#'
#' * `outcome_binary()`: 0 or 1. Any other value is refused.
#' * `outcome_bounded()`: a score within limits that are known in advance. Plans
#'   take it to be binary, which is the hardest case, unless `sd` says that it
#'   varies less.
#' * `outcome_continuous()`: a measurement with no limits. Plans take it to be
#'   normal. See "Outcomes with no bounds" in [gai_design()] for what the
#'   guarantee then assumes.
#' * `outcome_continuous(sd, known = TRUE)` is the setting of most papers on
#'   bandits. Outcomes are normal with an SD of at most `sd`, or more generally
#'   sub-Gaussian at that scale, and labels concern their mean. **The guarantee
#'   fails if they vary more,** and you are warned if they plainly do. Every
#'   policy and every rule but [rule_optimal()] has a form for it. A lost
#'   outcome counts as ten SDs on the wrong side, unless the design drops it.
#'
#' Those have exact guarantees. [outcome_estimate()] and [outcome_survival()]
#' take more kinds of data, with one that holds in large samples only.
#'
#' A design with no `outcome` takes one from its `range` and `sd`. It is
#' continuous if `range` has an infinite end. It is binary with `totals`, and
#' under [rule_optimal()] unless there are both a control and an `sd`. Otherwise
#' it is bounded.
#'
#' @param range Two finite numbers: the lowest and the highest possible outcome.
#'   They must not be taken from the data.
#' @param sd A positive number: a guess of one outcome's standard deviation. A
#'   poor guess costs samples, but keeps the guarantee. `outcome_bounded()` also
#'   takes `NULL`.
#' @param known `TRUE` if `sd` is no guess, but a bound that the guarantee may
#'   rest on.
#' @return An outcome, of class `gai_outcome`.
#' @family designs
#' @examples
#' gai_design(threshold = 0.2, outcome = outcome_binary())
#' gai_design(threshold = 4, outcome = outcome_bounded(c(0, 10), sd = 2))
#' gai_design(threshold = 0, outcome = outcome_continuous(sd = 12))
#' @name outcomes
#' @order 1
NULL

# A design takes its `range` and `sd` from here. If the rule's cap `counts`
# events, it is the outcome's argument `events`, and not `max_per_arm`.
new_outcome <- function(name, title, args = list(), range = c(0, 1),
                        sd = NULL, counts = "participant") {
  new_object(list(
    name = name, args = args, title = title, range = range, sd = sd,
    counts = counts
  ), "gai_outcome")
}

# For a design or a specification.
counts_events <- function(design) {
  identical(design[["outcome"]]$counts, "event")
}

with_rule_cap <- function(design, cap) {
  if (!counts_events(design)) {
    return(replace(design, "max_per_arm", list(cap)))
  }
  design$outcome$args$events <- max(cap)
  design
}

# Every question that an outcome answers. bounded_answers() answers them all for
# a finite range, and a kind adds to those what it does differently. A contrast
# or a null is on the engine's scale.
outcome_defaults <- function(outcome) {
  list(
    # What it is. narrow(values) gives the answers of a simpler kind that those
    # outcomes also fit, or else NULL. `planned_as` is the same with no data.
    binary = FALSE, narrow = function(values) NULL, planned_as = NULL,
    counts = outcome$counts,

    # Checks. A value in the range that admits(x) refuses is `not_admitted`.
    admits = function(x) rep(TRUE, length(x)), not_admitted = NULL,
    check_design = function(spec, call) NULL,
    check_instance = function(instance, spec, call) NULL,
    reach = NULL, # the size of the largest outcome to be expected
    # Warns if these `rows` lack the shape that bets on their scores need.
    review_shape = function(rows, spec, accept) NULL,

    # An outcome for large samples reads gai_analyze()'s rows with import(rows,
    # request), which may add `log_columns`; compares(request) says that they
    # need no row for the control. statistics(trial, spec) gives the scores that
    # normal_replay() weighs, and review(trial, spec, accept) warns of them.
    # invert(look, critical, trial, spec) finds the contrasts at which a look's
    # z is `critical`. One place under the cap brings place_information(arm,
    # weights). `define_z` is for a protocol. analysed(trial, spec, latest) says
    # which rows of the log are behind each arm's `latest` look.
    import = NULL, log_columns = NULL, compares = function(request) FALSE,
    statistics = NULL, review = function(trial, spec, accept) NULL,
    invert = NULL, place_information = NULL, define_z = NULL, analysed = NULL,
    date_looks = function(looks) NULL, # for gai_looks()
    time_columns = character(), # of the log, which a report rounds
    runs_on = function(trial) FALSE, # rows that hold more than a look saw

    # Scale: that of one outcome, and that of what the labels are about.
    unit = NULL, contrast = NULL,
    subgaussian = FALSE, # its scores are, with a scale of a half
    # The score that a null becomes, the mean score of a contrast tested against
    # it, and the way back from that.
    null_score = NULL, mean_score = NULL, score_contrast = NULL,
    score_gap = NULL, # a gap between contrasts, as one between mean scores
    # Guesses at a null: the variance of a score, and the SD of a contrast.
    score_variance = NULL, contrast_sd = NULL,
    largest_variances = NULL, # of each arm's score, given the arms' means
    lost_score = NULL, # what the worst case costs an arm at its target

    # Words: a phrase for the outcome, names for an arm's mean and for what is
    # counted, the sentences that bets on it assume, and its score's formula.
    description = NULL, mean_word = "mean", count_word = NULL,
    assumptions = NULL, define_score = NULL,
    size_word = NULL, size_heading = "n", # for what a look's size counts
    loss_assumption = losses_ignore_outcomes,
    beta_caveat = "it is higher if the outcomes vary more than was guessed.",
    expected_loss = function(spec) {
      paste(format_percent(spec$dropout), "to be lost")
    },
    # In place of the usual ones: some of a design's fields, and a protocol's
    # sentences on losses and on the sample size.
    fields = function(spec) NULL, describe_losses = NULL, describe_size = NULL,

    # Displays of a trial. arm_columns(trial, rows, format) gives named columns
    # of text, with a cell per arm, on those rows of the log; by default, n, the
    # mean and the SD. curves(trial, rows) may give a figure of them: its
    # `title`, those of `x` and `y`, and `steps` and `marks` on them, which are
    # tables of `arm`, `x` and `y`.
    arm_columns = NULL, curves = function(trial, rows) NULL,
    # moments(trial, rows) stands in for arm_moments(), and row_word(trial)
    # names a row of the log that is not one outcome.
    moments = NULL, row_word = function(trial) NULL,
    # A name for the result if it is no mean or difference, whether it is a
    # ratio, a sentence for every display to carry, and the same as a field.
    result_name = NULL, log_scale = FALSE, caveat = NULL, guarantee = NULL,
    # A sentence if no treatment could simply shift these outcomes.
    describe_shape = function(outcomes, weights) NULL,

    # Planning. model(means) is a planning_model() for arms with such means, and
    # worlds(seen) draws what the arms could be from their moments so far.
    model = NULL, worlds = NULL,
    # guess_effect(arm, weights) is the `sd` of one outcome and the target's
    # `effect` in such SDs, for an arm and a control with those weights.
    guess_effect = NULL,
    # e_powers(instance, nulls) is the most evidence for each label that one
    # outcome can bring, or NULL if that is not known.
    e_powers = NULL,
    # The number who are enrolled while one outcome is awaited, and the design
    # whose rule has a cap with those arms.
    awaited = function(spec) round(sum(spec$accrual) * spec$follow_up),
    with_cap = function(design, cap, arms) with_rule_cap(design, cap),
    # An outcome that takes its own time to come stands in for look_calendar()
    # and largest_study(), and can simulate(spec, means, dropout, job, call).
    # `averaged` names the further results of that which plans report.
    calendar = NULL, largest = NULL, simulate = NULL, averaged = NULL,
    # The fixed design, and the one that a group-sequential design inflates.
    fixed_test = NULL, approximate_test = NULL
  )
}

# The kind that a design's `range` and `sd` stand for, as ?outcomes says. Saved
# designs depend on this.
implied_outcome <- function(design) {
  counted <- design$rule$name == "optimal" &&
    (!has_control(design) || is.null(design$sd))
  name <- if (!is_bounded(design)) {
    "continuous"
  } else if (counted || design$totals) {
    "binary"
  } else {
    "bounded"
  }
  new_outcome(name, name, list(lenient = !counted), design$range, design$sd)
}

# `instance(means)` has the outcomes that a plan simulates, `variances(means)`
# are theirs, and `words` complete "Outcomes are taken to be". No gap beyond
# `farthest` is worth trying. restate(design) is the design for those outcomes.
planning_model <- function(instance, variances, words, farthest = Inf,
                           restate = identity) {
  list(
    instance = instance, variances = variances, words = words,
    farthest = farthest, restate = restate
  )
}

check_outcome <- function(x, arg = caller_arg(x), call = caller_env()) {
  what <- "an outcome, such as `outcome_binary()`"
  check_object(x, "gai_outcome", what, arg, call)
  rebuild(x, "outcome", call)
}

#' @export
print.gai_outcome <- function(x, ...) {
  cat("<goodarm outcome> ", describe_part(check_outcome(x)), "\n", sep = "")
  invisible(x)
}

check_sd <- function(sd, call = caller_env()) {
  check_number(sd, min = 1e-100, max = 1e100, call = call)
}

describe_guessed_sd <- function(sd) {
  if (!is.null(sd)) paste(", whose SD is guessed to be", format_setting(sd))
}

check_range <- function(range, call = caller_env()) {
  if (!is_plain_numeric(range) || length(range) == 0) {
    fail_argument(range, "two numbers", "range", call)
  }
  ends <- as.double(range)
  overflows <- all(is.finite(ends)) && any(is.infinite(diff(ends)))
  if (length(ends) != 2 || !isTRUE(ends[[1]] < ends[[2]]) || overflows) {
    fail("argument", c(
      "{.arg range} must be the lowest possible outcome, then the highest.",
      x = "It is {.val {ends}}."
    ), call = call)
  }
  ends
}
