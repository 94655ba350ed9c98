/* The rule of Kano et al. The total excess that earns a label grows with n. The
 * memo holds it for some earlier n, so that the logarithm is taken only when
 * that is passed. */
#include "rule.h"

static void start(const Test *test, RuleState *state, double truth) {
  (void)test, (void)truth;
  *state = (RuleState){0};
}

static bool settle(const Test *test, RuleState *state, Totals totals) {
  const double n = totals.n;
  state->memo = sqrt(n * (log(4 * n * n) + test->log_bar) / 2);
  return test_total_excess(test, n, totals.sum) >= state->memo;
}

static int absorb(const Test *test, RuleState *state, const Stretch *stretch) {
  for (int i = 0; i < stretch->count; i++) {
    const Totals totals = {(double)(stretch->n + i + 1), stretch->sum[i + 1]};
    const double excess = test_total_excess(test, totals.n, totals.sum);
    if (excess >= state->memo && settle(test, state, totals)) {
      return i;
    }
    i += test_scores_within(test, state->memo - excess, stretch->count);
  }
  return stretch->count;
}

static bool absorb_group(const Test *test, RuleState *state, Totals before,
                         const Group *group) {
  return settle(test, state, totals_plus(before, group->totals));
}

/* The rule rearranged so that it, too, compares a number with log_bar. */
static double log_evidence(const Test *test, const RuleState *state,
                           Totals totals) {
  (void)state;
  const double n = totals.n;
  const double excess = fmax(test_total_excess(test, n, totals.sum), 0);
  return n > 0 ? 2 * excess * excess / n - log(4 * n * n) : 0;
}

const RuleKind HOEFFDING_RULE = {.name = "hoeffding",
                                 .start = start,
                                 .absorb = absorb,
                                 .absorb_group = absorb_group,
                                 .settle = settle,
                                 .log_evidence = log_evidence};
