/* A simulated run through a Trial, one assignment at a time. */
#ifndef GOODARM_PLAIN_RUN_H
#define GOODARM_PLAIN_RUN_H

#include "checkpoint.h"
#include "instance.h"
#include "overbooking.h"

/* A real trial for runs to go on from, with no strata. */
typedef struct {
  Checkpoint checkpoint;
  Block block;
  TrialNeeds needs;
} Origin;

typedef struct {
  Stream stream;
  Rng losses;
  int left; /* unused outcomes, at the end of `outcome` */
  double outcome[BLOCK];
} Supply;

typedef struct {
  const Instance *instance;
  const Origin *origin; /* or NULL, to start afresh */
  Trial trial;
  Supply *supply;
  double *sum;    /* of each arm's simulated values */
  double *lost;   /* and how many more were lost */
  int64_t *share; /* for totals-run.c: two numbers per arm */
  /* Only if participants come from several sites, which are numbered as they
   * first appear. */
  Bookings bookings;
  Rng arrivals;
  int sites_seen;
} PlainRun;

/* An arm's totals in a period: its failures, successes and losses. */
enum { MEMBERS_PER_TOTAL = 3 };

typedef struct {
  int arm;
  double outcome; /* on the user's scale; NaN if lost */
  Placing placing;
} Pull;

/* `pulls` is as for allocator_allocate(). */
PlainRun plain_run_allocate(const Design *design, const Instance *instance,
                            const Origin *origin, double pulls,
                            const Host *host);

/* The run must stay where it is from here on. */
void plain_run_start(PlainRun *run, RunKey key);

typedef struct {
  double outcome;
  double value;
} Drawn;

/* Draws the arm's next BLOCK outcomes, and loses the design's share. */
void plain_run_refill(PlainRun *run, int arm);

/* The arm's next outcome, which the caller gives to the trial. */
static inline Drawn plain_run_draw(PlainRun *run, int arm) {
  Supply *supply = &run->supply[arm];
  if (supply->left == 0) {
    plain_run_refill(run, arm);
  }
  const double outcome = supply->outcome[BLOCK - supply->left--];
  const double value = scale_value(&run->trial.study.design->scale, outcome);
  if (isnan(value)) {
    run->lost[arm]++;
  } else {
    run->sum[arm] += value;
  }
  return (Drawn){outcome, value};
}

/* The value that follows the arm's next `skipped`. Its supply must hold it. */
static inline double plain_run_peek(const PlainRun *run, int arm, int skipped) {
  const Supply *supply = &run->supply[arm];
  return scale_value(&run->trial.study.design->scale,
                     supply->outcome[BLOCK - supply->left + skipped]);
}

/* The next participant comes. If there is no place for them it finishes the
 * study, and returns false. */
bool plain_run_arrive(PlainRun *run);

/* Assigns them. `probability` is as for allocator_choose(). */
Pull plain_run_pull(PlainRun *run, double *probability);

/* Makes this many more assignments, or as many as finish the run. */
void plain_run_advance(PlainRun *run, int64_t pulls);

#endif
