/* A trial's log, as the user's object holds it. */
#ifndef GOODARM_LOG_H
#define GOODARM_LOG_H

#include <stdint.h>

typedef struct {
  int64_t rows;
  const int *arm;        /* counted from 1 */
  const double *outcome; /* on the user's scale; NaN if pending or lost */
  /* The rows assigned when the outcome was recorded; negative while pending. */
  const int *recorded_at;
  /* For a count table only, else NULL. */
  const double *size;
  const double *successes;
  /* The rows that came in as a finished data set, and so end with a look. */
  int64_t imported;
} Log;

#endif
