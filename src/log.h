/* A trial's log, in the pages that the user's object holds. */
#ifndef GOODARM_LOG_H
#define GOODARM_LOG_H

#include "period.h"

enum { PAGE_ROWS = 8192 };

typedef struct {
  const int *arm;        /* counted from 1 */
  const double *outcome; /* on the user's scale; NaN if pending or lost */
  /* The rows assigned when the outcome was recorded; negative while pending. */
  const int *recorded_at;
  /* The rest may be NULL. A row with a negative period is one by itself. */
  const int *period;
  /* Both or neither, and only with `period`. A row with a stratum, counted from
   * 1, need not be next to the rest of its period; it `fills` that if it took
   * the last place. Imported rows have a negative stratum. */
  const int *stratum;
  const int *fills;
  /* A row stands for `size` outcomes: all equal to `outcome`, or binary. */
  const double *size;
  const double *successes;
} Page;

typedef struct {
  const Page *page; /* at least one */
  int64_t rows;
  /* The rows that came in as a finished data set, and so end with a look. */
  int64_t imported;
  int strata; /* 0 if there are none */
  /* With no column of periods: one runs on until an arm comes round again. */
  bool in_rounds;
} Log;

#define LOG_AT(log, column, row)                                               \
  ((log)->page[(uint64_t)(row) / PAGE_ROWS].column[(uint64_t)(row) % PAGE_ROWS])

static inline bool log_has_periods(const Log *log) {
  return log->page->period || log->page->size;
}

static inline bool log_is_stratified(const Log *log, int64_t row) {
  return log->page->stratum && LOG_AT(log, stratum, row) > 0;
}

/* Counted from 0, which also serves the rows that have none. */
static inline int log_stratum(const Log *log, int64_t row) {
  return log_is_stratified(log, row) ? LOG_AT(log, stratum, row) - 1 : 0;
}

/* The first row, counted from 1, from `from` on that no engine can take, or 0.
 */
int64_t log_first_damaged(const Log *log, const Design *design, int64_t from);

/* For each row, whether its period ends with it. The memory is the host's.
 */
const bool *log_period_ends(const Log *log, int arms, const Host *host);

/* The most members that one of those periods can have. */
int64_t log_largest_period(const Log *log, const bool *ends, const Host *host);

/* Writes the members of one row, at most two, and returns how many. */
int log_members(const Log *log, const Scale *scale, int64_t row,
                Member *member);

#endif
