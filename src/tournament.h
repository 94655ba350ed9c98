/* A tournament among seats that each hold a number: finding the best, finding
 * the second best and changing one take log2(seats) steps without a branch. */
#ifndef GOODARM_TOURNAMENT_H
#define GOODARM_TOURNAMENT_H

#include "numeric.h"

enum { SEAT_BITS = 14, MOST_SEATS = 1 << SEAT_BITS };

/* Node 1 is the root, node i has children 2i and 2i + 1, and seat s is node
 * seats + s. A node holds the largest key beneath it. */
typedef struct {
  double *key;
  int seats; /* a power of two */
} Tournament;

#define EMPTY_SEAT (-HUGE_VAL)

/* A key is a little above its number, and carries the seat in its lowest bits.
 * The slack also covers any rounding in comparisons with the number. */
static inline double tournament_key(double number, int seat) {
  Word key = {.value = number + (fabs(number) + 1) * 0x1p-36};
  key.bits = (key.bits >> SEAT_BITS << SEAT_BITS) | (uint64_t)seat;
  return key.value;
}

static inline double tournament_top(const Tournament *tournament) {
  return tournament->key[1];
}

static inline int tournament_seat(double key) {
  const Word word = {.value = key};
  return (int)(word.bits % MOST_SEATS);
}

/* The largest key among the other seats. */
static inline double tournament_rest(const Tournament *tournament, int seat) {
  double rest = EMPTY_SEAT;
  for (int node = tournament->seats + seat; node > 1; node >>= 1) {
    rest = larger(rest, tournament->key[node ^ 1]);
  }
  return rest;
}

static inline void tournament_set(Tournament *tournament, int seat,
                                  double key) {
  int node = tournament->seats + seat;
  for (; node > 1; node >>= 1) {
    tournament->key[node] = key;
    key = larger(key, tournament->key[node ^ 1]);
  }
  tournament->key[node] = key;
}

/* After the seats' keys have been written directly. */
static inline void tournament_replay(Tournament *tournament) {
  double *key = tournament->key;
  for (int64_t node = tournament->seats - 1; node > 0; node--) {
    key[node] = larger(key[2 * node], key[2 * node + 1]);
  }
}

#endif
