/* The one place where an outcome becomes a score: the number in [0, 1], higher
 * for better, that tests bet on and policies learn from.
 *
 *   outcome -> value      rescaled, and mirrored if lower is better
 *           -> contrast   less the control's value, if there is a control
 *           -> score      squashed around a null, if there are no bounds */
#ifndef GOODARM_SCORE_H
#define GOODARM_SCORE_H

#include "rule.h"

/* With bounds, values run from 0 at the worst outcome to 1 at the best. With
 * none, one unit is the width of the squashing. */
typedef struct {
  double origin;
  double span; /* negative if lower is better */
  double lowest;
  double highest; /* the possible outcomes */
  bool bounded;
  bool paired;
} Scale;

/* What one label says of an arm: that the test's null is false. */
typedef struct {
  Test test;
  double centre; /* the null as a contrast */
} Claim;

static inline double scale_value(const Scale *scale, double outcome) {
  return (outcome - scale->origin) / scale->span;
}

/* The contrast of two bounded values, which is already a score. */
static inline double bounded_difference(double value, double control) {
  return (value - control + 1) / 2;
}

/* A lost value is NaN, and counts as the worst for the claim. `control` is
 * ignored if there is none. */
static inline double score_of(const Scale *scale, const Claim *claim,
                              double value, double control) {
  const double worst = claim->test.side == GOOD ? 0 : 1;
  if (!scale->bounded) {
    const double contrast = scale->paired ? value - control : value;
    /* This is (1 + tanh(contrast - centre)) / 2. */
    const double score = 1 / (1 + exp(2 * (claim->centre - contrast)));
    return isnan(score) ? worst : score;
  }
  value = isnan(value) ? worst : value;
  if (!scale->paired) {
    return value;
  }
  return bounded_difference(value, isnan(control) ? 1 - worst : control);
}

/* The claim, with no plan yet, that a mean contrast is beyond `null`. */
static inline Claim claim_make(const Scale *scale, const RuleKind *kind,
                               Label side, double null, Bar bar) {
  return (Claim){test_make(kind, side, scale->bounded ? null : 0.5, bar), null};
}

#endif
