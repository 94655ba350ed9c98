/* The optimal rule against a control: one arm's test, look by look.
 *
 * Its allowance is the chance of a wrong good label that is still to be spent.
 * It starts at alpha, and the arm is good when it reaches 1. */
#ifndef GOODARM_LOOK_H
#define GOODARM_LOOK_H

#include "adjustment.h"
#include "slide.h"
#include "tape.h"

typedef struct StepSource StepSource;

/* What stays the same while a test runs. Outcomes are in the user's units, and
 * mirrored if lower is better; binary ones are 0 and 1. */
typedef struct {
  const StepSource *source;
  Brownian table;
  double alpha;
  double unit; /* one of the engine's values, as an outcome */
  double threshold;
  double sd; /* the guess, after any covariates */
  double correlation;
  double overruled; /* futility is ignored up to so many outcomes */
  double extend;    /* the most that the cap may be multiplied by */
  int covariates;
  bool observes; /* a look is scaled by its own outcomes' SD */
  bool binary;
} LookPlan;

/* What a test is against: that, with outcomes times `sign`, the arm adds at
 * most `shift` to them. */
typedef struct {
  double sign;
  double shift;
} Null;

/* One look at one arm. */
typedef struct {
  const Cell *cell; /* those that no earlier look has used */
  int cells;
  double size; /* the arm's places so far, as the plan counts them */
  double pace; /* how many of this look's count as one; 1 unless it extends */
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

/* How the look's statistic is distributed, about its true value, under the
 * null. */
typedef struct {
  Changes changes;
  double unit;  /* how far one point of the statistic moves the position */
  bool gave_up; /* it was too much work, so all the chance has escaped */
} Step;

/* From all of an arm's looks so far. */
typedef struct {
  double information;
  Fit fit;
} Estimate;

/* What one look can hold. */
typedef struct {
  int arms;
  int64_t cells;
  int64_t outcomes; /* 0 if they are binary, with no covariates */
  int64_t largest;  /* of them in one cell */
  Covariates covariates;
} LookNeeds;

/* Where a look's step comes from. A source remembers each arm's earlier looks
 * in its `work`. What is done with the step, and when, is not its concern. */
struct StepSource {
  void *(*allocate)(LookNeeds needs, const Host *host);
  /* The arm has had no look. */
  void (*forget)(void *work, int arm);
  void (*pass)(void *work, int arm, Tape *tape);
  /* The look's scoring, given the arm's earlier looks, which it then joins. */
  Scoring (*score)(void *work, int arm, const LookPlan *plan, Null null,
                   const Look *look);
  /* The look must have cells. A tail with a `negligible` chance may be cut off.
   * The result lasts until the next call. */
  Step (*step)(void *work, const LookPlan *plan, Null null, const Look *look,
               const Scoring *scoring, double negligible);
  Estimate (*estimate)(void *work, int arm, const LookPlan *plan);
};

/* In relabel-step.c: the exact distribution over the cells' relabellings. */
extern const StepSource RELABELLING;

typedef struct {
  const Brownian *table;
  double size;
  int next;
} CurveKey;

/* The curves of looks that came early or late. */
typedef struct {
  CurveKey *key;
  Curve *curve;
  int count;
  int most;
} Curves;

/* `most` are worth keeping, and that is at least 1. */
Curves curves_allocate(int most, const Host *host);

/* It lasts until the next call of this or of look_curve(). */
Slide look_slide(const LookPlan *plan, const Look *look, Step step,
                 Curves *curves);

/* NULL if the look came early or late. */
const Outlook *planned_outlook(const LookPlan *plan, const Look *look);

/* It lasts until the next call. */
const Curve *look_curve(const LookPlan *plan, const Look *look, Curves *curves);

/* The allowance below which the arm is bad at a look with this curve. */
double futile_allowance(const LookPlan *plan, const Look *look,
                        const Curve *curve);

static inline const LookPlan *plan_of(const Design *design, int arm) {
  return design->question[arm]->claim[GOOD].test.plan;
}

static inline bool look_is_last(const LookPlan *plan, const Look *look) {
  return look->next >= plan->table.motion.looks;
}

/* Whether cells are dealt as counts of successes, and not as scores. */
static inline bool plan_counts(const LookPlan *plan) {
  return plan->binary && plan->covariates == 0;
}

static inline Null plan_null(const LookPlan *plan) {
  return (Null){1, plan->threshold};
}

/* The chance in a tail that labels and bounds neglect. */
static inline double plan_negligible(const LookPlan *plan) {
  return plan->alpha * 0x1p-28;
}

#endif
