/* Limits on an arm's mean contrast: the furthest that a test has rejected.
 *
 * The test stakes the same fractions of its wealth at every candidate, which
 * makes the wealth monotone in it, so bisection finds the limit. A limit is the
 * lower one for GOOD and the upper one for BAD. */
#ifndef GOODARM_BOUNDS_H
#define GOODARM_BOUNDS_H

#include "sample.h"

typedef struct {
  const PeriodWork *work;
  Sample sample;
  double truth; /* the arm's mean, or NaN if the data are real */
  const Host *host;
} BoundData;

/* An end of the confidence sequence, from bets of its own. With `at_end` a
 * candidate is dropped only if all the data together reject it, so the end also
 * holds for the average of contrasts that differ. */
double interval_end(BoundData data, Label side, Bar bar, bool at_end);

/* From the bets that the claim's own test placed, so that it is at or beyond
 * the claim's null exactly if the arm `is_labelled` so. The rule must not be
 * one that follows stored boundaries. */
double claim_bound(BoundData data, const Claim *claim, bool is_labelled);

/* The same, but only the evidence after the last comparison counts. */
double final_bound(BoundData data, const Claim *claim, bool is_labelled,
                   double log_bar);

/* The upper limit from the final evidence of the mirror image of the test for
 * good, for a design whose test for bad has a target instead. */
double mirrored_bound(BoundData data, const Claim *good, double log_bar);

/* For outcomes with no bounds: the contrast at which the mean score is a half.
 */
double squashed_centre(BoundData data, const Claim *claim);

/* The `plain` estimate of an arm that stopped on earning the claim, moved so
 * that it is about as often too high as too low. */
double without_stopping_bias(BoundData data, const Claim *claim, double plain);

#endif
