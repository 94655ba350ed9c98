/* A protocol for a given number of arms, on the engine's scale: outcomes lie
 * in [0, 1] and higher is better. */
#ifndef GOODARM_DESIGN_H
#define GOODARM_DESIGN_H

#include <math.h>

#include "policy.h"

typedef struct Trial Trial;

typedef struct {
  int arms;
  Policy policy;
  Test test[SIDES];
  int64_t n_good;
  int64_t max_n;
  int64_t batch;
  int64_t delay;
  double min_prob;
  bool restart;
  bool fdr;
  double origin; /* the worst outcome on the user's scale */
  double end;    /* the best */
  double span;   /* end - origin: negative if lower is better */
  /* For a BY_HOST policy: returns an available arm. Main thread only. */
  int (*ask)(void *context, const Trial *trial, int seed);
  void *context;
} Design;

static inline double design_to_unit(const Design *design, double outcome) {
  return (outcome - design->origin) / design->span;
}

static inline double design_truth(const Design *design, int arm) {
  return design->policy.truth ? design->policy.truth[arm] : NOT_A_NUMBER;
}

#endif
