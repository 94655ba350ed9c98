#include "single-bet.h"

void single_bet_start(const Test *test, RuleState *state, double truth) {
  (void)truth;
  const double everything = 1;
  state->memo = 0;
  wealth_start(&state->wealth, &everything, 1, test->bar);
}

static inline bool is_eventful(const Wealth *wealth, double value) {
  return value >= wealth->target || wealth_has_drifted(value);
}

int single_bet_compound(const Test *test, Wealth *wealth, const double *factor,
                        int count) {
  for (int i = 0; i < count; i++) {
    double value = wealth->total * factor[i];
    while (!is_eventful(wealth, value) && i + 1 < count) {
      value *= factor[++i];
    }
    wealth->total = wealth->value[0] = value;
    if (wealth_has_drifted(value)) {
      wealth_rescale(wealth, 1, test->bar);
    }
    if (wealth_reaches_bar(wealth)) {
      return i;
    }
  }
  return count;
}

/* Kept within what a Wealth can take in one step. */
static double subgaussian_log2_gain(const Test *test, double stake,
                                    Totals totals, double most) {
  const double log2_of_e = 1.44269504088896340736;
  const double gain = stake * (test_total_excess(test, totals.n, totals.sum) -
                               stake * totals.n * SCORE_SD * SCORE_SD / 2);
  return smaller(larger(log2_of_e * gain, -most), most);
}

double single_bet_factor(const Test *test, double stake, double score) {
  return test->subgaussian
             ? exp2(subgaussian_log2_gain(test, stake, (Totals){1, score}, 900))
             : 1 + stake * test_excess(test, score);
}

int single_bet_absorb(const Test *test, RuleState *state,
                      const Stretch *stretch) {
  for (int i = 0; i < stretch->count; i++) {
    const Totals before = {(double)(stretch->n + i), stretch->sum[i]};
    const double stake = test->kind->stake(test, state, before, ONE_SCORE);
    const double factor =
        stake > 0 ? single_bet_factor(test, stake, stretch->score[i]) : 1;
    if (single_bet_compound(test, &state->wealth, &factor, 1) == 0) {
      return i;
    }
  }
  return stretch->count;
}

double single_bet_log2_gain(const Test *test, double stake,
                            const Group *group) {
  if (test->subgaussian) {
    return subgaussian_log2_gain(test, stake, group->totals, 0x1p30);
  }
  double gain = 0;
  for (int i = 0; i < group->count; i++) {
    gain +=
        group->weight[i] * log2(1 + stake * test_excess(test, group->score[i]));
  }
  return gain;
}

bool single_bet_absorb_group(const Test *test, RuleState *state, Totals before,
                             const Group *group) {
  const double stake = test->kind->stake(test, state, before, group->lot);
  const double gain = single_bet_log2_gain(test, stake, group);
  wealth_grow(&state->wealth, &gain, 1, test->bar);
  return wealth_reaches_bar(&state->wealth);
}
