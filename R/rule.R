#' Rules: when an arm has earned its label
#'
#' A rule keeps two scores for each arm, the evidence that it is good and the
#' evidence that it is bad, and gives the label whose score first reaches a bar.
#' With \eqn{K} arms the bar is \eqn{K / \delta}, times `sides` for the rules
#' that have it; with a `target` the bar for bad is \eqn{1 / \beta}.
#' `vignette("guarantees")` has the formulas and the arguments.
#'
#' * `rule_optimal()` is for binary outcomes and a budget: a design with
#'   `target` and `max_per_arm`, of up to 5,000. Among the boundaries that
#'   decide every arm by the cap and keep both errors, it searches for those
#'   with the smallest expected sample size. [gai_boundaries()] prints them, and
#'   a trial stores them. Its futility boundary is binding, so counts are
#'   accepted only at its own looks. After a lost outcome an arm may end
#'   undecided.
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
#' @param null_weight A number from 0 to 1: the weight of the expected sample
#'   size at the threshold in what is minimised. The rest is on that at the
#'   target.
#' @return A rule, of class `gai_rule`, for [gai_design()] or [e_process()].
#' @family designs
#' @examples
#' rule_plugin(sides = 1)
#' gai_design(threshold = 0.5, rule = rule_portfolio(effect = 0.05))
#' @name rules
NULL

#' @rdname rules
#' @export
rule_optimal <- function(cohort = 1, null_weight = 0.5) {
  args <- list(
    cohort = check_count(cohort, max = optimal_most_cap),
    null_weight = check_number(null_weight, min = 0, max = 1)
  )
  new_rule(
    "optimal", "optimal", args,
    needs_budget = TRUE, takes_contrasts = FALSE
  )
}

#' @rdname rules
#' @export
rule_deadline <- function() {
  new_rule(
    "deadline", "deadline",
    ignores_order = FALSE, takes_counts = TRUE, needs_budget = TRUE
  )
}

#' @rdname rules
#' @export
rule_portfolio <- function(effect = NULL) {
  if (!is.null(effect)) {
    effect <- check_number(effect, min = 0, open = "lower")
  }
  new_rule("portfolio", "portfolio", list(effect = effect), resolution = 3e-4)
}

#' @rdname rules
#' @export
rule_plugin <- function(truncation = 0.98, prior_n = 1, sides = 2) {
  args <- list(
    truncation = check_fraction(truncation),
    prior_n = check_number(prior_n, min = 0, max = limits$count),
    sides = check_count(sides, max = 2)
  )
  new_rule("plugin", "plug-in", args, ignores_order = FALSE)
}

#' @rdname rules
#' @export
rule_oracle <- function(truncation = 0.98, sides = 2) {
  args <- list(
    truncation = check_fraction(truncation),
    sides = check_count(sides, max = 2)
  )
  new_rule(
    "oracle", "oracle", args,
    needs_truth = TRUE, takes_contrasts = FALSE
  )
}

#' @rdname rules
#' @export
rule_hoeffding <- function() {
  new_rule("hoeffding", "Hoeffding", bets = FALSE)
}

# `name` is the entry in src/rule.c, which gets the numeric `args` in order
# unless question_spec() says otherwise. A rule that `bets` yields e-values. One
# that `takes_contrasts` takes a control, and outcomes with no bounds. One that
# `needs_budget` needs a target and a cap. `resolution` is the smallest gap, in
# Bernoulli SDs, that it is sure to detect.
new_rule <- function(name, title, args = list(), bets = TRUE,
                     ignores_order = TRUE, takes_counts = ignores_order,
                     takes_contrasts = TRUE, needs_truth = FALSE,
                     needs_budget = FALSE, resolution = 0) {
  new_object(list(
    name = name, args = args, title = title, bets = bets,
    ignores_order = ignores_order, takes_counts = takes_counts,
    takes_contrasts = takes_contrasts, needs_truth = needs_truth,
    needs_budget = needs_budget, resolution = resolution
  ), "gai_rule")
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
