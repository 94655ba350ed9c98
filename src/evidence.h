/* One arm's evidence for both labels. */
#ifndef GOODARM_EVIDENCE_H
#define GOODARM_EVIDENCE_H

#include "rule.h"

typedef struct {
  int64_t n;
  double sum[SIDES]; /* they differ once an outcome is lost */
  Wealth wealth[SIDES];
} Evidence;

/* `test` points to the two sides' tests, here and below. */
void evidence_start(Evidence *evidence, const Test *test, double truth);

double evidence_log(const Evidence *evidence, const Test *test, Label side);

/* Each of the next three returns the label whose bar is reached, if any. */

/* One outcome in [0, 1]. NaN stands for a lost outcome, which counts as the
 * worst case for each side. */
Label evidence_add(Evidence *evidence, const Test *test, double outcome);

/* n more binary outcomes in no known order. The rule must ignore order. */
Label evidence_add_counts(Evidence *evidence, const Test *test, int64_t n,
                          double successes);

/* Outcomes up to the first label; `stretch->count` becomes the number taken.
 * After a label the evidence is spent, and must not be read. */
Label evidence_add_stretch(Evidence *evidence, const Test *test,
                           Stretch *stretch);

#endif
