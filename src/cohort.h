/* A study of time to event, simulated patient by patient in calendar time.
 *
 * Patients arrive at random, at a steady rate, and are randomised in their
 * site's blocks among the arms that are open. An arm is looked at on the date
 * when it and the control together reach the events of its next look. */
#ifndef GOODARM_COHORT_H
#define GOODARM_COHORT_H

#include "block.h"
#include "log-rank.h"
#include "normal-test.h"

typedef struct {
  double hazard;
  double threshold; /* a hazard ratio */
  int weight;       /* its places in a block */
  int cap;          /* on its patients and the control's together */
} CohortArm;

typedef struct {
  const Design *design; /* whose caps count events */
  const CohortArm *arm;
  double accrual;
  double loss; /* the hazard of being lost */
  int sites;
} CohortPlan;

/* As the patient would be seen if the study had no end. */
typedef struct {
  double entry;
  double time;
  int arm;
  int site;
  bool event;
} Patient;

typedef struct {
  Rng rng;
  NormalArm test;
  Label label;
  int patients;
  int events; /* its own and the control's, while it was open */
  double end; /* the date of the last of those */
} ArmCourse;

typedef struct {
  double date;
  int arm;
} DueEvent;

typedef struct {
  const CohortPlan *plan;
  ArmCourse *arm;
  Rng rng;          /* for arrivals, sites and blocks */
  Patient *patient; /* in order of entry */
  int patients;
  DueEvent *due; /* a heap, with the earliest first */
  int dues;
  Block *block;    /* one for each site */
  int *site_start; /* in `spell` */
  Spell *spell[2]; /* room to sort in */
  Curves curves;
} Cohort;

/* The caps, and also the weights, must add up to less than INT_MAX / 2. */
Cohort cohort_allocate(const CohortPlan *plan, const Host *host);

/* If an arm's patients never bring the events that it needs, its last look
 * falls at the last that they do. */
void cohort_run(Cohort *cohort, RunKey key, const Host *host);

#endif
