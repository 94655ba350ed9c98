/* The distribution of the successes in a group of binary outcomes. */
#ifndef GOODARM_BINOMIAL_H
#define GOODARM_BINOMIAL_H

#include "host.h"

/* chance[k] is that of k successes, for fewest <= k <= most. */
typedef struct {
  const double *chance;
  int fewest;
  int most;
} Binomial;

/* Leaves out the counts that are less than `negligible` times as likely as the
 * likeliest. */
Binomial binomial_new(int size, double success, double negligible,
                      const Host *host);

static inline int binomial_mode(int size, double success) {
  return success < 1 ? (int)((size + 1) * success) : size;
}

/* The chances of k + 1 and of k - 1 successes, over that of k. */
static inline double binomial_rise(int size, double success, int k) {
  return k < size ? (size - k) * success / ((k + 1) * (1 - success)) : 0;
}
static inline double binomial_fall(int size, double success, int k) {
  return k > 0 ? k * (1 - success) / ((size - k + 1) * success) : 0;
}

#endif
