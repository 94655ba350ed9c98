/* The one place where an outcome becomes a score: the number, higher for
 * better, that tests bet on and policies learn from. It lies in [0, 1] unless
 * the SD is known.
 *
 *   outcome -> value      rescaled, and mirrored if lower is better
 *           -> contrast   less the control's value, if there is a control
 *           -> score      with no bounds, measured from a null at a half, and
 *                         squashed unless the SD is known */
#ifndef GOODARM_SCORE_H
#define GOODARM_SCORE_H

#include "rule.h"

/* With bounds, values run from 0 at the worst outcome to 1 at the best. With
 * none, one unit is the width of the squashing, or else such that a contrast
 * is `subgaussian` at SCORE_SD. */
typedef struct {
  double origin;
  double span; /* negative if lower is better */
  double lowest;
  double highest; /* the possible outcomes */
  bool bounded;
  bool subgaussian;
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

/* A sub-Gaussian score has no worst value. But one that is ten SDs out is so
 * rare that to take it for the worst errs by less than any sum's rounding.
 * Scores are also kept far inside the range of the arithmetic. */
static inline double subgaussian_score(const Test *test, double offset) {
  const double farthest = 1e30;
  return 0.5 + (isnan(offset) ? -test->sign * 10 * SCORE_SD
                              : smaller(larger(offset, -farthest), farthest));
}

/* A lost value is NaN, and counts as the worst for the claim. `control` is
 * ignored if there is none. */
static inline double score_of(const Scale *scale, const Claim *claim,
                              double value, double control) {
  const double worst = claim->test.side == GOOD ? 0 : 1;
  if (!scale->bounded) {
    const double contrast = scale->paired ? value - control : value;
    if (scale->subgaussian) {
      return subgaussian_score(&claim->test, contrast - claim->centre);
    }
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
  if (scale->subgaussian) {
    return (Claim){test_make_subgaussian(kind, side, bar), null};
  }
  return (Claim){test_make(kind, side, scale->bounded ? null : 0.5, bar), null};
}

#endif
