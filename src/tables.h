/* A policy's terms and clock for the first counts and times. One thread's arms
 * and runs share them, and they are filled as they are first needed. */
#ifndef GOODARM_TABLES_H
#define GOODARM_TABLES_H

#include "host.h"
#include "policy.h"

enum { TABLED = 1 << 17 };

typedef struct {
  const Policy *policy;
  Terms *terms;
  double *clock;
  int64_t terms_filled;
  int64_t clock_filled;
} Tables;

Tables tables_allocate(const Policy *policy, const Host *host);

/* The terms for `count` counts starting at `from`. Past the table's end they
 * are written to `spare`. */
const Terms *tables_terms(Tables *tables, int64_t from, int count,
                          Terms *spare);

double tables_extend_clock(Tables *tables, int64_t t);

static inline double tables_clock(Tables *tables, int64_t t) {
  return t < tables->clock_filled ? tables->clock[t]
                                  : tables_extend_clock(tables, t);
}

#endif
