/* The terms that the parts of the optimal rule's search share. */
#ifndef GOODARM_OPTIMAL_LIMITS_H
#define GOODARM_OPTIMAL_LIMITS_H

#include <stdbool.h>

#include "binomial.h"

/* The two true means that the search weighs. */
enum { AT_THRESHOLD, AT_TARGET, TRUTHS };

/* The outcomes from one look to the next, taken at once. */
typedef struct {
  int size;
  Binomial successes[TRUTHS];
} Stride;

typedef struct {
  double mean[TRUTHS];   /* rising, and strictly between 0 and 1 */
  double error[TRUTHS];  /* the largest chance of the wrong label */
  double weight[TRUTHS]; /* of each expected sample size; they add up to 1 */
  int cap;
  const int *next_look; /* the first at or after each n; there is none at 0 */
  const int *next_good; /* likewise, of the looks that may give each label */
  const int *next_bad;
  bool binding; /* if not, the error at the threshold holds with futility
                   ignored */
  int critical; /* the count that a single test at the cap would ask for */
  /* Indexed by the n at which each ends. NULL to go outcome by outcome. */
  const Stride *const *stride;
} Setting;

/* After n outcomes an arm is good with `good` successes or more, and bad with
 * `bad` or fewer; -1 <= bad < good <= n + 1. Arrays of these are indexed by n,
 * from 0 to the cap. */
typedef struct {
  int good;
  int bad;
} Limits;

static inline int lesser(int a, int b) {
  return a < b ? a : b;
}
static inline int greater(int a, int b) {
  return a > b ? a : b;
}

static inline bool is_look(const Setting *setting, int n) {
  return setting->next_look[n] == n;
}

/* The limits that stop an arm at n: those of the labels that it may get there.
 */
static inline Limits offered(const Setting *setting, int n, Limits limits) {
  return (Limits){.good = setting->next_good[n] == n ? limits.good : n + 1,
                  .bad = setting->next_bad[n] == n ? limits.bad : -1};
}

/* The counts at n whose label is certain, given those at n + 1. */
static inline Limits certain_before(Limits next, int n) {
  return (Limits){.good = lesser(next.good, n + 1),
                  .bad = greater(next.bad - 1, -1)};
}

/* Rewrites the limits without changing any path's label. Afterwards an arm
 * stops as soon as its label is certain and a look may give it. Among the
 * limits offered, neither falls from look to look, and none lies more than one
 * beyond the counts that can occur. Once every path has ended, the remaining
 * looks repeat the last limits, unless futility may be overruled. */
void make_canonical(const Setting *setting, Limits *limits);

#endif
