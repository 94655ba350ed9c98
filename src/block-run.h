/* A plain run against a control, a whole block at a time.
 *
 * With no batch or delay a block is looked at as it ends, as one period, and
 * the order of its places cannot show. So they need no drawing and no ledger.
 * This only skips work: the results are exactly plain_run_advance()'s. */
#ifndef GOODARM_BLOCK_RUN_H
#define GOODARM_BLOCK_RUN_H

#include "plain-run.h"

bool block_run_suits(const Design *design);

/* Makes about this many more assignments, or as many as finish the run. It must
 * have no origin. */
void block_run_advance(PlainRun *run, int64_t pulls);

#endif
