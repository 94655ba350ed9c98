/* The optimal rule against a control: one arm's test, look by look.
 *
 * Its wealth is the chance of a wrong good label that is still to be spent. It
 * starts at alpha, and the arm is good when it reaches 1. */
#ifndef GOODARM_RELABEL_TEST_H
#define GOODARM_RELABEL_TEST_H

#include "adjustment.h"
#include "slide.h"

/* What stays the same while a test runs. Outcomes are in the user's units, and
 * mirrored if lower is better; binary ones are 0 and 1. */
typedef struct {
  Brownian table;
  double alpha;
  double unit; /* one of the engine's values, as an outcome */
  double threshold;
  double sd; /* the guess, after any covariates */
  double correlation;
  double overruled; /* futility is ignored up to so many outcomes */
  int covariates;
  bool binary;
} RelabelPlan;

/* What a test is against: that, with outcomes times `sign`, the arm adds at
 * most `shift` to them, or for binary ones has at most this odds ratio. */
typedef struct {
  double sign;
  double shift;
  double odds_ratio;
} Null;

/* One look at one arm. */
typedef struct {
  const Cell *cell; /* those that no earlier look has used */
  int cells;
  double size; /* the arm's places so far */
  int next;    /* the planned look to follow; `looks` if this is the last */
  Rng rng;     /* for cutting and rounding */
} Look;

/* All that is settled without the look's labels. */
typedef struct {
  double slope[MOST_COVARIATES];
  double sd;
  double information; /* the look's own */
  double unit;        /* how far one unit of outcome moves the position */
} Scoring;

typedef struct {
  const Brownian *table;
  double size;
  int next;
} CurveKey;

/* Room to work in. */
typedef struct {
  Covariates covariates;
  Moments fresh;
  RelabelWork relabel;
  Deal *deal;
  double *score;
  double *spare;
  /* The curves of looks that came early or late. */
  CurveKey *key;
  Curve *curve;
  int curves;
  int most_curves;
} LookWork;

/* What one look can hold. */
typedef struct {
  int64_t cells;
  int64_t outcomes; /* 0 if they are binary, with no covariates */
  int64_t largest;  /* of them in one cell */
  int curves;       /* worth keeping, at least 1 */
} LookNeeds;

LookWork look_work_allocate(LookNeeds needs, Covariates covariates,
                            const Host *host);

/* The look's scoring, given the `earlier` looks, which it then joins. */
Scoring look_scoring(const RelabelPlan *plan, Null null, const Look *look,
                     Moments *earlier, LookWork *work);

/* The look must have cells. The result lasts until the next call. */
Slide look_slide(const RelabelPlan *plan, Null null, const Look *look,
                 const Scoring *scoring, double negligible, LookWork *work);

/* NULL if the look came early or late. */
const Outlook *planned_outlook(const RelabelPlan *plan, const Look *look);

/* It lasts until the next call. */
const Curve *look_curve(const RelabelPlan *plan, const Look *look,
                        LookWork *work);

/* The wealth below which the arm is bad at a look with this curve. */
double futile_wealth(const RelabelPlan *plan, const Look *look,
                     const Curve *curve);

static inline bool look_is_last(const RelabelPlan *plan, const Look *look) {
  return look->next >= plan->table.motion.looks;
}

/* Whether cells are dealt as counts of successes, and not as scores. */
static inline bool plan_counts(const RelabelPlan *plan) {
  return plan->binary && plan->covariates == 0;
}

static inline Null plan_null(const RelabelPlan *plan) {
  return (Null){1, plan->threshold, 1};
}

/* The chance in a tail that labels and bounds neglect. */
static inline double plan_negligible(const RelabelPlan *plan) {
  return plan->alpha * 0x1p-28;
}

#endif
