/* A protocol for a given set of arms, on the engine's scale. */
#ifndef GOODARM_DESIGN_H
#define GOODARM_DESIGN_H

#include "policy.h"
#include "score.h"

/* A cap that is never reached, with room above it to count in. */
#define NO_CAP (INT64_MAX / 2)

/* What is asked of an arm. Arms that are asked the same share one. */
typedef struct {
  Claim claim[SIDES];
  int64_t cap;
} Question;

typedef struct {
  int arms;    /* any control included */
  int control; /* or NO_ARM */
  const Question *const *question;
  Scale scale;
  Policy policy;
  /* One label on its own needs log_bar. If the side's false discovery rate is
   * controlled, R labels together need shared_log_bar[side][R], and its tests
   * have a bar below all of those; otherwise that pointer is NULL. */
  double log_bar[SIDES];
  const double *shared_log_bar[SIDES];
  bool has_target;
  bool as_ratio; /* contrasts are the logarithms of ratios */
  int64_t n_good;
  int64_t max_n;
  int64_t batch;
  int64_t delay;
  double min_prob;
  bool restart;
  bool
      totals; /* a simulated batch is one period, drawn and weighed as totals */
  bool drops; /* a lost outcome is left out, not taken as the worst */
  bool replaces; /* and its place under the cap is given again */
  bool extends;  /* a look may raise the caps */
  int sites;     /* simulated participants come from so many strata at random */
  double dropout; /* the share of simulated outcomes that are lost */
  /* Each arm's places in a block, for each repeat. NULL if no ratio is
   * declared. */
  const double *weight;
  /* The assignments made before each arm opens. NULL if all start together. */
  const double *entry;
  int64_t control_cap; /* the most places that blocks may give the control */
  /* In a simulation that some arms could keep going for ever: nonzero for the
   * good arms that could not. It ends when none of those is open. Else NULL. */
  const double *findable;
  /* For a BY_HOST policy: returns an available arm. Main thread only. */
  int (*ask)(void *context, const void *trial, int seed);
  void *context;
} Design;

static inline double design_truth(const Design *design, int arm) {
  return design->policy.truth ? design->policy.truth[arm] : NOT_A_NUMBER;
}

static inline int64_t design_weight(const Design *design, int arm) {
  return design->weight ? (int64_t)design->weight[arm] : 1;
}

/* So many places of one arm, as places of another in the design's ratio. */
static inline int64_t design_in_ratio(const Design *design, int64_t places,
                                      int from, int to) {
  if (!design->weight) {
    return places;
  }
  const int64_t weight = design_weight(design, from);
  return (places * design_weight(design, to) + weight - 1) / weight;
}

static inline int64_t design_cap(const Design *design, int arm) {
  return arm == design->control ? design->control_cap
                                : design->question[arm]->cap;
}

static inline int64_t design_entry(const Design *design, int arm) {
  return design->entry ? (int64_t)design->entry[arm] : 0;
}

/* Whether it expects unequal periods. If so they are cut into pieces, and an
 * arm's evidence counts every place that passes under its cap. */
static inline bool design_is_uneven(const Design *design) {
  return design->drops || design->weight;
}

/* Whether every arm starts at once, in one stratum, and every assignment brings
 * an outcome. */
static inline bool design_is_regular(const Design *design) {
  return !design->entry && !design->drops && design->dropout == 0 &&
         design->sites <= 1;
}

static inline bool design_has_host_rule(const Design *design) {
  return design->question[0]->claim[GOOD].test.kind == &CUSTOM_RULE;
}

static inline bool design_controls_fdr(const Design *design) {
  return design->shared_log_bar[GOOD] != NULL;
}

#endif
