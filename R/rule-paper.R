# The rules of the paper: its own, its oracle and its baselines'.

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

rule_plugin_kind <- function(args, spec) {
  c(bets_answers(spec), list(
    sides = args$sides, pulls = betting_pulls(args$truncation, args$prior_n),
    parameters = function(...) c(largest_loss(args, spec), args$prior_n),
    define_test = function(spec) {
      count <- sprintf("(n + %s)", format_setting(args$prior_n))
      c(define_excess(spec), sprintf(
        "The evidence is the %s. If the n earlier excesses add up to S, the
        stake b is %s.", define_product(spec), if (spec$outcome$subgaussian) {
          sprintf("4 S / %s, or 0 if that is negative", count)
        } else {
          sprintf(
            "S / (%s r (1 - r)), kept between 0 and %s / r",
            count, format_setting(args$truncation)
          )
        }
      ))
    }
  ))
}

# With a known SD no stake can lose everything, so none is truncated.
largest_loss <- function(args, spec) {
  if (spec$outcome$subgaussian) Inf else args$truncation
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

rule_oracle_kind <- function(args, spec) {
  c(bets_answers(spec, ignores_order = TRUE), list(
    sides = args$sides, pulls = betting_pulls(args$truncation),
    needs_truth = TRUE,
    parameters = function(spec, arm, side, boundaries) {
      null <- arm[[paste0("null_", side)]]
      c(largest_loss(args, spec), spec$outcome$null_score(null) - null)
    },
    check_design = function(spec, call) {
      if (has_control(spec)) {
        fail_not_binary(spec, "differences from a control", call)
      } else if (!is_bounded(spec) && !spec$outcome$subgaussian) {
        fail_not_binary(spec, "unbounded outcomes with no control", call)
      }
    }
  ))
}

#' @rdname rules
#' @export
rule_hoeffding <- function() {
  new_rule("hoeffding", "Hoeffding")
}

rule_hoeffding_kind <- function(args, spec) {
  c(bets_answers(spec, ignores_order = TRUE), list(
    pulls = function(side, spec, means) {
      pulls_at_rate(2 * pmax(side$mean - side$threshold, 0)^2, spec, 3, 1)
    },
    describe_errors = function(spec) NULL,
    define_test = function(spec) {
      c(define_excess(spec), "If the n excesses so far have a mean of g, taken
        as 0 if it is negative, the evidence is exp(2 n g^2) / (4 n^2).")
    },
    fdr_obstacle = "The procedure needs e-values, which this rule does not
      give."
  ))
}
