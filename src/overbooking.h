/* Caps in a trial with strata, where they bind on the total.
 *
 * A block books its places under the caps when it opens. Once none is free, a
 * stratum that needs a block gets a whole one all the same, and the arms are
 * overbooked. An arm's share is then what it has in finished blocks, and its
 * part, by their make-up, of the rows in open ones. When an overbooked arm's
 * share reaches its cap, every open block ends as it stands, and each cap moves
 * by what its arm has had beyond its share.
 *
 * No share depends on the order within a block, and so neither does the end. */
#ifndef GOODARM_OVERBOOKING_H
#define GOODARM_OVERBOOKING_H

#include "trial.h"

/* After `time` assignments the open blocks ended, and the arm's cap moved. */
typedef struct {
  int64_t time;
  int arm;
  int places;
} CapMove;

/* In order of time. */
typedef struct {
  CapMove *cap_move;
  int count;
} CapMoves;

/* Carries out those whose time is now, if there are any. */
void cap_moves_apply(CapMoves cap_moves, Trial *trial);

/* What the open blocks hold, for a trial that makes its own assignments. */
typedef struct {
  Trial *trial;
  const Host *host;
  double *share;   /* each arm's, of their rows */
  int64_t *booked; /* its rows and its places left */
  int available;   /* the arms that were so when those were counted */
  bool was_due;    /* a label has brought some share to its cap */
  bool was_empty;  /* the stratum at hand needed a new block */
  CapMoves made;
  int capacity; /* of `made` */
} Bookings;

/* The host is called again only if `made` is left to grow. */
Bookings bookings_allocate(int arms, const Host *host);

/* Takes up the trial as it stands. */
void bookings_start(Bookings *bookings, Trial *trial);

/* Before an arm is chosen: turns to the participant's stratum. */
void bookings_enter(Bookings *bookings, int stratum);

/* Assigns the arm that was chosen, and finishes its period if it fills that, or
 * all if a cap is met. */
Placing bookings_assign(Bookings *bookings, int arm);

/* Those that would come of ending the blocks now; none unless some arm is
 * overbooked. They last until the next call. */
CapMoves bookings_cap_moves(Bookings *bookings);

#endif
