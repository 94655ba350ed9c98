# The deadline rule: a single bet, aimed at reaching the bar by the cap.

#' @rdname rules
#' @export
rule_deadline <- function() {
  new_rule("deadline", "deadline")
}

rule_deadline_kind <- function(args, spec) {
  c(bets_answers(spec), list(
    takes_counts = TRUE, needs_budget = TRUE,
    extra_nanoseconds = 80 + 30 * has_control(spec),
    parameters = function(spec, arm, side, boundaries) {
      c(
        arm$cap, arm$alpha, arm$beta,
        spec$outcome$score_gap(arm$null_bad - arm$null_good),
        spec$outcome$score_variance(arm$null_good), !is_bounded(spec)
      )
    },
    table_obstacle = count_obstacle(spec, "The deadline rule depends on the
      order of the outcomes. For binary outcomes, use {.fn rule_optimal}."),
    describe_aim = function(spec) {
      "The rule aims to settle each arm by its cap, but may leave one
      undecided."
    },
    define_test = function(spec) {
      values <- describe_parameters(spec, "good")
      known <- spec$outcome$subgaussian
      c(define_excess(spec), sprintf(
        "The evidence is the %s. Each stake b is set before its outcomes are
        seen, from the earlier excesses, the evidence so far and the outcomes
        left%s. It is defined by %s, with cap = %s, alpha = %s, beta = %s,
        gap = %s, variance = %s and %s.", define_product(spec),
        if (known) "" else ", and is at most 0.99 / r", cite_script("deadline"),
        values[[1]], values[[2]], values[[3]], values[[4]], values[[5]],
        if (known) "r = Inf" else paste("squashed =", !is_bounded(spec))
      ))
    }
  ))
}
