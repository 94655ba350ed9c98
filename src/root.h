/* Where a falling function crosses zero. */
#ifndef GOODARM_ROOT_H
#define GOODARM_ROOT_H

typedef struct {
  double (*value)(void *context, double x);
  void *context;
  double lowest;
  double highest;
  double slope;     /* a guess, below zero */
  double tolerance; /* in x */
} Falling;

/* A point within the tolerance of the crossing at which the value is not below
 * zero, or the end of the range beyond which the crossing lies. The function
 * may have steps, and must be finite. */
double root_from(const Falling *function, double start);

#endif
