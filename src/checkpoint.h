/* The engine's state as bytes, so that a long trial is not replayed from its
 * first row at every call.
 *
 * A checkpoint is only a shortcut. It is taken just after an assignment and
 * sealed with a hash of itself and of everything that led to it; one that does
 * not fit the log at hand, for whatever reason, is ignored. */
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

/* Empty, from 0 to 0, if the checkpoint does not fit. `salt` stands for the
 * design, the seed and the release. */
Window checkpoint_window(Checkpoint checkpoint, const Log *log, uint64_t salt);

/* The trial must have been started, with the same design. A checkpoint holds no
 * block, and no random stream. Returns its window. */
Window checkpoint_restore(Checkpoint checkpoint, Trial *trial);

/* No row before `from` may still be needed. The memory is the host's. */
Checkpoint checkpoint_take(Trial *trial, int64_t from, const Host *host);

/* Only for one taken just after the log's last assignment. */
void checkpoint_seal(Checkpoint checkpoint, const Log *log, uint64_t salt);

#endif
