/* The looks of a study under the optimal rule against a control.
 *
 * Periods are kept as cells until some arm reaches the size of its next look.
 * Then every arm is looked at, so that no label, and no change of allocation
 * that follows from it, depends on an outcome that a later look will use. */
#ifndef GOODARM_LOOKS_H
#define GOODARM_LOOKS_H

#include "look-schedule.h"
#include "weighing.h"

/* Saved as bytes, so it holds no pointer and no padding. */
typedef struct {
  double allowance;
  double places; /* under its cap, in the periods taken */
  Heading heading;
  double most;    /* the furthest that its last look has been put off to */
  double kept[2]; /* its outcomes in cells, and the control's beside them */
  int64_t drawn;  /* simulated covariates */
  int looks;
  int round; /* that of the latest */
} ArmLooks;

/* One look at one arm, as it went. The estimates use all looks so far. */
typedef struct {
  Look look; /* with no pointer to its cells */
  int arm;
  int round; /* among the study's looks, counted from 1 */
  int64_t time;
  int64_t row;
  double places;
  double aim;      /* the places at which its next look was then due */
  double end;      /* and its last */
  double variance; /* all arms', over the guess */
  double kept[2];
  double allowance;
  double futile;
  Estimate estimate;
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
  int covariates; /* of each member */
  Cell *cell;
  Cell *chosen; /* one arm's */
  int64_t room; /* for members, and for cells */
  int64_t members;
  int64_t cells;
  int64_t first_unused; /* cell */
  int64_t first_unused_member;
  int rounds;
  bool is_due; /* a look waits for the other periods that ended at once */
  LookRecord *record; /* NULL in a simulation */
  int64_t records;
  const StepSource *source;
  void *work; /* the source's */
  Curves curves;
} Looks;

/* Unless it `simulates`, every cell is kept to the end. */
Looks *looks_allocate(const Design *design, History history, bool simulates,
                      const Host *host);
void looks_start(Looks *looks, Covariation covariation);

/* Keeps the period's members, and says whether that makes a look due. */
bool looks_take(Looks *looks, const Period *period, RunKey key);

/* Looks at every open arm, and gives the study any labels and new caps. */
void looks_hold(Looks *looks, Study *study, bool is_last, RunKey key,
                int64_t row);

/* The places that the arm has left before a look is due. */
int64_t looks_room(const Looks *looks, int arm);

/* An arm with no past in the source's work, under which to run looks again. It
 * is the control, which has none of its own. */
static inline int looks_spare(Looks *looks) {
  looks->source->forget(looks->work, looks->design->control);
  return looks->design->control;
}

/* Copies the arm's cells, from one on, to looks->chosen; returns how many. */
int looks_choose(const Looks *looks, int arm, int64_t from);

#endif
