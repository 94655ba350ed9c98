/* What a reader is shown of an arm's looks. No label rests on this file. */
#ifndef GOODARM_LOOKS_REVIEW_H
#define GOODARM_LOOKS_REVIEW_H

#include "looks-inference.h"

/* Means over the arm's cells, each weighed by its information as the effect is.
 * They are NaN if there is none. */
typedef struct {
  double control; /* its value, in the engine's units */
  double lost[2]; /* the shares that took the worst case: arm, then control */
} CellMeans;

CellMeans review_means(const Rerun *rerun);

/* Where one look left the arm, in positions. */
typedef struct {
  double above; /* the boundary for good; -Inf if that was out of reach */
  double noise; /* the root mean square change in it, with other random draws */
} Height;

/* One for each of the arm's looks. They are run again `redraws` times with
 * other draws, or only once if that changes nothing. */
const Height *review_heights(Rerun *rerun, int redraws);

#endif
