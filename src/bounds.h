/* Limits on an arm's mean contrast: the furthest that a test has rejected.
 *
 * The test stakes the same fractions of its wealth at every candidate, which
 * makes the wealth monotone in it, so bisection finds the limit. Each function
 * gives the lower limit for GOOD and the upper for BAD. */
#ifndef GOODARM_BOUNDS_H
#define GOODARM_BOUNDS_H

#include "sample.h"

typedef struct {
  const PeriodWork *work;
  Sample sample;
  const Host *host;
} BoundData;

/* An end of the confidence sequence, from bets of its own. With `at_end` a
 * candidate is dropped only if all the data together reject it, so the end also
 * holds for the average of contrasts that differ. */
double interval_end(BoundData data, Label side, Bar bar, bool at_end);

/* From the bets that the claim's own test placed, so that it is at or beyond
 * the claim's null exactly if the arm `is_labelled` so. NaN for a rule that
 * does not bet on one line of evidence. `fraction` is room for a number per
 * comparison. */
double claim_bound(BoundData data, const Claim *claim, bool is_labelled,
                   double truth, double *fraction);

#endif
