#' Design an experiment
#'
#' A design is a protocol: what makes an arm good, how often a label may be
#' wrong, how arms are chosen, and when to stop. The defaults are the algorithm
#' of Cho, Meier, Gan and Kallus (2025); `rule = rule_portfolio()` gives the
#' same guarantee with fewer samples.
#'
#' Every option keeps the error guarantee, and a combination that would not is
#' refused. `vignette("guarantees")` gives the argument for each.
#'
#' @section A budget:
#' A real study has at most `max_per_arm` participants on an arm, and wants to
#' drop one as soon as it is unlikely to reach a worthwhile `target`. With a
#' target there are two promises: the chance that any arm at or short of the
#' threshold is labelled good is at most `delta` (the family-wise type I error),
#' and each arm at or beyond the target is labelled bad with chance at most
#' `beta`. Between the two, neither label is wrong. [gai_budget()] finds the cap
#' that also gives such an arm the power `1 - beta` to be labelled good.
#'
#' @section Is any arm good?:
#' If one good arm will do, set `n_good = 1` and make `target` the same as
#' `threshold`. The answer "none" is then wrong with a chance of at most `beta`,
#' however many arms there are, so bad arms are ruled out sooner. The chance of
#' any wrong answer is at most `delta + beta`, if `error` is `"fwer"`. See
#' `vignette("research")`.
#'
#' @section A control:
#' With `control`, the threshold, target and margin are differences from the
#' control's mean. A threshold of 0 asks for superiority, one on the better side
#' for a minimum worthwhile difference, and one on the worse side for
#' non-inferiority.
#'
#' Assignments then come in blocks, in random order within each, and an arm is
#' compared only with the control in the same block. So the means may drift as
#' they like, if the differences stay constant and no participant's arm affects
#' another's outcome (no carry-over). A block holds the policy's next choices up
#' to the first that it would repeat, and the control once; under
#' [policy_blocks()] the control has as many places as the arm with most.
#' `min_prob` applies to those choices.
#'
#' @section Outcomes with no bounds:
#' If `range` has an infinite end, each outcome is squashed around the value
#' tested, on the scale of `sd`. A poor guess of `sd` costs samples, never the
#' guarantee. Symmetry replaces the range as the assumption: for a skewed
#' outcome with no control, a label concerns a centre between the median and the
#' mean. Against a control any shape will do, if the treatment only shifts it.
#' An outcome that is mostly 0 cannot be shifted: give it a finite `range`. None
#' of this applies with a [known SD][outcomes].
#'
#' @section Lost outcomes:
#' By default an outcome that never comes counts as the worst value for each
#' label. That assumes nothing, but against a control a few losses cost most of
#' the power. `lost = "drop"` leaves such participants out. It assumes that
#' being lost, and being written off, are unrelated to the outcomes; against a
#' control at a threshold of 0, the chance of calling a useless arm good also
#' holds if losses depend on the outcome alike in both arms. The choice belongs
#' to the design, since to choose afterwards would be a second chance.
#'
#' A lost participant still counts towards `max_per_arm`. The exception is
#' [rule_optimal()] with no control, whose boundaries need every outcome: it
#' replaces those who are dropped, so its cap counts those who stay.
#'
#' @section Covariates:
#' Against a control, [rule_optimal()] subtracts from each outcome the part that
#' its `covariates` predict, which cuts the sample size by about the square of
#' their `correlation`. A column of numbers gets one slope, and one of text or a
#' factor a slope for each value, up to 50 in all. A missing value counts as the
#' mean of the arm's and the control's others in its block or period. A poor
#' guess or a poor fit costs power, but keeps the type I error.
#' Simulations draw normal covariates, of which the first has all the
#' correlation.
#'
#' Text such as `"152 mmHg"`, `"$40"`, `"50%"` or `"152,5"` is read as numbers,
#' if every cell is one, in the same unit. A cell that is unlike the rest is an
#' error. To have numbers taken as categories, give a factor. A covariate that
#' is mostly missing, or has a category for nearly every row, gets a warning.
#'
#' In strata and categories, stray spaces make no difference. Text that differs
#' only in case is taken as one value, with a warning, but a factor's levels are
#' kept apart. A value that occurs once and is nearly another gets a warning.
#'
#' @section Strata and late arms:
#' With `strata`, each combination of those columns has its own sequence of
#' permuted blocks, and an arm meets only the control's participants in the same
#' block. The caps then bind on the total, so no stratum is turned away while
#' the trial is open. When an arm has had its share, the blocks that are still
#' open end as they stand. The arm may then be somewhat over or under its own
#' cap, and [gai_log()] lists the difference as a `"rebalance"`.
#'
#' Plans and simulations draw each participant's stratum from `sites` equally
#' likely ones. With more, blocks take longer to finish and arms stop later.
#' Power falls too, because a participant whose unfinished block has no control
#' is compared with no one. So keep blocks well below the number that a typical
#' stratum will enrol.
#'
#' `spare_arms` counts among the arms that share `delta` from the start, whether
#' or not [gai_add_arm()] ever fills the places. With `error = "per_arm"` they
#' cost nothing.
#'
#' @param threshold A number strictly inside `range`, or numbers named by arm.
#'   An arm is good if its mean is beyond it, and bad otherwise.
#' @param delta A number between 0 and 1: the error rate.
#' @param ... Must be empty, so that a misspelt option is an error. For
#'   `gai_methods()`, options of `gai_design()` other than `policy` and `rule`.
#' @param policy A [policy][policies]: which arm is next. A rule may name
#'   another default: see [rules].
#' @param rule A [rule][rules]: when an arm has earned its label.
#' @param n_good A whole number or `Inf`: stop at this many good labels.
#' @param max_n A whole number or `Inf`: stop at this many assignments. However
#'   a trial stops, its pending outcomes are followed up and may earn labels.
#' @param restart `TRUE` to forget the open arms' data after each label, as the
#'   paper's Theorem 4 does. It costs samples, and raises the bar to
#'   \eqn{K (K + 1) / (2 \delta)} where that is higher.
#' @param outcome `NULL`, or an [outcome][outcomes]: what is measured. `NULL`
#'   takes it from `range` and `sd`, which can't be given as well.
#' @param range Two numbers: the lowest and the highest possible outcome. They
#'   must be known in advance, not taken from the data. Either may be infinite,
#'   if you give `sd`.
#' @param direction A string: whether `"higher"` or `"lower"` means are good.
#' @param margin A number on the outcome's scale. An arm less than this far from
#'   the threshold may take either label, so that every arm gets one.
#' @param error A string. With `"fwer"`, `delta` bounds the chance of any wrong
#'   label; with `"fdr"`, the expected share of labels that are wrong. With
#'   `"per_arm"` it bounds each arm's own chance, as basket trials often do, and
#'   the chance of any wrong label can be up to that times the number of arms.
#' @param batch A whole number: evidence and policy are updated at every
#'   `batch`-th assignment. See also `totals`.
#' @param delay A whole number: an outcome is not used until this many more
#'   assignments have been made.
#' @param min_prob A number: every open arm has at least this chance at every
#'   assignment. At most one over the number of arms.
#' @param target `NULL`, a number beyond the threshold, or numbers named by arm:
#'   the mean that would be worth having. `bad` then means short of it. It may
#'   also be the same as `threshold`, for every arm. Not with `margin`.
#' @param beta A number between 0 and 1: with a `target`, the largest chance
#'   that an arm which reaches it is labelled bad.
#' @param max_per_arm A whole number or `Inf`, or such numbers named by arm: no
#'   arm gets more assignments. A control gets what the others need.
#' @param control `NULL`, or a string: the name of the arm that the others are
#'   compared with.
#' @param sd `NULL`, or a number: a guess of one outcome's standard deviation.
#'   An infinite `range` needs it, and it helps [rule_deadline()] with any.
#'   Against a control, [rule_optimal()] takes outcomes to be binary without it.
#' @param lost A string: whether an outcome that never comes counts as the
#'   `"worst_case"`, or is left out (`"drop"`).
#' @param dropout A number from 0 to 0.9: a guess of the share of outcomes that
#'   will be lost. Every plan and simulation loses that share at random.
#' @param baseline `NULL`, or a number: a guess of the control's mean, for
#'   planning.
#' @param strata `NULL`, or the names of columns, such as a site, to randomise
#'   and compare within. It needs a control and [policy_blocks()].
#' @param spare_arms A whole number: places for arms that may join later.
#' @param covariates `NULL`, or the names of columns that are known before
#'   assignment, to adjust for. It needs a control and [rule_optimal()].
#' @param correlation A number from -0.99 to 0.99: a guess of the covariates'
#'   (multiple) correlation with the outcome. `sd` stays the unadjusted one.
#' @param totals `TRUE` if only each batch's totals will be read, as from daily
#'   counts. Plans and simulations then split a batch as [gai_split()] does, and
#'   weigh it as [gai_analyze()] weighs one period of a count table. That needs
#'   more participants than reading every outcome, and is far quicker to
#'   simulate. For binary outcomes and [policy_blocks()] or [policy_uniform()].
#'   With [rule_optimal()] and no `batch`, the totals are read at its looks.
#' @param accrual `NULL`, or a positive number: a guess of the participants who
#'   are enrolled in each `time_unit`, in all arms together. Plans then give
#'   durations and the dates of the looks.
#' @param follow_up A number: the time from enrolment until an outcome is known.
#'   Plans allow for those who are enrolled meanwhile. It needs `accrual`.
#' @param time_unit A string: the unit of `accrual` and `follow_up`.
#' @param sites A whole number: a guess of the number of `strata`, for plans.
#' @param for_arms `NULL`, or the number of arms that the design is meant for,
#'   not counting a control, or their names. Plans take them by default, and a
#'   trial with more draws a warning. [gai_group_sequential()] sets it.
#' @return `gai_design()` returns a design, of class `gai_design`;
#'   `as.data.frame()` gives its settings as one row, or one per `arm` if they
#'   differ by arm. `gai_methods()` returns a
#'   list of the paper's five designs: `minimax` (its own), `opt` (the oracle),
#'   `hdoc`, `lucb_g` and `apt_g`.
#' @family designs
#' @examples
#' gai_design(threshold = 0.5)
#'
#' # Pain scored 0 to 10, reviewed after every 20 patients
#' gai_design(
#'   threshold = 4, range = c(0, 10), direction = "lower", margin = 0.25,
#'   rule = rule_portfolio(), batch = 20, max_n = 2000
#' )
#'
#' # A phase II trial: which doses beat a historical 20%?
#' gai_design(
#'   threshold = 0.2, target = 0.4, max_per_arm = 49,
#'   rule = rule_optimal(), policy = policy_blocks()
#' )
#'
#' # Which doses lower blood pressure more than placebo does?
#' gai_design(
#'   threshold = 0, target = -6, control = "placebo", direction = "lower",
#'   range = c(-Inf, Inf), sd = 12, max_per_arm = 80,
#'   rule = rule_deadline(), policy = policy_blocks()
#' )
#'
#' names(gai_methods(threshold = 0.5))
#' @export
gai_design <- function(threshold, delta = 0.05, ...,
                       policy = policy_moss(), rule = rule_plugin(),
                       n_good = Inf, max_n = Inf, restart = FALSE,
                       range = c(0, 1), direction = c("higher", "lower"),
                       margin = 0, error = c("fwer", "fdr", "per_arm"),
                       batch = 1, delay = 0, min_prob = 0,
                       target = NULL, beta = 0.2, max_per_arm = Inf,
                       control = NULL, sd = NULL,
                       lost = c("worst_case", "drop"), dropout = 0,
                       baseline = NULL, strata = NULL, spare_arms = 0,
                       covariates = NULL, correlation = 0, totals = FALSE,
                       outcome = NULL, accrual = NULL, follow_up = 0,
                       time_unit = c("month", "week", "day", "year"),
                       sites = 1, for_arms = NULL) {
  check_no_dots(...)
  if (!is.null(outcome)) {
    if (!missing(range) || !is.null(sd)) {
      fail("argument", c(
        "{.arg outcome} can't be used with {.arg range} or {.arg sd}.",
        i = "Give them to the outcome, as in
          {.code outcome_bounded(range = c(0, 10), sd = 2)}."
      ))
    }
    outcome <- check_outcome(outcome)
    range <- outcome$range
    sd <- outcome$sd
  }
  design <- new_object(list(
    threshold = check_by_arm(threshold, check_number),
    delta = check_fraction(delta),
    policy = check_policy(policy),
    rule = check_rule(rule),
    n_good = check_count(n_good, infinite = TRUE),
    max_n = check_count(max_n, infinite = TRUE),
    restart = check_flag(restart),
    range = check_range(range),
    direction = check_choice(direction, c("higher", "lower")),
    margin = check_number(margin, min = 0),
    error = check_choice(error, c("fwer", "fdr", "per_arm")),
    batch = check_count(batch, max = limits$batch),
    delay = check_count(delay, min = 0, max = limits$batch),
    min_prob = check_number(min_prob, min = 0, max = 1),
    target = if (!is.null(target)) check_by_arm(target, check_number),
    beta = check_fraction(beta),
    max_per_arm = check_by_arm(max_per_arm, check_count, infinite = TRUE),
    control = if (!is.null(control)) check_string(control),
    sd = if (!is.null(sd)) check_sd(sd),
    lost = check_choice(lost, c("worst_case", "drop")),
    dropout = check_number(dropout, min = 0, max = 0.9),
    baseline = if (!is.null(baseline)) check_number(baseline),
    strata = if (!is.null(strata)) check_column_names(strata),
    spare_arms = check_count(spare_arms, min = 0, max = limits$arms),
    covariates = if (!is.null(covariates)) check_column_names(covariates),
    correlation = check_number(correlation, min = -0.99, max = 0.99),
    totals = check_flag(totals), outcome = outcome,
    accrual = if (!is.null(accrual)) check_number(accrual, 1e-6, 1e12),
    follow_up = check_number(follow_up, min = 0, max = 1e6),
    time_unit = check_choice(time_unit, time_units),
    sites = check_count(sites, max = limits$sites),
    for_arms = if (!is.null(for_arms)) check_planned_arms(for_arms)
  ), "gai_design")
  if (!is_bounded(design) && is.null(design$sd)) {
    fail("argument", c(
      "An infinite {.arg range} needs {.arg sd}.",
      i = "Give a guess of one outcome's standard deviation. A poor guess costs
        samples, but keeps the guarantee."
    ))
  }
  if (missing(policy)) {
    design$policy <- resolve_design(design)$rule$default_policy() %||% policy
  }
  if (missing(lost)) {
    design$lost <- resolve_design(design)$rule$default_lost
  }
  check_settings_agree(design)
  design
}

#' @rdname gai_design
#' @export
gai_methods <- function(threshold, delta = 0.05, ...) {
  check_supplied(threshold, "threshold", environment())
  if (any(c("policy", "rule") %in% ...names())) {
    fail("argument", c(
      "Each of the paper's methods has its own {.arg policy} and {.arg rule}.",
      i = "Use {.fn gai_design} to choose them."
    ))
  }
  method <- function(policy, rule) {
    gai_design(threshold, delta, ..., policy = policy, rule = rule)
  }
  list(
    minimax = method(policy_moss(), rule_plugin()),
    opt = method(policy_oracle(), rule_oracle()),
    hdoc = method(policy_hdoc(), rule_hoeffding()),
    lucb_g = method(policy_lucb_g(), rule_hoeffding()),
    apt_g = method(policy_apt_g(), rule_hoeffding())
  )
}

design_settings <- setdiff(names(formals(gai_design)), "...")

# A live trial has the same design checked at every step.
recall_design <- new_cache(1)

check_design <- function(x, arg = caller_arg(x), call = caller_env()) {
  check_object(x, "gai_design", "a design from `gai_design()`", arg, call)
  recall_design(x, {
    # Format 1 ends at `min_prob` and format 2 at `sd`. Later settings that a
    # design lacks take their defaults.
    last <- match(if (x[["format"]] < 2) "min_prob" else "sd", design_settings)
    stored <- design_settings[
      seq_along(design_settings) <= last | design_settings %in% names(x)
    ]
    settings <- stats::setNames(unclass(x)[stored], stored)
    withCallingHandlers(
      remake_design(settings),
      error = function(error) fail_damaged("design", call, parent = error)
    )
  })
}

# A design's `range` and `sd` only repeat those of its outcome, if it has one.
remake_design <- function(settings) {
  if (!is.null(settings[["outcome"]])) {
    settings[c("range", "sd")] <- NULL
  }
  do.call("gai_design", settings, quote = TRUE)
}

check_designs <- function(x, arg = caller_arg(x), call = caller_env()) {
  name_of <- function(design) paste0(design$policy$name, "_", design$rule$name)
  check_named_list(x, "gai_design", check_design, name_of, arg, call)
}

# A `simulated` trial knows the true means, but is otherwise like a real one.
check_real_data <- function(design, call = caller_env(),
                            parts = c("policy", "rule"), simulated = FALSE) {
  spec <- specify(design, call = call)
  for (part in parts) {
    obstacle <- if (spec[[part]]$needs_truth && !simulated) {
      "It needs the true means, which only a simulation knows."
    } else {
      spec[[part]]$real_data_obstacle
    }
    if (!is.null(obstacle)) {
      fail("guarantee", c(
        "The {design[[part]]$title} {part} can't be used
        {if (simulated) 'in a trial' else 'with real data'}.",
        i = obstacle
      ), call = call)
    }
  }
}
