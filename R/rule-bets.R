# The family of rules that bet on each score, and label an arm when its evidence
# reaches a bar.

bets_answers <- function(spec, ignores_order = FALSE) {
  c(bets_shown(), list(
    ignores_order = ignores_order, takes_counts = ignores_order,
    takes_known_sd = TRUE,
    table_obstacle = count_obstacle(spec, if (!ignores_order) {
      paste(
        "The", spec$rule$title, "rule depends on the order of the outcomes.",
        "Use {.fn rule_portfolio}."
      )
    }),
    totals_lack = if (spec$batch == 1) {
      "a {.arg batch}: the number of participants behind one set of totals"
    },
    review_shape = spec$outcome$review_shape,
    boundaries = count_boundaries, evidence = bets_evidence,
    result = bets_result, looks = bets_looks,
    bounds = function(trial, spec, state) {
      limits <- engine_limits("bounds", trial, seq_along(trial$arms))
      agree_with_labels(limits, spec, state)
    },
    pulls = betting_pulls(), extra_nanoseconds = 30 * has_control(spec),
    claim = claim_on_mean, fields = bets_fields,
    describe_between = function(spec) {
      if (spec$margin > 0 || seeks_effect(spec)) {
        "Between the two values, neither decision is wrong."
      }
    },
    describe_beta = function(spec) {
      sprintf(if (seeks_effect(spec)) {
        "An arm at or beyond the target has at most a %s chance of stopping for
        futility."
      } else {
        "Each good arm has at most a %s chance of being labelled bad."
      }, format_percent(spec$beta, 7))
    },
    describe_errors = function(spec) {
      "The evidence is an e-value: for a wrong label, it has at most a 1 in k
      chance of ever reaching k, however often it is looked at."
    },
    describe_stops = function(spec) {
      c(describe_reaching_bars(spec), describe_reviews(spec))
    },
    describe_table = describe_count_table,
    describe_worst_case = function(spec) {
      if (spec$outcome$subgaussian) {
        sprintf(
          "A lost outcome counts as %s SDs short of the value tested in the test
          for good, and as far beyond it in the test for bad.", lost_sds
        )
      } else {
        "A lost outcome counts as the worst possible result in the test for
        good, and as the best possible result in the test for bad."
      }
    },
    assumptions = bets_assumptions
  ))
}

bets_evidence <- function(trial, spec, state) {
  arms <- state$arms
  new_table(
    difference = if (has_control(spec)) period_differences(trial),
    log_e_good = arms$log_e_good, log_e_bad = arms$log_e_bad,
    p_good = pmin(1, spec$multipliers[["good"]] * exp(-arms$peak_good)),
    p_bad = pmin(1, spec$multipliers[["bad"]] * exp(-arms$peak_bad))
  )
}

# For a rule that works only on the chances of the two ends of the range.
fail_not_binary <- function(spec, what, call, otherwise = NULL) {
  fail("guarantee", c(
    "The {spec$rule$title} rule can't take {what}.",
    i = "It is built on the chances of binary outcomes at the two ends of the
      range.",
    i = "Use {.fn gai_design} with {.fn rule_deadline} or
      {.fn rule_portfolio}.",
    i = otherwise
  ), call = call)
}

# How long it takes ------------------------------------------------------------

# A rule's `pulls`, if it stakes at most the share `truncation` of its wealth,
# its first bets lean on `prior_n` outcomes, and it is sure to detect only gaps
# of `resolution` Bernoulli SDs.
betting_pulls <- function(truncation = 0.99, prior_n = 1, resolution = 0) {
  function(side, spec, means) {
    null <- side$threshold
    gap <- side$mean - null
    rate <- if (has_control(spec) || !is_bounded(spec)) {
      # Differences and squashed outcomes vary far less than binary ones.
      moment <- spec$outcome$largest_variances(means) + gap^2
      bet <- pmin(pmax(gap, 0) / pmax(moment, 1e-300), 0.99 / null)
      bet * (gap - bet * moment / 2)
    } else {
      # The growth of the best bet on a binary arm that the rule allows.
      risked <- pmin(gap / (1 - null), truncation)
      gained <- risked * (1 - null) / null
      pmax(side$mean * log1p(gained) + (1 - side$mean) * log1p(-risked), 0)
    }
    rate[which(gap <= resolution * sqrt(null * (1 - null)))] <- 0
    pulls_at_rate(rate, spec, 0.5, prior_n)
  }
}

# If log evidence grows at this `rate`, after paying for `learning` it.
pulls_at_rate <- function(rate, spec, learning, prior_n) {
  pulls <- (spec$log_bar[["good"]] + learning * log1p(1 / rate)) / rate
  replace(pulls + sqrt(pulls * prior_n), which(rate == 0), Inf)
}

# Each period counts as its number of pairs, as it does in the evidence.
# If `relative`, it is a share of the control's mean there.
period_differences <- function(trial, relative = FALSE) {
  names <- rlang::set_names(c("arm", "period", "outcome"))
  rows <- lapply(names, log_column, trial = trial)
  rows$n <- row_sizes(trial)
  rows <- take_rows(rows, !is.na(rows$outcome) & rows$n > 0)
  cells <- compare_cells(rows, is_control(trial$design, trial$arms))
  pairs <- pmin(cells$n, cells$control_n)
  total <- function(x) sum_by(x, cells$arm, length(trial$arms))
  difference <- total(pairs * (cells$mean - cells$control_mean)) /
    total(if (relative) pairs * cells$control_mean else pairs)
  replace(difference, !is.finite(difference), NA)
}

# A row for each arm in each period that it shares with the control: the number
# `n` and `mean` of its outcomes, and the `control_n` and `control_mean` there.
compare_cells <- function(rows, control) {
  arms <- length(control)
  key <- ((rows$period %||% 1) - 1) * arms + rows$arm - 1
  cells <- unique(key)
  cell <- match(key, cells)
  n <- count_by(rows$n, cell)
  mean <- sum_by(rows$n * rows$outcome, cell, length(cells)) / n
  arm <- cells %% arms + 1
  partner <- match(cells - arm + match(TRUE, control), cells)
  take_rows(list(
    arm = arm, n = n, mean = mean,
    control_n = n[partner], control_mean = mean[partner]
  ), !control[arm] & !is.na(partner))
}
