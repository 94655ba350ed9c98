/* Instances: the worlds that simulations draw their outcomes from. */
#ifndef GOODARM_INSTANCE_H
#define GOODARM_INSTANCE_H

#include <stdbool.h>

#include "covariates.h"

/* The numbers that describe one arm; each kind says what they mean. */
typedef struct {
  const double *number;
  int count;
} Shape;

typedef struct Instance Instance;

/* One arm's outcomes in one run. They depend on no other arm and no design. */
typedef struct {
  BlockRng levels;
  Rng rng; /* for kinds that need more than one number per outcome */
  const Instance *instance;
  Shape shape;
  int arm;
  int64_t drawn;
  double last;
} Stream;

typedef struct {
  const char *name;
  int least_numbers;
  /* Fills `outcome` with BLOCK values on the user's scale. */
  void (*draw)(Stream *stream, double *outcome);
} InstanceKind;

struct Instance {
  const InstanceKind *kind;
  /* A shape per arm, for each of the worlds that the runs take in turn. Only a
   * forecast, which is unsure of the means, has more than one. */
  const Shape *shape;
  int arms;
  int64_t worlds;
  /* When lower is better, quantiles are taken from the top, so that a
   * mirrored problem meets exactly the mirrored outcomes. */
  bool mirrored;
  Covariation covariation;
  /* For the custom kind only, and only ever called on the main thread. */
  void (*ask)(void *context, int arm, int seed, double *outcome);
  void *context;
};

/* NULL if there is no such kind. */
const InstanceKind *instance_find(const char *name);

Stream stream_start(const Instance *instance, RunKey key, int arm);
void stream_draw(Stream *stream, double *outcome);

#endif
