/* A beam search for departures from a guide that bring both errors within
 * their limits at the least cost. */
#ifndef GOODARM_OPTIMAL_BEAM_H
#define GOODARM_OPTIMAL_BEAM_H

#include "optimal-guide.h"

/* The best boundaries so far that keep both errors. Only their rows at looks
 * have a meaning. */
typedef struct {
  Limits *limits;
  double size; /* their mean size, or more than the cap if there are none */
} Best;

typedef struct Beam Beam;

Beam *beam_new(const Guide *guide, Best *best, const Host *host);

/* Goes once from the first look to the last, and improves on the best if it
 * can. `strictness` is how much a miss of either error counts against a
 * candidate on the way, as a share of that error's price. */
void beam_sweep(Beam *beam, double strictness, const Host *host);

#endif
