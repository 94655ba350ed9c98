/* One simulated run: what it is given and what it yields. The stepper and the
 * sprinter are two ways from one to the other, with the same results. */
#ifndef GOODARM_RUN_H
#define GOODARM_RUN_H

#include "design.h"
#include "instance.h"

typedef struct {
  Label label;
  int64_t time;      /* if labelled */
  int64_t earned_by; /* if labelled; see Arm */
  int64_t n;
  double sum;
} ArmResult;

typedef struct {
  ArmResult *arm;
  double regret; /* up to the first good label; NaN until then */
} RunResult;

/* The expected shortfall, against the best arm, of the pulls made so far. */
static inline double regret_so_far(const Design *design, const ArmResult *arm) {
  const double *truth = design->policy.truth;
  double best = 0;
  for (int a = 0; a < design->arms; a++) {
    best = fmax(best, truth[a]);
  }
  double regret = 0;
  for (int a = 0; a < design->arms; a++) {
    regret += (double)arm[a].n * (best - truth[a]);
  }
  return regret;
}

#endif
