/* The rules for an estimate that is normal in large samples. Its score then
 * moves as Brownian motion does, with its information as the time.
 *
 * Scores are in units of one participant's SD, and higher is better. */
#ifndef GOODARM_NORMAL_TEST_H
#define GOODARM_NORMAL_TEST_H

#include "evidence.h"
#include "look.h"

/* From all data so far. At its null the score has a mean of zero, and the
 * information as its variance. */
typedef struct {
  double score;
  double information;
} Statistic;

typedef struct {
  Statistic at[SIDES]; /* each test's null; the optimal rule has only one */
  double size;         /* what the arm's cap counts */
  bool is_last;
} NormalLook;

/* An arm after its latest look. Saved as bytes, so it holds no pointer and no
 * padding. */
typedef struct {
  Statistic weighed;
  double log_e[SIDES];
  /* The rest are the optimal rule's. */
  double allowance; /* the chance of a wrong good label still to be spent */
  double position;  /* on the look's curve; see brownian.h */
  double efficacy;  /* the boundaries as they fell, for the plain z */
  double futility;
  int next; /* the planned look that it is heading for */
  int looks;
} NormalArm;

NormalArm normal_start(const Design *design, int arm);

/* Whether the rule looks only at planned sizes, and ends every arm at one. */
static inline bool normal_plans_looks(const Design *design) {
  return design->question[0]->claim[GOOD].test.kind == &NORMAL_OPTIMAL_RULE;
}

/* The size from which the arm's next look is due. */
double normal_next_size(const Design *design, int arm, const NormalArm *own);

/* Holds a look, and counts it in `looks`, if the information has grown or no
 * other can follow. `curves` are the calling thread's. */
Reading normal_weigh(const Design *design, int arm, NormalArm *own,
                     const NormalLook *look, Curves *curves);

#endif
