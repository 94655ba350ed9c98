/* The deadline rule's bets. A test sees scores in [0, 1] and multiplies its
 * wealth by 1 + stake * excess, where the excess is how far a score lies beyond
 * the test's null, in the test's favour. Any stake chosen from the past keeps
 * the guarantee, so all that is at issue here is speed and power. */
#ifndef GOODARM_DEADLINE_BET_H
#define GOODARM_DEADLINE_BET_H

#include <stdbool.h>

typedef struct {
  double cap;      /* the outcomes or pairs that the arm is to have */
  double alpha;    /* the bar for good is 1 / alpha */
  double beta;     /* the bar for bad is 1 / beta */
  double effect;   /* the mean excess if the other hypothesis holds */
  double variance; /* guessed, of one score at the threshold */
  double reach;    /* the worst excess is -reach */
  bool for_good;
  bool squashed;    /* by tanh, so that `effect` rests on the guessed SD too */
  bool subgaussian; /* so `variance` is known, and no stake is too large */

  /* Set by deadline_plan(). */
  double log_bar;
  double largest_stake;
  double affordable;   /* variance / effect^2 at which a z-test needs the cap */
  double prior_spread; /* the pseudo-outcomes' squared deviations, in all */
  double prior_room;   /* and the most that those could have been */
} DeadlinePlan;

/* The count, total and total square of the excesses so far. */
typedef struct {
  double n;
  double sum;
  double squares;
  double log_wealth;
} DeadlinePast;

/* Completes a plan whose first fields are set. */
void deadline_plan(DeadlinePlan *plan);

/* The scores to bet on, and those to follow, both counted in pairs. */
typedef struct {
  double size;
  double later;
  double worth; /* the pairs that one score stands for */
} DeadlineNext;

/* The one stake for those scores. It is finite, and from 0 to the largest. */
double deadline_stake(const DeadlinePlan *plan, DeadlinePast past,
                      DeadlineNext coming);

#endif
