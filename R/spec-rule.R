#' Rules: when an arm has earned its label
#'
#' A rule keeps two scores for each arm, the evidence that it is good and the
#' evidence that it is bad, and gives the label whose score first reaches a bar.
#' With \eqn{K} arms the bar is \eqn{K / \delta}, times `sides` for the rules
#' that have it; with a `target` the bar for bad is \eqn{1 / \beta}.
#' With `error = "per_arm"`, read \eqn{K} as 1.
#' `vignette("guarantees")` has the formulas and the arguments.
#'
#' * `rule_optimal()` is for binary outcomes and a budget: a design with
#'   `target` and `max_per_arm`, of up to 50,000 (10,000 with over 100 looks).
#'   Among the boundaries that decide every arm by the cap and keep both errors,
#'   it searches for those with the smallest expected sample size.
#'   [gai_boundaries()] prints them, and a trial stores them. If counts come
#'   in groups that miss a look, the boundaries are worked out afresh to keep
#'   both errors. After that, or a lost outcome, an arm may end undecided.
#' * With a `control`, `rule_optimal()` is a group-sequential design whose type
#'   I error is exact, for rates or, if the design has an `sd`, for
#'   measurements. It takes covariates, and any cap. Its null hypothesis is that
#'   the arm helps no one, and `beta` holds only at the guessed `sd` or
#'   `baseline`. It makes up to 200 `looks`, by default 20, at sizes that count
#'   the lost too. A cap too small for the power is not refused: check it with
#'   [gai_budget()]. Its default policy is [policy_uniform()], which randomises
#'   in blocks that hold each arm once, or [policy_blocks()] with `strata`.
#' * `rule_deadline()` is for any other study with a budget, also against a
#'   control. It aims its bets at reaching the bar by the cap, learning the
#'   variance as it goes. An arm may end undecided at the cap.
#' * `rule_portfolio()` is for a study with no cap. It adds up the wealth of 16
#'   constant bets, and so adapts to the variance as well as the mean. It
#'   ignores the order of outcomes, which allows count tables and exact
#'   planning. With \eqn{\xi} the threshold on a scale of 0 to 1, it may never
#'   detect a gap below \eqn{0.0003 \sqrt{\xi (1 - \xi)}}.
#' * `rule_plugin()` is the paper's rule. It bets as if the arm were Bernoulli
#'   with the mean seen so far.
#' * `rule_oracle()` makes that bet with the true mean. It is a benchmark for
#'   simulations.
#' * `rule_hoeffding()` is the rule of Kano et al. (2019). It labels an arm once
#'   its mean is \eqn{\sqrt{\log(4 K n^2 / \delta) / (2n)}} from the threshold.
#'   Its `log_e` columns hold \eqn{2 n g^2 - \log(4 n^2)} for a gap \eqn{g}: a
#'   score to compare with the same bar, but not an e-value.
#'
#' With [`outcome_continuous(sd, known = TRUE)`][outcomes], every rule but
#' `rule_optimal()` takes its form for normal outcomes with that SD. The
#' guarantee then fails if they vary more.
#'
#' @param truncation A number between 0 and 1: the largest share of its wealth
#'   that a bet may lose on one outcome.
#' @param prior_n A number: pseudo-observations at the threshold that steady the
#'   early bets. The paper's text has 0, but its tables match 1.
#' @param sides 2 for the paper's bar, or 1 for half of it. Both keep the
#'   guarantee, because only one of an arm's two labels can be wrong.
#' @param effect `NULL`, or a positive number: the gap from the threshold that
#'   you expect, on the outcome's scale. Half of the starting wealth goes to the
#'   bet that suits a binary arm with that gap. A poor guess costs at most about
#'   as much as halving `delta`, and never the guarantee. With a `target`,
#'   `NULL` takes the gap to that.
#' @param cohort A whole number: an arm is looked at after every `cohort` of its
#'   outcomes, and at the cap.
#' @param ... Must be empty.
#' @param looks `NULL`, or whole numbers in place of `cohort`. One number is how
#'   many evenly spaced looks an arm gets. Several are the sizes per arm at
#'   which they fall, so `10:49` allows no label before the tenth outcome. The
#'   cap is always a look, and sizes beyond it are left out.
#' @param binding `TRUE` or `FALSE`. If `FALSE`, the type I error holds even if
#'   an arm goes on past the futility boundary, which [gai_resume()] then
#'   allows. It may take a slightly larger cap. Plans assume that futility is
#'   obeyed.
#' @param stops What a look before the cap may stop an arm for: `"both"`,
#'   `"futility"` or `"efficacy"`. Give one value for all those looks, or one
#'   for each. The last look always decides either way.
#' @param extend With a `control`, a number from 1 to 10: the most that
#'   `max_per_arm` may be multiplied by if the outcomes vary more than was
#'   guessed. After each look the variance within arms is estimated from all the
#'   looks so far, and the cap becomes the planned one times that over the
#'   guess. The places left are shared among the looks left, none of which gets
#'   fewer than planned. The type I error stays exact. An arm at its cap waits
#'   for pending outcomes, since they may raise it.
#' @param scale With a `control`, the SD that a look measures its difference
#'   against. `"guess"` starts from the design's, and learns from earlier looks.
#'   `"observed"` takes the look's own, whatever its arms, so a wrong guess has
#'   next to no effect on when an arm stops. For measurements, the type I error
#'   is then proved for an arm at the threshold, and not for one that is worse.
#' @param null_weight A number from 0 to 1: the weight of the expected sample
#'   size at the threshold in what is minimised. The rest is on that at the
#'   target.
#' @return A rule, of class `gai_rule`, for [gai_design()] or [e_process()].
#' @family designs
#' @examples
#' rule_plugin(sides = 1)
#' gai_design(threshold = 0.5, rule = rule_portfolio(effect = 0.05))
#' @name rules
#' @order 1
NULL

new_rule <- function(name, title, args = list()) {
  new_object(list(name = name, args = args, title = title), "gai_rule")
}

# Every question that a rule answers. Each family answers them all, in
# bets_answers(), boundaries_answers() or looks_answers(), and a rule adds to
# its family's what it does differently. An `arm` is a row of the
# specification's table, as from spec_arm(), and a `state` is from replay().
rule_defaults <- function(rule) {
  list(
    # The engine: its entry in src/rule.c, the numbers for one side's test
    # there, and what else its replay needs.
    engine = rule$name,
    parameters = function(spec, arm, side, boundaries) numeric_args(rule$args),
    engine_log = function(trial) NULL,
    default_policy = function() NULL, default_lost = "worst_case",
    # If the engine can't read its log: replay(trial, spec, call), and
    # intervals(trial, spec, job) for confint().
    replay = NULL, intervals = NULL,

    # What its guarantee allows. The defaults claim as little as they can.
    sides = 1, # how many of an arm's two tests its bar pays for
    ignores_order = FALSE, # only the set of outcomes matters
    takes_counts = FALSE, # it can weigh a group of outcomes at once
    takes_known_sd = FALSE, # it has a form for sub-Gaussian scores
    needs_truth = FALSE,
    real_data_obstacle = NULL, # any other reason that it is only simulated
    needs_budget = FALSE, # a target and a cap
    decides = FALSE, # every arm has a label by its cap, if none is lost
    binding = FALSE, # the type I error counts on a bad arm's stopping
    overrules = FALSE, # it ignores futility up to an `arm`'s `overruled`
    replaces = FALSE, # a dropped participant's place is given again
    looks_at_end = FALSE, # a study that is cut short makes a last look
    extend = 1, # the most that its looks may multiply a cap by
    most_cap = limits$count, most_covariates = 0,

    # Why it can't control the false discovery rate, has no table of boundaries,
    # or has no worst case for a lost outcome; what a design with `totals` would
    # need; and what to use for outcomes that it does not take.
    fdr_obstacle = NULL, table_obstacle = NULL, loss_obstacle = NULL,
    totals_lack = NULL, other_outcomes = NULL,

    # Refusals. check_values() has the possible outcomes, and `why` they are so.
    check_design = function(spec, call) NULL,
    check_arms = function(spec, call) NULL,
    check_values = function(values, why, call) NULL,
    check_live = function(spec, call) NULL,
    check_assigns = function(spec, call) NULL, # one by one, even in simulation
    check_trial = function(trial, spec, call) NULL,
    check_overruling = function(before, after, arm, call) NULL,
    # Warnings about rows of outcomes, and about a trial that has gained some
    # since it was `before`. close(trial) warns of a closing, and gives the
    # number that the log keeps with it.
    review_shape = function(rows, spec, accept) NULL,
    review = function(trial, accept, call, before = NULL) trial,
    close = function(trial) NA_real_,
    # The rows of the log whose outcomes must play no part in the `action`,
    # "pause" or "close". `cut` has those of the blocks that it cuts short.
    must_not_see = function(trial, spec, action, cut) {
      if (action == "close" || !is.null(spec$strata) || drops_lost(spec)) cut
    },
    # The trial with only what a forecast may reveal.
    forecast_from = function(trial, call) trial,

    # Imported data. Against a control, make_periods() groups rows that have no
    # periods. If that depends on what earlier looks found, course(trial)
    # gives its `course`. Besides the design's own `lost`, a blank may be
    # `also_lost`. A period may have `most_weighted_rows` against a control.
    make_periods = pair_rows, course = function(trial) NULL,
    also_lost = "drop", most_weighted_rows = 4000,

    # If it has boundaries that a trial stores: search(arm) finds them, or gives
    # NULL if the cap is too small, smallest_cap(arm, from) gives NA if none up
    # to `most_cap` works, and keeps_errors(boundaries, arm) checks stored ones.
    # They depend on the arm's setting, and on what the rule `aims_by`.
    search = NULL, smallest_cap = NULL, keeps_errors = NULL, aims_by = NULL,
    # For each arm of a trial, NULL or the boundaries that its log gives it in
    # place of those.
    own_boundaries = function(trial, spec) NULL,

    # The common tables. boundaries(spec, positions, n, means, call) has one for
    # each of those arms, with the columns of gai_boundaries().
    boundaries = NULL,
    # looks(trial, spec) is gai_looks(). The rest take (trial, spec, state) and
    # have a row per arm: the `result`; the `evidence` columns of gai_labels();
    # and a matrix of the `bounds` from the tests for good and for bad.
    looks = NULL, result = NULL, evidence = NULL, bounds = NULL,
    # For displays. With the same arguments: whether each row of the log is
    # `analysed` in the result, and sentences of `cautions`. Of (trial, spec):
    # for each test, the `trace` of its log evidence as `arm`, `time` and
    # `value`, and what follows if the outcomes have the wrong shape.
    analysed = NULL, cautions = NULL, trace = NULL, describe_shape = NULL,
    # If looks are planned, ahead(spec, state, position) has an open arm's that
    # are still to come: `n`, and any `futility` and `efficacy` z values.
    ahead = NULL,

    # Planning. pulls(side, spec, means) guesses each arm's need from
    # nearer_sides(), and each takes `extra_nanoseconds` beyond the engine's
    # figure. Past a cap of `totals_beyond`, totals give the same figures.
    pulls = NULL, extra_nanoseconds = 0, totals_beyond = Inf,
    planned_looks = function(arm) NULL, # their sizes, for a rival design
    expected_sizes = function(arm) NULL, # if they are known without simulation

    # Words, each a function of the specification. `claim` is what a label says,
    # as a clause, and `fields` are for printing a design. The rest are
    # sentences.
    claim = NULL, fields = NULL, describe_between = NULL, describe_beta = NULL,
    describe_errors = function(spec) NULL, describe_aim = function(spec) NULL,
    describe_stops = NULL, describe_table = NULL, describe_worst_case = NULL,
    describe_result = NULL, define_test = function(spec) NULL,
    assumptions = NULL
  )
}

check_rule <- function(x, arg = caller_arg(x), call = caller_env()) {
  check_object(x, "gai_rule", "a rule, such as `rule_portfolio()`", arg, call)
  rebuild(x, "rule", call)
}

#' @export
print.gai_rule <- function(x, ...) {
  cat("<goodarm rule> ", describe_part(check_rule(x)), "\n", sep = "")
  invisible(x)
}
