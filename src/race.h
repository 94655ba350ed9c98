/* Which arm has the largest index, without working out every index.
 *
 * An index does not fall as time passes, so its value at a horizon some pulls
 * ahead is a ceiling until then. The leader stands apart; the other open arms
 * sit in a tournament by their ceilings. While the leader beats the top ceiling
 * nothing else need be looked at. */
#ifndef GOODARM_RACE_H
#define GOODARM_RACE_H

#include "tape.h"
#include "tournament.h"

typedef struct {
  int arm;
  int behind[2]; /* seats of waiting twins; the first is filled first */
} Seat;

typedef struct {
  const PolicyKind *kind;
  Tables *tables;
  const Tape *tape;
  Tally *tally;
  int leader;
  Seat *seat;
  Tournament ceiling;
  int64_t horizon;
  double horizon_clock;
  double clock; /* at the last call of race_leader() */
} Race;

Race race_allocate(Tables *tables, const Tape *tape, Tally *tally,
                   const Host *host);

static inline void race_start(Race *race) {
  race->horizon = 0;
}

/* The arm that policy_pick() would choose for pull t. Every open arm must have
 * been pulled, and only leaders since. */
int race_leader(Race *race, int64_t t);

/* How many pulls in a row the leader is sure of, from 1 to `most`. They must
 * be on its tape and within the horizon. */
static inline int race_streak(const Race *race, int most) {
  const Tape *tape = &race->tape[race->leader];
  const int next = tape->used + 1;
  return 1 + race->kind->streak(tape->mean + next, tape->terms + next, most - 1,
                                race->clock, tournament_top(&race->ceiling));
}

/* After the leader is labelled. */
void race_retire_leader(Race *race);

#endif
