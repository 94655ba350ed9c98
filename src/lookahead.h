/* An arm's future in a simulated run, worked out a block ahead.
 *
 * An arm's evidence depends only on its own scores, whatever the policy and
 * whenever the looks come. So they are drawn and weighed in tight loops before
 * anyone asks for them, and only those that reach a bar need attention. */
#ifndef GOODARM_LOOKAHEAD_H
#define GOODARM_LOOKAHEAD_H

#include "design.h"
#include "evidence.h"
#include "index-table.h"
#include "instance.h"

/* Position i in the arrays is the arm's state after before + i outcomes. */
typedef struct {
  int used;
  int stop;    /* nothing happens before this position */
  bool alerts; /* the evidence must be read there */
  int64_t before;
  const Terms *terms; /* if a table was given, as is `mean` */
  double mean[BLOCK + 1];
  double sum[BLOCK + 1];
  const Design *design;
  int64_t weigh_up_to;
  int64_t reread_at;   /* the outcome after one that reached a bar */
  bool reached[SIDES]; /* by the last outcome that the side has weighed */
  Evidence evidence[SIDES];
  Stream stream;
  double score[BLOCK];
  Stream control;
  double own_sum[BLOCK + 1]; /* of the arm's values, if those are not scores */
  Terms spare_terms[BLOCK + 1];
} Lookahead;

/* Both tests must have the same scores. Against a control, outcomes must be
 * bounded, and the arm's i-th must be paired with the control's i-th. */
void lookahead_start(Lookahead *ahead, const Design *design,
                     const Instance *instance, RunKey key, int arm);

/* Moves to the next block, once this one is used up. `table` may be NULL. */
void lookahead_extend(Lookahead *ahead, IndexTable *table);

/* The reading at an alert that has been reached. Follow it with one of the next
 * two. */
Reading lookahead_read(Lookahead *ahead);
void lookahead_find_alert(Lookahead *ahead);
void lookahead_stop_weighing(Lookahead *ahead);

static inline Totals lookahead_totals(const Lookahead *ahead) {
  return (Totals){(double)(ahead->before + ahead->used),
                  ahead->sum[ahead->used]};
}

static inline double lookahead_own_sum(const Lookahead *ahead) {
  const Scale *scale = &ahead->design->scale;
  return (scale->paired || !scale->bounded ? ahead->own_sum
                                           : ahead->sum)[ahead->used];
}

#endif
