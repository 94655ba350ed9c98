#' A rule of your own
#'
#' `rule_custom()` lets you simulate a test of your own, and compare it with
#' others on the same outcomes. An arm takes the label whose evidence first
#' reaches the usual bar: \eqn{K / \delta} with \eqn{K} arms, and
#' \eqn{1 / \beta} for bad if the design has a `target`.
#'
#' **goodarm promises nothing about its errors,** and so takes no real data with
#' it. They are within `delta` if your evidence is an e-process: wherever the
#' label would be wrong, it ever reaches \eqn{k} with a chance of at most
#' \eqn{1 / k}. To check that, simulate the worst case, as in the example. Put
#' every arm at the threshold, give them the most variable outcomes that you
#' allow, and use a large `delta` and a long run.
#'
#' Outcomes must have bounds or a [known SD][outcomes], and there can be no
#' control. Your function is called once for every 128 outcomes of an arm. With
#' a custom policy, restarts, losses, late arms, or a known SD and a margin or
#' a target beyond the threshold, it is called for each outcome, which is far
#' slower. An arm can have at most 250,000 outcomes.
#'
#' @param evidence A function of three arguments: an arm's outcomes so far, in
#'   order; the value that they are tested against, which is the threshold but
#'   for a `margin` or a `target`; and the side, `"good"` or `"bad"`. It returns
#'   a number for each outcome: the log evidence for that side after it. Each
#'   must depend only on the outcomes up to its own, and not on chance. Higher
#'   is always better, since the outcomes and the value are mirrored if the
#'   design's `direction` is `"lower"`.
#' @return A rule, of class `gai_rule`, for a design that is to be
#'   [simulated][gai_simulate].
#' @family designs
#' @seealso `vignette("research")`, and [policy_custom()].
#' @examples
#' # One constant bet, suited to a gap of 0.2 SDs
#' one_bet <- rule_custom(function(x, threshold, side) {
#'   bet <- if (side == "good") 0.2 else -0.2
#'   cumsum(bet * (x - threshold) - bet^2 / 2)
#' })
#'
#' # The worst case: "Any wrong" should not be plainly above 10%
#' design <- gai_design(
#'   threshold = 0, delta = 0.1, rule = one_bet, max_n = 1000,
#'   outcome = outcome_continuous(sd = 1, known = TRUE)
#' )
#' gai_simulate(design, instance_normal(c(0, 0), sd = 1), runs = 500, seed = 1)
#' @export
rule_custom <- function(evidence) {
  new_rule("custom", "custom", list(evidence = check_function(evidence)))
}

rule_custom_kind <- function(args, spec) {
  c(bets_answers(spec), list(
    real_data_obstacle = "goodarm can't vouch for its errors, and only simulates
      it. Use {.fn gai_simulate}.",
    fields = function(spec, most) {
      c(
        bets_fields(spec, most),
        Guarantee = "none, unless your evidence is an e-process"
      )
    },
    check_design = function(spec, call) {
      if (has_control(spec)) {
        fail("argument", c(
          "A custom rule can't be used with {.arg control}.",
          i = "It is given one arm's outcomes. Simulate the differences as the
            outcomes instead."
        ), call = call)
      }
      if (!is_bounded(spec) && !spec$outcome$subgaussian) {
        fail("argument", c(
          "A custom rule needs outcomes with bounds, or a known SD.",
          i = "Use {.code outcome_continuous(sd, known = TRUE)}. Your function
            is free to ignore the SD."
        ), call = call)
      }
    }
  ))
}
