/* Which arm has the largest index, without working out every index.
 *
 * An index does not fall as time passes, so its value at a horizon some pulls
 * ahead is a ceiling until then. The leader stands apart; each other available
 * arm has a slot in a tree of ceilings. While the leader beats the top ceiling
 * nothing else need be looked at. */
#ifndef GOODARM_RANKING_H
#define GOODARM_RANKING_H

#include "index-table.h"
#include "max-tree.h"

typedef struct {
  int arm;
  int behind[2]; /* slots of waiting duplicates; the first is filled first */
} Slot;

typedef struct {
  const Policy *policy;
  const PolicyKind *kind;
  IndexTable *table;
  const Tally *tally;
  int arms;
  int leader;
  Slot *slot;
  int *slot_of;
  MaxTree ceiling;
  int64_t horizon; /* 0 until the ranking is first needed */
  double horizon_clock;
  double clock; /* at the last call of ranking_leader() */
} Ranking;

Ranking ranking_allocate(IndexTable *table, const Tally *tally, int arms,
                         const Host *host);

/* Makes the next call rank the arms afresh. */
static inline void ranking_forget(Ranking *ranking) {
  ranking->horizon = 0;
}

/* The arm for pull t. Any opening round must be over. */
int ranking_leader(Ranking *ranking, int64_t t);

/* How many pulls in a row the leader is sure of, from 1 to `most`, all within
 * the horizon. `mean`, `step` and `terms` are its states after each. */
static inline int ranking_streak(const Ranking *ranking, const double *mean,
                                 int step, const Terms *terms, int most) {
  return 1 + ranking->kind->streak(ranking->policy, mean, step, terms, most - 1,
                                   ranking->clock,
                                   max_tree_top(&ranking->ceiling));
}

/* After an available arm's tally has changed. The leader's needs no call. */
void ranking_update(Ranking *ranking, int arm);

/* After an arm has ceased to be available. */
void ranking_remove(Ranking *ranking, int arm);

#endif
