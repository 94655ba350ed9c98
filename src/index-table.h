/* A policy's terms and clock for the first counts and times. One thread's arms
 * and runs share them, and they are filled as they are first needed. */
#ifndef GOODARM_INDEX_TABLE_H
#define GOODARM_INDEX_TABLE_H

#include "host.h"
#include "policy.h"

typedef struct {
  const Policy *policy;
  Terms *terms;
  double *clock;
  int64_t size;
  int64_t terms_filled;
  int64_t clock_filled;
} IndexTable;

/* `pulls` is how many the table may come to serve, over all runs. */
IndexTable index_table_allocate(const Policy *policy, double pulls,
                                const Host *host);

const Terms *index_table_extend_terms(IndexTable *table, int64_t from,
                                      int count, Terms *spare);
double index_table_extend_clock(IndexTable *table, int64_t t);

/* The terms for `count` counts starting at `from`. Past the table's end they
 * are written to `spare`. */
static inline const Terms *index_table_terms(IndexTable *table, int64_t from,
                                             int count, Terms *spare) {
  return from + count <= table->terms_filled
             ? table->terms + from
             : index_table_extend_terms(table, from, count, spare);
}

static inline double index_table_clock(IndexTable *table, int64_t t) {
  return t < table->clock_filled ? table->clock[t]
                                 : index_table_extend_clock(table, t);
}

#endif
