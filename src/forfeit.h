/* Places that arms gave up when they were paused inside a block with a control.
 * Whoever paused may have seen the block's outcomes, so they count as lost. */
#ifndef GOODARM_FORFEIT_H
#define GOODARM_FORFEIT_H

#include "comparison.h"

typedef struct {
  int64_t time; /* rows assigned by then */
  int64_t row;  /* the block's latest */
  int stratum;
  int arm;
  int places;
} Forfeit;

typedef struct {
  const Forfeit *forfeit;
  int count;
} Forfeits;

static inline int64_t forfeited_places(Forfeits forfeits) {
  int64_t places = 0;
  for (int i = 0; i < forfeits.count; i++) {
    places += forfeits.forfeit[i].places;
  }
  return places;
}

/* Writes those of the stratum's period with this first and last row, and
 * returns how many there are. */
static inline int forfeited_members(Forfeits forfeits, int stratum,
                                    int64_t first, int64_t last,
                                    Member *member) {
  int count = 0;
  for (int i = 0; i < forfeits.count; i++) {
    const Forfeit forfeit = forfeits.forfeit[i];
    const bool inside = forfeit.stratum == stratum && forfeit.row >= first &&
                        forfeit.row <= last;
    for (int place = 0; inside && place < forfeit.places; place++) {
      member[count++] =
          (Member){NOT_A_NUMBER, 1, forfeit.row, forfeit.arm, true};
    }
  }
  return count;
}

#endif
