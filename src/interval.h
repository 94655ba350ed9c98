/* Confidence sequences: the means that a portfolio of bets has never rejected.
 */
#ifndef GOODARM_INTERVAL_H
#define GOODARM_INTERVAL_H

#include "host.h"
#include "rule.h"

/* One arm's data in order, on the engine's scale. If `size` is NULL each value
 * is an outcome (NaN if lost); otherwise the successes in size[i] outcomes. */
typedef struct {
  const double *value;
  const double *size;
  int64_t rows;
} Sample;

/* The lower end for GOOD, and the upper end for BAD. */
double interval_end(Sample sample, Label side, Bar bar, const Host *host);

#endif
