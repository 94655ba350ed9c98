/* Places that arms gave up when they were paused inside a block with a control.
 * Whoever paused may have seen the block's outcomes, so they count as lost. */
#ifndef GOODARM_FORFEIT_H
#define GOODARM_FORFEIT_H

#include "period.h"

typedef struct {
  int64_t time; /* rows assigned by then */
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

/* Writes those of the period with rows from `from` to before `to`, and returns
 * how many there are. */
static inline int forfeited_members(Forfeits forfeits, int64_t from, int64_t to,
                                    Member *member) {
  int count = 0;
  for (int i = 0; i < forfeits.count; i++) {
    const Forfeit forfeit = forfeits.forfeit[i];
    const bool inside = forfeit.time > from && forfeit.time <= to;
    for (int place = 0; inside && place < forfeit.places; place++) {
      member[count++] =
          (Member){NOT_A_NUMBER, 1, forfeit.time - 1, forfeit.arm};
    }
  }
  return count;
}

#endif
