/* By how much an arm's total score would change if the labels "arm" and
 * "control" were dealt out afresh within each cell.
 *
 * Whatever is done to save work errs upwards: the change is made to look larger
 * than it is, which can only lower the arm's allowance. The one exception is
 * the random rounding of very large looks, which is part of the statistic, and
 * depends only on sizes and on `sd`. vignette("guarantees") has the argument.
 */
#ifndef GOODARM_RELABELLING_H
#define GOODARM_RELABELLING_H

#include "host.h"
#include "rng.h"

/* A cell of scores may hold more than this only if one side has a single one.
 */
enum { MOST_COUNTED = 200 };

/* Both sides have some outcomes. */
typedef struct {
  double own;
  double control;
  double *score;  /* whole numbers, the arm's first; NULL if they are binary */
  double ones[2]; /* if they are: the arm's, and the control's */
} Deal;

/* The change is `step` times (low + i) with chance[i], and as large as can be
 * with the chance `escaped`. */
typedef struct {
  double *chance;
  int low;
  int width;
  double step;
  double escaped;
} Changes;

typedef struct {
  const Deal *deal;
  int deals;
  double sd;         /* of a score, as guessed before these were seen */
  double negligible; /* a tail with less chance than this is cut off */
  Rng *rng;
} Relabelling;

enum { MOST_LEVELS = 11 };

/* Room to work in. */
typedef struct {
  double *counts;
  double *spare;
  double *level[MOST_LEVELS + 1];
  double effort; /* what is left of the latest call's allowance */
} RelabelWork;

/* For at most `deals` cells, of at most `largest` scores; 0 if all are binary.
 */
RelabelWork relabel_work_allocate(int64_t deals, int64_t largest,
                                  const Host *host);

/* It reorders the scores. The result lasts until the next call. If the scores
 * spread so far beyond `sd` that counting would take long, it gives up: then
 * work->effort is negative, and all the chance has escaped. */
Changes relabel(const Relabelling *look, RelabelWork *work);

/* In the units of one outcome's variance, that of the arm's total. */
static inline double cell_information(double own, double control) {
  return own * control / (own + control);
}

#endif
