/* Policies: which open arm gets the next pull. */
#ifndef GOODARM_POLICY_H
#define GOODARM_POLICY_H

#include "rng.h"
#include "rule.h"

enum { NO_ARM = -1 };

/* An index is written as index(mean, terms(n), clock(t)), so that logarithms
 * and roots are taken once per count and once per time, not once per arm. */
typedef struct {
  double scale;
  double offset;
} Terms;

/* What a policy knows of an arm. */
typedef struct {
  int64_t pulls; /* assigned, pending ones included */
  double known;  /* outcomes that have arrived */
  double sum;    /* their total */
  double mean;   /* their mean, or the threshold if there is none */
  Terms terms;
  int rank;      /* in the run's random order, the last tie-break */
  int available; /* open, and not paused */
} Tally;

typedef struct PolicyKind PolicyKind;

typedef struct {
  const PolicyKind *kind;
  double parameter[MOST_PARAMETERS]; /* in the R constructor's order */
  int arms;
  double threshold;
  const double *truth; /* the arms' means, or NULL if the data are real */
} Policy;

typedef enum {
  /* The largest index, which must not fall as t grows. */
  BY_INDEX,
  /* The largest priority, which never changes. It needs no opening round. */
  BY_PRIORITY,
  /* The largest of one random draw per arm. */
  BY_DRAW,
  /* The host is asked. */
  BY_HOST
} Choice;

struct PolicyKind {
  const char *name;
  Choice choice;
  /* BY_INDEX. `clock` is NULL if the index ignores t. */
  Terms (*terms)(const Policy *policy, double n);
  double (*clock)(double t);
  double (*index)(double mean, Terms terms, double clock);
  /* How many of these states, from the first on, have an index above `bound`.
   * It may err either way within rounding. */
  int (*streak)(const double *mean, const Terms *terms, int count, double clock,
                double bound);
  /* BY_PRIORITY */
  double (*priority)(const Policy *policy, int arm);
  /* BY_DRAW */
  double (*draw)(const Tally *tally, Rng *rng);
};

/* NULL if there is no such kind. */
const PolicyKind *policy_find(const char *name);

static inline double policy_clock(const Policy *policy, int64_t t) {
  return policy->kind->clock ? policy->kind->clock((double)t) : 0;
}

/* Ties go to the arm with fewer pulls, then to the run's random order. */
static inline bool tally_beats(const Tally *tally, double score,
                               const Tally *rival, double rival_score) {
  if (score != rival_score) {
    return score > rival_score;
  }
  if (tally->pulls != rival->pulls) {
    return tally->pulls < rival->pulls;
  }
  return tally->rank < rival->rank;
}

/* Clears the tallies and draws the run's order. */
void policy_start(const Policy *policy, Tally *tally, RunKey key);

/* Forgets an arm's pulls, and keeps its rank and availability. */
void tally_clear(const Policy *policy, Tally *tally);

/* The next available arm of the opening round, or NO_ARM after it. */
int policy_open(const Policy *policy, const Tally *tally);

/* The arm for pull t, after the opening round. Some arm must be available.
 * Not for BY_HOST; only BY_DRAW uses `rng`. */
int policy_pick(const Policy *policy, const Tally *tally, int64_t t, Rng *rng);

#endif
