/* The deadline rule's bets. A test multiplies its wealth by 1 + stake * excess,
 * where the excess is how far a score lies beyond the test's null, in the
 * test's favour. Any stake chosen from the past keeps the guarantee. */
#ifndef GOODARM_DEADLINE_BET_H
#define GOODARM_DEADLINE_BET_H

#include <stdbool.h>

/* The bar for bad is 1 / (DEADLINE_BETA_SHARE * beta). */
#define DEADLINE_BETA_SHARE 0.5

typedef struct {
  double cap;      /* the most outcomes that the arm may have */
  double alpha;    /* the bar for good is 1 / alpha */
  double beta;     /* one minus the power */
  double effect;   /* the mean excess if the other hypothesis holds */
  double variance; /* guessed, of one score */
  double reach;    /* the worst excess is -reach */
  bool for_good;
  /* Set by deadline_plan(). */
  double log_bar;
} DeadlinePlan;

/* The count, total and total square of the excesses so far. */
typedef struct {
  double n;
  double sum;
  double squares;
  double log_wealth;
} DeadlinePast;

/* Completes a plan whose other fields are set. */
void deadline_plan(DeadlinePlan *plan);

/* The one stake for the next `size` outcomes, within [0, 0.99 / reach]. */
double deadline_stake(const DeadlinePlan *plan, DeadlinePast past, double size);

#endif
