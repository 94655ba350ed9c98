/* P-values and bounds from the test that looks.c runs, after a replay that
 * took no checkpoint for a shortcut. */
#ifndef GOODARM_LOOKS_INFERENCE_H
#define GOODARM_LOOKS_INFERENCE_H

#include "looks.h"

/* An arm's looks so far, ready to be run again. */
typedef struct {
  Looks *looks;
  const LookPlan *plan;
  const Host *host;
  Look *look;
  Scoring *scoring;
  int count;
  const LookRecord *latest; /* NULL if there was no look */
} Rerun;

/* It lasts until the next one is made. */
Rerun rerun_of(Looks *looks, int arm, const Host *host);

/* The least allowance at the start that would have reached 1 by now. */
double rerun_p_value(Rerun *rerun);

/* For measurements: the largest shift that the test for good rejects, or for
 * BAD the smallest that its mirror image does. It may be infinite. */
double rerun_bound(Rerun *rerun, Label side);

#endif
