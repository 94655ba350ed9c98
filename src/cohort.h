/* A study of time to event, simulated patient by patient in calendar time.
 *
 * Patients arrive at random, at a steady rate, and are randomised in their
 * site's blocks among the arms that are open. An arm is looked at on the date
 * when it and the control together reach the events of its next look. */
#ifndef GOODARM_COHORT_H
#define GOODARM_COHORT_H

#include "block.h"
#include "log-rank.h"

typedef struct {
  double hazard;
  int weight;             /* its places in a block */
  int cap;                /* on its patients and the control's together */
  double threshold;       /* a hazard ratio */
  const double *futility; /* on z, at each look */
  const double *efficacy;
} CohortArm;

typedef struct {
  const CohortArm *arm;
  int arms;
  int control;
  const double *events; /* at each look */
  int looks;
  double good_sign; /* -1 if a lower hazard is good, and otherwise 1 */
  double accrual;
  int sites;
  double loss; /* the hazard of being lost */
  int64_t n_good;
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
  Label label;
  int patients;
  int looks;
  int compared; /* its events and the control's, while it was open */
  double end;   /* the date on which it closed */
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
} Cohort;

/* The caps, and also the weights, must add up to less than INT_MAX / 2. */
Cohort cohort_allocate(const CohortPlan *plan, const Host *host);

/* An arm ends undecided if its patients never bring the events that it needs,
 * or if the study has found enough good arms. */
void cohort_run(Cohort *cohort, RunKey key, const Host *host);

#endif
