/* The covariates of simulated participants. */
#ifndef GOODARM_COVARIATES_H
#define GOODARM_COVARIATES_H

#include "rng.h"

typedef struct {
  /* Each arm's, as the engine's values; NULL if there are no covariates. */
  const double *mean;
  const double *sd;
  double correlation;
} Covariation;

/* Standard normal covariates for the arm's `nth` outcome, the first of which is
 * correlated with it. Drawing them after the outcome leaves that as it was. */
static inline void covariates_draw(const Covariation *source, RunKey key,
                                   int arm, int64_t nth, double value,
                                   int count, double *covariate) {
  Rng rng = rng_at(rng_stream(key, LOSS_STREAMS - arm), nth + 1);
  for (int j = 0; j < count; j++) {
    double normal[2];
    rng_normals(&rng, normal);
    covariate[j] = normal[0];
  }
  if (count > 0 && source->mean && !isnan(value)) {
    const double correlation = source->correlation;
    covariate[0] = correlation * (value - source->mean[arm]) / source->sd[arm] +
                   sqrt(1 - correlation * correlation) * covariate[0];
  }
}

#endif
