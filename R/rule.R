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
#'   a trial stores them. Counts are accepted only at its own looks. After a
#'   lost outcome an arm may end undecided.
#' * With a `control`, `rule_optimal()` is a group-sequential design whose type
#'   I error is exact, for rates or, if the design has an `sd`, for
#'   measurements. It takes covariates, and any cap. Its null hypothesis is that
#'   the arm helps no one, and `beta` holds only at the guessed `sd` or
#'   `baseline`. It makes up to 200 `looks`, by default 20, at sizes that count
#'   the lost too. A cap too small for the power is not refused: check it with
#'   [gai_budget()].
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
#' @param ... Must be empty.
#' @param looks `NULL`, or whole numbers in place of `cohort`. One number is how
#'   many evenly spaced looks an arm gets. Several are the sizes per arm at
#'   which they fall, so `10:49` allows no label before the tenth outcome. The
#'   cap is always a look, and sizes beyond it are left out.
#' @param binding `TRUE` or `FALSE`. If `FALSE`, the type I error holds even if
#'   an arm goes on past the futility boundary, which [gai_resume()] then
#'   allows. It may take a slightly larger cap. Plans assume that futility is
#'   obeyed.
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

# Every question that a rule answers. The defaults claim as little as they can.
# An `arm` is a row of the specification's table, as from spec_arm().
rule_defaults <- function(rule) {
  list(
    # Its entry in src/rule.c, and the numbers for one side's test there.
    engine = rule$name,
    parameters = function(spec, arm, side, boundaries) numeric_args(rule$args),
    sides = 1, # how many of an arm's two tests its bar pays for
    bets = TRUE, # its evidence is an e-value
    ignores_order = FALSE, # only the set of outcomes matters
    takes_counts = FALSE, # it can weigh a group of outcomes at once
    takes_contrasts = TRUE, # a control, and outcomes with no bounds
    binary = FALSE, # it takes only the two ends of the range
    needs_truth = FALSE,
    needs_budget = FALSE, # a target and a cap
    most_cap = limits$count,
    decides = FALSE, # every arm has a label by its cap, if none is lost
    binding = FALSE, # the type I error counts on a bad arm's stopping
    overrules = FALSE, # it ignores futility up to an `arm`'s `overruled`
    # Why it can't control the false discovery rate, or has no boundary table.
    fdr_obstacle = NULL,
    table_obstacle = paste(
      "The", rule$title, "rule depends on the order of the outcomes. Use",
      "{.fn rule_portfolio}."
    ),
    # If it has boundaries that a trial stores: search(arm) finds them, or gives
    # NULL if the cap is too small, smallest_cap(arm, from) gives NA if none up
    # to `most_cap` works, and keeps_errors(boundaries, arm) checks stored ones.
    search = NULL, smallest_cap = NULL, keeps_errors = NULL,
    # If not by inverting its bets: a matrix of arms by tests, on the engine's
    # scale, from bounds(trial, spec, state).
    bounds = NULL,
    # If not from the peak of its evidence: each arm's p-value for good, from
    # p_values(trial, spec, state). It then has no evidence for bad.
    p_values = NULL,
    # Whether it relabels whole blocks at planned looks. If so it takes
    # covariates, a trial has a look_table(), and plan(arm) is a relabel_plan().
    relabels = FALSE, plan = NULL,
    engine_log = function(trial) NULL, # what else its replay needs
    assumptions = NULL, # as sentences, if they are not the endpoint's
    check_design = function(design, call) NULL,
    check_arms = function(spec, call) NULL,
    check_trial = function(trial, spec, call) NULL,
    # For guesses of a run's length: the smallest gap, in Bernoulli SDs, that it
    # is sure to detect, the most of its wealth that it stakes, and how many
    # outcomes its first bets lean on.
    resolution = 0, truncation = 0.99, prior_n = 1,
    # Sentences on what it aims at, and on how to recompute its evidence.
    describe_aim = function(spec) NULL,
    define_test = function(spec) NULL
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

# The deadline rule ------------------------------------------------------------

#' @rdname rules
#' @export
rule_deadline <- function() {
  new_rule("deadline", "deadline")
}

rule_deadline_kind <- function(args, design) {
  list(
    takes_counts = TRUE, needs_budget = TRUE,
    parameters = function(spec, arm, side, boundaries) {
      c(
        arm$cap, arm$alpha, arm$beta,
        score_gap(design, arm$null_bad - arm$null_good),
        score_variance(design, arm$null_good), !spec$endpoint$bounded
      )
    },
    table_obstacle = "The deadline rule depends on the order of the outcomes.
      For binary outcomes, use {.fn rule_optimal}.",
    describe_aim = function(spec) {
      "The rule aims to settle each arm by its cap, but may leave one
      undecided."
    },
    define_test = function(spec) {
      values <- describe_parameters(spec, "good")
      c(define_excess(spec), sprintf(
        "The evidence is the product of the factors 1 + b e. Each stake b is set
        before its outcomes are seen, from the earlier excesses, the evidence so
        far and the outcomes left, and is at most 0.99 / r. It is defined by %s,
        with cap = %s, alpha = %s, beta = %s, gap = %s, variance = %s and
        squashed = %s.", cite_script("deadline"), values[[1]], values[[2]],
        values[[3]], values[[4]], values[[5]], !spec$endpoint$bounded
      ))
    }
  )
}

cite_script <- function(rule) {
  sprintf("%s_evidence() in the package's file scripts/evidence.R", rule)
}

# The portfolio rule -----------------------------------------------------------

#' @rdname rules
#' @export
rule_portfolio <- function(effect = NULL) {
  if (!is.null(effect)) {
    effect <- check_number(effect, min = 0, open = "lower")
  }
  new_rule("portfolio", "portfolio", list(effect = effect))
}

rule_portfolio_kind <- function(args, design) {
  list(
    ignores_order = TRUE, takes_counts = TRUE, table_obstacle = NULL,
    resolution = 3e-4, parameters = favoured_gap,
    define_test = function(spec) {
      gaps <- sapply(c("good", "bad"), describe_parameters, spec = spec)
      c(
        define_excess(spec),
        "The evidence is a weighted mean, over 16 fixed fractions f, of the
        product of the factors 1 + f e / r. The fractions and their weights are
        defined by", paste0(cite_script("portfolio"), if (is.character(gaps)) {
          sprintf(", with gap = %s for good and %s for bad", gaps[1], gaps[2])
        }, ".")
      )
    },
    check_design = function(design, call) {
      if (isTRUE(args$effect > diff(contrast_range(design)))) {
        fail(
          "argument", "{.arg effect} is wider than {.arg range}.", call = call
        )
      }
    }
  )
}

# The gap that the portfolio is to favour, if any. It takes scores to be binary,
# so the gap is widened as far as they are thought to vary less.
favoured_gap <- function(spec, arm, side, boundaries) {
  design <- spec$design
  effect <- spec$rule$args$effect
  gap <- if (!is.null(effect) && !(has_target(design) && side == "bad")) {
    # The bets are placed against the far edge of the margin.
    snap((effect + design$margin) / abs(contrast_scale(design)$span))
  } else if (has_target(design)) {
    arm$null_bad - arm$null_good
  }
  if (is.null(gap) || is.null(design$sd) && !spec$endpoint$controlled) {
    return(as.double(gap))
  }
  gap <- score_gap(design, gap)
  null <- if (spec$endpoint$bounded) arm[[paste0("null_", side)]] else 0.5
  gap * null * (1 - null) / (score_variance(design, null) + gap^2)
}

# The paper's rules ------------------------------------------------------------

#' @rdname rules
#' @export
rule_plugin <- function(truncation = 0.98, prior_n = 1, sides = 2) {
  args <- list(
    truncation = check_fraction(truncation),
    prior_n = check_number(prior_n, min = 0, max = limits$count),
    sides = check_count(sides, max = 2)
  )
  new_rule("plugin", "plug-in", args)
}

rule_plugin_kind <- function(args, design) {
  c(args, define_test = function(spec) {
    c(define_excess(spec), sprintf(
      "The evidence is the product of the factors 1 + b e. If the n earlier
      excesses add up to S, the stake b is S / ((n + %s) r (1 - r)), kept
      between 0 and %s / r.",
      format_setting(args$prior_n), format_setting(args$truncation)
    ))
  })
}

#' @rdname rules
#' @export
rule_oracle <- function(truncation = 0.98, sides = 2) {
  args <- list(
    truncation = check_fraction(truncation),
    sides = check_count(sides, max = 2)
  )
  new_rule("oracle", "oracle", args)
}

rule_oracle_kind <- function(args, design) {
  c(args, list(
    ignores_order = TRUE, takes_counts = TRUE, table_obstacle = NULL,
    needs_truth = TRUE, takes_contrasts = FALSE
  ))
}

#' @rdname rules
#' @export
rule_hoeffding <- function() {
  new_rule("hoeffding", "Hoeffding")
}

rule_hoeffding_kind <- function(args, design) {
  list(
    ignores_order = TRUE, takes_counts = TRUE, table_obstacle = NULL,
    bets = FALSE,
    define_test = function(spec) {
      c(define_excess(spec), "If the n excesses so far have a mean of g, taken
        as 0 if it is negative, the evidence is exp(2 n g^2) / (4 n^2).")
    },
    fdr_obstacle = "The procedure needs e-values, which this rule does not
      give."
  )
}
