# The portfolio rule: many constant bets, whose wealth is added up.

#' @rdname rules
#' @export
rule_portfolio <- function(effect = NULL) {
  if (!is.null(effect)) {
    effect <- check_number(effect, min = 0, open = "lower")
  }
  new_rule("portfolio", "portfolio", list(effect = effect))
}

rule_portfolio_kind <- function(args, spec) {
  if (is_large_sample(spec)) {
    return(normal_portfolio_answers(args, spec))
  }
  c(bets_answers(spec, ignores_order = TRUE), list(
    pulls = betting_pulls(resolution = 3e-4), parameters = favoured_gap,
    define_test = function(spec) {
      gaps <- sapply(c("good", "bad"), describe_parameters, spec = spec)
      script <- if (spec$outcome$subgaussian) "mixture" else "portfolio"
      c(
        define_excess(spec),
        if (spec$outcome$subgaussian) {
          sprintf("The evidence is a weighted mean, over 32 fixed stakes b, of
            the %s. The stakes", define_product(spec))
        } else {
          "The evidence is a weighted mean, over 16 fixed fractions f, of the
          product of the factors 1 + f e / r. The fractions"
        },
        "and their weights are defined by",
        paste0(cite_script(script), if (is.character(gaps)) {
          sprintf(", with gap = %s for good and %s for bad", gaps[1], gaps[2])
        }, ".")
      )
    },
    check_design = function(spec, call) {
      if (isTRUE(args$effect > diff(contrast_range(spec)))) {
        fail(
          "argument", "{.arg effect} is wider than {.arg range}.", call = call
        )
      }
    }
  ))
}

# The gap that the portfolio is to favour, if any. It takes scores to be binary,
# so the gap is widened as far as they are thought to vary less.
favoured_gap <- function(spec, arm, side, boundaries) {
  effect <- spec$rule$args$effect
  gap <- if (!is.null(effect) && !(seeks_effect(spec) && side == "bad")) {
    # The bets are placed against the far edge of the margin.
    snap((effect + spec$margin) / abs(spec$outcome$contrast$span))
  } else if (seeks_effect(spec)) {
    arm$null_bad - arm$null_good
  }
  if (is.null(gap) || spec$outcome$subgaussian ||
    is.null(spec$sd) && !has_control(spec)) {
    return(as.double(gap))
  }
  gap <- spec$outcome$score_gap(gap)
  null <- spec$outcome$null_score(arm[[paste0("null_", side)]])
  gap * null * (1 - null) / (spec$outcome$score_variance(null) + gap^2)
}
