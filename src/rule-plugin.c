/* The paper's rule, and its oracle: the best bet on a Bernoulli arm, or a
 * normal one, whose mean is the estimate so far, or the truth. */
#include "single-bet.h"

enum { TRUNCATION = 0, PRIOR_N = 1, ORACLE_SHIFT = 1 };

/* For a mean that lies `excess / count` beyond the threshold. */
static inline double best_stake(const Test *test, double excess, double count) {
  const double variance = test->threshold * (1 - test->threshold);
  const double largest = test->parameter[TRUNCATION] / test->reach;
  return smaller(larger(excess / (count * variance), 0), largest);
}

static inline double stake_plugin(const Test *test, const RuleState *state,
                                  Totals before, Lot lot) {
  (void)state;
  return best_stake(test,
                    lot.worth * test_total_excess(test, before.n, before.sum),
                    test->parameter[PRIOR_N] + before.n);
}

WIDE static int absorb_plugin(const Test *test, RuleState *state,
                              const Stretch *stretch) {
  if (test->subgaussian) {
    return single_bet_absorb(test, state, stretch);
  }
  /* Scores with no stake on them are passed over, unless they are at the bar.
   */
  int idle = 0;
  while (idle < stretch->count && !wealth_reaches_bar(&state->wealth)) {
    const double excess = test_total_excess(test, (double)(stretch->n + idle),
                                            stretch->sum[idle]);
    if (excess > 0) {
      break;
    }
    idle += 1 + test_scores_within(test, -excess, stretch->count);
  }
  if (idle >= stretch->count) {
    return stretch->count;
  }
  const double first = (double)stretch->n;
  double factor[BLOCK];
  VECTORISE
  for (int i = idle; i < stretch->count; i++) {
    const Totals before = {first + i, stretch->sum[i]};
    factor[i] = 1 + stake_plugin(test, state, before, ONE_SCORE) *
                        test_excess(test, stretch->score[i]);
  }
  return idle + single_bet_compound(test, &state->wealth, factor + idle,
                                    stretch->count - idle);
}

const RuleKind PLUGIN_RULE = {.name = "plugin",
                              .least_parameters = 2,
                              .start = single_bet_start,
                              .absorb = absorb_plugin,
                              .absorb_group = single_bet_absorb_group,
                              .stake = stake_plugin,
                              .log_evidence = rule_log_wealth};

/* The oracle's memo is its stake. Its shift makes a mean into a mean score. */
static void start_oracle(const Test *test, RuleState *state, double truth) {
  single_bet_start(test, state, truth);
  state->memo = best_stake(
      test, test_excess(test, truth + test->parameter[ORACLE_SHIFT]), 1);
}

static double stake_oracle(const Test *test, const RuleState *state,
                           Totals before, Lot lot) {
  (void)test, (void)before, (void)lot;
  return state->memo;
}

WIDE static int absorb_oracle(const Test *test, RuleState *state,
                              const Stretch *stretch) {
  const double stake = state->memo;
  if (stake == 0 && !wealth_reaches_bar(&state->wealth)) {
    return stretch->count;
  }
  if (test->subgaussian) {
    return single_bet_absorb(test, state, stretch);
  }
  double factor[BLOCK];
  VECTORISE
  for (int i = 0; i < stretch->count; i++) {
    factor[i] = 1 + stake * test_excess(test, stretch->score[i]);
  }
  return single_bet_compound(test, &state->wealth, factor, stretch->count);
}

static bool settle_oracle(const Test *test, RuleState *state, Totals totals) {
  const double log2_worth =
      totals.sum * log2(1 + state->memo * test_excess(test, 1)) +
      (totals.n - totals.sum) * log2(1 + state->memo * test_excess(test, 0));
  wealth_set(&state->wealth, &log2_worth, 1, test->bar);
  return wealth_reaches_bar(&state->wealth);
}

const RuleKind ORACLE_RULE = {.name = "oracle",
                              .least_parameters = 2,
                              .start = start_oracle,
                              .absorb = absorb_oracle,
                              .absorb_group = single_bet_absorb_group,
                              .settle = settle_oracle,
                              .stake = stake_oracle,
                              .log_evidence = rule_log_wealth};
