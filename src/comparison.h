/* One arm's outcomes in a period, beside the control's. period.c makes these,
 * and it and pieces.c score them. */
#ifndef GOODARM_COMPARISON_H
#define GOODARM_COMPARISON_H

#include "design.h"

/* A value (NaN if lost) that occurred `weight` times, which is above zero. */
typedef struct {
  double value;
  double weight;
  int64_t row;
  int arm;
  bool forfeited; /* lost by a pause, and so never dropped */
} Member;

typedef struct {
  const Member *member;
  int count;
} Members;

static inline double members_weight(Members members) {
  double total = 0;
  for (int i = 0; i < members.count; i++) {
    total += members.member[i].weight;
  }
  return total;
}

typedef enum {
  ONE_PAIR,   /* a single outcome, and a single one of any control */
  ALL_PAIRS,  /* every distinct value with every one of the control's */
  CUT,        /* too many for that: cut at random into the smallest periods */
  COUNTS,     /* from a count table with no control */
  ALL_PIECES, /* every piece that an unequal period could be cut into */
  ONE_CUT,    /* too many for that: the pieces of one random cut */
  NO_PAIRS    /* nothing is left to compare, but the arm's places have passed */
} Pairing;

/* One arm's part of a period. `control` is empty if the design has none. */
typedef struct {
  Members own;
  Members control;
  Lot lot;
  int64_t row;   /* the arm's last */
  RngStream cut; /* for ONE_CUT */
  int arm;
  Pairing pairing;
} Comparison;

/* Room to work in, for periods up to some size. */
typedef struct {
  const Design *design;
  Comparison *comparison; /* one per arm */
  bool *seen;
  double *score;
  double *weight;
  double *dealt;  /* for ONE_CUT */
  double *places; /* one per arm; zero between periods */
} PeriodWork;

#endif
