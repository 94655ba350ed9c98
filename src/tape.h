/* An arm's future, worked out a block ahead.
 *
 * When every outcome is seen at once and no arm's label acts on another, an
 * arm's outcomes and the pull that labels it do not depend on the policy. So
 * they are drawn and weighed in tight loops, before anyone asks for them. */
#ifndef GOODARM_TAPE_H
#define GOODARM_TAPE_H

#include "evidence.h"
#include "run.h"
#include "tables.h"

/* Position i in the arrays is the arm's state after before + i pulls. */
typedef struct {
  int used;
  int length;
  Label ending; /* the label that the last outcome earns, if any */
  int64_t before;
  const Terms *terms; /* for a BY_INDEX policy, as is `mean` */
  double mean[BLOCK + 1];
  double sum[BLOCK + 1];
  Stream stream;
  Evidence evidence;
  Terms spare_terms[BLOCK + 1];
} Tape;

void tape_start(Tape *tape, const Design *design, const Instance *instance,
                RunKey key, int arm);

/* Moves to the next block. The tape must be used up, and have no ending. */
void tape_wind(Tape *tape, const Design *design, Tables *tables);

static inline int64_t tape_pulls(const Tape *tape) {
  return tape->before + tape->used;
}

#endif
