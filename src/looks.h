/* The looks of a study under the optimal rule against a control.
 *
 * Periods are kept as cells until some arm reaches the size of its next look.
 * Then every arm is looked at, so that no label, and no change of allocation
 * that follows from it, depends on an outcome that a later look will use. */
#ifndef GOODARM_LOOKS_H
#define GOODARM_LOOKS_H

#include "covariates.h"
#include "relabel-test.h"
#include "study.h"

/* The arm was stopped inside the period that starts at `row`, and so was not
 * randomised over all of it. The period is left out, unless it is among the
 * arm's first `kept` outcomes. */
typedef struct {
  int arm;
  double kept;
  int64_t row;
} Exception;

/* What a real trial has, and a simulated one has not. */
typedef struct {
  int64_t members;         /* at most; 0 if there is no log */
  int64_t outcomes;        /* that they stand for */
  int64_t largest;         /* the most of those in one period */
  const double *covariate; /* row by row */
  const Exception *exception;
  int exceptions;
  bool closed;        /* after a known number of looks, */
  int before_closing; /* which is this */
} History;

typedef struct {
  double wealth;
  double places;  /* under its cap, in the periods taken */
  double looked;  /* those that it had at its latest look */
  double kept[2]; /* its outcomes in cells, and the control's beside them */
  int64_t drawn;  /* simulated covariates */
  int next;       /* the planned look that it is heading for */
  int looks;
  Moments moments; /* of the cells that it has used */
} ArmLooks;

/* One look at one arm, as it went. The estimates use all looks so far. */
typedef struct {
  Look look; /* with no pointer to its cells */
  int arm;
  int round; /* among the study's looks, counted from 1 */
  int64_t time;
  int64_t row;
  double kept[2];
  double wealth;
  double futile;
  double information;
  Fit fit;
  Label label; /* BAD even if that was overruled */
  bool gave_up;
} LookRecord;

typedef struct {
  const Design *design;
  History history;
  Covariation covariation; /* without a log */
  ArmLooks *arm;
  Member *member; /* their rows are places in `covariate` */
  double *covariate;
  Cell *cell;
  Cell *chosen; /* one arm's */
  int64_t room; /* for members, and for cells */
  int64_t members;
  int64_t cells;
  int64_t first_unused; /* cell */
  int rounds;
  bool is_due; /* a look waits for the other periods that ended at once */
  LookRecord *record; /* NULL without a log */
  int64_t records;
  LookWork work;
} Looks;

static inline const RelabelPlan *plan_of(const Design *design, int arm) {
  return design->question[arm]->claim[GOOD].test.plan;
}

/* With a log, every cell is kept to the end. */
Looks *looks_allocate(const Design *design, History history, const Host *host);
void looks_start(Looks *looks);

/* Keeps the period's members, and says whether that makes a look due. */
bool looks_take(Looks *looks, const Period *period, RunKey key);

/* Looks at every open arm, and notes any labels. */
void looks_hold(Looks *looks, Study *study, bool is_last, RunKey key,
                int64_t row);

/* The places that the arm has left before a look is due. */
int64_t looks_room(const Looks *looks, int arm);

/* Copies the arm's cells, from one on, to looks->chosen; returns how many. */
int looks_choose(const Looks *looks, int arm, int64_t from);

#endif
