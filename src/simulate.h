/* Many runs, shared among threads and done in short slices so that the caller
 * can answer interrupts between them. */
#ifndef GOODARM_SIMULATE_H
#define GOODARM_SIMULATE_H

#include "plain-run.h"

/* Matrices of arms by runs, but for `regret`. Means and regret are on the
 * engine's scale, and what does not exist is `missing`. */
typedef struct {
  int *label;
  double *time;
  double *earned_by;
  double *n;
  double *mean;
  double *regret;
  double missing;
} Results;

typedef struct {
  const Design *design;
  const Instance *instance;
  const Origin *origin; /* or NULL */
  RunKey first;
  int64_t runs;
  int threads; /* must be 1 if the design or the instance asks the host */
  bool plain;  /* make plain runs even where quick ones would do */
  Results results;
} Job;

typedef struct Simulation Simulation;

/* Roughly what one assignment costs, in nanoseconds, host calls included. */
double simulation_cost(const Job *job);

Simulation *simulation_start(const Job *job, const Host *host);

/* Works for a small fraction of a second; returns the runs completed. */
int64_t simulation_advance(Simulation *simulation);

#endif
