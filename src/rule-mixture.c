/* The portfolio rule for sub-Gaussian scores. Its wealth depends on the totals
 * alone, so it is worked out only near the boundary. The memo is an excess, in
 * SDs, that was too small for a label at some earlier n, and so still is. */
#include "mixture.h"
#include "rule.h"

enum { EFFECT = 0, OCTAVES = 40 };

typedef struct {
  Mixture mixture;
  /* Just under the boundary, at n = 2^k - 1. As that is concave, the chords
   * between these lie under it too. They also serve any higher bar. */
  double under[OCTAVES + 1];
} Plan;

static const void *prepare(const Test *test, const Host *host) {
  Plan *plan = host->allocate(1, sizeof(Plan));
  plan->mixture = mixture_place(
      test->parameters > EFFECT ? test->parameter[EFFECT] / SCORE_SD : 0);
  for (int k = 0; k <= OCTAVES; k++) {
    const double boundary =
        mixture_boundary(&plan->mixture, ldexp(1, k) - 1, test->log_bar);
    plan->under[k] = boundary - 1e-6 * (fabs(boundary) + 1);
  }
  return plan;
}

static void start(const Test *test, RuleState *state, double truth) {
  (void)test, (void)truth;
  *state = (RuleState){.memo = -HUGE_VAL};
}

static inline double excess_in_sds(const Test *test, Totals totals) {
  return test_total_excess(test, totals.n, totals.sum) / SCORE_SD;
}

static double log_evidence(const Test *test, const RuleState *state,
                           Totals totals) {
  (void)state;
  const Plan *plan = test->plan;
  return mixture_log_wealth(&plan->mixture, excess_in_sds(test, totals),
                            totals.n);
}

/* No mixture of bets does better than the best one, whose log wealth is half
 * the squared z-score. */
static double too_small(const Test *test, double n) {
  const double *under = ((const Plan *)test->plan)->under;
  int exponent = 0;
  const double along = 2 * frexp(n + 1, &exponent) - 1;
  const int k = exponent - 1;
  const double chord = k < OCTAVES
                           ? under[k] + along * (under[k + 1] - under[k])
                           : under[OCTAVES];
  return test->log_bar > 0 ? larger(sqrt(1.999 * n * test->log_bar), chord)
                           : chord;
}

static bool settle(const Test *test, RuleState *state, Totals totals) {
  state->memo = too_small(test, totals.n);
  return excess_in_sds(test, totals) >= state->memo &&
         log_evidence(test, state, totals) >= test->log_bar;
}

static int absorb(const Test *test, RuleState *state, const Stretch *stretch) {
  for (int i = 0; i < stretch->count; i++) {
    const Totals totals = {(double)(stretch->n + i + 1), stretch->sum[i + 1]};
    if (excess_in_sds(test, totals) >= state->memo &&
        settle(test, state, totals)) {
      return i;
    }
  }
  return stretch->count;
}

static bool absorb_group(const Test *test, RuleState *state, Totals before,
                         const Group *group) {
  return settle(test, state, totals_plus(before, group->totals));
}

const RuleKind MIXTURE_RULE = {.name = "mixture",
                               .prepare = prepare,
                               .start = start,
                               .absorb = absorb,
                               .absorb_group = absorb_group,
                               .settle = settle,
                               .log_evidence = log_evidence};
