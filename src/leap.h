/* How many of the next pulls each arm gets, without finding their order.
 *
 * While the means stand still, each future pull of each arm is a bid: the index
 * that the arm would have just before it. An arm's bids fall from one to the
 * next, and none falls as time passes. Each row goes to the best bid left.
 *
 * A leap over r rows guesses that they go to the r bids that are best at the
 * last row, and then proves it or gives up. */
#ifndef GOODARM_LEAP_H
#define GOODARM_LEAP_H

#include "index-table.h"

typedef struct {
  IndexTable *table;
  int arms;
  Tally *tally;  /* as they stood before the leap */
  int64_t row;   /* its first */
  int *given;    /* the pulls that each arm gets */
  int *doubtful; /* room to work in */
} Leap;

Leap leap_allocate(IndexTable *table, int arms, const Host *host);

/* A leap over fewer rows than this for each arm is slower than a ranking. */
static inline int64_t leap_rows_per_arm(int arms) {
  return 16 + arms;
}

/* Fills `given` for at most `rows` rows from `row` on, and returns how many: at
 * least one, and usually all or nearly all. The policy's index must wane, and
 * every available arm's tally must be fresh and have a pull. */
int64_t leap_share(Leap *leap, const Tally *tally, int64_t row, int64_t rows);

/* The row of the arm's n-th pull in such a leap. */
int64_t leap_find_row(Leap *leap, const Tally *tally, int64_t row, int64_t rows,
                      int arm, int64_t n);

#endif
