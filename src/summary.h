/* A z statistic from the size, mean and variance of an arm's outcomes, and of
 * any control's. Everything here is on the user's scale. */
#ifndef GOODARM_SUMMARY_H
#define GOODARM_SUMMARY_H

#include <stdbool.h>

/* The mean's own variance is `variance` over `n`, which need not be whole. */
typedef struct {
  double n;
  double mean;
  double variance;
  double freedom; /* of the variance */
} Summary;

typedef struct {
  Summary own;
  Summary control;
  bool has_control;
  bool are_rates; /* only `n` and `mean` are read */
  bool as_ratio;  /* a null is the arm's mean over the control's */
} Summaries;

typedef struct {
  double z; /* NaN if there is none */
  /* How far normal theory can be trusted, as a number of measurements on the
   * smaller side. An expected rare event counts as two. */
  double sample;
} Standardised;

Standardised summaries_test(const Summaries *summaries, double null);

/* The number of outcomes whose mean would be as precise as the contrast. */
static inline double summaries_information(const Summaries *summaries) {
  const double n = summaries->own.n;
  return summaries->has_control ? 1 / (1 / n + 1 / summaries->control.n) : n;
}

/* A rule that looks all the time waits for a `sample` of this size. Saved
 * trials replay with it. */
enum { LEAST_SAMPLE = 10 };

#endif
