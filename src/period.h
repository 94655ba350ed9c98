/* A period: outcomes in no order, which make one look.
 *
 * Against a control, an arm with n_a outcomes beside the control's n_c counts
 * as min(n_a, n_c) average pairs, or as many pieces. vignette("guarantees") has
 * the argument. */
#ifndef GOODARM_PERIOD_H
#define GOODARM_PERIOD_H

#include "design.h"
#include "evidence.h"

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

/* By arm, then by value, then by row. */
void sort_members(Member *member, int count);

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

typedef struct {
  Member *member;
  Member *spare; /* room for as many again */
  int count;
  int64_t first_row;
  bool counts; /* it comes from a count table */
} Period;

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

/* `weighted` says that members may have weights and any values. */
PeriodWork period_work_allocate(const Design *design, int64_t members,
                                bool weighted, const Host *host);

/* Fills work->comparison, which then points into the period, and returns how
 * many there are. It reorders the members, and leaves out those that the design
 * drops. An arm with no control beside it gets NO_PAIRS if the design is
 * uneven, and otherwise none. */
int period_compare(const PeriodWork *work, const Period *period, RunKey key);

/* The comparison's scores for a claim. They last until the next call. */
Group period_scores(const PeriodWork *work, const Comparison *comparison,
                    const Claim *claim);

static inline double one_pair_score(const Scale *scale, const Claim *claim,
                                    const Comparison *comparison) {
  return score_of(scale, claim, comparison->own.member->value,
                  scale->paired ? comparison->control.member->value : 0);
}

/* Adds the comparison to the evidence, and says whether the bar is reached. */
static inline bool period_weigh(const PeriodWork *work,
                                const Comparison *comparison,
                                const Claim *claim, Evidence *evidence) {
  const Test *test = &claim->test;
  if (comparison->pairing == ONE_PAIR) {
    return evidence_add(
        evidence, test,
        one_pair_score(&work->design->scale, claim, comparison));
  }
  bool reached = false;
  if (comparison->pairing != NO_PAIRS) {
    const Group group = period_scores(work, comparison, claim);
    reached = comparison->pairing == COUNTS && test->kind->settle
                  ? evidence_add_counts(evidence, test, group.totals)
                  : evidence_add_group(evidence, test, &group);
  }
  evidence->state.idle += comparison->lot.places - comparison->lot.size;
  return reached;
}

#endif
