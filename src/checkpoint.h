/* The engine's state as bytes, so that a long trial is not replayed from its
 * first row at every call.
 *
 * A checkpoint is only a shortcut. It is sealed with a hash of itself and of
 * everything that led to it; one that does not fit the log at hand, for
 * whatever reason, is ignored. One taken just after an assignment fits every
 * later log. A final one has also weighed all that came after the last
 * assignment, and fits only until something more happens. */
#ifndef GOODARM_CHECKPOINT_H
#define GOODARM_CHECKPOINT_H

#include "log.h"
#include "trial.h"

typedef struct {
  unsigned char *bytes; /* aligned as a double is */
  size_t size;
} Checkpoint;

/* The rows whose entries the engine may still need. */
typedef struct {
  int64_t from;
  int64_t to;
} Window;

static inline uint64_t stir(uint64_t hash, uint64_t word) {
  return ROTATE_LEFT(hash ^ word, 29) * UINT64_C(0x9fb21c651e98df25);
}

/* What a checkpoint is sealed with. */
typedef struct {
  const Log *log;
  const double *covariate; /* row by row */
  int covariates;
  uint64_t salt;       /* stands for the design, the seed and the release */
  uint64_t final_salt; /* and for what the log does not show of the present */
} Past;

/* Empty, from 0 to 0, if the checkpoint does not fit. */
Window checkpoint_window(Checkpoint checkpoint, const Past *past);

/* Only for one that fits. */
bool checkpoint_is_final(Checkpoint checkpoint);

/* The trial must have been started, with the same design. A checkpoint holds no
 * block, and no random stream. Returns its window. */
Window checkpoint_restore(Checkpoint checkpoint, Trial *trial);

/* No row before `from` may still be needed. The memory is the host's. */
Checkpoint checkpoint_take(Trial *trial, int64_t from, const Host *host);

/* Only for one taken just after the log's last assignment, or a final one. */
void checkpoint_seal(Checkpoint checkpoint, const Past *past, bool is_final);

#endif
