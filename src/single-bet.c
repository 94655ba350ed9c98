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

double single_bet_log2_gain(const Test *test, double stake,
                            const Group *group) {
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
