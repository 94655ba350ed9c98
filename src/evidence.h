/* One arm's evidence for one label. */
#ifndef GOODARM_EVIDENCE_H
#define GOODARM_EVIDENCE_H

#include "rule.h"

typedef struct {
  Totals totals;
  RuleState state;
} Evidence;

/* What labels need to know of an arm's evidence: its logarithm on a side that
 * has reached its test's bar, and BELOW_BAR on one that has not. */
typedef struct {
  double log_e[SIDES];
} Reading;

#define BELOW_BAR (-HUGE_VAL)

static inline void evidence_start(Evidence *evidence, const Test *test,
                                  double truth) {
  evidence->totals = (Totals){0, 0};
  test->kind->start(test, &evidence->state, truth);
  evidence->state.idle = 0;
}

/* The places under the arm's cap that it has seen pass. */
static inline double evidence_places(const Evidence *evidence) {
  return evidence->totals.n + evidence->state.idle;
}

static inline double evidence_log(const Evidence *evidence, const Test *test) {
  return test->kind->log_evidence(test, &evidence->state, evidence->totals);
}

static inline double evidence_read(const Evidence *evidence, const Test *test,
                                   bool reached) {
  return reached ? evidence_log(evidence, test) : BELOW_BAR;
}

/* Each of the rest says whether the test's bar is reached. */

/* Takes scores up to the first that reaches it. `sum` is as in a Stretch. */
static inline bool evidence_add_stretch(Evidence *evidence, const Test *test,
                                        const double *score, const double *sum,
                                        int count) {
  const Stretch stretch = {score, sum, (int64_t)evidence->totals.n, count};
  const int position = test->kind->absorb(test, &evidence->state, &stretch);
  const int taken = position < count ? position + 1 : count;
  evidence->totals = (Totals){evidence->totals.n + taken, sum[taken]};
  return position < count;
}

static inline bool evidence_add(Evidence *evidence, const Test *test,
                                double score) {
  const double sum[] = {evidence->totals.sum, evidence->totals.sum + score};
  return evidence_add_stretch(evidence, test, &score, sum, 1);
}

static inline bool evidence_add_group(Evidence *evidence, const Test *test,
                                      const Group *group) {
  const Totals before = evidence->totals;
  evidence->totals = totals_plus(before, group->totals);
  return test->kind->absorb_group(test, &evidence->state, before, group);
}

/* Binary scores, after nothing but binary scores. The rule must have `settle`.
 */
static inline bool evidence_add_counts(Evidence *evidence, const Test *test,
                                       Totals counts) {
  evidence->totals = totals_plus(evidence->totals, counts);
  return test->kind->settle(test, &evidence->state, evidence->totals);
}

#endif
