/* A simulated run of a study that reads only totals. Each batch is split among
 * the arms as gai_split() would, and weighed as one period of a count table. */
#ifndef GOODARM_TOTALS_RUN_H
#define GOODARM_TOTALS_RUN_H

#include "plain-run.h"

/* As plain_run_advance(), but in whole batches. The policy must fix the split,
 * and the instance must be Bernoulli. */
void totals_run_advance(PlainRun *run, int64_t pulls);

#endif
