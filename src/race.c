#include "race.h"

enum { NO_SEAT = -1 };

Race race_allocate(Tables *tables, const Tape *tape, Tally *tally,
                   const Host *host) {
  const int seats = (int)power_of_two_from(tables->policy->arms - 1);
  return (Race){
      .kind = tables->policy->kind,
      .tables = tables,
      .tape = tape,
      .tally = tally,
      .seat = host->allocate((size_t)seats, sizeof(Seat)),
      .ceiling = {host->allocate((size_t)seats, sizeof(double[2])), seats}};
}

/* Ceilings ----------------------------------------------------------------- */

static inline double index_at(const Race *race, int arm, double clock) {
  const Tape *tape = &race->tape[arm];
  return race->kind->index(tape->mean[tape->used], tape->terms[tape->used],
                           clock);
}

static inline double ceiling_key(const Race *race, int seat) {
  const int arm = race->seat[seat].arm;
  return tournament_key(index_at(race, arm, race->horizon_clock), seat);
}

static void seat_everyone(Race *race) {
  double *key = race->ceiling.key + race->ceiling.seats;
  int seat = 0;
  race->leader = NO_ARM;
  for (int arm = 0; arm < race->tables->policy->arms; arm++) {
    if (race->tally[arm].available && race->leader == NO_ARM) {
      race->leader = arm;
    } else if (race->tally[arm].available) {
      race->seat[seat] = (Seat){arm, {NO_SEAT, NO_SEAT}};
      key[seat++] = 0;
    }
  }
  while (seat < race->ceiling.seats) {
    key[seat++] = EMPTY_SEAT;
  }
}

/* A far horizon saves refreshing the ceilings and a near one saves near ties.
 * The two costs balance at about the root of t. */
static void move_horizon(Race *race, int64_t t) {
  if (race->horizon == 0) {
    seat_everyone(race);
  }
  race->horizon = race->kind->clock ? t + (int64_t)sqrt((double)t) : INT64_MAX;
  race->horizon_clock = tables_clock(race->tables, race->horizon);
  double *key = race->ceiling.key + race->ceiling.seats;
  for (int seat = 0; seat < race->ceiling.seats; seat++) {
    if (key[seat] != EMPTY_SEAT) {
      key[seat] = ceiling_key(race, seat);
    }
  }
  tournament_replay(&race->ceiling);
}

/* Twins --------------------------------------------------------------------
 * Many arms with few distinct outcomes share the same count and mean, and tie
 * until one is pulled. Only the first in rank stays in the tournament; the
 * others wait behind it in a skew heap. */

static bool are_twins(const Race *race, int arm, int other) {
  const Tape *first = &race->tape[arm];
  const Tape *second = &race->tape[other];
  return tape_pulls(first) == tape_pulls(second) &&
         first->mean[first->used] == second->mean[second->used];
}

/* Returns the seat at the front of the joined heap. */
static int join_twins(Race *race, int first, int second) {
  int front = NO_SEAT;
  int *link = &front;
  while (first != NO_SEAT && second != NO_SEAT) {
    const bool in_order = race->tally[race->seat[first].arm].rank <
                          race->tally[race->seat[second].arm].rank;
    *link = in_order ? first : second;
    second = in_order ? second : first;
    int *behind = race->seat[*link].behind;
    first = behind[1];
    behind[1] = behind[0];
    link = &behind[0];
  }
  *link = first != NO_SEAT ? first : second;
  return front;
}

/* Makes the seat's arm the leader, and lets its next twin step forward. */
static inline void promote(Race *race, int seat) {
  int *behind = race->seat[seat].behind;
  race->leader = race->seat[seat].arm;
  if (behind[0] != NO_SEAT) {
    const int next = join_twins(race, behind[0], behind[1]);
    behind[0] = behind[1] = NO_SEAT;
    tournament_set(&race->ceiling, next, ceiling_key(race, next));
  }
}

/* Finding the leader ------------------------------------------------------- */

static const Tally *tie_breaks(Race *race, int arm) {
  race->tally[arm].pulls = tape_pulls(&race->tape[arm]);
  return &race->tally[arm];
}

typedef struct {
  int seat; /* NO_SEAT for the leader */
  double index;
} Best;

static Best challenge(Race *race, Best best, int seat) {
  const int arm = race->seat[seat].arm;
  const double index = index_at(race, arm, race->clock);
  if (index != best.index) {
    return index > best.index ? (Best){seat, index} : best;
  }
  const bool seated = best.seat != NO_SEAT;
  const int holder = seated ? race->seat[best.seat].arm : race->leader;
  if (seated && are_twins(race, arm, holder)) {
    const int front = join_twins(race, seat, best.seat);
    tournament_set(&race->ceiling, front == seat ? best.seat : seat,
                   EMPTY_SEAT);
    return (Best){front, index};
  }
  const bool wins = tally_beats(tie_breaks(race, arm), index,
                                tie_breaks(race, holder), index);
  return wins ? (Best){seat, index} : best;
}

/* Tries every seat whose ceiling reaches the best index so far. Each subtree
 * on the stack yields its top seat, and the rest of it as smaller subtrees. */
static int search(Race *race, double leader_index) {
  const Tournament *ceiling = &race->ceiling;
  Best best = {NO_SEAT, leader_index};
  int stack[SEAT_BITS * SEAT_BITS];
  int depth = 0;
  stack[depth++] = 1;
  while (depth > 0) {
    const int subtree = stack[--depth];
    if (ceiling->key[subtree] < best.index) {
      continue;
    }
    const int seat = tournament_seat(ceiling->key[subtree]);
    best = challenge(race, best, seat);
    for (int node = ceiling->seats + seat; node > subtree; node /= 2) {
      stack[depth] = node ^ 1;
      depth += ceiling->key[node ^ 1] >= best.index;
    }
  }
  return best.seat;
}

/* Nearly always, only the leader and the top seat are in the running. */
static inline int find_challenger(Race *race) {
  const double top = tournament_top(&race->ceiling);
  const double own = index_at(race, race->leader, race->clock);
  if (own > top) {
    return NO_SEAT;
  }
  const int seat = tournament_seat(top);
  const double rival = index_at(race, race->seat[seat].arm, race->clock);
  if (own == rival ||
      larger(own, rival) <= tournament_rest(&race->ceiling, seat)) {
    return search(race, own);
  }
  return rival > own ? seat : NO_SEAT;
}

int race_leader(Race *race, int64_t t) {
  if (t > race->horizon) {
    move_horizon(race, t);
  }
  race->clock = tables_clock(race->tables, t);
  const int seat = find_challenger(race);
  if (seat != NO_SEAT) {
    const int overtaken = race->leader;
    promote(race, seat);
    race->seat[seat].arm = overtaken;
    tournament_set(&race->ceiling, seat, ceiling_key(race, seat));
  }
  return race->leader;
}

void race_retire_leader(Race *race) {
  const double top = tournament_top(&race->ceiling);
  if (top != EMPTY_SEAT) {
    promote(race, tournament_seat(top));
    tournament_set(&race->ceiling, tournament_seat(top), EMPTY_SEAT);
  }
}
