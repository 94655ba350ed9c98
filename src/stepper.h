/* A simulated run through the engine, one pull at a time. */
#ifndef GOODARM_STEPPER_H
#define GOODARM_STEPPER_H

#include "run.h"
#include "trial.h"

typedef struct {
  const Instance *instance;
  Trial trial;
  Stream *stream;
  double (*drawn)[BLOCK];
  RunResult result; /* complete once the trial is finished */
} Stepper;

typedef struct {
  int arm;
  double outcome; /* on the user's scale */
  double probability;
} Pull;

Stepper stepper_allocate(const Design *design, const Instance *instance,
                         const Host *host);
void stepper_start(Stepper *stepper, RunKey key);

/* The trial must not be finished. */
Pull stepper_pull(Stepper *stepper);

#endif
