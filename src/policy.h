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
  double known;  /* scores that have arrived */
  double sum;    /* their total */
  double mean;   /* their mean, shifted, or the threshold if there is none */
  Terms terms;
  int rank;       /* in the run's random order, the last tie-break */
  bool available; /* open, under its cap and not paused */
  bool stale;     /* `mean` and `terms` are behind the rest */
  bool planned;   /* it is in the block that is being made up */
  bool padding;
} Tally;

typedef struct PolicyKind PolicyKind;

typedef struct {
  const PolicyKind *kind;
  const double *parameter; /* in the R constructor's order */
  int parameters;
  int compared; /* the arms and the vacant places, less any control */
  /* An arm's mean is moved by its shift, which puts its own threshold here. */
  double threshold;
  const double *shift;
  bool subgaussian;    /* scores are taken to be normal, and not binary */
  const double *truth; /* the arms' means, or NULL if the data are real */
  const void *plan;    /* the policy's own, from its `prepare` */
} Policy;

/* What an arm has before it: its two tests, and the most outcomes it may have.
 */
typedef struct {
  const Test *test[SIDES];
  double cap;
} Course;

typedef enum {
  /* The largest index, which must not fall as t grows. */
  BY_INDEX,
  /* The largest priority, which never changes. It needs no opening round. */
  BY_PRIORITY,
  /* Permuted blocks. The parameters are the times that one may hold an arm. */
  BY_BLOCK,
  /* The largest of one random draw per arm. */
  BY_DRAW,
  /* The host is asked. */
  BY_HOST
} Choice;

struct PolicyKind {
  const char *name;
  Choice choice;
  int least_parameters;
  /* Optional: makes the policy's plan. */
  const void *(*prepare)(const Policy *policy, const Course *course,
                         const Host *host);
  /* BY_INDEX. `clock` is NULL if the index ignores t. */
  bool wanes;     /* the index does not rise as n grows, which allows leaps */
  bool has_prior; /* it has an index at n = 0, so it needs no opening round */
  Terms (*terms)(const Policy *policy, double n);
  double (*clock)(double t);
  double (*index)(const Policy *policy, double mean, Terms terms, double clock);
  /* How many of the states (mean[i * step], terms[i]), from the first on, have
   * an index above `bound`. It may err either way within rounding. */
  int (*streak)(const Policy *policy, const double *mean, int step,
                const Terms *terms, int count, double clock, double bound);
  /* BY_PRIORITY */
  double (*priority)(const Policy *policy, int arm);
  /* BY_DRAW */
  double (*draw)(const Policy *policy, const Tally *tally, Rng *rng);
};

/* NULL if there is no such kind. */
const PolicyKind *policy_find(const char *name);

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

#endif
