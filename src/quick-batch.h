/* A quick run's assignments between two looks, under an index. The means stand
 * still there, so a leap, a scan or the ranking can make many at once. */
#ifndef GOODARM_QUICK_BATCH_H
#define GOODARM_QUICK_BATCH_H

#include "quick-run.h"

/* Of the rows before `end`, how many from the next on can be looked at in any
 * order: they fall due together, and no arm's label acts on another's. */
int64_t quick_batch_unordered(const Study *study, int64_t end);

/* Assigns the rows before `end`, which must not be past the next look. The
 * allocator must rank. */
void quick_batch_share(QuickRun *run, int64_t end);

/* The row of the n-th of some outcomes that are SCANNED or LEAPT. */
int64_t quick_batch_row(QuickRun *run, Awaited outcomes, int n);

#endif
