/* The fast path: a simulated run in streaks of pulls from tapes. It gives the
 * stepper's results exactly. */
#ifndef GOODARM_SPRINTER_H
#define GOODARM_SPRINTER_H

#include "race.h"

typedef struct {
  double priority;
  int rank;
  int arm;
} Turn;

typedef struct {
  const Design *design;
  const Instance *instance;
  RunKey key;
  int64_t assigned;
  int64_t labelled[SIDES];
  bool finished;
  Tape *tape;
  Tally *tally;
  Tables *tables;
  /* Open arms by priority, then rank; the first `tied` share the top. */
  Turn *turn;
  int open;
  int tied;
  int next_turn;
  Race race;
  RunResult result; /* complete once finished */
} Sprinter;

/* Whether tapes can serve this design. */
bool sprinter_suits(const Design *design);

Sprinter sprinter_allocate(const Design *design, const Instance *instance,
                           const Host *host);
void sprinter_start(Sprinter *sprinter, RunKey key);

/* Makes this many more pulls, or as many as finish the run. */
void sprinter_advance(Sprinter *sprinter, int64_t pulls);

#endif
