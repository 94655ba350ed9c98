#' Policies: which arm to pull next
#'
#' A policy affects how soon labels come and how well participants fare, but
#' never the error rate: any policy that looks only at the past keeps the
#' guarantee.
#'
#' Only `policy_blocks()` randomises as a trialist means it: permuted blocks,
#' each holding every open arm the same number of times. The others follow a
#' guessable order, but for Thompson's draws, `min_prob`, and the random order
#' within the blocks that any design with a control has.
#'
#' Under most others each arm is first pulled once. After that the policy takes
#' the open arm with
#' the largest index. Below, \eqn{n} counts the arm's assignments, pending ones
#' included; \eqn{\hat\mu} is the mean of its known outcomes on a scale of 0 to
#' 1; \eqn{\xi} is the threshold, \eqn{K} the number of arms, and \eqn{t} the
#' number of the assignment. Ties go to the arm with the fewest assignments,
#' and then by an order drawn at random for each run. Where thresholds differ,
#' each mean is measured from its own. With a control or with no bounds, the
#' mean is that of the scores on which the test for good bets. With a
#' [known SD][outcomes] \eqn{\sigma}, the scale is that on which \eqn{\sigma} is
#' a half, so each bonus below is multiplied by \eqn{2 \sigma}.
#'
#' * `policy_moss()`, the paper's choice, finds a good arm early and keeps
#'   regret low:
#'   \eqn{\hat\mu + \sqrt{(1 + \alpha) \max(0, \log(t / (K n))) / (2n)}}.
#' * `policy_ucb()`: \eqn{\hat\mu + \sqrt{\log(1 + t \log^2 t) / (2n)}}.
#' * `policy_hdoc()`: \eqn{\hat\mu + \sqrt{\log t / (2n)}}.
#' * `policy_lucb_g()`: \eqn{\hat\mu + \sqrt{\log(4 K n^2 / \alpha) / (2n)}}.
#' * `policy_apt_g()`: \eqn{-\sqrt{n} |\xi - \hat\mu|}.
#' * `policy_apgai()`, after Jourdan and Reda: \eqn{\sqrt{n} (\hat\mu - \xi)}.
#' * `policy_thompson()`: a draw from the beta distribution whose shapes are one
#'   plus the known successes and one plus the known failures. With a known SD
#'   it is from a normal posterior, whose prior is one outcome at the threshold.
#' * `policy_uniform()`: the arm with the fewest assignments.
#' * `policy_oracle()`: the arm with the best true mean, with no opening round.
#'   It is a benchmark for simulations.
#' * `policy_custom()`: the arm that your function picks.
#'
#' `policy_gittins()` is for finding a good arm soonest: see below.
#' HDoC, LUCB-G and APT-G are from Kano et al. (2019), and [gai_methods()] pairs
#' them with their own rule.
#'
#' @section Block sizes in an open-label study:
#' Whoever knows the earlier assignments can guess that the next goes to the arm
#' that is behind, and enrol accordingly. With two arms, that guess is right 72%
#' of the time under the default `repeats`, 68% with `2:4`, 63% with `5:10` and
#' 59% with `10:20`; a coin gives 50%. (Each is from 300 trials of 200
#' assignments, with a coin toss at ties.) So where arms are not masked, use
#' `5:10` or more, keep the sizes from those who enrol, and avoid small strata
#' whose whole sequence one person sees. Longer blocks cost some balance and
#' time, since with a control a block is weighed only once it is complete.
#'
#' @section The soonest good arm:
#' `policy_gittins()` takes each arm's mean to be drawn from a beta distribution
#' around the threshold (less any margin), with an SD of `spread`. With a known
#' SD the distribution is normal. An arm's grade is the fewest outcomes per good
#' label that can be expected from going on with it, and giving up when it
#' disappoints. The arm with the lowest grade is pulled (Dumitriu, Tetali and
#' Winkler 2003). There is no opening round, so some arms may never be tried.
#'
#' It is **optimal**, in that no policy needs fewer outcomes on average over
#' that prior, when all of these hold:
#'
#' * There is no control. The outcomes are binary and the design has no `sd`, or
#'   they are normal with a known SD.
#' * The rule is [rule_portfolio()] or [rule_hoeffding()].
#' * `n_good` is 1, and the arms share their threshold, target and cap.
#' * There is no batch, delay, `min_prob`, `max_n`, lost outcome or FDR control.
#'
#' The grades come from a table, which has every binary state up to 128 outcomes
#' and a grid beyond, so the optimum is met to within that table's accuracy.
#'
#' In any other design it only **steers**. Unless the first two conditions hold,
#' it grades an arm as if it faced the portfolio rule with no cap, on outcomes
#' with the SD that the design guesses. Its lead over `policy_moss()` fades with
#' large batches, long delays or a larger `n_good`, and it does not shorten the
#' time to label every arm. The guarantee does not rest on the prior.
#'
#' @section A policy of your own:
#' `choose` is called once each arm has been pulled. Its data frame has the
#' columns `arm`, `open`, `assigned`, `n` (known outcomes), `mean`,
#' `log_e_good`, `log_e_bad` and `variance`. The mean is `NA` with no outcome,
#' and the variance with fewer than two. With a control, `n` counts pairs and
#' `mean` is their difference, but `variance` is still that of the arm's own
#' outcomes. With no bounds and no known SD, `mean` is a centre that discounts
#' outlying values.
#'
#' If `choose` has a later argument called `state`, with no default, that gets
#' an environment in which to keep anything between calls. It is empty at the
#' start of each run. Such a policy is only for simulations.
#'
#' R's generator is seeded before each call, so a random choice follows the seed
#' of the trial or simulation.
#'
#' @param spread `NULL`, or a positive number: a guess of how far the arms'
#'   means lie from the threshold, on the outcome's scale. `NULL` takes a sixth
#'   of an outcome's SD: 0.083 at a threshold of 50%, and 0.028 at 3%. A guess
#'   that is out by a factor of two seldom needs a tenth more samples, but with
#'   many arms it matters more. With a known SD, `NULL` takes \eqn{1 / \sqrt{18
#'   \log K}} of it, which expects the best of the \eqn{K} arms at about a third
#'   of an SD.
#' @param alpha A number: the constant in the index.
#' @param repeats A vector of whole numbers from 1 to 100. Each block draws from
#'   it, with equal chances, how many times it holds each arm; several values
#'   make the end of a block harder to guess. A block can have at most a million
#'   places.
#' @param ratio `NULL` for equal numbers, or whole numbers from 1 to 100 named
#'   by arm: its places in a block for each repeat. The other arms have 1. So
#'   `c(placebo = 2)` gives the control twice as many participants as each arm,
#'   and the tests use them all. `max_per_arm` remains the cap of each arm but
#'   the control.
#' @param choose A function of a data frame with a row per arm. It returns the
#'   name or the row number of an open arm. See "A policy of your own".
#' @return A policy, of class `gai_policy`, for [gai_design()].
#' @family designs
#' @examples
#' policy_moss()
#'
#' greedy <- policy_custom(function(arms) {
#'   open <- arms[arms$open, ]
#'   open$arm[which.max(open$mean)]
#' })
#' design <- gai_design(0.5, policy = greedy, max_n = 200)
#' gai_run(design, instance_bernoulli(c(0.2, 0.8)), seed = 1)
#' @name policies
NULL

#' @rdname policies
#' @export
policy_blocks <- function(repeats = 1:2, ratio = NULL) {
  if (any(nzchar(names(repeats)))) {
    caution("ignored", c(
      "The names on {.arg repeats} are ignored: all arms get equal numbers.",
      i = "{.arg repeats} gives the sizes of blocks. For unequal allocation,
        use {.arg ratio}."
    ))
  }
  repeats <- check_counts(repeats, max = 100)
  args <- list(repeats = repeats)
  args$ratio <- check_arm_counts(ratio, min = 1, max = 100)
  new_policy("blocks", "permuted-block", args)
}

policy_blocks_kind <- function(args, spec) {
  weights <- function(arms) {
    at <- match(arms, names(args$ratio), nomatch = length(args$ratio) + 1)
    unname(c(args$ratio, 1)[at])
  }
  largest_block <- function(arms) sum(weights(arms)) * max(args$repeats)
  list(
    adapts = FALSE, randomises = TRUE, permutes = TRUE, fixes_split = TRUE,
    label = "Blocks", declares_ratio = !is.null(args$ratio),
    parameters = function(spec) args$repeats,
    weights = weights, largest_block = largest_block,
    check_arms = function(arms, call) {
      unknown <- setdiff(names(args$ratio), arms)
      if (length(unknown) > 0) {
        fail("argument", c(
          "{.arg ratio} must name arms, not {.val {unknown}}.",
          i = "The arms are {.val {arms}}."
        ), call = call)
      }
      places <- largest_block(arms) * spec$sites
      if (places > 1e6) {
        fail("limit", c(
          "A block{if (spec$sites > 1) ' for each of the `sites`' else ''} could
          take {format_count(places)} places, and the most is 1,000,000.",
          i = "Lower {.arg repeats} or {.arg ratio} in {.fn policy_blocks}."
        ), call = call)
      }
    },
    check_design = function(spec, call) {
      if (spec$min_prob > 0) {
        fail("argument", c(
          "{.arg min_prob} can't be used with {.fn policy_blocks}.",
          i = "Every block already holds every open arm. Leave it out."
        ), call = call)
      }
    },
    describe = function(spec) {
      paste0(
        "Participants are randomised ",
        if (is.null(args$ratio)) {
          paste0(
            "equally among the open arms",
            if (has_control(spec)) " and the control"
          )
        } else {
          paste(
            paste(spec$arms$weight, collapse = ":"), "to",
            join_words(spec$arms$name, most = Inf)
          )
        },
        ", in permuted blocks",
        if (length(unique(args$repeats)) > 1) " of random size", "."
      )
    }
  )
}

#' @rdname policies
#' @export
policy_moss <- function(alpha = 0.05) {
  alpha <- check_number(alpha, min = 0, max = 1e6)
  new_policy("moss", "MOSS-anytime", list(alpha = alpha))
}

policy_moss_kind <- function(args, spec) {
  list(label = "MOSS")
}

#' @rdname policies
#' @export
policy_gittins <- function(spread = NULL) {
  if (!is.null(spread)) {
    spread <- check_number(spread, min = 0, open = "lower")
  }
  new_policy("gittins", "Gittins", list(spread = spread))
}

policy_gittins_kind <- function(args, spec) {
  list(
    # The prior's worth in outcomes, and a score's SD over a binary one's.
    parameters = function(spec) {
      outcome <- spec$outcome
      null <- outcome$null_score(setting_arms(spec)[[1]]$null_good)
      variance <- outcome$score_variance(null)
      sd <- abs(outcome$contrast$span) * outcome$contrast_sd(null)
      sds <- if (is.null(args$spread)) 6 else min(sd / args$spread, 1e4)
      prior_n <- if (!outcome$subgaussian) {
        max(sds * sds - 1, 1)
      } else if (is.null(args$spread)) {
        # The best of K normal means lies about sqrt(2 log K) spreads out.
        round(18 * log(max(spec$compared, 2)))
      } else {
        max(sds * sds, 1)
      }
      c(prior_n, sqrt(variance / (null * (1 - null))))
    },
    check_design = function(spec, call) {
      if (isTRUE(args$spread > diff(spec$range))) {
        fail(
          "argument", "{.arg spread} is wider than {.arg range}.", call = call
        )
      }
    }
  )
}

#' @rdname policies
#' @export
policy_ucb <- function() {
  new_policy("ucb", "UCB")
}

#' @rdname policies
#' @export
policy_hdoc <- function() {
  new_policy("hdoc", "HDoC")
}

#' @rdname policies
#' @export
policy_lucb_g <- function(alpha = 0.05) {
  alpha <- check_fraction(alpha)
  new_policy("lucb_g", "LUCB-G", list(alpha = alpha))
}

#' @rdname policies
#' @export
policy_apt_g <- function() {
  new_policy("apt_g", "APT-G")
}

#' @rdname policies
#' @export
policy_apgai <- function() {
  new_policy("apgai", "APGAI")
}

#' @rdname policies
#' @export
policy_thompson <- function() {
  new_policy("thompson", "Thompson")
}

policy_thompson_kind <- function(args, spec) {
  list(randomises = TRUE, logs_chances = FALSE)
}

#' @rdname policies
#' @export
policy_uniform <- function() {
  new_policy("uniform", "uniform")
}

policy_uniform_kind <- function(args, spec) {
  # Against a control, `min_prob` cuts blocks short, and each has a control.
  even <- !has_control(spec) || spec$min_prob == 0
  c(list(adapts = FALSE, fixes_split = even), if (even && has_control(spec)) {
    list(describe = function(spec) {
      "Participants are split equally among the open arms and the control, in
      blocks that hold each once, in random order."
    })
  })
}

#' @rdname policies
#' @export
policy_oracle <- function() {
  new_policy("oracle", "oracle")
}

policy_oracle_kind <- function(args, spec) {
  list(needs_truth = TRUE)
}

#' @rdname policies
#' @export
policy_custom <- function(choose) {
  choose <- check_function(choose)
  new_policy("custom", "custom", list(choose = choose))
}

policy_custom_kind <- function(args, spec) {
  list(
    adapts = NA, randomises = TRUE, logs_chances = FALSE,
    real_data_obstacle = if (length(args) > 0 && keeps_state(args$choose)) {
      "It keeps a {.arg state}, which a trial's log does not hold."
    }
  )
}
