/* The step that makes the allowance a supermartingale: slide a look's curve
 * until its mean over all relabellings is the allowance, and read it at the
 * true labels.
 *
 * The curve stops only at notches, a whole number of which make one step of the
 * score. Between two notches it is a mixture of both. */
#ifndef GOODARM_SLIDE_H
#define GOODARM_SLIDE_H

#include "brownian.h"
#include "relabelling.h"

typedef struct {
  const Curve *curve;
  double floor; /* below this position the curve is zero */
  Changes changes;
  double notch; /* in positions */
  int notches_per_step;
} Slide;

/* `unit` is how far one point of score moves the position. */
Slide slide_make(const Curve *curve, bool binding, Changes changes,
                 double unit);

/* The allowance after the look, from that before it. It is 1 only for a label.
 */
double slide_forward(const Slide *slide, double allowance);

/* How far above the boundary for good the true labels then stand, in positions.
 * Unlike the allowance, it goes on rising and falling beyond the boundaries. */
double slide_height(const Slide *slide, double allowance);

/* The least allowance before the look that leaves `allowance` after it. */
double slide_back(const Slide *slide, double allowance);

#endif
