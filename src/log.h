/* A trial's log, in the pages that the user's object holds. */
#ifndef GOODARM_LOG_H
#define GOODARM_LOG_H

#include <stdint.h>

enum { PAGE_ROWS = 8192 };

typedef struct {
  const int *arm;        /* counted from 1 */
  const double *outcome; /* on the user's scale; NaN if pending or lost */
  /* The rows assigned when the outcome was recorded; negative while pending. */
  const int *recorded_at;
  /* For a count table only, else NULL. */
  const double *size;
  const double *successes;
} Page;

typedef struct {
  const Page *page; /* at least one */
  int64_t rows;
  /* The rows that came in as a finished data set, and so end with a look. */
  int64_t imported;
} Log;

#define LOG_AT(log, column, row)                                               \
  ((log)->page[(uint64_t)(row) / PAGE_ROWS].column[(uint64_t)(row) % PAGE_ROWS])

#endif
