/* Each arm's data in a log, as the comparisons that its evidence takes in turn,
 * up to the first that waits for a pending outcome. */
#ifndef GOODARM_SAMPLE_H
#define GOODARM_SAMPLE_H

#include "replay.h"

typedef struct {
  const Comparison *comparison;
  int64_t count;
} Sample;

/* One per arm, for a trial that has been replayed, with `finished` if it has
 * strata. The memory is the host's. */
const Sample *samples_of(const Replay *replay, const Trial *trial,
                         const PeriodWork *work, const Host *host);

/* The same, but only the comparisons behind each arm's present evidence. */
const Sample *weighed_samples(const Replay *replay, const Trial *trial,
                              const PeriodWork *work, const Host *host);

typedef struct {
  double own;
  double control; /* meaningless if there is none */
} Means;

/* Of the known values, with each comparison counted as its number of pairs. NaN
 * if there are none. */
Means sample_means(Sample sample, const Scale *scale);

#endif
