/* A simulated run that feeds its Study from lookaheads, many assignments at a
 * time. It only skips work: the results are exactly a PlainRun's. */
#ifndef GOODARM_QUICK_RUN_H
#define GOODARM_QUICK_RUN_H

#include "leap.h"
#include "lookahead.h"
#include "study.h"

/* An arm's next outcomes, which wait for the looks at rows `row`,
 * `row + stride` and so on. */
typedef struct {
  int64_t row;
  int arm;
  int count;
  int stride; /* or one of these: */
} Awaited;

enum {
  UNWEIGHED = 0, /* it has no control beside it */
  LEAPT = -1     /* they are in the leap from `row`, and found only if needed */
};

typedef struct {
  Study study;
  const Instance *instance;
  bool is_instant;   /* every outcome is looked at as it is assigned */
  IndexTable *table; /* if the lookaheads are to hold the policy's states */
  Lookahead *ahead;
  Awaited *queue; /* a ring */
  int64_t queue_mask;
  int64_t queued;
  int64_t served;
  Leap leap;
  Tally *before_leaps; /* a ring too: the tallies where awaited leaps began */
  int *gathered;       /* the arms of the open period, or of a lap */
  int gathered_count;
  double *sum; /* of each arm's values, once the study is finished */
} QuickRun;

/* Whether lookaheads can serve this design. */
bool quick_run_suits(const Design *design, const Instance *instance);

/* `pulls` is as for allocator_allocate(). */
QuickRun quick_run_allocate(const Design *design, const Instance *instance,
                            double pulls, const Host *host);
void quick_run_start(QuickRun *run, RunKey key);

/* Makes this many more assignments, or as many as finish the run. */
void quick_run_advance(QuickRun *run, int64_t pulls);

#endif
