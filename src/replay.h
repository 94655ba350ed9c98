/* From a log to the state of its trial. */
#ifndef GOODARM_REPLAY_H
#define GOODARM_REPLAY_H

#include "checkpoint.h"
#include "overbooking.h"

typedef struct {
  const Design *design;
  RunKey key;
  Log log;
  /* What the log does not show: the places left in each stratum's last block,
   * the times at which all open blocks were ended, each arm's being paused,
   * the places that pauses have cost, and the caps that have moved. */
  const Block *block;
  const int *breaks;
  int break_count;
  const int *paused;
  Forfeits forfeits;
  CapMoves cap_moves;
  bool closed;     /* enrolment was ended after the last row */
  History history; /* replay_run() works out its sizes */
  uint64_t salt;
  /* A shortcut if it fits; replaced by one at the end of the log. */
  Checkpoint checkpoint;
  bool takes_every_row; /* and so no shortcut, as the last two need */
  Window window;        /* the checkpoint's, or empty if that is of no use */
  int64_t room;         /* for this many more assignments */
  bool records_more;    /* and for their outcomes */
  double *trace[SIDES]; /* optional; see Weighing */
  int64_t *finished;    /* optional; see Trial */
} Replay;

/* Call this first. It sets the window, and returns the first row, counted from
 * 1, that the engine cannot take, or 0. */
int64_t replay_prepare(Replay *replay);

/* Leaves the trial ready for its next assignment. Outcomes recorded between the
 * same two assignments are taken in row order, so the state is a function of
 * the log alone. The log must be undamaged. */
void replay_run(Replay *replay, Trial *trial, const Host *host);

/* The trial as it stands after replay_run(), unsealed. */
Checkpoint replay_checkpoint(const Replay *replay, Trial *trial,
                             const Host *host);

#endif
